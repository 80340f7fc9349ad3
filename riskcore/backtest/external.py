"""Backtest a file of P&L and VaR made elsewhere."""

from pathlib import Path
from typing import Any

from riskcore.backtest.result import Backtest
from riskcore.backtest.run import backtest_pnl
from riskcore.readers import Upload, read_pnl


def backtest_file(source: str | Path | Upload, confidence: float = 0.99, **options: Any) -> Backtest:
    return backtest_pnl(read_pnl(source, **options), confidence=confidence)
