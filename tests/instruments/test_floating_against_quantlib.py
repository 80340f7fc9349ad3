"""Swaps and floaters on seeded random terms, against QuantLib and against published formulas."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from pytest import approx

from riskcore import Curve, MarketData, Node, Portfolio, Position, Settings
from riskcore.analytics.rates import key_rate_dv01, rate_risk
from riskcore.risk.prepare import prepare
from tests.instruments.oracles import (
    TODAY,
    holdings_of,
    quantlib_date,
    quantlib_floater,
    quantlib_index,
    quantlib_swap,
    quantlib_swap_curve,
    quantlib_zero_curve,
)

CONVENTIONS = ("tiie-f", "ibr", "sofr", "estr")
TENORS = (1, 84, 168, 364, 546, 728, 1092, 1820, 2548, 3640)
NAMES = [f"Y{days}" for days in TENORS]
NODES = tuple(map(Node, NAMES, TENORS))
ZERO = Curve("Y", NODES, compounding="continuous-365")
STEP = 1e-6


def random_market(draw, frequency="D"):
    """Today's quotes, and the overnight fixings that came before."""
    dates = pd.date_range(end=TODAY, periods=600, freq=frequency)
    level = draw.uniform(-0.004, 0.11)
    quotes = level + draw.normal(0, 0.002, len(TENORS)).cumsum()
    frame = pd.DataFrame(np.tile(quotes, (len(dates), 1)), dates, NAMES)
    frame["ON"] = level + draw.normal(0, 0.0004, len(dates)).cumsum()
    return frame.assign(S=draw.uniform(0.001, 0.02))


def held(frame, position, curve=ZERO):
    market = MarketData.from_frame(frame, dict.fromkeys(frame, "rate"), "fraction")
    return prepare(market, Portfolio([position], curves=[curve]), Settings(window=5)).holdings


def random_terms(draw, kind, convention, **terms):
    """Seasoned, new or starting later, and seldom a whole number of periods long."""
    start = int(draw.choice([draw.integers(-500, 0), draw.integers(-40, 0), 0, draw.integers(1, 200)]))
    days = max(start, 0) + int(draw.integers(2, draw.choice([400, 3400])))
    dates = {"issue_date": TODAY + timedelta(start), "maturity": TODAY + timedelta(days)}
    return Position("Y", 1, type=kind, face=1e6, convention=convention, fixing="ON", **dates, **terms)


def slopes(value, quotes):
    """QuantLib's loss for a basis point of each quote."""
    return [
        (value(quotes - STEP * unit) - value(quotes + STEP * unit)) / STEP / 2e4
        for unit in np.eye(len(quotes))
    ]


def key_rates(holdings):
    return key_rate_dv01(holdings).iloc[0].reindex(NAMES, fill_value=0.0).to_numpy()


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("seed", range(6))
def test_a_swap_on_a_zero_curve(convention, seed):
    draw = np.random.default_rng([seed, CONVENTIONS.index(convention)])
    frame, swap = (
        random_market(draw),
        random_terms(draw, "swap", convention, coupon=draw.uniform(-0.005, 0.12)),
    )
    index, handle = quantlib_index(frame["ON"])
    peer, quotes = quantlib_swap(swap, index, handle), frame[NAMES].iloc[-1].to_numpy()

    def value(rates):
        handle.linkTo(quantlib_zero_curve(TODAY, TENORS, rates))
        return peer.NPV()

    holdings = held(frame, swap)
    assert holdings.values[0] == approx(value(quotes), abs=1e-5)
    assert key_rates(holdings) == approx(slopes(value, quotes), abs=1e-4)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("seed", range(3))
def test_a_swap_on_a_curve_of_par_swap_rates(convention, seed):
    """QuantLib bootstraps the same quotes. Ours count a year as 365 days, and its own count the leap days."""
    draw = np.random.default_rng([seed, 9, CONVENTIONS.index(convention)])
    frame, swap = random_market(draw), random_terms(draw, "swap", convention, coupon=draw.uniform(0, 0.12))
    months = (1, 3, 6, 12, 18, 24, 36, 60, 84, 120)
    is_exact = convention == "tiie-f"
    tenors = (28, *TENORS[1:4], 532, *TENORS[5:]) if is_exact else [count * 365 / 12 for count in months]
    periods = (
        [ql.Period(days // 7, ql.Weeks) for days in tenors]
        if is_exact
        else [ql.Period(f"{n}M") for n in months]
    )
    index, handle = quantlib_index(frame["ON"])
    peer, quotes = quantlib_swap(swap, index, handle), frame[NAMES].iloc[-1].to_numpy()

    def value(rates):
        handle.linkTo(quantlib_swap_curve(convention, periods, rates))
        return peer.NPV()

    holdings = held(frame, swap, Curve("Y", tuple(map(Node, NAMES, tenors)), "par", convention))
    theirs = np.array(slopes(value, quotes))
    # Of a notional of 1,000,000, whose DV01 is up to 900.
    assert holdings.values[0] == approx(value(quotes), abs=1e-3 if is_exact else 100)
    assert key_rates(holdings) == approx(theirs, abs=1e-2 if is_exact else 0.02 * abs(theirs).sum())
    assert key_rates(holdings).sum() == approx(theirs.sum(), rel=1e-3)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_a_quoted_swap_is_worth_nothing_on_its_curve(convention):
    months = (3, 12, 18, 24, 60, 120)
    quotes = {f"Q{count}": 0.11 - 0.01 * np.log(count) for count in months}
    ends = [(pd.Timestamp(TODAY) + pd.DateOffset(months=count)).date() for count in months]
    curve = Curve("Q", tuple(Node(f"Q{count}", count * 365 / 12) for count in months), "par", convention)
    swaps = [
        Position(
            "Q", 1, type="swap", face=1e6, maturity=end, issue_date=TODAY, coupon=rate, convention=convention
        )
        for end, rate in zip(ends, quotes.values(), strict=True)
    ]
    holdings = holdings_of(quotes, *swaps, curves=[curve])
    points = holdings.values / key_rate_dv01(holdings).sum(axis=1).to_numpy()
    assert abs(points).max() < 0.5


def test_the_funding_tiie_example():
    """Paying 7% on 100 million for 26 periods from the next day, on a flat continuous 7%, by QuantLib."""
    curve = Curve("F", (Node("F1", 28), Node("F2", 728)), compounding="continuous-360")
    swap = Position(
        "F",
        -1,
        type="swap",
        face=1e8,
        days=729,
        coupon=0.07,
        convention="tiie-f",
        issue_date=date(2026, 1, 6),
    )
    both = swap, replace(swap, coupon=0.0701909)
    values = holdings_of({"F1": 0.07, "F2": 0.07}, *both, curves=[curve], as_of=date(2026, 1, 5)).values
    assert values[0] == approx(35_891.86, abs=0.005) and abs(values[1]) < 1


def test_a_fixing_earns_simple_interest_over_a_weekend():
    frame = random_market(np.random.default_rng(3), "B")
    dates = {"issue_date": TODAY - timedelta(25 + 56), "maturity": TODAY + timedelta(3 + 28 * 20)}
    swap = Position("Y", 1, type="swap", face=1e6, coupon=0.05, convention="tiie-f", fixing="ON", **dates)
    index, handle = quantlib_index(frame["ON"], ql.WeekendsOnly())
    handle.linkTo(quantlib_zero_curve(TODAY, TENORS, frame[NAMES].iloc[-1].tolist()))
    assert held(frame, swap).values[0] == approx(quantlib_swap(swap, index, handle).NPV(), abs=1e-6)


@pytest.mark.parametrize("convention", ["bonde", *CONVENTIONS])
@pytest.mark.parametrize("seed", range(4))
def test_a_floater(convention, seed):
    draw = np.random.default_rng([seed, len(convention), ord(convention[0])])
    frame = random_market(draw)
    spread = float(frame["S"].iloc[-1])
    floater = random_terms(
        draw, "floater", convention, margin=draw.uniform(0, 0.02), spread=("S", spread)[seed % 2]
    )
    index, handle = quantlib_index(frame["ON"])
    coupons, quotes = quantlib_floater(floater, index), frame[NAMES].iloc[-1].to_numpy()

    def value(rates, spread=spread):
        handle.linkTo(quantlib_zero_curve(TODAY, TENORS, rates))
        # The curve counts a year as 365 days, and the spread as 360.
        discounts = ql.ZeroSpreadedTermStructure(handle, ql.QuoteHandle(ql.SimpleQuote(spread * 365 / 360)))
        return ql.CashFlows.npv(coupons, ql.YieldTermStructureHandle(discounts), False)

    holdings = held(frame, floater)
    figures = rate_risk(holdings).positions.iloc[0]
    assert (holdings.values[0], figures["dirty"]) == approx([value(quotes)] * 2, abs=1e-5)
    assert figures["accrued"] == approx(
        ql.CashFlows.accruedAmount(coupons, False, quantlib_date(TODAY)), abs=1e-5
    )
    assert key_rates(holdings) == approx(slopes(value, quotes), abs=1e-4)
    assert figures["dv01"] == approx(sum(slopes(value, quotes)), abs=1e-4)
    assert figures["spread_dv01"] == approx(
        slopes(lambda one: value(quotes, one[0]), np.array([spread]))[0], abs=1e-4
    )


@pytest.mark.parametrize(("days", "spread"), [(1820, 0.0021), (1001, 0.0015), (9, 0.0008)])
def test_a_bonde_by_the_markets_formula(days, spread):
    """Every coupon to come at today's overnight rate r, discounted at r plus the sobretasa, both compounded daily."""
    rate, so_far, run = 0.11, 0.1105, -days % 28
    coupons = np.full((days + run) // 28, 100 * ((1 + rate / 360) ** 28 - 1))
    coupons[0] = 100 * ((1 + so_far * run / 360) * (1 + rate / 360) ** (28 - run) - 1)
    coupons[-1] += 100
    dirty = coupons @ (1 + (rate + spread) / 360) ** -(28.0 * np.arange(1, len(coupons) + 1) - run)
    bonde = Position("Fondeo", 1, type="floater", days=days, convention="bonde", coupon=so_far, spread=spread)
    figures = rate_risk(holdings_of({"Fondeo": rate}, bonde)).positions.iloc[0]
    assert figures["dirty"] == approx(dirty, abs=4e-4)
    assert figures["accrued"] == approx(100 * so_far * run / 360)


@pytest.mark.parametrize("kind", ["swap", "floater"])
@pytest.mark.parametrize("elapsed", [1, 9, 10, 45, 70, 200])
def test_ageing_is_quantlibs_value_later_plus_what_was_paid(kind, elapsed):
    """The curve is flat and stays so, and the overnight rate fixes at it on every day that passes."""
    frame, rate = random_market(np.random.default_rng(5)), 0.08
    frame[NAMES] = rate
    dates = {"issue_date": TODAY - timedelta(18), "maturity": TODAY + timedelta(10 + 28 * 4)}
    terms = {"coupon": 0.06} if kind == "swap" else {"margin": 0.01, "spread": "S"}
    position = Position("Y", 1, type=kind, face=1e6, convention="tiie-f", fixing="ON", **dates, **terms)
    holdings, later = held(frame, position), TODAY + timedelta(elapsed)
    to_come = pd.Series(360 * np.expm1(rate / 365), pd.date_range(TODAY, later))
    index, handle = quantlib_index(pd.concat([frame["ON"].iloc[:-1], to_come]))
    handle.linkTo(quantlib_zero_curve(later, TENORS, [rate] * len(TENORS)))
    if kind == "swap":
        swap, spread = quantlib_swap(position, index, handle), 0
        flows = [(1, one) for one in swap.fixedLeg()] + [(-1, one) for one in swap.overnightLeg()]
    else:
        flows, spread = [(1, one) for one in quantlib_floater(position, index)], frame["S"].iloc[-1]
    ahead = np.maximum([one.date() - quantlib_date(later) for _sign, one in flows], 0)
    worth = np.exp(-(rate / 365 + spread / 360) * ahead) @ [sign * one.amount() for sign, one in flows]
    assert holdings.values[0] + holdings.decay(elapsed)[0] == approx(worth, abs=1e-5)
