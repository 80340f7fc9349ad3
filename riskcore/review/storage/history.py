"""Stored runs, their outcomes and reviewers' remarks. Rows are only ever added."""

import sqlite3
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.daily import Figures, Review
from riskcore.review.runs import REMARK_LABELS, RealisedPnl, Remark, Run, RunInputs, Standing, StoredRuns
from riskcore.review.storage import codec, market_diffs
from riskcore.review.storage.database import get_blob, put_blob, reading, writing
from riskcore.review.storage.errors import decoding
from riskcore.review.workspace import clean_name
from riskcore.version import __version__

MAX_REMARK_LENGTH = 4_000

# Of a run's outcomes, that of the latest run to have seen it.
_RUNS = """
SELECT runs.*, ends, pnl FROM runs LEFT JOIN outcomes
    ON run = id AND settled_by = (SELECT max(settled_by) FROM outcomes WHERE run = id)
WHERE :name IS NULL OR name = :name ORDER BY name, as_of, revision
"""


def now() -> str:
    """The local time, with its offset from UTC."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


@dataclass(frozen=True)
class RunStore:
    """The history of daily reviews in the SQLite file at `path`."""

    path: Path

    def names(self) -> list[str]:
        """The portfolios that have stored runs, in alphabetical order."""
        with reading(self.path) as connection:
            return [row[0] for row in connection.execute("SELECT DISTINCT name FROM runs ORDER BY name")]

    def runs(self, name: str | None = None) -> tuple[Run, ...]:
        """Every run of one portfolio or of all, by portfolio, date and revision."""
        with reading(self.path) as connection, decoding(str(self.path)):
            return tuple(map(_run, connection.execute(_RUNS, {"name": name})))

    def past(self, name: str) -> StoredRuns:
        """A portfolio's runs as `build_review` takes them, with their inputs read on demand."""
        return StoredRuns(
            self.runs(name), lru_cache(2)(self.inputs), self.portfolio, lambda run: self.figures(run).limits
        )

    def add(self, review: Review) -> Run:
        """Store a review as the next revision of its name and date. A mere repeat keeps its sign-offs."""
        name, limit = clean_name(review.name), review.var_limit
        portfolio = codec.dumps(review.inputs.portfolio)
        figures = codec.dumps(replace(review.figures, name=name))
        market = review.inputs.market.as_read_on(review.inputs.settings.as_of)
        with writing(self.path) as connection:
            (revision,) = connection.execute(
                "SELECT count(*) + 1 FROM runs WHERE name = ? AND as_of = ?", (name, review.as_of.isoformat())
            ).fetchone()
            row = {
                "name": name,
                "as_of": review.as_of.isoformat(),
                "revision": revision,
                "stored_at": now(),
                "version": __version__,
                "method": review.method,
                "confidence": review.settings.confidence,
                "horizon": review.settings.horizon,
                "frequency": review.frequency.value,
                "currency": review.currency,
                "value": review.value,
                "var": review.var,
                "es": review.es,
                "var_limit": limit and limit.allowed,
                "status": review.status,
                "market": self._add_market(connection, name, market),
                "portfolio": put_blob(connection, portfolio),
                "figures": put_blob(connection, figures),
            }
            number = connection.execute(
                f"INSERT INTO runs ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})",
                list(row.values()),
            ).lastrowid
            assert number is not None
            outcomes = {**review.outcomes, **({number: review.outcome} if review.outcome else {})}
            connection.executemany(
                "INSERT INTO outcomes VALUES (?, ?, ?, ?)",
                [(run, number, one.ends.isoformat(), one.pnl) for run, one in outcomes.items()],
            )
            self._carry_sign_offs(connection, row | {"id": number}, review)
        return _run(row | {"id": number, "ends": None})

    def _carry_sign_offs(self, connection: sqlite3.Connection, new: dict[str, Any], review: Review) -> None:
        query = """SELECT author, made_at, market, figures FROM remarks JOIN runs ON runs.id = run
            WHERE name = :name AND as_of = :as_of AND revision = :revision - 1 AND portfolio = :portfolio
            AND kind IN ('sign-off', 'carried-sign-off') ORDER BY remarks.id"""
        if not (signed := connection.execute(query, new).fetchall()):
            return
        with decoding(str(self.path)):
            figures = codec.loads(Figures, get_blob(connection, signed[0]["figures"]))
        market = self._market(connection, new["name"], signed[0]["market"])
        assert market is not None
        then, today = (one.until(review.as_of) for one in (market, review.inputs.market))
        same_data = then.frame.equals(today.frame) and then.closing_prices.equals(today.closing_prices)
        if _signed_content(figures) == _signed_content(review.figures) and same_data:
            connection.executemany(
                "INSERT INTO remarks (run, kind, author, text, made_at) VALUES (?, 'carried-sign-off', ?, '', ?)",
                [(new["id"], one["author"], one["made_at"]) for one in signed],
            )

    def standing(self, review: Figures) -> Standing:
        """The stored revisions of a review's date, their remarks, and whether the last is this review."""
        if not (revisions := tuple(run for run in self.runs(review.name) if run.as_of == review.as_of)):
            return Standing()
        stored, numbers = self.figures(revisions[-1]), {run.id for run in revisions}
        is_same = stored.settings.change(as_of=None) == review.settings.change(as_of=None) and all(
            getattr(stored, name) == getattr(review, name)
            for name in ("value", "var", "es", "method", "limits")
        )
        remarks = tuple(one for one in self.remarks(review.name) if one.run in numbers)
        return Standing(revisions[-1] if is_same else None, revisions, remarks)

    def figures(self, run: Run) -> Figures:
        """A run's review, as it was when stored."""
        with reading(self.path) as connection, decoding(str(self.path)):
            return codec.loads(Figures, self._part(connection, run, "figures"))

    def portfolio(self, run: Run) -> Portfolio:
        """The positions that a run was computed on."""
        with reading(self.path) as connection, decoding(str(self.path)):
            return codec.loads(Portfolio, self._part(connection, run, "portfolio"))

    def inputs(self, run: Run) -> RunInputs:
        """What the run was computed from. Its `result` is the run, recomputed."""
        with reading(self.path) as connection:
            (version,) = connection.execute("SELECT market FROM runs WHERE id = ?", (run.id,)).fetchone()
            market = self._market(connection, run.name, version)
        assert market is not None
        return RunInputs(market, self.portfolio(run), self.figures(run).settings, run.method)

    def add_remark(self, run: Run, kind: str, author: str, text: str = "") -> None:
        """Record a sign-off or a comment on a run. `kind` is a key of REMARK_LABELS."""
        if kind not in REMARK_LABELS:
            raise ValueError(kind)
        if not author.strip():
            raise InputError("Give your name, so that the record shows who reviewed it.")
        if kind != "sign-off" and not text.strip():
            raise InputError("The comment is empty. Write what happened, or what was decided.")
        if len(author) + len(text) > MAX_REMARK_LENGTH:
            raise InputError("A comment can have at most {most} characters.", most=MAX_REMARK_LENGTH)
        with writing(self.path) as connection:
            connection.execute(
                "INSERT INTO remarks (run, kind, author, text, made_at) VALUES (?, ?, ?, ?, ?)",
                (run.id, kind, author.strip(), text.strip(), now()),
            )

    def remarks(self, name: str | None = None) -> tuple[Remark, ...]:
        """The sign-offs and comments on one portfolio or on all, oldest first."""
        query = """SELECT run, kind, author, text, made_at FROM remarks JOIN runs ON runs.id = run
            WHERE :name IS NULL OR name = :name ORDER BY remarks.id"""
        with reading(self.path) as connection, decoding(str(self.path)):
            rows = connection.execute(query, {"name": name})
            return tuple(
                Remark(run, kind, author, text, datetime.fromisoformat(time))
                for run, kind, author, text, time in rows
            )

    def _part(self, connection: sqlite3.Connection, run: Run, column: str) -> bytes:
        return get_blob(
            connection, connection.execute("SELECT * FROM runs WHERE id = ?", (run.id,)).fetchone()[column]
        )

    def _market(self, connection: sqlite3.Connection, name: str, version: int | None) -> MarketData | None:
        if version is None:
            return None
        parent = self._market(connection, name, market_diffs.parent_of(version))
        with decoding(str(self.path)):
            query = "SELECT blob FROM markets WHERE name = ? AND version = ?"
            (digest,) = connection.execute(query, (name, version)).fetchone()
            return market_diffs.unpack(get_blob(connection, digest), parent)

    def _add_market(self, connection: sqlite3.Connection, name: str, market: MarketData) -> int:
        (version,) = connection.execute("SELECT count(*) FROM markets WHERE name = ?", (name,)).fetchone()
        parent = self._market(connection, name, market_diffs.parent_of(version))
        digest = put_blob(connection, market_diffs.pack(market, parent))
        connection.execute("INSERT INTO markets VALUES (?, ?, ?)", (name, version, digest))
        return version


def _signed_content(figures: Figures) -> bytes:
    """What a sign-off covers: the figures without the notes, which tell when and how they were made."""
    undated = figures.settings.change(as_of=None)
    return codec.dumps(replace(figures, name="", settings=undated, dating=None, notes=()))


def _run(row: sqlite3.Row | dict[str, Any]) -> Run:
    plain = ("id", "name", "revision", "version", "method", "confidence", "horizon", "currency")
    return Run(
        **{column: row[column] for column in (*plain, "value", "var", "es", "status")},
        as_of=date.fromisoformat(row["as_of"]),
        stored_at=datetime.fromisoformat(row["stored_at"]),
        frequency=Frequency(row["frequency"]),
        limit=row["var_limit"],
        outcome=RealisedPnl(date.fromisoformat(row["ends"]), row["pnl"]) if row["ends"] else None,
    )
