"""Market data as its differences from an earlier version, exact to the bit.

Version n is kept against version n with its lowest set bit cleared: 7 against 6, 6 against 4, 4 against 0.
Reading one then takes at most log₂ n steps, and a day costs a few rows on average.
"""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.market.data import MarketData, SeriesInfo
from riskcore.review.storage import codec


@dataclass(frozen=True)
class _Header:
    """`gaps` are the days from each date to the next, the first counted from 1970-01-01."""

    names: tuple[str, ...]
    info: tuple[SeriesInfo, ...]
    gaps: tuple[int, ...]
    dated: bool


def parent_of(version: int) -> int | None:
    """The version that another is stored against; None for the first."""
    return version & (version - 1) if version else None


def pack(market: MarketData, parent: MarketData | None) -> bytes:
    """Market data as its differences from `parent`.

    A line of JSON, one bit a cell for whether it differs from the parent's, and those cells' values.
    """
    gaps = np.diff(market.frame.index.to_numpy("datetime64[D]").astype(int), prepend=0)
    info = tuple(map(market.describe, market.names))
    header = _Header(market.names, info, tuple(gaps.tolist()), market.dated)
    values = np.ascontiguousarray(market.frame.to_numpy(dtype=float).T)
    known = _known(parent, market.frame.index, market.names)
    differs = (values.view(np.int64) != known.view(np.int64)) & ~(np.isnan(values) & np.isnan(known))
    return b"".join(
        [codec.dumps(header), b"\n", np.packbits(differs).tobytes(), values[differs].astype("<f8").tobytes()]
    )


def unpack(content: bytes, parent: MarketData | None) -> MarketData:
    """The market data that `pack` wrote against the same `parent`."""
    line, _newline, body = content.partition(b"\n")
    header = codec.decode(_Header, json.loads(line))
    dates = pd.DatetimeIndex(np.cumsum(header.gaps).astype("datetime64[D]").astype("datetime64[s]"))
    values = _known(parent, dates, header.names)
    flags = np.frombuffer(body, np.uint8, (values.size + 7) // 8)
    differs = np.unpackbits(flags, count=values.size).astype(bool).reshape(values.shape)
    values[differs] = np.frombuffer(body, "<f8", offset=len(flags))
    frame = pd.DataFrame(values.T, index=dates, columns=list(header.names), copy=False)
    return MarketData(frame, dict(zip(header.names, header.info, strict=True)), (), header.dated)


def _known(parent: MarketData | None, dates: pd.Index, names: tuple[str, ...]) -> Floats:
    """The parent's values, one row a series."""
    if parent is None:
        return np.full((len(names), len(dates)), np.nan)
    return parent.frame.reindex(index=dates, columns=list(names)).to_numpy(dtype=float).T.copy()
