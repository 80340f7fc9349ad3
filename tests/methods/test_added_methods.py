"""Each method beyond the classic three, against a closed form, a peer or a plain loop."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

from riskcore import GivenMarket, InputError, MarketData, Position, run_backtest, value_at_risk
from riskcore.estimators import garch
from riskcore.methods.cornish_fisher import expansion, is_valid
from riskcore.methods.extreme_value import ParetoTail
from tests.markets import simulated_prices

PRICES = simulated_prices(501, 1)
CHANGES = np.diff(np.log(PRICES["A0"].to_numpy()))
LONG = [Position("A0", value=1_000)]
GIVEN = GivenMarket.from_volatilities({"A": 20.0, "B": 50.0}, [0.01, 0.02], 0.3)


def figures(method, market=PRICES, positions=LONG, **settings):
    return value_at_risk(market, positions, method, **settings)[method]


def with_changes(changes):
    levels = np.exp(np.concatenate([[0], np.cumsum(changes)]))
    return pd.DataFrame({"A0": levels}, index=pd.bdate_range("2000-01-03", periods=len(levels)))


@pytest.mark.parametrize("horizon", [1, 10])
def test_filtered_ewma_against_a_loop(horizon):
    variances = [(np.sum(CHANGES[:30] ** 2) + np.mean(CHANGES**2)) / 31]
    for change in CHANGES:
        variances.append(0.97 * variances[-1] + 0.03 * change**2)
    losses = np.sort(-1_000 * np.expm1(CHANGES * np.sqrt(horizon * variances[-1] / np.array(variances[:-1]))))
    result = figures("filtered-ewma", decay=0.97, horizon=horizon)
    assert (result.var, result.es) == approx((losses[-5], losses[-5:].mean()))


def test_filtered_garch_rescales_by_the_parameters_it_reports():
    result = figures("filtered-garch", revaluation="linear", horizon=2)
    omega, alpha, gamma, beta = (result.working[name] for name in ("omega", "alpha", "gamma", "beta"))
    moves, variances = 1_000 * CHANGES, [result.working["past_volatilities"][0] ** 2]
    for move in moves:
        variances.append(omega + (alpha + gamma * (move < 0)) * move**2 + beta * variances[-1])
    ahead = variances[-1] + omega + (alpha + gamma / 2 + beta) * variances[-1]
    assert result.var == approx(-np.sort(moves * np.sqrt(ahead / np.array(variances[:-1])))[4])


def test_filtered_garch_falls_back_to_ewma_with_a_note(monkeypatch):
    short = figures("filtered-garch", window=99)
    assert short.var == figures("filtered-ewma", window=99).var
    assert "needs 100 changes" in str(short.notes[0])
    monkeypatch.setattr(garch, "MOST_STEPS", 1)
    failed = figures("filtered-garch")
    assert failed.var == figures("filtered-ewma").var
    assert "did not converge" in str(failed.notes[0])
    backtest = run_backtest(PRICES, LONG, "filtered-garch", window=495)
    assert any("did not converge" in str(entry) for entry in backtest.notes)


@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_age_weighted_agrees_with_numpy_and_skfolio(confidence):
    from skfolio.measures import cvar

    pnl, weights = 1_000 * np.expm1(CHANGES), 0.98 ** np.arange(500)[::-1]
    weights /= weights.sum()
    result = figures("age-weighted", age_decay=0.98, confidence=confidence)
    assert result.var == approx(-np.quantile(pnl, 1 - confidence, weights=weights, method="inverted_cdf"))
    assert result.es == approx(cvar(pnl, confidence, sample_weight=weights))
    order = np.argsort(pnl)
    interpolated = figures("age-weighted", age_decay=0.98, confidence=confidence, quantile="linear")
    assert interpolated.var == approx(-np.interp(1 - confidence, weights[order].cumsum(), pnl[order]))


def test_a_bootstrap_of_one_period_is_historical_simulation():
    bootstrap, historical = figures("bootstrap", scenarios=5_000), figures("historical")
    assert (bootstrap.var, bootstrap.es, *bootstrap.interval) == approx(
        (historical.var, historical.es, *historical.interval)
    )


def test_bootstrap_paths_against_every_possible_pair():
    pairs = 1_000 * np.expm1([first + second for first, second in product(CHANGES[-200:], repeat=2)])
    result = figures("bootstrap", window=200, horizon=2, confidence=0.95, scenarios=100_000)
    assert result.var == approx(-np.quantile(pairs, 0.05), rel=0.015)


def test_bootstrap_paths_compound_simple_returns():
    returns = pd.DataFrame({"A0": -0.1}, index=PRICES.index[:20])
    result = figures("bootstrap", MarketData.from_frame(returns, "return"), horizon=3, scenarios=500)
    assert result.var == approx(1_000 * (1 - 0.9**3))


def test_paths_that_would_not_fit_in_memory_are_refused():
    with pytest.raises(InputError, match="at most 800,000 scenarios"):
        figures("bootstrap", horizon=250, scenarios=5_000_000)


@pytest.mark.parametrize("degrees", [2.5, 5, 1_000])
def test_student_t_agrees_with_scipy(degrees):
    result = figures("student-t", GIVEN, {"A": 5}, degrees_of_freedom=degrees, horizon=4)
    law = stats.t(degrees, scale=2 * np.sqrt((degrees - 2) / degrees))
    assert law.std() == approx(result.volatility)
    assert (result.var, result.es) == approx((law.ppf(0.99), law.expect(lb=law.ppf(0.99), conditional=True)))


@pytest.mark.parametrize(("sampling", "tolerance"), [("stratified", 0.004), ("plain", 0.03)])
def test_student_monte_carlo_is_a_multivariate_t(sampling, tolerance):
    held, settings = {"A": 5, "B": -1}, {"revaluation": "linear", "degrees_of_freedom": 6}
    simulated = figures("monte-carlo-t", GIVEN, held, sampling=sampling, scenarios=100_000, **settings)
    formula = figures("student-t", GIVEN, held, **settings)
    assert (simulated.var, simulated.es) == approx((formula.var, formula.es), rel=tolerance)
    changes = simulated.simulation.changes(np.arange(100_000))
    # The squared Mahalanobis distance of a multivariate t follows an F distribution.
    distances = np.einsum("sf,fg,sg->s", changes, np.linalg.inv(GIVEN.covariance * 4 / 6), changes)
    assert stats.kstest(distances / 2, stats.f(2, 6).cdf).pvalue > 0.01


def test_cornish_fisher_against_the_textbook_formula():
    pnl, z = 1_000 * CHANGES, stats.norm.ppf(0.01)
    skewness, kurtosis = stats.skew(pnl), stats.kurtosis(pnl)

    def quantile(z):
        corrections = (z**2 - 1) * skewness / 6 + (z**3 - 3 * z) * kurtosis / 24
        return pnl.mean() + pnl.std(ddof=1) * (z + corrections - (2 * z**3 - 5 * z) * skewness**2 / 36)

    result = figures("cornish-fisher", covariance="equal", include_mean=True)
    assert result.var == approx(-quantile(z))
    assert result.es == approx(-integrate.quad(lambda x: quantile(x) * stats.norm.pdf(x), -12, z)[0] / 0.01)
    assert not result.notes


def test_cornish_fisher_comes_near_a_mildly_skewed_distribution():
    loss = stats.gamma(40, loc=-(40**0.5), scale=40**-0.5)
    var, _es = expansion(-loss.stats("s"), loss.stats("k"), 0.99)
    assert var == approx(loss.ppf(0.99), rel=0.002)


def test_cornish_fisher_warns_outside_its_range():
    assert list(is_valid(np.array([0, 0, 0, 1.5, 1]), np.array([0, 7.9, 8.1, 1, 4]))) == [1, 1, 0, 0, 1]
    crashed = with_changes(np.where(np.arange(500) == 100, -0.3, CHANGES))
    assert "outside the range" in str(figures("cornish-fisher", crashed).notes[0])
    backtest = run_backtest(crashed, LONG, "cornish-fisher", window=490)
    assert any("In 10 of 10 forecasts" in str(entry) for entry in backtest.notes)


@pytest.mark.parametrize("shape", [-0.3, 0, 0.3])
def test_a_pareto_tail_is_recovered(shape):
    law = stats.genpareto(shape, loc=3, scale=2)
    tail = ParetoTail.fit(np.append(law.isf((np.arange(20_000) + 0.5) / 20_000), 3))
    assert (tail.threshold, tail.scale, tail.shape) == approx((3, 2, shape), abs=0.005)
    var = law.isf(0.1)
    assert tail.measures(0.1) == approx((var, law.expect(lb=var, conditional=True)), rel=0.003)


def test_extreme_value_reaches_beyond_the_worst_loss_and_joins_historical_below_its_tail():
    assert figures("extreme-value", confidence=0.9999).var > figures("historical", confidence=0.9999).var
    for confidence in (0.8, 0.9 - 1e-7):
        ours, historical = (figures(name, confidence=confidence) for name in ("extreme-value", "historical"))
        assert (ours.var, ours.es) == approx((historical.var, historical.es))
    inside = figures("extreme-value", confidence=0.9)
    assert (inside.var, inside.es) == approx((ours.var, ours.es), rel=1e-4)


@pytest.mark.parametrize(
    ("method", "horizon"),
    [("historical", 1), ("historical", 10), ("age-weighted", 1), ("extreme-value", 1), ("bootstrap", 10)],
)
def test_an_interval_holds_the_true_var(method, horizon):
    truth, held, widths = 10 * stats.norm.ppf(0.99) * horizon**0.5, [], []
    for changes in np.random.default_rng(1).normal(0, 0.01, (100, 500)):
        low, high = figures(
            method, with_changes(changes), horizon=horizon, revaluation="linear", scenarios=2_000
        ).interval
        held.append(low < truth < high)
        widths.append((high - low) / truth)
    assert np.mean(held) >= 0.88
    assert np.mean(widths) < (0.4 if method != "age-weighted" and horizon == 1 else 0.8)


def test_the_historical_interval_lies_between_the_binomial_ranks():
    result = figures("historical", confidence=0.95)
    losses = -np.sort(result.simulation.pnl)
    fewest, most = (int(rank) for rank in stats.binom.ppf([0.025, 0.975], 500, 0.05))
    assert losses[most] <= result.interval[0] <= losses[most - 1]
    assert losses[fewest] <= result.interval[1] <= losses[fewest - 1]


def test_overlapping_scenarios_count_for_less():
    assert not figures("historical", confidence=0.95).notes
    assert "worth about 89 independent" in str(figures("historical", confidence=0.95, horizon=10).notes[0])
