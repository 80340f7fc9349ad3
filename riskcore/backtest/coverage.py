"""Tests of how many exceptions there were, and of whether they came in runs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import chdtrc, xlogy

from riskcore.arrays import Booleans
from riskcore.text import Message, message

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Verdict:
    """The outcome of a statistical test of `hypothesis`. `working` holds the figures behind the statistic."""

    label: Message
    hypothesis: Message
    statistic: float
    p_value: float
    working: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def rejected(self) -> bool:
        return self.p_value < SIGNIFICANCE


def log_likelihood(hits: int, misses: int, probability: float | None = None) -> float:
    """Of a sequence of independent trials, at `probability` or else at their own rate. 0 × ln 0 is 0."""
    if probability is None:
        probability = hits / (hits + misses) if hits + misses else 0.0
    return float(xlogy(hits, probability) + xlogy(misses, 1 - probability))


def likelihood_ratio(
    label: Message, hypothesis: Message, restricted: float, free: float, degrees: int, **working: Any
) -> Verdict:
    """LR = 2 (ln L free − ln L restricted), against χ² with `degrees` degrees of freedom."""
    statistic = max(2 * (free - restricted), 0.0)
    working |= {"restricted": restricted, "free": free, "degrees": degrees}
    return Verdict(label, hypothesis, statistic, float(chdtrc(degrees, statistic)), working)


def kupiec(exceptions: int, observations: int, confidence: float) -> Verdict:
    """Kupiec's proportion of failures (1995)."""
    misses = observations - exceptions
    return likelihood_ratio(
        message("Kupiec"),
        message("Exceptions are as frequent as the confidence promises."),
        log_likelihood(exceptions, misses, 1 - confidence),
        log_likelihood(exceptions, misses),
        1,
    )


def transitions(exceptions: Booleans) -> tuple[int, int, int, int]:
    """n00, n01, n10 and n11: how often a day with (1) or without (0) an exception followed each kind."""
    n00, n01, n10, n11 = np.bincount(2 * exceptions[:-1].astype(int) + exceptions[1:], minlength=4).tolist()
    return n00, n01, n10, n11


def independence(n00: int, n01: int, n10: int, n11: int) -> Verdict:
    """Christoffersen's test (1998) against a first-order Markov chain."""
    return likelihood_ratio(
        message("Independence"),
        message("An exception does not make another more likely in the next period."),
        log_likelihood(n01 + n11, n00 + n10),
        log_likelihood(n01, n00) + log_likelihood(n11, n10),
        1,
        transitions=(n00, n01, n10, n11),
    )


def conditional_coverage(frequency: Verdict, runs: Verdict) -> Verdict:
    """The sum of Kupiec's statistic and the independence statistic."""
    return likelihood_ratio(
        message("Conditional coverage"),
        message("Exceptions are both as frequent as promised and independent."),
        frequency.working["restricted"] + runs.working["restricted"],
        frequency.working["free"] + runs.working["free"],
        2,
    )
