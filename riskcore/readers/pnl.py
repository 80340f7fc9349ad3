"""A daily P&L beside the VaR forecast for it."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

from riskcore.readers.options import Upload


def read_pnl(source: str | Path | Upload, **options: Any) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(Upload.of(source, **options).content), index_col=0, parse_dates=True)
