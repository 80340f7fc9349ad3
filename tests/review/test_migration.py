"""A store of version 1 becomes version 2 whole, keeps a copy of itself, and survives being killed on the way."""

import os
import shutil
import sqlite3
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from riskcore import InputError
from riskcore.review.storage import database
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.review.desk import desk
from tests.review.stored_desk import STORE_2, STORES_1, all_recompute, tables, version

COPY = "store.version-1.sqlite"


def copied(source, folder):
    (folder := folder / "data").mkdir()
    return RunStore(Path(shutil.copy(source, folder / "store.sqlite")))


@pytest.fixture
def store(tmp_path):
    return copied(STORES_1[0], tmp_path)


def comment(store):
    store.add_remark(store.runs()[0], "comment", "Reviewer", "The first write.")


def names(store):
    return sorted(path.name for path in store.path.parent.iterdir())


def assert_migrated(store, source, comments=1):
    old, new, copy = tables(source), tables(store.path), store.path.with_name(COPY)
    assert (version(store.path), version(copy), names(store)) == (2, 1, ["store.sqlite", COPY])
    assert tables(copy) == old and (os.name == "nt" or stat.S_IMODE(copy.stat().st_mode) == 0o600)
    new["remarks"] = new["remarks"][:-comments]
    assert new == old | {"versions": [], "run_authors": []}


@pytest.mark.parametrize("source", STORES_1, ids=lambda path: path.stem)
def test_reading_changes_nothing_and_the_first_write_keeps_a_copy(source, tmp_path):
    store = copied(source, tmp_path)
    shelf = WorkspaceStore(store.path)
    before = [shelf.load(name) for name in shelf.listing()]
    assert before and store.stored_by(store.runs()[0]) == "" and shelf.versions(store.names()[0]) == []
    assert (store.path.read_bytes(), names(store)) == (source.read_bytes(), ["store.sqlite"])
    comment(store)
    comment(store)
    assert_migrated(store, source, comments=2)
    assert all_recompute(store) and [shelf.load(name) for name in shelf.listing()] == before


def test_writers_that_arrive_together_keep_one_copy(store):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(comment, [store] * 4))
    assert_migrated(store, STORES_1[0], comments=4)


def test_a_write_that_fails_migrates_nothing_and_an_earlier_copy_is_never_replaced(store):
    shelf = WorkspaceStore(store.path)
    for _attempt in range(2):
        with pytest.raises(InputError, match="already a portfolio"):
            shelf.create(desk(name=next(iter(shelf.listing()))))
    assert (version(store.path), names(store)) == (1, ["store.sqlite", COPY])
    # The first release goes on working with it, so the next copy is of something else.
    with closing(sqlite3.connect(store.path)) as connection, connection:
        connection.execute("UPDATE workspaces SET opened = opened + 1")
    later = tables(store.path)
    comment(store)
    assert tables(store.path.with_name(COPY)) == tables(STORES_1[0])
    assert tables(store.path.with_name("store.version-1-2.sqlite")) == later


def test_without_room_for_the_copy_nothing_is_migrated(store, monkeypatch):
    def full(*_arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(database, "publish", full)
    with pytest.raises(InputError, match="No space left"):
        comment(store)
    assert (store.path.read_bytes(), names(store)) == (STORES_1[0].read_bytes(), ["store.sqlite"])


# Stops for good at the named point of a migration. The small cache spills unfinished work into the files.
STALLED = """
import sqlite3, sys, time
from functools import partial
from pathlib import Path
from riskcore.review.storage.history import RunStore

def reach(point):
    if point == sys.argv[2]:
        print(flush=True)
        time.sleep(600)

class Connection(sqlite3.Connection):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.execute("PRAGMA cache_size = 1")
        self.set_trace_callback(lambda sql: reach(sql.split(" (")[0]))

    def backup(self, target):
        super().backup(target, pages=1, progress=lambda _status, left, _all: left == 2 and reach("copying"))

sqlite3.connect = partial(sqlite3.connect, factory=Connection)
sys.addaudithook(lambda event, paths: event == "os.link" and reach("copied"))
sys.addaudithook(lambda event, paths: event == "open" and paths[0] == str(Path(sys.argv[1]).parent) and reach("named"))
store = RunStore(Path(sys.argv[1]))
store.add_remark(store.runs()[0], "comment", "Reviewer", "x" * 3000)
reach("committed")
"""
PART, JOURNAL = ".store.sqlite.part", "store.sqlite-journal"
# What each point leaves beside the store, which shows that the kill came where it was meant to.
POINTS = {
    "copying": [PART],
    "copied": [PART],
    "named": [PART, COPY],
    "CREATE TABLE IF NOT EXISTS run_authors": [JOURNAL, COPY],
    "COMMIT": [JOURNAL, COPY],
    "committed": [COPY],
}


@pytest.mark.parametrize("point", POINTS)
def test_a_killed_migration_loses_nothing_and_the_next_write_finishes_it(store, point, pytestconfig):
    command = [sys.executable, "-c", STALLED, str(store.path), point]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=pytestconfig.rootpath) as writer:
        stalled = writer.stdout.readline()
        writer.kill()
    assert stalled and names(store) == sorted(["store.sqlite", *POINTS[point]])
    if point == "COMMIT":
        assert store.path.read_bytes() != STORES_1[0].read_bytes(), "the write had not reached the file"
    assert store.runs()
    if point != "committed":
        assert (version(store.path), tables(store.path)) == (1, tables(STORES_1[0]))
    comment(store)
    assert_migrated(store, STORES_1[0], comments=1 + (point == "committed"))


def schema(path):
    with closing(sqlite3.connect(path)) as connection:
        rows = connection.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL")
        return {name: " ".join(sql.split()) for name, sql in rows}


def test_the_kept_store_of_version_2_has_todays_tables_with_rows_in_them(store, tmp_path):
    comment(store)
    WorkspaceStore(new := tmp_path / "new.sqlite").create(desk())
    kept = RunStore(Path(shutil.copy(STORE_2, tmp_path)))
    assert schema(kept.path) == schema(new) == schema(store.path) and all(tables(kept.path).values())
    assert all_recompute(kept) and kept.stored_by(kept.runs()[0]) == "analyst@example.com"
    assert [one.kind for one in kept.remarks()] == ["breach", "sign-off", "carried-sign-off"]
    comment(kept)
    assert not list(tmp_path.glob("*version-*"))
