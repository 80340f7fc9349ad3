"""A bond's coupon dates, counted back from its maturity, and how much of the current period has run."""

import math
from datetime import date, timedelta

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import BONO_M_DAYS


def bono_m_schedule(days: float) -> tuple[Floats, float]:
    """A Bono M's days to each payment, 182 apart, and the share of the current period that has run."""
    payments = days - BONO_M_DAYS * np.arange(math.ceil(days / BONO_M_DAYS), dtype=float)[::-1]
    return payments, 1 - payments[0] / BONO_M_DAYS


def calendar_schedule(as_of: date, days: float, frequency: int, convention: str) -> tuple[Floats, float]:
    """The days to each coupon paid on one day of the month, and the share of the current period that has run.

    A bond that matures at a month's end pays at month ends. A coupon due on the valuation date has been paid.
    """
    maturity = as_of + timedelta(days=math.ceil(days))
    periods_back = np.arange(math.ceil(days / 360 * frequency) + 2)[::-1]
    months = np.datetime64(maturity, "M") - periods_back * (12 // frequency)
    ends = (months + 1).astype("datetime64[D]") - 1
    dates = (
        ends if _ends_month(maturity) else np.minimum(months.astype("datetime64[D]") + maturity.day - 1, ends)
    )
    away = (dates - np.datetime64(as_of)).astype(float)
    last = int(np.flatnonzero(away <= 0)[-1])
    if convention == "30-360":
        return away[last + 1 :], min(days_30_360(dates[last].item(), as_of) * frequency / 360, 1.0)
    return away[last + 1 :], float(abs(away[last]) / (away[last + 1] - away[last]))


def days_30_360(start: date, end: date) -> int:
    """The 30/360 day count by the United States rule, under which the end of February counts as the 30th."""
    first, second = min(start.day, 30), end.day
    if start.month == 2 and _ends_month(start):
        first = 30
        second = 30 if end.month == 2 and _ends_month(end) else second
    if first == 30:
        second = min(second, 30)
    return 360 * (end.year - start.year) + 30 * (end.month - start.month) + second - first


def _ends_month(day: date) -> bool:
    return (day + timedelta(days=1)).day == 1
