"""Downloaded series as a CSV file that says, above each column, where and when it came from."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import datetime

import pandas as pd

from riskcore.errors import InputError
from riskcore.market.series import SeriesKind
from riskcore.sources import SOURCES
from riskcore.sources.base import MALFORMED
from riskcore.sources.quotes import Quotes, by_date

MARK = "riskcore download"
ADJUSTED, CLOSE = "Adj Close", "Close"
_HEADINGS = (MARK, "source", "symbol", "downloaded", "currency", "kind", "description", "field")


def is_download(content: bytes) -> bool:
    """Whether a file is one that `write_download` made."""
    return content[:40].removeprefix(b"\xef\xbb\xbf").lstrip(b'"').startswith(MARK.encode())


def write_download(series: Iterable[Quotes]) -> bytes:
    """The file of some series: eight lines of headings, then one line a date."""
    headings, columns = [_HEADINGS], list[pd.Series]()
    for one in series:
        fetched = one.fetched.isoformat() if one.fetched else ""
        # A spreadsheet would run a description that starts like a formula.
        description = " ".join(one.description.split()).lstrip("=+-@ ")
        facts = (one.name, one.source, one.symbol, fetched, one.currency, one.kind or "", description)
        closes = one.values if one.closes is None else one.closes.reindex(one.values.index)
        fields = {CLOSE: closes} if closes.equals(one.values) else {ADJUSTED: one.values, CLOSE: closes}
        headings += [(*facts, field) for field in fields]
        columns += fields.values()
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*headings, strict=True))
    table = pd.concat(columns, axis=1, sort=True)
    table.to_csv(text, header=False, float_format="%.9g", date_format="%Y-%m-%d", lineterminator="\n")
    return text.getvalue().encode()


def read_download(name: str, content: bytes) -> list[Quotes]:
    """The series in such a file. `name` is the file's, for messages."""
    try:
        return _series(content.decode("utf-8-sig"))
    except (*MALFORMED, csv.Error):
        raise InputError(
            "{file} was made by a download, and has since been changed or cut short. Download it again. To edit "
            "prices, copy them to a file with one line of headings.",
            file=name,
        ) from None


def _series(text: str) -> list[Quotes]:
    *top, body = re.split("\r?\n", text, maxsplit=len(_HEADINGS))
    labels, *headings = zip(*csv.reader(top), strict=True)
    table = pd.read_csv(io.StringIO(body), header=None, index_col=0)
    if labels != _HEADINGS or not body.endswith("\n"):
        raise ValueError(labels)
    days = pd.to_datetime(table.index, format="%Y-%m-%d")
    fields: dict[tuple[str, ...], dict[str, pd.Series]] = {}
    for heading, column in zip(headings, table.to_numpy(float).T, strict=True):
        fields.setdefault(heading[:-1], {})[heading[-1]] = by_date(days, column)
    found = [
        Quotes(
            name,
            SOURCES[source].key,
            symbol,
            own[ADJUSTED] if ADJUSTED in own else own[CLOSE],
            own[CLOSE] if ADJUSTED in own else None,
            SeriesKind(kind) if kind else None,
            currency,
            description,
            datetime.fromisoformat(fetched) if fetched else None,
        )
        for (name, source, symbol, fetched, currency, kind, description), own in fields.items()
    ]
    if len({one.name for one in found if len(one.values)}) < max(len(found), 1):
        raise ValueError("a series is blank or repeated")
    return found
