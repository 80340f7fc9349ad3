"""Merging, keeping and describing drafts and versions."""

import os
import shutil
import time
from dataclasses import fields, replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore import InputError, Portfolio, Position, Settings
from riskcore.present.review.changes import changes_table, subjects
from riskcore.review.draft import Draft, merge, parts, with_parts
from riskcore.review.limits import Limit
from riskcore.review.storage.drafts import DraftStore, new_token
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.review.workspace import Workspace
from riskcore.settings import SETTINGS
from tests.review.desk import BOOKS, PRICES, desk, hostile_desk, review_of

HERE = Path(__file__).parent
EDITS = st.fixed_dictionaries(
    {},
    optional={
        "horizon": st.integers(1, 3),
        "confidence": st.sampled_from([0.9, 0.99]),
        "total": st.sampled_from([None, 5.0, 6.0]),
    },
)


@given(EDITS, EDITS)
def test_a_merge_keeps_every_change_or_names_it(mine, theirs):
    base = Workspace()
    merged, contested = merge(base, with_parts(base, mine), with_parts(base, theirs))
    for name, was in parts(base).items():
        my, their = mine.get(name, was), theirs.get(name, was)
        assert parts(merged)[name] == (their if my == was else my)
        assert (name in contested) == (was != my != their != was)


def test_a_draft_comes_back_whole_and_old_ones_are_removed(tmp_path):
    store, other = DraftStore(tmp_path / "drafts"), desk(PRICES.iloc[:5])
    old = Draft(base=other, workspace=other, token=new_token())
    store.save(old)
    for path in store.folder.iterdir():
        os.utime(path, (0, time.time() - 32 * 86_400))
    new = Draft(base=desk(), workspace=desk(total=5.0), waiting_prices=desk().uploads, token=new_token())
    store.save(new)
    assert store.load(new.token) == new and [one.token for one in store.left()] == [new.token]
    assert len(list(store.folder.iterdir())) == 2
    store.close(new.token)
    assert store.load(new.token) == new and not store.left()
    next(path for path in store.folder.iterdir() if not path.suffix).write_text("date,A0\n")
    with pytest.raises(InputError, match="damaged"):
        store.load(new.token)


def test_a_draft_of_version_1_opens():
    store = DraftStore(HERE / "drafts_version_1")
    draft = store.load("0123456789abcdef01234567")
    assert draft.changes == {"limits": (Limit(5),)} and draft.workspace.market().names == ("A0", "A1", "A2")


def test_a_first_release_workspace_keeps_its_first_version(tmp_path):
    path = shutil.copy(next((HERE.parent / "release").glob("*/*.sqlite")), tmp_path / "store.sqlite")
    store = WorkspaceStore(path)
    saved = store.load(name := next(iter(store.listing())))
    assert not store.versions(name)
    changed = store.update(saved, replace(saved.workspace, limits=(Limit(1),), portfolio=None)).workspace
    first, second = (store.restored(one, changed) for one in store.versions(name))
    assert (first, second) == (saved.workspace.undated, changed.undated)


def test_new_prices_make_no_version(tmp_path):
    store = WorkspaceStore(tmp_path / "store.sqlite")
    store.update(store.create(desk(PRICES.iloc[:-1])), desk())
    assert len(store.versions("Desk")) == 1


def test_changes_say_from_what_to_what():
    rows = (replace(BOOKS.positions[0], quantity=180_000.5), BOOKS.positions[1], Position("A9", weight=0.25))
    after = desk(
        portfolio=Portfolio(rows), limits=(Limit(2_000),), settings=Settings(confidence=0.975, window=100)
    )
    table = changes_table(desk(limits=(Limit(1_000),)), after).frame.fillna("")
    assert table.to_numpy().tolist() == [
        ["Confidence", "99%", "97.5%"],
        ["Limit on Total (VaR 99%, horizon 1)", "1,000", "2,000"],
        ["A0", "Quantity 100", "Quantity 180,000.5"],
        ["A2", "Quantity 70", ""],
        ["A9", "", "Weight 25%"],
    ]


def test_every_field_and_setting_is_a_part_of_its_own_with_a_name():
    names = parts(desk())
    assert len(names) == len(fields(Workspace)) - 1 + len(SETTINGS)
    assert len(subjects(desk(), desk(), names)) == 7 + len(SETTINGS)
    both = desk(scenarios=hostile_desk().scenarios, settings=Settings(scenarios=500))
    assert with_parts(Workspace(), parts(both)) == both


def test_the_report_of_a_past_day_is_its_stored_run(command, tmp_path):
    path = tmp_path / "store.sqlite"
    then = RunStore(path).add(review_of(desk(PRICES.iloc[:-1], limits=(Limit(1),))))
    corrected = PRICES * [1.01, 1, 1]
    WorkspaceStore(path).create(
        desk(corrected, Portfolio.from_quantities({"A0": 5}), settings=Settings(horizon=5))
    )
    words = (
        "--workspace",
        "Desk",
        "--as-of",
        "2024-12-30",
        "--store",
        path,
        "--output",
        tmp_path / "day.html",
    )
    _status, content, _errors = command("report", *words, "--json")
    assert (content["var"], content["status"]) == (then.var, "breach")
    assert f"{then.var:,.2f}" in (tmp_path / "day.html").read_text(encoding="utf-8")


def test_the_latest_stored_day_is_reported_as_stored_and_can_still_be_revised(command, tmp_path):
    path = tmp_path / "store.sqlite"
    then = RunStore(path).add(review_of(desk()))
    now = review_of(
        WorkspaceStore(path).create(desk(portfolio=Portfolio.from_quantities({"A0": 5}))).workspace
    )
    words = "--workspace", "Desk", "--store", path, "--json"
    report = "report", *words, "--output", tmp_path / "day.html"
    for more, var in (
        (("--as-of", "2024-12-31"), then.var),
        (("--as-of", "2024-12-31", "--limit", "5"), then.var),
        (("--as-of", "2025-01-02"), now.var),
        ((), now.var),
    ):
        assert command(*report, *more)[1]["var"] == pytest.approx(var)
    revised = command("daily", *words, "--as-of", "2024-12-31")[1]
    assert (revised["revision"], revised["var"]) == (2, now.var)


def test_a_run_of_the_first_release_is_not_changed_by_its_last_bit(tmp_path):
    path = shutil.copy(HERE.parent / "release" / "2e81520" / "version_1.sqlite", tmp_path / "store.sqlite")
    runs = RunStore(path)
    review = review_of(WorkspaceStore(path).load("Desk").workspace.undated, runs)
    assert runs.standing(review).run == runs.runs("Desk")[-1]
