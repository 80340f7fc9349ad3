"""Extreme value theory: a generalised Pareto distribution for the worst tenth of the historical losses.

With k of n losses beyond the threshold u, and p = n(1 − c) / k:

    VaR = u + β (p^−ξ − 1) / ξ        ES = VaR + β p^−ξ / (1 − ξ)

References
----------
Hosking and Wallis (1987), Parameter and quantile estimation for the generalized Pareto distribution,
    Technometrics 29(3).
McNeil and Frey (2000), Estimation of tail-related risk measures for heteroscedastic financial time series: an
    extreme value approach, Journal of Empirical Finance 7(3-4).
"""

from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.confidence_intervals import LEFT_OUT, independent_count, order_interval, with_interval
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import sample_measures, tail_size
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.errors import InputError
from riskcore.estimators.pareto import ParetoTail
from riskcore.methods import historical
from riskcore.settings import Settings
from riskcore.text import Note, message, note, warning

NAME = "extreme-value"

SCENARIOS_PER_EXCESS = 10
MIN_EXCESSES = 10
STEADY_EXCESSES = 25
# From this value the estimate of ξ has no finite variance.
HEAVY_SHAPE = 0.5
REFITS = 2_000


class ParetoWorking(TypedDict):
    """The threshold u, scale β and shape ξ, and the number k of losses that they were fitted to."""

    threshold: float
    scale: float
    shape: float
    excesses: int


def _excesses(count: int) -> int:
    if count < SCENARIOS_PER_EXCESS * MIN_EXCESSES:
        raise InputError(
            "Fitting a tail needs at least {needed} scenarios, and there are {count}. Use more history, or "
            "another method.",
            needed=SCENARIOS_PER_EXCESS * MIN_EXCESSES,
            count=count,
        )
    return count // SCENARIOS_PER_EXCESS


def _estimate(
    pnl: Floats, periods: int, settings: Settings
) -> tuple[ParetoTail, Floats, Floats, tuple[Note, ...]]:
    """The tail, VaR and ES of each row of `pnl`, and what should be said about them."""
    count = pnl.shape[1]
    excesses, size = _excesses(count), tail_size(count, settings.confidence)
    losses = 0.0 - np.sort(np.partition(pnl, excesses, axis=1)[:, : excesses + 1], axis=1)
    tail, notes = ParetoTail.fit(losses), []
    if size <= excesses:
        var, es = tail.measures(size / excesses)
    else:
        # The fitted tail has the mean of the losses that it replaces, so this ES is also the model's.
        var, es = sample_measures(pnl, settings)
        notes.append(
            note(
                "At {confidence:level} the VaR is short of the fitted tail, so it is the historical one.",
                confidence=settings.confidence,
            )
        )
    if (worth := independent_count(excesses, periods)) < STEADY_EXCESSES:
        notes.append(
            warning(
                "The tail is fitted to about {count} independent losses, so it is imprecise. Use a longer window.",
                count=round(worth),
            )
        )
    if (heaviest := float(tail.shape.max())) >= HEAVY_SHAPE:
        notes.append(
            warning(
                "The fitted tail is so heavy (ξ reaches {shape:.2f}) that the ES is unreliable. Check the data "
                "for a wrong price.",
                shape=heaviest,
            )
        )
    return tail, var, es, tuple(notes)


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the fitted tail."""
    settings = inputs.settings
    simulation, periods = historical.replay(inputs)
    pnl, excesses = simulation.pnl, _excesses(len(simulation.pnl))
    tail, var, es, notes = _estimate(pnl[None], periods, settings)
    threshold, scale, shape = (float(one[0]) for one in (tail.threshold, tail.scale, tail.shape))
    working = ParetoWorking(threshold=threshold, scale=scale, shape=shape, excesses=excesses)
    result = MethodResult(
        NAME, float(var[0]), float(es[0]), float(pnl.mean()), float(pnl.std()), working=working, notes=notes
    )
    share = tail_size(len(pnl), settings.confidence) / excesses
    if share > 1:
        return with_interval(
            result, *order_interval(pnl, settings.confidence, independent_count(len(pnl), periods))
        )
    worth = max(round(independent_count(excesses, periods)), 3)
    return with_interval(result, *_refitted_interval(tail, share, worth, settings.seed))


def _refitted_interval(tail: ParetoTail, share: float, excesses: int, seed: int) -> tuple[float, float]:
    """Draw tails from the fitted one and refit them. Their errors, each in its own units, bound the true VaR."""
    standard = ParetoTail(np.zeros(1), np.ones(1), tail.shape)
    refits = max(200, min(REFITS, 100_000 // excesses))
    # The shares of the tail beyond the worst, second worst, … loss are sums of exponential gaps.
    gaps = np.random.default_rng([seed, 4]).standard_exponential((refits, excesses + 1))
    refitted = ParetoTail.fit(standard.loss(gaps.cumsum(axis=1) / excesses))

    def unit(fitted: ParetoTail) -> Floats:
        return fitted.loss(share / 10) - fitted.threshold

    errors = (standard.loss(share) - refitted.loss(share)) / unit(refitted)
    low, high = tail.loss(share) + unit(tail) * np.quantile(errors, [LEFT_OUT, 1 - LEFT_OUT])
    return float(low), float(high)


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    pnl, periods, scale = historical.replay_rolling(rolling)
    _tail, var, es, notes = _estimate(pnl, periods, rolling.settings)
    return Forecasts(scale * var, scale * es, notes)


METHOD = Method(
    NAME,
    message("Extreme value"),
    message(
        "Fits a curve to the worst tenth of past losses. Reaches beyond the worst seen, but reacts slowly."
    ),
    forecast,
    roll,
)
