"""Tests of the waits between exceptions. Under a right model a wait is geometric: it has no memory.

References
----------
Kupiec (1995), Techniques for Verifying the Accuracy of Risk Measurement Models, Journal of Derivatives 3(2).
Haas (2001), New Methods in Backtesting, Financial Engineering Research Center caesar, Bonn.
Christoffersen and Pelletier (2004), Backtesting Value-at-Risk: A Duration-Based Approach, Journal of
    Financial Econometrics 2(1).
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy

from riskcore.arrays import Booleans, Floats, Integers
from riskcore.backtest.stats.coverage import NO_EXCEPTIONS, SPREAD_OUT, HypothesisTest, likelihood_ratio
from riskcore.backtest.stats.simulated_p_values import (
    HitSequences,
    shuffled_days,
    simulate_null_hits,
    simulated_p_value,
)
from riskcore.text import message

SHAPE_BOUNDS = (0.001, 10.0)
MAX_STEPS = 50


def wait_ratios(waits: Integers, confidence: float) -> Floats:
    """The likelihood ratio of each wait v: LR(v) = 2 ln of (1/v)(1 − 1/v)^(v − 1) over (1 − c) c^(v − 1)."""
    free = scipy.special.xlogy(waits - 1, 1 - 1 / waits) - np.log(waits)
    return np.maximum(2 * (free - np.log(1 - confidence) - (waits - 1) * np.log(confidence)), 0)


def first_failure(hits: Booleans, confidence: float) -> HypothesisTest:
    """Kupiec's time-until-first-failure test, LR(v₁). The p-value is exact, given that there was an exception."""
    label = message("Time to first failure")
    hypothesis = message("The first exception came neither too soon nor too late.")
    if not hits.any():
        return HypothesisTest.impossible(label, hypothesis, NO_EXCEPTIONS)
    wait, waits = int(hits.argmax()) + 1, np.arange(1, len(hits) + 1)
    ratios, pmf = wait_ratios(waits, confidence), confidence ** (waits - 1.0)
    statistic = float(ratios[wait - 1])
    return HypothesisTest(
        label,
        hypothesis,
        statistic,
        float(pmf[ratios >= statistic].sum() / pmf.sum()),
        {"wait": wait, "degrees": 1, "asymptotic_p_value": float(scipy.special.chdtrc(1, statistic))},
        message("The first exception came too soon.")
        if wait * (1 - confidence) < 1
        else message("The first exception came too late."),
        basis="exact",
    )


def between_failures(hits: Booleans, confidence: float) -> HypothesisTest:
    """Haas's time-between-failures test: Σᵢ LR(vᵢ) over every wait, with a simulated p-value."""
    label = message("Time between failures")
    hypothesis = message("The waits between exceptions are as long as the confidence promises.")
    if not hits.any():
        return HypothesisTest.impossible(label, hypothesis, NO_EXCEPTIONS)
    waits = HitSequences.of(hits).waits
    ratios = wait_ratios(waits, confidence)
    statistic = float(ratios.sum())
    asymptotic = float(scipy.special.chdtrc(len(waits), statistic))
    return HypothesisTest(
        label,
        hypothesis,
        statistic,
        # Records differ in their degrees of freedom, so they are ranked by their χ² tail.
        simulated_p_value(-asymptotic, -_null_p_values(len(hits), confidence)),
        {"waits": waits, "ratios": ratios, "degrees": len(waits), "asymptotic_p_value": asymptotic},
        message("Too many of the waits between exceptions were very short or very long."),
        basis="simulated",
    )


@lru_cache(maxsize=64)
def _null_p_values(observations: int, confidence: float) -> Floats:
    records = simulate_null_hits(observations, confidence)
    counts, statistics = records.totals(), records.totals(wait_ratios(records.waits, confidence))
    return scipy.special.chdtrc(counts[counts > 0], statistics[counts > 0])


def weibull_duration(hits: Booleans) -> HypothesisTest:
    """Christoffersen and Pelletier's duration test: a Weibull shape b ≠ 1 against the memoryless b = 1.

    The waits have the density f(D) = aᵇ b Dᵇ⁻¹ exp(−(aD)ᵇ), and LR = 2 [ln L(b) − ln L(1)]. The p-value
    compares with the same number of exceptions on days drawn at random.
    """
    label = message("Weibull duration")
    hypothesis = message("The time since the last exception says nothing about the next.")
    days = np.flatnonzero(hits)
    if len(days) < 2 or hits.all():
        obstacle = message("It needs at least two exceptions, and a period without one.")
        return HypothesisTest.impossible(label, hypothesis, obstacle)
    shape, restricted, free = (float(figure[0]) for figure in _fit_weibull(days[None, :], len(hits)))
    test = likelihood_ratio(label, hypothesis, restricted, free, 1, {"shape": shape})
    bunched = message("Exceptions come in bunches, with long calms between them.")
    return replace(
        test,
        p_value=simulated_p_value(test.statistic, _null_statistics(len(days), len(hits))),
        working=test.working | {"asymptotic_p_value": test.p_value},
        finding=bunched if shape < 1 else SPREAD_OUT,
        basis="simulated",
    )


@lru_cache(maxsize=256)
def _null_statistics(exceptions: int, observations: int) -> Floats:
    _shape, restricted, free = _fit_weibull(shuffled_days(exceptions, observations), observations)
    return np.maximum(2 * (free - restricted), 0)


def _fit_weibull(days: Integers, observations: int) -> tuple[Floats, Floats, Floats]:
    """For each row of days: the best shape b, and ln L at b = 1 and at b.

    With m whole waits, ln L(b) = m ln(m b / Σ Dᵇ) + (b − 1) Σ ln D − m. The first sum also takes the waits
    cut short by the start and the end of the record.
    """
    first = np.where(days[:, :1] > 0, days[:, :1] + 1, 0)
    waits = np.hstack([first, np.diff(days, axis=1), observations - 1 - days[:, -1:]])
    present, logs = waits > 0, np.log(np.maximum(waits, 1))
    whole, mean_log = days.shape[1] - 1, logs[:, 1:-1].mean(axis=1)

    shape, moving = np.ones(len(days)), np.arange(len(days))
    for _step in range(MAX_STEPS):
        now, own = shape[moving], logs[moving]
        powers = np.exp(now[:, None] * own) * present[moving]
        weighted, total = powers * own, powers.sum(axis=1)
        mean = weighted.sum(axis=1) / total
        variance = np.einsum("ij,ij->i", weighted, own) / total - mean**2
        # Newton's step on a concave function; halving at most keeps the shape positive.
        step = (1 / now + mean_log[moving] - mean) / (1 / now**2 + variance)
        shape[moving] = np.clip(np.maximum(now + step, now / 2), *SHAPE_BOUNDS)
        moving = moving[np.abs(shape[moving] - now) > 1e-5]
        if not len(moving):
            break

    def likelihood(at: Floats, total: Floats) -> Floats:
        return whole * (np.log(whole * at / total) + (at - 1) * mean_log - 1)

    fitted = (np.exp(shape[:, None] * logs) * present).sum(axis=1)
    return shape, likelihood(np.ones(len(days)), waits.sum(axis=1)), likelihood(shape, fitted)
