"""One series as a data service gave it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from riskcore.market.series import SeriesKind
from riskcore.text import Note


@dataclass(frozen=True, eq=False)
class Quotes:
    """The `values` of a series by date, with the `source` and the `symbol` that fetch it again.

    `closes` stand beside values that are adjusted for dividends. A `kind` of None is guessed, as in any file,
    and rates are in percent. `fetched` is in UTC. `notes` are for whoever asked, and are not stored.
    """

    name: str
    source: str
    symbol: str
    values: pd.Series
    closes: pd.Series | None = None
    kind: SeriesKind | None = None
    currency: str = ""
    description: str = ""
    fetched: datetime | None = None
    notes: tuple[Note, ...] = ()

    @property
    def first(self) -> date:
        """The date of the first value."""
        return self.values.index[0].date()

    @property
    def last(self) -> date:
        """The date of the last value."""
        return self.values.index[-1].date()


def by_date(days: Any, values: Any) -> pd.Series:
    """Values in order of date, without blanks. Of a repeated date, the last is kept."""
    dates = pd.DatetimeIndex(days).normalize().as_unit("s")
    series = pd.Series(np.array(values, float), dates)
    series = series[series.abs().lt(float("inf")) & ~np.isnat(dates.to_numpy())]
    return series[~series.index.duplicated(keep="last")].sort_index()
