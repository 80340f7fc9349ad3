"""Tests of how many exceptions there were, and of whether they came in runs."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import chdtrc, gammaln, xlogy

from riskcore.arrays import Booleans
from riskcore.text import Message, message

SIGNIFICANCE = 0.05

NO_EXCEPTIONS = message("It needs at least one exception, and there were none.")
TOO_MANY = message("There were too many exceptions: the VaR understates the risk.")
TOO_FEW = message("There were too few exceptions: the VaR overstates the risk.")
SPREAD_OUT = message("Exceptions are more evenly spaced than chance allows, which is odd but no danger.")


@dataclass(frozen=True)
class HypothesisTest:
    """The outcome of a statistical test of `hypothesis`. `working` holds the figures behind the statistic.

    `finding` says what a rejection means. `obstacle` says why the test could not be made: it has then neither
    passed nor failed, whatever its figures. `basis` is where the p-value comes from: chi-square, exact or
    simulated.
    """

    label: Message
    hypothesis: Message
    statistic: float
    p_value: float
    working: dict[str, Any] = field(default_factory=dict, repr=False)
    finding: Message | None = None
    obstacle: Message | None = None
    basis: str = "chi-square"

    @classmethod
    def impossible(cls, label: Message, hypothesis: Message, obstacle: Message) -> "HypothesisTest":
        return cls(label, hypothesis, math.nan, math.nan, obstacle=obstacle)

    @property
    def rejected(self) -> bool:
        return self.obstacle is None and self.p_value < SIGNIFICANCE

    @property
    def outcome(self) -> str:
        """passed, rejected or not-computed."""
        return "not-computed" if self.obstacle else "rejected" if self.rejected else "passed"


def log_likelihood(hits: int, misses: int, probability: float | None = None) -> float:
    """Of a sequence of independent trials, at `probability` or else at their own rate. 0 × ln 0 is 0."""
    if probability is None:
        probability = hits / (hits + misses) if hits + misses else 0.0
    return float(xlogy(hits, probability) + xlogy(misses, 1 - probability))


def likelihood_ratio(
    label: Message, hypothesis: Message, restricted: float, free: float, degrees: int, **working: Any
) -> HypothesisTest:
    """LR = 2 (ln L free − ln L restricted), against χ² with `degrees` degrees of freedom."""
    statistic = max(2 * (free - restricted), 0.0)
    working |= {"restricted": restricted, "free": free, "degrees": degrees}
    return HypothesisTest(label, hypothesis, statistic, float(chdtrc(degrees, statistic)), working)


def kupiec(exceptions: int, observations: int, confidence: float) -> HypothesisTest:
    """Kupiec's proportion of failures (1995)."""
    misses = observations - exceptions
    verdict = likelihood_ratio(
        message("Kupiec"),
        message("Exceptions are as frequent as the confidence promises."),
        log_likelihood(exceptions, misses, 1 - confidence),
        log_likelihood(exceptions, misses),
        1,
        exceptions=exceptions,
        observations=observations,
    )
    return replace(verdict, finding=TOO_MANY if exceptions > observations * (1 - confidence) else TOO_FEW)


def binomial(exceptions: int, observations: int, confidence: float) -> HypothesisTest:
    """Two-sided and exact: the probability of every count that is no likelier than this one."""
    counts, expected = np.arange(observations + 1), observations * (1 - confidence)
    ways = gammaln(observations + 1) - gammaln(counts + 1) - gammaln(observations - counts + 1)
    chances = np.exp(ways + xlogy(counts, 1 - confidence) + xlogy(observations - counts, confidence))
    return HypothesisTest(
        message("Exact binomial"),
        message("Exceptions are as frequent as the confidence promises."),
        float(exceptions),
        min(float(chances[chances <= chances[exceptions] * (1 + 1e-7)].sum()), 1.0),
        {
            "expected": expected,
            "at_least": min(float(chances[exceptions:].sum()), 1.0),
            "at_most": min(float(chances[: exceptions + 1].sum()), 1.0),
        },
        TOO_MANY if exceptions > expected else TOO_FEW,
        basis="exact",
    )


def transitions(exceptions: Booleans) -> tuple[int, int, int, int]:
    """n00, n01, n10 and n11: how often a day with (1) or without (0) an exception followed each kind."""
    n00, n01, n10, n11 = np.bincount(2 * exceptions[:-1].astype(int) + exceptions[1:], minlength=4).tolist()
    return n00, n01, n10, n11


def independence(n00: int, n01: int, n10: int, n11: int) -> HypothesisTest:
    """Christoffersen's test (1998) against a first-order Markov chain."""
    verdict = likelihood_ratio(
        message("Independence"),
        message("An exception does not make another more likely in the next period."),
        log_likelihood(n01 + n11, n00 + n10),
        log_likelihood(n01, n00) + log_likelihood(n11, n10),
        1,
        transitions=(n00, n01, n10, n11),
    )
    if not (n10 + n11 and n00 + n01):
        obstacle = message("It needs periods that follow an exception, and periods that follow none.")
        return replace(verdict, obstacle=obstacle if n01 + n10 + n11 or not n00 else NO_EXCEPTIONS)
    if n11 * n00 > n01 * n10:
        return replace(verdict, finding=message("One exception tends to be followed at once by another."))
    return replace(verdict, finding=SPREAD_OUT)


def conditional_coverage(frequency: HypothesisTest, runs: HypothesisTest) -> HypothesisTest:
    """The sum of Kupiec's statistic and the independence statistic."""
    verdict = likelihood_ratio(
        message("Conditional coverage"),
        message("Exceptions are both as frequent as promised and independent."),
        frequency.working["restricted"] + runs.working["restricted"],
        frequency.working["free"] + runs.working["free"],
        2,
    )
    # The count alone can reject both claims together, but cannot confirm both.
    return replace(
        verdict,
        finding=max(frequency, runs, key=lambda part: part.statistic).finding,
        obstacle=None if verdict.rejected else runs.obstacle,
    )
