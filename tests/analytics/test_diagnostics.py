import numpy as np
import pandas as pd
import pytest
from arch.unitroot import VarianceRatio
from pytest import approx
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

from benchmarks.false_alarms import simulate
from riskcore import InputError, MarketData, Portfolio, Settings
from riskcore.analytics.diagnostics import Diagnostics, diagnose_portfolio, diagnose_series
from riskcore.present.diagnostics.sentences import conclusion, findings
from tests.markets import simulated_prices

NORMAL = np.random.default_rng(1).standard_normal(2000)
CLUSTERED = simulate(300, 1000, np.random.default_rng(0))[0]


def diagnose(values, **settings):
    return Diagnostics(pd.Series(values), Settings(**settings))


@pytest.mark.parametrize("values", [NORMAL[:60], 1e7 * CLUSTERED[0] + 1e6, 1e-5 * np.exp(NORMAL)])
def test_the_statistics_agree_with_scipy_and_statsmodels(values):
    found = diagnose(values)
    assert (found.skewness, found.excess_kurtosis) == approx((stats.skew(values), stats.kurtosis(values)))
    test = found.tests["jarque_bera"]
    assert (test.statistic, test.p_value) == approx(tuple(stats.jarque_bera(values)))
    for column, name, series in (
        ("changes", "ljung_box", values),
        ("squares", "ljung_box_squares", values**2),
    ):
        own, test = found.autocorrelations[column], found.tests[name]
        assert own.to_numpy() == approx(acf(series, nlags=len(own))[1:])
        assert [test.statistic, test.p_value] == approx(acorr_ljungbox(series, [10]).iloc[0].tolist())
    assert found.band == approx(1.96 / len(values) ** 0.5)
    assert found.quantiles["observed"].to_numpy() == approx(np.sort(stats.zscore(values)))
    assert stats.norm.cdf(found.quantiles["normal"].iloc[0]) == approx(0.5 / len(values))


def test_the_variance_ratio_agrees_with_arch():
    values = signal.lfilter([1], [1, -0.2], CLUSTERED[1:9].ravel())
    found, peer = diagnose(values, horizon=5).variance_ratio, VarianceRatio(values.cumsum(), 5)
    # The two differ in how they treat the first and last few changes.
    assert (found.ratio, found.test.statistic**0.5) == approx((peer.vr, peer.stat), rel=0.01)


def test_clusters_of_volatility_are_not_taken_for_autocorrelation():
    rejected = pd.DataFrame(
        {name: test.rejected for name, test in diagnose(one).tests.items()} for one in CLUSTERED
    ).mean()
    assert rejected["ljung_box"] > 0.15
    assert 0.015 < rejected["robust_autocorrelation"] < 0.085
    assert 0.015 < rejected["variance_ratio"] < 0.085


@pytest.mark.parametrize(
    ("values", "answers", "words"),
    [
        (NORMAL, ["holds", "holds", "holds"], "look normal"),
        (NORMAL[100:129], ["unknown"] * 3, "too few data"),
        (NORMAL**3, ["fails", "holds", "holds"], "not normal"),
        (CLUSTERED[0], ["fails", "fails", "holds"], "clusters"),
        (signal.lfilter([1], [1, -0.15], NORMAL), ["holds", "holds", "fails"], "understates"),
        (signal.lfilter([1], [1, 0.15], NORMAL), ["holds", "holds", "fails"], "overstates"),
        (np.tile([1.0, -1.0], 100), ["fails", "unknown", "fails"], "not normal"),
    ],
)
def test_the_conclusions(values, answers, words):
    assert [finding.answer for finding in findings(diagnose(values))] == answers
    assert words in str(conclusion(diagnose(values)))


def test_tails_and_scaled_kurtosis_by_hand():
    values = CLUSTERED[0]
    found, scores = diagnose(values), np.sort(stats.zscore(values))
    assert found.tail_ratios == approx(np.array([-scores[9], scores[-10]]) / stats.norm.ppf(0.99))
    scaled = [
        values[day] / np.average(values[:day] ** 2, weights=0.94 ** np.arange(day)[::-1]) ** 0.5
        for day in range(30, 1000)
    ]
    assert found.scaled_kurtosis == approx(stats.kurtosis(scaled))


def test_the_portfolio_and_a_series_use_the_window_up_to_the_valuation_date():
    prices = simulated_prices()
    market = MarketData.from_frame(prices.assign(rate=prices["A2"] / 10), {"rate": "rate"}, "percent")
    settings, used = Settings(window=100, as_of=prices.index[250]), prices.iloc[150:251]
    pnl = diagnose_portfolio(market, Portfolio.from_quantities({"A0": 10, "A1": -5}), settings).values
    assert pnl == approx((used.pct_change().dropna() @ (used.iloc[-1] * [10, -5, 0])).to_numpy())
    assert diagnose_series(market, "A2", settings).values == approx(np.diff(np.log(used["A2"])))
    assert diagnose_series(market, "rate", settings).values == approx(np.diff(used["A2"]) / 1000)
    with pytest.raises(InputError, match="no series named"):
        diagnose_series(market, "A9", settings)


@pytest.mark.parametrize(
    ("values", "words"), [(np.zeros(99), "same throughout"), (NORMAL[:19], "at least 20")]
)
def test_what_cannot_be_checked_is_refused(values, words):
    with pytest.raises(InputError, match=words):
        diagnose(values)
