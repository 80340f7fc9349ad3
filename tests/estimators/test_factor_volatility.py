import numpy as np
import pytest
from pytest import approx

from riskcore.estimators.autocorrelation import factor_correlations, first_order_ratio, variance_ratio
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


def test_a_part_of_a_history_has_the_volatilities_that_it_would_have_alone():
    changes = np.random.default_rng(2).standard_t(4, (420, 3))
    whole = FactorVolatilities.of(changes, 200)
    for first, stop in ((0, 200), (0, 420), (35, 300), (220, 420)):
        part, alone = whole.between(first, stop), FactorVolatilities.of(changes[first:stop], 200)
        assert part.early == alone.early
        assert part.past == approx(alone.past) and part.standardised == approx(alone.standardised)


@pytest.mark.parametrize("window", [2, 30, 47, 130])
def test_factor_correlations_equal_a_plain_loop_even_in_a_calm_after_a_storm(window):
    noise = np.random.default_rng(3).normal(size=(131, 3))
    changes = (noise[1:] + noise[:-1] * [0, 0.9, -0.9]) * np.where(np.arange(130) < 40, 0.2, 1e-7)[:, None]
    expected = []
    for start in range(131 - window):
        own = changes[start : start + window]
        products = own[1:] * own[:-1]
        covariance = products.mean(axis=0) - own.mean(axis=0) ** 2
        statistic = covariance * window / np.sqrt((products**2).sum(axis=0))
        weight = np.maximum(1 - (3 / statistic) ** 4, 0)
        expected.append(np.clip(weight * covariance / own.var(axis=0), -0.95, 0.95))
    assert factor_correlations(changes, window) == approx(np.array(expected), abs=1e-9)
