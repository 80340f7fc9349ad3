"""A checked copy of the store, made while others use it."""

import secrets
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from riskcore.errors import InputError
from riskcore.review.storage.copies import publish, unpublished_copy
from riskcore.review.storage.database import reading, verified, version_of
from riskcore.review.storage.errors import damaged

_CONTENT = """SELECT content, digest FROM blobs UNION ALL SELECT content, stamp FROM workspaces
    UNION ALL SELECT content, digest FROM files"""


@dataclass(frozen=True)
class Backup:
    """A copy of the store, and what it holds. `damaged` counts the contents that do not match their digests."""

    path: Path
    size: int
    portfolios: int
    runs: int
    remarks: int
    damaged: int


def back_up(store: Path, destination: Path) -> Backup:
    """Copy a store to a new file, or under a dated name into a folder. The store itself is only read.

    A store whose structure is broken is refused. One with some damaged content is copied, to save the rest.
    """
    with _explaining(destination):
        if destination.is_dir():
            destination /= f"{store.stem}-{datetime.now():%Y-%m-%d-%H%M%S}.sqlite"
        if destination.exists():
            raise _exists(destination)
    part = destination.with_name(f".riskcore-{secrets.token_hex(6)}.part")
    with ExitStack() as stack:
        # Writers wait only for the copying, and not for the checks.
        with reading(store) as source, _explaining(destination):
            if not version_of(source):
                raise InputError(
                    "Nothing is stored in {file}, so there is nothing to back up. Name the store with --store.",
                    file=str(store),
                )
            copy = stack.enter_context(unpublished_copy(source, part))
        try:
            counts = _checked_counts(copy)
        except (sqlite3.Error, ValueError):
            raise damaged(str(store)) from None
        copy.close()
        with _explaining(destination):
            if not publish(part, destination):
                raise _exists(destination)
            return Backup(destination, destination.stat().st_size, *counts)


def _checked_counts(copy: sqlite3.Connection) -> tuple[int, int, int, int]:
    """A copy's portfolios, runs, remarks and damaged contents. Raises ValueError if its structure is broken."""
    if copy.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise ValueError("broken pages")
    faults = len(copy.execute("PRAGMA foreign_key_check").fetchall())
    for packed, digest in copy.execute(_CONTENT):
        try:
            verified(packed, digest)
        except (ValueError, TypeError, zlib.error):
            faults += 1
    portfolios, runs, remarks = (
        copy.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]
        for rows in ("(SELECT name FROM workspaces UNION SELECT name FROM runs)", "runs", "remarks")
    )
    return portfolios, runs, remarks, faults


def _exists(destination: Path) -> InputError:
    return InputError(
        "{path} exists, and a backup never replaces a file. Choose another name, or name a folder.",
        path=str(destination),
    )


@contextmanager
def _explaining(destination: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        raise InputError(
            "The backup {path} cannot be written ({reason}). Check that its folder exists, and has room.",
            path=str(destination),
            reason=getattr(error, "strerror", None) or str(error),
        ) from None
