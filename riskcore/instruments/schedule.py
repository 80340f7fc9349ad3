"""Coupon periods, counted back from maturity, and the ways of counting their days.

A date is a number of days from the valuation date. A payment due on the valuation date has been made.
"""

import math
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from riskcore.arrays import Floats

# Thousands of bonds take their dates from a few tables of this many months.
MONTHS_IN_TABLE = 1_200


def dates_every(period: int, days: float) -> Floats:
    """The start of the running period, and then each payment: `period` days apart, the last in `days`."""
    return days - period * np.arange(math.ceil(days / period) + 1, dtype=float)[::-1]


def calendar_dates(as_of: date, days: float, frequency: int) -> Floats:
    """The same for payments on one day of the month. What matures at a month's end pays at month ends."""
    maturity = as_of + timedelta(days=math.ceil(days))
    last, step = 12 * maturity.year + maturity.month - 1, 12 // frequency
    first = last - step * (math.ceil(days / 360 * frequency) + 1)
    day = 31 if _ends_month(maturity) else maturity.day
    table = np.concatenate(
        [_days_of(era, day) for era in range(first // MONTHS_IN_TABLE, last // MONTHS_IN_TABLE + 1)]
    )
    away = table[first % MONTHS_IN_TABLE :][: last - first + 1 : step] - as_of.toordinal()
    return away[np.count_nonzero(away <= 0) - 1 :]


@lru_cache(maxsize=256)
def _days_of(era: int, day: int) -> Floats:
    """The ordinal of a day of the month, or of the month's last, in the era-th run of months since the year 0."""
    months = np.datetime64("0000-01") + era * MONTHS_IN_TABLE + np.arange(MONTHS_IN_TABLE + 1)
    starts = (months.astype("datetime64[D]") - np.datetime64("0001-01-01")).astype(float)
    return np.minimum(starts[:-1] + day, starts[1:])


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
