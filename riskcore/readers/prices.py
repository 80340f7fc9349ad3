"""Files of prices, exchange rates, yields or returns."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.cells.number_cells import NumberReader
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.options import ALL_SHEETS, NoTableError, ReadOptions, Upload
from riskcore.readers.common.vocabulary import is_date_heading, is_other_date_heading
from riskcore.readers.files.formats import OpenedFile, open_document, unpack
from riskcore.readers.series.build import assemble
from riskcore.readers.series.closes import find_closes
from riskcore.readers.series.merge import merge
from riskcore.readers.series.names import name_from_file
from riskcore.readers.series.read_result import Reading
from riskcore.readers.services import read_service_file
from riskcore.readers.tables.date_index import dated_body
from riskcore.readers.tables.layouts import ExtractedTable, RawSeries, column_label, extract
from riskcore.readers.tables.locate import TableBody, find_date_column, locate
from riskcore.readers.tables.reshape import check_widths, transposed, with_joined_dates, with_row_names
from riskcore.readers.tables.undated import undated_body
from riskcore.text import Note, note, warning

Value = TypeVar("Value")


def read_market(*sources: str | Path | Upload, **options: Any) -> MarketData:
    """Read files of prices, exchange rates, yields or returns, and merge their series by date.

    Parameters
    ----------
    *sources : str, Path or Upload
        CSV or other text, xlsx, xls, ods, HTML or Parquet files, or ZIP or gzip archives of them.
    **options
        For all the files; each is guessed unless given. `sheet`, `encoding`, `separator`, `decimal`
        ("." or ","), `date_order` ("dmy", "mdy" or "ymd"), `header_row`, `date_column`, `layout` ("wide",
        "long" or "ohlc"), `name_column`, `value_column`, `kind`, `rate_unit` ("percent" or "fraction")
        and `row_order`. See `riskcore.readers.ReadOptions`.

    Returns
    -------
    MarketData
        Its `notes` say what was dropped, repaired or assumed.

    Raises
    ------
    AmbiguityError
        If a file can be read in two ways. It names the option that settles which.
    InputError
        If a file cannot be read.

    Examples
    --------
    >>> market = riskcore.read_market("sample_data/mexico_2003.csv")
    >>> market.names, len(market.frame)
    (('ALFA-A', 'CEMEX-B', 'TELMEX-L'), 101)
    """
    return merge(reading for source in sources for reading in read_upload(Upload.of(source, **options)))


def read_upload(upload: Upload) -> tuple[Reading, ...]:
    """One reading for a file, and one for each table in an archive, or each sheet if all are asked for."""
    files = unpack(upload)
    readings: list[Reading] = []
    skipped: list[Note] = []
    for file in files:
        try:
            stated = read_service_file(file)
            readings += [stated] if stated else _read_document(open_document(file), upload.options)
        except NoTableError as refusal:
            if len(files) == 1:
                raise
            skipped.append(
                warning("Left out of {file}: {problem}", file=upload.name, problem=refusal.problems[0])
            )
    if not readings:
        raise InputError(skipped[:5])
    return (_with_notes(readings[0], skipped), *readings[1:])


def _read_document(document: OpenedFile, options: ReadOptions) -> list[Reading]:
    every_sheet = options.sheet == ALL_SHEETS and len(document.sheets) > 1
    readings = []
    for reading in document.read(options.sheet, lambda grid: _read_grid(grid, options, every_sheet)):
        readings.append(replace(reading, sheets=document.sheets))
        if reading.market.dated and not every_sheet:
            break
    # A sheet of notes or results can pass for a table without dates.
    readings = [reading for reading in readings if reading.market.dated] or readings
    if every_sheet:
        return [replace(reading, name=f"{reading.name} [{reading.understood.sheet}]") for reading in readings]
    if options.sheet is None and len(document.sheets) > 1:
        chosen = readings[0].understood.sheet
        text = note(
            "{file}: the sheet {sheet} was read, and not {others}. Choose with --sheet; * reads all the visible ones.",
            file=document.name,
            sheet=chosen,
            others=[sheet for sheet in document.sheets if sheet != chosen],
        )
        return [_with_notes(readings[0], [text])]
    return readings[:1]


def _with_notes(reading: Reading, notes: list[Note]) -> Reading:
    return replace(reading, market=replace(reading.market, notes=(*reading.market.notes, *notes)))


def _read_grid(grid: Grid, options: ReadOptions, named_by_sheet: bool) -> Reading:
    grid = with_row_names(grid)
    date_column = find_date_column(grid, options)
    rearranged = None
    if date_column is None and options.date_column is None and grid.columns:
        rearranged = with_joined_dates(grid) or transposed(grid)
        if rearranged:
            grid, date_column = rearranged, find_date_column(rearranged, options)
    if date_column is None:
        body, order = undated_body(grid, options)
        bodies, options = [body], replace(options, row_order=order)
        readers = [NumberReader(grid, body.rows, body.columns, options.decimal)]
    else:
        bodies, readers = _dated_bodies(grid, date_column, options)
    first = bodies[0]
    check_widths(grid, first.rows, first.header)
    parts = [
        extract(grid, body, reader, options, len(bodies) == 1)
        for body, reader in zip(bodies, readers, strict=True)
    ]
    closes: dict[RawSeries, RawSeries] = {}
    for part, reader in zip(parts, readers, strict=True):
        closes |= find_closes(grid, part, reader, len(bodies) == 1)
    default_name = grid.sheet if named_by_sheet and grid.sheet else name_from_file(grid.name)
    market = assemble(grid, parts, closes, options, default_name)
    understood = _options_used(grid, parts, market, options)
    return Reading(
        grid.name,
        market,
        replace(understood, date_column=None, header_row=None) if rearranged else understood,
        columns=tuple(column_label(grid, first, column) for column in range(min(len(grid.columns), 500))),
        value_columns=tuple(dict.fromkeys(label for part in parts for label in part.value_columns)),
        first_lines=grid.first_lines(),
    )


def _dated_bodies(
    grid: Grid, date_column: int, options: ReadOptions
) -> tuple[list[TableBody], list[NumberReader]]:
    """One table, or one for each column of dates where every security has its own."""
    others = [number for number in range(len(grid.columns)) if number != date_column]
    whole = locate(grid, date_column, others, options)
    reader = NumberReader(grid, whole.rows, others, options.decimal)
    starts = [
        number for number in others if number > date_column and _starts_body(grid, whole, reader, number)
    ]
    if not starts:
        body = dated_body(grid, whole, options)
        same = len(body.rows) == len(whole.rows)
        return [body], [reader if same else NumberReader(grid, body.rows, others, options.decimal)]
    edges = [date_column, *starts, len(grid.columns)]
    bodies: list[TableBody] = []
    for start, end in pairwise(edges):
        columns = [number for number in range(start + 1 if bodies else 0, end) if number != start]
        hint = next((body.date_order for body in bodies if body.date_order), None)
        bodies.append(dated_body(grid, locate(grid, start, columns, options), options, hint))
    return bodies, [NumberReader(grid, body.rows, body.columns, options.decimal) for body in bodies]


def _starts_body(grid: Grid, whole: TableBody, reader: NumberReader, number: int) -> bool:
    heading = grid.headings(whole.header)[number]
    if number + 1 == len(grid.columns) or (reader.has_numbers(number) and not is_date_heading(heading)):
        return False
    cells = grid.columns[number].take(np.arange(whole.header + 1, grid.height)).sample()
    dates = [cell for cell in cells if is_date(cell, is_date_heading(heading))]
    are_dates = len(dates) >= max(1, 0.6 * len(cells)) and len(set(dates)) >= 0.9 * len(dates)
    if is_other_date_heading(heading) or not are_dates or _is_sparse(grid, whole, number):
        return False
    # Two columns of dates side by side describe the same rows.
    return (
        any(map(reader.has_numbers, range(number - 1, whole.date_column or 0, -1)))
        or not heading
        or heading == grid.row(whole.header)[whole.date_column or 0]
    )


def _is_sparse(grid: Grid, whole: TableBody, number: int) -> bool:
    """Whether dates mark only some rows, as those of dividends do. A short history is one unbroken run."""
    dated, beside = (
        np.flatnonzero(grid.columns[one].filled[whole.header + 1 :]) for one in (number, number + 1)
    )
    return 2 * len(dated) < max(int(np.ptp(dated)) + 1, len(beside))


def _options_used(
    grid: Grid, parts: list[ExtractedTable], market: MarketData, options: ReadOptions
) -> ReadOptions:
    body = parts[0].body
    described = market.info.values()
    in_percent = _common(item.in_percent for item in described if item.in_percent is not None)
    marks = {mark for part in parts for mark in part.decimal_marks}
    return ReadOptions(
        sheet=grid.sheet,
        encoding=grid.encoding,
        separator=grid.separator,
        decimal=_common(marks),
        date_order=_common(part.body.date_order for part in parts if part.body.date_order),
        header_row=grid.line(body.header) if body.header >= 0 else 0,
        date_column="none" if body.date_column is None else column_label(grid, body, body.date_column),
        layout=_common(part.layout for part in parts),
        name_column=parts[0].name_column,
        value_column=_common(part.value_column for part in parts),
        kind=_common(item.kind.value for item in described),
        rate_unit=None if in_percent is None else "percent" if in_percent else "fraction",
        row_order=None if market.dated else options.row_order,
    )


def _common(values: Iterable[Value]) -> Value | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None
