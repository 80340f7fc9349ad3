"""The series found in a grid as market data: one value a date, each with a name, a kind and a unit."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.market.data import (
    RETURN_KINDS,
    MarketData,
    SeriesKind,
    placeholder_dates,
    undated_note,
)
from riskcore.market.guessing.classify import classify, net_returns
from riskcore.market.guessing.evidence import Evidence, are_returns_of
from riskcore.market.guessing.kinds import KindGuess, guess_kinds
from riskcore.market.series import Clues
from riskcore.readers.common import size_limits
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.options import NoTableError, ReadOptions
from riskcore.readers.common.vocabulary import ColumnRole, could_be_ticker, role_of
from riskcore.readers.series.names import short_name
from riskcore.readers.tables.layouts import ExtractedTable, RawSeries
from riskcore.readers.tables.locate import TableBody
from riskcore.text import Note, message, note, warning

_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?=[:h][0-9]|(?:\.[0-9]{2})?\s*[ap]\.?\s*m)(?:[:h.](?P<minute>[0-9]{1,2}))?"
    r"(?::(?P<second>[0-9]{1,2}(?:\.[0-9]+)?))?\s*(?:(?P<half>[ap])\.?\s*m)?",
    re.IGNORECASE,
)


def assemble(
    grid: Grid,
    parts: list[ExtractedTable],
    closes: dict[RawSeries, RawSeries],
    options: ReadOptions,
    default_name: str,
) -> MarketData:
    """Market data from a grid's tables.

    `closes` are those of its adjusted series. `default_name` is for a series that the content does not name.
    """
    found = [(part.body, item) for part in parts for item in part.series if not np.isnan(item.values).all()]
    left_out = [label for part in parts for label in part.left_out]
    left_out += [item.heading.label for part in parts for item in part.series if np.isnan(item.values).all()]
    if not found:
        raise NoTableError(
            message(
                "{file} has no column of prices or rates. Check --separator and --decimal.", file=grid.name
            )
        )
    dates, table = _align(grid, found, options)
    series = [item for _body, item in found]
    dated = parts[0].body.dates is not None
    days = dates.view(np.int64) if dated else None
    declared = Clues(
        default_name,
        table=grid.name,
        kind=None if options.kind is None else SeriesKind(options.kind),
        in_percent=None if options.rate_unit is None else options.rate_unit == "percent",
    )
    evidence = _evidence(series, table, days, declared)
    netted = net_returns(evidence)
    gross = {item for item, clues in zip(series, evidence, strict=True) if clues in netted}
    guesses = guess_kinds([replace(item, kind=None) for item in evidence] if declared.kind else evidence)
    if spare := _redundant_columns(series, evidence, [guess.kind for guess in guesses], options):
        left_out += [series[number].heading.label for number in spare]
        kept = [number for number in range(len(series)) if number not in spare]
        table, series = table[kept], [series[number] for number in kept]
        evidence, guesses = _evidence(series, table, days, declared), [guesses[number] for number in kept]
    if declared.kind:
        guesses = [KindGuess(declared.kind)] * len(series)
    names, notes = _unique_names(grid, evidence, [guess.kind for guess in guesses])
    named = dict(zip(names, evidence, strict=True))
    netted = [clues for item, clues in zip(series, evidence, strict=True) if item in gross]
    info, unit_notes = classify(named, guesses, netted)
    info = {name: replace(one, description=_description(named[name], name)) for name, one in info.items()}
    notes += unit_notes + _series_notes(names, series)
    if left_out:
        notes.append(
            note(
                "{file}: columns left out, as empty or not series: {columns}.",
                file=grid.name,
                columns=left_out,
            )
        )
    blank = np.isnan(table).all(axis=0)
    if blank.any():
        notes.append(
            note(
                "{file}: rows with no value at all were left out: {count}.",
                file=grid.name,
                count=int(blank.sum()),
            )
        )
        dates, table = dates[~blank], table[:, ~blank]
    frame = pd.DataFrame(
        table.T, index=pd.DatetimeIndex(dates.astype("datetime64[s]")), columns=names, copy=False
    )
    market = MarketData(frame, info, (*grid.notes, *notes, *([] if dated else [undated_note()])), dated)
    bodies = {item: body for body, item in found}
    quoted = {
        name: (bodies[item], closes[item])
        for name, item in zip(names, series, strict=True)
        if item in closes and not np.isnan(closes[item].values).all()
    }
    return _with_closes(grid, market, quoted, options) if quoted else market


def _with_closes(
    grid: Grid, market: MarketData, quoted: dict[str, tuple[TableBody, RawSeries]], options: ReadOptions
) -> MarketData:
    dates, table = _align(grid, list(quoted.values()), options)
    closes = pd.DataFrame(table.T, pd.DatetimeIndex(dates.astype("datetime64[s]")), list(quoted))
    market = market.with_closes(closes)
    if market.closes is None:
        return market
    names = list(market.closes.columns)
    notes = [
        note(
            "{file}: changes come from the adjusted prices, and holdings are valued at the close: {names}.",
            file=grid.name,
            names=names,
        ).about(*names)
    ]
    lacking = market.closes.notna() & ~closes.reindex_like(market.closes).gt(0)
    notes += [
        note(
            "{name} has no close on {dates}, so one was worked out from its adjusted price.",
            name=name,
            dates=list(lacking.index[lacking[name]]),
        ).about(name)
        for name in lacking.columns[lacking.any()]
    ]
    return replace(market, notes=(*market.notes, *notes))


def _align(
    grid: Grid, found: list[tuple[TableBody, RawSeries]], options: ReadOptions
) -> tuple[np.ndarray, np.ndarray]:
    """All the dates, and a row of values for each series."""
    bodies = {body: _dates(body, options) for body, _item in found}
    dates = np.unique(np.concatenate([pd.unique(days.view(np.int64)) for days in bodies.values()])).view(
        "datetime64[D]"
    )
    size_limits.check_series(grid.name, len(found), len(dates))
    slots = {body: np.searchsorted(dates, days) for body, days in bodies.items()}
    repeats = {body: np.bincount(slot).max() > 1 for body, slot in slots.items()}
    seconds: dict[TableBody, np.ndarray] = {}
    table = np.full((len(found), len(dates)), np.nan)
    for row, (body, item) in zip(table, found, strict=True):
        slot, values = slots[body], item.values
        if len(item.places) < len(slot):
            slot = slot[item.places]
        if repeats[body] and np.bincount(slot).max() > 1:
            if body not in seconds and body.date_cells:
                seconds[body] = body.date_cells.seconds(body.rows) + _times_of_day(grid, body)
            slot, values = _last_of_each_day(grid, item, slot, seconds[body][item.places], dates)
        row[slot] = values
    return dates, table


def _times_of_day(grid: Grid, body: TableBody) -> np.ndarray | float:
    """The time of day, where it has a column of its own, in seconds."""
    for column in body.columns:
        if grid.headings(body.header)[column].strip("<>").lower() in ("time", "hora"):
            codes, texts = grid.columns[column].take(body.rows).distinct()
            return np.array([_seconds(text) for text in texts])[codes]
    return 0.0


def _seconds(text: str) -> float:
    """9:30, 4:00:15 p. m. or 4 PM in seconds. A bare number, such as 093000 or 0.4, grows with the time as it is."""
    if clock := _CLOCK.search(text):
        hour, half = int(clock["hour"]), (clock["half"] or "").lower()
        hour = hour % 12 + 12 * (half == "p") if half else hour
        return 3600 * hour + 60 * int(clock["minute"] or 0) + float(clock["second"] or 0)
    number = re.search(r"[0-9]{1,19}([.,][0-9]+)?", text)
    return float(number[0].replace(",", ".")) if number else 0.0


def _dates(body: TableBody, options: ReadOptions) -> np.ndarray:
    if body.dates is not None:
        return body.dates
    days = placeholder_dates(len(body.rows)).to_numpy("datetime64[D]")
    return days[::-1].copy() if options.row_order == "newest-first" else days


def _last_of_each_day(
    grid: Grid, item: RawSeries, slot: np.ndarray, seconds: np.ndarray, dates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of several values on one date, the latest by the clock, or else the lowest in the file."""
    order = np.lexsort((seconds, slot))
    order = order[~np.isnan(item.values[order])]
    slot, seconds, values = slot[order], seconds[order], item.values[order]
    again = slot[1:] == slot[:-1]
    untimed = again & (seconds[1:] == seconds[:-1])
    clashes = untimed & (values[1:] != values[:-1])
    if clashes.sum() > max(4, 0.4 * len(slot)):
        raise InputError(
            "{file} has several different values on most dates, first on {date}. If it holds several series, "
            "name the column that tells them apart with --name-column.",
            file=grid.name,
            date=dates[slot[1:][clashes][0]].item(),
        )
    if (again & ~untimed).any():
        item.notes.append(
            note("{file} has several times a day; the last value of each day is used.", file=grid.name)
        )
    if clashes.any():
        days = dates[np.unique(slot[1:][clashes])].tolist()
        item.notes.append(
            warning(
                "{file}: some dates appear twice with different values; the last is used: {dates}.",
                file=grid.name,
                dates=days,
            )
        )
    elif untimed.any():
        days = dates[np.unique(slot[1:][untimed])].tolist()
        item.notes.append(
            note("{file}: some dates appear twice with the same value: {dates}.", file=grid.name, dates=days)
        )
    last = np.r_[~again, True]
    return slot[last], values[last]


def _evidence(
    series: list[RawSeries], table: np.ndarray, days: np.ndarray | None, declared: Clues
) -> list[Evidence]:
    """Each one's values are a view of its row of `table`. `declared` holds what the whole file shares."""
    evidence, alone, default_name = [], len(series) == 1, declared.name
    for item, values in zip(series, table, strict=True):
        heading = item.heading
        names_a_field = role_of(heading.name) is not None and heading.name not in ("LOW", "OPEN")
        if alone and names_a_field and not heading.field:
            heading = replace(heading, name="", field=heading.name)
        name = heading.name or (
            default_name if alone or heading.field else f"{default_name}_{heading.column + 1}"
        )
        labels = name, heading.field, heading.description, heading.unit, item.percent_sign
        evidence.append(
            Evidence(*labels, declared.table, declared.kind, declared.in_percent, values=values, days=days)
        )
    return evidence


def _redundant_columns(
    series: list[RawSeries], evidence: list[Evidence], kinds: list[SeriesKind], options: ReadOptions
) -> set[int]:
    """Returns worked out beside their prices would count each holding twice, so only one side is kept."""
    returns = [number for number, kind in enumerate(kinds) if kind in RETURN_KINDS]
    levels = [number for number, kind in enumerate(kinds) if kind not in (*RETURN_KINDS, SeriesKind.OTHER)]
    if not returns or not levels:
        return set()
    if options.kind in RETURN_KINDS:
        return {number for number in levels if np.nanmedian(evidence[number].values) > 1}
    names = {series[number].heading.name for number in levels}
    derived = are_returns_of(
        [evidence[number] for number in returns], [evidence[number] for number in levels]
    )
    spare = set()
    for number, matches in zip(returns, derived, strict=True):
        heading = series[number].heading
        labelled = ColumnRole.RETURN in (heading.role, *map(role_of, heading.name.split()[:1]))
        if matches.any() or heading.name in names or (labelled and not could_be_ticker(heading.name)):
            spare.add(number)
    return spare


def _unique_names(
    grid: Grid, evidence: list[Evidence], kinds: list[SeriesKind]
) -> tuple[list[str], list[Note]]:
    short = [
        short_name(item.name, item.description, kind == SeriesKind.RATE)
        for item, kind in zip(evidence, kinds, strict=True)
    ]
    counts = Counter(short)
    wanted = [name if counts[name] == 1 else item.name for name, item in zip(short, evidence, strict=True)]
    taken, names, notes = set(wanted), {}, []
    for name in wanted:
        unique, number = name, 1
        while unique in names or (number > 1 and unique in taken):
            number += 1
            unique = f"{name}_{number}"
        if unique != name:
            text = warning(
                "{file} has several series named {name}. One of them is now {renamed}.",
                file=grid.name,
                name=name,
                renamed=unique,
            )
            notes.append(text.about(name, unique))
        names[unique] = True
    return list(names), notes


def _description(item: Evidence, name: str) -> str:
    original = "" if item.name == name else item.name
    return (
        f"{item.description} ({original})" if item.description and original else item.description or original
    )


def _series_notes(names: list[str], series: list[RawSeries]) -> list[Note]:
    """Each note once, about all the series that it concerns."""
    notes: dict[str, Note] = {}
    about = defaultdict(list)
    for name, item in zip(names, series, strict=True):
        for entry in item.notes:
            key = entry.template + repr(entry.values)
            notes[key] = entry
            about[key].append(name)
    return [entry.about(*about[key]) for key, entry in notes.items()]
