"""Thousands of payment dates condensed to a few hundred that have the same present value at any yields.

Between two knots a discount factor is a smooth function of its date. Over half a year, the polynomial through
POINTS Chebyshev points reproduces it to 10⁻¹¹ while ln D changes by less than 2 there. So each payment can be
shared among those points by the polynomial's weights, and only they are discounted.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import chebyshev

from riskcore.arrays import Floats, quotient

if TYPE_CHECKING:
    from scipy.sparse import csr_array

POINTS = 12
MAX_SPAN_DAYS = 183
# With fewer dates there is too little to save.
MIN_DATES = 1_000


def shares_among(places: Floats, count: int) -> tuple[Floats, Floats]:
    """So many Chebyshev points from 0 to 1, and the weights (K, count) that interpolate from them to `places` (K)."""
    points = chebyshev.chebpts2(count)
    at_points, at_places = (chebyshev.chebvander(one, count - 1) for one in (points, 2 * places - 1))
    return (points + 1) / 2, at_places @ np.linalg.inv(at_points)


def condensed(days: Floats, knots: Floats) -> "tuple[Floats, csr_array] | None":
    """For ascending `days` (K): fewer days (Q), and the shares (K, Q) of each payment. None if it saves too little."""
    if len(days) < MIN_DATES:
        return None
    after = np.searchsorted(knots, days)
    part = (days - np.append(0, knots)[after]) // MAX_SPAN_DAYS
    starts = np.flatnonzero(np.r_[True, (np.diff(after) != 0) | (np.diff(part) != 0)])
    if 2 * POINTS * len(starts) > len(days):
        return None
    from scipy.sparse import csr_array

    ends = np.append(starts[1:], len(days))
    piece = np.repeat(np.arange(len(starts)), ends - starts)
    first, last = days[starts], days[ends - 1]
    places, shares = shares_among(quotient(days - first[piece], (last - first)[piece], 0.0), POINTS)
    points = np.minimum(first[:, None] + np.outer(last - first, places), last[:, None])
    columns = (POINTS * piece[:, None] + np.arange(POINTS)).ravel()
    rows = POINTS * np.arange(len(days) + 1)
    return points.ravel(), csr_array((shares.ravel(), columns, rows), shape=(len(days), points.size))
