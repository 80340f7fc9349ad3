"""A workspace as one file for a colleague: a zip of workspace.json and the price files as they were uploaded."""

import io
import json
import zipfile
from dataclasses import replace

from riskcore.methods import find_methods
from riskcore.readers.common import size_limits
from riskcore.review.storage import codec
from riskcore.review.storage.errors import decoding, newer
from riskcore.review.workspace import Workspace
from riskcore.samples import SAMPLES
from riskcore.version import __version__

FORMAT, VERSION, SUFFIX = "riskcore-workspace", 1, ".riskcore"
_INDEX = "workspace.json"


def export_workspace(workspace: Workspace) -> bytes:
    """The content of a .riskcore file that holds the workspace and its price files."""
    files: dict[str, bytes] = {}
    content = codec.encode(workspace, files)
    index = {"format": FORMAT, "version": VERSION, "written_by": __version__, "workspace": content}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_INDEX, json.dumps(index, indent=1))
        for digest, upload in files.items():
            archive.writestr(f"files/{digest}", upload)
    return buffer.getvalue()


def import_workspace(name: str, content: bytes) -> Workspace:
    """The workspace in a .riskcore file.

    `name` is the file's, for messages. Nothing in the file is run, and nothing is unpacked to the disk.
    """
    with decoding(name):
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    size_limits.check_unpacked(name, sum(member.file_size for member in members), len(members))
    files: dict[str, bytes] = {}

    def file(digest: str) -> bytes:
        if digest not in files:
            files[digest] = archive.read(f"files/{digest}")
        return files[digest]

    with decoding(name):
        index = json.loads(archive.read(_INDEX))
        if index["format"] != FORMAT:
            raise ValueError(index["format"])
        is_newer = index["version"] > VERSION
    if is_newer:
        raise newer(name)
    with decoding(name):
        workspace = codec.decode(Workspace, index["workspace"], file)
        find_methods(workspace.method)
        if not workspace.uploads:
            raise ValueError("no prices")
    return workspace if workspace.sample in SAMPLES else replace(workspace, sample=None)
