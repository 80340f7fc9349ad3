"""Find the tables in a grid: their headings, their rows and the titles above them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import filterfalse

from riskcore.errors import InputError
from riskcore.instruments.position import SIZES
from riskcore.market.symbols import ISIN
from riskcore.portfolio.portfolio import MAX_POSITIONS
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.cells.number_cells import is_blank, is_error, is_number
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.options import ReadOptions
from riskcore.readers.positions.headings import meanings, own_meaning
from riskcore.readers.positions.reading import ReadingChoices
from riskcore.readers.tables.locate import MAX_TITLE_ROWS, first_data_row

MAX_COLUMNS, MAX_ROWS = 250, 2 * MAX_POSITIONS
NAMING = ("series", "name", "isin", "identifier", "underlying", "fx")
_RECORD_MARKS = ("header", "encabezado", "kopfzeile", "en-tête")
_YEAR = re.compile(r"(19|20)\d\d")
_UNITS = re.compile(r"(?<=\d) ?(p|GB[Xp]|Stk?\.?|Stück|shares|units)$")


@dataclass(eq=False)
class TextGrid:
    """A grid with its cells as text, row by row."""

    grid: Grid

    @cached_property
    def cells(self) -> list[list[str]]:
        """The rows, as far as a positions file may go."""
        columns = []
        for column in self.grid.columns[:MAX_COLUMNS]:
            codes, texts = column.distinct()
            columns.append([texts[code] for code in codes[: MAX_ROWS + 2 * MAX_TITLE_ROWS].tolist()])
        return [list(row) for row in zip(*columns, strict=True)]


@dataclass(eq=False)
class HoldingsTable:
    """The rows under one set of headings, which may be repeated down the sheet. `header` is -1 without any.

    `titles` has the lines above each repetition, by its first row. `marks` counts the columns at the left that
    only say which table and what kind of record a row is.
    """

    sheet: TextGrid
    header: int
    headings: list[str]
    rows: list[int] = field(default_factory=list)
    titles: dict[int, list[str]] = field(default_factory=dict)
    marks: int = 0

    @property
    def grid(self) -> Grid:
        """The grid that it is in."""
        return self.sheet.grid

    @cached_property
    def labels(self) -> list[str]:
        """A distinct name for each column: its heading, or else its number."""
        return [
            " ".join(text.split()) if text and text not in self.headings[:number] else f"#{number + 1}"
            for number, text in enumerate(self.headings)
        ]

    @cached_property
    def written(self) -> list[list[str]]:
        """For each column, the cells that say something, in rows that are more than a title."""
        rows = [cells for row in self.rows if sum(map(bool, cells := self.sheet.cells[row])) > 1]
        return [
            [cells[column] for cells in rows if not is_empty(cells[column])] if column >= self.marks else []
            for column in range(len(self.headings))
        ]

    @property
    def caption(self) -> str:
        """What the file calls it."""
        above = [lines[-1] for lines in self.titles.values() if lines][:1]
        return " ".join([*self.headings[: self.marks], *above, self.grid.sheet or ""])


@lru_cache(maxsize=1 << 14)
def is_empty(cell: str) -> bool:
    """Whether a cell says nothing. A spreadsheet's error says that something is missing."""
    return is_blank(cell) and not is_error(cell)


@lru_cache(maxsize=1 << 14)
def is_figure(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return bool(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell)) or is_number(_UNITS.sub("", cell))


def find_tables(grid: Grid, options: ReadOptions, choices: ReadingChoices) -> list[HoldingsTable]:
    """Every table of a grid, in order. Where no headings are known, the one likeliest table."""
    sheet = TextGrid(grid)
    chosen = {heading.casefold(): meaning for heading, meaning in choices.columns.items()}
    if options.header_row is not None:
        headers = [first_data_row(grid, options) - 1 if options.header_row else -1]
    else:
        headers = [row for row in range(len(sheet.cells)) if _is_header(sheet, row, chosen)]
    headers = headers or _likeliest_header(sheet)
    tables: dict[tuple[str, ...], HoldingsTable] = {}
    above = [_joined(cells) for cells in sheet.cells[: max(headers[0], 0)] if any(cells)] if headers else []
    for header, end in zip(headers, [*headers[1:], len(sheet.cells)], strict=False):
        headings = sheet.cells[header] if header >= 0 else [""] * len(sheet.cells[0])
        marks = next((number + 1 for number, cell in enumerate(headings[:2]) if _is_mark(cell)), 0)
        table = tables.setdefault(tuple(headings), HoldingsTable(sheet, header, headings, marks=marks))
        rows = [row for row in range(header + 1, end) if _belongs(sheet.cells[row], table)]
        following: list[str] = []
        while end < len(sheet.cells) and rows and sum(map(bool, sheet.cells[rows[-1]])) == 1:
            following.insert(0, _joined(sheet.cells[rows.pop()]))
        if rows:
            table.titles[rows[0]] = above
        table.rows += rows
        above = following
    return list(tables.values())


def check_length(table: HoldingsTable) -> None:
    """Refuse a table that is longer than can be read."""
    if len(table.rows) > MAX_ROWS or any(
        column.filled[len(table.sheet.cells) :].any() for column in table.grid.columns
    ):
        raise InputError(
            "{file} has {count} rows, and the limit is {limit} positions. Add up rows of the same holding.",
            file=table.grid.name,
            count=table.grid.height - table.header - 1,
            limit=MAX_POSITIONS,
        )


def _joined(cells: list[str]) -> str:
    return " ".join(filter(None, cells))


def _is_mark(cell: str) -> bool:
    return cell.lower() in _RECORD_MARKS


def _belongs(cells: list[str], table: HoldingsTable) -> bool:
    if table.marks and (cells[: table.marks - 1] != table.headings[: table.marks - 1] or not any(cells[2:])):
        return False
    # Rules and code fences say nothing.
    return not all(re.fullmatch(r"[-–—:=]*|```\w*", cell) for cell in cells)


def _is_header(sheet: TextGrid, row: int, chosen: Mapping[str, str]) -> bool:
    cells = list(filterfalse(is_empty, filter(None, sheet.cells[row])))
    if len(cells) < 2:
        return False
    if any(map(_is_mark, cells[:2])):
        return True
    figures = filter(is_figure, cells)
    # One heading may be a year, in a row that is otherwise plainly headings.
    if (first := next(figures, None)) and (
        not _YEAR.fullmatch(first) or len(cells) < 3 or next(figures, None)
    ):
        return False
    known = [_meanings(cell, chosen) for cell in cells]
    sized = [number for number, found in enumerate(known) if found & {*SIZES, "face", "notional"}]
    named = [number for number, found in enumerate(known) if found & {*NAMING, "type"}]
    if sized and named and len({*sized, *named}) > 1:
        return not first or sum(map(bool, known)) == len(cells) - 1
    if (
        first
        or len(cells) < 3
        or any(is_date(cell) or is_error(cell) or ISIN.fullmatch(cell) for cell in cells)
    ):
        return False
    # The headings of some other table, which end the one above.
    is_apart = row == 0 or sum(map(bool, sheet.cells[row - 1])) < 2
    has_figures = any(is_figure(cell) for below in sheet.cells[row + 1 : row + 3] for cell in below)
    return is_apart and has_figures and sum(map(bool, known)) >= (1 if len(cells) > 4 else 2)


def _meanings(cell: str, chosen: Mapping[str, str]) -> set[str]:
    if meaning := chosen.get(" ".join(cell.split()).casefold()):
        return {meaning, *meanings(cell)}
    return {*meanings(cell), *(own_meaning(cell) or ())[:1]}


def _likeliest_header(sheet: TextGrid) -> list[int]:
    """The first of the widest rows at the top; -1 if that has figures, and so is no row of headings."""
    widths = [sum(map(bool, cells)) for cells in sheet.cells[:MAX_TITLE_ROWS]]
    if max(widths, default=0) < 2:
        return []
    top = next(row for row, width in enumerate(widths) if width >= max(2, 0.7 * max(widths)))
    return [-1 if any(map(is_figure, sheet.cells[top])) else top]
