"""The series of a portfolio that start late or have ended, and what became of each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.market.data import MarketData
from riskcore.market.filling import ENDED_AFTER_DAYS, MIN_GAINED
from riskcore.market.history import History
from riskcore.market.proxies import ProxyFit


@dataclass(frozen=True)
class ShortSeries:
    """A series with `count` values from `first` to `last`, where the portfolio's series have `total` dates.

    `fit` is how it is filled in and `weight` its share of the risk; None and 0 if it is not filled in.
    """

    name: str
    first: pd.Timestamp
    last: pd.Timestamp
    count: int
    total: int
    has_ended: bool
    fit: ProxyFit | None
    weight: float


def short_series(market: MarketData, history: History) -> list[ShortSeries]:
    """The short series among a whole history's factors: the ended ones first, then by weight and by length."""
    present = market.frame[list(history.factors.names)].notna()
    present = present[present.any(axis=1)]
    if present.empty:
        return []
    filling, dates, table = history.filling, present.index, present.to_numpy()
    fits = {fit.series: fit for fit in filling.final[1]} if filling else {}
    found = []
    for column, name in enumerate(history.factors.names):
        rows = np.flatnonzero(table[:, column])
        first, last = dates[rows[0]], dates[rows[-1]]
        period = (last - first).days / max(len(rows) - 1, 1)
        has_ended = (dates[-1] - last).days > ENDED_AFTER_DAYS + 2 * period
        is_late = rows[0] >= MIN_GAINED and (first - dates[0]).days > 2 * period
        if name in fits or has_ended or is_late:
            weight = float(filling.weights[column]) if filling and name in fits else 0.0
            found.append(
                ShortSeries(name, first, last, len(rows), len(dates), has_ended, fits.get(name), weight)
            )
    return sorted(found, key=lambda one: (not one.has_ended, -one.weight, one.count))
