"""The part of the market data that a calculation read, so that it is not repeated while that part stays the same."""

import hashlib
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from riskcore.market.data import RETURN_KINDS, MarketData, SeriesKind
from riskcore.market.history import History
from riskcore.portfolio.valuation import Valuation
from riskcore.settings import Settings


@dataclass(frozen=True)
class DataUsed:
    """The `digest` of some `series` and of every rate, which may be a curve's node, from `first` to `last`.

    Without `first`, an earlier start of the data would matter too.
    """

    series: tuple[str, ...]
    first: date | None
    last: date
    digest: str

    @classmethod
    def by(
        cls, history: History, valuation: Valuation, settings: Settings, wanted: int | None
    ) -> Self | None:
        """What a history of the latest `wanted` changes, or of all, came from. None if other data had a say."""
        market, names = valuation.context.market, history.factors.names
        if history.filling or history.is_filling_refused or market.legacy:
            return None
        has_returns = any(market.describe(name).kind in RETURN_KINDS for name in names)
        is_closed = len(history.dates) - 1 == wanted and not settings.carry_forward and not has_returns
        first, last = history.dates[0].date() if is_closed else None, history.dates[-1].date()
        return cls(names, first, last, _digest(market, names, first, last))

    def is_in(self, market: MarketData) -> bool:
        """Whether `market` has the very same numbers, kinds, units and currencies."""
        has_all = all(name in market.names for name in self.series)
        return has_all and self.digest == _digest(market, self.series, self.first, self.last)


def _digest(market: MarketData, series: tuple[str, ...], first: date | None, last: date) -> str:
    rates = (name for name in market.names if market.describe(name).kind is SeriesKind.RATE)
    names = list(dict.fromkeys((*series, *rates)))
    rows = market.frame.index.slice_indexer(first and pd.Timestamp(first), pd.Timestamp(last))
    columns = market.frame.columns.get_indexer(pd.Index(names))
    facts = [
        (name, one.kind.value, one.in_percent, one.currency, one.is_inverted)
        for name, one in zip(names, map(market.describe, names), strict=True)
    ]
    content = hashlib.sha256(repr(facts).encode())
    content.update(market.frame.index[rows].to_numpy("datetime64[D]").tobytes())
    for table in (market.frame,) if market.closes is None else (market.frame, market.closing_prices):
        content.update(np.ascontiguousarray(table.to_numpy().T[columns, rows]).data)
    return content.hexdigest()
