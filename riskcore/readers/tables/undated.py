"""A table with no dates: its rows are consecutive periods."""

import re

import numpy as np

from riskcore.market.guessing.words import fold
from riskcore.readers.cells.number_cells import NumberReader, is_blank, is_error, is_number
from riskcore.readers.common.grid import Grid, shortened
from riskcore.readers.common.options import NoTableError, ReadOptions
from riskcore.readers.common.vocabulary import is_date_heading
from riskcore.readers.files.formats import empty
from riskcore.readers.tables.locate import MAX_TITLE_ROWS, TableBody, first_data_row, is_word
from riskcore.text import message

_SUMMARY = re.compile(r"total|suma?|mean|media|average|promedio|desv|std|varian|max|min|volatil|count")


def undated_body(grid: Grid, options: ReadOptions) -> tuple[TableBody, str]:
    """The rows of figures, and whether the oldest or the newest comes first."""
    used = [number for number, column in enumerate(grid.columns) if column.filled.any()]
    if not used:
        raise empty(grid.name)
    first = first_data_row(grid, options) if options.header_row is not None else _first_figures(grid)
    if first is None:
        raise NoTableError(
            message(
                "{file} has no rows of figures. It needs a column of dates and a column of prices.",
                file=grid.name,
            )
        )
    above = range(first - 1, -1, -1)
    header = next((row for row in above if any(cell and not is_error(cell) for cell in grid.row(row))), -1)
    rows = first + np.flatnonzero(
        np.logical_or.reduce([grid.columns[number].filled[first:] for number in used])
    )
    rows = _without_summaries(grid, rows, used[0])
    reader = NumberReader(grid, rows, used, options.decimal)
    order = "oldest-first"
    columns = []
    for number in used:
        cells = grid.columns[number].take(rows).sample()
        heading = grid.headings(header)[number]
        if step := _counting_step(cells, heading) if number == used[0] and len(used) > 1 else 0:
            order = "oldest-first" if step > 0 else "newest-first"
        elif reader.has_numbers(number) and not is_date_heading(heading):
            columns.append(number)
        elif options.date_column is None and (is_date_heading(heading) or _are_labels(cells, len(rows))):
            raise NoTableError(
                message(
                    "{place}: “{text}” is not a date, and no column has dates. A price file needs one row "
                    "a date; "
                    "a list of securities or positions is not one. If the rows are consecutive days, "
                    "use --date-column none.",
                    place=grid.place(first),
                    text=shortened(next(iter(cells), "")),
                )
            )
    if len(rows) < 2:
        raise NoTableError(message("{file} has no dates and only one row of figures.", file=grid.name))
    return TableBody(rows, columns, header), options.row_order or order


def _first_figures(grid: Grid) -> int | None:
    """The first row with numbers, unless they are the headings of a curve or numeric tickers."""
    for row in range(min(grid.height, MAX_TITLE_ROWS)):
        cells = [cell for cell in grid.row(row)[:50] if not is_blank(cell)]
        if not any(map(is_number, cells)):
            continue
        if row + 1 == grid.height:
            return row
        below = grid.row(row + 1)[:50]
        is_alike = any(map(is_number, below)) and sum(map(is_word, cells)) <= sum(map(is_word, below))
        if is_alike and not _are_numeric_headings(cells, below):
            return row
    return None


def _are_numeric_headings(cells: list[str], below: list[str]) -> bool:
    """Whole numbers far larger than the decimals under them."""
    pairs = list(zip(cells, below, strict=False))
    if len(pairs) < 2 or not all(
        re.fullmatch(r"[0-9]{1,6} [0-9]+[.,][0-9]+", " ".join(pair)) for pair in pairs
    ):
        return False
    return any(int(cell) > 10 * float(under.replace(",", ".")) > 10 for cell, under in pairs)


def _without_summaries(grid: Grid, rows: np.ndarray, edge: int) -> np.ndarray:
    end = len(rows)
    while end > 1:
        cells = grid.row(rows[end - 1])
        remark = not any(map(is_number, cells[:50])) and not all(map(is_blank, cells[:50]))
        if not remark and not _SUMMARY.match(fold(cells[edge])):
            break
        end -= 1
    grid.note_remarks(rows[end:])
    return rows[:end]


def _counting_step(cells: list[str], heading: str) -> int:
    """1 or -1 if the cells number the rows, as 1, 2, 3 or “Day 1”, “Day 2” do; otherwise 0."""
    found = [re.fullmatch(r"(?:[^\W\d]+ ?)?(-?[0-9]{1,7})", cell) for cell in cells[:40]]
    counts = [int(match[1]) for match in found if match]
    steps = set(np.diff(counts).tolist())
    if len(counts) < len(found) or steps not in ({1}, {-1}):
        return 0
    last = re.search(r"[0-9]{1,7}$", cells[-1])
    if counts[0] >= 100_000:
        return 0
    from_the_start = min(abs(counts[0]), int(last[0]) if last else 2) <= 1
    return (
        steps.pop() if from_the_start or is_date_heading(heading) or fold(heading) in ("t", "n", "obs") else 0
    )


def _are_labels(cells: list[str], rows: int) -> bool:
    written = [cell for cell in cells if not is_blank(cell)]
    return len(written) > min(rows, 80) / 2
