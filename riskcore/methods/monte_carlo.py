"""Monte Carlo: changes ~ N(0, horizon × Σ), correlated through the Cholesky factor."""

import math
from functools import partial

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.engine.confidence_intervals import with_error
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail, rank_weights, tail_size, thin_tail_notes
from riskcore.engine.method import Method, MethodResult, Simulation, day_by_day
from riskcore.engine.random_scenarios import NormalScenarios
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.engine.scenario_budget import with_fewer_scenarios
from riskcore.settings import Settings
from riskcore.text import message

NAME = "monte-carlo"


def simulate(inputs: ForecastInputs) -> MethodResult:
    scenarios = NormalScenarios.of(inputs)
    pnl = scenarios.revalue(inputs.pnl, inputs.progress)
    return MethodResult.simulated(
        NAME,
        Simulation(pnl, Tail.of(pnl, inputs.settings), scenarios.changes),
        working={"scenarios": scenarios},
        notes=(*inputs.factorisation.notes, *thin_tail_notes(len(pnl), inputs.settings.confidence)),
    )


def forecast(inputs: ForecastInputs) -> MethodResult:
    result = simulate(inputs)
    scenarios = result.working["scenarios"]
    assert result.simulation is not None
    slices = None if scenarios.direction is None else scenarios.slices
    error = sampling_error(result.simulation.pnl, inputs.settings, slices)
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


def roll(rolling: RollingInputs) -> Forecasts:
    return with_fewer_scenarios(partial(day_by_day, simulate), rolling)


METHOD = Method(
    NAME,
    message("Monte Carlo"),
    message("Draws correlated normal changes and revalues in full. Handles options, but its tails are thin."),
    forecast,
    roll,
    shares_scenarios=True,
)
