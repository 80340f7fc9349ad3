import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from riskcore import Position, run_backtest, value_at_risk
from riskcore.engine import tail_pruning
from riskcore.methods.recommended import tail_adjustments
from tests.markets import simulated_prices

LONG = [Position("A", value=1_000)]
STUDENT = stats.t(6, scale=(4 / 6) ** 0.5)


def prices_of(changes):
    levels = 100 * np.exp(np.concatenate([[0], np.cumsum(changes)]))
    return pd.DataFrame({"A": levels}, index=pd.bdate_range("1990-01-01", periods=len(levels)))


def clustered(count, seed):
    """GJR-GARCH changes, and the volatility of each."""
    changes, volatilities, variance = [], [], 1e-4
    for shock in STUDENT.rvs(count, random_state=seed):
        volatilities.append(variance**0.5)
        changes.append(shock * variance**0.5)
        variance = 2e-6 + (0.03 + 0.1 * (shock < 0)) * changes[-1] ** 2 + 0.9 * variance
    return np.array(changes), np.array(volatilities)


def recommended(changes, positions=LONG, **settings):
    return value_at_risk(prices_of(changes), positions, "recommended", **settings)["recommended"]


def test_it_follows_the_true_var_more_closely_than_the_other_methods():
    changes, volatilities = clustered(4_500, seed=1)
    truth = -1_000 * np.expm1(STUDENT.ppf(0.01) * volatilities[500:])
    runs = run_backtest(prices_of(changes), LONG, ["recommended", "filtered-ewma", "historical"]).results
    ours, *others = (np.log(run.days["var"].to_numpy() / truth) for run in runs)
    assert abs(ours.mean()) < 0.06
    assert ours.std() < 0.15
    assert all(ours.std() < 0.85 * other.std() for other in others)
    assert runs[0].coverage_tests["conditional_coverage"].p_value > 0.05


@pytest.mark.parametrize("horizon", [1, 10])
def test_independent_normal_changes_give_the_normal_var(horizon):
    changes = np.random.default_rng(0).normal(0, 0.01, (20, 1_000))
    runs = [recommended(row, window=1_000, horizon=horizon, revaluation="linear") for row in changes]
    truth = 10 * stats.norm.ppf(0.99) * horizon**0.5
    assert np.mean([one.var for one in runs]) == approx(truth, rel=0.05)
    assert np.std([one.var for one in runs]) < 0.07 * truth


def test_a_storm_raises_it_and_is_expected_to_fade():
    calm = np.random.default_rng(0).normal(0, 0.01, 500)
    stormy = calm * np.where(np.arange(500) < 480, 1, 4)
    assert recommended(stormy).var > 2 * recommended(calm).var
    one, sixty = (recommended(stormy, horizon=horizon, revaluation="linear").var for horizon in (1, 60))
    assert 0.5 < sixty / one / 60**0.5 < 0.95


def test_a_trend_counts_only_when_asked_for():
    changes = clustered(500, seed=2)[0]
    changes -= changes.mean()
    plain = recommended(changes, horizon=10, revaluation="linear").var
    assert recommended(changes + 0.002, horizon=10, revaluation="linear").var == approx(plain)
    assert recommended(changes + 0.002, horizon=10, revaluation="linear", include_mean=True).var == approx(
        plain - 20
    )


@pytest.mark.parametrize("late_volatility", [0.3, 3])
def test_a_delta_hedged_option_follows_its_underlying(late_volatility):
    changes = np.random.default_rng(3).normal(0, 0.005, 500) * np.where(
        np.arange(500) < 400, 1, late_volatility
    )
    prices = prices_of(changes)
    spot = prices["A"].iloc[-1]
    option = Position("A", -100, type="option", right="call", strike=spot, days=90, volatility=0.3, rate=0.02)
    delta = value_at_risk(prices, [option], "delta-normal").inputs.exposures[0] / spot
    result = value_at_risk(prices, [option, Position("A", -delta)], "recommended")
    assert result.inputs.exposures[0] == approx(0, abs=1e-8)
    # The loss grows with the square of the move, so the VaR is the loss at the two-sided quantile.
    truth = -result.inputs.pnl(
        np.array([[1.0], [-1.0]]) * stats.norm.ppf(0.995) * 0.005 * late_volatility
    ).mean()
    # The filter expects some return to the earlier volatility, and the loss squares that difference.
    assert 0.8 < (result.var / truth) ** 0.5 < 1.6


def test_a_bought_option_cannot_lose_more_than_it_cost():
    changes = clustered(500, seed=4)[0]
    spot = prices_of(changes)["A"].iloc[-1]
    option = [
        Position("A", 1, type="option", right="call", strike=spot * 1.03, days=3, volatility=0.2, rate=0)
    ]
    result = value_at_risk(prices_of(changes), option, "recommended", confidence=0.998, horizon=10)
    assert 0.9 * result.value < result.var <= result.es <= result.value * (1 + 1e-9)


@pytest.mark.parametrize("method", ["recommended", "filtered-ewma", "filtered-garch"])
def test_the_end_of_a_peg_is_not_multiplied_by_the_storm_that_follows(method):
    changes = np.random.default_rng(5).normal(0, 1, 500) * np.where(np.arange(500) < 490, 1e-5, 0.02)
    changes[490] = -0.15
    result = value_at_risk(prices_of(changes), LONG, method, revaluation="linear")[method]
    assert -result.simulation.pnl.min() < max(150, 10 * result.working["volatility_today"]) * 1.01


def test_a_price_that_seldom_moves_keeps_its_own_tail():
    generator = np.random.default_rng(6)
    stale = recommended(generator.normal(0, 0.01, 500) * (generator.random(500) < 0.15))
    assert stale.working["tail_adjustments"] == approx(1, abs=0.04)


def test_steadying_leaves_a_student_tail_alone_and_tames_a_noisy_one():
    even = stats.t.ppf((np.arange(500) + 0.5) / 500, 7)
    assert tail_adjustments(np.where(even < 0, 2 * even, even)[None], np.ones(1)) == approx(1)
    samples = stats.t.rvs(5, size=(400, 500), random_state=0)
    raw, steadied = (
        np.sort(rows)[:, 4] for rows in (samples, samples * tail_adjustments(samples, np.ones(400)))
    )
    assert steadied.std() < 0.8 * raw.std()
    assert steadied.mean() == approx(stats.t.ppf(0.01, 5), rel=0.03)


def test_a_short_history_falls_back_with_a_note():
    changes = clustered(60, seed=7)[0]
    result = recommended(changes, revaluation="linear", covariance="equal", degrees_of_freedom=30)
    weights = 0.96 ** np.arange(60)[::-1]
    volatility = 1_000 * np.sqrt(np.average(changes**2, weights=weights))
    assert result.var == approx(volatility * stats.t.ppf(0.99, 5) * 0.6**0.5, rel=0.005)
    assert "60 changes are too few" in str(result.notes[0])
    assert result.interval[1] > 1.3 * result.var
    backtest = run_backtest(prices_of(changes), LONG, "recommended", window=55)
    assert any("55 changes are too few" in str(entry) for entry in backtest.notes)


def test_its_interval_holds_the_true_var():
    held = []
    for seed in range(60):
        changes, volatilities = clustered(501, seed)
        low, high = recommended(changes[:-1], revaluation="linear").interval
        held.append(low < 1_000 * STUDENT.ppf(0.99) * volatilities[-1] < high)
        assert high < 4 * low
    assert np.mean(held) > 0.9


@pytest.mark.parametrize("short", [0, -100])
@pytest.mark.parametrize("horizon", [1, 20])
def test_screening_changes_nothing(monkeypatch, short, horizon):
    prices = simulated_prices(500, 16) ** 3
    positions = [Position(name, value=short if number % 2 else 100) for number, name in enumerate(prices)]
    positions.append(Position("A0", value=short, fx="1/A1"))

    def backtest():
        run = run_backtest(prices, positions, "recommended", window=220, horizon=horizon, confidence=0.95)
        return run.results[0].days[["var", "es"]].to_numpy()

    screened = backtest()
    monkeypatch.setattr(tail_pruning, "MIN_FACTORS", 99)
    assert screened == approx(backtest(), rel=1e-10)
