"""Tests of how many exceptions there were, and of whether they came in runs.

There are x exceptions in n periods, and a right model has one with probability p = 1 − confidence.

References
----------
Kupiec (1995), Techniques for Verifying the Accuracy of Risk Measurement Models, Journal of Derivatives 3(2).
Christoffersen (1998), Evaluating Interval Forecasts, International Economic Review 39(4).
"""

import math
from dataclasses import dataclass, field, replace
from typing import TypedDict

import numpy as np
import scipy

from riskcore.arrays import Booleans, Floats, Integers
from riskcore.text import Message, message

SIGNIFICANCE = 0.05

NO_EXCEPTIONS = message("It needs at least one exception, and there were none.")
TOO_MANY = message("There were too many exceptions: the VaR understates the risk.")
TOO_FEW = message("There were too few exceptions: the VaR overstates the risk.")
SPREAD_OUT = message("Exceptions are more evenly spaced than chance allows, which is odd but no danger.")


class HypothesisWorking(TypedDict, total=False):
    """The intermediate figures of a test. Each test fills in only its own."""

    degrees: int  # of freedom, of the χ² distribution
    asymptotic_p_value: float  # from χ², where the test's own is exact or simulated
    restricted: float  # ln L under the null
    free: float  # ln L at its maximum
    exceptions: int
    observations: int
    expected: float  # exceptions, under the null
    at_least: float  # P(X ≥ exceptions)
    at_most: float  # P(X ≤ exceptions)
    transitions: tuple[int, int, int, int]  # n00, n01, n10, n11
    wait: int  # periods to the first exception
    waits: Integers  # periods to each exception
    ratios: Floats  # of each exception: its wait's likelihood ratio, or its loss / ES
    mean_ratio: float
    critical: float  # the value of Z₂ below which it rejects
    shape: float  # Weibull's b
    lags: int
    coefficients: Floats  # of the constant, the standardised VaR, and each lag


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
    working: HypothesisWorking = field(default_factory=HypothesisWorking, repr=False)
    finding: Message | None = None
    obstacle: Message | None = None
    basis: str = "chi-square"

    @classmethod
    def impossible(cls, label: Message, hypothesis: Message, obstacle: Message) -> "HypothesisTest":
        """A test that could not be made, for the reason `obstacle`."""
        return cls(label, hypothesis, math.nan, math.nan, obstacle=obstacle)

    @property
    def rejected(self) -> bool:
        """Whether the test was made and rejects its hypothesis at 5%."""
        return self.obstacle is None and self.p_value < SIGNIFICANCE

    @property
    def outcome(self) -> str:
        """The result in a word: passed, rejected or not-computed."""
        return "not-computed" if self.obstacle else "rejected" if self.rejected else "passed"


def log_likelihood(hits: int, misses: int, probability: float | None = None) -> float:
    """The Bernoulli log-likelihood, hits × ln p + misses × ln(1 − p), where 0 × ln 0 is 0.

    Without `probability`, p is the observed rate, which maximises it.
    """
    if probability is None:
        probability = hits / (hits + misses) if hits + misses else 0.0
    return float(scipy.special.xlogy(hits, probability) + scipy.special.xlogy(misses, 1 - probability))


def likelihood_ratio(
    label: Message,
    hypothesis: Message,
    restricted: float,
    free: float,
    degrees: int,
    working: HypothesisWorking,
) -> HypothesisTest:
    """A likelihood-ratio test: LR = 2 (ln L free − ln L restricted), against χ²(`degrees`)."""
    statistic = max(2 * (free - restricted), 0.0)
    working = working | {"restricted": restricted, "free": free, "degrees": degrees}
    return HypothesisTest(
        label, hypothesis, statistic, float(scipy.special.chdtrc(degrees, statistic)), working
    )


def kupiec(exceptions: int, observations: int, confidence: float) -> HypothesisTest:
    """Kupiec's proportion-of-failures test of unconditional coverage.

    LR = 2 [x ln(x/n) + (n − x) ln(1 − x/n) − x ln p − (n − x) ln(1 − p)], against χ²(1).
    """
    misses = observations - exceptions
    test = likelihood_ratio(
        message("Kupiec"),
        message("Exceptions are as frequent as the confidence promises."),
        log_likelihood(exceptions, misses, 1 - confidence),
        log_likelihood(exceptions, misses),
        1,
        {"exceptions": exceptions, "observations": observations},
    )
    return replace(test, finding=TOO_MANY if exceptions > observations * (1 - confidence) else TOO_FEW)


def binomial(exceptions: int, observations: int, confidence: float) -> HypothesisTest:
    """The exact two-sided binomial test: the probability of every count that is no likelier than this one."""
    counts, expected = np.arange(observations + 1), observations * (1 - confidence)
    gammaln, xlogy = scipy.special.gammaln, scipy.special.xlogy
    log_ways = gammaln(observations + 1) - gammaln(counts + 1) - gammaln(observations - counts + 1)
    pmf = np.exp(log_ways + xlogy(counts, 1 - confidence) + xlogy(observations - counts, confidence))
    return HypothesisTest(
        message("Exact binomial"),
        message("Exceptions are as frequent as the confidence promises."),
        float(exceptions),
        min(float(pmf[pmf <= pmf[exceptions] * (1 + 1e-7)].sum()), 1.0),
        {
            "expected": expected,
            "at_least": min(float(pmf[exceptions:].sum()), 1.0),
            "at_most": min(float(pmf[: exceptions + 1].sum()), 1.0),
        },
        TOO_MANY if exceptions > expected else TOO_FEW,
        basis="exact",
    )


def transitions(exceptions: Booleans) -> tuple[int, int, int, int]:
    """The transition counts n00, n01, n10, n11: nᵢⱼ periods in state j followed state i; 1 is an exception."""
    n00, n01, n10, n11 = np.bincount(2 * exceptions[:-1].astype(int) + exceptions[1:], minlength=4).tolist()
    return n00, n01, n10, n11


def independence(n00: int, n01: int, n10: int, n11: int) -> HypothesisTest:
    """Christoffersen's test of independence, against a first-order Markov chain.

    LR = 2 [ln L(π₀₁, π₁₁) − ln L(π)], against χ²(1), where πᵢ₁ = nᵢ₁ / (nᵢ₀ + nᵢ₁) is the rate of exceptions
    after state i, and π the rate after either.
    """
    test = likelihood_ratio(
        message("Independence"),
        message("An exception does not make another more likely in the next period."),
        log_likelihood(n01 + n11, n00 + n10),
        log_likelihood(n01, n00) + log_likelihood(n11, n10),
        1,
        {"transitions": (n00, n01, n10, n11)},
    )
    if not (n10 + n11 and n00 + n01):
        obstacle = message("It needs periods that follow an exception, and periods that follow none.")
        return replace(test, obstacle=obstacle if n01 + n10 + n11 or not n00 else NO_EXCEPTIONS)
    if n11 * n00 > n01 * n10:
        return replace(test, finding=message("One exception tends to be followed at once by another."))
    return replace(test, finding=SPREAD_OUT)


def conditional_coverage(frequency: HypothesisTest, runs: HypothesisTest) -> HypothesisTest:
    """Christoffersen's joint test: the sum of Kupiec's and the independence statistic, against χ²(2)."""
    test = likelihood_ratio(
        message("Conditional coverage"),
        message("Exceptions are both as frequent as promised and independent."),
        frequency.working["restricted"] + runs.working["restricted"],
        frequency.working["free"] + runs.working["free"],
        2,
        {},
    )
    # The count alone can reject both claims together, but cannot confirm both.
    return replace(
        test,
        finding=max(frequency, runs, key=lambda part: part.statistic).finding,
        obstacle=None if test.rejected else runs.obstacle,
    )
