"""The recommended method: filtered historical simulation with an averaged volatility and a steadied tail.

    scenario t = (rₜ − r̄) × σ(horizon) / σₜ × aₜ

σ is the portfolio's volatility from `tarch_ensemble`, and aₜ the tail adjustment. Both are our own; the
filtering is that of the source.

References
----------
Hull and White (1998), Incorporating volatility updating into the historical simulation method for value-at-
    risk, Journal of Risk 1(1).
"""

from dataclasses import replace
from functools import lru_cache
from typing import TypedDict

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.engine.confidence_intervals import widened, with_interval
from riskcore.engine.filtering import Filter, Rescaling, multipliers_of
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.estimators.ewma import ewma_error, in_units
from riskcore.estimators.tarch_ensemble import MODELS, averaged_volatility
from riskcore.methods import monte_carlo_t
from riskcore.settings import Settings
from riskcore.text import Note, message, note

NAME = "recommended"

# A shorter window shows too little of the tail to be replayed, so the tail is assumed.
MIN_CHANGES = 200
FALLBACK_DECAY = 0.96
FALLBACK = {"covariance": "ewma", "decay": FALLBACK_DECAY, "degrees_of_freedom": 5}
# The relative error of the averaged volatility, on simulated GARCH series.
VOLATILITY_ERROR = 0.1

# The share of the dates, at each end, that is drawn towards a Student's t with these degrees of freedom.
TAIL_SHARE = 0.1
TAIL_DEGREES = 7
# The t counts as much as this many dates of history.
PRIOR_DATES = 500
# The i-th most extreme move is changed by at most this share ÷ √i, about its own sampling error.
MAX_ADJUSTMENT = 0.3


class EnsembleWorking(TypedDict):
    """Beside a filter's working: the weight of each volatility model, and each date's tail adjustment."""

    model_weights: pd.Series
    tail_adjustments: Floats


def rescale(moves: Floats, sizes: Floats, settings: Settings) -> Rescaling:
    """The multipliers σ(horizon) / σₜ × aₜ."""
    volatility, weights = averaged_volatility(moves, sizes, settings.horizon)
    multipliers = multipliers_of(volatility, sizes, settings.horizon)
    adjustments = tail_adjustments(moves * multipliers, _student_weight(moves, sizes))
    working = EnsembleWorking(
        model_weights=pd.Series(weights[-1], index=MODELS), tail_adjustments=adjustments[-1]
    )
    return Rescaling(volatility, multipliers * adjustments, VOLATILITY_ERROR, working)


def _student_weight(moves: Floats, sizes: Floats) -> Floats:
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


_FILTER = Filter(NAME, rescale, centered=True)


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the rescaled window, or from a Student's t where the window is short."""
    if (count := len(inputs.changes)) >= MIN_CHANGES:
        return _FILTER.forecast(inputs)
    result = monte_carlo_t.forecast(inputs.change(**FALLBACK))
    # A singular covariance is handled exactly, and belongs to a model that the user did not choose.
    kept = [entry for entry in result.notes if entry.is_warning]
    result = replace(result, method=NAME, notes=(_fallback_note(count), *kept))
    assert result.interval is not None
    return with_interval(result, *widened(result.var, *result.interval, ewma_error(count, FALLBACK_DECAY)))


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    if rolling.window >= MIN_CHANGES:
        return _FILTER.roll(rolling)
    forecasts = monte_carlo_t.roll(replace(rolling, settings=rolling.settings.change(**FALLBACK)))
    return replace(forecasts, notes=(_fallback_note(rolling.window), *forecasts.notes))


def _fallback_note(count: int) -> Note:
    return note(
        "{count} changes are too few to show the tail, which takes {needed}. The figure comes instead from a "
        "fat-tailed simulation (Student's t) at today's volatility.",
        count=count,
        needed=MIN_CHANGES,
    )


METHOD = Method(
    NAME,
    message("Recommended"),
    message(
        "Replays past changes at today's volatility. Keeps the real fat tails, and reacts quickly. "
        "With under {count} changes, it simulates a fat tail instead.",
        count=MIN_CHANGES,
    ),
    forecast,
    roll,
)
