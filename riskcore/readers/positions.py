"""The positions file."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

from riskcore.instruments.position import Position
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers.options import Upload


def read_positions(source: str | Path | Upload, **options: Any) -> Portfolio:
    table = pd.read_csv(io.BytesIO(Upload.of(source, **options).content))
    if "maturity" in table:
        table["maturity"] = pd.to_datetime(table["maturity"]).dt.date
    return Portfolio(tuple(Position(**row.dropna().to_dict()) for _number, row in table.iterrows()))
