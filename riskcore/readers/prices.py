"""Price files."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

from riskcore.market.data import MarketData
from riskcore.readers.merging import merge
from riskcore.readers.options import Upload
from riskcore.readers.reading import Reading


def read_upload(upload: Upload) -> tuple[Reading, ...]:
    options = upload.options
    market = MarketData.from_frame(
        pd.read_csv(io.BytesIO(upload.content)), options.kind or "price", options.rate_unit
    )
    lines = tuple(upload.content[:2000].decode(errors="replace").splitlines()[:10])
    return (Reading(upload.name, market, options, first_lines=lines),)


def read_market(*sources: str | Path | Upload, **options: Any) -> MarketData:
    return merge(reading for source in sources for reading in read_upload(Upload.of(source, **options)))
