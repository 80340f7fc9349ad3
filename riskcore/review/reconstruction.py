"""The year of VaRs that a portfolio's first run reconstructed, kept with it for the runs that follow."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import pandas as pd

from riskcore.engine.rolling import RollingInputs
from riskcore.market.data import MarketData
from riskcore.review.data_used import DataUsed
from riskcore.settings import DEFAULT_WINDOW, Settings
from riskcore.version import __version__

_DATES, _AMOUNTS = ("as_of", "ends"), ("var", "es", "value", "pnl")


@dataclass(frozen=True)
class Reconstruction:
    """The columns of a timeline, made with a run's own positions, and all else that they depend on."""

    version: str
    settings: Settings
    method: str
    data: DataUsed
    as_of: tuple[date, ...]
    ends: tuple[date, ...]
    var: tuple[float, ...]
    es: tuple[float, ...]
    value: tuple[float, ...]
    pnl: tuple[float, ...]

    @classmethod
    def of(cls, rows: pd.DataFrame, rolling: RollingInputs, method: str, forecasts: int) -> Self | None:
        """From the latest `forecasts` of `rolling`. None where later data would reconstruct them differently."""
        settings = rolling.settings
        wanted = rolling.window + forecasts if settings.horizon == 1 else None
        data = DataUsed.by(rolling.history, rolling.holdings.valuation, settings, wanted)
        if data is None or rolling.window != (settings.window or DEFAULT_WINDOW):
            return None
        dates = (tuple(pd.DatetimeIndex(rows[name]).date) for name in _DATES)
        amounts = (tuple(rows[name].tolist()) for name in _AMOUNTS)
        return cls(__version__, settings.change(as_of=None), method, data, *dates, *amounts)

    def holds_for(self, market: MarketData, settings: Settings, method: str) -> bool:
        """Whether reconstructing them again would give the same figures."""
        terms = __version__, settings.change(as_of=None), method
        return (self.version, self.settings, self.method) == terms and self.data.is_in(market)

    def on(self, dates: pd.DatetimeIndex) -> pd.DataFrame:
        """The rows of those of `dates` that it has."""
        rows = pd.DataFrame(
            {name: pd.to_datetime(list(getattr(self, name))).as_unit("s") for name in _DATES}
            | {name: getattr(self, name) for name in _AMOUNTS}
        )
        return rows[rows["as_of"].isin(dates)].assign(stored=False)
