"""FRED, the St. Louis Fed's database, which has the US Treasury curve."""

import io
from datetime import date
from typing import Any

import pandas as pd

from riskcore.market.series import SeriesKind
from riskcore.sources.base import Source
from riskcore.sources.failures import Failure, SourceError
from riskcore.sources.quotes import Quotes, by_date
from riskcore.sources.transport import Transport
from riskcore.text import message

# Constant-maturity par yields. Their names alone make them the curve DGS.
TREASURY_CURVE = tuple(f"DGS{tenor}" for tenor in ("1MO", "3MO", "6MO", 1, 2, 3, 5, 7, 10, 20, 30))
_MISSING = (".", "")


class Fred(Source):
    """FRED's CSV files, which need no key. One series is asked for at a time, since several may come zipped."""

    key, example, symbol_pattern = "fred", "DGS10", "[A-Z0-9_]{2,40}"
    label = message("FRED")

    def fetch(self, symbol: str, start: date, transport: Transport, token: str) -> Quotes:
        query = {"id": symbol, "cosd": start.isoformat()}
        content = transport.get("https://fred.stlouisfed.org/graph/fredgraph.csv", query).checked()
        if not content.strip():
            raise SourceError(Failure.EMPTY)
        table = pd.read_csv(io.BytesIO(content), index_col=0, na_values=_MISSING)
        return self._quotes(symbol, by_date(table.index, table[symbol]))

    def read_json(self, answer: Any, name: str) -> list[Quotes]:
        if not (isinstance(answer, dict) and "observations" in answer and "realtime_start" in answer):
            return []
        rows = [row for row in answer["observations"] if row["value"] not in _MISSING]
        return [self._quotes(name, by_date([row["date"] for row in rows], [row["value"] for row in rows]))]

    def _quotes(self, symbol: str, values: pd.Series) -> Quotes:
        if symbol in TREASURY_CURVE:
            return Quotes(symbol, self.key, symbol, values, kind=SeriesKind.RATE, currency="USD")
        return Quotes(symbol, self.key, symbol, values)
