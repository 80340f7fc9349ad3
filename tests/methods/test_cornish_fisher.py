import numpy as np
from pytest import approx
from scipy import integrate, stats

from riskcore import run_backtest
from riskcore.methods.cornish_fisher import expansion, is_valid
from tests.methods.one_asset import CHANGES, LONG, figures, with_changes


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
