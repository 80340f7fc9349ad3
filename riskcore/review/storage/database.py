"""The SQLite file: its tables, its transactions, its migration, and the checks that come before any write."""

import filecmp
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path

from riskcore.errors import InputError
from riskcore.review.storage.codec import digest_of
from riskcore.review.storage.copies import publish, unpublished_copy
from riskcore.review.storage.errors import damaged, newer

VERSION = 2
APPLICATION_ID = int.from_bytes(b"RskC")
SECONDS_TO_WAIT = 60

_TABLES = """
CREATE TABLE blobs (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE markets (
    name TEXT NOT NULL, version INTEGER NOT NULL, blob TEXT NOT NULL REFERENCES blobs,
    PRIMARY KEY (name, version));
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, as_of TEXT NOT NULL, revision INTEGER NOT NULL,
    stored_at TEXT NOT NULL, version TEXT NOT NULL, method TEXT NOT NULL, confidence REAL NOT NULL,
    horizon INTEGER NOT NULL, frequency TEXT NOT NULL, currency TEXT NOT NULL, value REAL NOT NULL,
    var REAL NOT NULL, es REAL NOT NULL, var_limit REAL, status TEXT, market INTEGER NOT NULL,
    portfolio TEXT NOT NULL REFERENCES blobs, figures TEXT NOT NULL REFERENCES blobs,
    UNIQUE (name, as_of, revision));
CREATE TABLE outcomes (
    run INTEGER NOT NULL REFERENCES runs, settled_by INTEGER NOT NULL REFERENCES runs,
    ends TEXT NOT NULL, pnl REAL NOT NULL, PRIMARY KEY (run, settled_by));
CREATE TABLE remarks (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, kind TEXT NOT NULL,
    author TEXT NOT NULL, text TEXT NOT NULL, made_at TEXT NOT NULL);
CREATE TABLE workspaces (
    name TEXT PRIMARY KEY, stamp TEXT NOT NULL, saved_at TEXT NOT NULL, opened INTEGER NOT NULL DEFAULT 0,
    content BLOB NOT NULL);
CREATE TABLE files (
    workspace TEXT NOT NULL REFERENCES workspaces ON DELETE CASCADE, digest TEXT NOT NULL,
    content BLOB NOT NULL, PRIMARY KEY (workspace, digest))
"""
# What version 2 adds to the tables of version 1. A version without a blob is a portfolio's deletion.
_ADDED = (
    """CREATE TABLE IF NOT EXISTS versions (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, saved_at TEXT NOT NULL, author TEXT NOT NULL,
    blob TEXT REFERENCES blobs)""",
    "CREATE TABLE IF NOT EXISTS run_authors (run INTEGER PRIMARY KEY REFERENCES runs, author TEXT NOT NULL)",
    *(
        f"""CREATE TRIGGER IF NOT EXISTS no_{change}_of_versions BEFORE {change} ON versions
        BEGIN SELECT RAISE(ABORT, 'versions are only ever added'); END"""
        for change in ("update", "delete")
    ),
)

# Checking reads the whole file, so it is repeated only once something else has written to it.
_checked: dict[Path, tuple[int, int]] = {}


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection with one consistent view. A store that does not exist reads as empty, and is not created."""
    with _explaining(path):
        if path.exists():
            with closing(_connect(path)) as connection:
                connection.execute("BEGIN")
                if not _is_new(connection, path):
                    yield connection
                    return
        with closing(_connect(":memory:")) as connection:
            _create(connection)
            yield connection


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection in one transaction: all of it is written or none. Other writers wait their turn."""
    with _explaining(path):
        if not path.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Not `touch`: closing a file drops the locks that this process's other threads hold on it.
            _connect(path).close()
            path.chmod(0o600)
        with closing(_connect(path)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            if _is_new(connection, path):
                _create(connection)
            elif _checked.get(path) != _signature(path) and not _is_whole(connection):
                raise damaged(str(path))
            elif (version := version_of(connection)) < VERSION:
                _keep_copy(path, version)
            # The migration is part of the first write's transaction, so a crash leaves the earlier version whole.
            # Version 2 only adds tables, and to what a market's blob may hold: no row of version 1 changes.
            _execute_all(connection, _ADDED)
            connection.execute(f"PRAGMA user_version = {VERSION}")
            yield connection
            connection.execute("COMMIT")
            _checked[path] = _signature(path)


def version_of(connection: sqlite3.Connection) -> int:
    """The version of a store's format."""
    return connection.execute("PRAGMA user_version").fetchone()[0]


def _keep_copy(path: Path, version: int) -> None:
    """Copy a store that is about to be migrated, for the releases that will refuse it afterwards.

    The caller holds the write lock, so the copy lacks nothing, and only a killed attempt can have left a part.
    """
    part = path.with_name(f".{path.name}.part")
    part.unlink(missing_ok=True)
    # SQLite does not copy from the connection that is writing.
    with closing(_connect(path)) as source, unpublished_copy(source, part) as copy:
        if not _is_whole(copy):
            raise damaged(str(path))
        copy.close()
        for number in count(1):
            kept = path.with_stem(f"{path.stem}.version-{version}" + (f"-{number}" if number > 1 else ""))
            # An attempt that went no further may have kept this very copy. Any other file is not ours to replace.
            if publish(part, kept) or filecmp.cmp(part, kept, shallow=False):
                return


def _is_whole(connection: sqlite3.Connection) -> bool:
    return connection.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok"


def _signature(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


def _connect(path: Path | str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=SECONDS_TO_WAIT, isolation_level=None)
    connection.row_factory = sqlite3.Row
    connection.execute("PRAGMA foreign_keys = ON")
    return connection


def _is_new(connection: sqlite3.Connection, path: Path) -> bool:
    """Whether the file is still empty. Anything else but a store of a known version is refused."""
    owner, version, pages = (
        connection.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version", "schema_version")
    )
    # SQLite takes a file of one byte for an empty database, so its size is asked for as well.
    if not (owner or version or pages) and path.stat().st_size != 1:
        return True
    if owner != APPLICATION_ID or version < 1:
        raise damaged(str(path))
    if version > VERSION:
        raise newer(str(path))
    return False


def _create(connection: sqlite3.Connection) -> None:
    _execute_all(connection, _TABLES.split(";"))
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")


def _execute_all(connection: sqlite3.Connection, statements: Iterable[str]) -> None:
    # One by one, since `executescript` would commit the transaction.
    for statement in statements:
        connection.execute(statement)


def has_table(connection: sqlite3.Connection, name: str) -> bool:
    """Whether a table exists. A store gets a later version's tables only at its first write."""
    return bool(connection.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone())


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise InputError(
                "{file} is being used by another program. Try again in a moment.", file=str(path)
            ) from None
        if isinstance(error, OSError) or code.startswith(
            (
                "SQLITE_CANTOPEN",
                "SQLITE_READONLY",
                "SQLITE_FULL",
                "SQLITE_IOERR",
                "SQLITE_PERM",
                "SQLITE_TOOBIG",
            )
        ):
            raise InputError(
                "{file} cannot be opened or written ({reason}). Check the folder's permissions and free space.",
                file=str(path),
                reason=str(error),
            ) from None
        raise damaged(str(path)) from None


def put_blob(connection: sqlite3.Connection, content: bytes) -> str:
    """Store compressed content and give its SHA-256. Equal content is kept once."""
    digest = digest_of(content)
    if not connection.execute("SELECT 1 FROM blobs WHERE digest = ?", (digest,)).fetchone():
        connection.execute("INSERT INTO blobs VALUES (?, ?)", (digest, zlib.compress(content, 3)))
    return digest


def get_blob(connection: sqlite3.Connection, digest: str) -> bytes:
    """The content stored under a digest."""
    return verified(
        connection.execute("SELECT content FROM blobs WHERE digest = ?", (digest,)).fetchone()[0], digest
    )


def verified(packed: bytes, digest: str) -> bytes:
    """Decompressed content, once checked against its digest. Raises ValueError if they differ."""
    if digest_of(content := zlib.decompress(packed)) != digest:
        raise ValueError("the content does not match its digest")
    return content
