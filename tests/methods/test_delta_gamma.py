import numpy as np
import pytest
from pytest import approx
from scipy.stats import ncx2

from riskcore.backtest.run import prepare_rolling
from riskcore.engine.method import day_by_day
from riskcore.instruments.position import Position
from riskcore.methods import delta_gamma, delta_normal
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings
from tests.instruments.books import BOOK, as_market, market_frame

MARKET = as_market(market_frame())


@pytest.mark.parametrize("confidence", [0.95, 0.99, 0.999])
@pytest.mark.parametrize("slope", [1e-6, 0.5, 2, 10])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_factor_agrees_with_the_noncentral_chi_square(confidence, slope, sign):
    def quantile(level):
        return sign * (ncx2.ppf(level if sign > 0 else 1 - level, 1, slope**2) - slope**2) / 2

    loss = delta_gamma.Quadratic(np.array(0.0), np.array([slope]), np.array([float(sign)]))
    tail = confidence + (1 - confidence) * (np.arange(400) + 0.5) / 400
    expected = (quantile(confidence), quantile(tail).mean())
    assert loss.measures(Settings(confidence=confidence)) == approx(expected, rel=0.03, abs=0.002)


def test_a_book_agrees_with_simulating_its_quadratic_and_is_near_full_revaluation():
    inputs = prepare(MARKET, BOOK, Settings(horizon=5, include_mean=True))
    result, (columns, gamma) = delta_gamma.forecast(inputs), delta_gamma.gamma_matrix(inputs.holdings)
    changes = np.random.default_rng(0).multivariate_normal(5 * inputs.means, 5 * inputs.covariance, 200_000)
    pnl = changes @ inputs.exposures + (changes[:, columns] @ gamma * changes[:, columns]).sum(axis=1) / 2
    worst = -np.sort(pnl)[:2000]
    assert (result.var, result.es, result.volatility) == approx(
        (worst[-1], worst.mean(), pnl.std()), rel=0.015
    )
    assert result.mean == approx(pnl.mean(), abs=0.01 * pnl.std())
    full = inputs.pnl(changes[:5000])
    assert np.std(full - pnl[:5000]) < np.std(full - changes[:5000] @ inputs.exposures) / 3


def test_gamma_is_the_second_difference_of_the_value():
    holdings = prepare(MARKET, BOOK, Settings(price_changes="absolute")).holdings
    columns, gamma = delta_gamma.gamma_matrix(holdings)
    move = np.random.default_rng(1).normal(size=len(holdings.levels)) * holdings.levels * 1e-3
    move[holdings.valuation.factors.column["VOL"]] = 0
    assert holdings.pnl(np.array([move, -move])).sum() == approx(
        move[columns] @ gamma @ move[columns], rel=1e-3
    )


@pytest.mark.parametrize("quantity", [100, 0])
@pytest.mark.parametrize("changes", [{}, {"normal_factor": 1.65, "horizon": 10, "include_mean": True}])
def test_without_curvature_it_is_delta_normal(quantity, changes):
    inputs = prepare(MARKET, [Position("SHARE", quantity, fx="USD")], Settings(**changes))
    ours, linear = delta_gamma.forecast(inputs), delta_normal.forecast(inputs)
    assert (ours.var, ours.es) == approx((linear.var, linear.es), rel=1e-9)


@pytest.mark.parametrize("covariance", ["ewma", "equal", "ewma-centered"])
def test_rolling_equals_the_plain_loop(covariance):
    settings = Settings(window=100, covariance=covariance, include_mean=True, horizon=2)
    rolling = prepare_rolling(MARKET, Portfolio(BOOK), settings, last=3)
    fast, slow = delta_gamma.roll(rolling), day_by_day(delta_gamma.forecast, rolling)
    assert [*fast.var, *fast.es] == approx([*slow.var, *slow.es], rel=1e-7)
