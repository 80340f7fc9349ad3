"""One portfolio's history apart from any store: how it is taken out, checked, and put into another."""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from riskcore.engine.inputs import Progress
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.daily import Figures
from riskcore.review.runs import REMARK_LABELS, Run, RunInputs
from riskcore.review.storage import codec, market_diffs
from riskcore.review.storage.database import get_blob, has_table, put_blob
from riskcore.review.workspace import Workspace


@dataclass(frozen=True)
class RunRow:
    """A row of `runs` with the content of its blobs, and who stored it if that is known."""

    as_of: date
    revision: int
    stored_at: str
    version: str
    method: str
    confidence: float
    horizon: int
    frequency: Frequency
    currency: str
    value: float
    var: float
    es: float
    var_limit: float | None
    status: str | None
    market: int
    portfolio: bytes
    figures: bytes
    author: str | None


@dataclass(frozen=True)
class OutcomeRow:
    """A row of `outcomes`."""

    run: int
    settled_by: int
    ends: date
    pnl: float


@dataclass(frozen=True)
class RemarkRow:
    """A row of `remarks`."""

    run: int
    kind: str
    author: str
    text: str
    made_at: str


@dataclass(frozen=True)
class VersionRow:
    """A row of `versions` with the content of its blob, which a deletion lacks."""

    saved_at: str
    author: str
    blob: bytes | None


@dataclass(frozen=True)
class PortableHistory:
    """All that a store has under one name but the workspace, in the order that it was added.

    A run's number is its place in `runs`, and a market's version its place in `markets`.
    """

    markets: tuple[bytes, ...] = ()
    runs: tuple[RunRow, ...] = ()
    outcomes: tuple[OutcomeRow, ...] = ()
    remarks: tuple[RemarkRow, ...] = ()
    versions: tuple[VersionRow, ...] = ()


def read_history(connection: sqlite3.Connection, name: str) -> PortableHistory:
    """The history stored under a name. Raises ValueError if any of it is damaged."""

    def rows(table: str, query: str) -> list[dict[str, Any]]:
        return list(map(dict, connection.execute(query, (name,)))) if has_table(connection, table) else []

    runs = rows("runs", "SELECT * FROM runs WHERE name = ? ORDER BY id")
    places = {run["id"]: place for place, run in enumerate(runs)}
    of_its_runs = "WHERE run IN (SELECT id FROM runs WHERE name = ?) ORDER BY rowid"
    authors = {
        row["run"]: row["author"] for row in rows("run_authors", f"SELECT * FROM run_authors {of_its_runs}")
    }
    for run in runs:
        run["author"] = authors.get(run.pop("id"))
        del run["name"]
    outcomes = rows("outcomes", f"SELECT run, settled_by, ends, pnl FROM outcomes {of_its_runs}")
    remarks = rows("remarks", f"SELECT run, kind, author, text, made_at FROM remarks {of_its_runs}")
    markets = rows("markets", "SELECT blob FROM markets WHERE name = ? ORDER BY version")
    content = {
        "markets": [row["blob"] for row in markets],
        "runs": runs,
        "outcomes": [row | {key: places[row[key]] for key in ("run", "settled_by")} for row in outcomes],
        "remarks": [row | {"run": places[row["run"]]} for row in remarks],
        "versions": rows(
            "versions", "SELECT saved_at, author, blob FROM versions WHERE name = ? ORDER BY id"
        ),
    }
    return codec.decode(PortableHistory, content, lambda digest: get_blob(connection, digest))


def check_history(history: PortableHistory, progress: Progress) -> None:
    """Raise ValueError unless a store could have written all of it, and each run recomputes to its VaR."""
    _check_rows(history)

    @lru_cache(16)
    def market(version: int) -> MarketData:
        parent = market_diffs.parent_of(version)
        return market_diffs.unpack(history.markets[version], None if parent is None else market(parent))

    for done, row in enumerate(history.runs):
        progress(done / len(history.runs))
        _check_run(row, market)
    for version in set(range(len(history.markets))) - {row.market for row in history.runs}:
        market(version)


def _check_rows(history: PortableHistory) -> None:
    numbers, revisions = range(len(history.runs)), Counter[date]()
    for run in history.runs:
        revisions[run.as_of] += 1
        _require(run.revision == revisions[run.as_of] and run.market in range(len(history.markets)))
    settled = [(one.run, one.settled_by) for one in history.outcomes]
    _require(len(set(settled)) == len(settled) and all(run in numbers for pair in settled for run in pair))
    _require(all(one.run in numbers and one.kind in REMARK_LABELS for one in history.remarks))
    times = (
        *(one.stored_at for one in history.runs),
        *(one.made_at for one in history.remarks),
        *(one.saved_at for one in history.versions),
    )
    _require(all(datetime.fromisoformat(time).tzinfo for time in times))
    for version in history.versions:
        if version.blob is not None:
            codec.loads(Workspace, version.blob)


def _check_run(row: RunRow, market: Callable[[int], MarketData]) -> None:
    figures = codec.loads(Figures, row.figures)
    # The history lists the row, and a stored day's review shows the figures: they must tell one story.
    shared = ("as_of", "method", "frequency", "currency", "value", "var", "es", "status")
    _require(all(getattr(row, name) == getattr(figures, name) for name in shared))
    _require((row.confidence, row.horizon) == (figures.settings.confidence, figures.settings.horizon))
    _require(row.var_limit == (figures.var_limit and figures.var_limit.allowed))
    inputs = RunInputs(
        market(row.market), codec.loads(Portfolio, row.portfolio), figures.settings, row.method
    )
    run = Run(
        id=0,
        name=figures.name,
        stored_at=datetime.fromisoformat(row.stored_at),
        limit=row.var_limit,
        **{name: getattr(row, name) for name in (*shared, "revision", "version", "confidence", "horizon")},
    )
    # Where GARCH's likelihood is flat, another processor's rounding stops its fit elsewhere.
    is_near = row.method == "filtered-garch" and abs(inputs.result.var - row.var) <= 0.01 * abs(row.var)
    if not ((is_near or run.agrees_with(inputs.result.var)) and inputs.result.as_of == row.as_of):
        raise InputError(
            "Its run of {date} has a VaR of {stored:money}, and recomputes to {again:money}. Nothing was saved. "
            "Ask for the file again, or for one without the history.",
            date=row.as_of,
            stored=row.var,
            again=inputs.result.var,
        )


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("the history contradicts itself")


def is_taken(connection: sqlite3.Connection, name: str) -> bool:
    """Whether a store has anything under a name, be it only the trail of a deleted portfolio."""
    return any(
        connection.execute(f"SELECT 1 FROM {table} WHERE name = ?", (name,)).fetchone()
        for table in ("workspaces", "runs", "markets", "versions")
    )


def add_history(connection: sqlite3.Connection, name: str, history: PortableHistory) -> None:
    """Store a checked history under a name that is not taken."""

    def insert(table: str, row: dict[str, Any]) -> int | None:
        query = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
        values = (
            put_blob(connection, one) if isinstance(one, bytes) else codec.encode(one, {})
            for one in row.values()
        )
        return connection.execute(query, list(values)).lastrowid

    for version, market in enumerate(history.markets):
        insert("markets", {"name": name, "version": version, "blob": market})
    ids = []
    for run in history.runs:
        row = asdict(run) | {"name": name, "figures": _renamed(run.figures, name)}
        author = row.pop("author")
        ids.append(insert("runs", row))
        if author is not None:
            insert("run_authors", {"run": ids[-1], "author": author})
    for outcome in history.outcomes:
        insert("outcomes", asdict(outcome) | {"run": ids[outcome.run], "settled_by": ids[outcome.settled_by]})
    for remark in history.remarks:
        insert("remarks", asdict(remark) | {"run": ids[remark.run]})
    for one in history.versions:
        insert("versions", asdict(one) | {"name": name, "blob": one.blob and _renamed(one.blob, name)})


def _renamed(content: bytes, name: str) -> bytes:
    """Figures or a workspace under another name. All else stays as the release that stored it wrote it."""
    return json.dumps(json.loads(content) | {"name": name}, separators=(",", ":")).encode()
