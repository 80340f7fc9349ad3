"""VaR and expected shortfall of a sample of P&L, and of a normal distribution.

Of n outcomes at confidence c, the VaR is the ⌈n(1 − c)⌉-th largest loss: the fifth of 100 at 95%. The ES is
the mean of the n(1 − c) largest, the last of them counted in part where that is not a whole number.

References
----------
Acerbi and Tasche (2002), On the coherence of expected shortfall, Journal of Banking & Finance 26(7).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.settings import Settings
from riskcore.text import Note, warning

# With fewer outcomes than this beyond the VaR, one of them decides the figure.
MIN_IN_TAIL = 5


def tail_size(count: int, confidence: float) -> float:
    """n(1 − c), rounded because 500 × (1 − 0.99) is just over 5 in floating point."""
    return round(count * (1 - confidence), 8)


def rank_weights(count: int, settings: Settings) -> tuple[Floats, Floats]:
    """The weight of the worst, second worst, … outcome in the VaR and in the ES."""
    size = tail_size(count, settings.confidence)
    interpolated = settings.quantile == "linear"
    place = tail_size(count - 1, settings.confidence) if interpolated else float(math.ceil(size) - 1)
    ranks = np.arange(max(math.ceil(size), math.ceil(place) + 1))
    return np.maximum(1 - np.abs(ranks - place), 0), np.clip(size - ranks, 0, 1) / size


def smallest(values: Floats, count: int) -> Floats:
    """The `count` smallest along the last axis, in order.

    They all lie in the `count` groups with the smallest minima, and minima cost far less than a partition.
    """
    size = math.isqrt(values.shape[-1] // count)
    if size > 3 and values.ndim > 1:
        whole = values.shape[-1] // size * size
        groups = values[..., :whole].reshape(*values.shape[:-1], size, -1)
        chosen = np.argpartition(groups.min(axis=-2), count - 1, axis=-1)[..., None, :count]
        candidates = np.take_along_axis(groups, chosen, -1).reshape(*values.shape[:-1], -1)
        values = np.concatenate([candidates, values[..., whole:]], axis=-1)
    return np.sort(np.partition(values, count - 1, axis=-1)[..., :count], axis=-1)


def sample_measures(pnl: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """The VaR and ES of each sample of P&L along the last axis, as positive losses."""
    count = pnl.shape[-1]
    return measures_of_worst(smallest(pnl, len(rank_weights(count, settings)[0])), count, settings)


def measures_of_worst(worst: Floats, count: int, settings: Settings) -> tuple[Floats, Floats]:
    """The same from enough of the lowest of `count` outcomes, in order."""
    var_weights, es_weights = rank_weights(count, settings)
    losses = 0.0 - worst[..., : len(var_weights)]
    var = losses @ var_weights
    return var, np.maximum(losses @ es_weights, var)


@dataclass(frozen=True, eq=False)
class Tail:
    """The worst `scenarios`, worst first. VaR = −pnl[scenarios] · var_weights, and likewise ES."""

    scenarios: Integers
    var_weights: Floats
    es_weights: Floats

    @classmethod
    def of(cls, pnl: Floats, settings: Settings) -> "Tail":
        """The tail of equally likely scenarios."""
        var_weights, es_weights = rank_weights(len(pnl), settings)
        worst = np.argpartition(pnl, len(var_weights) - 1)[: len(var_weights)]
        return cls(worst[np.lexsort((worst, pnl[worst]))], var_weights, es_weights)

    @property
    def rank(self) -> int:
        """The place, counting the worst as 1, of the scenario that set the VaR or weighs most in it."""
        return int(self.var_weights.argmax()) + 1

    @property
    def scenario(self) -> int:
        """The index of the scenario that set the VaR."""
        return int(self.scenarios[self.rank - 1])

    def measures(self, pnl: Floats) -> tuple[float, float]:
        """The VaR and ES of this P&L."""
        losses = 0.0 - pnl[self.scenarios]
        var = float(losses @ self.var_weights)
        return var, max(float(losses @ self.es_weights), var)


def thin_tail_notes(count: int, confidence: float) -> Iterator[Note]:
    """A warning if too few of `count` scenarios lie beyond the VaR."""
    size = tail_size(count, confidence)
    if size < 1:
        yield warning(
            "{count} scenarios are too few to show a {confidence:level} loss: the VaR is about the worst of "
            "them and may be far too low. Use at least {needed}, or a lower confidence.",
            count=count,
            confidence=confidence,
            needed=math.ceil(round(MIN_IN_TAIL / (1 - confidence), 6)),
        )
    elif size < MIN_IN_TAIL:
        yield warning(
            "At {confidence:level}, the figure rests on the worst {size} of {count} scenarios, so it is "
            "imprecise. {needed} scenarios or more would steady it.",
            size=math.ceil(size),
            count=count,
            confidence=confidence,
            needed=math.ceil(round(MIN_IN_TAIL / (1 - confidence), 6)),
        )


def normal_factors(settings: Settings) -> tuple[float, float]:
    """How many standard deviations the VaR and the ES lie from the mean.

    A given factor F stands for its own tail, so the ES is the mean beyond F and never below the VaR.
    """
    normal = NormalDist()
    factor = settings.normal_factor or normal.inv_cdf(settings.confidence)
    return factor, normal.pdf(factor) / (math.erfc(factor / math.sqrt(2)) / 2)
