from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from riskcore import Settings
from riskcore.present.review.overview import facts, trend
from riskcore.review.attention import CONCERNS
from riskcore.review.limits import Limit
from riskcore.review.overview import overview
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.pages.app import text_of
from tests.pages.visits import visit
from tests.review.desk import HOSTILE, PRICES, desk, review_of

FRESH = PRICES.set_axis(pd.bdate_range(end=date.today(), periods=len(PRICES), name="date"))


@pytest.fixture
def runs():
    runs, shelf = RunStore(store_path()), WorkspaceStore(store_path())
    var = review_of(desk(FRESH)).var
    for name, prices, room in (
        ("A signed", FRESH, 9),
        ("B unsigned", FRESH, 9),
        ("C close", FRESH, 1.1),
        ("D missed", FRESH.iloc[:-2], 9),
        (HOSTILE, FRESH, 0.5),
        ("Deleted", FRESH, 0.5),
    ):
        workspace = shelf.create(desk(prices, name=name, limits=(Limit(room * var),))).workspace
        runs.add(review_of(workspace, today=date.today()))
    runs.add_remark(runs.runs("A signed")[0], "sign-off", "Reviewer")
    shelf.delete("Deleted")
    shelf.create(desk(name="E never"))
    runs.add(review_of(desk(FRESH, name="F from files")))
    return runs


def test_those_needing_attention_come_first(command, runs):
    status, content, _errors = command("overview", "--json")
    listed = content["portfolios"]
    assert status == 0 and [(one["name"], one["status"], one["attention"]) for one in listed] == [
        (HOSTILE, "breach", ["breach"]),
        ("D missed", "fine", ["stale"]),
        ("E never", None, ["stale"]),
        ("C close", "warning", ["warning"]),
        ("B unsigned", "fine", []),
        ("F from files", None, []),
        ("A signed", "fine", []),
    ]
    today, before = (review_of(desk(prices)).var for prices in (FRESH, FRESH.iloc[:-1]))
    assert (listed[0]["var"], listed[0]["limit_share"]) == (today, pytest.approx(2))
    assert listed[0]["var_change"] == pytest.approx(today / before - 1, rel=0.02)
    assert listed[0]["as_of"] == FRESH.index[-1].date().isoformat() and listed[-1]["signed_off_by"] == [
        "Reviewer"
    ]
    assert "4 of 7 need attention" in command("overview")[1]


@pytest.mark.parametrize(("today", "is_missed"), [("2024-12-30", False), ("2024-12-31", True)])
def test_fridays_close_serves_on_monday_and_is_a_missed_morning_on_tuesday(tmp_path, today, is_missed):
    runs = RunStore(tmp_path / "store.sqlite")
    runs.add(review_of(desk(PRICES.loc[:"2024-12-27"])))
    assert ("stale" in overview(runs, date.fromisoformat(today))[0].concerns) == is_missed


def test_an_empty_store_has_an_empty_overview(command):
    assert command("overview", "--json")[1]["portfolios"] == [] and not store_path().exists()


def test_with_several_portfolios_a_visitor_lands_on_the_page(runs):
    app = visit()
    text = text_of(app)
    assert "4 of 7 need attention" in text and "<script>alert" not in "".join(
        one.proto.body for one in app.get("html")
    )
    assert text.count("<b>✕</b>") == 3 and "No review of the latest close" in text
    assert "Are we inside our limits?" in text_of(visit(portfolio="C close"))
    assert "F from files has **1 day** stored" in text_of(app.button(key="review-F from files").click().run())


def test_the_trend_compares_like_with_like(tmp_path):
    runs, lower = RunStore(tmp_path / "store.sqlite"), Settings(window=100, confidence=0.95)
    runs.add(review_of(desk(PRICES.iloc[:-1])))
    runs.add(today := review_of(desk(settings=lower), runs))
    runs.add(review_of(desk(name="Rerun")))
    runs.add(review_of(desk(name="Rerun", settings=lower), runs))
    found = {one.name: one for one in overview(runs, today.as_of)}
    assert trend(found["Desk"]) == pytest.approx(
        today.var / review_of(desk(PRICES.iloc[:-1], settings=lower)).var - 1
    )
    assert facts(found["Desk"])["Trend"].endswith("since 30 Dec 2024, at today's settings")
    assert facts(found["Rerun"])["Trend"] == "+0.0% since revision 1, at today's settings"


def test_the_guide_lists_every_subject_of_the_mail():
    guide = (Path(__file__).parents[2] / "docs/guides/scheduling-and-serving.md").read_text(encoding="utf-8")
    assert [str(one) for one in CONCERNS.values() if f"| {one} |" not in guide] == []
