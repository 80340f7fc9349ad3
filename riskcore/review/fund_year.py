"""A UCITS fund's last 250 days: its overshootings, and its lowest, mean and highest VaR."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from riskcore.backtest.result import MethodBacktest
from riskcore.backtest.run import prepare_rolling
from riskcore.engine.inputs import Progress
from riskcore.engine.rolling import RollingInputs
from riskcore.errors import InputError
from riskcore.methods import METHODS
from riskcore.review import track_record, ucits
from riskcore.review.limits import LimitUse
from riskcore.review.runs import RealisedPnl, RunInputs, StoredRuns, latest_revisions
from riskcore.review.ucits import MAX_OVERSHOOTINGS, YEAR
from riskcore.risk.prepare import value_on_history
from riskcore.settings import DEFAULT_WINDOW
from riskcore.text import Note, note, warning


@dataclass(frozen=True)
class Range:
    """The lowest, mean and highest of a daily figure."""

    lowest: float
    mean: float
    highest: float

    @classmethod
    def of(cls, figures: pd.Series) -> "Range":
        """Of the figures that are not blank."""
        return cls(float(figures.min()), float(figures.mean()), float(figures.max()))


@dataclass(frozen=True)
class Overshooting:
    """A `day` whose `loss` exceeded the one-day 99% `var` of the day before, which may be a stored run's."""

    day: date
    loss: float
    var: float
    is_stored: bool


@dataclass(frozen=True)
class FundYear:
    """The rule's VaR on so many `days` from `start`, and the `overshootings` in so many `tested` days.

    `stored` and `tested_stored` of them come from stored runs, and the earlier days that remain are reconstructed.
    `var` is in the base currency, `share` a fraction of that day's net assets, and `used` one of that day's limit.
    """

    start: date
    days: int
    stored: int
    var: Range
    share: Range
    used: Range
    tested: int
    tested_stored: int
    overshootings: tuple[Overshooting, ...]

    @property
    def is_to_be_reported(self) -> bool:
        """Whether there are more overshootings than the rule lets pass."""
        return len(self.overshootings) > MAX_OVERSHOOTINGS


def fund_year(
    today: RunInputs,
    use: LimitUse,
    past: StoredRuns | None,
    backtest: MethodBacktest | None,
    outcomes: dict[int, RealisedPnl],
    progress: Progress,
    notes: list[Note],
) -> FundYear | None:
    """The year that ends with today's `use` of the rule's limit; None if it cannot be told, and `notes` has why.

    `backtest` is the review's own, which serves if it is a whole year on the rule's terms.
    """
    try:
        daily, rolling = _one_day_terms(today, notes)
        if daily is not today or backtest is None:
            rows = track_record.reconstruct(daily, past, progress, [])[0]
            timeline = track_record.timeline(daily, rows, past.runs if past else (), outcomes)
            backtest = track_record.tested(timeline, today.method, ucits.CONFIDENCE, YEAR)
        days = _days(daily, rolling, use, past, notes)
    except InputError as error:
        notes.append(warning("The fund's last year cannot be told. {reason}", reason=error.problems[0]))
        return None
    assert backtest is not None
    beyond = backtest.days[backtest.days["exception"]]
    year = FundYear(
        days.index[0].date(),
        len(days),
        int(days["stored"].sum()),
        Range.of(days["var"]),
        Range.of(days["var"] / days["value"]),
        Range.of(days["var"] / days["allowed"].where(days["allowed"] > 0)),
        backtest.observations,
        int(backtest.days["stored"].sum()),
        tuple(
            Overshooting(day.date(), -float(pnl), float(var), bool(is_stored))
            for day, pnl, var, is_stored in beyond[["pnl", "var", "stored"]].itertuples()
        ),
    )
    if year.is_to_be_reported:
        notes.append(
            warning(
                "The one-day VaR at 99% was overshot {count} times in {days} days. Under the UCITS rule, more than "
                "{most} are to be reported.",
                count=len(year.overshootings),
                days=year.tested,
                most=MAX_OVERSHOOTINGS,
            )
        )
    return year


def _one_day_terms(today: RunInputs, notes: list[Note]) -> tuple[RunInputs, RollingInputs]:
    """The review at 99% over one day, and its last year. The window gives way for that to fit."""
    settings = today.settings.change(confidence=ucits.CONFIDENCE, horizon=1, normal_factor=None)
    usual = max(settings.window or DEFAULT_WINDOW, YEAR)
    count = len(value_on_history(today.market, today.portfolio, settings, usual + YEAR)[1].dates) - 1
    # Under two years, the history is halved as the review's is, unless a window was asked for and a year fits.
    window = max(count - YEAR, YEAR if settings.window and count > YEAR else count // 2)
    if window != (settings.window or DEFAULT_WINDOW):
        settings = settings.change(window=max(window, 2))
    if window < usual:
        notes.append(
            note(
                "The history is short, so the fund's reconstructed year rests on a window of {window} changes.",
                window=window,
            )
        )
    daily = today if settings == today.settings else replace(today, settings=settings)
    return daily, prepare_rolling(today.market, today.portfolio, settings, YEAR)


def _days(
    today: RunInputs, rolling: RollingInputs, use: LimitUse, past: StoredRuns | None, notes: list[Note]
) -> pd.DataFrame:
    """By date, the rule's var, the net assets (value), what was allowed, and whether the row is stored."""
    assert use.basis is not None
    dates, as_of = rolling.history.dates[rolling.origins], today.prepared.window.dates[-1]
    known = {
        pd.Timestamp(day): (one.used, one.basis.net_assets, one.allowed, is_stored)
        for day, one, is_stored in [*_stored_uses(today, past, dates[0].date()), (as_of.date(), use, False)]
        if one.basis
    }
    own = pd.DataFrame.from_dict(known, orient="index", columns=["var", "value", "allowed", "stored"])
    wanted, roll = (
        dates.difference(pd.DatetimeIndex(own.index)),
        partial(_twenty_day_vars, method=today.method),
    )
    parts = [own]
    if len(wanted):
        rows = pd.concat(track_record.with_positions_then(today, past, rolling, wanted, roll))
        rows = rows.set_index("as_of").query("value > 0")
        base = rows["value"] * _reference_shares(today, use, rows.index, notes)
        parts.append(rows.assign(allowed=use.limit.amount * base, stored=False))
    return pd.concat(parts).sort_index().iloc[-YEAR:]


def _stored_uses(
    today: RunInputs, past: StoredRuns | None, since: date
) -> Iterator[tuple[date, LimitUse, bool]]:
    if past is None:
        return
    for run in latest_revisions(past.runs):
        if (
            since <= run.as_of < today.prepared.window.dates[-1].date()
            and run.currency == today.portfolio.currency
        ):
            yield from (
                (run.as_of, one, True) for one in past.limits(run) if one.basis and one.used is not None
            )


def _twenty_day_vars(rolling: RollingInputs, dates: pd.DatetimeIndex, method: str) -> Iterator[pd.DataFrame]:
    """The rule's VaR and the net value on any of `dates`: one table, or none."""
    if spanned := rolling.spanning(dates):
        rolling, wanted = spanned
        rolling = replace(rolling, settings=ucits.rule_settings(rolling.settings, method, rolling.window))
        columns = {
            "as_of": rolling.history.dates[rolling.origins],
            "var": METHODS[method].roll(rolling).var,
            "value": rolling.net_and_gross_values()[0],
        }
        yield pd.DataFrame(columns).iloc[wanted]


def _reference_shares(today: RunInputs, use: LimitUse, dates: pd.Index, notes: list[Note]) -> pd.Series:
    """On each date, the reference portfolio's VaR as a share of its value; 1 without one."""
    if (reference := use.limit.reference) is None:
        return pd.Series(1.0, dates)
    settings = today.settings.change(as_of=today.prepared.window.dates[-1])
    shares = pd.Series(np.nan, dates)
    with suppress(InputError):
        held = reference.held(today.market, today.prepared.holdings.valuation.portfolio, settings)
        rolling = prepare_rolling(today.market, held, settings, YEAR)
        for rows in _twenty_day_vars(rolling, pd.DatetimeIndex(dates), today.method):
            shares = (rows["var"] / rows["value"]).set_axis(rows["as_of"]).reindex(dates)
    if missing := int(shares.isna().sum()):
        notes.append(
            note(
                "Past dates left out of the year's use of the limit, for want of a reference VaR: {count}.",
                count=missing,
            )
        )
    return shares
