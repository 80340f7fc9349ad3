"""Stored runs, their outcomes and reviewers' remarks. Rows are only ever added."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.market.recent import Recent
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.access import OWNER, Access, AccessError
from riskcore.review.daily import Figures, Review
from riskcore.review.runs import (
    REMARK_LABELS,
    RealisedPnl,
    Remark,
    Run,
    RunInputs,
    Standing,
    StoredRuns,
    agree,
)
from riskcore.review.storage import codec, market_diffs
from riskcore.review.storage.database import get_blob, has_table, put_blob, reading, verified, writing
from riskcore.review.storage.errors import decoding
from riskcore.review.workspace import Workspace, clean_name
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
    """The history of daily reviews in the SQLite file at `path`, as far as `access` allows."""

    path: Path
    access: Access = OWNER
    # Every day's market rests on the same first one, which is slow to unpack.
    _unpacked: Recent = field(default_factory=Recent, init=False, repr=False, compare=False)

    def names(self) -> list[str]:
        """The portfolios that have stored runs, in alphabetical order."""
        with reading(self.path) as connection:
            rows = connection.execute("SELECT DISTINCT name FROM runs ORDER BY name")
            return self.access.readable(name for (name,) in rows)

    def runs(self, name: str | None = None) -> tuple[Run, ...]:
        """Every run of one portfolio or of all, by portfolio, date and revision."""
        with reading(self.path) as connection, decoding(str(self.path)):
            rows = connection.execute(_RUNS, {"name": name})
            return tuple(_run(row) for row in rows if self.access.has(row["name"]))

    def past(self, name: str) -> StoredRuns:
        """A portfolio's runs as `build_review` takes them, with their inputs read on demand."""
        return StoredRuns(
            self.runs(name),
            lru_cache(2)(self.inputs),
            self.portfolio,
            lambda run: self.figures(run).limits,
            lambda run: self.figures(run).reconstruction,
        )

    def add(self, review: Review) -> Run:
        """Store a review as the next revision of its name and date. A mere repeat keeps its sign-offs."""
        name, limit = clean_name(review.name), review.var_limit
        self.access.require(name, "analyst")
        portfolio = codec.dumps(review.inputs.portfolio)
        figures = codec.dumps(replace(review.figures, name=name))
        market = review.inputs.market.as_read_on(review.inputs.settings.as_of)
        with writing(self.path) as connection:
            if not self.access.has(name, "reviewer") and not _has_official_limits(connection, name, review):
                self.access.require(name, "reviewer")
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
            connection.execute("INSERT INTO run_authors VALUES (?, ?)", (number, self.access.author))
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
        # A release's correction matters only where it moves a figure.
        then, now = (one.settings.change(as_of=None) for one in (stored, review))
        is_alike = (replace(then, model_version=now.model_version), stored.method) == (now, review.method)
        is_same_var = is_alike and agree(stored.value, review.value) and agree(stored.var, review.var)
        is_same_es = agree(stored.es, review.es)
        remarks = tuple(one for one in self.remarks(review.name) if one.run in numbers)
        if is_same_var and is_same_es and _have_same_limits(stored, review):
            return Standing(revisions[-1], revisions, remarks)
        is_moved = (is_same_var and not is_same_es) or bool(review.change and "model" in review.change.parts)
        return Standing(None, revisions, remarks, is_moved and then.model_version != now.model_version)

    def has_other_positions(self, review: Review) -> bool:
        """Whether the last run stored for a review's date held something else."""
        same_day = [run for run in self.runs(review.name) if run.as_of == review.as_of]
        return bool(same_day) and self.portfolio(same_day[-1]).positions != review.inputs.portfolio.positions

    def figures(self, run: Run) -> Figures:
        """A run's review, as it was when stored."""
        with reading(self.path) as connection, decoding(str(self.path)):
            return codec.loads(Figures, self._part(connection, run, "figures"))

    def in_doubt(self, runs: Iterable[Run]) -> list[Run]:
        """Those of the runs that show no breach, but have a `possible_breach`."""
        with reading(self.path) as connection, decoding(str(self.path)):
            return [
                run
                for run in runs
                if run.status not in (None, "breach")
                and json.loads(self._part(connection, run, "figures")).get("possible_breach")
            ]

    def portfolio(self, run: Run) -> Portfolio:
        """The positions that a run was computed on."""
        with reading(self.path) as connection, decoding(str(self.path)):
            return codec.loads(Portfolio, self._part(connection, run, "portfolio"))

    def inputs(self, run: Run) -> RunInputs:
        """What the run was computed from. Its `result` is the run, recomputed."""
        with reading(self.path) as connection:
            row = self._row(connection, run)
            market = self._market(connection, row["name"], row["market"])
        assert market is not None
        return RunInputs(market, self.portfolio(run), self.figures(run).settings, run.method)

    def add_remark(self, run: Run, kind: str, author: str, text: str = "") -> None:
        """Record a sign-off or a comment on a run. `kind` is a key of REMARK_LABELS.

        A person who is signed in is the author, whatever `author` says.
        """
        if kind not in REMARK_LABELS:
            raise ValueError(kind)
        author = self.access.person or author
        if not author.strip():
            raise InputError("Give your name, so that the record shows who reviewed it.")
        if kind != "sign-off" and not text.strip():
            raise InputError("The comment is empty. Write what happened, or what was decided.")
        if len(author) + len(text) > MAX_REMARK_LENGTH:
            raise InputError("A comment can have at most {most} characters.", most=MAX_REMARK_LENGTH)
        with writing(self.path) as connection:
            name = self._row(connection, run)["name"]
            self.access.require(name, "analyst", "reviewer")
            if kind.endswith("sign-off"):
                self.access.require(name, "reviewer")
                if not self.access.may_sign_own and _stored_by(connection, run) == self.access.person:
                    raise AccessError("You stored this review, so another reviewer must sign it off.")
            connection.execute(
                "INSERT INTO remarks (run, kind, author, text, made_at) VALUES (?, ?, ?, ?, ?)",
                (run.id, kind, author.strip(), text.strip(), now()),
            )

    def may_sign(self, run: Run) -> bool:
        """Whether `add_remark` would take this person's sign-off."""
        access = self.access
        return access.has(run.name, "reviewer") and (
            access.may_sign_own or self.stored_by(run) != access.person
        )

    def stored_by(self, run: Run) -> str:
        """Who stored a run; blank if the release that stored it did not record that."""
        with reading(self.path) as connection:
            self._row(connection, run)
            return _stored_by(connection, run)

    def remarks(self, name: str | None = None) -> tuple[Remark, ...]:
        """The sign-offs and comments on one portfolio or on all, oldest first."""
        query = """SELECT name, run, kind, author, text, made_at FROM remarks JOIN runs ON runs.id = run
            WHERE :name IS NULL OR name = :name ORDER BY remarks.id"""
        with reading(self.path) as connection, decoding(str(self.path)):
            rows = connection.execute(query, {"name": name})
            return tuple(
                Remark(run, kind, author, text, datetime.fromisoformat(time))
                for portfolio, run, kind, author, text, time in rows
                if self.access.has(portfolio)
            )

    def _part(self, connection: sqlite3.Connection, run: Run, column: str) -> bytes:
        return get_blob(connection, self._row(connection, run)[column])

    def _row(self, connection: sqlite3.Connection, run: Run) -> sqlite3.Row:
        """A run as it is stored, if its portfolio may be read."""
        self.access.require(run.name)
        row = connection.execute(
            "SELECT * FROM runs WHERE id = ? AND name = ?", (run.id, run.name)
        ).fetchone()
        if row is None:
            raise AccessError("That review is not one of “{name}”.", name=run.name)
        return row

    def _market(self, connection: sqlite3.Connection, name: str, version: int | None) -> MarketData | None:
        if version is None:
            return None
        parent = self._market(connection, name, market_diffs.parent_of(version))
        with decoding(str(self.path)):
            query = "SELECT blob FROM markets WHERE name = ? AND version = ?"
            (digest,) = connection.execute(query, (name, version)).fetchone()
            return self._unpacked.get(
                (digest, parent), lambda: market_diffs.unpack(get_blob(connection, digest), parent)
            )

    def _add_market(self, connection: sqlite3.Connection, name: str, market: MarketData) -> int:
        (version,) = connection.execute("SELECT count(*) FROM markets WHERE name = ?", (name,)).fetchone()
        parent = self._market(connection, name, market_diffs.parent_of(version))
        digest = put_blob(connection, market_diffs.pack(market, parent))
        connection.execute("INSERT INTO markets VALUES (?, ?, ?)", (name, version, digest))
        return version


def _stored_by(connection: sqlite3.Connection, run: Run) -> str:
    query = "SELECT author FROM run_authors WHERE run = ?"
    row = has_table(connection, "run_authors") and connection.execute(query, (run.id,)).fetchone()
    return row[0] if row else ""


def _has_official_limits(connection: sqlite3.Connection, name: str, review: Review) -> bool:
    """Whether a review was checked against the limits of its portfolio's record, and no others."""
    row = connection.execute("SELECT content, stamp FROM workspaces WHERE name = ?", (name,)).fetchone()
    record = codec.loads(Workspace, verified(*row), lambda digest: b"") if row else Workspace()
    return ({use.limit for use in review.limits}, review.warn_from) == (set(record.limits), record.warn_from)


def _have_same_limits(stored: Figures, review: Figures) -> bool:
    return len(stored.limits) == len(review.limits) and all(
        then == now
        or (
            (then.limit, then.status) == (now.limit, now.status)
            and agree(then.allowed, now.allowed)
            and agree(then.share, now.share)
        )
        for then, now in zip(stored.limits, review.limits, strict=True)
    )


def _signed_content(figures: Figures) -> bytes:
    """What a sign-off covers: the figures without the notes, which tell when and how they were made."""
    undated = figures.settings.change(as_of=None)
    return codec.dumps(
        replace(figures, name="", settings=undated, dating=None, notes=(), reconstruction=None)
    )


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
