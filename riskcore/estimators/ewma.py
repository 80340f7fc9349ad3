"""The recursion behind every volatility filter, for many series at once and without a loop over dates.

References
----------
J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.
"""

import math
from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Floats
from riskcore.estimators.covariance import ewma_weights

# decay^−t is kept below e to this power, far from overflow.
MAX_EXPONENT = 300
# A filter starts from the mean of this many of the window's first dates.
STARTING_DATES = 30
# Typical of daily changes once each is divided by its date's volatility.
TYPICAL_KURTOSIS = 6


@dataclass(frozen=True, eq=False)
class Volatility:
    """Filtered volatilities, past and forecast, for D windows of W dates.

    `past` (D, W) is each date's volatility, filtered from the dates before it. `today` (D) is the forecast
    for the next period, and `ahead` (D) that for the whole horizon.
    """

    past: Floats
    today: Floats
    ahead: Floats

    @classmethod
    def of(cls, path: Floats, ahead: Floats, unit: Floats) -> "Volatility":
        """The volatilities from a `path` (D, W + 1) and an `ahead` that are both in multiples of `unit` (D)."""
        return cls(path[:, :-1] * unit[:, None], path[:, -1] * unit, ahead * unit)


class Smoother:
    """Exponential smoothing: s₀ = start, sₜ₊₁ = decay × sₜ + (1 − decay) × valuesₜ; (..., W) → (..., W + 1).

    That is decayᵗ times a running sum of values / decayᵗ. `decay` is one number, or one a series, (..., 1).
    """

    def __init__(self, decay: Floats | float, count: int) -> None:
        self._length = min(count, int(MAX_EXPONENT / -math.log(np.min(decay))))
        self._powers = np.exp(np.log(decay) * np.arange(1, self._length + 1))
        self._gains = (1 - decay) / self._powers

    def __call__(self, values: Floats, start: Floats | float) -> Floats:
        count = values.shape[-1]
        result = np.empty((*values.shape[:-1], count + 1))
        result[..., 0] = start
        for first in range(0, count, self._length):
            run = result[..., first : first + self._length + 1]
            length = run.shape[-1] - 1
            np.multiply(values[..., first : first + length], self._gains[..., :length], out=run[..., 1:])
            np.cumsum(run, axis=-1, out=run)
            run[..., 1:] *= self._powers[..., :length]
        return result


def in_units(values: Floats, unit: Floats) -> Floats:
    """Each row of `values` over its `unit`. A row whose unit is zero is all zeros, and stays so."""
    return values / np.where(unit > 0, unit, 1.0)[:, None]


def starting_level(values: Floats) -> Floats:
    """A filter's first value: the mean of the first dates and of one more at the window's mean, so never zero."""
    first = values[:, :STARTING_DATES]
    return (first.sum(axis=1) + values.mean(axis=1)) / (first.shape[1] + 1)


def ewma_error(count: int, decay: float) -> float:
    """The relative standard error of an EWMA volatility: √((kurtosis − 1) Σw² / 4)."""
    return math.sqrt((TYPICAL_KURTOSIS - 1) / 4 * float(np.square(ewma_weights(count, decay)).sum()))


def ewma_volatility(sizes: Floats, decay: float, horizon: int) -> Volatility:
    """The EWMA volatility filter, σₜ₊₁² = λσₜ² + (1 − λ) sizeₜ², which expects today's volatility to last."""
    unit = sizes.mean(axis=1)
    squares = np.square(in_units(sizes, unit))
    path = np.sqrt(Smoother(decay, sizes.shape[1])(squares, starting_level(squares)))
    return Volatility.of(path, path[:, -1] * math.sqrt(horizon), unit)
