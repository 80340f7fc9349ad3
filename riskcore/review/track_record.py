"""The VaR's track record: stored figures where there are any, and reconstructed ones for the other dates."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from riskcore.backtest.result import MethodBacktest
from riskcore.backtest.run import assess_rolling, plan_backtest, prepare_rolling
from riskcore.backtest.verdict import weigh_evidence
from riskcore.engine.inputs import Progress
from riskcore.engine.rolling import RollingInputs
from riskcore.errors import InputError
from riskcore.review.maturities import is_dated, with_days_fixed
from riskcore.review.reconstruction import Reconstruction
from riskcore.review.repricing import as_priced
from riskcore.review.runs import RealisedPnl, Run, RunInputs, StoredRuns, latest_revisions
from riskcore.review.splits import find_rescaling, restated
from riskcore.text import Message, Note, note

FORECASTS = 250
# Each gap between stored runs is a backtest of its own; older gaps share the positions of the oldest kept.
MAX_GAPS = 12
_DAY = "datetime64[s]"
_TYPES: dict[str, type | str] = {
    "as_of": _DAY,
    "var": float,
    "es": float,
    "value": float,
    "ends": _DAY,
    "pnl": float,
    "stored": bool,
}
_COLUMNS = list(_TYPES)
# Makes the forecasts on any of some dates: one table with the column as_of, or none.
Forecaster = Callable[[RollingInputs, pd.DatetimeIndex], Iterator[pd.DataFrame]]


@dataclass(frozen=True)
class TrackRecord:
    """The traffic light over the latest periods, `stored` of them from stored runs, and the last period.

    `verdict` and its `reasons` come from all the backtest's tests on the same periods.
    """

    observations: int
    exceptions: int
    stored: int
    zone: str
    verdict: str
    reasons: tuple[Message, ...]
    last_ends: date
    last_pnl: float
    last_var: float
    last_is_stored: bool

    @property
    def last_is_exception(self) -> bool:
        """Whether the latest period's loss exceeded its VaR."""
        return -self.last_pnl > self.last_var


def comparable(runs: Iterable[Run], confidence: float, horizon: int, like: tuple[str, str]) -> list[Run]:
    """The latest revisions whose VaR has these terms, and `like`'s frequency and currency."""
    return [
        run
        for run in latest_revisions(runs)
        if (run.confidence, run.horizon, run.frequency, run.currency) == (confidence, horizon, *like)
    ]


def reconstruct(
    today: RunInputs, past: StoredRuns | None, progress: Progress, notes: list[Note]
) -> tuple[pd.DataFrame, int, Reconstruction | None]:
    """The VaRs that the latest dates would have had, the length of their window, and what later runs can reuse.

    Each date has the positions of the stored run before it, or else of the first; without runs, today's.
    Otherwise a trade made today would seem to have been there all year. Where today's positions have to
    stand in for stored ones, `notes` is told.
    """
    plan = plan_backtest(today.market, today.portfolio, today.settings, FORECASTS)
    stored = [run.as_of for run in _comparable_earlier(past.runs if past else (), today)]
    wanted = plan.history.dates[plan.origins].difference(pd.to_datetime(stored))
    parts, stood_in = list[pd.DataFrame](), 0
    forecasts = partial(_forecasts, method=today.method, progress=progress)
    gaps = list(_gaps_by_run(today, past, wanted)) if past else []
    for run, dates in gaps:
        assert past is not None
        if (kept := past.reconstruction(run)) and kept.holds_for(today.market, today.settings, today.method):
            parts.append(kept.on(dates)[_COLUMNS])
            reused = pd.DatetimeIndex(parts[-1]["as_of"])
            wanted, dates = wanted.difference(reused), dates.difference(reused)
        if (
            len(dates)
            and (found := _with_stored_positions(past.inputs(run), today, dates, forecasts)) is not None
        ):
            done = pd.DatetimeIndex([day for part in found for day in part["as_of"]])
            parts, wanted, stood_in = (
                parts + found,
                wanted.difference(done),
                stood_in + len(dates) - len(done),
            )
    left_out = plan.rolling.left_out if len(wanted) else None
    if left_out is not None and (count := wanted.isin(left_out.index).sum()):
        notes.append(
            note(
                "Past dates reconstructed without the positions that had no prices of their own then: {count}.",
                count=int(count),
            )
        )
    if stood_in:
        notes.append(
            note(
                "Past dates reconstructed with today's positions, for want of prices for those held then: {count}.",
                count=stood_in,
            )
        )
    parts += forecasts(plan.rolling, wanted) if len(wanted) else ()
    rows = pd.concat(parts) if parts else stored_rows(())
    is_own = bool(parts) and not gaps
    return (
        rows,
        plan.window,
        Reconstruction.of(rows, plan.rolling, today.method, FORECASTS) if is_own else None,
    )


def with_positions_then(
    today: RunInputs,
    past: StoredRuns | None,
    rolling: RollingInputs,
    dates: pd.DatetimeIndex,
    forecasts: Forecaster,
) -> Iterator[pd.DataFrame]:
    """Other `forecasts` on past dates, with the positions that `reconstruct` gives them. `rolling` has today's."""
    for run, some in list(_gaps_by_run(today, past, dates)) if past else ():
        assert past is not None
        for part in _with_stored_positions(past.inputs(run), today, some, forecasts) or ():
            dates = dates.difference(pd.DatetimeIndex(part["as_of"]))
            yield part
    yield from forecasts(rolling, dates)


def _with_stored_positions(
    then: RunInputs, today: RunInputs, dates: pd.DatetimeIndex, forecasts: Forecaster
) -> list[pd.DataFrame] | None:
    """The forecasts on as many of `dates` as a run's positions can be valued on; None if today's would do.

    The positions keep the terms that they had on the run's date, so no later maturity or split rewrites them.
    """
    run_date, valuation = then.prepared.window.dates[-1].date(), then.prepared.holdings.valuation
    valuation, held = (
        replace(valuation, portfolio=as_priced(valuation)),
        as_priced(today.prepared.holdings.valuation),
    )
    until_run = today.settings.change(as_of=run_date)
    # After the run its strikes are the ones that were really held. Its own data serves if a series has gone.
    after_run = today.settings.change(as_of=today.result.as_of, strikes="fixed")
    parts: list[pd.DataFrame] = []
    for market, settings in ((today.market, until_run), (today.market, after_run), (then.market, until_run)):
        with suppress(InputError):
            scales = find_rescaling(then.prepared, market, settings.as_of or run_date).scales
            portfolio = restated(valuation, scales)
            if not parts and portfolio == held and not any(map(is_dated, portfolio.positions)):
                return None
            if market is today.market and settings is until_run and dates[0].date() >= run_date:
                continue
            rolling = prepare_rolling(market, with_days_fixed(portfolio, run_date), settings, FORECASTS)
            for part in forecasts(rolling, dates):
                parts.append(part)
                dates = dates.difference(pd.DatetimeIndex(part["as_of"]))
        if dates.empty:
            break
    return parts


def _forecasts(
    rolling: RollingInputs, dates: pd.DatetimeIndex, method: str, progress: Progress
) -> Iterator[pd.DataFrame]:
    """The forecasts made on any of `dates`: one table, or none."""
    if spanned := rolling.spanning(dates):
        rolling, wanted = spanned
        days = assess_rolling(rolling, method, progress=progress).results[0].days
        dated = {
            "as_of": rolling.history.dates[rolling.origins],
            "ends": days.index,
            "stored": np.zeros(len(days), bool),
        }
        yield pd.DataFrame(
            {name: np.asarray(dated[name] if name in dated else days[name])[wanted] for name in _COLUMNS}
        )


def _gaps_by_run(
    today: RunInputs, past: StoredRuns, dates: pd.DatetimeIndex
) -> Iterator[tuple[Run, pd.DatetimeIndex]]:
    """Dates without a stored VaR, by the run whose positions were the last known."""
    runs = [
        run
        for run in latest_revisions(past.runs)
        if run.as_of < today.result.as_of and run.currency == today.portfolio.currency
    ]
    if not runs or dates.empty:
        return
    owners = np.maximum(pd.to_datetime([run.as_of for run in runs]).searchsorted(dates, side="right") - 1, 0)
    owners = np.maximum(owners, np.unique(owners)[-MAX_GAPS:][0])
    for owner in np.unique(owners):
        yield runs[owner], dates[owners == owner]


def _comparable_earlier(runs: Iterable[Run], today: RunInputs) -> list[Run]:
    """The runs before today whose VaR has today's terms, frequency and currency."""
    like = today.prepared.window.frequency, today.portfolio.currency
    alike = comparable(runs, today.settings.confidence, today.settings.horizon, like)
    return [run for run in alike if run.as_of < today.result.as_of]


def stored_rows(runs: Iterable[Run]) -> pd.DataFrame:
    """Stored runs as the rows of a `timeline`, with `as_of` still a column."""
    return pd.DataFrame(_in_columns(map(_row, runs)))


def _row(run: Run) -> tuple[object, ...]:
    ends, pnl = (run.outcome.ends, run.outcome.pnl) if run.outcome else (None, np.nan)
    return run.as_of, run.var, run.es, run.value, ends, pnl, True


def _in_columns(rows: Iterable[tuple[object, ...]]) -> dict[str, np.ndarray]:
    table = list(rows)
    return {
        name: np.array([row[place] for row in table], kind)
        for place, (name, kind) in enumerate(_TYPES.items())
    }


def timeline(
    today: RunInputs,
    reconstructed: pd.DataFrame | None,
    runs: Iterable[Run],
    outcomes: dict[int, RealisedPnl],
) -> pd.DataFrame:
    """The history of the VaR and of the P&L that followed, one row a date, ending with today's.

    The columns are var, es, value, whether the row is `stored`, and the `pnl` with the date on which it `ends`.
    """
    result, settings = today.result, today.settings

    def known_today(run: Run) -> Run:
        outcome = outcomes.get(run.id, run.outcome)
        return replace(run, outcome=outcome if outcome and outcome.ends <= result.as_of else None)

    now = result.as_of, result.var, result.es, result.value, None, np.nan, False
    columns = _in_columns([*map(_row, map(known_today, _comparable_earlier(runs, today))), now])
    if reconstructed is not None:
        columns = {
            name: np.append(reconstructed[name].to_numpy(own.dtype), own) for name, own in columns.items()
        }
    # Of the rows of one date, the last counts.
    dates, from_the_end = np.unique(columns.pop("as_of")[::-1], return_index=True)
    latest = slice(-FORECASTS * settings.horizon - 1, None)
    rows = {name: own[::-1][from_the_end[latest]] for name, own in columns.items()}
    return pd.DataFrame(rows, pd.DatetimeIndex(dates[latest], name="as_of"))


def tested(
    rows: pd.DataFrame, method: str, confidence: float, most: int = FORECASTS
) -> MethodBacktest | None:
    """The backtest of a timeline's latest periods that have ended and do not overlap, stored ones preferred."""
    has_ended = ~np.isnan(rows["pnl"].to_numpy())
    ended = {name: own.to_numpy()[has_ended] for name, own in rows.items()}
    starts, ends, stored = rows.index.to_numpy()[has_ended], ended.pop("ends"), ended["stored"]

    def non_overlapping(candidates: np.ndarray) -> Iterator[int]:
        free_from = None
        for row in np.flatnonzero(candidates):
            if free_from is None or starts[row] >= free_from:
                free_from = ends[row]
                yield int(row)

    chosen = list(non_overlapping(stored))
    clashes = ((starts[:, None] < ends[chosen]) & (ends[:, None] > starts[chosen])).any(axis=1)
    if not (kept := sorted([*chosen, *non_overlapping(~stored & ~clashes)])[-most:]):
        return None
    days = {name: own[kept] for name, own in (ended | {"exception": -ended["pnl"] > ended["var"]}).items()}
    return MethodBacktest(method, confidence, pd.DataFrame(days, pd.DatetimeIndex(ends[kept], name="date")))


def summarise(rows: pd.DataFrame, record: MethodBacktest) -> TrackRecord:
    """The track record of a timeline, from its `rows` and their backtest."""
    last = rows.iloc[
        np.lexsort((rows["stored"], rows["ends"].to_numpy(), ~np.isnan(rows["pnl"].to_numpy())))[-1]
    ]
    verdict, reasons = weigh_evidence(record)
    return TrackRecord(
        record.observations,
        record.exceptions,
        int(record.days["stored"].sum()),
        record.zone,
        verdict,
        tuple(reasons),
        last["ends"].date(),
        float(last["pnl"]),
        float(last["var"]),
        bool(last["stored"]),
    )
