"""Ways to choose λ, and volatility through time."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from riskcore.arrays import Floats, batches
from riskcore.errors import InputError
from riskcore.estimators.covariance import Weighting

CANDIDATES = np.round(np.arange(0.80, 0.9975, 0.005), 3)
# Forecasts from fewer changes than this say more about the start than about λ.
WARM_UP = 20


def decay_from_tolerance(tolerance: float, window: int) -> float:
    """The λ that leaves the share `tolerance` of the weight beyond `window` periods: exp(ln tolerance / window)."""
    if not 0 < tolerance < 1 or window < 1:
        raise InputError("The tolerance must be between 0 and 1, and the window at least 1.")
    return math.exp(math.log(tolerance) / window)


def half_life(decay: float) -> float:
    """After how many periods a change has half of its first weight."""
    return math.log(0.5) / math.log(decay)


@dataclass(frozen=True, eq=False)
class DecayFit:
    """The best λ, and the root mean square error of every λ tried."""

    decay: float
    errors: pd.Series


def fit_decay(changes: Floats | pd.Series) -> DecayFit:
    """The λ whose variance forecasts σₜ² come closest to the squared changes rₜ² that followed."""
    squares = np.square(np.asarray(changes, dtype=float))
    squares = squares[~np.isnan(squares)]
    if len(squares) < 2 * WARM_UP or not squares.any():
        raise InputError("Fitting λ needs at least {count} changes, not all zero.", count=2 * WARM_UP)
    total, weight = np.zeros(len(CANDIDATES)), np.zeros(len(CANDIDATES))
    errors = np.zeros(len(CANDIDATES))
    for seen, square in enumerate(squares):
        if seen >= WARM_UP:
            errors += (square - total / weight) ** 2
        total, weight = CANDIDATES * total + square, CANDIDATES * weight + 1
    errors = np.sqrt(errors / (len(squares) - WARM_UP))
    return DecayFit(float(CANDIDATES[errors.argmin()]), pd.Series(errors, index=CANDIDATES))


def rolling_volatility(changes: Floats, window: int, kind: str, decay: float) -> Floats:
    """Volatility from the `window` changes up to and including each one; NaN until there are that many."""
    windows = sliding_window_view(changes, window)
    weighting = Weighting.of(window, kind, decay)
    variances = [weighting.variance(windows[part]) for part in batches(len(windows), window)]
    return np.sqrt(np.concatenate([np.full(window - 1, np.nan), *variances]))
