"""A workspace as one file for a colleague: a zip of workspace.json and the price files as they were uploaded.

Version 2 also has the portfolio's history. A file without one is still written as version 1.
"""

import io
import json
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import count
from typing import Any

from riskcore.engine.inputs import Progress, no_progress
from riskcore.errors import InputError
from riskcore.methods import find_methods
from riskcore.readers.common import size_limits
from riskcore.review.access import AccessError
from riskcore.review.storage import codec
from riskcore.review.storage.database import reading, writing
from riskcore.review.storage.errors import decoding, newer
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.portable_history import (
    PortableHistory,
    add_history,
    check_history,
    is_taken,
    read_history,
)
from riskcore.review.storage.workspaces import Saved, WorkspaceStore, write_workspace
from riskcore.review.workspace import MAX_NAME_LENGTH, Workspace, clean_name
from riskcore.samples import SAMPLES
from riskcore.version import __version__

FORMAT, VERSION, SUFFIX = "riskcore-workspace", 2, ".riskcore"
_INDEX = "workspace.json"


def export_workspace(workspace: Workspace, store: RunStore | None = None) -> bytes:
    """The content of a .riskcore file: the workspace, its price files, and any history that `store` has of it."""
    files: dict[str, bytes] = {}
    content = codec.encode(workspace, files)
    index = {"format": FORMAT, "version": 1, "written_by": __version__, "workspace": content}
    if store and (history := _history_of(workspace.name, store)):
        index |= {"version": VERSION, "history": codec.encode(history, files)}
        index["digest"] = _digest(index)
    members = {_INDEX: json.dumps(index, indent=1).encode()}
    members |= {f"files/{digest}": file for digest, file in files.items()}
    is_too_large = (
        len(members) > size_limits.MAX_FILES or sum(map(len, members.values())) > size_limits.MAX_BYTES
    )
    if "history" in index and is_too_large:
        raise InputError(
            "The history of “{name}” is too large for a file that could be opened again. Leave it out, or pass on "
            "a backup of the store.",
            name=workspace.name,
        )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return buffer.getvalue()


def _history_of(name: str, store: RunStore) -> PortableHistory | None:
    store.access.require(name)
    with reading(store.path) as connection, decoding(str(store.path)):
        history = read_history(connection, name)
    return history if history.runs or history.versions else None


def import_workspace(name: str, content: bytes) -> Workspace:
    """The workspace in a .riskcore file, without any history that it carries.

    `name` is the file's, for messages. Nothing in the file is run, and nothing is unpacked to the disk.
    """
    return _workspace(name, *_open(name, content))


def carries_history(content: bytes) -> bool:
    """Whether a file that `import_workspace` has accepted also has a history."""
    return "history" in _open(SUFFIX, content)[0]


def save_workspace_file(
    name: str, content: bytes, store: WorkspaceStore, progress: Progress = no_progress
) -> Saved:
    """Save the workspace of a .riskcore file, and any history once every run has recomputed to its stored VaR.

    All is written or nothing. If the owner's store has anything under the portfolio's name, it is numbered.
    """
    index, file = _open(name, content)
    if "history" in index and not store.access.is_owner:
        raise AccessError(
            "{file} carries a history, which a team server does not take: nobody signed in here for its "
            "sign-offs. Ask for the file without its history.",
            file=name,
        )
    workspace, history = _workspace(name, index, file).undated, PortableHistory()
    with decoding(name):
        workspace.market()
        wanted = clean_name((workspace.name or name.removesuffix(SUFFIX))[:MAX_NAME_LENGTH])
        if "history" in index:
            history = codec.decode(PortableHistory, index["history"], file)
            check_history(history, progress)
    if not store.access.is_owner:
        # Roles go by name, so a numbered one would be another portfolio's.
        return store.create(replace(workspace, name=wanted))
    with writing(store.path) as connection:
        free = next(one for one in _numbered(wanted) if not is_taken(connection, one))
        add_history(connection, free, history)
        return write_workspace(connection, replace(workspace, name=free), store.access.author)


def _numbered(name: str) -> Iterator[str]:
    yield name
    for suffix in (f" ({number})" for number in count(2)):
        yield name[: MAX_NAME_LENGTH - len(suffix)].rstrip() + suffix


def _open(name: str, content: bytes) -> tuple[dict[str, Any], Callable[[str], bytes]]:
    """A file's index, and the way to its other members by their digest."""
    with decoding(name):
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    size_limits.check_unpacked(name, sum(member.file_size for member in members), len(members))
    with decoding(name):
        index = json.loads(archive.read(_INDEX))
        if index["format"] != FORMAT:
            raise ValueError(index["format"])
        is_newer = index["version"] > VERSION
        is_sealed = index["version"] > 1 or "history" in index
    if is_newer:
        raise newer(name)

    @cache
    def file(digest: str) -> bytes:
        member = archive.read(f"files/{digest}")
        if is_sealed and codec.digest_of(member) != digest:
            raise ValueError("the content does not match its digest")
        return member

    with decoding(name):
        if is_sealed and index["digest"] != _digest(index):
            raise ValueError("the index does not match its digest")
    return index, file


def _digest(index: dict[str, Any]) -> str:
    """The SHA-256 of the rest of an index. It shows an edit; it is no signature, since anyone can compute it."""
    rest = {key: value for key, value in index.items() if key != "digest"}
    return codec.digest_of(json.dumps(rest, sort_keys=True, separators=(",", ":")).encode())


def _workspace(name: str, index: dict[str, Any], file: Callable[[str], bytes]) -> Workspace:
    with decoding(name):
        workspace = codec.decode(Workspace, index["workspace"], file)
        find_methods(workspace.method)
        if not workspace.uploads:
            raise ValueError("no prices")
    return workspace if workspace.sample in SAMPLES else replace(workspace, sample=None)
