"""Engle and Manganelli's dynamic quantile test.

References
----------
Engle and Manganelli (2004), CAViaR: Conditional Autoregressive Value at Risk by Regression Quantiles, Journal
    of Business & Economic Statistics 22(4).
"""

from itertools import combinations_with_replacement

import numpy as np
import scipy

from riskcore.arrays import Booleans, Floats
from riskcore.backtest.stats.coverage import NO_EXCEPTIONS, HypothesisTest
from riskcore.backtest.stats.simulated_p_values import HitSequences, simulate_null_hits, simulated_p_value
from riskcore.text import message

LAGS = 4
MIN_OBSERVATIONS = 20
# Lets a record whose regressors repeat one another be solved with the rest; too small to move a statistic.
RIDGE = 1e-9


def dynamic_quantile(hits: Booleans, var: Floats, confidence: float) -> HypothesisTest:
    """The dynamic quantile test that nothing known beforehand predicts an exception.

    Hitₜ = exceptionₜ − (1 − c) is regressed on X: a constant, VaRₜ and four past exceptions. DQ = Hitᵀ X
    (XᵀX)⁻¹ Xᵀ Hit / c(1 − c). The p-value compares with a right model's records beside this VaR.
    """
    label = message("Dynamic quantile")
    hypothesis = message("Neither recent exceptions nor the size of the VaR help to foresee an exception.")
    if len(hits) < MIN_OBSERVATIONS:
        obstacle = message("It needs at least {count} forecasts.", count=MIN_OBSERVATIONS)
        return HypothesisTest.impossible(label, hypothesis, obstacle)
    if not hits.any():
        return HypothesisTest.impossible(label, hypothesis, NO_EXCEPTIONS)
    used = var[LAGS:]
    varies = used.std() > 1e-9 * np.abs(used).max()
    scores = (var - used.mean()) / used.std() if varies else np.zeros(len(var))
    statistics, coefficients, products = _regress(HitSequences.of(hits), scores, confidence)
    records = simulate_null_hits(len(hits), confidence)
    statistic, degrees = float(statistics[0]), int(np.linalg.matrix_rank(products[0]))
    return HypothesisTest(
        label,
        hypothesis,
        statistic,
        simulated_p_value(statistic, _regress(records, scores, confidence)[0][records.totals() > 0]),
        {
            "lags": LAGS,
            "coefficients": coefficients[0],
            "degrees": degrees,
            "asymptotic_p_value": float(scipy.special.chdtrc(degrees, statistic)),
        },
        message("The rate of exceptions is off, or recent ones or the size of the VaR help to foresee them."),
        basis="simulated",
    )


def _regress(records: HitSequences, scores: Floats, confidence: float) -> tuple[Floats, Floats, Floats]:
    """Each record's statistic, coefficients and XᵀX, from sums over its exceptions alone."""
    length, p = len(scores), 1 - confidence
    exceptions = np.zeros((records.count, length + LAGS), dtype=bool)
    exceptions[records.rows, records.days] = True
    later = [exceptions[records.rows, records.days + gap] for gap in range(LAGS + 1)]
    # Cross products of the constant, the VaR, and the exception at lags 0 to LAGS; the upper triangle first.
    sums = np.zeros((records.count, LAGS + 3, LAGS + 3))
    sums[:, 0, 0], sums[:, 1, 1] = length - LAGS, scores[LAGS:] @ scores[LAGS:]
    counted = [(records.days + lag >= LAGS) & (records.days + lag < length) for lag in range(LAGS + 1)]
    for lag, inside in enumerate(counted):
        sums[:, 0, 2 + lag] = records.totals(inside)
        sums[:, 1, 2 + lag] = records.totals(inside * scores.take(records.days + lag, mode="clip"))
    for near, far in combinations_with_replacement(range(LAGS + 1), 2):
        sums[:, 2 + near, 2 + far] = records.totals(counted[far] & later[far - near])
    sums += np.triu(sums, 1).swapaxes(1, 2)

    regressors = np.delete(sums, 2, axis=1)
    products, moments = np.delete(regressors, 2, axis=2), regressors[..., 2] - p * regressors[..., 0]
    coefficients = np.linalg.solve(products + RIDGE * np.eye(LAGS + 2), moments[..., None])[..., 0]
    return (coefficients * moments).sum(axis=1) / (p * confidence), coefficients, products
