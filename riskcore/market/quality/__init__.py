"""What is doubtful in the data: in all of it, or in the part that one result rests on.

The checks and their thresholds are this project's own heuristics.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskcore.market.data import RETURN_KINDS, MarketData, SeriesKind, dates_of
from riskcore.market.factors import Role, Rule
from riskcore.market.filling import Filling
from riskcore.market.frequency import Frequency
from riskcore.market.history import History
from riskcore.market.quality import calendars, values
from riskcore.market.quality.finding import QualityFinding
from riskcore.text import Note, warning

MAX_NOTES = 8


def findings(market: MarketData) -> list[QualityFinding]:
    """The data-quality findings for every series, each checked on its own dates."""
    found: list[QualityFinding] = []
    frequencies, index, table = {}, dates_of(market.frame), market.frame.to_numpy()
    for name, column in zip(market.names, table.T, strict=True):
        kind, present = market.describe(name).kind, ~np.isnan(column)
        if kind is SeriesKind.OTHER or present.sum() < 3:
            continue
        dates, own = index[present], column[present]
        frequencies[name] = Frequency.of(dates)
        found += calendars.check_last_date(name, dates[-1], frequencies[name], index[-1])
        found += calendars.check_spacing(name, dates)
        if kind not in RETURN_KINDS:
            found += calendars.check_weekends(name, dates, own)
            found += values.check_values(name, dates, own, kind)
    found += calendars.check_frequencies(frequencies)
    daily = [name for name, frequency in frequencies.items() if frequency is Frequency.DAILY]
    of_levels = [name for name in daily if market.describe(name).kind not in RETURN_KINDS]
    levels = market.frame.loc[index.day_of_week < 5, of_levels]
    levels = levels[levels.notna().sum(axis=1) > 1].iloc[-calendars.LATEST_CHANGES - 1 :]
    return found + list(calendars.check_lags(of_levels, np.diff(levels.to_numpy(), axis=0)))


def quality_notes(market: MarketData, history: History) -> tuple[Note, ...]:
    """The findings within the dates and series that a result uses."""
    notes = [finding.note for finding in _findings_in(market, history)]
    if len(notes) <= MAX_NOTES:
        return tuple(notes)
    rest = warning(
        "The data has {count} more doubtful points. The Data page lists them.",
        count=len(notes) - MAX_NOTES + 1,
    )
    return (*notes[: MAX_NOTES - 1], rest)


def _findings_in(market: MarketData, history: History) -> Iterator[QualityFinding]:
    dates, factors, changes = history.dates, history.factors, history.changes
    if not len(factors):
        return
    # Most series need no closer look, and a few passes over the whole table say which do.
    suspect = values.screen_log_changes(changes) | [rule is not Rule.LOG for rule in factors.rules]
    suspect |= [role is Role.RATE for role in factors.roles]
    has_sundays = (dates.day_of_week == 6).any()
    for column in np.flatnonzero(suspect):
        name, own = factors.names[column], history.adjusted_levels[:, column]
        real = (
            slice(None)
            if history.filled is None
            else np.append(~history.filled[:, column], False) | np.append(False, ~history.filled[:, column])
        )
        if market.describe(name).kind not in RETURN_KINDS and len(own := own[real]) >= 3:
            yield from calendars.check_weekends(name, dates[real], own) if has_sundays else ()
            yield from values.check_values(name, dates[real], own, factors.roles[column])
    yield from calendars.check_spacing(factors.names[0], dates) if len(factors) == 1 else ()
    if history.frequency is Frequency.DAILY:
        yield from calendars.check_lags(factors.names, changes)
    if len(market.frame.loc[dates[0] : dates[-1]]) > 1.5 * len(dates):
        own_dates = {name: market.frame[name].loc[dates[0] :].dropna().index for name in factors.names}
        yield from calendars.check_frequencies({name: Frequency.of(own) for name, own in own_dates.items()})


def coverage(market: MarketData, used: tuple[str, ...], filling: Filling | None = None) -> pd.DataFrame:
    """Each series' span, frequency and count of observations, one row a series.

    `dates_lost` counts the dates that the `used` series lose for want of that one alone, and that the
    `filling` does not give back.
    """
    frame = market.frame
    present = frame.notna().to_numpy()
    is_used = frame.columns.isin(used)
    lacks_one = (~present[:, is_used]).sum(axis=1) == 1
    if filling:
        lacks_one &= ~frame.index.isin(filling.dates)
    lost = (~present[lacks_one & present[:, is_used].any(axis=1)]).sum(axis=0)
    first, last = present.argmax(axis=0), len(frame) - 1 - present[::-1].argmax(axis=0)
    columns = {
        "observations": present.sum(axis=0),
        "first_date": frame.index[first],
        "last_date": frame.index[last],
        "last": frame.to_numpy()[last, np.arange(frame.shape[1])],
        "frequency": [Frequency.of(frame.index[own]) for own in present.T],
        "dates_lost": np.where(is_used, lost, np.nan),
    }
    return pd.DataFrame(columns, index=frame.columns)


def alignment(market: MarketData, used: tuple[str, ...]) -> tuple[int, int]:
    """How many dates have a value for all the `used` series, and how many for any."""
    present = market.frame[list(used)].notna().to_numpy()
    return int(present.all(axis=1).sum()), int(present.any(axis=1).sum())
