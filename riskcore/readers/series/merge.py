"""Several files' series as one set of market data."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.market.data import MarketData, SeriesInfo, placeholder_dates
from riskcore.readers.common import size_limits
from riskcore.readers.series.read_result import Reading
from riskcore.text import Note, note, warning

# Two downloads of one series may be rounded differently.
SAME_WITHIN = 1e-6
# Overlapping values further apart than this belong to different things that share a name.
DIFFERENT_BEYOND = 0.2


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
    info: dict[str, SeriesInfo] = {}
    sources: dict[str, list[str]] = defaultdict(list)
    for reading, frame in zip(readings, frames, strict=True):
        renamed = {}
        for name, values in zip(frame.columns, frame.reindex(dates).to_numpy().T, strict=True):
            described = reading.market.describe(name)
            if name in columns and _differ(columns[name], values, info[name], described):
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
                values = np.where(np.isnan(values), columns[name], values)
            columns[name] = values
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
    return MarketData(frame, info, tuple(unique.values()), readings[0].market.dated)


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
