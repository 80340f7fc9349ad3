"""An axis: its range, its ticks in the reader's locale, and where a value falls on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.present.common.style import Spec
from riskcore.reports.static_charts.marks import plain_text
from riskcore.text import current_locale, formats

_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)


def numbers(values: Iterable[object], settings: Spec) -> Floats:
    """Values as numbers, dates as days since 1970, and gaps as NaN."""
    if settings.get("type") == "date":
        return np.array(list(values), dtype="datetime64[D]").astype(float)
    return np.array(list(values), dtype=float)


@dataclass
class ChartAxis:
    """A linear scale from data values to points on the page.

    `first` is the value at the left or the bottom. `start` and `end` are their places, once known.
    """

    settings: Spec
    first: float
    last: float
    start: float = 0.0
    end: float = 1.0

    @classmethod
    def around(cls, settings: Spec, values: Sequence[Floats], room: float) -> "ChartAxis":
        """An axis that holds all the values, with `room`, a share of their span, left free at each end."""
        if "range" in settings:
            first, last = numbers(settings["range"], settings)
            return cls(settings, first, last if last != first else first + 1)
        known = np.concatenate([[0.0] if settings.get("rangemode") == "tozero" else [], *values])
        known = known[np.isfinite(known)]
        low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
        margin = room * (high - low) or 1.0
        low, high = low - margin * (low != 0), high + margin * (high != 0 or low == 0)
        return cls(settings, *((high, low) if settings.get("autorange") == "reversed" else (low, high)))

    @property
    def title(self) -> str:
        """The axis title, as plain text."""
        title = self.settings.get("title") or {}
        return plain_text(title.get("text", ""))

    def place(self, values: Any) -> Any:
        """Where a value, or each of an array, falls on the page. One out of range is at the nearer end."""
        shares = np.clip((values - self.first) / (self.last - self.first), 0, 1)
        return self.start + shares * (self.end - self.start)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """The values and labels of about `most` round ticks, or of those that the figure names."""
        low, high = sorted((self.first, self.last))
        if "tickvals" in self.settings:
            texts = self.settings.get("ticktext") or self.settings["tickvals"]
            return list(zip(self.settings["tickvals"], map(plain_text, texts), strict=True))
        if self.settings.get("type") == "date":
            return _date_ticks(low, high, most)
        least = (high - low) / most
        size = 10.0 ** math.floor(math.log10(least))
        step = next(size * multiple for multiple in (1, 2, 5, 10) if size * multiple >= least)
        is_percent = self.settings.get("tickformat", "").endswith("%")
        decimals = max(0, -math.floor(math.log10(step) + 1e-9) - 2 * is_percent)
        specification = f",.{decimals}{'%' if is_percent else 'f'}"
        values = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
        return [(value, formats.formatted(value, specification)) for value in values.tolist()]


def _date_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    from babel.dates import format_date

    days = np.arange(math.ceil(low), math.floor(high) + 1)
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    if len(days) < 100:
        chosen, pattern = np.arange(len(days)) % math.ceil(len(days) / most) == 0, "d MMM y"
    else:
        months = next((step for step in _MONTH_STEPS if len(days) / 30.4 / step <= most), _MONTH_STEPS[-1])
        chosen = (dates.day == 1) & ((dates.year * 12 + dates.month - 1) % months == 0)
        pattern = "MMM y" if months < 12 else "y"
    return [
        (float(day), format_date(date, pattern, locale=current_locale()))
        for day, date in zip(days[chosen], dates[chosen], strict=True)
    ]
