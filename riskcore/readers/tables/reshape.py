"""Grids that must be rearranged, or refused, before their rows can be read."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from riskcore.errors import InputError
from riskcore.market.guessing.words import fold
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.cells.number_cells import is_number
from riskcore.readers.common.grid import Column, Grid
from riskcore.readers.common.vocabulary import MONTHS, is_date_heading
from riskcore.readers.tables.locate import MAX_TITLE_ROWS
from riskcore.text import Message, message, note, warning

_CALENDAR_PARTS = ("year|ano|anio|ejercicio", "month|mes", "day|dia")
_MAX_SUSPECTS = 500


def with_row_names(grid: Grid) -> Grid:
    """The grid with its headings moved one column right, if it lacks the first, as R's files do."""
    widths = grid.widths
    if widths is None or grid.height < 2 or not (widths[1:][widths[1:] > 0] == widths[0] + 1).all():
        return grid
    headings = grid.row(0)[:-1]
    labels = grid.columns[0].sample()[1:]
    named = all(map(is_date, labels)) and not is_date_heading(headings[0]) if headings else False
    numbered = labels[:3] == ["1", "2", "3"]
    if not (named or numbered) or not grid.columns[-1].filled.any() or is_date(grid.row(0)[0]):
        return grid
    columns = [
        Column(pa.concat_arrays([pa.array([heading or None], pa.string()), column.text[1:]]))
        for heading, column in zip(["", *headings], grid.columns, strict=True)
    ]
    return replace(grid, columns=columns, widths=None)


def with_joined_dates(grid: Grid) -> Grid | None:
    """The grid with a first column of dates, if it has them in parts: year, and perhaps month and day."""
    for header in range(min(grid.height, MAX_TITLE_ROWS)):
        words = [fold(cell) for cell in grid.row(header)[:8]]
        found = [
            next((number for number, word in enumerate(words) if re.fullmatch(part, word)), None)
            for part in _CALENDAR_PARTS
        ]
        if found[0] is None and words[0] in ("date", "fecha", "periodo"):
            found = [0, None, None]
        if found[0] is None:
            continue
        dates: list[str | None] = [None] * header + ["Date"]
        for row in range(header + 1, grid.height):
            year, month, day = ("1" if number is None else grid.columns[number].cell(row) for number in found)
            valid = re.fullmatch(r"(1[89]|20)[0-9]{2}", year)
            dates.append(f"{year}-{MONTHS.get(fold(month), month)}-{day}" if valid else None)
        if any(dates[header + 1 :]):
            others = [column for number, column in enumerate(grid.columns) if number not in found]
            columns = [Column(pa.array(dates, pa.string())), *others]
            return replace(grid, columns=columns, widths=None, text_lines=grid.first_lines())
    return None


def transposed(grid: Grid) -> Grid | None:
    """The grid on its side, if its dates run along a row."""
    for header in range(min(grid.height, 15)):
        cells = [cell for cell in grid.row(header)[:40] if cell]
        if sum(map(is_date, cells)) >= max(3, 0.7 * len(cells)) and grid.height > header + 1:
            rows = range(header, grid.height)
            turned = [Column.across(grid.columns, row) for row in rows]
            grid.notes.append(
                note("{file} has its dates along a row, so each row is read as a series.", file=grid.name)
            )
            return replace(grid, columns=turned, lines=None, widths=None, text_lines=grid.first_lines())
    return None


def check_widths(grid: Grid, rows: np.ndarray, header: int) -> None:
    """Refuse rows whose fields do not line up with the headings, and warn of rows cut short."""
    if problems := misaligned_rows(grid, rows, header):
        raise InputError(problems[0][1])
    if grid.widths is None:
        return
    short = rows[grid.widths[rows] < _expected_width(grid.widths, rows, header)]
    if 0 < len(short) < len(rows):
        grid.notes.append(
            warning(
                "{file}: some lines have fewer fields than the headings, and their last columns are taken "
                "as blank: {lines}.",
                file=grid.name,
                lines=grid.line_numbers(short),
            )
        )


def misaligned_rows(grid: Grid, rows: np.ndarray, header: int) -> list[tuple[int, Message]]:
    """The rows with figures beyond the last heading, as an unquoted 1,234.5 would cause."""
    if grid.widths is None or grid.separator is None:
        return []
    expected = _expected_width(grid.widths, rows, header)
    suspects = (
        rows[grid.widths[rows] != expected] if grid.separator == " " else rows[grid.widths[rows] > expected]
    )
    # Where no other row has a spare field, even an empty one has pushed the cells before it along.
    odd = grid.separator == " " or (grid.separator == "," and 2 * len(suspects) < len(rows))
    return [
        (
            row,
            message(
                "{place} has {count} fields where {expected} were expected. If a number or a name there "
                "contains "
                "the separator, put it in quotation marks; otherwise set --separator or --header-row.",
                place=grid.place(row),
                count=int(grid.widths[row]),
                expected=expected,
            ),
        )
        for row in suspects[:_MAX_SUSPECTS]
        if any(map(is_number, grid.row(row)[expected:]))
        or (odd and (grid.separator == " " or _split_number(grid.row(row))))
    ]


def _split_number(cells: list[str]) -> bool:
    return bool(re.search(r"(^|,)-?[0-9]{1,3},[0-9]{3}(\.[0-9]+)?,", ",".join(cells)))


def _expected_width(widths: np.ndarray, rows: np.ndarray, header: int) -> int:
    if header < 0:
        return int(np.bincount(widths[rows]).argmax())
    # yfinance's last row of headings can be the one word Date.
    return int(widths[header] if widths[header] > 1 else widths[max(header - 2, 0) : header + 1].max())
