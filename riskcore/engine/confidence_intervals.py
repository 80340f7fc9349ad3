"""How far the true VaR may lie from one that was read off a sample."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.measures import MIN_IN_TAIL, tail_size, thin_tail_notes
from riskcore.engine.method import MethodResult
from riskcore.text import Note, warning

# A 95% interval leaves this much out on each side, and reaches this many standard errors.
LEFT_OUT = 0.025
REACH = 1.96
# The worst losses whose spacing carries an interval beyond the worst of them.
SPACED_LOSSES = 8
# Real tails spread out as they go, so that spacing is widened by this much.
WIDENING = 1.5


def independent_count(count: float, periods: int) -> float:
    """How many independent scenarios `count` overlapping ones are worth.

    One bad stretch puts about half of the scenarios that span it in the tail.
    """
    return max(count * 2 / (periods + 1), 1.0)


def overlap_notes(count: int, periods: int, confidence: float) -> Iterator[Note]:
    """The warning for a thin tail, which overlapping scenarios may have even though there are many."""
    worth = independent_count(count, periods)
    yield from thin_tail_notes(count, confidence)
    if worth * (1 - confidence) < MIN_IN_TAIL <= tail_size(count, confidence) and periods > 1:
        yield warning(
            "The {count} scenarios overlap, so they are worth about {worth} independent ones: too few for a "
            "steady figure at {confidence:level}. Use a longer window, or the recommended method.",
            count=count,
            worth=round(worth),
            confidence=confidence,
        )


def order_interval(
    pnl: Floats, confidence: float, worth: float | None = None, probabilities: Floats | None = None
) -> tuple[float, float]:
    """The two losses that have the true VaR between them 95 times in 100, whatever the distribution.

    The number of losses beyond the true VaR is binomial, out of the `worth` of the sample in independent
    outcomes. Where even the worst loss may be short of the VaR, the tail is continued as an exponential.
    """
    from scipy.special import bdtrik

    order = np.argsort(pnl, kind="stable")
    losses, share, worth = 0.0 - pnl[order], 1 - confidence, worth or len(pnl)
    reached = (
        np.arange(1, len(pnl) + 1) / len(pnl) if probabilities is None else probabilities[order].cumsum()
    )

    def bound(chance: float) -> float:
        if confidence**worth >= chance:
            return float(np.interp(0.5 / worth, reached, losses))
        return float(np.interp((bdtrik(chance, worth, share) + 1) / worth, reached, losses))

    low, high = bound(1 - LEFT_OUT), bound(LEFT_OUT)
    unseen = 1 - LEFT_OUT ** (1 / worth)
    if unseen > share:
        top = losses[: max(SPACED_LOSSES, math.ceil(SPACED_LOSSES * len(pnl) / worth / 2)) + 1]
        high += WIDENING * float((top[:-1] - top[-1]).mean()) * math.log(unseen / share)
    return low, high


def with_interval(result: MethodResult, low: float, high: float) -> MethodResult:
    """The result with this 95% interval, and the standard error of a normal estimate whose interval is as wide."""
    low, high = min(low, result.var), max(high, result.var)
    return replace(result, interval=(low, high), standard_error=(high - low) / (2 * REACH))


def widened(var: float, low: float, high: float, relative_error: float) -> tuple[float, float]:
    """An interval with a second, independent error added: one in the scale of the whole distribution."""
    growth = math.exp(REACH * relative_error)
    return var - math.hypot(var - low, var - var / growth), var + math.hypot(high - var, var * growth - var)


def with_error(result: MethodResult, error: float) -> MethodResult:
    """The result with a normal 95% interval of this standard error."""
    return with_interval(result, result.var - REACH * error, result.var + REACH * error)
