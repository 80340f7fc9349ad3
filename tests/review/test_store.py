"""The store keeps everything exactly, survives a killed writer, and leaves a file that it cannot use alone."""

import os
import sqlite3
import stat
import subprocess
import sys
import zlib
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

from riskcore import InputError, MarketData, Portfolio, Settings
from riskcore.methods import METHODS
from riskcore.review.limits import Limit
from riskcore.review.storage import codec, market_diffs
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import is_shared, store_path
from riskcore.review.storage.workspaces import ConflictError, WorkspaceStore
from riskcore.review.workspace import Workspace
from riskcore.samples import SAMPLES
from tests.markets import as_upload, simulated_prices
from tests.review.desk import PRICES, desk, review_of


@pytest.fixture
def store(tmp_path):
    return RunStore(tmp_path / "data" / "store.sqlite")


@pytest.fixture
def shelf(store):
    return WorkspaceStore(store.path)


def test_reading_creates_nothing_and_writing_is_private(store, shelf):
    assert (store.runs(), store.names(), shelf.listing(), store.path.parent.exists()) == ((), [], {}, False)
    shelf.create(desk())
    assert os.name == "nt" or stat.S_IMODE(store.path.stat().st_mode) == 0o600


@pytest.mark.parametrize("method", METHODS)
def test_every_method_recomputes_to_the_bit(store, method):
    workspace = desk(
        PRICES.iloc[:103], method=method, settings=Settings(window=100, confidence=0.95, scenarios=256)
    )
    run = store.add(review := review_of(workspace))
    again = store.inputs(run).result
    assert (
        (again.var, again.es, again.value)
        == (run.var, run.es, run.value)
        == (review.var, review.es, review.value)
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_is_kept_whole(store, shelf, name):
    workspace = replace(Workspace.from_sample(name), name=name)
    shelf.create(workspace)
    run = store.add(review := review_of(workspace))
    assert shelf.load(name).workspace == workspace
    assert store.inputs(run).result.var == review.var
    assert codec.dumps(store.figures(run)) == codec.dumps(review.figures)
    assert list(map(str, store.figures(run).notes)) == list(map(str, review.notes))


def test_a_date_run_again_is_a_revision_and_erases_nothing(store):
    first = store.add(review_of(desk()))
    store.add_remark(first, "sign-off", "Reviewer")
    revised = PRICES.copy()
    revised.iloc[-2] *= 1.05
    second = store.add(review_of(desk(revised, Portfolio.from_quantities({"A0": 1}))))
    other = store.add(review_of(desk(name="Other")))
    assert [(run.name, run.revision) for run in store.runs()] == [("Desk", 1), ("Desk", 2), ("Other", 1)]
    assert [store.inputs(run).result.var for run in store.runs()] == [first.var, second.var, other.var]
    assert [remark.run for remark in store.remarks("Desk")] == [first.id]
    assert store.remarks("Desk")[0].made_at.tzinfo and store.remarks("Other") == ()


def test_a_remark_needs_a_name_and_a_comment_its_text(store):
    run = store.add(review_of(desk()))
    for kind, author, text in (("sign-off", " ", ""), ("breach", "Reviewer", " ")):
        with pytest.raises(InputError):
            store.add_remark(run, kind, author, text)
    assert store.remarks() == ()


def test_a_new_day_does_not_store_the_history_again(store):
    prices, sizes, runs = simulated_prices(2000, 50), [], []
    workspace = desk(portfolio=Portfolio.from_quantities({"A0": 1, "A7": 2}))
    review = review_of(replace(workspace, uploads=(as_upload(prices.iloc[-110:]),)))
    for back in range(8, -1, -1):
        # As a vendor's download does, each one starts a day later.
        market = MarketData.from_frame(prices.iloc[8 - back : len(prices) - back])
        runs.append((store.add(replace(review, inputs=replace(review.inputs, market=market))), market))
        sizes.append(store.path.stat().st_size)
    assert (sizes[-1] - sizes[0]) / 8 < 0.01 * sizes[0]
    assert all(store.inputs(run).market.frame.equals(market.frame) for run, market in runs)


@some.composite
def markets(draw):
    names = draw(some.lists(some.sampled_from(["A", "B", "0700", "a\nb"]), min_size=1, unique=True))
    days = sorted(draw(some.sets(some.integers(-3, 5), min_size=1)))
    cells = some.sampled_from([np.nan, 0.0, -0.0, 0.1, 0.1 + 2**-56, 1e300])
    values = [[draw(cells) for _name in names] for _day in days]
    return MarketData.from_frame(pd.DataFrame(values, pd.to_datetime(days, unit="D"), names))


@given(markets(), markets())
def test_any_market_comes_back_from_its_differences(parent, market):
    again = market_diffs.unpack(market_diffs.pack(market, parent), parent)
    assert (again.names, again.info) == (market.names, market.info) and again.frame.index.equals(
        market.frame.index
    )
    assert repr(again.frame.to_numpy().tolist()) == repr(market.frame.to_numpy().tolist())


def test_a_workspace_is_never_replaced_by_a_namesake(shelf):
    shelf.create(desk())
    with pytest.raises(InputError, match="already a portfolio"):
        shelf.create(desk(name=" Desk ", total=5.0))
    assert shelf.load("Desk").workspace == desk()


def test_two_editors_keep_each_others_changes_or_are_told(shelf):
    saved = shelf.create(desk(PRICES.iloc[:-1]))
    shelf.update(saved, desk())
    assert shelf.update(saved, replace(saved.workspace, limits=(Limit(5),))).workspace == desk(
        limits=(Limit(5),)
    )
    with pytest.raises(ConflictError):
        shelf.update(saved, desk(PRICES.iloc[:-2]))
    assert shelf.load("Desk").workspace == desk(limits=(Limit(5),))


def test_deleting_a_workspace_removes_its_files_and_keeps_its_runs(store, shelf):
    shelf.create(desk())
    store.add(review_of(desk()))
    shelf.delete("Desk")
    with closing(sqlite3.connect(store.path)) as connection:
        assert connection.execute("SELECT count(*) FROM files").fetchone() == (0,)
    assert (shelf.listing(), len(store.runs())) == ({}, 1)


# Stops for good just before its commit, with part of the transaction already spilled into the file.
STALLED_WRITER = """
import sys, time
from pathlib import Path
from riskcore.review.storage import database
from riskcore.review.storage.history import RunStore
from tests.markets import simulated_prices
from tests.review.desk import desk, review_of

def connect(path, connect=database._connect):
    connection = connect(path)
    connection.execute("PRAGMA cache_size = 1")
    connection.set_trace_callback(lambda sql: sql == "COMMIT" and (print(flush=True), time.sleep(600)))
    return connection

database._connect = connect
RunStore(Path(sys.argv[1])).add(review_of(desk(simulated_prices(600, 40))))
"""


@pytest.mark.parametrize("earlier_runs", [0, 1])
def test_killing_a_write_leaves_the_store_whole(store, earlier_runs, pytestconfig):
    before = tuple(store.add(review_of(desk())) for _run in range(earlier_runs))
    size = store.path.stat().st_size if before else 0
    command = [sys.executable, "-c", STALLED_WRITER, str(store.path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=pytestconfig.rootpath) as writer:
        stalled = writer.stdout.readline()
        writer.kill()
    assert stalled and store.path.stat().st_size > size, "the write had not reached the file"
    assert store.runs() == before
    store.add(review_of(desk()))
    assert [store.inputs(run).result.var for run in store.runs()] == [review_of(desk()).var] * (
        earlier_runs + 1
    )


def edit(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement, values)


def overwrite(path, start, content):
    old = path.read_bytes()
    path.write_bytes(old[:start] + content + old[start + len(content) :])


def another_programs(path):
    path.unlink()
    edit(path, "CREATE TABLE runs (id)")


HARM = {
    "newer": (lambda path: edit(path, "PRAGMA user_version = 3"), "newer version"),
    "text": (lambda path: path.write_text("date,price\n" * 100), "damaged"),
    "one byte": (lambda path: path.write_text("x"), "damaged"),
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
    "a page overwritten": (lambda path: overwrite(path, 4096, b"\xff" * 4096), "damaged"),
    "content changed": (
        lambda path: edit(path, "UPDATE blobs SET content = ?", zlib.compress(b"{}")),
        "damaged",
    ),
    "another program's": (another_programs, "damaged"),
}


@pytest.mark.parametrize("harm", HARM)
def test_a_damaged_or_newer_store_is_refused_untouched(store, command, harm, tmp_path):
    store.add(review_of(desk(PRICES.iloc[:-1])))
    HARM[harm][0](store.path)
    content = store.path.read_bytes()
    PRICES.to_csv(tmp_path / "prices.csv")
    for words in (("daily", tmp_path / "prices.csv"), ("history", "--recompute")):
        status, _output, errors = command(*words, "--store", store.path, "--name", "Desk")
        assert (status, HARM[harm][1] in errors) == (2, True), errors
    assert store.path.read_bytes() == content and list(store.path.parent.iterdir()) == [store.path]


def test_a_store_that_cannot_be_opened_is_explained(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file" / "store.sqlite"):
        with pytest.raises(InputError, match="cannot be opened or written"):
            WorkspaceStore(path).create(desk())


def test_only_a_loopback_address_is_private(monkeypatch, tmp_path):
    assert store_path() == tmp_path / "home" / "riskcore.sqlite"
    assert not any(map(is_shared, ("127.0.0.1", "localhost", "::1")))
    assert all(map(is_shared, (None, "", "0.0.0.0", "::", "192.0.2.1", "localhost.example", "unix://socket")))
    monkeypatch.setenv("RISKCORE_SHARED", "1")
    assert is_shared("127.0.0.1")
