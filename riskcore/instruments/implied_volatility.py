"""The volatility at which the Black-Scholes formula gives an option's stated price."""

from collections.abc import Callable
from datetime import date

import numpy as np

from riskcore.instruments.base import Context
from riskcore.instruments.quote import Quote
from riskcore.market.data import dates_of
from riskcore.market.frequency import Frequency

LOWEST, HIGHEST = 0.005, 4.0
RECENT_PERIODS = 250


def implied_volatility(price_at: Callable[[float], float], price: float) -> float | None:
    """By Brent's method. None where no volatility gives the price, as for one below the intrinsic value."""
    from scipy.optimize import brentq

    if not price_at(LOWEST) < price < price_at(HIGHEST):
        return None
    return float(brentq(lambda volatility: price_at(volatility) - price, LOWEST, HIGHEST, xtol=1e-12))


def past_volatility(spot: Quote, context: Context, day: date) -> float | None:
    """The annual volatility of the underlying's last changes up to a day, if it has enough."""
    names, powers = (list(column) for column in zip(*spot.powers, strict=True))
    prices = context.market.until(day).frame[names].dropna().iloc[-RECENT_PERIODS - 1 :]
    if len(prices) < 10 or (prices <= 0).any(axis=None):
        return None
    changes = np.diff(np.log(prices.to_numpy()) @ powers)
    return float(
        np.clip(changes.std() * Frequency.of(dates_of(prices)).periods_per_year ** 0.5, LOWEST, HIGHEST)
    )
