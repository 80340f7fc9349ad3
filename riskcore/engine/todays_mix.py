"""Past changes with today's mix of volatilities: a factor that was stormy then and is calm now moves calmly.

    r′ₜ = rₜ × (σ_today / σₜ) × (sₜ / s_today),   sₜ = Σ |x|·σₜ over the factors

The first ratio is each factor's own. The second is the same for all, and gives the date back its overall level,
so that only the mix changes. With one factor, r′ = r.
"""

from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats, Integers, quotient
from riskcore.engine.windows import Windows
from riskcore.estimators.autocorrelation import factor_correlations, first_order_ratio
from riskcore.estimators.factor_volatility import FactorVolatilities
from riskcore.market.history import History

# The estimates take five times the memory of their changes, so a longer history's are made a part at a time.
MAX_CELLS_KEPT = 1_000_000


def with_todays_mix(history: History, dates: Integers, weights: Floats, horizon: int) -> Windows:
    """The centred windows of these rows (d, W) of the changes. `weights` (d, F) are the sizes of the exposures."""
    first, stop, window = int(dates[0, 0]), int(dates[-1, -1]) + 1, dates.shape[1]
    if history.changes.size > MAX_CELLS_KEPT and stop - first < len(history.changes):
        return with_todays_mix(history.rows(first, stop + 1), dates - first, weights, horizon)
    whole = history.cached(("volatilities", window), lambda: FactorVolatilities.of(history.changes, window))
    volatilities, own = whole.between(first, stop), dates - first
    windows = Windows.of(volatilities.standardised, volatilities.rows(own))
    today, moving = volatilities.today(own)
    weights = weights * moving
    levels = quotient(
        windows.dot(volatilities.past, weights), (today * weights).sum(axis=1, keepdims=True), 1.0
    )
    if horizon > 1:
        correlations = history.cached(
            ("correlations", window), lambda: factor_correlations(history.changes, window)
        )
        today = today * np.sqrt(first_order_ratio(correlations[dates[:, 0]], horizon))
    return replace(windows, by_factor=today, by_date=levels).centered()
