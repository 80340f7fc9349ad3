"""The far ends of a sample of rescaled moves: steadied within the data, and continued beyond it.

Beyond the worst scenario, the loss that is exceeded p times as often is that of the same scenario enlarged by

    stretch(p) = 1 + b·(p^−ξ − 1) / ξ

This is a generalised Pareto tail, fitted to the largest tenth of the sizes. Enlarging the scenario, and not its
loss, lets an option keep its curvature and its bounds. The steadying and the stretching are our own.

References
----------
McNeil and Frey (2000), Estimation of tail-related risk measures for heteroscedastic financial time series: an
    extreme value approach, Journal of Empirical Finance 7(3-4).
"""

from functools import lru_cache

import numpy as np

from riskcore.arrays import Floats, quotient
from riskcore.estimators.ewma import in_units
from riskcore.estimators.pareto import ParetoTail

# The share of the dates, at each end, that is drawn towards a Student's t with these degrees of freedom.
TAIL_SHARE = 0.1
TAIL_DEGREES = 7
# The t counts as much as this many dates of history.
PRIOR_DATES = 500
# The i-th most extreme move is changed by at most this share ÷ √i, about its own sampling error.
MAX_ADJUSTMENT = 0.3
# A fitted ξ is noisy, so it is averaged with that of shares and currencies, which counts as this many excesses.
PRIOR_SHAPE, PRIOR_EXCESSES = 0.2, 200
SHAPE_LIMITS = (0.02, 0.4)
# The mean over a tail, as a weighted sum at two shares of it (Gauss-Laguerre in −ln p).
_NODES, MEAN_WEIGHTS = np.polynomial.laguerre.laggauss(2)
MEAN_SHARES = np.exp(-_NODES)


def student_weight(moves: Floats, sizes: Floats) -> Floats:
    """From 0 to 1, how far a t can describe the P&L: not a delta-hedged option's, nor a price that seldom moves."""
    relative = in_units(moves, sizes.mean(axis=1))
    changing = (np.abs(np.diff(relative, axis=1)) > 1e-9).mean(axis=1)
    return np.abs(relative).mean(axis=1) * changing**2


def tail_adjustments(moves: Floats, weight: Floats) -> Floats:
    """Factors near 1 that draw the extreme moves (D, W) part of the way to a Student's t of the same width.

    The 5th worst of 500 is a noisy figure. Each end keeps its own width, and so its skew.
    """
    days, count = moves.shape
    expected = _expected_extremes(count)
    order = np.argsort(moves, axis=1)
    ends = np.concatenate([order[:, : len(expected)], order[:, : -len(expected) - 1 : -1]], axis=1)
    rows = np.arange(days)[:, None]
    extremes = moves[rows, ends].reshape(days, 2, -1) * np.array([[-1], [1]])
    targets = extremes.mean(axis=2, keepdims=True) / expected.mean() * expected
    gaps = np.divide(targets - extremes, extremes, out=np.zeros(extremes.shape), where=extremes > 0)
    limits = MAX_ADJUSTMENT / np.sqrt(np.arange(1, len(expected) + 1))
    pulls = np.clip(gaps * PRIOR_DATES / (PRIOR_DATES + count), -limits, limits).reshape(days, -1)
    adjustments = np.ones(moves.shape)
    adjustments[rows, ends] += weight[:, None] * pulls
    return adjustments


@lru_cache(maxsize=8)
def _expected_extremes(count: int) -> Floats:
    """The largest, second largest, … of `count` evenly spread values of Student's t."""
    from scipy.special import stdtrit

    return -stdtrit(TAIL_DEGREES, (np.arange(int(count * TAIL_SHARE)) + 0.5) / count)


def fit_stretch(sizes: Floats) -> ParetoTail:
    """The tail beyond the largest of each row of `sizes` (D, W), in multiples of that largest: ξ and b, (D, 1)."""
    count = int(sizes.shape[1] * TAIL_SHARE)
    largest = -np.sort(np.partition(-sizes, count, axis=1)[:, : count + 1], axis=1)
    fitted = ParetoTail.fit(largest)
    shape = (count * np.maximum(fitted.shape, -1) + PRIOR_EXCESSES * PRIOR_SHAPE) / (count + PRIOR_EXCESSES)
    shape = np.clip(shape, *SHAPE_LIMITS)
    tail = ParetoTail(fitted.threshold, fitted.scale / (1 - fitted.shape) * (1 - shape), shape)
    scale = quotient(tail.scale * count**shape, tail.loss(1 / count), 0.0)
    return ParetoTail(np.ones(1), scale[:, None], shape[:, None])
