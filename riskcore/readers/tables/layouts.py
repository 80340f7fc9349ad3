"""From a table's cells to series, in each layout: wide, long, and open-high-low-close."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from riskcore.errors import InputError
from riskcore.market.guessing.words import fold
from riskcore.readers.cells.number_cells import NumberColumn, NumberReader, errors_in
from riskcore.readers.common import size_limits
from riskcore.readers.common.grid import Grid, shortened
from riskcore.readers.common.options import AmbiguityError, ReadOptions
from riskcore.readers.common.vocabulary import ColumnRole, could_be_ticker, role_of
from riskcore.readers.tables.headings import ColumnHeading, read_headings
from riskcore.readers.tables.locate import MAX_TITLE_ROWS, TableBody
from riskcore.readers.tables.long import find_name_columns, names_in, tickers_of_quotes, titles_of
from riskcore.text import Note, message, note, warning

_MISSING_CODES = (-99.99, -999.0, -999.99, -9999.0, -99999.0)


@dataclass(eq=False)
class RawSeries:
    """One series before it is named and dated: its `values`, at `places` among the rows of its table."""

    heading: ColumnHeading
    places: np.ndarray
    values: np.ndarray
    percent_sign: bool = False
    notes: list[Note] = field(default_factory=list)


@dataclass(eq=False)
class ExtractedTable:
    """The series of one table, and the choices made in finding them."""

    body: TableBody
    series: list[RawSeries]
    layout: str
    decimal_marks: set[str]
    value_columns: list[str]
    value_column: str | None = None
    name_column: str | None = None
    left_out: list[str] = field(default_factory=list)


def extract(
    grid: Grid, body: TableBody, reader: NumberReader, options: ReadOptions, alone: bool
) -> ExtractedTable:
    """The series in a table, whatever its layout. `alone` is false where other tables stand beside it."""
    headings = read_headings(grid, body, alone)
    if body.header < 0:
        headings = _unheaded_quote(headings, reader)
    naming = [] if options.layout == "wide" else find_name_columns(grid, body, headings, reader, options)
    codes, names = names_in(grid, body, naming)
    headings = [item for item in headings if item.column not in naming and item.role != ColumnRole.CALENDAR]
    numeric = [heading for heading in headings if reader.has_numbers(heading.column)]
    left_out = [
        item.name for item in headings if item.name and not item.field and not reader.has_numbers(item.column)
    ]
    wanted = options.value_column
    if options.layout != "wide" and (
        len(names) > 1 or options.layout or any(_is_named(item, wanted) for item in numeric)
    ):
        # The headings are then the fields of one quote, whatever words they use.
        numeric = [
            replace(item, name="", field=item.label)
            if not item.field and (item.name or body.header < 0 or _is_named(item, wanted))
            else item
            for item in numeric
        ]
    chosen, spare = _choose(grid, body, numeric, reader, options)
    series, every_row = [], np.arange(len(body.rows))
    for heading in chosen:
        numbers = reader.read(heading.column)
        if len(names) > 1:
            series += _by_name(grid, body, heading, numbers, codes, names)
            continue
        # A ticker that is the same on every row names the series, unless the headings already do.
        if names and len(chosen) == 1 and (not heading.name or role_of(heading.name) is not None):
            heading = replace(heading, name=names[0], field=heading.field or heading.name)
        series.append(_raw_series(grid, body, heading, numbers, every_row))
    if tickers := tickers_of_quotes(grid, body, naming, codes, names):
        spare += [name for name, ticker in tickers.items() if ticker is None]
        series = [
            replace(item, heading=replace(item.heading, name=ticker))
            for item in series
            if (ticker := tickers[item.heading.name])
        ]
    if titles := titles_of(grid, body, codes, names):
        for item in series:
            item.heading = replace(item.heading, description=titles.get(item.heading.name, ""))
    fields = list(dict.fromkeys(heading.field for heading in numeric if heading.field))
    used = {heading.field for heading in chosen}
    return ExtractedTable(
        body,
        series,
        "long" if len(names) > 1 else "ohlc" if any(used) else "wide",
        reader.marks,
        fields,
        value_column=next(iter(used)) or None if len(used) == 1 else None,
        name_column=column_label(grid, body, naming[0]) if len(naming) == 1 and len(names) > 1 else None,
        left_out=left_out + spare,
    )


def column_label(grid: Grid, body: TableBody, column: int) -> str:
    """How an option refers to a column: by its heading, if that is enough to find it."""
    headings = grid.headings(body.header)
    is_unique = headings[column] and headings.index(headings[column]) == column
    return headings[column] if is_unique else f"#{column + 1}"


def _is_named(heading: ColumnHeading, wanted: str | None) -> bool:
    if wanted is None:
        return False
    return wanted == f"#{heading.column + 1}" or fold(heading.field or heading.name) == fold(wanted) != ""


def _unheaded_quote(headings: list[ColumnHeading], reader: NumberReader) -> list[ColumnHeading]:
    """Exchanges such as Binance give open, high, low and close with no headings; the highs and lows show it."""
    numeric = [heading for heading in headings[:5] if reader.has_numbers(heading.column)]
    if len(numeric) < 4:
        return headings
    opening, high, low, close = (reader.read(heading.column).values for heading in numeric[:4])
    inside = (high >= np.maximum(opening, close)) & (low <= np.minimum(opening, close))
    # Four prices may keep such an order by chance, unless two cross or the candle's closing time follows.
    timed = len(headings) > 5 and reader.has_numbers(headings[5].column)
    timed = timed and bool((reader.read(headings[5].column).values % 1000 == 999).all())
    if not (inside.all() and (timed or ((close > opening).any() and (close < opening).any()))):
        return headings
    fields = ["Open", "High", "Low", "Close"]
    return [replace(heading, field=name) for heading, name in zip(numeric, fields, strict=False)]


def _choose(
    grid: Grid, body: TableBody, headings: list[ColumnHeading], reader: NumberReader, options: ReadOptions
) -> tuple[list[ColumnHeading], list[str]]:
    """One column for each series, and the labels of the columns that someone might miss."""
    chosen, left_out = [], []
    quotes: dict[str, list[ColumnHeading]] = defaultdict(list)
    any_headed = any(heading.name or heading.field for heading in headings)
    for heading in headings:
        if heading.field and options.layout == "wide":
            chosen.append(replace(heading, name=heading.label, field=""))
        elif heading.field:
            quotes[heading.name].append(heading)
        elif (any_headed and not heading.name) or _is_auxiliary(grid, body, heading, reader):
            left_out.append(heading.label)
        else:
            chosen.append(heading)
    for fields in quotes.values():
        best = _best_field(grid, fields, options)
        chosen += best
        left_out += [
            item.label
            for item in fields
            if item not in best and item.role in (None, ColumnRole.RATE, ColumnRole.RETURN)
        ]
    return sorted(chosen, key=lambda heading: heading.column), left_out


def _is_auxiliary(grid: Grid, body: TableBody, heading: ColumnHeading, reader: NumberReader) -> bool:
    """Whether a column of numbers is a volume, a row number or part of a side table, and so no series."""
    role = role_of(heading.name)
    if (
        role in (ColumnRole.DETAIL, ColumnRole.CALENDAR)
        and not could_be_ticker(heading.name)
        and heading.name.lower() != "vol"
    ):
        return True
    if body.date_column is not None and heading.column < body.date_column:
        values = reader.read(heading.column).values
        return len(values) > 2 and bool((np.diff(values) == 1).all()) and values[0] <= 1
    # A side table starts after an empty column, and ends well above the last row.
    filled = grid.columns[heading.column].filled
    if filled[body.rows[-1]] or filled[body.rows[len(body.rows) // 2 :]].any():
        return False
    before = grid.columns[body.columns[0] : heading.column]
    if all(column.filled[max(body.header, 0) : body.rows[-1] + 1].any() for column in before):
        return False
    return bool(filled[body.rows].mean() < 1 / 3)


def _best_field(grid: Grid, fields: list[ColumnHeading], options: ReadOptions) -> list[ColumnHeading]:
    labels = [heading.field for heading in fields]
    if options.value_column is not None:
        wanted = [heading for heading in fields if _is_named(heading, options.value_column)]
        if not wanted:
            raise InputError(
                "{file} has no column of numbers named “{column}”. Set --value-column to one of {columns}.",
                file=grid.name,
                column=options.value_column,
                columns=labels,
            )
        return wanted
    ranked = [heading for heading in fields if heading.role is not None and heading.role <= ColumnRole.RETURN]
    if options.kind in ("return", "log-return", "rate"):
        role = ColumnRole.RATE if options.kind == "rate" else ColumnRole.RETURN
        ranked = [heading for heading in ranked if heading.role == role] or ranked
    if ranked:
        best = min(ranked, key=lambda heading: heading.role or 0)
        # Quotes side by side under the same headings are different series.
        return [heading for heading in ranked if heading.field == best.field]
    unknown = [heading for heading in fields if heading.role is None]
    if len(unknown) == 1 or (not unknown and fields[0].name):
        return unknown
    raise AmbiguityError(
        message("{file} has no column of closing prices.", file=grid.name),
        "value_column",
        {label: message("Column {name}", name=label) for label in labels},
        message("Choose one of {columns} with --value-column.", columns=labels),
    )


def _by_name(
    grid: Grid,
    body: TableBody,
    heading: ColumnHeading,
    numbers: NumberColumn,
    codes: np.ndarray,
    names: list[str],
) -> list[RawSeries]:
    size_limits.check_series(grid.name, len(names), 1)
    order = np.argsort(codes, kind="stable")
    nameless, *groups = np.split(order, np.searchsorted(codes[order], np.arange(len(names))))
    nameless = nameless[~np.isnan(numbers.values[nameless])]
    if lines := grid.line_numbers(body.rows[nameless]):
        grid.notes.append(
            warning("{file}: lines that name no series were left out: {lines}.", file=grid.name, lines=lines)
        )
    return [
        _raw_series(grid, body, replace(heading, name=name), numbers, places)
        for name, places in zip(names, groups, strict=True)
    ]


def _raw_series(
    grid: Grid, body: TableBody, heading: ColumnHeading, numbers: NumberColumn, places: np.ndarray
) -> RawSeries:
    if len(places) < len(numbers.values):
        numbers = NumberColumn(numbers.values[places], numbers.unreadable[places], numbers.percent[places])
    found = RawSeries(heading, places, numbers.values, bool(numbers.percent.any()))
    unreadable = body.rows[places[numbers.unreadable]]
    if len(unreadable):
        found.notes.append(
            warning(
                "{place}: “{text}” is not a number and is taken as a gap. Such cells in {column}: {count}.",
                place=grid.place(unreadable[0]),
                text=shortened(grid.columns[heading.column].cell(unreadable[0])),
                column=heading.label,
                count=len(unreadable),
            )
        )
    cells, gaps = (
        grid.columns[heading.column],
        body.rows[places[np.isnan(numbers.values) & ~numbers.unreadable]],
    )
    gaps = gaps[cells.filled[gaps]] if len(gaps) else gaps
    if len(gaps) and len(errors := gaps[errors_in(cells.take(gaps))]):
        found.notes.append(
            note(
                "{place}: “{text}” is a spreadsheet error and is taken as a gap. Such cells in {column}: {count}.",
                place=grid.place(errors[0]),
                text=shortened(cells.cell(errors[0])),
                column=heading.label,
                count=len(errors),
            )
        )
    _drop_missing_codes(grid, body, found)
    if found.percent_sign and (~numbers.percent & (np.abs(numbers.values) > 0)).any():
        _unify_percent(grid, body.rows[places], found, numbers.percent)
    return found


def _drop_missing_codes(grid: Grid, body: TableBody, series: RawSeries) -> None:
    """Take -99.99 and its like for gaps, if a title mentions the code or it lies far below every other value."""
    if not (series.values <= max(_MISSING_CODES)).any():
        return
    coded = np.isin(series.values, _MISSING_CODES)
    titles = " ".join(
        cell for row in range(max(body.header, 0))[:MAX_TITLE_ROWS] for cell in grid.row(row)[:3]
    )
    lowest = np.nanmin(series.values[~coded], initial=0)
    for code in np.unique(series.values[coded]).tolist():
        if f"{code:g}" in titles or code < 2 * lowest:
            series.values = np.where(series.values == code, np.nan, series.values)
            series.notes.append(
                note(
                    "{file}: {code} is taken to mean “no value”, and is a gap.",
                    file=grid.name,
                    code=f"{code:g}",
                )
            )


def _unify_percent(grid: Grid, rows: np.ndarray, series: RawSeries, signed: np.ndarray) -> None:
    """Put a partly formatted column on one scale, if its stored numbers plainly are; otherwise refuse it."""
    cells, values = grid.columns[series.heading.column], series.values
    bare = ~signed & (np.abs(values) > 0)
    row = rows[bare.argmax()]
    stored = cells.stored is not None and not np.isnan(cells.stored[rows[bare]]).any()
    # A bare number is either a fraction, 100 times smaller than those shown in percent, or of their size.
    if not stored or np.median(np.abs(values[bare])) > np.median(np.abs(values[signed])) / 10:
        raise InputError(
            "{place}: “{text}” has no percent sign, but other cells of its column do. Write them all alike.",
            place=grid.place(row),
            text=cells.cell(row),
        )
    series.percent_sign = bool(signed.sum() >= bare.sum())
    fractions = np.where(signed, values / 100, values)
    series.values = (100 * fractions).round(13) if series.percent_sign else fractions.round(15)
    series.notes.append(
        warning(
            "{place}: only some cells of {column} are formatted as percentages. The format was taken to change "
            "nothing, so that 0.05 and 5% are the same. Format them all alike.",
            place=grid.place(row if series.percent_sign else rows[signed.argmax()]),
            column=series.heading.label,
        )
    )
