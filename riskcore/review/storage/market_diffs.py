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
    """`gaps` are the days from each date to the next, the first counted from 1970-01-01.

    `closes` names the series whose closes follow. It is None in what version 1 of the store wrote.
    """

    names: tuple[str, ...]
    info: tuple[SeriesInfo, ...]
    gaps: tuple[int, ...]
    dated: bool
    closes: tuple[str, ...] | None = None


def parent_of(version: int) -> int | None:
    """The version that another is stored against; None for the first."""
    return version & (version - 1) if version else None


def pack(market: MarketData, parent: MarketData | None) -> bytes:
    """Market data as its differences from `parent`.

    A line of JSON, one bit a cell for whether it differs from the parent's, and those cells' values.
    """
    gaps = np.diff(market.frame.index.to_numpy("datetime64[D]").astype(int), prepend=0)
    info = tuple(map(market.describe, market.names))
    closes = () if market.closes is None else tuple(market.closes.columns.intersection(market.frame.columns))
    header = _Header(market.names, info, tuple(gaps.tolist()), market.dated, closes)
    values, known = (_known(one, market.frame.index, header) for one in (market, parent))
    differs = (values.view(np.int64) != known.view(np.int64)) & ~(np.isnan(values) & np.isnan(known))
    return b"".join(
        [codec.dumps(header), b"\n", np.packbits(differs).tobytes(), values[differs].astype("<f8").tobytes()]
    )


def unpack(content: bytes, parent: MarketData | None) -> MarketData:
    """The market data that `pack` wrote against the same `parent`."""
    line, _newline, body = content.partition(b"\n")
    header = codec.decode(_Header, json.loads(line))
    dates = pd.DatetimeIndex(np.cumsum(header.gaps).astype("datetime64[D]").astype("datetime64[s]"))
    values = _known(parent, dates, header)
    flags = np.frombuffer(body, np.uint8, (values.size + 7) // 8)
    differs = np.unpackbits(flags, count=values.size).astype(bool).reshape(values.shape)
    values[differs] = np.frombuffer(body, "<f8", offset=len(flags))
    count = len(header.names)
    frame = pd.DataFrame(values[:count].T, index=dates, columns=list(header.names), copy=False)
    closes = (
        pd.DataFrame(values[count:].T, index=dates, columns=list(header.closes)) if header.closes else None
    )
    info = dict(zip(header.names, header.info, strict=True))
    return MarketData(frame, info, (), header.dated, closes, legacy=header.closes is None)


def _known(market: MarketData | None, dates: pd.Index, header: _Header) -> Floats:
    """A version's values for the header's series and then for its closes, one row each."""
    names, closes = list(header.names), list(header.closes or ())
    if market is None:
        return np.full((len(names) + len(closes), len(dates)), np.nan)
    tables = (
        market.frame.reindex(dates, columns=names),
        market.closing_prices.reindex(dates, columns=closes),
    )
    return np.ascontiguousarray(np.vstack([table.to_numpy(dtype=float).T for table in tables]))
