"""Drafts kept over a reload, in a folder beside the store, so that trying things never writes to the record."""

import json
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path

from riskcore.errors import InputError
from riskcore.review.draft import Draft
from riskcore.review.storage import codec
from riskcore.review.storage.errors import decoding, newer

FORMAT, VERSION = "riskcore-draft", 1
DAYS_KEPT = 30
_TOKEN = re.compile("[0-9a-f]{24}")
# A closed draft was applied, discarded or carried on under another token. An old address still opens it.
_OPEN, _CLOSED = ".json", ".closed"


def new_token() -> str:
    """A name for a draft that nobody can guess."""
    return secrets.token_hex(12)


@dataclass(frozen=True)
class LeftDraft:
    """A draft that was neither applied nor discarded. `name` is its portfolio's, or else its first file's."""

    token: str
    name: str
    saved_at: datetime


@dataclass(frozen=True)
class DraftStore:
    """The drafts in `folder`: one JSON file each, and their uploads by SHA-256."""

    folder: Path

    def save(self, draft: Draft) -> None:
        """Write a draft under its token, and remove what nobody has touched for DAYS_KEPT."""
        files: dict[str, bytes] = {}
        workspace = draft.workspace
        files_held = (
            *workspace.uploads,
            *filter(None, [workspace.positions_file]),
            *chain(*draft.unsettled.values()),
        )
        name = workspace.name or workspace.sample or next((upload.name for upload in files_held), "")
        index = {"format": FORMAT, "version": VERSION, "name": name, "draft": codec.encode(draft, files)}
        with self._explaining():
            for folder in (self.folder.parent, self.folder):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for digest, content in files.items():
                if (path := self.folder / digest).exists():
                    os.utime(path)
                else:
                    _write(path, content)
            _write(self._path(draft.token, _OPEN), json.dumps(index).encode())
            self._prune()

    def load(self, token: str) -> Draft:
        """The draft of a token. Raises InputError if it is not kept."""
        paths = [self._path(token, suffix) for suffix in (_OPEN, _CLOSED)] if _TOKEN.fullmatch(token) else []
        if (path := next((one for one in paths if one.exists()), None)) is None:
            raise InputError(
                "The draft in this address is not on this computer. A draft is kept for {days} days.",
                days=DAYS_KEPT,
            )
        with decoding(str(path)):
            index = json.loads(path.read_bytes())
            if index["version"] <= VERSION:
                return codec.decode(Draft, index["draft"], self._file)
        raise newer(str(path))

    def close(self, token: str) -> None:
        """Take a draft off the list of those `left`."""
        with self._explaining(), suppress(FileNotFoundError):
            self._path(token, _OPEN).replace(self._path(token, _CLOSED))

    def left(self) -> list[LeftDraft]:
        """The drafts that are still open, the latest first."""
        found = []
        for path in self.folder.glob(f"*{_OPEN}"):
            # Another tab may be closing it, and a damaged one is explained when its address is opened.
            with suppress(OSError, ValueError, KeyError):
                saved_at = datetime.fromtimestamp(path.stat().st_mtime).astimezone()
                found.append(LeftDraft(path.stem, json.loads(path.read_bytes())["name"], saved_at))
        return sorted(found, key=lambda one: one.saved_at, reverse=True)

    def _path(self, token: str, suffix: str) -> Path:
        return self.folder / f"{token}{suffix}"

    def _file(self, digest: str) -> bytes:
        if not digest.isalnum() or codec.digest_of(content := (self.folder / digest).read_bytes()) != digest:
            raise ValueError("the content does not match its digest")
        return content

    def _prune(self) -> None:
        for path in self.folder.iterdir():
            # An upload outlives its drafts by a day, since it is touched just before they are written.
            days = DAYS_KEPT + (path.suffix not in (_OPEN, _CLOSED))
            with suppress(FileNotFoundError):
                if path.stat().st_mtime < time.time() - days * 86_400:
                    path.unlink()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                "Your change is in use, but a reload would lose it: {folder} cannot be written ({reason}). Check "
                "the folder's permissions and free space.",
                folder=str(self.folder),
                reason=error.strerror or str(error),
            ) from None


def _write(path: Path, content: bytes) -> None:
    """All of it or none, whatever stops the program."""
    partial = path.with_name(f"{new_token()}.partial")
    partial.write_bytes(content)
    partial.replace(path)
