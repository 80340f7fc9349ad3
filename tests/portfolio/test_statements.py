"""Matching symbols, leaving lines out, and reconciling with what a statement says."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from riskcore import InputError, Portfolio, Position, run_backtest, standard_stress, value_at_risk
from riskcore.market.data import MarketData
from riskcore.market.symbols import SeriesFinder
from riskcore.portfolio.portfolio import Snapshot
from riskcore.portfolio.resolution import resolution_of
from tests.instruments.books import market_frame
from tests.markets import simulated_prices

NAMES = [
    "WALMEX.MX",
    "BRK-B",
    "AMXL.MX",
    "SAN.MC",
    "SAN.PA",
    "Apple Inc.",
    "US5949181045",
    "^MXX",
    "VOD.L",
    "USDMXN",
]
PRICES = simulated_prices(120, len(NAMES)).set_axis(NAMES, axis=1)
PRICES = PRICES / PRICES.iloc[-1] * [60, 400, 15, 4, 90, 200, 420, 50_000, 70, 18]
MARKET = MarketData.from_frame(PRICES)
HELD = Position("BRK-B", 10)


def risk(*rows, market=MARKET, settings=None, **options):
    return value_at_risk(market, Portfolio(rows, **options), "historical", confidence=0.9, **settings or {})


def said(result):
    return " ".join(str(entry) for entry in result.notes if entry.is_warning)


@pytest.mark.parametrize(
    ("symbol", "more", "series"),
    [
        ("WALMEX*", {}, "WALMEX.MX"),
        ("WALMEX* MM Equity", {}, "WALMEX.MX"),
        ("BMV:WALMEX", {}, "WALMEX.MX"),
        ("BRK/B", {}, "BRK-B"),
        ("BRK B", {}, "BRK-B"),
        ("BRK.B US Equity", {}, "BRK-B"),
        ("AMX L", {}, "AMXL.MX"),
        ("AMX.L", {}, "AMXL.MX"),
        ("SAN SM", {}, "SAN.MC"),
        ("VOD", {"currency": "GBP"}, "VOD.L"),
        ("AAPL", {"name": "APPLE INC"}, "Apple Inc."),
        ("MSFT", {"isin": "US5949181045"}, "US5949181045"),
        ("SAN", {}, None),
        ("VOD", {"currency": "USD"}, None),
        ("VOD.DE", {}, None),
        ("BRK-B.MX", {}, None),
        ("BRK.A", {}, None),
        ("MXX", {}, None),
        ("APLE", {"name": "Apple Hospitality REIT"}, None),
    ],
)
def test_only_a_sure_match_is_applied(symbol, more, series):
    assert (
        SeriesFinder(MARKET).sure(symbol, more.get("isin"), more.get("name"), more.get("currency")) == series
    )


def test_a_match_keeps_the_label_and_leaves_a_note():
    result = risk(Position("BRK/B", 10))
    assert (result.portfolio.labels, result.var) == (("BRK/B",), risk(HELD).var)
    assert "BRK/B → BRK-B" in str(result.notes[0])


def test_a_doubtful_match_is_asked_and_the_answer_used():
    book = Portfolio([Position("SAN", 10), Position("XS0000000001", 1, price=420.5)])
    assert [line.suggestions[:2] for line in resolution_of(book, MARKET).unpriced] == [
        ("SAN.MC", "SAN.PA"),
        ("US5949181045",),
    ]
    with pytest.raises(InputError, match="--match"):
        value_at_risk(MARKET, book)
    chosen = book.with_choice("SAN", series="SAN.PA").with_choice("XS0000000001", leave_out=True)
    assert value_at_risk(MARKET, chosen).value == approx(900)


def test_many_faults_of_a_kind_are_one_message():
    with pytest.raises(InputError) as caught:
        risk(
            *(Position("BRK-B", name=f"line {number}") for number in range(1_200)),
            Position("BRK-B", 1, type="swop"),
        )
    assert len(caught.value.problems) == 2 and "In all, 1,200 have this fault" in str(caught.value)


def test_what_is_left_out_is_counted_in_every_result():
    unknown = (
        Position("ZZZ", 10, price=50, currency="USD"),
        Position("BRK-B", -1, type="option", stated_value=-9_000),
    )
    book = Portfolio([Position("WALMEX.MX", 900, currency="MXN"), *unknown], currency="MXN")
    with pytest.raises(InputError, match="--leave-out-unpriced"):
        value_at_risk(MARKET, book)
    result = value_at_risk(MARKET, book := replace(book, leave_out_unpriced=True))
    assert (result.value, result.coverage.share) == approx((54_000, 0.75))
    assert all(
        "cover 75.0% of the book" in said(one) for one in (result, run_backtest(MARKET, book, "historical"))
    )
    assert standard_stress(result).outcomes
    assert "unknown share" in said(risk(HELD, Position("ZZZ", 1), leave_out_unpriced=True))
    with pytest.raises(InputError, match="ZZZ"):
        risk(Position("ZZZ", 1), leave_out_unpriced=True)


def test_a_proxy_moves_the_stated_value():
    result = risk(Position("ZZZ", 10, price=50, proxy="^MXX"))
    assert result["historical"].simulation.pnl == approx(500 * PRICES["^MXX"].pct_change().to_numpy()[1:])
    assert "ZZZ → ^MXX" in said(result)
    with pytest.raises(InputError, match="needs its value"):
        risk(Position("ZZZ", 10, proxy="^MXX"))


def test_of_several_sizes_the_quantity_rules_and_the_value_is_a_check():
    result = risk(Position("BRK-B", 10, value=4_010, weight=0.3))
    assert (result.value, result.reconciliation.totals) == (approx(4_000), approx((4_010, 4_000)))
    assert result.reconciliation.agrees and not said(result)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (Position("VOD.L", 1_000, price=0.71), "hundredths"),
        (Position("VOD.L", 1_000, stated_value=700), "hundredths"),
        (Position("Apple Inc.", 10, price=800, stated_value=8_000), "split"),
        (Position("Apple Inc.", 10, price=3_610), "currency"),
        (
            Position("Apple Inc.", 10, price=200, stated_value=36_000, currency="USD", value_currency="USD"),
            "currency",
        ),
        (
            Position(
                "Apple Inc.", 10, price=PRICES["Apple Inc."].iloc[(PRICES["Apple Inc."] - 200).abs().argmax()]
            ),
            "date",
        ),
        (Position("Apple Inc.", 10, price=265), "unknown"),
        (
            Position(
                "Apple Inc.", 2, type="option", right="put", strike=200, days=30, price=5, stated_value=1_000
            ),
            "multiplier",
        ),
        (Position("Apple Inc.", 10, price=203, stated_value=2_030), None),
    ],
)
def test_a_gap_is_put_down_to_its_likely_cause(row, cause):
    result = risk(row)
    assert result.reconciliation.lines[0].cause == cause
    assert ("differs from the statement" in said(result)) == bool(cause)


def test_a_statement_is_compared_on_its_own_date_and_in_its_own_currency():
    then = PRICES.iloc[-60]
    row = Position(
        "BRK-B",
        10,
        currency="USD",
        price=then["BRK-B"],
        stated_value=10 * then["BRK-B"],
        stated_on=then.name.date(),
    )
    result = risk(row, currency="MXN")
    assert result.reconciliation.totals == approx((10 * then["BRK-B"] * then["USDMXN"],) * 2)
    assert result.reconciliation.agrees and "positions are those of" in said(result)


def test_a_statements_bond_takes_the_only_curve_and_is_compared_clean():
    curve = market_frame()[["3 Mo", "6 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr"]] * 0 + 5
    bond = Position(
        "91282CXX1", 50_000, type="bond", face=1, coupon=0.05, maturity=date(2029, 3, 15), price=100.0
    )
    line = risk(bond, market=MarketData.from_frame(curve, "rate", "percent")).reconciliation.lines[0]
    assert (line.price, line.cause) == (approx(100, abs=0.05), None)


def test_of_dated_snapshots_the_one_for_the_valuation_date():
    first, last = (day.date() for day in PRICES.index[[-10, -1]])
    book = {"snapshots": (Snapshot(first, (replace(HELD, quantity=3, stated_on=first),)),)}
    for day, quantity in ((last, 10), (PRICES.index[-8], 3)):
        result = risk(replace(HELD, stated_on=last), settings={"as_of": day}, **book)
        assert result.inputs.holdings.quantities == approx(np.array([quantity]))
