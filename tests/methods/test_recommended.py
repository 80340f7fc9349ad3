import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import signal, stats

from riskcore import Position, Settings, components, run_backtest, value_at_risk
from riskcore.engine import tail_pruning
from riskcore.engine.tail_model import tail_adjustments
from riskcore.review.workspace import Workspace
from tests.markets import simulated_prices

LONG = [Position("A", value=1_000)]
STUDENT = stats.t(6, scale=(4 / 6) ** 0.5)


def prices_of(changes):
    """Prices named A, B, … that end at 100."""
    levels = np.insert(np.reshape(changes, (len(changes), -1)).cumsum(axis=0), 0, 0, axis=0)
    dates = pd.bdate_range("1990-01-01", periods=len(levels))
    return pd.DataFrame(100 * np.exp(levels - levels[-1]), dates, list("ABCD"[: levels.shape[1]]))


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


def spells(*pairs):
    return np.concatenate([np.full(days, volatility) for days, volatility in pairs])


def held(*values):
    return [Position(name, value=value) for name, value in zip("ABCD", values, strict=False)]


def averaged(measure, volatilities, positions, runs=12, **settings):
    generator = np.random.default_rng(8)
    tables = (prices_of(volatilities * generator.normal(size=volatilities.shape)) for _run in range(runs))
    return np.mean(
        [measure(value_at_risk(one, positions, "recommended", **settings)) for one in tables], axis=0
    )


def shares(result):
    return components(result).frame["var_share"].sort_index().to_numpy()


def test_the_split_follows_todays_volatilities():
    past = np.c_[spells((400, 0.03), (100, 0.01)), spells((400, 0.005), (100, 0.02)), spells((500, 0.01))]
    assert averaged(shares, past, held(1e3, -1e3, 1e3)) == approx(np.array([1, 4, 1]) / 6, abs=0.08)


def test_each_factor_moves_at_its_own_volatility_so_an_option_on_a_calm_one_adds_little():
    past = np.c_[spells((300, 0.04), (200, 0.006)), spells((420, 0.008), (80, 0.025))]
    call = Position("A", -300, type="option", right="call", strike=107, days=15, volatility=0.12, rate=0)
    book = [call, Position("B", value=10_000)]

    def deviations(result):
        return result["recommended"].simulation.changes(np.arange(500)).std(axis=0)

    assert averaged(deviations, past, book) == approx([0.006, 0.025], rel=0.2)
    assert averaged(lambda result: result.var, past, book) == approx(10_000 * 0.025 * 2.326, rel=0.2)


def test_a_monthly_price_and_a_halted_one_keep_their_risk():
    monthly, halted = np.where(np.arange(500) % 21 == 0, 0.04, 0), spells((380, 0.01), (120, 0))
    past = np.c_[monthly, halted, spells((500, 0.01))]

    def deviations(result):
        return result["recommended"].simulation.changes(np.arange(500)).std(axis=0)

    assert averaged(deviations, past, held(1, 1, 1)) == approx(np.sqrt(np.square(past).mean(axis=0)), rel=0.3)


def test_a_perfect_hedge_through_a_cross_rate_stays_riskless():
    first, second = np.random.default_rng(9).normal(0, 0.01, (2, 500)) * [
        spells((400, 1), (100, 4)),
        np.ones(500),
    ]
    result = recommended(np.c_[first, second, first + second], held(1e6, 1e6, -1e6), revaluation="linear")
    assert result.var == approx(0, abs=1e-4)


@pytest.mark.parametrize("settings", [{}, {"horizon": 7, "include_mean": True}, {"confidence": 0.999}])
def test_a_backtest_repeats_each_days_figure(settings):
    changes = np.random.default_rng(10).standard_t(4, (330, 3)) * 0.01
    changes[:, 1] = signal.lfilter([1], [1, -0.5], changes[:, 1])
    changes[90:310, 2] = 0
    prices, settings = prices_of(changes), settings | {"window": 210, "strikes": "fixed"}
    book = [
        *held(500, 900, 700),
        Position("A", -9, type="option", right="put", strike=99, days=30, volatility=0.3),
    ]
    days = run_backtest(prices, book, "recommended", **settings).results[0].days
    for date in days.index[[0, len(days) // 2, -1]]:
        known = prices.iloc[: prices.index.get_loc(date) - settings.get("horizon", 1) + 1]
        then = value_at_risk(known, book, "recommended", **settings)
        assert (days["var"][date], days["es"][date]) == approx((then.var, then.es))


@pytest.mark.parametrize(
    ("weights", "feedback", "ratio"),
    [([1], [1, -0.4], 2.111), ([1, 1, 1], [1], 2.733), ([1, -0.9], [1], 0.105), ([1, 0, -0.8], [1], 0.220)],
)
def test_autocorrelation_scales_ten_days_by_its_variance_ratio(weights, feedback, ratio):
    """The ratios are 1 + 2·Σ (1 − k/10)·ρₖ for each process."""
    series = signal.lfilter(weights, feedback, np.random.default_rng(11).normal(0, 0.003, (25, 500)))
    runs = [recommended(row, horizon=10, revaluation="linear") for row in series]
    truth = 1_000 * 2.326 * series.std() * (10 * ratio) ** 0.5
    assert np.mean([one.var for one in runs]) == approx(truth, rel=0.13)
    assert all("autocorrelated" in str(one.notes[0]) for one in runs)


def test_without_autocorrelation_the_ratio_is_nearly_always_one():
    changes = clustered(20_000, seed=12)[0].reshape(40, 500)
    ratios = np.array([recommended(row, horizon=10).working["variance_ratio"] for row in changes])
    assert (ratios == 1).mean() >= 0.9


def test_a_smoothed_fund_takes_its_share_of_ten_days():
    generator, found = np.random.default_rng(13), []
    for _run in range(12):
        fund, share = generator.normal(0, 0.01, (2, 500))
        changes = np.c_[signal.lfilter([0.75**0.5], [1, -0.5], fund), share]
        found.append(shares(value_at_risk(prices_of(changes), held(1, 1), "recommended", horizon=10))[0])
    assert np.mean(found) == approx(2.6 / 3.6, abs=0.07)


def test_a_short_history_warns_of_the_autocorrelation_that_it_ignores():
    changes = signal.lfilter([1], [1, -0.6], np.random.default_rng(14).normal(0, 0.01, 150))
    assert any(
        one.is_warning and "autocorrelated" in str(one) for one in recommended(changes, horizon=5).notes
    )


@pytest.mark.parametrize("confidence", [0.99, 0.999, 0.9999])
def test_the_tail_goes_on_beyond_the_data(confidence):
    law = stats.t(4, scale=10)
    runs = [
        recommended(row / 1_000, confidence=confidence, revaluation="linear")
        for row in law.rvs((60, 500), random_state=15)
    ]
    var = law.ppf(confidence)
    assert np.median([one.var for one in runs]) == approx(var, rel=0.1)
    assert np.median([one.es for one in runs]) == approx(law.expect(lb=var, conditional=True), rel=0.12)
    assert all(one.es > 1.15 * one.var for one in runs)


def test_only_a_stored_run_keeps_the_first_releases_formula():
    first = Settings(model_version=1, confidence=0.999)
    result = value_at_risk(simulated_prices(400, 2), None, "recommended", settings=first)
    assert result.es == result.var
    assert Workspace(settings=first).settings == Settings(confidence=0.999)
