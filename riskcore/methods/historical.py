"""Historical simulation: each past change, applied to today's levels."""

import math

from riskcore.errors import InputError
from riskcore.methods.base import Method, MethodResult, Simulation
from riskcore.methods.intervals import independent_count, order_interval, overlap_notes, with_interval
from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.methods.situation import Situation
from riskcore.methods.tail import Tail, sample_measures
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


def replay(situation: Situation) -> tuple[Simulation, int]:
    """The window's scenarios, and how many periods each spans."""
    periods, scale = periods_and_scale(len(situation.changes), situation.settings)
    changes = situation.window.changes_over(periods)
    pnl = scale * situation.pnl(changes)
    tail = Tail.of(pnl, situation.settings)
    return Simulation(pnl, tail, changes.__getitem__, situation.window.dates[periods:], scale), periods


def forecast(situation: Situation) -> MethodResult:
    simulation, periods = replay(situation)
    count, confidence = len(simulation.pnl), situation.settings.confidence
    result = MethodResult.simulated(NAME, simulation, notes=tuple(overlap_notes(count, periods, confidence)))
    return with_interval(
        result, *order_interval(simulation.pnl, confidence, independent_count(count, periods))
    )


def roll(rolling: Rolling) -> Forecasts:
    periods, scale = periods_and_scale(rolling.window, rolling.settings)
    pnl = rolling.scenario_pnl(periods)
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
