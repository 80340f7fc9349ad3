"""The dates of a table, and the rows among and under them that have none."""

import re
from dataclasses import replace

import numpy as np

from riskcore.errors import InputError
from riskcore.market.guessing.words import fold
from riskcore.readers.cells.date_cells import DateColumn, order_in, resembles_date
from riskcore.readers.cells.number_cells import is_number
from riskcore.readers.common.grid import Grid, shortened
from riskcore.readers.common.options import ReadOptions
from riskcore.readers.common.vocabulary import MONTHS, is_date_heading, name_rank
from riskcore.readers.tables.locate import TableBody, is_word
from riskcore.text import warning

_MAX_STRAY_ROWS = 2_000


def dated_body(grid: Grid, body: TableBody, options: ReadOptions, hint: str | None = None) -> TableBody:
    """A located table with its dates read. Any other row with figures is reported."""
    cells, header = body.date_cells, body.header
    assert cells is not None
    body = replace(body, rows=_without_strays(grid, body, cells))
    heading = " ".join(map(cells.column.cell, range(max(header, 0), min(body.rows[0], header + 3))))
    dates, order = cells.resolve(body.rows, options.date_order, order_in(heading) or hint)
    _check_years(grid, cells, body.rows)
    _check_zone(grid, cells, body.rows, dates)
    return replace(body, dates=dates, date_order=order)


def _without_strays(grid: Grid, body: TableBody, cells: DateColumn) -> np.ndarray:
    rows = body.rows
    stray = np.ones(grid.height, dtype=bool)
    stray[rows] = False
    stray[: body.header + 1] = False
    if not stray.any():
        return rows
    stray &= np.logical_or.reduce(
        [grid.columns[number].filled for number in [*body.columns, body.date_column or 0]]
    )
    headings = grid.headings(body.header)
    headed = [number for number in body.columns if headings[number]] or body.columns
    lost: list[int] = []
    around: list[int] = []
    for row in np.flatnonzero(stray).tolist():
        if len(lost) + len(around) > _MAX_STRAY_ROWS:
            (lost if row < rows[-1] else around).append(row)
            continue
        label = cells.column.cell(row)
        values = [grid.columns[number].cell(row) for number in headed]
        has_figures = any(map(is_number, values[:50]))
        if has_figures and resembles_date(label):
            raise InputError(
                "{place}: “{text}” is not a valid date. Correct it or delete the row.",
                place=grid.place(row),
                text=shortened(label),
            )
        is_header = is_date_heading(label) or (not label and not has_figures and all(map(is_word, values)))
        if rows[0] < row < rows[-1] and is_header and any(values):
            if _is_another_table(grid, body, cells, row):
                grid.notes.append(
                    warning(
                        "{place}: another table starts here and was not read. To read it, use --header-row "
                        "{line:d}.",
                        place=grid.place(row),
                        line=grid.line(row),
                    )
                )
                rows = rows[rows < row]
                break
        elif has_figures and (rows[0] < row < rows[-1] or (row == rows[-1] + 1 and not label)):
            lost.append(row)
        elif has_figures or (label and row > rows[0]):
            around.append(row)
    if lines := grid.line_numbers(lost):
        text = warning(
            "{file}: lines with figures but no date were left out: {lines}.", file=grid.name, lines=lines
        )
        grid.notes.append(text)
    grid.note_remarks(around)
    return rows


def _is_another_table(grid: Grid, body: TableBody, cells: DateColumn, row: int) -> bool:
    """Headings may repeat on each page, or where downloads were pasted one under another."""
    if body.header < 0 or any(
        grid.row(row)[number] != grid.row(body.header)[number] for number in body.columns
    ):
        return True
    if any(name_rank(heading) is not None for heading in grid.row(row)):
        return False
    days = cells.days.max(axis=1)
    return bool(np.isin(days[body.rows[body.rows > row]], days[body.rows[body.rows < row]]).mean() > 0.8)


def _check_zone(grid: Grid, cells: DateColumn, rows: np.ndarray, dates: np.ndarray) -> None:
    """Midnight east of Greenwich, once converted to UTC, falls on the day before."""
    sundays = ~np.is_busday(dates, "1111110")
    if not sundays.any() or not np.is_busday(dates, "1111101").all():
        return
    row = rows[sundays.argmax()]
    if re.search(r"(1[1-9]|2[0-3]):[03]0:00(\+00:00|Z| UTC)$", cells.column.cell(row)):
        shifted = warning(
            "{place}: “{text}” is a Sunday in UTC, but probably a Monday where it traded. Dates are taken "
            "as written, so some may be a day early.",
            **cells.cited(row),
        )
        grid.notes.append(shifted)


def _check_years(grid: Grid, cells: DateColumn, rows: np.ndarray) -> None:
    """“Oct 18” is October 2018, unless the next row is “Oct 19”."""
    texts = [fold(cells.column.cell(row)).split() for row in rows[:6]]
    if len(texts) < 3 or not all(len(parts) == 2 and max(map(len, parts)) < 4 for parts in texts):
        return
    months = [part for parts in texts for part in parts if part in MONTHS]
    if len({tuple(parts) for parts in texts}) > 2 and months and len(set(months)) <= min(2, len(months) // 2):
        raise InputError(
            "{place}: “{text}” has no year. Give the dates with their year.", **cells.cited(rows[0])
        )
