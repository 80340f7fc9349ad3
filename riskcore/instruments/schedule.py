"""Coupon periods, counted back from maturity, and the ways of counting their days.

A date is a number of days from the valuation date. A payment due on the valuation date has been made.
"""

import math
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from riskcore.arrays import Floats


def dates_every(period: int, days: float) -> Floats:
    """The start of the running period, and then each payment: `period` days apart, the last in `days`."""
    return days - period * np.arange(math.ceil(days / period) + 1, dtype=float)[::-1]


def calendar_dates(as_of: date, days: float, frequency: int) -> Floats:
    """The same for payments on one day of the month. What matures at a month's end pays at month ends."""
    maturity = as_of + timedelta(days=math.ceil(days))
    last, step = 12 * maturity.year + maturity.month - 1, 12 // frequency
    first = last - step * (math.ceil(days / 360 * frequency) + 1)
    day = 31 if _ends_month(maturity) else maturity.day
    ordinals = [_day_in(month, day) for month in range(first, last + 1, step)]
    away = np.array(ordinals, float) - as_of.toordinal()
    return away[np.count_nonzero(away <= 0) - 1 :]


@lru_cache(maxsize=1 << 15)
def _day_in(months: int, day: int) -> int:
    """The ordinal of a day of the month so many months after the year 0, or of that month's last day."""
    year, month = months // 12, months % 12 + 1
    return date(year, month, min(day, monthrange(year, month)[1])).toordinal()


def days_30_360(start: date, end: date) -> int:
    """The 30/360 day count by the United States rule, under which the end of February counts as the 30th."""
    first, second = min(start.day, 30), end.day
    if start.month == 2 and _ends_month(start):
        first = 30
        second = 30 if end.month == 2 and _ends_month(end) else second
    if first == 30:
        second = min(second, 30)
    return 360 * (end.year - start.year) + 30 * (end.month - start.month) + second - first


def days_no_leap(start: date, end: date) -> int:
    """The days between two dates, not counting 29 February."""

    def number(day: date) -> int:
        return (
            365 * day.year + date(1, day.month, min(day.day, 28) if day.month == 2 else day.day).toordinal()
        )

    return number(end) - number(start)


def _ends_month(day: date) -> bool:
    return (day + timedelta(days=1)).day == 1
