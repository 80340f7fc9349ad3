"""Where a table's data is in a grid: its dates, its first and last row, and what lies around it."""

import re
from dataclasses import dataclass

import numpy as np

from riskcore.errors import InputError
from riskcore.market.guessing.words import fold
from riskcore.readers.cells.date_cells import NO_DATE, DateColumn, is_date, readings, resembles_date
from riskcore.readers.cells.number_cells import is_blank, is_error, is_number
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.options import ReadOptions
from riskcore.readers.common.vocabulary import (
    is_date_heading,
    is_metadata_label,
    is_other_date_heading,
    name_rank,
)

MAX_TITLE_ROWS = 60
_MIN_STACKED_ROWS = 8


@dataclass(frozen=True, eq=False)
class TableBody:
    """Rows of data that share a column of dates. `header` is the row of headings, or -1 if there is none."""

    rows: np.ndarray
    columns: list[int]
    header: int
    date_column: int | None = None
    dates: np.ndarray | None = None
    date_order: str | None = None
    date_cells: DateColumn | None = None


def find_column(grid: Grid, wanted: str, header: int | None = None) -> int:
    """The column given as "#3" or by its heading."""
    if re.fullmatch(r"#[0-9]{1,6}", wanted) and 1 <= int(wanted[1:]) <= len(grid.columns):
        return int(wanted[1:]) - 1
    rows = range(min(grid.height, MAX_TITLE_ROWS)) if header is None or header < 0 else [header]
    for same in (str, fold):
        for row in rows:
            for number, cell in enumerate(grid.row(row)):
                if cell and same(cell) == same(wanted):
                    return number
    raise InputError(
        "{file} has no column “{column}”. Give its heading, or its number as in #2.",
        file=grid.name,
        column=wanted,
    )


def first_data_row(grid: Grid, options: ReadOptions) -> int:
    """The first row that may hold data: the one below `header_row` if that is given, and otherwise 0."""
    if options.header_row is None:
        return 0
    start = grid.row_at(options.header_row) + 1
    if start >= grid.height:
        raise InputError(
            "{file} has no rows below line {line}. Check --header-row.",
            file=grid.name,
            line=str(options.header_row),
        )
    return start


def find_date_column(grid: Grid, options: ReadOptions) -> int | None:
    """The leftmost column of dates, unless another is more plainly headed as such."""
    if options.date_column is not None:
        return None if options.date_column.lower() == "none" else find_column(grid, options.date_column)
    unheaded = None
    used = (number for number, column in enumerate(grid.columns) if column.filled.any())
    for place, number in enumerate(used):
        if unheaded is not None and number > unheaded + 12:
            break
        cells = grid.columns[number].sample()
        heading = _heading_of_dates(cells, leftmost=place == 0)
        if heading is None and place == 0:
            heading = _heading_of_dates(_first_table(cells[:40]), leftmost=True)
        if heading is None:
            continue
        if is_date_heading(heading):
            # Dates to the left that are of another kind start a table of their own.
            return number if unheaded is None or _is_secondary(grid, unheaded) else unheaded
        if unheaded is None:
            unheaded = number
    return unheaded


def _first_table(cells: list[str]) -> list[str]:
    """The cells down to the title of any other table stacked under the first."""
    ends = (
        row
        for row in range(_MIN_STACKED_ROWS, len(cells))
        if is_word(cells[row]) and is_number(cells[row - 1])
    )
    top = cells[: next(ends, None)]
    return top if sum(map(is_number, top)) >= _MIN_STACKED_ROWS else []


def _is_secondary(grid: Grid, number: int) -> bool:
    cells = grid.columns[number].sample()
    return is_other_date_heading(_heading_of_dates(cells, True) or "") or not is_date(cells[-1])


def _heading_of_dates(cells: list[str], leftmost: bool) -> str | None:
    """The heading (which may be empty) if these cells are a column of dates, and otherwise None."""
    for numeric in (False, True):
        found = [number for number, cell in enumerate(cells) if is_date(cell, numeric)]
        if not found:
            continue
        headings = [cell for cell in cells[: found[-1]] if is_date_heading(cell)]
        heading = headings[-1] if headings else cells[found[0] - 1] if found[0] else ""
        rest = cells[found[0] :]
        figures = sum(is_number(cell) and not is_date(cell, numeric) for cell in rest)
        if figures > len(found) / 4 or (len(found) < 0.3 * len(rest) and not headings):
            continue
        if not numeric or headings:
            return heading
        if leftmost and _step_like_dates([cells[number] for number in found], heading):
            return heading
    return None


def _step_like_dates(cells: list[str], heading: str) -> bool:
    """Whether bare numbers under no telling heading step like dates. Prices never rise so steadily."""
    if len(cells) < (8 if heading else 2) or not all(re.fullmatch(r"[0-9]+(\.0*)?", cell) for cell in cells):
        return False
    days = np.array([readings(cell, True)[0] for cell in cells])
    steps = np.diff(days)
    if (days == NO_DATE).any() or not ((steps >= 0).all() or (steps <= 0).all()):
        return False
    serial = float(cells[0]) < 100_000
    return not serial or bool(
        steps.all() and set(np.abs(steps[:7])) <= {1, 2, 3, 4, 5, 7, 28, 29, 30, 31, 32, 33}
    )


def locate(grid: Grid, number: int, columns: list[int], options: ReadOptions) -> TableBody:
    """The rows that have a date in column `number`, and the headings above them."""
    cells = DateColumn.of(grid, grid.columns[number])
    rows = cells.rows
    rows = rows[rows >= first_data_row(grid, options)]
    if not len(rows):
        raise InputError(
            "{file} has no dates in column {column:d}. Set --date-column.", file=grid.name, column=number + 1
        )
    if options.header_row is None:
        rows = _below_titles(grid, number, columns, rows)
        header = _header_above(grid, number, columns, int(rows[0]))
    else:
        header = grid.row_at(options.header_row)
    return TableBody(rows, columns, header, number, date_cells=cells)


def _below_titles(grid: Grid, number: int, columns: list[int], rows: np.ndarray) -> np.ndarray:
    """Leave out the dates that belong to titles, such as the day of the download."""
    column = grid.columns[number]
    for count in range(min(3, len(rows) - 1), 0, -1):
        between = range(rows[count - 1] + 1, min(rows[count], MAX_TITLE_ROWS))
        if not any(column.cell(row) or any(grid.row(row)) for row in between):
            continue
        headed_above = any(is_date_heading(column.cell(row)) for row in range(min(rows[0], MAX_TITLE_ROWS)))
        headed_below = any(is_date_heading(column.cell(row)) for row in between)
        bare = not any(is_number(grid.row(row)[other]) for row in rows[:count] for other in columns)
        if ((headed_below or bare) and not headed_above) or (headed_below and bare):
            return rows[count:]
    return rows


def _header_above(grid: Grid, number: int, columns: list[int], first: int) -> int:
    above = range(first - 1, max(first - MAX_TITLE_ROWS, -1), -1)
    labels = {row: grid.columns[number].cell(row) for row in above}
    for row, label in labels.items():
        # “Fecha de consulta: …” is a title, and a title has the row to itself.
        if is_date_heading(label) and not re.search(r"\d{4}", label):
            return row
    written = [row for row in above if any(not is_blank(grid.row(row)[other]) for other in columns)]
    written = [row for row in written if not resembles_date(labels[row])]
    if written and (top := _above_metadata(grid, columns, labels, written)) is not None:
        return top
    worded = [row for row in written[:3] if any(is_word(grid.row(row)[other]) for other in columns)]
    return next(iter(worded or written), -1)


def _above_metadata(grid: Grid, columns: list[int], labels: dict[int, str], written: list[int]) -> int | None:
    """The row of names, where rows such as “unit” and “last update” lie between it and the data."""

    def is_metadata(row: int) -> bool:
        cells = [cell for column in columns[:20] if (cell := grid.row(row)[column])]
        return is_metadata_label(labels[row]) or bool(labels[row] and cells and all(map(is_date, cells)))

    if not is_metadata(written[0]):
        return None
    named = [row for row in written if not labels[row] or name_rank(labels[row]) is not None]
    if not named:
        return next((row for row in written if not is_metadata(row)), None)
    top = named[0]
    # Codes may stand over their titles, neither with a label. A title of the whole table fills fewer cells.
    while (
        top - 1 in named
        and not labels[top]
        and sum(map(bool, grid.row(top - 1))) >= sum(map(bool, grid.row(top)))
    ):
        top -= 1
    return top


def is_word(cell: str) -> bool:
    """Whether a cell holds text: not a number, an error or a spelling of “no value”."""
    return not is_blank(cell) and not is_number(cell) and not is_error(cell)
