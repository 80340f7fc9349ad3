"""Several files' series as one set of market data."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.market.closes import SAME_SCALE, is_rescaled
from riskcore.market.data import MarketData, SeriesInfo, SeriesKind, placeholder_dates
from riskcore.readers.common import size_limits
from riskcore.readers.series.read_result import Reading
from riskcore.text import Note, note, warning

# Two downloads of one series may be rounded differently.
SAME_WITHIN = 1e-6
# Overlapping values further apart than this belong to different things that share a name.
DIFFERENT_BEYOND = 0.2
# So many different prices in one proportion are one series, adjusted anew.
MIN_IN_PROPORTION = 3


def merge(readings: Iterable[Reading]) -> MarketData:
    """The market data of all the readings, in order. A series in several files is joined; the later file wins."""
    readings = list(readings)
    if not readings:
        raise InputError("No files were given. Give at least one file of prices.")
    if len(readings) == 1:
        return readings[0].market
    frames, notes = _frames(readings)
    dates = pd.DatetimeIndex(np.unique(np.concatenate([frame.index.to_numpy() for frame in frames])))
    distinct = {name for frame in frames for name in frame.columns}
    size_limits.check_series(readings[-1].name, len(distinct), len(dates))
    columns: dict[str, np.ndarray] = {}
    closes: dict[str, np.ndarray] = {}
    info: dict[str, SeriesInfo] = {}
    sources: dict[str, list[str]] = defaultdict(list)
    for reading, frame in zip(readings, frames, strict=True):
        renamed = {}
        table = quotes = frame.reindex(dates).to_numpy().T
        if reading.market.closes is not None:
            quotes = reading.market.closing_prices.set_axis(frame.index).reindex(dates).to_numpy().T
        for name, values, quoted in zip(frame.columns, table, quotes, strict=True):
            described = reading.market.describe(name)
            if name in columns and (chained := _chained(columns[name], closes[name], values, quoted)):
                columns[name], values = chained
                text = note(
                    "The adjusted prices of {name} in {file} and {other} were put on one scale, since a "
                    "dividend or a split came between them.",
                    name=name,
                    file=sources[name][-1],
                    other=reading.name,
                )
                notes.append(text.about(name))
            is_price = name in columns and info[name].kind is described.kind is SeriesKind.PRICE
            if is_price and (scale := _readjustment(columns[name], values)):
                only_old = np.isnan(values)
                columns[name] = np.where(only_old, columns[name] * scale, columns[name])
                if not np.isnan(columns[name][only_old]).all():
                    closes[name] = np.where(only_old, closes[name] * scale, closes[name])
                    text = note(
                        "{other} has the past prices of {name} at {scale:percent} of those in {file}, as after "
                        "a split or a dividend. The dates that it lacks were rescaled to match.",
                        name=name,
                        file=sources[name][-1],
                        other=reading.name,
                        scale=scale,
                    )
                    notes.append(text.about(name))
            elif name in columns and _differ(columns[name], values, info[name], described):
                renamed[name] = _free_name(name, distinct)
                text = warning(
                    "{file} and {other} hold different series named {name}. The second is now {renamed}.",
                    file=info[name].source,
                    other=reading.name,
                    name=name,
                    renamed=renamed[name],
                )
                notes.append(text.about(name, renamed[name]))
                name = renamed[name]
                distinct.add(name)
            if name in columns:
                notes += _conflicts(name, columns[name], values, dates, sources[name][-1], reading.name)
                # A file that only repeats an adjusted price knows nothing of that day's close.
                repeats = (quoted == values) & np.isclose(values, columns[name], SAME_WITHIN, 0)
                has_closes = not np.array_equal(closes[name], columns[name], equal_nan=True)
                quoted = np.where(np.isnan(values) | (repeats & has_closes), closes[name], quoted)
                values = np.where(np.isnan(values), columns[name], values)
            columns[name], closes[name] = values, quoted
            info.setdefault(name, described)
            sources[name].append(reading.name)
        for entry in reading.market.notes:
            about = entry.series or (reading.market.names if reading.market.dated else ())
            notes.append(entry.about(*(renamed.get(name, name) for name in about)))
    joined: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, files in sources.items():
        if len(files) > 1:
            info[name] = replace(info[name], source=", ".join(dict.fromkeys(files)))
            joined[tuple(files)].append(name)
    for among, names in joined.items():
        notes.append(note("Joined from {files}: {names}.", files=among, names=names).about(*names))
    unique = {(entry.template, repr(entry.values), entry.series): entry for entry in notes}
    frame = pd.DataFrame(np.array(list(columns.values())).T, index=dates, columns=list(columns), copy=False)
    market = MarketData(frame, info, tuple(unique.values()), readings[0].market.dated)
    if all(reading.market.closes is None for reading in readings):
        return market
    return market.with_closes(pd.DataFrame(closes, dates))


def _chained(
    old: np.ndarray, old_closes: np.ndarray, new: np.ndarray, new_closes: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """Two downloads of an adjusted series on the scale of the later, if a dividend or a split rescaled it.

    Joined as they are, they would show that rescaling as one day's loss.
    """
    if np.array_equal(old, old_closes, equal_nan=True) and np.array_equal(new, new_closes, equal_nan=True):
        return None
    old_rows, new_rows = np.flatnonzero(old > 0), np.flatnonzero(new > 0)
    if not (len(old_rows) and len(new_rows)):
        return None
    if old_rows[-1] > new_rows[-1]:
        swapped = _chained(new, new_closes, old, old_closes)
        return swapped and (swapped[1], swapped[0])
    if len(shared := np.intersect1d(old_rows, new_rows)):
        if not is_rescaled(old, new):
            return None
        scale = new[shared[0]] / old[shared[0]]
        same_closes = np.allclose(old_closes[shared], new_closes[shared], SAME_WITHIN, 0)
    else:
        # A download ends where its two prices meet. Otherwise both files were cut from one, and already agree.
        same_closes = old[old_rows[-1]] == old_closes[old_rows[-1]] and old_rows[-1] < new_rows[0]
        scale = new[new_rows[0]] / new_closes[new_rows[0]]
    if not same_closes or np.isclose(scale, 1, SAME_WITHIN, 0):
        return None
    return np.where(np.isnan(new) | np.isnan(old), old * scale, new), new


def _readjustment(old: np.ndarray, new: np.ndarray) -> float | None:
    """The factor by which a later download rescales a series' past, as for a split; None if it does not."""
    shared = np.flatnonzero((old > 0) & (new > 0))
    if not len(shared) or np.flatnonzero(new > 0)[-1] < np.flatnonzero(old > 0)[-1]:
        return None
    ratios = new[shared] / old[shared]
    scale = float(np.median(ratios))
    # The old file's last dates may already be in new shares.
    agree = np.isclose(ratios, scale, SAME_SCALE, 0)
    is_steady = agree[0] and agree.mean() > 0.5 and len(np.unique(old[shared][agree])) >= MIN_IN_PROPORTION
    return scale if is_steady and abs(scale - 1) > SAME_SCALE else None


def _frames(readings: list[Reading]) -> tuple[list[pd.DataFrame], list[Note]]:
    frames = [reading.market.frame for reading in readings]
    undated = [reading.name for reading in readings if not reading.market.dated]
    if not undated:
        return frames, []
    if len(undated) < len(readings):
        raise InputError(
            "{files} has no dates, so it cannot be lined up with the other files. Add a column of dates.",
            files=undated,
        )
    dates = placeholder_dates(max(map(len, frames)))
    if all(len(frame) == len(dates) for frame in frames):
        return frames, []
    unequal = warning("The files have no dates and differ in length. They were lined up at their newest row.")
    return [frame.set_axis(dates[-len(frame) :]) for frame in frames], [unequal]


def _differ(old: np.ndarray, new: np.ndarray, old_info: SeriesInfo, new_info: SeriesInfo) -> bool:
    if {old_info.in_percent, new_info.in_percent} == {True, False}:
        return True
    shared = ~np.isnan(old) & ~np.isnan(new)
    return bool(shared.any()) and (~np.isclose(old[shared], new[shared], DIFFERENT_BEYOND, 0)).mean() > 0.5


def _free_name(name: str, taken: set[str]) -> str:
    return next(f"{name}_{number}" for number in range(2, len(taken) + 3) if f"{name}_{number}" not in taken)


def _conflicts(
    name: str, old: np.ndarray, new: np.ndarray, dates: pd.DatetimeIndex, file: str, other: str
) -> list[Note]:
    clashes = np.flatnonzero(~np.isnan(old) & ~np.isnan(new) & ~np.isclose(old, new, SAME_WITHIN, 0))
    if not len(clashes):
        return []
    text = warning(
        "{file} and {other} disagree about {name} on {count} of their dates, first on {date}: "
        "{old} against {new}. The values of {other} are used.",
        file=file,
        other=other,
        name=name,
        count=len(clashes),
        date=dates[clashes[0]],
        old=old[clashes[0]],
        new=new[clashes[0]],
    )
    return [text.about(name)]
