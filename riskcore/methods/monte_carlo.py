"""Monte Carlo: normal changes, correlated through the Cholesky factor L of Σ, and revalued in full.

    r = √h·L·z + h·μ,   with z independent standard normals

References
----------
J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.
Glasserman, Heidelberger and Shahabuddin (2000), Variance reduction techniques for estimating value-at-risk,
    Management Science 46.
"""

import math
from functools import partial
from typing import TypedDict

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


class NormalWorking(TypedDict):
    """What draws the scenarios again."""

    scenarios: NormalScenarios


def simulate(inputs: ForecastInputs) -> MethodResult:
    """Draw and revalue the scenarios."""
    scenarios = NormalScenarios.of(inputs)
    pnl = scenarios.revalue(inputs.pnl, inputs.progress)
    return MethodResult.simulated(
        NAME,
        Simulation(pnl, Tail.of(pnl, inputs.settings), scenarios.changes),
        NormalWorking(scenarios=scenarios),
        (*inputs.factorisation.notes, *thin_tail_notes(len(pnl), inputs.settings.confidence)),
    )


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from simulated changes, with their sampling error."""
    result = simulate(inputs)
    assert result.simulation is not None
    slices = result.working_as(NormalWorking)["scenarios"].slices
    return with_error(result, sampling_error(result.simulation.pnl, inputs.settings, slices))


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
    """The same for every day of a backtest."""
    return with_fewer_scenarios(partial(day_by_day, simulate), rolling)


METHOD = Method(
    NAME,
    message("Monte Carlo"),
    message("Draws correlated normal changes and revalues in full. Handles options, but its tails are thin."),
    forecast,
    roll,
    shares_scenarios=True,
    estimates_with=("covariance",),
)
