"""Copies of a SQLite file that are private, appear whole or not at all, and never replace another file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path


@contextmanager
def unpublished_copy(source: sqlite3.Connection, part: Path) -> Iterator[sqlite3.Connection]:
    """Copy a database to the new file `part`, and connect to the copy. That name is gone after the block.

    The copy is of one moment: SQLite's backup keeps writers from committing until it has every page.
    """
    part.touch(0o600, exist_ok=False)
    try:
        with closing(sqlite3.connect(part)) as copy:
            # A copy that fails is thrown away, so a journal would only be one more file to leave behind.
            copy.execute("PRAGMA journal_mode = OFF")
            source.backup(copy)
            yield copy
    finally:
        with suppress(OSError):
            part.unlink()


def publish(part: Path, target: Path) -> bool:
    """Give a finished and closed copy its name, and say whether that name was free."""
    try:
        # Unlike a rename, a link fails if another program has just taken the name.
        os.link(part, target)
    except OSError:
        if os.path.lexists(target):
            return False
        # Memory sticks and some network drives have no links.
        part.rename(target)
    # The name must outlast a power cut too. Windows cannot open a folder, and needs no such step.
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    return True
