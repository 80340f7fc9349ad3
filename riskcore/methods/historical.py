"""Historical simulation: each past change, applied to today's levels."""

import math

from riskcore.errors import InputError
from riskcore.methods.base import Method, MethodResult, Simulation
from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.methods.situation import Situation
from riskcore.methods.tail import Tail, sample_measures, thin_tail_notes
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


def forecast(situation: Situation) -> MethodResult:
    settings = situation.settings
    periods, scale = periods_and_scale(len(situation.changes), settings)
    changes = situation.window.changes_over(periods)
    pnl = scale * situation.pnl(changes)
    simulation = Simulation(
        pnl, Tail.of(pnl, settings), changes.__getitem__, situation.window.dates[periods:], scale
    )
    return MethodResult.simulated(
        NAME, simulation, notes=tuple(thin_tail_notes(len(pnl), settings.confidence))
    )


def roll(rolling: Rolling) -> Forecasts:
    periods, scale = periods_and_scale(rolling.window, rolling.settings)
    pnl = rolling.scenario_pnl(periods)
    var, es = sample_measures(pnl, rolling.settings)
    return Forecasts(
        scale * var, scale * es, tuple(thin_tail_notes(pnl.shape[1], rolling.settings.confidence))
    )


METHOD = Method(
    NAME,
    message("Historical"),
    message("Replays past changes on today's portfolio. Assumes no distribution, but reacts slowly."),
    forecast,
    roll,
    shares_scenarios=True,
)
