"""The daily review: how much can be lost, the limits, what changed, and whether the figure can be trusted."""

import math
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
from riskcore.review.fund_year import FundYear, fund_year
from riskcore.review.limit_doubts import eased_settings, unpaid_growth
from riskcore.review.limits import LimitUse, check_limits, limit_warnings, worst_first
from riskcore.review.maturities import has_matured, outstanding
from riskcore.review.realised_pnl import rerun_pnl, settle
from riskcore.review.reconstruction import Reconstruction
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
# Two figures for one day that differ by more than this share are explained.
NOTABLE_GAP = 0.03


@dataclass(frozen=True, kw_only=True, eq=False)
class Figures:
    """A review's answers as plain data, which is what the store keeps of it.

    `base` is the value that percentages are of, or 0. `trend` holds the latest VaRs, ending with this one.
    `dating` is the one of the `notes` that says why the figures are not of the latest close, if they are not.
    `breach_since` is the first of the unbroken series of earlier runs in which the worst limit was breached.
    `statement` is there if the positions state prices or values, and `coverage` if lines were left out.
    `filled_share` is the share of the risk that rests on filled-in data. A first run has its `reconstruction`.
    `fund` is there if a rule's limit was checked. `possible_breach` is the one of the `notes` that says that a
    limit holds only through purchases with no matching cash, or through a change of settings.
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
    fund: FundYear | None = None
    possible_breach: Note | None = None
    reconstruction: Reconstruction | None = field(default=None, repr=False)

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
        # Even at the same terms, a limit may measure its VaR under other settings.
        same = (use for use in own if use.used == self.var)
        return min(same, key=lambda use: use.allowed, default=None)

    @property
    def rule_use(self) -> LimitUse | None:
        """The use of the limit that a rule sets, if there is one."""
        return next((use for use in self.limits if use.limit.rule), None)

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
    that the last stored run had another confidence, horizon or method. One that `is_partial` has no trend,
    change, track record, timeline or stress yet, and must not be stored.
    """

    inputs: RunInputs = field(repr=False)
    timeline: pd.DataFrame = field(repr=False)
    backtest: MethodBacktest | None
    outcomes: Mapping[int, RealisedPnl]
    outcome: RealisedPnl | None
    has_later_runs: bool
    new_terms: Note | None
    is_partial: bool = False

    @property
    def result(self) -> RiskResult:
        """The day's VaR and ES by the review's method."""
        return self.inputs.result

    @property
    def figures(self) -> Figures:
        """The part of the review that is stored."""
        return Figures(**{one.name: getattr(self, one.name) for one in fields(Figures)})

    def under(self, settings: Settings) -> "Review":
        """The same review under settings that differ only in what moves none of its figures."""
        if settings == self.settings:
            return self
        kept = self.reconstruction and replace(self.reconstruction, settings=settings.change(as_of=None))
        return replace(
            self, settings=settings, inputs=replace(self.inputs, settings=settings), reconstruction=kept
        )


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
    return finish_review(
        begin_review(market, workspace, past, today=today), workspace, past, progress=progress
    )


def begin_review(
    market: MarketData,
    workspace: Workspace,
    past: StoredRuns | None = None,
    *,
    today: date | None = None,
    inputs: RunInputs | None = None,
) -> Review:
    """The quick part of `build_review`: the day's VaR, its limits and its contributors. It `is_partial`.

    A stored run's `inputs` take the place of the workspace's positions, settings and method.
    """
    held, settings = workspace.held(market), workspace.settings
    inputs = inputs or RunInputs(
        market, outstanding(market, held, settings), settings, workspace.headline_method
    )
    result = inputs.result
    dating = _dating_note(inputs, today or date.today(), workspace.sample is not None)
    runs = past.runs if past else ()
    new_terms = _new_terms(inputs, runs)
    matured = [row for row in held.on(result.as_of).positions if has_matured(row, result.as_of)]
    limits = check_limits(result, workspace.limits, workspace.warn_from, matured)
    notes = (
        *filter(None, [dating, new_terms]),
        *downgrade_accepted_warnings(result.notes, workspace),
        *correction_notes(workspace, market),
        *limit_warnings(limits, result),
        *_rebalancing_notes(result),
    )
    return Review(
        name=workspace.name,
        as_of=result.as_of,
        method=inputs.method,
        settings=inputs.settings,
        frequency=result.inputs.window.frequency,
        currency=result.portfolio.currency,
        value=result.value,
        base=result.base,
        var=result.var,
        es=result.es,
        trend=(),
        limits=limits,
        warn_from=workspace.warn_from,
        has_sample_limits=workspace.has_sample_limits,
        change=None,
        track=None,
        earlier_runs=len({run.as_of for run in runs if run.as_of < result.as_of}),
        contributors=largest_contributors(result),
        stress=(),
        stress_notes=(),
        dating=dating,
        notes=notes,
        statement=StatementCheck.of(result.reconciliation),
        coverage=result.coverage if result.coverage.left_out else None,
        filled_share=result.filled_share,
        inputs=inputs,
        timeline=pd.DataFrame(),
        backtest=None,
        outcomes={},
        outcome=None,
        has_later_runs=any(run.as_of > result.as_of for run in runs),
        new_terms=new_terms,
        breach_since=_breach_since(limits, past, result.as_of) if past else None,
        is_partial=True,
    )


def _rebalancing_notes(result: RiskResult) -> list[Note]:
    rows = zip(result.portfolio.positions, result.portfolio.labels, strict=True)
    if not (names := [label for row, label in rows if row.quantity is None and row.type != "cash"]):
        return []
    return [
        note(
            "Positions given by value or weight are rebalanced to that size every day, so their value does not "
            "follow their price, and no trade is shown: {names}.",
            names=names,
        )
    ]


def finish_review(
    begun: Review, workspace: Workspace, past: StoredRuns | None = None, *, progress: Progress = no_progress
) -> Review:
    """The whole review from `begin_review`'s, for the same workspace and past: its change, history and stress."""
    inputs, runs = begun.inputs, past.runs if past else ()
    notes = [*filter(None, [begun.dating, begun.new_terms])]
    others = begun.notes[len(notes) :]
    # Only the first warnings are in view, and one about a split outweighs most others.
    change = _change(inputs, past, notes)
    doubts = _limit_doubts(begun, change, runs) if change else []
    notes = [*(text for text, _hides_breach in doubts), *notes, *others]
    outcomes = settle(past, inputs) if past else {}
    if again := [outcomes[run.id].ends for run in runs if run.outcome and run.id in outcomes]:
        notes.append(note("Corrected prices change the stored P&L of {dates}.", dates=again))
    rows, reconstruction = _reconstructed(inputs, past, notes, progress)
    timeline = track_record.timeline(inputs, rows, runs, outcomes)
    notes += _two_readings(change, timeline)
    backtest = track_record.tested(timeline, inputs.method, inputs.settings.confidence)
    fund = None
    if (use := begun.rule_use) and use.used is not None:
        fund = fund_year(inputs, use, past, backtest, outcomes, progress, notes)
    stress, stress_notes = worst_stress(begun.result, workspace.scenarios)
    return replace(
        begun,
        trend=tuple(timeline["var"].iloc[-TREND_LENGTH:].tolist()),
        change=change,
        track=track_record.summarise(timeline, backtest) if backtest else None,
        stress=stress,
        stress_notes=stress_notes,
        notes=tuple(notes),
        timeline=timeline,
        backtest=backtest,
        outcomes=outcomes,
        outcome=rerun_pnl(past, inputs) if past else None,
        fund=fund,
        possible_breach=next((text for text, hides_breach in doubts if hides_breach), None),
        reconstruction=reconstruction,
        is_partial=False,
    )


def _two_readings(change: VarExplain | None, timeline: pd.DataFrame) -> list[Note]:
    """Why the reconstructed history has another VaR for the day before than the change starts from."""
    if change is None or change.is_stored or (day := pd.Timestamp(change.since)) not in timeline.index:
        return []
    if math.isclose(charted := float(timeline["var"][day]), change.before, rel_tol=NOTABLE_GAP):
        return []
    text = note(
        "The reconstructed history has a VaR of {charted:money} on {date}, and the change starts from "
        "{before:money}. The first keeps today's times to maturity, and by default each option's moneyness; the "
        "second values the very same contracts on that day, with all the history up to it.",
        charted=charted,
        date=change.since,
        before=change.before,
    )
    return [text]


def _limit_doubts(begun: Review, change: VarExplain, runs: tuple[Run, ...]) -> list[tuple[Note, bool]]:
    found = list(unpaid_growth(begun.limits, begun.result, change))
    # A VaR at other terms was never this limit's.
    terms = {
        (run.confidence, run.horizon) for run in runs if (run.as_of, run.var) == (change.since, change.before)
    }
    if (use := begun.var_limit) and terms == {(use.limit.confidence, use.limit.horizon)}:
        found += eased_settings(use, change)
    return found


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


def is_stale(as_of: date, frequency: Frequency, today: date) -> bool:
    """Whether prices that end on `as_of` are too old for a review on the date `today`."""
    if frequency is Frequency.DAILY:
        return bool(np.busday_count(as_of, today) > FRESH_WEEKDAYS)
    return (today - as_of).days > 2 * 366 / frequency.periods_per_year


def _dating_note(inputs: RunInputs, today: date, is_sample: bool) -> Note | None:
    """Why the figures are not of the latest close: a fixed date, or stale or future prices."""
    as_of, frequency = inputs.result.as_of, inputs.prepared.window.frequency
    if not inputs.market.dated:
        return None
    if (chosen := inputs.settings.as_of) is not None:
        return note("The valuation date is fixed at {date}, so later prices are not used.", date=chosen)
    if (as_of - today).days > 1:
        return warning("The latest prices are dated {as_of}, in the future. Check the dates.", as_of=as_of)
    if not is_stale(as_of, frequency, today):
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
) -> tuple[pd.DataFrame | None, Reconstruction | None]:
    try:
        rows, window, reconstruction = track_record.reconstruct(inputs, past, progress, notes)
    except InputError as error:
        notes.append(note("The history cannot be reconstructed. {reason}", reason=error.problems[0]))
        return None, None
    if window != len(inputs.prepared.changes):
        notes.append(
            note(
                "The history is short, so the reconstructed VaRs rest on a window of {window} changes, "
                "and the latest on {count}.",
                window=window,
                count=len(inputs.prepared.changes),
            )
        )
    return rows, reconstruction


def _change(inputs: RunInputs, past: StoredRuns | None, notes: list[Note]) -> VarExplain | None:
    """The change in VaR since the last earlier date in the store.

    On the first date it is since that date's first run, and otherwise since a reconstructed day before.
    """
    result = inputs.result
    runs = [run for run in (past.runs if past else ()) if run.currency == result.portfolio.currency]
    earlier = [run for run in runs if run.as_of < result.as_of][-1:]
    same_day = [run for run in runs if run.as_of == result.as_of][:1]
    try:
        if past and (found := earlier or [run for run in same_day if not run.agrees_with(result.var)]):
            return explain_change(past.inputs(found[0]), inputs, found[0].var, notes)
        day_before = inputs.settings.change(as_of=inputs.prepared.window.dates[-2])
        return explain_change(replace(inputs, settings=day_before), inputs)
    except InputError as error:
        notes.append(note("The change in VaR cannot be explained. {reason}", reason=error.problems[0]))
        return None
