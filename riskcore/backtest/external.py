"""Backtest P&L and VaR made elsewhere."""

from pathlib import Path
from typing import Any

import pandas as pd

from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.run import power_notes
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.readers import Upload, read_pnl
from riskcore.settings import Settings
from riskcore.text import note, warning


def backtest_pnl(table: pd.DataFrame, *, confidence: float = 0.99) -> Backtest:
    """Backtest a VaR made elsewhere against the P&L that followed it.

    Parameters
    ----------
    table : DataFrame
        With dates as its index or in a column `date`, and the columns `pnl`, `var` and optionally `es`, in
        one currency. A loss is a negative P&L. Each row's VaR is the one forecast for that row's P&L.
    confidence : float, default 0.99
        The VaR's, as a fraction. One that `read_pnl` found in the VaR's heading prevails.

    Returns
    -------
    Backtest
        With one record, under the name "supplied".

    Raises
    ------
    InputError
        If a column is missing, or no row has both a P&L and a VaR.

    Examples
    --------
    >>> dates = pd.bdate_range("2024-01-01", periods=4)
    >>> table = pd.DataFrame({"pnl": [40, -120, 15, -60], "var": [100, 100, 110, 105]}, index=dates)
    >>> riskcore.backtest_pnl(table, confidence=0.95)["supplied"].exceptions
    1
    """
    settings = Settings(confidence=table.attrs.get("confidence") or confidence)
    if missing := [column for column in ("pnl", "var") if column not in table]:
        raise InputError(
            "The table needs the columns date, pnl and var. Missing: {columns}.", columns=missing
        )
    source = MarketData.from_frame(
        table[[name for name in ("date", "var", "es", "pnl") if name in table]], "price"
    )
    days = source.frame.dropna(subset=["var", "pnl"]).rename_axis("date")
    notes = [*table.attrs.get("notes", ()), *source.notes]
    if settings.confidence != confidence:
        confidence = settings.confidence
        notes.append(
            note("The VaR's heading says {confidence:level}, so it is tested at that.", confidence=confidence)
        )
    if days.empty:
        raise InputError("No row has both a P&L and a VaR. Fill in the columns pnl and var.")
    if blank := len(source.frame) - len(days):
        notes.append(note("Rows left out for a blank P&L or VaR: {count}.", count=blank))
    if "es" in days and days["es"].isna().any():
        days = days.drop(columns="es")
        notes.append(note("The ES column has blanks, so the ES is not tested."))
    for column in days.columns.intersection(["var", "es"]):
        if (days[column] <= 0).all() and days[column].any():
            days = days.assign(**{column: -days[column]})
            notes.append(
                note("The column {column} is negative throughout, and was read as a loss.", column=column)
            )
    if (days["var"] < 0).any():
        negative = list(days.index[days["var"] < 0])
        notes.append(
            warning("The VaR is negative, a forecast gain, on {dates}. Check its sign.", dates=negative)
        )
    days = days.assign(exception=-days["pnl"] > days["var"])
    notes += power_notes(len(days), confidence)
    result = MethodBacktest("supplied", confidence, days)
    return Backtest((result,), settings, Frequency.of(pd.DatetimeIndex(days.index)), None, tuple(notes))


def backtest_file(source: str | Path | Upload, confidence: float = 0.99, **options: Any) -> Backtest:
    """Backtest the P&L and VaR in a file. `options` are those of `read_pnl`."""
    return backtest_pnl(read_pnl(source, **options), confidence=confidence)
