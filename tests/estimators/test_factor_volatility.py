import numpy as np
from pytest import approx

from riskcore.estimators.autocorrelation import first_order_ratio, variance_ratio
from riskcore.estimators.factor_volatility import FactorVolatilities


def test_it_equals_a_plain_loop():
    generator = np.random.default_rng(0)
    changes = generator.standard_t(3, (300, 2)) * (generator.random((300, 2)) < [1, 0.2])
    weights = sum(decay ** np.arange(100) / sum(decay ** np.arange(100)) for decay in (0.92, 0.985)) / 2
    volatilities, dates = FactorVolatilities.of(changes, 250), np.arange(40, 290)[None]
    for place, (date, found) in enumerate(
        zip(dates[0], volatilities.past[volatilities.rows(dates)[0]], strict=True)
    ):
        near = changes[date + 1 : date + 101] if place < 100 else changes[date - 100 : date][::-1]
        own = np.abs(changes[date])
        typical = (weights @ np.abs(near) + 0.02 * own) / (weights @ (near != 0) + 0.02)
        assert found == approx(np.maximum(typical, own / 12))
    latest = changes[190:290][::-1]
    assert volatilities.today(dates)[0][0] == approx(weights @ np.abs(latest) / (weights @ (latest != 0)))


def test_the_variance_ratio_is_archs_where_the_evidence_is_strong():
    from arch.unitroot import VarianceRatio

    moves = np.convolve(np.random.default_rng(1).normal(size=3_000), np.ones(4), "valid")
    peer = VarianceRatio(np.append(0, moves.cumsum()), lags=10).vr
    assert variance_ratio(moves[None], moves[None], 10) == approx(peer, rel=1e-3)


def test_the_ratio_of_an_autoregression_is_its_sum():
    correlations = np.array([-0.6, 0.0, 0.3, 0.9])
    expected = 1 + 2 * sum((1 - lag / 12) * correlations**lag for lag in range(1, 12))
    assert first_order_ratio(correlations, 12) == approx(expected)
