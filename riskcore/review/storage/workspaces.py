"""Workspaces saved by name, which are the portfolios' records, and their earlier versions."""

import sqlite3
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from riskcore.errors import InputError, nearest_names
from riskcore.review.access import OWNER, Access, roles_for
from riskcore.review.draft import differences, merge, parts, with_parts
from riskcore.review.storage import codec
from riskcore.review.storage.database import get_blob, has_table, put_blob, reading, verified, writing
from riskcore.review.storage.errors import decoding
from riskcore.review.storage.history import now
from riskcore.review.workspace import Workspace, clean_name
from riskcore.text import message

# The prices and their repairs move on with the days. A version has everything else.
_UNVERSIONED = ("uploads", "remedies", "sample", "accepted", "corrections", "positions_file")
_ADD_VERSION = "INSERT INTO versions (name, saved_at, author, blob) VALUES (?, ?, ?, ?)"


@dataclass(frozen=True)
class Saved:
    """A workspace as the store had it. `stamp` changes whenever its content does."""

    workspace: Workspace
    stamp: str


@dataclass(frozen=True)
class Version:
    """One state of a portfolio's positions, settings, limits and scenarios, and who made it so.

    `number` counts from 1. Without a `digest`, it records that the portfolio was deleted.
    """

    name: str
    number: int
    saved_at: datetime
    author: str
    digest: str | None


class ConflictError(InputError):
    """Two programs changed the same part of a workspace."""


@dataclass(frozen=True)
class WorkspaceStore:
    """The saved workspaces in the SQLite file at `path`, as far as `access` allows."""

    path: Path
    access: Access = OWNER

    def listing(self) -> dict[str, datetime]:
        """Each workspace's name and when it was last saved, starting with the one opened last."""
        query = "SELECT name, saved_at FROM workspaces ORDER BY opened DESC"
        with reading(self.path) as connection, decoding(str(self.path)):
            rows = connection.execute(query)
            return {name: datetime.fromisoformat(time) for name, time in rows if self.access.has(name)}

    def stamp(self, name: str) -> str | None:
        """The digest of a workspace's content; None if there is none of that name."""
        self.access.require(name)
        with reading(self.path) as connection:
            return _stamp(connection, name)

    def load(self, name: str) -> Saved:
        """The workspace of that name. Raises InputError, with the nearest names, if there is none."""
        self.access.require(name)
        with reading(self.path) as connection:
            return self._load(connection, name)

    def create(self, workspace: Workspace, *, replacing: bool = False) -> Saved:
        """Save a workspace under its name, which must be free unless `replacing`."""
        workspace = replace(workspace, name=clean_name(workspace.name))
        self.access.require(workspace.name, "analyst")
        self._require_for(workspace.name, differences(Workspace(), workspace))
        with writing(self.path) as connection:
            if _stamp(connection, workspace.name):
                if not replacing:
                    raise InputError(
                        "There is already a portfolio named “{name}”. Choose another name.",
                        name=workspace.name,
                    )
                self.access.require(workspace.name, "reviewer")
                self._keep_first_version(connection, workspace.name)
            saved = write_workspace(connection, workspace, self.access.author)
            _mark_opened(connection, workspace.name)
        return saved

    def update(self, saved: Saved, changed: Workspace) -> Saved:
        """Write what differs from `saved`, and keep what another program has changed since then."""
        self.access.require(changed.name, "analyst", "reviewer")
        with writing(self.path) as connection:
            # What a person may change is judged against the store, and not against what they say it held.
            if not self.access.is_owner or _stamp(connection, changed.name) != saved.stamp:
                theirs = self._load(connection, changed.name).workspace.undated
                changed, contested = merge(saved.workspace.undated, changed, theirs)
                self._require_for(changed.name, differences(theirs, changed))
                if contested:
                    raise ConflictError(
                        message(
                            "“{name}” was just changed in another window or by a scheduled run, so nothing was "
                            "saved. Look at it, and try again.",
                            name=changed.name,
                        )
                    )
            self._keep_first_version(connection, changed.name)
            return write_workspace(connection, changed, self.access.author)

    def _require_for(self, name: str, changed: Iterable[str]) -> None:
        for part in changed:
            self.access.require(name, *roles_for(part))

    def versions(self, name: str) -> list[Version]:
        """A portfolio's trail: every version, oldest first. They are only ever added."""
        self.access.require(name)
        with reading(self.path) as connection, decoding(str(self.path)):
            rows = _versions(connection, name) if has_table(connection, "versions") else []
            return [
                Version(name, number, datetime.fromisoformat(time), author, digest)
                for number, (time, author, digest) in enumerate(rows, 1)
            ]

    def restored(self, version: Version, workspace: Workspace) -> Workspace:
        """The workspace with a version's positions, settings, limits and scenarios, and its own prices."""
        self.access.require(version.name)
        then = Workspace(name=version.name)
        if version.digest:
            with reading(self.path) as connection, decoding(str(self.path)):
                then = codec.loads(Workspace, get_blob(connection, version.digest))
        kept = _only(workspace, _UNVERSIONED)
        if then.portfolio != workspace.portfolio:
            kept["positions_file"] = None
        return with_parts(then, kept)

    def _keep_first_version(self, connection: sqlite3.Connection, name: str) -> None:
        """A workspace saved by the first release has no version yet, and its author is not known."""
        row = connection.execute("SELECT saved_at FROM workspaces WHERE name = ?", (name,)).fetchone()
        if row and not _versions(connection, name):
            _add_version(connection, self._load(connection, name).workspace, row[0], "")

    def mark_opened(self, name: str) -> None:
        """Move a workspace to the head of the owner's listing. A colleague's looking changes nothing."""
        if self.access.is_owner:
            with writing(self.path) as connection:
                _mark_opened(connection, name)

    def delete(self, name: str) -> None:
        """Remove a workspace and its files, which takes both roles. Its stored runs and its versions stay."""
        for role in ("analyst", "reviewer"):
            self.access.require(name, role)
        with writing(self.path) as connection:
            self._keep_first_version(connection, name)
            if connection.execute("DELETE FROM workspaces WHERE name = ?", (name,)).rowcount:
                connection.execute(_ADD_VERSION, (name, now(), self.access.author, None))

    def _load(self, connection: sqlite3.Connection, name: str) -> Saved:
        row = connection.execute("SELECT stamp, content FROM workspaces WHERE name = ?", (name,)).fetchone()
        if row is None:
            known = self.access.readable(one for (one,) in connection.execute("SELECT name FROM workspaces"))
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


def _stamp(connection: sqlite3.Connection, name: str) -> str | None:
    row = connection.execute("SELECT stamp FROM workspaces WHERE name = ?", (name,)).fetchone()
    return row and row[0]


def _only(workspace: Workspace, names: tuple[str, ...]) -> dict[str, object]:
    return {name: value for name, value in parts(workspace).items() if name in names}


def _versions(connection: sqlite3.Connection, name: str) -> list[sqlite3.Row]:
    query = "SELECT saved_at, author, blob FROM versions WHERE name = ? ORDER BY id"
    return connection.execute(query, (name,)).fetchall()


def _add_version(connection: sqlite3.Connection, workspace: Workspace, time: str, author: str) -> None:
    bare = with_parts(workspace.undated, _only(Workspace(), _UNVERSIONED))
    digest = put_blob(connection, codec.dumps(bare))
    if [row["blob"] for row in _versions(connection, workspace.name)[-1:]] != [digest]:
        connection.execute(_ADD_VERSION, (workspace.name, time, author, digest))


def _mark_opened(connection: sqlite3.Connection, name: str) -> None:
    query = "UPDATE workspaces SET opened = (SELECT max(opened) + 1 FROM workspaces) WHERE name = ?"
    connection.execute(query, (name,))


def write_workspace(connection: sqlite3.Connection, workspace: Workspace, author: str) -> Saved:
    """Write a workspace and its next version, inside a transaction whose rights are already checked."""
    files: dict[str, bytes] = {}
    content, name = codec.dumps(workspace, files), workspace.name
    stamp = codec.digest_of(content)
    connection.execute(
        """INSERT INTO workspaces (name, stamp, saved_at, content) VALUES (:name, :stamp, :time, :content)
        ON CONFLICT (name) DO UPDATE SET stamp = :stamp, saved_at = :time, content = :content""",
        {"name": name, "stamp": stamp, "time": now(), "content": zlib.compress(content, 3)},
    )
    _add_version(connection, workspace, now(), author)
    kept = {one for (one,) in connection.execute("SELECT digest FROM files WHERE workspace = ?", (name,))}
    for digest in kept - files.keys():
        connection.execute("DELETE FROM files WHERE workspace = ? AND digest = ?", (name, digest))
    for digest in files.keys() - kept:
        connection.execute(
            "INSERT INTO files VALUES (?, ?, ?)", (name, digest, zlib.compress(files[digest], 1))
        )
    return Saved(workspace, stamp)
