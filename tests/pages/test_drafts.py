"""The record changes only on purpose, and a draft outlasts a reload."""

from dataclasses import replace
from datetime import date

import pytest

from riskcore import Portfolio, Settings
from riskcore.review.limits import Limit
from riskcore.review.storage.location import store_path
from tests.markets import as_upload
from tests.pages.app import text_of
from tests.pages.visits import change, press, visit
from tests.review.desk import PRICES, desk, review_of


def reload(app, route="daily_review"):
    return visit(
        route,
        **{name: value[0] if isinstance(value, list) else value for name, value in app.query_params.items()},
    )


def shown(app):
    return app.session_state["workspace"]


def with_limit(app, amount, book="Other"):
    if not any(one.label.startswith(book) for one in app.text_input):
        press(app, "Limits")
    next(one for one in app.text_input if one.label.startswith(book)).set_value(str(amount)).run()
    return app


def switch(app, label):
    box = next(one for one in app.sidebar.selectbox if one.label == "Portfolio")
    return box.select_index(next(place for place, one in enumerate(box.options) if label in one)).run()


def test_a_draft_outlasts_a_reload_and_leaves_the_store_untouched(shelf):
    shelf.create(desk())
    stored = store_path().read_bytes()
    app = change(with_limit(visit(), 5), confidence=0.9, window=None, as_of=date(2024, 12, 20))
    again = reload(app)
    assert shown(again) == desk(limits=(Limit(5, "Other"),), settings=Settings(confidence=0.9))
    assert "not official: limits, Confidence 99% → 90%, Window 100 → 500" in text_of(again)
    assert shown(visit()) == desk() and store_path().read_bytes() == stored
    # The two tabs had one address, and part ways.
    with_limit(change(again, confidence=0.99), 6)
    assert [one.amount for tab in (app, again) for one in shown(reload(tab)).limits] == [5, 6]


def test_applying_makes_a_version_and_never_fixes_the_date(shelf):
    shelf.create(desk())
    app = press(change(with_limit(visit(), 5), horizon=2, as_of=date(2024, 12, 20)), "Apply")
    official = desk(limits=(Limit(5, "Other"),), settings=Settings(window=100, horizon=2))
    assert shelf.load("Desk").workspace == official and "draft" not in app.query_params
    assert "You are looking at **20 Dec 2024**" in text_of(app)
    app = visit("workspaces")
    next(one for one in app.main.selectbox if one.label == "Version").select_index(1).run()
    assert shown(press(app, "Restore as a draft")) == desk() and shelf.load("Desk").workspace == official
    press(app, "Apply")
    assert shelf.load("Desk").workspace == desk() and len(shelf.versions("Desk")) == 3


def test_a_discarded_draft_can_be_brought_back(shelf):
    shelf.create(desk())
    app = press(with_limit(visit(), 5), "Discard")
    assert shown(app) == shown(reload(app)) == desk()
    assert shown(reload(press(reload(app), "Bring it back"))).limits == (Limit(5, "Other"),)


def test_undo_goes_back_edit_by_edit_and_outlasts_a_slider_and_a_reload():
    app = with_limit(with_limit(visit(sample="shares"), 5, "Total"), 6, "Total")
    with_limit(app, 7, "Total").sidebar.text_input[0].set_value("90").run()

    def totals(tab):
        return [one.amount for one in shown(tab).limits if not one.book], shown(tab).settings.confidence

    assert totals(press(reload(app), "Undo")) == totals(press(app, "Undo")) == ([6], 0.9)
    assert totals(press(reload(app), "Undo")) == totals(press(app, "Undo")) == ([5], 0.9)


def test_new_leaves_a_waiting_file_with_the_portfolio_that_it_was_offered_to(shelf):
    shelf.create(desk())
    app = visit("data")
    app.session_state["unsettled"] = {"waiting-files": (as_upload(PRICES * 2, "other.csv"),)}
    assert not shown(press(app.run(), "New")).uploads and not app.session_state["unsettled"]


def test_a_reload_of_a_shared_server_shows_no_sample_in_place_of_ones_own(listen_on):
    listen_on("0.0.0.0")
    app = visit("value_at_risk")
    app.session_state["workspace"] = desk(name="")
    assert "only until you reload" in text_of(app.run())
    again = reload(app, "value_at_risk")
    assert not shown(again).uploads and "keeps nothing over a reload" in text_of(again)


@pytest.mark.parametrize("address", ["127.0.0.1", "0.0.0.0"])
def test_without_a_record_the_last_change_can_be_undone(listen_on, address):
    listen_on(address)
    app = with_limit(with_limit(visit(), 5, "Trade"), 6, "Trade")
    assert Limit(5, "Trade") in shown(press(app, "Undo")).limits


def test_a_date_saved_by_the_first_release_does_not_stick(shelf):
    shelf.create(desk(settings=Settings(window=100, as_of="2024-12-30")))
    assert "As of 31 Dec 2024" in text_of(visit())


def test_two_tabs_lose_nothing_and_the_second_is_warned(shelf):
    saved = shelf.create(desk(PRICES.iloc[:-1]))
    first, second = with_limit(visit(), 5), change(with_limit(visit(), 6), horizon=2)
    shelf.update(saved, desk())
    press(first, "Apply")
    assert shelf.load("Desk").workspace == desk(limits=(Limit(5, "Other"),))
    assert "nothing was saved" in text_of(press(second, "Apply"))
    assert "changed elsewhere since you began: limits." in text_of(reload(second))
    press(second, "Apply")
    limits = [shelf.restored(one, desk()).limits for one in shelf.versions("Desk")]
    assert limits == [(), (Limit(5, "Other"),), (Limit(6, "Other"),)]
    assert shelf.load("Desk").workspace.uploads == desk().uploads


def test_the_address_names_the_portfolio_and_the_switcher_keeps_each_draft(shelf):
    shelf.create(desk(name="First"))
    app = with_limit(visit(), 5)
    shelf.create(desk(name="Second"))
    assert (shown(reload(app)).name, shown(visit()).name) == ("First", "Second")
    assert shown(switch(app.run(), "Second")) == desk(name="Second")
    assert shown(switch(app, "Sample")).sample and "sample" in app.query_params
    assert shown(switch(app, "First")).limits == (Limit(5, "Other"),)
    assert not shown(press(app, "New")).uploads and not shown(reload(app)).uploads
    assert "no prices yet" in text_of(reload(app))
    assert shown(switch(reload(app), "First (draft of")).limits == (Limit(5, "Other"),)
    assert shown(press(visit("workspaces"), "Go on with it")) == desk(
        name="First", limits=(Limit(5, "Other"),)
    )


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"portfolio": "Dusk"}, "Nearest names: Desk"),
        ({"portfolio": "", "draft": "0" * 24}, "not on this computer"),
        ({"portfolio": "", "draft": "../riskcore"}, "not on this computer"),
    ],
)
def test_an_address_that_names_nothing_shows_no_other_portfolios_figures(shelf, query, said):
    shelf.create(desk())
    text = text_of(visit(**query))
    assert said in text and "How much can we lose?" not in text


def test_a_deleted_portfolio_stays_as_a_draft(shelf):
    shelf.create(desk())
    app = visit()
    shelf.delete("Desk")
    assert "not saved" in text_of(app.run()) and shown(reload(app)) == desk(name="")


def test_positions_edited_while_prices_wait_are_booked_with_them(shelf, store):
    shelf.create(desk(PRICES.iloc[:-1]))
    store.add(review_of(desk(PRICES.iloc[:-1])))
    app, traded = visit(), Portfolio.from_quantities({"A0": 5})
    app.session_state["waiting_prices"] = (as_upload(PRICES.iloc[-1:], "new.csv"),)
    app.session_state["workspace"] = replace(shown(app), portfolio=traded)
    change(app, confidence=0.9)
    assert not {"Apply", "Store this review"} & {button.label for button in app.button}
    press(press(press(app, "Accept these prices and positions"), "Discard"), "Store this review")
    held = [(run.as_of.day, run.confidence, len(store.portfolio(run).positions)) for run in store.runs()]
    assert held == [(30, 0.99, 3), (31, 0.99, 1)]


@pytest.mark.parametrize("route", ["daily_review", "reports"])
def test_a_past_day_is_its_stored_run(route, shelf, store):
    then = store.add(review_of(desk(PRICES.iloc[:-1], limits=(Limit(1),))))
    shelf.create(desk(portfolio=Portfolio.from_quantities({"A0": 5})))
    text = text_of(visit(route, as_of="2024-12-30", confidence="0.9"))
    assert "A limit is breached" in text and "stored that day" in text and "99%" in text
    assert f"Value {then.value:,.2f}" in text


def test_an_unexpected_error_is_put_plainly_and_can_be_undone(shelf, monkeypatch):
    from pages.parts.review import cards

    def fragile(review, show=cards.show_review, **options):
        return 1 / 0 if review.limits else show(review, **options)

    monkeypatch.setattr(cards, "show_review", fragile)
    shelf.create(desk())
    app = with_limit(change(visit(), horizon=2), 5)
    assert "Something went wrong" in text_of(app) and app.exception
    assert "How much can we lose?" in text_of(press(app, "Undo my last change"))
    assert shown(app).settings.horizon == 2
