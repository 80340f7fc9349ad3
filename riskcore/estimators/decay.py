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
    """The EWMA decay factor that leaves a given share of the weight beyond a window: λ = tolerance^(1 / window).

    Parameters
    ----------
    tolerance : float
        The share of the weight on older dates, between 0 and 1.
    window : int
        In periods.

    Returns
    -------
    float
        λ, per period.

    Raises
    ------
    InputError
        If the tolerance is not between 0 and 1, or the window is below 1.

    References
    ----------
    J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.

    Examples
    --------
    >>> round(riskcore.decay_from_tolerance(0.01, 74), 2)
    0.94
    """
    if not 0 < tolerance < 1 or window < 1:
        raise InputError("The tolerance must be between 0 and 1, and the window at least 1.")
    return math.exp(math.log(tolerance) / window)


def half_life(decay: float) -> float:
    """After how many periods a change has half of its first weight."""
    return math.log(0.5) / math.log(decay)


@dataclass(frozen=True, eq=False)
class DecayFit:
    """A fitted EWMA decay factor: the best λ, and the root mean square `errors` of every λ tried."""

    decay: float
    errors: pd.Series


def fit_decay(changes: Floats | pd.Series) -> DecayFit:
    """The EWMA decay factor whose variance forecasts come closest to the squared changes that followed.

    It minimises the root mean square of rₜ² − σₜ²(λ), for λ from 0.8 to 0.995 in steps of 0.005. The first
    20 changes only start the forecasts off.

    Parameters
    ----------
    changes : array or Series
        One series' returns, oldest first. Blanks are skipped.

    Returns
    -------
    DecayFit
        The best λ as `decay`, and the error of every λ as `errors`.

    Raises
    ------
    InputError
        With fewer than 40 changes, or if all are zero.

    References
    ----------
    J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.

    Examples
    --------
    >>> riskcore.fit_decay(np.log(prices["ALFA-A"]).diff()).decay
    0.865
    """
    squares = np.square(np.asarray(changes, dtype=float))
    squares = squares[~np.isnan(squares)]
    if len(squares) < 2 * WARM_UP or not squares.any():
        raise InputError("Fitting λ needs at least {count} changes, not all zero.", count=2 * WARM_UP)
    total, weight, errors = np.zeros((3, len(CANDIDATES)))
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
