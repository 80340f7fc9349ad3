import numpy as np
import pytest

from riskcore.analytics.equity.frontier import efficient_frontier
from riskcore.analytics.equity.markowitz import Markowitz
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings
from tests.markets import simulated_prices


def frontier_of(prices, positions=None, risk_free=0.0):
    return efficient_frontier(prepare(prices, positions, Settings()), risk_free)


@pytest.mark.parametrize("short_sales", [False, True])
def test_mixes_match_skfolio(short_sales):
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    prices = simulated_prices(assets=6, seed=3) * np.exp(0.001 * np.arange(300))[:, None]
    returns, frontier = prices.pct_change().iloc[1:], frontier_of(prices, risk_free=0.03)
    found = frontier.with_shorts if short_sales else frontier.long_only
    bounds = {"min_weights": None if short_sales else 0, "max_weights": None}
    for mix, options in [
        (found.min_variance, {}),
        (found.curve[20], {"min_return": found.curve[20].mean / 252}),
        (found.same_mean, {"min_return": frontier.today.mean / 252}),
        (
            found.tangency,
            {"objective_function": ObjectiveFunction.MAXIMIZE_RATIO, "risk_free_rate": 0.03 / 252},
        ),
    ]:
        weights = MeanRisk(**bounds, **options).fit(returns).weights_
        assert mix.weights == pytest.approx(weights, abs=2e-3)
        assert mix.volatility == pytest.approx((returns @ weights).std() * 252**0.5, rel=1e-3)
    assert (found.curve[20].weights.min() < 0) == short_sales


@pytest.mark.parametrize("seed", range(8))
def test_no_random_mix_beats_the_frontier(seed):
    generator = np.random.default_rng(seed)
    count = int(generator.integers(2, 15))
    loadings = generator.normal(0.02, 0.05, (count, count + 2))
    means, covariance = generator.normal(0.1, 0.05, count), loadings @ loadings.T
    long_only, free = (Markowitz(means, covariance, short_sales=allowed) for allowed in (False, True))
    for weights in generator.dirichlet(np.full(count, 0.4), 25):
        mix = long_only.mix(weights)
        best = long_only.with_mean(mix.mean)
        assert best.mean == pytest.approx(mix.mean, abs=1e-9)
        assert best.weights.min() >= 0
        assert free.with_mean(mix.mean).volatility - 1e-9 <= best.volatility <= mix.volatility + 1e-9
        assert mix.sharpe(0) <= long_only.tangency(0).sharpe(0) + 1e-9
    assert long_only.frontier()[-1].weights[means.argmax()] == pytest.approx(1)


def test_two_assets_in_closed_form():
    problem = Markowitz([0.1, 0.2], [[0.04, 0.012], [0.012, 0.09]], short_sales=True)
    assert problem.min_variance().weights[0] == pytest.approx((0.09 - 0.012) / (0.04 + 0.09 - 0.024))
    assert problem.tangency(0.15) is None
    hedge = Markowitz([0.1, 0.2], [[0.04, -0.06], [-0.06, 0.09]], short_sales=False).min_variance()
    assert hedge.weights == pytest.approx([0.6, 0.4])


def test_todays_portfolio_joins_repeated_assets_and_says_what_it_leaves_out():
    prices = simulated_prices().assign(flat=5.0)
    rows = [Position(name, value=value) for name, value in [("A0", 1), ("A1", 1), ("A0", 2), ("flat", 9)]]
    frontier = frontier_of(prices, rows)
    assert frontier.today.weights == pytest.approx([0.75, 0.25])
    assert frontier.today.mean == pytest.approx((prices.pct_change().mean() @ [0.75, 0.25, 0, 0]) * 252)
    assert any("Left out: flat" in str(entry) for entry in frontier.notes)


def test_awkward_portfolios():
    prices = simulated_prices()
    assert frontier_of(prices.assign(twin=prices["A0"] * 2)).with_shorts is None
    assert frontier_of(prices, {"A0": -1, "A1": -1}).today is None
    assert len(frontier_of(simulated_prices(days=31, assets=60)).assets) == 10
    with pytest.raises(InputError, match="at least two"):
        frontier_of(prices, {"A0": 1})
