"""Time decay, against prices worked out here, and the moneyness of options in a backtest."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from riskcore import MarketData, Position, components, run_backtest, standard_stress, value_at_risk
from riskcore.methods import METHODS
from tests.instruments.books import BOOK, as_market, market_frame
from tests.markets import simulated_prices

PRICES = simulated_prices(400, 1).set_axis(["S"], axis=1)
PRICES = PRICES / PRICES.iloc[-1] * 100
SPOTS = PRICES["S"].to_numpy()
FLAT = MarketData.from_frame(PRICES.assign(Y=6.0), {"Y": "rate"}, "percent")


def option(quantity, right, strike, days):
    terms = {"right": right, "strike": strike, "days": days, "volatility": 0.25, "rate": 0, "foreign_rate": 0}
    return Position("S", quantity, type="option", name=right, **terms)


def call_price(spot, strike, days):
    if days <= 0:
        return np.maximum(spot - strike, 0)
    deviation = 0.25 * math.sqrt(days / 365)
    d1 = np.log(spot / strike) / deviation + deviation / 2
    return spot * norm.cdf(d1) - strike * norm.cdf(d1 - deviation)


def warnings(result):
    return " ".join(str(entry) for entry in result.notes if entry.is_warning)


@pytest.mark.parametrize("quantity", [10, -10])
@pytest.mark.parametrize("days", [7, 14, 40])
@pytest.mark.parametrize("rule", ["overlapping", "square-root"])
def test_an_option_is_priced_14_days_later_or_settled_on_the_way(quantity, days, rule):
    changes = np.log(SPOTS[10:] / SPOTS[:-10]) if rule == "overlapping" else np.diff(np.log(SPOTS)) * 10**0.5
    later = call_price(100 * np.exp(changes * min(days / 14, 1) ** 0.5), 101, days - 14)
    book = [option(quantity, "call", 101, days)]
    result = value_at_risk(PRICES, book, "historical", horizon=10, horizon_rule=rule, time_decay=True)
    assert result["historical"].simulation.pnl == approx(
        quantity * (later - call_price(100, 101, days)), abs=1e-8
    )


@pytest.mark.parametrize("revaluation", ["full", "linear"])
@pytest.mark.parametrize("method", METHODS)
def test_in_every_method_a_bill_accrues_and_is_repaid(method, revaluation):
    book = [Position("Y", 1_000, type="bill", days=days, name=str(days)) for days in (5, 90)]
    gains = [
        1e5 * (1 / (1 + 0.06 * max(days - 14, 0) / 360) - 1 / (1 + 0.06 * days / 360)) for days in (5, 90)
    ]
    settings = {
        "horizon": 10,
        "time_decay": True,
        "revaluation": revaluation,
        "scenarios": 500,
        "window": 380,
    }
    result = value_at_risk(FLAT, book, method, **settings)
    assert (result.var, result.es) == approx((-sum(gains), -sum(gains)))
    assert list(components(result).frame["var"]) == approx([-gain for gain in gains])
    assert list(result.diversification(method).standalone) == approx([-gain for gain in gains])
    days = run_backtest(FLAT, book, method, **settings)[method].days
    assert (days["var"].item(), days["pnl"].item()) == approx((-sum(gains), sum(gains)))


def test_a_coupon_paid_within_the_horizon_is_no_loss():
    bond = [Position("Y", 1, type="bond", days=3 * 182 + 4, coupon=0.06, convention="bono-m")]
    result = value_at_risk(FLAT, bond, "historical", horizon=10, time_decay=True)
    assert -result.var == approx(100 * 0.06 * 14 / 360, rel=0.03)


@pytest.mark.parametrize(
    ("frequency", "days"), [("B", 14), ("D", 10), ("W", 365 / 52 * 10), ("ME", 365 / 12 * 10)]
)
def test_the_horizon_in_calendar_days(frequency, days):
    prices = simulated_prices(100, 1, frequency=frequency).set_axis(["S"], axis=1)
    result = value_at_risk(prices, [option(1, "call", 90, 900)], "historical", horizon=10, time_decay=True)
    assert result.inputs.ageing_days == approx(days)


@pytest.mark.parametrize("settings", [{}, {"horizon_rule": "square-root"}, {"revaluation": "linear"}])
@pytest.mark.parametrize("method", METHODS)
def test_a_backtest_repeats_the_days_figure(method, settings):
    frame, settings = market_frame(251), settings | {"horizon": 40, "window": 210, "scenarios": 300}
    settings |= {"time_decay": True, "strikes": "fixed", "confidence": 0.95}
    # A backtest keeps today's distances between coupons, which on the calendar depend on the date.
    book = [replace(one, convention="bono-m", frequency=None) if one.type == "bond" else one for one in BOOK]
    tested = run_backtest(as_market(frame), book, method, **settings)[method].days
    then = value_at_risk(as_market(frame[:211]), book, method, **settings)
    assert (tested["var"].item(), tested["es"].item()) == approx((then.var, then.es), rel=1e-5)


def test_a_backtest_settles_an_option_at_the_price_on_its_expiry():
    settings = {"horizon": 10, "window": 100, "time_decay": True, "strikes": "fixed"}
    pnl = run_backtest(PRICES, [option(1, "call", 100, 7)], "historical", **settings).results[0].days["pnl"]
    starts = np.arange(100, 390, 10)
    assert pnl.to_numpy() == approx(
        call_price(SPOTS[starts + 5], 100, 0) - call_price(SPOTS[starts], 100, 7), abs=1e-8
    )


def test_where_it_matters_a_warning_gives_both_figures():
    straddle = [option(1_000, right, 100, 20) for right in ("call", "put")]
    instant, aged = (value_at_risk(PRICES, straddle, horizon=10, time_decay=on) for on in (False, True))
    assert aged.var > 5 * instant.var
    assert f"it is {aged.var:,.2f}" in warnings(instant) and "time decay" not in warnings(aged)
    assert "time decay" not in warnings(value_at_risk(PRICES, [*straddle, Position("S", 9_000)], horizon=10))


def test_a_hedge_that_ends_within_the_horizon_is_pointed_out():
    def said(*book):
        return warnings(value_at_risk(PRICES, book, "recommended", horizon=10, time_decay=True))

    assert "ends a hedge" in said(Position("S", 1), option(1, "put", 100, 7))
    assert "ends a hedge" not in said(option(1, "call", 100, 7), option(1, "put", 100, 7))


def test_shares_and_stress_scenarios_do_not_age():
    def both(book):
        settings = {"horizon": 10, "horizon_rule": "square-root"}
        return [value_at_risk(PRICES, book, "historical", time_decay=on, **settings) for on in (False, True)]

    assert len({result.var for result in both({"S": 1})}) == 1
    instant, aged = (
        [one.pnl for one in standard_stress(result).outcomes] for result in both([option(1, "call", 100, 30)])
    )
    assert instant == aged


@pytest.mark.parametrize("changes", ["log", "absolute"])
def test_a_backtest_keeps_the_moneyness(changes):
    book = [option(-10, "call", 105, 30), Position("S", 3), Position("S", value=50, name="by value")]
    settings = {"window": 100, "price_changes": changes}
    backtest = run_backtest(PRICES, book, ["historical", "delta-gamma"], **settings)
    assert any("today's moneyness" in str(entry) for entry in backtest.notes)
    for row in (100, 250, 398):
        # Under absolute changes only the distance is kept, which a strike struck anew cannot express.
        spot, move = (
            (SPOTS[row], SPOTS[row + 1]) if changes == "log" else (100, 100 + SPOTS[row + 1] - SPOTS[row])
        )
        calls = call_price(move, 1.05 * spot, 30) - call_price(spot, 1.05 * spot, 30)
        day = pd.DataFrame({one.method: one.days.loc[PRICES.index[row + 1]] for one in backtest.results})
        assert day["historical"]["pnl"] == approx(-10 * calls + (3 + 50 / spot) * (move - spot))
        if changes == "log":
            struck = [option(-10, "call", 1.05 * spot, 30), *book[1:]]
            then = value_at_risk(PRICES[: row + 1], struck, list(day), **settings)
            assert list(day.loc["var"]) == approx([one.var for one in then.results])


def test_fixed_strikes_say_so():
    backtest = run_backtest(PRICES, [option(1, "call", 105, 30)], "historical", window=100, strikes="fixed")
    assert backtest.results[0].days["pnl"].to_numpy() == approx(np.diff(call_price(SPOTS[100:], 105, 30)))
    assert any("--strikes moneyness" in str(entry) for entry in backtest.notes)
