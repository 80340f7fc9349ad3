"""How much autocorrelation changes the variance over a horizon, where there is evidence of any.

    VR(h) = Var(m₁ + … + mₕ) / (h·Var(m))

It is above 1 for a smoothed fund, and below 1 for a hedge between markets that close at different hours. Its
estimate is noisy, so it counts only by the weight max(0, 1 − (threshold / t)⁴), with t a test statistic for
autocorrelation. That weighting is our own.

References
----------
Lo and MacKinlay (1988), Stock market prices do not follow random walks: evidence from a simple specification
    test, Review of Financial Studies 1(1).
"""

import numpy as np

from riskcore.arrays import Floats, moving_sums, quotient

# Without autocorrelation, about one window in 28 passes this, and then mostly by little.
THRESHOLD = 2.1
SECOND_LAG_ALONE = 0.7
# Among many factors some look autocorrelated by chance, so one needs more evidence than a portfolio does.
FACTOR_THRESHOLD = 3.0
MAX_CORRELATION = 0.95
# A sum over more than this share of the window is seen too seldom to be measured.
MAX_SHARE_OF_WINDOW = 0.05


def evidence(statistic: Floats, threshold: float) -> Floats:
    """The weight, from 0 to 1, that a standard normal test statistic earns."""
    return 1 - np.square(np.square(threshold / np.maximum(np.abs(statistic), threshold)))


def variance_ratio(moves: Floats, standardised: Floats, horizon: int) -> Floats:
    """VR(h) of each window of `moves` (D, W), to the power of its evidence: (D).

    The evidence is read from the moves `standardised` by their volatility, so that one crisis cannot supply it.
    """
    count = moves.shape[1]
    if horizon == 1:
        return np.ones(len(moves))
    periods = min(horizon, max(int(count * MAX_SHARE_OF_WINDOW), 2))
    moves, standardised = (one - one.mean(axis=1, keepdims=True) for one in (moves, standardised))
    totals = np.pad(moves.cumsum(axis=1), ((0, 0), (1, 0)))
    over_periods = np.square(totals[:, periods:] - totals[:, :-periods]).mean(axis=1) / (1 - periods / count)
    ratio = quotient(over_periods, periods * moves.var(axis=1, ddof=1), 1.0)
    first, second = _lag_statistic(standardised, 1), _lag_statistic(standardised, 2)
    # A series that is dated a day late moves the whole effect to the second lag.
    statistic = np.maximum(np.abs(2 * first + second) / 5**0.5, SECOND_LAG_ALONE * np.abs(second))
    return ratio ** evidence(statistic, THRESHOLD)


def _lag_statistic(moves: Floats, lag: int) -> Floats:
    """The autocorrelation over its standard error, which here allows for changing volatility."""
    products = moves[:, lag:] * moves[:, :-lag]
    return quotient(products.sum(axis=1), np.sqrt(np.square(products).sum(axis=1)), 0.0)


def factor_correlations(changes: Floats, window: int) -> Floats:
    """Each factor's first-order autocorrelation × its evidence. Row i is of the window that starts at row i."""
    products = changes[1:] * changes[:-1]
    centres = np.square(moving_sums(changes, window) / window)
    covariances = moving_sums(products, window - 1) / (window - 1) - centres
    errors = np.sqrt(moving_sums(np.square(products), window - 1)) / window
    correlations = quotient(covariances, moving_sums(np.square(changes), window) / window - centres, 0.0)
    correlations *= evidence(quotient(covariances, errors, 0.0), FACTOR_THRESHOLD)
    return np.clip(correlations, -MAX_CORRELATION, MAX_CORRELATION)


def first_order_ratio(correlation: Floats, horizon: int) -> Floats:
    """VR(h) = 1 + 2·Σ (1 − k/h)·ρᵏ of a first-order autoregression."""
    gap = 1 - correlation
    # Powers are slow, and most correlations have no evidence and so are zero.
    powers = np.power(correlation, horizon, out=np.zeros(correlation.shape), where=correlation != 0)
    return 1 + 2 * correlation / gap * (1 - (1 - powers) / (horizon * gap))
