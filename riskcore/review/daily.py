"""The daily review: how much can be lost, the limits, what changed, and whether the figure can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date

import numpy as np
import pandas as pd

from riskcore.backtest.result import MethodBacktest
from riskcore.engine.inputs import Progress, no_progress
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.methods import METHODS
from riskcore.portfolio.coverage import BookCoverage
from riskcore.review import track_record
from riskcore.review.append_prices import correction_notes, downgrade_accepted_warnings
from riskcore.review.contributions import Contributor, StressLoss, largest_contributors, worst_stress
from riskcore.review.limits import LimitUse, check_limits, limit_warnings, worst_first
from riskcore.review.maturities import has_matured, outstanding
from riskcore.review.realised_pnl import rerun_pnl, settle
from riskcore.review.runs import RealisedPnl, Run, RunInputs, StoredRuns, latest_revisions
from riskcore.review.statement_check import StatementCheck
from riskcore.review.track_record import TrackRecord
from riskcore.review.var_explain import VarExplain, explain_change
from riskcore.review.workspace import Workspace
from riskcore.risk.result import RiskResult
from riskcore.settings import Settings
from riskcore.text import Message, Note, message, note, warning

TREND_LENGTH = 60
# A morning's review rests on the close of the weekday before.
FRESH_WEEKDAYS = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Figures:
    """A review's answers as plain data, which is what the store keeps of it.

    `base` is the value that percentages are of. `trend` holds the latest VaRs, ending with this one.
    `dating` is the one of the `notes` that says why the figures are not of the latest close, if they are not.
    `breach_since` is the first of the unbroken series of earlier runs in which the worst limit was breached.
    `statement` is there if the positions state prices or values, and `coverage` if lines were left out.
    `filled_share` is the share of the risk that rests on filled-in data.
    """

    name: str
    as_of: date
    method: str
    settings: Settings
    frequency: Frequency
    currency: str
    value: float
    base: float
    var: float
    es: float
    trend: tuple[float, ...]
    limits: tuple[LimitUse, ...]
    warn_from: float
    has_sample_limits: bool
    change: VarExplain | None
    track: TrackRecord | None
    earlier_runs: int
    contributors: tuple[Contributor, ...]
    stress: tuple[StressLoss, ...]
    stress_notes: tuple[Note, ...]
    dating: Note | None
    notes: tuple[Note, ...]
    breach_since: date | None = None
    statement: StatementCheck | None = None
    coverage: BookCoverage | None = None
    filled_share: float = 0.0

    @property
    def horizon(self) -> Message:
        """The VaR's horizon in words, such as "10 days"."""
        return self.frequency.span(self.settings.horizon)

    @property
    def percent_is_of_gross(self) -> bool:
        """Whether percentages are of longs plus shorts rather than of the net value."""
        return self.base != self.value

    def share(self, amount: float) -> float:
        """An amount as a fraction of `base`; NaN if that is zero."""
        return amount / self.base if self.base else float("nan")

    @property
    def status(self) -> str | None:
        """The status of the worst limit, or None without limits."""
        return worst_first(self.limits)[0].status if self.limits else None

    @property
    def unchecked(self) -> tuple[LimitUse, ...]:
        """The limits whose figure could not be computed."""
        return tuple(use for use in self.limits if use.used is None)

    @property
    def var_limit(self) -> LimitUse | None:
        """The tightest limit on this very VaR: the whole portfolio's, at the same confidence and horizon."""
        own = [
            use
            for use in self.limits
            if (use.limit.group, use.limit.measure) == (None, "var") and use.limit.has_terms_of(self.settings)
        ]
        return min(own, key=lambda use: use.allowed, default=None)

    @property
    def warnings(self) -> tuple[Note, ...]:
        """The notes that may make a figure wrong."""
        return tuple(entry for entry in self.notes if entry.is_warning)

    @property
    def trust_level(self) -> str:
        """How far the VaR can be trusted: green, yellow or red.

        Only a red traffic light is red. Green needs a green light, a backtest whose other tests raise no
        doubt, no exception in the latest period, no warning, no gap to the statement and no line left out.
        Anything else, or no backtest, is yellow.
        """
        if (track := self.track) is None:
            return "yellow"
        doubts = self.warnings or self.coverage or (self.statement and not self.statement.agrees)
        if track.zone == "green" and (track.verdict != "trusted" or track.last_is_exception or doubts):
            return "yellow"
        return track.zone


@dataclass(frozen=True, kw_only=True, eq=False)
class Review(Figures):
    """The figures with what stands behind them. `timeline` is described at `track_record.timeline`.

    `backtest` has the periods that the traffic light counts, and `outcomes` the P&L of other stored runs.
    `outcome` is this review's own, if later dates are stored. `new_terms` is the one of the `notes` that says
    that the last stored run had another confidence, horizon or method.
    """

    inputs: RunInputs = field(repr=False)
    timeline: pd.DataFrame = field(repr=False)
    backtest: MethodBacktest | None
    outcomes: Mapping[int, RealisedPnl]
    outcome: RealisedPnl | None
    has_later_runs: bool
    new_terms: Note | None

    @property
    def result(self) -> RiskResult:
        """The day's VaR and ES by the review's method."""
        return self.inputs.result

    @property
    def figures(self) -> Figures:
        """The part of the review that is stored."""
        return Figures(**{one.name: getattr(self, one.name) for one in fields(Figures)})


def build_review(
    market: MarketData,
    workspace: Workspace,
    past: StoredRuns | None = None,
    *,
    today: date | None = None,
    progress: Progress = no_progress,
) -> Review:
    """Compute the day's VaR, check the limits, explain the change and backtest the model.

    `market` is `workspace.market()`, and `past` the store's `past(name)`.

    Without earlier runs, the history is reconstructed: today's positions on past dates. A part that cannot
    be computed is left out with a note; only a VaR that cannot be computed raises InputError. Rows that have
    matured are set aside with a warning.
    """
    held, settings = workspace.held(market), workspace.settings
    inputs = RunInputs(market, outstanding(market, held, settings), settings, workspace.headline_method)
    result = inputs.result
    dating = _dating_note(inputs, today or date.today(), workspace.sample is not None)
    runs = past.runs if past else ()
    new_terms = _new_terms(inputs, runs)
    notes = [*filter(None, [dating, new_terms])]
    # Only the first warnings are in view, and one about a split outweighs most others.
    change = _change(inputs, past, notes)
    notes += downgrade_accepted_warnings(result.notes, workspace)
    notes += correction_notes(workspace, market)
    matured = [row for row in held.on(result.as_of).positions if has_matured(row, result.as_of)]
    limits = check_limits(result, workspace.limits, workspace.warn_from, matured)
    notes += limit_warnings(limits, result)
    outcomes = settle(past, inputs) if past else {}
    if again := [outcomes[run.id].ends for run in runs if run.outcome and run.id in outcomes]:
        notes.append(note("Corrected prices change the stored P&L of {dates}.", dates=again))
    timeline = track_record.timeline(inputs, _reconstructed(inputs, past, notes, progress), runs, outcomes)
    backtest = track_record.tested(timeline, inputs.method, inputs.settings.confidence)
    stress, stress_notes = worst_stress(result, workspace.scenarios)
    return Review(
        name=workspace.name,
        as_of=result.as_of,
        method=inputs.method,
        settings=inputs.settings,
        frequency=result.inputs.window.frequency,
        currency=result.portfolio.currency,
        value=result.value,
        base=result.gross_value if result.percent_is_of_gross else result.value,
        var=result.var,
        es=result.es,
        trend=tuple(timeline["var"].iloc[-TREND_LENGTH:].tolist()),
        limits=limits,
        warn_from=workspace.warn_from,
        has_sample_limits=workspace.has_sample_limits,
        change=change,
        track=track_record.summarise(timeline, backtest) if backtest else None,
        earlier_runs=len({run.as_of for run in runs if run.as_of < result.as_of}),
        contributors=largest_contributors(result),
        stress=stress,
        stress_notes=stress_notes,
        dating=dating,
        notes=tuple(notes),
        statement=StatementCheck.of(result.reconciliation),
        coverage=result.coverage if result.coverage.left_out else None,
        filled_share=result.filled_share,
        inputs=inputs,
        timeline=timeline,
        backtest=backtest,
        outcomes=outcomes,
        outcome=rerun_pnl(past, inputs) if past else None,
        has_later_runs=any(run.as_of > result.as_of for run in runs),
        new_terms=new_terms,
        breach_since=_breach_since(limits, past, result.as_of) if past else None,
    )


def _new_terms(inputs: RunInputs, runs: tuple[Run, ...]) -> Note | None:
    def written(confidence: float, horizon: int, method: str) -> Message:
        return message(
            "{confidence:level}, {horizon}, {method}",
            confidence=confidence,
            horizon=inputs.prepared.window.frequency.span(horizon),
            method=METHODS[method].label if method in METHODS else method,
        )

    now = inputs.settings.confidence, inputs.settings.horizon, inputs.method
    last = next((run for run in reversed(runs) if run.as_of <= inputs.result.as_of), None)
    if last is None or (then := (last.confidence, last.horizon, last.method)) == now:
        return None
    return warning(
        "The terms ({now}) are not those of the last stored review ({then}).",
        now=written(*now),
        then=written(*then),
    )


def _breach_since(limits: tuple[LimitUse, ...], past: StoredRuns, as_of: date) -> date | None:
    """The first date of the unbroken series of earlier runs that breached today's worst limit."""
    if not limits or (worst := worst_first(limits)[0]).status != "breach":
        return None
    since = None
    for run in reversed(latest_revisions(run for run in past.runs if run.as_of < as_of)):
        if worst.limit.subject not in {
            use.limit.subject for use in past.limits(run) if use.status == "breach"
        }:
            break
        since = run.as_of
    return since


def _dating_note(inputs: RunInputs, today: date, is_sample: bool) -> Note | None:
    """Why the figures are not of the latest close: a fixed date, or stale or future prices."""
    as_of, frequency = inputs.result.as_of, inputs.prepared.window.frequency
    if not inputs.market.dated:
        return None
    if (chosen := inputs.settings.as_of) is not None:
        return note("The valuation date is fixed at {date}, so later prices are not used.", date=chosen)
    if (as_of - today).days > 1:
        return warning("The latest prices are dated {as_of}, in the future. Check the dates.", as_of=as_of)
    if frequency is Frequency.DAILY:
        is_stale = bool(np.busday_count(as_of, today) > FRESH_WEEKDAYS)
    else:
        is_stale = (today - as_of).days > 2 * 366 / frequency.periods_per_year
    if not is_stale:
        return None
    if is_sample:
        return note("The sample's prices end on {as_of}.", as_of=as_of)
    return warning(
        "The latest prices are from {as_of}, {days} days before this review.",
        as_of=as_of,
        days=(today - as_of).days,
    )


def _reconstructed(
    inputs: RunInputs, past: StoredRuns | None, notes: list[Note], progress: Progress
) -> pd.DataFrame | None:
    try:
        rows, window = track_record.reconstruct(inputs, past, progress, notes)
    except InputError as error:
        notes.append(note("The history cannot be reconstructed. {reason}", reason=error.problems[0]))
        return None
    if window != len(inputs.prepared.changes):
        notes.append(
            note(
                "The history is short, so the reconstructed VaRs rest on a window of {window} changes, "
                "and the latest on {count}.",
                window=window,
                count=len(inputs.prepared.changes),
            )
        )
    return rows


def _change(inputs: RunInputs, past: StoredRuns | None, notes: list[Note]) -> VarExplain | None:
    """The change in VaR since the last earlier date in the store.

    On the first date it is since that date's first run, and otherwise since a reconstructed day before.
    """
    result = inputs.result
    runs = [run for run in (past.runs if past else ()) if run.currency == result.portfolio.currency]
    earlier = [run for run in runs if run.as_of < result.as_of][-1:]
    same_day = [run for run in runs if run.as_of == result.as_of][:1]
    try:
        if past and (found := earlier or [run for run in same_day if run.var != result.var]):
            return explain_change(past.inputs(found[0]), inputs, found[0].var, notes)
        day_before = inputs.settings.change(as_of=inputs.prepared.window.dates[-2])
        return explain_change(replace(inputs, settings=day_before), inputs)
    except InputError as error:
        notes.append(note("The change in VaR cannot be explained. {reason}", reason=error.problems[0]))
        return None
