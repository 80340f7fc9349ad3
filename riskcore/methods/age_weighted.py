"""Age-weighted historical simulation: recent scenarios count as more likely.

    p(age) = (1 − λ)·λ^age / (1 − λⁿ)

The VaR is the loss at which these probabilities, added from the worst loss down, reach 1 − c.

References
----------
Boudoukh, Richardson and Whitelaw (1998), The best of both worlds, Risk 11 (May).
"""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats, batches
from riskcore.engine.confidence_intervals import independent_count, order_interval, with_interval
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import MIN_IN_TAIL, Tail
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.estimators.covariance import ewma_weights
from riskcore.methods import historical
from riskcore.settings import Settings
from riskcore.text import Note, message, warning

NAME = "age-weighted"


class AgeWorking(TypedDict):
    """How many independent, equally likely scenarios would be as precise."""

    effective_scenarios: float


def tail_weights(probabilities: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """Each scenario's weight in the VaR and in the ES, from their probabilities in order of loss, worst first.

    The VaR is the loss at which the probabilities add up to 1 − c, or is interpolated from the one before.
    """
    share = 1 - settings.confidence
    reached = probabilities.cumsum(axis=-1)
    inside = np.clip(share - (reached - probabilities), 0, probabilities)
    last = np.argmax(reached >= share * (1 - 1e-12), axis=-1)[..., None]
    ranks, place = np.arange(probabilities.shape[-1]), last.astype(float)
    if settings.quantile == "linear":
        used = np.take_along_axis(inside, last, -1) / np.take_along_axis(probabilities, last, -1)
        place = np.maximum(last - 1 + used, 0)
    return np.maximum(1 - np.abs(ranks - place), 0), inside / share


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the window's changes, weighted by age."""
    settings = inputs.settings
    simulation, periods = historical.replay(inputs)
    pnl, probabilities = simulation.pnl, ewma_weights(len(simulation.pnl), settings.age_decay)
    order = np.argsort(pnl, kind="stable")
    var_weights, es_weights = tail_weights(probabilities[order], settings)
    depth = np.flatnonzero(var_weights)[-1] + 1
    tail = Tail(order[:depth], var_weights[:depth], es_weights[:depth])
    worth = _worth(probabilities, periods)
    simulation = replace(simulation, tail=tail, probabilities=probabilities)
    working = AgeWorking(effective_scenarios=worth)
    result = MethodResult.simulated(NAME, simulation, working, _thin_notes(worth, settings))
    return with_interval(result, *order_interval(pnl, settings.confidence, worth, probabilities))


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    settings = rolling.settings
    pnl, periods, scale = historical.replay_rolling(rolling)
    probabilities = ewma_weights(pnl.shape[1], settings.age_decay)
    var, es = np.empty(len(pnl)), np.empty(len(pnl))
    for days in batches(len(pnl), pnl.shape[1], 100_000):
        order = np.argsort(pnl[days], axis=1)
        losses = 0.0 - scale * np.take_along_axis(pnl[days], order, 1)
        var[days], es[days] = (
            (losses * weights).sum(axis=1) for weights in tail_weights(probabilities[order], settings)
        )
    return Forecasts(var, np.maximum(es, var), _thin_notes(_worth(probabilities, periods), settings))


def _worth(probabilities: Floats, periods: int) -> float:
    """How many independent, equally likely scenarios would be as precise."""
    return independent_count(1 / float(np.square(probabilities).sum()), periods)


def _thin_notes(worth: float, settings: Settings) -> tuple[Note, ...]:
    if worth * (1 - settings.confidence) >= MIN_IN_TAIL:
        return ()
    return (
        warning(
            "Weighted by age with λ = {decay}, the scenarios are worth about {worth} equal ones: too few for a "
            "steady figure at {confidence:level}.",
            decay=settings.age_decay,
            worth=round(worth),
            confidence=settings.confidence,
        ),
    )


METHOD = Method(
    NAME,
    message("Age-weighted historical"),
    message("Replays past changes, and counts recent ones as more likely. Reacts sooner, but is jumpy."),
    forecast,
    roll,
)
