"""Backtest a file of P&L and VaR made elsewhere."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from riskcore.backtest.result import Backtest, distinct_notes
from riskcore.backtest.run import backtest_pnl
from riskcore.readers import Upload, read_pnl


def backtest_file(source: str | Path | Upload, confidence: float = 0.99, **options: Any) -> Backtest:
    """`backtest_pnl` of `read_pnl`, keeping the notes made in reading."""
    table = read_pnl(source, **options)
    backtest = backtest_pnl(table, confidence=confidence)
    return replace(backtest, notes=distinct_notes((*table.attrs.get("notes", ()), *backtest.notes)))
