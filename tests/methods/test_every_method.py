"""What must hold whichever method is used."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import (
    GivenMarket,
    InputError,
    MarketData,
    Portfolio,
    Position,
    Settings,
    run_backtest,
    value_at_risk,
)
from riskcore.backtest.run import prepare_rolling
from riskcore.engine.method import day_by_day
from riskcore.methods import METHODS
from tests.markets import simulated_prices

PRICES = simulated_prices(330)
PRICES["RATE"] = 0.06 + np.log(simulated_prices(330, 1, seed=5)["A0"]).diff().fillna(0).cumsum() / 30
MARKET = MarketData.from_frame(PRICES, {"RATE": "rate"}, "fraction")
LINEAR = (Position("A0", 100), Position("A1", -40), Position("A2", value=5_000))
MIXED = (
    *LINEAR,
    Position(
        "A0",
        -300,
        type="option",
        right="put",
        strike=PRICES["A0"].iloc[-1],
        days=30,
        volatility=0.25,
        rate="RATE",
    ),
    Position("RATE", 100, type="bond", face=100, coupon=0.07, frequency=2, days=1_500),
)
QUICK = Settings(window=260, scenarios=1_000)
FROM_COVARIANCE = {"delta-normal", "delta-gamma", "monte-carlo", "student-t", "monte-carlo-t"}

every_method = pytest.mark.parametrize("method", METHODS)


def figures(method, positions=MIXED, market=MARKET, **changes):
    return value_at_risk(market, positions, method, settings=QUICK, **changes)[method]


@every_method
@pytest.mark.parametrize(
    ("positions", "changes"),
    [
        (LINEAR, {}),
        (MIXED, {"horizon": 5, "include_mean": True, "covariance": "shrinkage"}),
        (MIXED, {"revaluation": "linear", "quantile": "linear", "horizon": 3, "horizon_rule": "square-root"}),
        (MIXED, {"window": 120, "confidence": 0.85, "covariance": "equal"}),
    ],
)
def test_a_backtest_gives_what_each_day_would(method, positions, changes):
    rolling = prepare_rolling(MARKET, Portfolio(positions), QUICK.change(**changes), last=5)
    together, apart = METHODS[method].roll(rolling), day_by_day(METHODS[method].forecast, rolling)
    assert together.var == approx(apart.var, rel=1e-7)
    assert together.es == approx(apart.es, rel=1e-7)


@every_method
def test_no_forecast_sees_its_own_date_or_beyond_its_window(method):
    altered = PRICES.iloc[:, :3].copy()
    altered.iloc[-1] *= 0.5
    altered.iloc[:60] *= 3
    before, after = (
        run_backtest(prices, LINEAR, method, settings=QUICK, last=4).results[0].days
        for prices in (PRICES, altered)
    )
    assert after["var"].to_numpy() == approx(before["var"].to_numpy(), rel=1e-9)
    assert after["pnl"].iloc[-1] != before["pnl"].iloc[-1]


@every_method
@pytest.mark.parametrize("size", [1e-6, 1e9])
def test_var_scales_with_size_and_ignores_order(method, size):
    resized = [
        replace(one, quantity=one.quantity and one.quantity * size, value=one.value and one.value * size)
        for one in MIXED[::-1]
    ]
    plain, scaled = figures(method), figures(method, resized)
    assert (scaled.var / size, scaled.es / size) == approx((plain.var, plain.es), rel=1e-7)


@every_method
@pytest.mark.parametrize("horizon", [1, 10])
def test_var_rises_with_confidence_and_lies_below_its_es_and_within_its_interval(method, horizon):
    runs = [
        figures(method, confidence=level, horizon=horizon) for level in (0.6, 0.9, 0.91, 0.975, 0.99, 0.999)
    ]
    assert [one.var for one in runs] == sorted(one.var for one in runs)
    assert all(one.var <= one.es for one in runs)
    if runs[0].simulation or method == "extreme-value":
        assert all(one.interval[0] <= one.var <= one.interval[1] and one.standard_error > 0 for one in runs)


@pytest.mark.parametrize("method", [name for name in METHODS if figures(name).simulation])
@pytest.mark.parametrize("changes", [{}, {"horizon": 4, "include_mean": True}, {"window": 40}])
def test_scenarios_revalue_to_their_pnl_and_var(method, changes):
    result = value_at_risk(MARKET, MIXED, method, settings=QUICK, **changes)
    simulation = result[method].simulation
    worst = simulation.tail.scenarios
    by_position = simulation.scale * result.inputs.position_pnl(simulation.changes(worst))
    assert by_position.sum(axis=1) == approx(simulation.pnl[worst])
    assert -(simulation.tail.var_weights @ by_position).sum() == approx(result.var)
    # The ES of `recommended` also holds the tail beyond its scenarios.
    of_sample = -(simulation.tail.es_weights @ by_position).sum()
    assert of_sample < result.es if "stretches" in result[method].working else of_sample == approx(result.es)


@every_method
@pytest.mark.parametrize(
    "positions",
    [[Position("FLAT", 10)], [Position("A0", 10), Position("A0", -10)], [Position(quantity=5, type="cash")]],
)
def test_no_risk_is_zero(method, positions):
    prices = PRICES.iloc[:, :3].assign(FLAT=7.0)
    result = figures(method, positions, prices)
    assert (result.var, result.es) == approx((0, 0), abs=1e-9)
    days = run_backtest(prices, positions, method, settings=QUICK, last=3).results[0].days
    assert days["var"].to_numpy() == approx(0, abs=1e-9)


@every_method
def test_a_price_that_moved_once_gives_a_figure_of_that_order(method):
    prices = pd.DataFrame({"PEG": np.where(np.arange(330) < 325, 100.0, 90.0)}, index=PRICES.index)
    result = figures(method, {"PEG": 1}, prices)
    assert abs(result.var) < 50 and result.var <= result.es < 90


@every_method
@pytest.mark.parametrize("window", [2, 30])
def test_a_short_history_gives_a_figure_or_a_reason(method, window):
    if method == "extreme-value":
        with pytest.raises(InputError, match="at least 100 scenarios"):
            figures(method, window=window)
    else:
        assert np.isfinite(figures(method, window=window).es)


@every_method
def test_a_given_covariance_serves_the_methods_that_need_no_more(method):
    given = GivenMarket.from_volatilities({"A": 20.0, "B": 50.0}, [0.01, 0.02], 0.3)
    if method in FROM_COVARIANCE:
        assert 2.2 < figures(method, {"A": 5}, given).var < 2.7
    else:
        with pytest.raises(InputError, match="needs past prices"):
            figures(method, {"A": 5}, given)
