"""Monte Carlo: changes ~ N(0, horizon × Σ), correlated through the Cholesky factor."""

import math
from functools import partial

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.methods.base import Method, MethodResult, Simulation, day_by_day
from riskcore.methods.draws import NormalScenarios
from riskcore.methods.intervals import with_error
from riskcore.methods.resampled import with_fewer_scenarios
from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.methods.situation import Situation
from riskcore.methods.tail import Tail, rank_weights, tail_size, thin_tail_notes
from riskcore.settings import Settings
from riskcore.text import message

NAME = "monte-carlo"


def simulate(situation: Situation) -> MethodResult:
    scenarios = NormalScenarios.of(situation)
    pnl = scenarios.revalue(situation.pnl, situation.progress)
    return MethodResult.simulated(
        NAME,
        Simulation(pnl, Tail.of(pnl, situation.settings), scenarios.changes),
        working={"scenarios": scenarios},
        notes=(*situation.factorisation.notes, *thin_tail_notes(len(pnl), situation.settings.confidence)),
    )


def forecast(situation: Situation) -> MethodResult:
    result = simulate(situation)
    scenarios = result.working["scenarios"]
    assert result.simulation is not None
    slices = None if scenarios.direction is None else scenarios.slices
    error = sampling_error(result.simulation.pnl, situation.settings, slices)
    return with_error(result, error)


def sampling_error(pnl: Floats, settings: Settings, slices: Integers | None = None) -> float:
    """The standard error of a simulated VaR: that of the count of losses beyond it, × the gap between losses.

    For plain draws the count is binomial. For stratified ones its variance shows in how often neighbouring
    slices fall on opposite sides of the VaR; if only once, what is left is the place within one slice, 1/12,
    and the part of a slice by which the chosen rank misses the exact quantile.
    """
    size = tail_size(len(pnl), settings.confidence)
    rank, reach = math.ceil(size) - 1, max(2, round(size / 4))
    low, high = max(rank - reach, 0), min(rank + reach, len(pnl) - 1)
    ordered = np.partition(pnl, (low, high))
    gap = float(ordered[high] - ordered[low]) / (high - low)
    if slices is None:
        return gap * math.sqrt(size * settings.confidence)
    by_slice = np.empty(len(pnl))
    by_slice[slices] = np.clip(pnl, ordered[low], ordered[high])
    # Averaged over the levels near the VaR: at the VaR alone the count is too small to be steady.
    crossings = float(np.abs(np.diff(by_slice)).sum()) / (gap * (high - low)) if gap else 1.0
    var_weights = rank_weights(len(pnl), settings)[0]
    offset = float(var_weights @ np.arange(len(var_weights))) + 0.5 - size
    # One crossing is certain where the boundary is sharp; the more it blurs, the more of them are chance.
    by_chance = max(crossings - 1 / max(crossings, 1), 0)
    return gap * math.sqrt(by_chance / 2 + 1 / 12 + offset**2)


def roll(rolling: Rolling) -> Forecasts:
    return with_fewer_scenarios(partial(day_by_day, simulate), rolling)


METHOD = Method(
    NAME,
    message("Monte Carlo"),
    message("Draws correlated normal changes and revalues in full. Handles options, but its tails are thin."),
    forecast,
    roll,
    shares_scenarios=True,
)
