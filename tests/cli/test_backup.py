"""riskcore backup copies a store that is in use, and the copy restores."""

import os
import shutil
import sqlite3
import stat
import subprocess
import sys
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from riskcore.review.storage import backup
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from tests.review.stored_desk import STORE_2, STORES_1, all_recompute, tables, version


@pytest.fixture
def store(tmp_path, monkeypatch):
    (tmp_path / "backups").mkdir()
    monkeypatch.chdir(tmp_path / "backups")
    store_path().parent.mkdir()
    return Path(shutil.copy(STORE_2, store_path()))


def left():
    return sorted(path.name for path in Path().iterdir())


# Stores runs without a pause. On a line of input, it stops in the middle of the next one until another line.
WRITER = """
import queue, sys, threading, time
from pathlib import Path
from riskcore.review.storage import database
from riskcore.review.storage.history import RunStore
from tests.review.desk import desk, review_of

asked = queue.Queue()
threading.Thread(target=lambda: [asked.put(line) for line in sys.stdin], daemon=True).start()

def trace(sql):
    if sql.startswith("INSERT INTO run_authors") and not asked.empty():
        asked.get()
        print("halfway", flush=True)
        asked.get()

def connect(path, connect=database._connect):
    connection = connect(path)
    connection.set_trace_callback(trace)
    return connection

database._connect = connect
review = review_of(desk(name="Busy"))
while True:
    print(RunStore(Path(sys.argv[1])).add(review).revision, flush=True)
    time.sleep(0.01)
"""


def test_a_backup_made_while_another_process_writes_restores(command, store, pytestconfig):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    made = []
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, store], cwd=pytestconfig.rootpath, **pipes
    ) as writer:
        try:
            for number in range(4):
                stored = int(writer.stdout.readline())
                made.append(command("backup", "--output", f"{number}.sqlite", "--json"))
                assert made[-1][0] == 0 and made[-1][1]["runs"] >= 4 + stored
            writer.stdin.write("stop\n")
            while (line := writer.stdout.readline()) != "halfway\n":
                stored = int(line)
            status, content, _errors = command("backup", "--output", "halfway.sqlite", "--json")
            writer.stdin.write("go on\n")
            assert int(writer.stdout.readline()) == stored + 1, "the backups stopped the writer"
        finally:
            writer.kill()
    assert (status, content["runs"], content["portfolios"], content["remarks"]) == (0, 4 + stored, 2, 3)
    final = tables(store)
    for name in left():
        rows = tables(name)
        assert len(rows["runs"]) == len(rows["run_authors"]) == len(rows["markets"])
        assert all(final[table][: len(rows[table])] == rows[table] for table in final)

    shutil.rmtree(store.parent)
    store.parent.mkdir()
    shutil.copy("halfway.sqlite", store)
    assert len(RunStore(store).runs("Busy")) == stored and all_recompute(RunStore(store))
    status, content, _errors = command("daily", "--workspace", "Desk", "--json")
    assert (status, content["backtest"]["stored"]) == (3, 3)


def test_a_backup_is_private_and_replaces_nothing(command, store):
    status, output, _errors = command("backup", "--output", ".")
    (made,) = Path().iterdir()
    assert status == 0 and made.match("riskcore-20??-??-??-??????.sqlite") and made.name in output
    assert tables(made) == tables(store) and (os.name == "nt" or stat.S_IMODE(made.stat().st_mode) == 0o600)
    made.write_text("kept")
    for words, reason in (
        (("--output", made), "never replaces"),
        (("--output", store), "the store itself"),
        (("--output", "missing/"), "does not exist"),
        (("--output", "missing/copy.sqlite"), "cannot be written"),
        (("--output", "copy.sqlite", "--store", "mistyped.sqlite"), "Nothing is stored"),
        ((), "--output"),
    ):
        status, _output, errors = command("backup", *words)
        assert (status, reason in errors) == (2, True), errors
    assert (left(), made.read_text(), store.read_bytes()) == ([made.name], "kept", STORE_2.read_bytes())


@pytest.mark.parametrize("has_links", [True, False])
def test_a_name_taken_during_the_copy_is_not_replaced(command, store, monkeypatch, has_links):
    def no_links(*_paths):
        raise PermissionError

    def checked_counts(copy, real=backup._checked_counts):
        Path("taken.sqlite").write_text("kept")
        return real(copy)

    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    monkeypatch.setattr(backup, "_checked_counts", checked_counts)
    assert [command("backup", "--output", f"{name}.sqlite")[0] for name in ("taken", "free")] == [2, 0]
    assert (left(), Path("taken.sqlite").read_text()) == (["free.sqlite", "taken.sqlite"], "kept")


def test_a_store_of_version_1_is_copied_as_it_is(command, store):
    shutil.copy(STORES_1[0], store)
    assert command("backup", "--output", "old.sqlite")[0] == 0
    assert (version("old.sqlite"), tables("old.sqlite")) == (1, tables(store))
    assert store.read_bytes() == STORES_1[0].read_bytes()


def test_damage_is_never_backed_up_in_silence(command, store):
    with closing(sqlite3.connect(store)) as connection, connection:
        connection.execute("UPDATE blobs SET content = ? WHERE rowid = 1", (zlib.compress(b"{}"),))
        connection.execute("UPDATE files SET content = 'not compressed'")
    status, content, errors = command("backup", "--output", "most.sqlite", "--json")
    assert (status, content["damaged"], content["runs"]) == (
        2,
        2,
        4,
    ) and "Keep your earlier backups" in errors
    whole = store.read_bytes()
    for broken in (whole[:8192] + b"\xff" * 4096 + whole[12288:], whole[:20_000], b"date,price\n" * 100):
        store.write_bytes(broken)
        status, _output, errors = command("backup", "--output", "none.sqlite")
        assert (status, "is damaged" in errors, left()) == (2, True, ["most.sqlite"]), errors
