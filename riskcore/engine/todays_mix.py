"""Past changes with today's mix of volatilities: a factor that was stormy then and is calm now moves calmly.

    r′ₜ = rₜ × (σ_today / σₜ) × (sₜ / s_today),   sₜ = Σ |x|·σₜ over the factors

The first ratio is each factor's own. The second is the same for all, and gives the date back its overall level,
so that only the mix changes. With one factor, r′ = r.
"""

from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats, Integers, quotient
from riskcore.engine.windows import Windows
from riskcore.estimators.autocorrelation import evidence, first_order_ratio
from riskcore.estimators.factor_volatility import FactorVolatilities

# Among many factors some look autocorrelated by chance, so one needs more evidence than a portfolio does.
FACTOR_THRESHOLD = 3.0
MAX_CORRELATION = 0.95


def with_todays_mix(
    volatilities: FactorVolatilities, dates: Integers, weights: Floats, horizon: int
) -> Windows:
    """The centred windows of these dates (d, W). `weights` (d, F) are the sizes of the exposures.

    The `volatilities` run from the first of the dates to the last.
    """
    windows = Windows.of(volatilities.standardised, volatilities.rows(dates))
    today, moving = volatilities.today(dates)
    weights = weights * moving
    levels = quotient(
        windows.dot(volatilities.past, weights), (today * weights).sum(axis=1, keepdims=True), 1.0
    )
    if horizon > 1:
        today = today * np.sqrt(_own_variance_ratios(Windows.of(volatilities.changes, dates), horizon))
    return replace(windows, by_factor=today, by_date=levels).centered()


def _own_variance_ratios(windows: Windows, horizon: int) -> Floats:
    """What each factor's own first-order autocorrelation does to its variance over the horizon: (d, F)."""
    table, count = windows.table, windows.rows.shape[1]
    products, after_first = table * np.roll(table, 1, axis=0), windows.by_date * (np.arange(count) > 0)
    centres = np.square(windows.centered().means)
    covariances = windows.average(products, after_first) * count / (count - 1) - centres
    errors = np.sqrt(windows.average(np.square(products), after_first) / count)
    correlations = quotient(covariances, windows.mean_squares() - centres, 0.0)
    correlations *= evidence(quotient(covariances, errors, 0.0), FACTOR_THRESHOLD)
    return first_order_ratio(np.clip(correlations, -MAX_CORRELATION, MAX_CORRELATION), horizon)
