"""Monte Carlo p-values from exceptions simulated under the null, since χ² is wrong when exceptions are few.

References
----------
Dufour (2006), Monte Carlo Tests with Nuisance Parameters, Journal of Econometrics 133(2).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from riskcore.arrays import Floats, Integers

# With the record under test they make 2,000, so that a p-value is a multiple of 0.0005.
RECORDS = 1_999
SEED = 1995


@dataclass(frozen=True, eq=False)
class HitSequences:
    """The exceptions of `count` records, held sparsely: exception e fell on `days[e]` of record `rows[e]`.

    They are in order of record, and then of day.
    """

    rows: Integers
    days: Integers
    count: int

    @classmethod
    def of(cls, hits: np.ndarray) -> "HitSequences":
        """A single record, from whether each period had an exception."""
        days = np.flatnonzero(hits)
        return cls(np.zeros_like(days), days, 1)

    def totals(self, amounts: np.ndarray | None = None) -> Floats:
        """For each record, the sum of one amount an exception; without amounts, their number."""
        return np.bincount(self.rows, amounts, self.count).astype(float)

    @property
    def waits(self) -> Integers:
        """The periods to each exception from the one before, or from the start."""
        is_first = np.diff(self.rows, prepend=-1) > 0
        return np.where(is_first, self.days + 1, np.diff(self.days, prepend=0))


@lru_cache(maxsize=4)
def simulate_null_hits(observations: int, confidence: float) -> HitSequences:
    """Records of a right model: independent exceptions, each with the probability 1 − confidence."""
    expected = observations * (1 - confidence)
    enough = min(math.ceil(expected + 6 * math.sqrt(expected) + 6), observations)
    days = np.random.default_rng(SEED).geometric(1 - confidence, (RECORDS, enough)).cumsum(axis=1) - 1
    inside = days < observations
    return HitSequences(np.nonzero(inside)[0], days[inside], RECORDS)


def shuffled_days(exceptions: int, observations: int) -> Integers:
    """The same number of exceptions on days drawn at random, in order: (RECORDS, exceptions)."""
    generator = np.random.default_rng(SEED)
    # A flat Dirichlet-multinomial makes every way of sharing the quiet days among the gaps equally likely.
    shares = generator.dirichlet(np.ones(exceptions + 1), RECORDS)
    return (generator.multinomial(observations - exceptions, shares)[:, :-1] + 1).cumsum(axis=1) - 1


def simulated_p_value(statistic: float, simulated: Floats) -> float:
    """The Monte Carlo p-value (1 + k) / (1 + N), where k of the N simulated statistics are at least as large.

    Ties count as extreme, which errs on the side of not rejecting, where Dufour breaks them at random.
    """
    extreme = np.count_nonzero(simulated >= statistic - 1e-9 * abs(statistic))
    return float((1 + extreme) / (1 + len(simulated)))
