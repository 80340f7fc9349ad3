"""The Daily review, History and Workspaces pages, and the saving behind every page."""

import re
import subprocess
import sys
from dataclasses import replace
from datetime import date
from html import unescape

import pytest

from riskcore import Portfolio, Position, Settings, value_at_risk
from riskcore.present.review.answers import answers
from riskcore.readers import Upload
from riskcore.reports import build_report
from riskcore.review.daily import begin_review, finish_review
from riskcore.review.limits import Limit
from riskcore.review.runs import RunInputs
from riskcore.review.storage.location import store_path
from riskcore.text import speaking
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of
from tests.pages.visits import change, field, press, visit
from tests.review.desk import HOSTILE, PRICES, desk, hostile_desk, review_of


def test_the_first_page_answers_four_questions_and_writes_nothing():
    text = text_of(visit())
    assert text.count('<section class="answer') == 4
    assert "The history is reconstructed" in text and "limits are an illustration" in text
    assert "Sample data, not your portfolio" in text
    assert not store_path().parent.exists()


@pytest.mark.parametrize("locale", ["en", "es_CO"])
def test_the_page_and_the_report_give_the_same_four_answers(locale):
    frozen = PRICES.copy()
    frozen.iloc[-12:, 0] = frozen.iloc[-12, 0]
    workspace = desk(frozen, name="", currency="MXN", limits=(Limit(100), Limit(9_000, "Shares")))
    review = review_of(workspace, today=date.today())
    page = "".join(one.proto.body for one in open_page("daily_review", workspace, locale).get("html"))
    with speaking(locale):
        report = build_report(review, workspace, sections=[]).render("html").decode()
        expected, doubts = answers(review), [str(review.warnings[0]), str(review.track.reasons[0])]

    def texts(pattern, html):
        return [unescape(re.sub("<[^>]*>", "", one)) for one in re.findall(pattern, html, re.DOTALL)]

    cards, tiles = (
        texts('<section class="answer.*?</section>', page),
        texts('<div class="tile".*?</p></div>', report),
    )
    for answer, card, tile in zip(expected, cards, tiles, strict=True):
        said = [
            answer.question,
            answer.verdict.removeprefix("about ").removeprefix("unos "),
            answer.terms,
            answer.foot,
            *(line.text for line in answer.lines),
        ]
        said += [text for row in answer.rows for text in (row.label, row.figure, row.remark)]
        assert [text for text in said if text not in card or text not in tile] == []
    assert all(doubt in cards[3] and doubt in tiles[3] for doubt in doubts)
    assert [answer.tone for answer in expected] == ["", "red", "", "yellow"]


@pytest.mark.parametrize("route", ["daily_review", "value_at_risk", "data"])
def test_a_matured_row_is_named_and_stays_in_the_positions(route):
    due = Position("A1", 10, type="forward", strike=50, maturity=date(2024, 12, 20), name="Hedge")
    portfolio = Portfolio((Position("A0", 100), due))
    app = open_page(route, desk(portfolio=portfolio))
    assert "Hedge (20 Dec 2024) has matured" in text_of(app) and not app.error
    assert app.session_state["workspace"].portfolio == portfolio


def test_a_refused_limit_or_name_changes_nothing(shelf):
    shelf.create(desk())
    app = press(open_page("daily_review", desk(name="", limits=(Limit(7),))), "Limits")
    assert "must be above 0" in text_of(field(app, "Total").set_value("-1").run())
    field(press(app, "Store this review"), "Name").set_value("Desk")
    assert "already a portfolio" in text_of(press(app, "Save and store"))
    assert (app.session_state["workspace"].limits, shelf.load("Desk").workspace) == ((Limit(7),), desk())


def test_an_open_page_takes_up_a_scheduled_runs_prices(shelf):
    saved = shelf.create(desk(PRICES.iloc[:-1]))
    app = visit()
    shelf.update(saved, desk())
    assert "As of 31 Dec 2024" in text_of(app.run())


def test_a_sign_off_covers_only_what_was_stored(shelf):
    shelf.create(desk())
    app = press(press(visit(), "Store this review"), "Sign off")
    assert "Give your name" in text_of(press(app, "Sign off this day"))
    field(app, "Your name").set_value("Reviewer")
    assert "Revision 1, signed off by Reviewer" in text_of(press(app, "Sign off this day"))
    assert "untouched. Revision 1, signed off" in text_of(change(app, horizon=2))
    assert not {"Store this review", "Sign off", "Signed off"} & {button.label for button in app.button}
    assert "Changed since revision 1" in text_of(press(app, "Apply"))
    assert "not those of the last stored review" in text_of(press(app, "Store this review"))
    assert "Revision 2, stored" in text_of(press(app, "Store anyway"))
    assert field(press(visit(), "Sign off"), "Your name").value == "Reviewer"


def test_a_past_date_is_not_stored_without_a_warning(shelf, store):
    shelf.create(desk())
    store.add(review_of(desk()))
    app = visit(as_of="2024-12-30")
    assert "No run is stored for 30 Dec 2024" in text_of(app)
    assert "under a past date" in text_of(press(app, "Store this review")) and len(store.runs()) == 1


def test_other_positions_are_not_stored_under_the_same_day_without_a_warning(shelf, store):
    shelf.create(desk(portfolio=Portfolio.from_quantities({"A0": 5})))
    store.add(review_of(desk()))
    assert "add today's prices first" in text_of(press(visit(), "Store this review"))
    assert len(store.runs()) == 1


def test_a_damaged_store_is_explained_and_the_dashboard_goes_on():
    store_path().parent.mkdir()
    store_path().write_text("not a store")
    text = text_of(visit())
    assert "is damaged" in text and "How much can we lose?" in text
    assert store_path().read_text() == "not a store"


@pytest.mark.parametrize("address", ["0.0.0.0", None])
def test_listening_beyond_loopback_switches_the_store_off(address, listen_on, shelf, store):
    shelf.create(desk(name="Secret"))
    store.add(review_of(desk(PRICES.iloc[:-1], name="Secret")))
    listen_on(address)
    assert visit("workspaces").session_state["workspace"].sample
    for route in ("history", "workspaces"):
        text = text_of(visit(route))
        assert "shared server" in text and "Secret" not in text and str(store_path()) not in text
    # A visitor can give their own workspace any name, by opening a file.
    app = open_page("daily_review", desk(name="Secret"))
    assert "reconstructed with today" in text_of(app)
    assert [button.label for button in app.main.button] == ["Add today's prices", "Limits", "Try a trade"]


SCHEDULED_RUNS = """
import sys, threading
from riskcore.cli import main
threading.Thread(target=sys.stdin.read, daemon=True).start()
while threading.active_count() > 1:
    assert main(["daily", "--workspace", "Desk", "--confidence", "95", "--json"]) == 0
    sys.stdout.flush()
"""


def test_the_dashboard_and_the_command_line_can_write_at_once(shelf, store, tmp_path):
    shelf.create(desk())
    app, command = visit(), [sys.executable, "-c", SCHEDULED_RUNS]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as scheduled:
        first = scheduled.stdout.readline()
        for horizon in range(2, 5):
            press(change(app, horizon=horizon), "Apply")
            assert not press(press(app, "Store this review"), "Store anyway").error
        rest = scheduled.communicate()[0]
    runs = store.runs()
    assert scheduled.returncode == 0 and rest
    assert [run.revision for run in runs] == list(range(1, len((first + rest).splitlines()) + 4))
    assert [run.horizon for run in runs if run.confidence == 0.99] == [2, 3, 4]
    assert all(store.inputs(run).result.var == run.var for run in runs[-5:])
    assert shelf.load("Desk").workspace.settings.horizon == 4


def assert_only_text(app):
    marked = ("title", "subheader", "markdown", "caption", "warning", "error", "info", "success")
    markdown = [element.value for kind in marked for element in app.get(kind)]
    markdown += [one.label for kind in ("button", "number_input", "tab") for one in app.get(kind)]
    assert not [text for text in markdown if "![](x)" in text or "<script>" in text]
    drawn = [one.proto.body for one in app.get("html") if not one.proto.unsafe_allow_javascript] + [
        one.proto.spec for one in app.get("plotly_chart")
    ]
    assert not [text for text in drawn if "<script>" in text or "\\u003cscript" in text]


def test_names_stay_text_in_every_part_of_the_review(shelf, store):
    shelf.create(hostile_desk())
    store.add(review_of(hostile_desk(traded=False), store))
    store.add_remark(store.add(review_of(hostile_desk(), store)), "sign-off", HOSTILE, HOSTILE)
    panels = ("prices", "limits", "sign", None, None)
    views = [
        ("daily_review", {"review_section": tab, "review_panel": panel}) for tab, panel in enumerate(panels)
    ]
    views += [("history", {"history_section": tab}) for tab in range(4)]
    views += [("history", {"history_section": 1, "history_day_section": 1}), ("workspaces", {})]
    for route, kept in views:
        app = open_page(route, hostile_desk(), "es_CO", limit_options=True, **kept)
        assert not app.error and "=1+1" in text_of(app)
        assert_only_text(app)


def test_a_past_day_opens_as_it_was(store):
    first = store.add(review_of(desk(PRICES.iloc[:-1], limits=(Limit(1),))))
    store.add(review_of(desk(portfolio=Portfolio((Position("A0", 1),)), settings=Settings(window=50)), store))
    app = open_page("history", history_section=1, history_day=first.id, history_day_section=1)
    assert f"{first.var:,.2f}" in text_of(app) and "A limit is breached" in text_of(app)
    assert f"comes to {first.var:,.2f} again" in text_of(press(app, "Compute it again from the stored data"))


def test_a_handful_of_stored_days_has_no_traffic_light(store):
    for prices in (PRICES.iloc[:-1], PRICES):
        store.add(review_of(desk(prices), store))
    text = text_of(open_page("history", history_section=2))
    assert "with 0.01 expected" in text and "Traffic light:" not in text


def test_the_limits_panel_shows_each_books_var_and_stale_prices_are_told_once():
    app = open_page("daily_review", desk(), review_panel="limits")
    own = value_at_risk(PRICES, {"A2": 70}, "delta-normal", window=100).var
    assert f"VaR now: {own:,.2f}" in text_of(app) and "The latest prices are from" in text_of(app)
    assert not [one for one in app.warning if "latest prices" in one.value]


def test_new_prices_and_positions_wait_until_they_are_accepted():
    new = PRICES.iloc[-2:] * [1.01, 1, 1]
    app = open_page("daily_review", desk(PRICES.iloc[:-1]))
    app.session_state["waiting_prices"] = (as_upload(new, "new.csv"),)
    app.session_state["waiting_positions"] = Upload("book.csv", b"series,quantity\nA0,5\n")
    app.run()
    assert app.session_state["workspace"] == desk(PRICES.iloc[:-1])
    assert "change 1 past value: A0 on 30 Dec 2024" in text_of(app) and "As of 30 Dec 2024" in text_of(app)
    assert "As of 31 Dec 2024" in text_of(press(app, "Accept these prices and positions"))
    assert app.session_state["workspace"].portfolio == Portfolio.from_quantities({"A0": 5})


@pytest.mark.parametrize("is_dated", [True, False])
def test_a_day_that_changed_after_it_was_stored_is_one_click_from_its_run(shelf, store, is_dated):
    plain = (Upload("prices.csv", PRICES.to_csv(index=is_dated).encode()),)
    then = store.add(review_of(stored := replace(desk(), uploads=plain)))
    store.add_remark(then, "sign-off", "Reviewer")
    shelf.create(replace(stored, portfolio=Portfolio.from_quantities({"A0": 5})))
    app = visit()
    assert "Changed since revision 1" in text_of(app) and "once you store them" in text_of(app)
    assert "since the day's first revision" in unescape(text_of(app))
    text = text_of(press(app, "Open revision 1"))
    assert f"{then.var:,.2f}" in text and "signed off by Reviewer" in text and "Changed since" not in text
    if is_dated:
        assert f"Value {then.value:,.2f}" in text_of(visit("reports", as_of="2024-12-31"))


@pytest.mark.parametrize("method", ["recommended", "delta-normal"])
def test_an_earlier_releases_run_differs_only_if_its_model_does(shelf, store, method):
    workspace = shelf.create(desk(simulated_prices(260), method=method, settings=Settings())).workspace
    old = RunInputs(
        market := workspace.market(),
        workspace.held(market),
        replace(workspace.settings, model_version=1),
        method,
    )
    store.add(finish_review(begin_review(market, workspace, inputs=old), workspace))
    text = unescape(text_of(visit()))
    said = [one in text for one in ("stored by an earlier release", "mainly from this release's model")]
    assert said == [method == "recommended"] * 2 and "Changed since" not in text


def test_a_sign_off_that_a_new_revision_overtakes_is_explained(shelf, store):
    saved = shelf.create(desk())
    first = store.add(review_of(desk()))
    field(app := press(visit(), "Sign off"), "Your name").set_value("Reviewer")
    traded = shelf.update(saved, desk(portfolio=Portfolio.from_quantities({"A0": 5}))).workspace
    store.add(review_of(traded, store))
    text = text_of(press(app, "Sign off this day"))
    assert (
        "You signed off revision 1 of 31 Dec 2024" in text
        and "stored revision 2, which it does not cover" in text
    )
    assert [one.run for one in store.remarks()] == [first.id] and "You signed" not in text_of(app.run())


def test_only_a_trial_says_how_far_its_settings_moved_the_figures(shelf):
    shelf.create(desk())
    app = change(visit(), confidence=0.95)
    assert "against: Confidence 99%" in text_of(app)
    assert "against:" not in text_of(change(app, as_of=date(2024, 12, 31)))
    assert "against:" not in text_of(press(change(app, as_of=None), "Discard"))


def test_the_amounts_on_a_card_share_their_decimals():
    rows = answers(review_of(desk(limits=(Limit(120_000), Limit(70_000, "Other"))))).limits.rows
    assert [row.figure.split()[-1] for row in rows] == ["120,000", "70,000"]


@pytest.mark.parametrize("stored", [PRICES, PRICES.iloc[:-1]])
def test_the_overview_opens_the_day_of_its_row(shelf, store, stored):
    shelf.create(desk())
    run = store.add(review_of(desk(stored)))
    text = text_of(press(visit("overview", as_of="2024-12-20"), "Open"))
    assert f"As of {run.as_of.day} Dec 2024" in text and "Revision 1, stored" in text
