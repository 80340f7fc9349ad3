"""Workspaces saved by name."""

import sqlite3
import zlib
from dataclasses import dataclass, fields, replace
from datetime import datetime
from pathlib import Path

from riskcore.errors import InputError, nearest_names
from riskcore.review.storage import codec
from riskcore.review.storage.database import reading, verified, writing
from riskcore.review.storage.errors import decoding
from riskcore.review.storage.history import now
from riskcore.review.workspace import Workspace, clean_name
from riskcore.text import message


@dataclass(frozen=True)
class Saved:
    """A workspace as the store had it. `stamp` changes whenever its content does."""

    workspace: Workspace
    stamp: str


class ConflictError(InputError):
    """Two programs changed the same part of a workspace."""


@dataclass(frozen=True)
class WorkspaceStore:
    """The saved workspaces in the SQLite file at `path`."""

    path: Path

    def listing(self) -> dict[str, datetime]:
        """Each workspace's name and when it was last saved, starting with the one opened last."""
        query = "SELECT name, saved_at FROM workspaces ORDER BY opened DESC"
        with reading(self.path) as connection, decoding(str(self.path)):
            return {name: datetime.fromisoformat(time) for name, time in connection.execute(query)}

    def stamp(self, name: str) -> str | None:
        """The digest of a workspace's content; None if there is none of that name."""
        with reading(self.path) as connection:
            return _stamp(connection, name)

    def load(self, name: str) -> Saved:
        """The workspace of that name. Raises InputError, with the nearest names, if there is none."""
        with reading(self.path) as connection:
            return self._load(connection, name)

    def create(self, workspace: Workspace, *, replacing: bool = False) -> Saved:
        """Save a workspace under its name, which must be free unless `replacing`."""
        workspace = replace(workspace, name=clean_name(workspace.name))
        with writing(self.path) as connection:
            if not replacing and _stamp(connection, workspace.name):
                raise InputError(
                    "There is already a workspace named “{name}”. Choose another name.", name=workspace.name
                )
            saved = _write(connection, workspace)
            _mark_opened(connection, workspace.name)
        return saved

    def update(self, saved: Saved, changed: Workspace) -> Saved:
        """Write what differs from `saved`, and keep what another program has changed since then."""
        with writing(self.path) as connection:
            if _stamp(connection, changed.name) != saved.stamp:
                changed = _merged(saved.workspace, changed, self._load(connection, changed.name).workspace)
            return _write(connection, changed)

    def mark_opened(self, name: str) -> None:
        """Move a workspace to the head of the listing."""
        with writing(self.path) as connection:
            _mark_opened(connection, name)

    def delete(self, name: str) -> None:
        """Remove a workspace and its files. Its stored runs stay."""
        with writing(self.path) as connection:
            connection.execute("DELETE FROM workspaces WHERE name = ?", (name,))

    def _load(self, connection: sqlite3.Connection, name: str) -> Saved:
        row = connection.execute("SELECT stamp, content FROM workspaces WHERE name = ?", (name,)).fetchone()
        if row is None:
            known = [one for (one,) in connection.execute("SELECT name FROM workspaces")]
            if not known:
                raise InputError(
                    "No workspace is saved yet. Save “{name}” in the dashboard first, or give the files of prices.",
                    name=name,
                )
            raise InputError(
                "There is no saved workspace named “{name}”. Nearest names: {nearest}.",
                name=name,
                nearest=nearest_names(name, known),
            )

        def file(digest: str) -> bytes:
            query = "SELECT content FROM files WHERE workspace = ? AND digest = ?"
            return verified(connection.execute(query, (name, digest)).fetchone()[0], digest)

        with decoding(str(self.path)):
            return Saved(codec.loads(Workspace, verified(row["content"], row["stamp"]), file), row["stamp"])


def _merged(base: Workspace, mine: Workspace, theirs: Workspace) -> Workspace:
    """A three-way merge, field by field. Raises ConflictError where both sides changed one differently."""
    names = [one.name for one in fields(Workspace)]
    changes = {name: getattr(mine, name) for name in names if getattr(mine, name) != getattr(base, name)}
    if any(getattr(theirs, name) not in (getattr(base, name), new) for name, new in changes.items()):
        raise ConflictError(
            message(
                "“{name}” was just changed in another window or by a scheduled run, so your last change was not "
                "saved. Make it again.",
                name=base.name,
            )
        )
    return replace(theirs, **changes)


def _stamp(connection: sqlite3.Connection, name: str) -> str | None:
    row = connection.execute("SELECT stamp FROM workspaces WHERE name = ?", (name,)).fetchone()
    return row and row[0]


def _mark_opened(connection: sqlite3.Connection, name: str) -> None:
    query = "UPDATE workspaces SET opened = (SELECT max(opened) + 1 FROM workspaces) WHERE name = ?"
    connection.execute(query, (name,))


def _write(connection: sqlite3.Connection, workspace: Workspace) -> Saved:
    files: dict[str, bytes] = {}
    content, name = codec.dumps(workspace, files), workspace.name
    stamp = codec.digest_of(content)
    connection.execute(
        """INSERT INTO workspaces (name, stamp, saved_at, content) VALUES (:name, :stamp, :time, :content)
        ON CONFLICT (name) DO UPDATE SET stamp = :stamp, saved_at = :time, content = :content""",
        {"name": name, "stamp": stamp, "time": now(), "content": zlib.compress(content, 3)},
    )
    kept = {one for (one,) in connection.execute("SELECT digest FROM files WHERE workspace = ?", (name,))}
    for digest in kept - files.keys():
        connection.execute("DELETE FROM files WHERE workspace = ? AND digest = ?", (name, digest))
    for digest in files.keys() - kept:
        connection.execute(
            "INSERT INTO files VALUES (?, ?, ?)", (name, digest, zlib.compress(files[digest], 1))
        )
    return Saved(workspace, stamp)
