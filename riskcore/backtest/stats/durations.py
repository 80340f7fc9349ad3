"""Tests of the waits between exceptions. Under a right model a wait is geometric: it has no memory."""

from functools import lru_cache

import numpy as np
from scipy.special import chdtrc, xlogy

from riskcore.arrays import Booleans, Floats, Integers
from riskcore.backtest.stats.coverage import NO_EXCEPTIONS, SPREAD_OUT, HypothesisTest
from riskcore.backtest.stats.simulated_p_values import (
    HitSequences,
    shuffled_days,
    simulate_null_hits,
    simulated_p_value,
)
from riskcore.text import message

SHAPES = (0.001, 10.0)
MAX_STEPS = 50


def wait_ratios(waits: Integers, confidence: float) -> Floats:
    """For a wait of v: 2 ln of (1/v)(1 − 1/v)^(v − 1) over (1 − c) c^(v − 1)."""
    free = xlogy(waits - 1, 1 - 1 / waits) - np.log(waits)
    return np.maximum(2 * (free - np.log(1 - confidence) - (waits - 1) * np.log(confidence)), 0)


def first_failure(hits: Booleans, confidence: float) -> HypothesisTest:
    """Kupiec's time until first failure (1995). The p-value is exact, given that there was an exception."""
    label = message("Time to first failure")
    hypothesis = message("The first exception came neither too soon nor too late.")
    if not hits.any():
        return HypothesisTest.impossible(label, hypothesis, NO_EXCEPTIONS)
    wait, waits = int(hits.argmax()) + 1, np.arange(1, len(hits) + 1)
    ratios, chances = wait_ratios(waits, confidence), confidence ** (waits - 1.0)
    statistic = float(ratios[wait - 1])
    return HypothesisTest(
        label,
        hypothesis,
        statistic,
        float(chances[ratios >= statistic].sum() / chances.sum()),
        {"wait": wait, "degrees": 1, "asymptotic_p_value": float(chdtrc(1, statistic))},
        message("The first exception came too soon.")
        if wait * (1 - confidence) < 1
        else message("The first exception came too late."),
        basis="exact",
    )


def between_failures(hits: Booleans, confidence: float) -> HypothesisTest:
    """Haas's time between failures (2001): the first-failure ratio summed over every wait."""
    label = message("Time between failures")
    hypothesis = message("The waits between exceptions are as long as the confidence promises.")
    if not hits.any():
        return HypothesisTest.impossible(label, hypothesis, NO_EXCEPTIONS)
    waits = HitSequences.of(hits).waits
    ratios = wait_ratios(waits, confidence)
    statistic = float(ratios.sum())
    asymptotic = float(chdtrc(len(waits), statistic))
    return HypothesisTest(
        label,
        hypothesis,
        statistic,
        # Records differ in their degrees of freedom, so they are ranked by their χ² tail.
        simulated_p_value(-asymptotic, -_tails_by_chance(len(hits), confidence)),
        {"waits": waits, "ratios": ratios, "degrees": len(waits), "asymptotic_p_value": asymptotic},
        message("Too many of the waits between exceptions were very short or very long."),
        basis="simulated",
    )


@lru_cache(maxsize=64)
def _tails_by_chance(observations: int, confidence: float) -> Floats:
    records = simulate_null_hits(observations, confidence)
    counts, statistics = records.totals(), records.totals(wait_ratios(records.waits, confidence))
    return chdtrc(counts[counts > 0], statistics[counts > 0])


def weibull_duration(hits: Booleans) -> HypothesisTest:
    """Christoffersen and Pelletier (2004): a Weibull shape b ≠ 1 against the memoryless b = 1.

    The p-value compares with the same number of exceptions on days drawn at random.
    """
    label = message("Weibull duration")
    hypothesis = message("The time since the last exception says nothing about the next.")
    days = np.flatnonzero(hits)
    if len(days) < 2 or hits.all():
        obstacle = message("It needs at least two exceptions, and a period without one.")
        return HypothesisTest.impossible(label, hypothesis, obstacle)
    shape, restricted, free = (float(figure[0]) for figure in _fit_weibull(days[None, :], len(hits)))
    statistic = max(2 * (free - restricted), 0.0)
    working = {"shape": shape, "restricted": restricted, "free": free, "degrees": 1}
    return HypothesisTest(
        label,
        hypothesis,
        statistic,
        simulated_p_value(statistic, _ratios_by_chance(len(days), len(hits))),
        working | {"asymptotic_p_value": float(chdtrc(1, statistic))},
        message("Exceptions come in bunches, with long calms between them.") if shape < 1 else SPREAD_OUT,
        basis="simulated",
    )


@lru_cache(maxsize=256)
def _ratios_by_chance(exceptions: int, observations: int) -> Floats:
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
        centre = weighted.sum(axis=1) / total
        spread = np.einsum("ij,ij->i", weighted, own) / total - centre**2
        # Newton's step on a concave function; halving at most keeps the shape positive.
        step = (1 / now + mean_log[moving] - centre) / (1 / now**2 + spread)
        shape[moving] = np.clip(np.maximum(now + step, now / 2), *SHAPES)
        moving = moving[np.abs(shape[moving] - now) > 1e-5]
        if not len(moving):
            break

    def likelihood(at: Floats, total: Floats) -> Floats:
        return whole * (np.log(whole * at / total) + (at - 1) * mean_log - 1)

    fitted = (np.exp(shape[:, None] * logs) * present).sum(axis=1)
    return shape, likelihood(np.ones(len(days)), waits.sum(axis=1)), likelihood(shape, fitted)
