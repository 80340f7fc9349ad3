"""Historical simulation: each past change, applied to today's levels.

    P&Lₜ = V(today's levels moved by rₜ) − V(today's levels)

The VaR is the ⌈n(1 − c)⌉-th largest of the n losses. Over several periods, rₜ is each overlapping change, or
else the P&L is multiplied by √horizon.

References
----------
McNeil, Frey and Embrechts (2015), Quantitative Risk Management: Concepts, Techniques and Tools.
"""

import math

from riskcore.arrays import Floats
from riskcore.engine.confidence_intervals import (
    independent_count,
    order_interval,
    overlap_notes,
    with_interval,
)
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail, sample_measures
from riskcore.engine.method import Method, MethodResult, Simulation, split_scale
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.errors import InputError
from riskcore.settings import Settings
from riskcore.text import message

NAME = "historical"


def periods_and_scale(window: int, settings: Settings) -> tuple[int, float]:
    """How many periods each scenario spans, and what its P&L is then multiplied by."""
    if settings.horizon_rule == "square-root":
        return 1, math.sqrt(settings.horizon)
    if settings.horizon >= window:
        raise InputError(
            "A window of {window} changes is too short to replay a horizon of {horizon}. Shorten the horizon, "
            "use more history, or scale by the square root of time.",
            window=window,
            horizon=settings.horizon,
        )
    return settings.horizon, 1.0


def replay(inputs: ForecastInputs) -> tuple[Simulation, int]:
    """The window's scenarios, and how many periods each spans."""
    periods, scale = periods_and_scale(len(inputs.changes), inputs.settings)
    stretch, scale = split_scale(scale, inputs.ageing_days)
    changes = inputs.window.changes_over(periods)
    changes = changes if stretch == 1 else stretch * changes
    pnl = scale * inputs.pnl(changes)
    tail = Tail.of(pnl, inputs.settings)
    return Simulation(pnl, tail, changes.__getitem__, inputs.window.dates[periods:], scale), periods


def replay_rolling(rolling: RollingInputs) -> tuple[Floats, int, float]:
    """Each day's scenarios' P&L, how many periods each spans, and what the P&L is yet to be multiplied by."""
    periods, scale = periods_and_scale(rolling.window, rolling.settings)
    stretch, scale = split_scale(scale, rolling.ageing_days)
    return rolling.scenario_pnl(periods, stretch), periods, scale


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the window's own changes."""
    simulation, periods = replay(inputs)
    count, confidence = len(simulation.pnl), inputs.settings.confidence
    result = MethodResult.simulated(NAME, simulation, {}, overlap_notes(count, periods, confidence))
    return with_interval(
        result, *order_interval(simulation.pnl, confidence, independent_count(count, periods))
    )


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    pnl, periods, scale = replay_rolling(rolling)
    var, es = sample_measures(pnl, rolling.settings)
    return Forecasts(
        scale * var, scale * es, tuple(overlap_notes(pnl.shape[1], periods, rolling.settings.confidence))
    )


METHOD = Method(
    NAME,
    message("Historical"),
    message("Replays past changes on today's portfolio. Assumes no distribution, but reacts slowly."),
    forecast,
    roll,
    shares_scenarios=True,
)
