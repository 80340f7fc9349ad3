"""The levels of a portfolio's factors on the dates they share."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from riskcore.arrays import Booleans, Floats, Integers, as_slice
from riskcore.errors import InputError
from riskcore.market.closes import in_last_shares, split_ratios
from riskcore.market.data import RETURN_KINDS, MarketData, dates_of
from riskcore.market.factors import Factors, Role, Rule
from riskcore.market.filling import Filling, FillPlan, FillRule, plan_filling
from riskcore.market.frequency import Frequency
from riskcore.market.units import MAX_LEVEL, cumulate_returns, out_of_range, percent_columns
from riskcore.text import Note, message, note, plural, warning

Estimate = TypeVar("Estimate")

# A gap this many times the usual one is no holiday: its change spans many periods and counts as one.
LONG_GAP = 12
MAX_DROPPED_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class History:
    """The aligned history of some risk factors: `levels` has one row a date and one column a factor, no gaps.

    Holdings are valued at `levels`. Where those are closes, which fall on each dividend, changes come from
    `adjusted`: the adjusted series, scaled to end at the last close. With `is_filling_refused`, it starts where it
    does because too much of any earlier date would be invented.
    """

    dates: pd.DatetimeIndex
    levels: Floats
    factors: Factors
    frequency: Frequency
    notes: tuple[Note, ...] = ()
    adjusted: Floats | None = None
    filling: Filling | None = None
    is_filling_refused: bool = False
    _estimates: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    def cached(self, key: object, estimate: Callable[[], Estimate]) -> Estimate:
        """An estimate from the levels alone, made once for every copy that differs only in its notes."""
        if key not in self._estimates:
            self._estimates[key] = estimate()
        return self._estimates[key]

    @cached_property
    def filled(self) -> Booleans | None:
        """Which of the `changes` were filled in from a proxy; None if none was."""
        if self.filling is None:
            return None
        first = int(self.filling.dates.searchsorted(self.dates[0]))
        missing = self.filling.missing[first : first + len(self.dates) - 1]
        return missing if missing.any() else None

    @property
    def filled_share(self) -> float:
        """The share of the risk that rests on filled-in changes."""
        return self.filling.share(self.filled) if self.filling and self.filled is not None else 0.0

    @property
    def filled_shares(self) -> Floats:
        """For each of the `changes`, the share of the risk that was filled in."""
        if self.filling is None or self.filled is None:
            return np.zeros(len(self.dates) - 1)
        return self.filled @ self.filling.weights

    @property
    def filling_notes(self) -> tuple[Note, ...]:
        """What was filled in on these dates, how, and how much rests on it."""
        if self.filling is None or self.filled is None or self.filling.is_flat:
            return ()
        return tuple(self.filling.notes(self.filled))

    @property
    def real_levels(self) -> Floats:
        """The `adjusted_levels` as the data has them: NaN where filled in, and not scaled by any filled-in move."""
        if self.filling is None:
            return self.adjusted_levels
        first = int(self.filling.dates.searchsorted(self.dates[0]))
        real, final = (
            one[first : first + len(self.dates)] for one in (self.filling.levels, self.filling.final[0])
        )
        is_kept = self.adjusted_levels == final
        scales = np.divide(
            self.adjusted_levels[-1], final[-1], np.ones(len(self.factors)), where=~is_kept[-1]
        )
        return np.where(self.filling.missing.any(axis=0), real * scales, self.adjusted_levels)

    @property
    def adjusted_levels(self) -> Floats:
        """The levels that changes are measured on."""
        return self.levels if self.adjusted is None else self.adjusted

    @property
    def changes(self) -> Floats:
        """The one-period changes: row t is the change from date t to date t + 1."""
        levels = self.adjusted_levels
        return self.cached("changes", lambda: self.factors.changes(levels[:-1], levels[1:]))

    def changes_over(self, periods: int, rows: Integers | slice = slice(None)) -> Floats:
        """Overlapping changes, or some `rows` of them: row t is the change from date t to date t + periods."""
        if periods == 1:
            return self.changes[rows]
        levels = self.adjusted_levels
        return self.factors.changes(levels[:-periods][rows], levels[periods:][rows])

    def with_notes(self, notes: tuple[Note, ...]) -> "History":
        """The same with other notes, sharing the changes and estimates."""
        noted = copy(self)
        object.__setattr__(noted, "notes", notes)
        return noted

    def rows(self, start: int, stop: int) -> "History":
        """The part of the history from row `start` up to, but not including, `stop`."""
        adjusted = None if self.adjusted is None else self.adjusted[start:stop]
        part = replace(self, dates=self.dates[start:stop], levels=self.levels[start:stop], adjusted=adjusted)
        if "changes" in self._estimates and 0 <= start < stop:
            part._estimates["changes"] = self.changes[start : stop - 1]
        return part


def align(
    market: MarketData,
    factors: Factors,
    *,
    as_of: date | None = None,
    carry_forward: int = 0,
    last_changes: int | None = None,
    every_close: bool = False,
    fill: FillRule | None = None,
) -> History:
    """The factors' history on the dates up to `as_of` that they share; with `last_changes`, only the latest.

    Levels are checked, and notes made, only for the dates that are kept. An adjusted series is scaled to end
    at its last close, which is all that one valuation date needs. To value holdings on earlier dates too, ask
    for `every_close`. With `fill`, a series that starts late or has ended does not cost the others their dates.
    """
    known = market if as_of is None else market.until(as_of)
    if known.frame.index.empty:
        raise InputError(
            "The data starts on {first}, after the valuation date {as_of}. Choose a later date.",
            first=market.frame.index[0],
            as_of=as_of,
        )
    columns = known.frame.columns.get_indexer(pd.Index(factors.names))
    dates, values = dates_of(known.frame), known.frame.to_numpy()[:, as_slice(columns)]
    present = ~np.isnan(values)
    if any(known.describe(name).kind in RETURN_KINDS for name in factors.names):
        dates, values, present = cumulate_returns(known, factors, dates, values, keep_ends=fill is not None)
    listed = present.any(axis=1) | (len(factors) == 0)
    if carry_forward:
        values = values.copy()
        values[listed] = pd.DataFrame(values[listed]).ffill(limit=carry_forward).to_numpy()
    usable = ~np.isnan(values) if carry_forward else present
    kept: Integers = np.flatnonzero(usable.all(axis=1))
    if not usable.any(axis=0).all():
        raise _too_little_history(factors, dates, present, 0)
    in_percent, unit_notes = percent_columns(market if market.legacy else known, factors)
    units = np.where(in_percent, 100.0, 1.0)
    plan = FillPlan(kept)
    if fill and len(kept) < len(dates):
        plan = plan_filling(known, factors, dates, values / units, fill, last_changes)
    kept, filling = plan.rows, plan.filling
    # A realised P&L needs only its two prices, which may be a new listing's first.
    if len(kept) < (2 if fill and fill.exposures is None else 3):
        raise _too_little_history(factors, dates, present, len(kept))
    if filling:
        # A date that a series lacks only for starting late, or for having ended, is not its fault.
        has_had, will_have = (np.logical_or.accumulate(usable[::order])[::order] for order in (1, -1))
        outside = (
            ~(has_had & (will_have | ~np.isnan(filling.levels[-1])))
            & (np.arange(len(dates)) >= kept[0])[:, None]
        )
        outside &= (listed | np.isin(np.arange(len(dates)), kept))[:, None]
        present, usable = present | outside, usable | outside
    wants_earlier = last_changes is None or len(kept) <= last_changes
    if last_changes is not None:
        kept = kept[-last_changes - 1 :]
    levels = values[as_slice(kept)]
    _check_levels(factors, dates[kept], np.nan_to_num(levels, nan=1.0) if filling else levels)
    if filling:
        levels = filling.final[0][-len(kept) :]
    elif in_percent.any():
        levels = levels / units
    span = slice(0 if wants_earlier else kept[0], None)
    ending = [factors.names[column] for column in np.flatnonzero(~usable[np.flatnonzero(listed)[-1]])]
    notes = (
        *known.notes_about(factors.names),
        *unit_notes,
        *plan.notes,
        *_calendar_notes(
            factors,
            dates[span],
            present[span],
            usable[span],
            kept[0] - span.start,
            fill is None or last_changes is not None,
            plan.refused_share,
        ),
        *_date_notes(dates[kept], dates[listed][-1], as_of, ending),
    )
    history = History(
        dates[kept], levels, factors, Frequency.of(dates[kept]), notes, None, filling, plan.refused_share > 0
    )
    if filling:
        history = history.with_notes((*notes, *history.filling_notes))
    if known.closes is not None:
        history = _at_closes(history, known, known.closes.columns, every_close)
    return _at_real_levels(history, filling, known) if filling and every_close else history


def _at_real_levels(history: History, filling: Filling, market: MarketData) -> History:
    """An ended series was scaled to finish at its last price, but on earlier dates it was worth its own."""
    has_closes = np.isin(history.factors.names, () if market.closes is None else market.closes.columns)
    real = filling.levels[-len(history.dates) :]
    levels = np.where(np.isnan(real) | has_closes, history.levels, real)
    return replace(history, levels=levels, adjusted=history.adjusted_levels)


def _at_closes(history: History, market: MarketData, names: pd.Index, every_close: bool) -> History:
    factors = history.factors
    columns = [
        column
        for column, (name, role) in enumerate(zip(factors.names, factors.roles, strict=True))
        if name in names
        and role in (Role.PRICE, Role.EXCHANGE_RATE)
        and market.describe(name).kind not in RETURN_KINDS
    ]
    if not columns:
        return history
    used = [factors.names[column] for column in columns]
    closes = market.closing_prices[used].ffill().bfill().loc[history.dates].to_numpy()
    own, adjusted = history.levels[:, columns], history.levels.copy()
    _check_levels(factors.subset(np.array(columns)), history.dates, closes)
    splits = split_ratios(own, closes)
    if sudden := [name for name, ratio in zip(used, splits[-1], strict=True) if ratio != 1]:
        doubt = warning(
            "On {date} the close of {names} moves far more than the adjusted price. If that is a split, "
            "quantities must be in the new shares; if not, correct the close.",
            date=history.dates[-1],
            names=sudden,
        )
        history = history.with_notes((*history.notes, doubt))
    adjusted[:, columns] = np.where(own[-1] == closes[-1], own, own / own[-1] * closes[-1])
    if not every_close:
        return replace(history, levels=adjusted)
    levels = adjusted.copy()
    levels[:, columns] = in_last_shares(closes, splits)
    notes = (
        note(
            "The closes of {name} are not adjusted for what looks like a split on {dates}. Earlier ones were "
            "rescaled, so that a quantity is the same holding on every date.",
            name=name,
            dates=list(history.dates[1:][ratios != 1]),
        )
        for name, ratios in zip(used, splits.T, strict=True)
        if (ratios != 1).any()
    )
    return replace(history, levels=levels, adjusted=adjusted, notes=(*history.notes, *notes))


def _too_little_history(
    factors: Factors, dates: pd.DatetimeIndex, present: Booleans, count: int
) -> InputError:
    coverage = []
    for column in np.argsort(present.sum(axis=0), kind="stable"):
        own = dates[present[:, column]]
        name = factors.names[column]
        coverage.append(
            message("{name} ({first} to {last})", name=name, first=own[0], last=own[-1])
            if len(own)
            else message("{name} (no values)", name=name)
        )
    return InputError(
        "Too little history. Dates with a value for every series used: {count}; at least 3 are needed. "
        "Hold fewer series, load more history or choose a later valuation date: {coverage}.",
        count=count,
        coverage=coverage,
    )


def _check_levels(factors: Factors, dates: pd.DatetimeIndex, levels: Floats) -> None:
    lowest = levels.min(axis=0)
    huge = np.maximum(levels.max(axis=0), -lowest) > MAX_LEVEL
    problems = [
        message(
            "{name} is far too large or too small on {dates} to be a price or a rate. Correct it, or drop it on "
            "the Data page.",
            name=factors.names[column],
            dates=list(dates[out_of_range(levels[:, column]) & (levels[:, column] != 0)]),
        )
        for column in np.flatnonzero(huge | ((lowest > 0) & (lowest < 1 / MAX_LEVEL)))
    ]
    for column in np.flatnonzero(lowest <= 0):
        role, is_absolute = factors.roles[column], factors.rules[column] is Rule.ABSOLUTE
        if role is Role.RATE and is_absolute:
            continue
        # A spread or a future may be negative, but a price of exactly zero is a blank in disguise.
        bad = levels[:, column] == 0 if is_absolute and role is Role.PRICE else levels[:, column] <= 0
        if not bad.any():
            continue
        facts = {"name": factors.names[column], "value": levels[bad, column][0], "dates": list(dates[bad])}
        problems.append(
            message(
                "{name} is zero or negative on {dates}, where a log change does not exist. "
                "Use absolute changes for interest rates (--rate-changes absolute).",
                **facts,
            )
            if role is Role.RATE
            else message(
                "{name} is {value} on {dates}, where a log change does not exist. If the price really was "
                "negative, as a future or a spread can be, use absolute changes in prices (--price-changes "
                "absolute). If not, drop that value on the Data page or with --drop-nonpositive; if the series "
                "holds returns, declare it so.",
                **facts,
            )
            if role is Role.PRICE and lowest[column] < 0 and not is_absolute
            else message(
                "{name} is {value} on {dates}, and a price must be above zero. Drop that value on the Data "
                "page or with --drop-nonpositive; if the series holds returns, declare it so.",
                **facts,
            )
        )
    if problems:
        raise InputError(problems)


def _calendar_notes(
    factors: Factors,
    dates: pd.DatetimeIndex,
    present: Booleans,
    usable: Booleans,
    first_kept: int,
    warn_of_cut: bool,
    refused_share: float,
) -> Iterator[Note]:
    if present.all():
        return

    def series_lacking(missing: Booleans) -> list[str]:
        counts = missing.sum(axis=0)
        return [factors.names[column] for column in np.argsort(-counts, kind="stable") if counts[column]]

    complete = usable.all(axis=1)
    early = np.arange(len(dates)) < first_kept
    if (before := early & present.any(axis=1)).any():
        is_costly = warn_of_cut and before.sum() > MAX_DROPPED_SHARE * (~early & complete).sum()
        text = message(
            "The history starts on {first}, since earlier dates have no value for {names}.",
            first=dates[first_kept],
            names=series_lacking(~usable[before]),
        )
        if refused_share:
            text = message(
                "{text} With {share:.0%} of the risk lacking, too much would be invented by filling them in. "
                "Load more history, or name a proxy.",
                text=text,
                share=refused_share,
            )
        yield warning(text) if is_costly else note(text)
    if (dropped := ~early & ~complete & present.any(axis=1)).any():
        # Each such date joins two periods' moves into one change.
        yield (warning if dropped.sum() > MAX_DROPPED_SHARE * (~early & complete).sum() else note)(
            plural(
                "{count} date was left out because it has no value for {names}.",
                "{count} dates were left out because they have no value for {names}.",
                int(dropped.sum()),
                names=series_lacking(~usable[dropped]),
            )
        )
    if (blank := ~early & ~present.any(axis=1)).any():
        yield note(
            plural(
                "{count} date is blank in every series used, and was skipped.",
                "{count} dates are blank in every series used, and were skipped.",
                int(blank.sum()),
            )
        )
    if (filled := ~present[complete & ~early]).any():
        yield note(
            "Values carried forward from an earlier date: {count}, in {names}. "
            "They count as days without change, which lowers correlations.",
            count=int(filled.sum()),
            names=series_lacking(filled),
        )


def _date_notes(
    dates: pd.DatetimeIndex, last_listed: pd.Timestamp, as_of: date | None, ending: list[str]
) -> Iterator[Note]:
    gaps = np.diff(dates.to_numpy("datetime64[D]")).astype(int)
    if gaps.max() > LONG_GAP * np.median(gaps):
        longest = int(gaps.argmax())
        yield warning(
            "There are no common dates between {start} and {end}. That whole move counts as one change.",
            start=dates[longest],
            end=dates[longest + 1],
        )
    wanted = last_listed if as_of is None else pd.Timestamp(as_of)
    if ending:
        yield warning(
            "The figures are as of {last}, not {wanted}, for want of later values of {names}.",
            last=dates[-1],
            wanted=last_listed,
            names=ending,
        )
    elif dates[-1] < wanted:
        make = warning if (wanted - dates[-1]).days > 4 else note
        yield make(
            message(
                "The figures are as of {last}, the last date up to {wanted} with a value for every series used.",
                last=dates[-1],
                wanted=wanted,
            )
        )
    if (frequency := Frequency.of(dates)) is not Frequency.DAILY:
        yield note(
            "The data is {frequency}: one period of the horizon or the window is {period}.",
            frequency=frequency.label,
            period=frequency.span(1),
        )
