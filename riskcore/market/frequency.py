"""How often a series is observed, and what its periods are called."""

from enum import StrEnum

import numpy as np
import pandas as pd

from riskcore.text import Message, message, plural


class Frequency(StrEnum):
    """The spacing of a series' dates: the length of one period of a horizon or a window."""

    DAILY = "daily"
    WEEKLY = "weekly"
    FORTNIGHTLY = "fortnightly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"

    @classmethod
    def of(cls, dates: pd.Index) -> "Frequency":
        """The frequency nearest to the median gap between the dates."""
        if len(dates) < 2:
            return cls.DAILY
        gap = np.median(np.diff(dates.to_numpy("datetime64[D]")).astype(float))
        return next((frequency for frequency, longest in _MAX_GAPS.items() if gap <= longest), cls.YEARLY)

    @property
    def periods_per_year(self) -> int:
        """The number of periods in a year, for annualising: 252 for daily data."""
        return _PERIODS_PER_YEAR[self]

    @property
    def label(self) -> Message:
        """The adjective shown to a user: daily, weekly."""
        return _LABELS[self]

    def span(self, count: int) -> Message:
        """`count` periods in words: 1 day, 10 weeks."""
        match self:
            case Frequency.DAILY:
                return plural("{count} day", "{count} days", count)
            case Frequency.WEEKLY:
                return plural("{count} week", "{count} weeks", count)
            case Frequency.FORTNIGHTLY:
                return plural("{count} fortnight", "{count} fortnights", count)
            case Frequency.MONTHLY:
                return plural("{count} month", "{count} months", count)
            case Frequency.QUARTERLY:
                return plural("{count} quarter", "{count} quarters", count)
        return plural("{count} year", "{count} years", count)


_MAX_GAPS = dict(zip(Frequency, (4, 10, 20, 60, 200), strict=False))
_PERIODS_PER_YEAR = dict(zip(Frequency, (252, 52, 26, 12, 4, 1), strict=True))
_LABELS = {
    Frequency.DAILY: message("daily"),
    Frequency.WEEKLY: message("weekly"),
    Frequency.FORTNIGHTLY: message("fortnightly"),
    Frequency.MONTHLY: message("monthly"),
    Frequency.QUARTERLY: message("quarterly"),
    Frequency.YEARLY: message("yearly"),
}
