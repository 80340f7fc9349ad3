"""The recursion behind every volatility filter, for many series at once and without a loop over dates."""

import math

import numpy as np

from riskcore.arrays import Floats

# decay^−t is kept below e to this power, far from overflow.
LARGEST_EXPONENT = 300


def smooth(values: Floats, decay: float, start: Floats | float) -> Floats:
    """s₀ = start, sₜ₊₁ = decay × sₜ + (1 − decay) × valuesₜ: (..., W) → (..., W + 1)."""
    count = values.shape[-1]
    result = np.empty((*values.shape[:-1], count + 1))
    result[..., 0] = start
    length = max(1, int(LARGEST_EXPONENT / -math.log(decay)))
    for first in range(0, count, length):
        run = result[..., first : first + length + 1]
        powers = decay ** np.arange(1.0, run.shape[-1])
        np.multiply(values[..., first : first + length], (1 - decay) / powers, out=run[..., 1:])
        np.cumsum(run, axis=-1, out=run)
        run[..., 1:] *= powers
    return result
