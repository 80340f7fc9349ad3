"""The daily review of positions as a broker states them, on two mornings."""

import math
from dataclasses import replace
from datetime import date
from statistics import NormalDist

import pytest

from riskcore import Portfolio, Position
from riskcore.portfolio.portfolio import LineChoice
from riskcore.present.review.answers import answers
from riskcore.present.review.sentences import trust_sentence
from riskcore.review.storage.history import RunStore
from tests.markets import simulated_prices
from tests.review.desk import desk, review_of

PRICES = simulated_prices(112, 6, seed=3).set_axis(
    ["WALMEX.MX", "ACME", "SHEL.L", "ES", "USDMXN", "GBPMXN"], axis=1
)
PRICES = (PRICES / PRICES.iloc[-2] * [60, 100, 2500, 5000, 20, 25]).round(4)
EXPIRY, RATE = date(2025, 6, 20), 0.04
HELD = {"WALMEX*": 1000, "ACME": 50, "SHEL.L": 100, "call": -2, "ES": 1, "FONDO": 300, "PRIVATE": 10}


def call_price(spot, volatility, day):
    years, normal = (EXPIRY - day).days / 365, NormalDist().cdf
    d1 = (math.log(spot / 105) + (RATE + volatility**2 / 2) * years) / (volatility * years**0.5)
    return spot * normal(d1) - 105 * math.exp(-RATE * years) * normal(d1 - volatility * years**0.5)


def statement(morning, prices=PRICES, volatility=0.3, held=None, changes=None):
    """The rows of morning 0 or 1. The fund has a proxy, and the private company no series at all."""
    close, day = prices.iloc[morning - 2], prices.index[morning - 2].date()
    option = {"type": "option", "right": "call", "strike": 105, "maturity": EXPIRY, "rate": RATE}
    rows = {
        "WALMEX*": Position("WALMEX*", currency="MXN", price=close["WALMEX.MX"]),
        "ACME": Position("ACME", currency="USD", price=close["ACME"]),
        "SHEL.L": Position("SHEL.L", currency="GBp", price=close["SHEL.L"]),
        "call": Position(
            "ACME",
            name="call",
            currency="USD",
            multiplier=100,
            price=call_price(close["ACME"], volatility, day),
            **option,
        ),
        "ES": Position("ES", type="future", currency="USD", multiplier=5, maturity=EXPIRY, price=close["ES"]),
        "FONDO": Position("FONDO", currency="USD", proxy="ES", price=10 + morning / 4),
        "PRIVATE": Position("PRIVATE", currency="MXN", price=500 + morning),
    }
    sized = (
        replace(
            row, **{"quantity": (HELD | (held or {}))[name], "stated_on": day} | (changes or {}).get(name, {})
        )
        for name, row in rows.items()
    )
    stated = (
        row
        if row.type == "future"
        else replace(row, stated_value=row.stated_worth[0], value_currency=row.currency)
        for row in sized
        if row.quantity
    )
    return Portfolio(tuple(stated), leave_out_unpriced=True)


def morning(number, portfolio, store=None, prices=PRICES, **more):
    prices = prices.iloc[: len(prices) - 1 + number]
    return review_of(desk(prices, portfolio, currency="MXN", **more), store, prices.index[-1].date())


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """With the first morning in it. No test adds to it."""
    store = RunStore(tmp_path_factory.mktemp("statements") / "runs.sqlite")
    store.add(morning(0, statement(0)))
    return store


def assert_no_trade(change):
    assert change.is_stored
    assert (change.trades, change.parts["trades"]) == ((), 0)
    assert sum(change.parts.values()) == pytest.approx(change.total)


def test_new_prices_and_a_new_implied_volatility_are_no_trade(store):
    same, higher = (morning(1, statement(1, volatility=one), store).change for one in (0.3, 0.45))
    for change in (same, higher):
        assert_no_trade(change)
        assert set(change.parts) == {"trades", "levels", "volatility", "time"}
    assert abs(higher.after - same.after) > 10
    moved = higher.parts["volatility"] - same.parts["volatility"]
    assert moved == pytest.approx(higher.after - same.after)


def test_a_volatility_and_a_rate_in_the_file_may_change_too(store):
    changes = {"call": {"volatility": 0.4, "rate": 0.05}}
    assert_no_trade(morning(1, statement(1, changes=changes), store).change)


def test_trades_are_in_the_statements_units_and_a_futures_is_its_exposure(store):
    held = {"WALMEX*": 1200, "ES": 3, "FONDO": 100, "call": -3, "PRIVATE": 99}
    change, close = morning(1, statement(1, volatility=0.4, held=held), store).change, PRICES.iloc[-1]
    dollar, call = close["USDMXN"], call_price(close["ACME"], 0.4, date(2024, 12, 31))
    assert {one.label: (one.before, one.after, one.value) for one in change.trades} == {
        "WALMEX*": (1000, 1200, pytest.approx(200 * close["WALMEX.MX"])),
        "ES": (1, 3, pytest.approx(2 * 5 * close["ES"] * dollar)),
        "FONDO": (300, 100, pytest.approx(-200 * 10.25 * dollar)),
        "call": (-2, -3, pytest.approx(-100 * call * dollar)),
    }
    untraded = morning(1, statement(1, volatility=0.4)).var
    assert change.parts["trades"] == pytest.approx(change.after - untraded)


@pytest.mark.parametrize(
    ("choice", "changes"),
    [
        (LineChoice("PRIVATE", proxy="WALMEX.MX"), {}),
        (LineChoice("FONDO", series="ACME"), {}),
        (LineChoice("WALMEX*", series="ACME"), {}),
        (LineChoice("SHEL.L", currency="GBP"), {}),
        (None, {"FONDO": {"proxy": None}}),
        (None, {"ES": {"multiplier": 50}}),
    ],
)
def test_pricing_a_line_in_another_way_is_no_trade(store, choice, changes):
    portfolio = replace(statement(1, changes=changes), choices=(choice,) if choice else ())
    change = morning(1, portfolio, store).change
    assert_no_trade(change)
    assert change.parts["settings"]


def test_a_trade_in_a_line_that_is_priced_for_the_first_time_is_only_the_difference(store):
    portfolio = statement(1, held={"PRIVATE": 14}).with_choice("PRIVATE", proxy="WALMEX.MX")
    (trade,) = morning(1, portfolio, store).change.trades
    assert (trade.label, trade.before, trade.after) == ("PRIVATE", 10, 14)
    assert trade.value == pytest.approx(4 * 501)


def test_a_line_whose_series_is_gone_was_not_sold(store):
    assert_no_trade(morning(1, statement(1), store, PRICES.drop(columns="WALMEX.MX")).change)


def test_a_split_restates_an_option_at_its_implied_volatility(store):
    split = PRICES.assign(ACME=PRICES["ACME"] / 2)
    today = {row.label: row for row in statement(1).positions}
    changes = {name: {"price": today[name].price / 2} for name in ("ACME", "call")}
    changes["call"]["strike"] = 52.5
    change = morning(1, statement(1, held={"ACME": 100, "call": -4}, changes=changes), store, split).change
    assert_no_trade(change)
    assert change.parts == pytest.approx(morning(1, statement(1), store).change.parts)


def test_the_realised_pnl_is_that_of_a_plain_calculation(store):
    (outcome,) = morning(1, statement(1, volatility=0.45, held={"ES": 9}), store).outcomes.values()
    then, now = PRICES.iloc[-2], PRICES.iloc[-1]

    def worth(close):
        dollars = 50 * close["ACME"] - 200 * call_price(close["ACME"], 0.3, date(2024, 12, 30))
        dollars += 300 * 10 * close["ES"] / then["ES"] + 5 * (close["ES"] - then["ES"])
        return 1000 * close["WALMEX.MX"] + dollars * close["USDMXN"] + close["SHEL.L"] * close["GBPMXN"]

    assert outcome.pnl == pytest.approx(worth(now) - worth(then))


def test_a_stored_run_recomputes_and_keeps_its_checks(store):
    (run,) = store.runs()
    result, figures = store.inputs(run).result, store.figures(run)
    assert run.agrees_with(result.var)
    assert figures.coverage == result.coverage
    assert figures.statement.agrees
    lines = {line.text: line.tone for line in answers(figures).trust.lines}
    covered = math.floor(1000 * abs(result.gross_value) / (result.gross_value + 5000)) / 10
    assert lines["Part of the book is left out."] == "yellow"
    assert (
        str(figures.coverage.sentence)
        == f"The figures cover {covered}% of the book by value. 1 line is left out: PRIVATE."
    )


@pytest.mark.parametrize(
    ("held", "currency", "doubt"),
    [({"PRIVATE": 0}, "GBP", "do not agree"), ({}, "GBp", "left out")],
)
def test_no_acceptance_of_warnings_hides_a_gap_or_a_line_left_out(held, currency, doubt):
    changes = {"SHEL.L": {"currency": currency, "price": 25 if currency == "GBP" else 2500}}
    review = morning(0, statement(0, held=held, changes=changes), accepted=("prices.csv",))
    assert any("statement's for SHEL.L" in str(one) or "PRIVATE" in str(one) for one in review.warnings)
    track = replace(review.track, zone="green", verdict="trusted", last_pnl=0)
    quiet = replace(review.figures, notes=(), track=track)
    assert replace(quiet, statement=None, coverage=None).trust_level == "green"
    assert quiet.trust_level == "yellow"
    assert doubt in str(trust_sentence(quiet))
    assert [line.tone for line in answers(quiet).trust.lines].count("yellow") == 1


def test_the_first_morning_is_explained_without_a_trade(store):
    change = store.figures(store.runs()[0]).change
    assert (change.is_stored, change.trades, change.parts["trades"]) == (False, (), 0)
    assert "settings" not in change.parts


def test_a_bill_with_a_proxy_ages_and_matures_without_a_trade(tmp_path):
    store = RunStore(tmp_path / "runs.sqlite")

    def bill(name, days):
        return Position(name, 900, type="bill", face=100, days=days, price=99 + 1 / days, proxy="WALMEX.MX")

    share = Position("WALMEX*", 10)
    store.add(morning(0, Portfolio((share, bill("LONG", 30), bill("SHORT", 1)))))
    assert_no_trade(morning(1, Portfolio((share, bill("LONG", 29))), store).change)
