"""A file as rows and columns of cells, before anything is known about what they mean."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskcore.text import Message, Note, message, note

INVISIBLE = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
SHOWN_LINES = 25
SHOWN_WIDTH = 400


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a grid: its `text`, null where empty, and the numbers that a spreadsheet `stored` as such.

    `percent` marks the stored numbers that are shown with a percent sign. They are kept as shown: 5.25 for 5.25%.
    """

    text: pa.Array
    stored: np.ndarray | None = None
    percent: np.ndarray | None = None

    @classmethod
    def of(cls, cells: Sequence[object]) -> "Column":
        """A column from the values of a spreadsheet's cells."""
        if cells.count("") == len(cells):
            return cls(pa.nulls(len(cells), pa.string()), np.full(len(cells), np.nan))
        stored = np.array([cell if type(cell) in (float, int) else np.nan for cell in cells], dtype=float)
        return cls(pa.array([_as_text(cell) for cell in cells], pa.string()), stored)

    def with_percent(self, rows: np.ndarray, scale: int) -> "Column":
        """This column with the numbers in some rows multiplied by `scale` and marked as percentages."""
        assert self.stored is not None
        rows = rows[np.abs(self.stored[rows]) < 1e200]
        stored = self.stored.copy()
        # Rounded, so that 0.07 gives the 7 that was typed and not 7.000000000000001.
        stored[rows] = (stored[rows] * scale).round(13)
        percent = np.zeros(len(self), dtype=bool) if self.percent is None else self.percent.copy()
        percent[rows] = True
        return Column(self.text, stored, percent)

    def __len__(self) -> int:
        return len(self.text)

    def cell(self, row: int) -> str:
        """A cell as trimmed text; empty if it is blank."""
        if self.stored is not None and not np.isnan(self.stored[row]):
            sign = "%" if self.percent is not None and self.percent[row] else ""
            return repr(float(self.stored[row])).removesuffix(".0") + sign
        return tidy(self.text[row].as_py() or "")

    @classmethod
    def across(cls, columns: Sequence["Column"], row: int) -> "Column":
        """One row of these columns, as a column."""
        numbers = (np.nan if column.stored is None else float(column.stored[row]) for column in columns)
        cells = zip(columns, numbers, strict=True)
        turned = cls.of([column.cell(row) if np.isnan(number) else number for column, number in cells])
        percent = [column.percent is not None and column.percent[row] for column in columns]
        return turned.with_percent(np.flatnonzero(percent), 1)

    def take(self, rows: np.ndarray) -> "Column":
        """The cells in these rows, which must ascend."""
        unbroken = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        span = slice(int(rows[0]), int(rows[-1]) + 1) if unbroken else rows
        return Column(
            self.text[span] if unbroken else self.text.take(rows),
            None if self.stored is None else self.stored[span],
            None if self.percent is None else self.percent[span],
        )

    @cached_property
    def filled(self) -> np.ndarray:
        """Which rows have anything in them."""
        filled = mask(self.text.is_valid())
        return filled if self.stored is None else filled | ~np.isnan(self.stored)

    def sample(self, count: int = 40) -> list[str]:
        """The first filled cells, and some spread over the rest."""
        rows = np.flatnonzero(self.filled)
        if len(rows) > 2 * count:
            rows = np.r_[rows[:count], rows[np.linspace(count, len(rows) - 1, count).astype(int)]]
        return [text for row in rows.tolist() if (text := self.cell(row))]

    def distinct(self) -> tuple[np.ndarray, list[str]]:
        """The different texts, in order of appearance, and for each row which of them it has."""
        text = self.text
        if self.stored is not None and not np.isnan(self.stored).all():
            text = pa.array([self.cell(row) for row in range(len(self))], pa.string())
        encoded = pc.utf8_trim(text.fill_null(""), INVISIBLE).dictionary_encode()
        return encoded.indices.to_numpy(), [tidy(label) for label in encoded.dictionary.to_pylist()]


@dataclass(eq=False)
class Grid:
    """The cells of one text file or sheet. `widths` counts the fields on each line of a text file.

    `flag_prefix` starts the flags that apply to this file, for messages to name. `from_1904` is true
    of a workbook that counts its serial dates from that year.
    """

    name: str
    columns: list[Column]
    lines: np.ndarray | None = None
    widths: np.ndarray | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    text_lines: tuple[str, ...] = ()
    flag_prefix: str = "--"
    from_1904: bool = False
    notes: list[Note] = field(default_factory=list)
    _rows: dict[int, list[str]] = field(default_factory=dict, init=False)

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.columns[0]) if self.columns else 0

    def row(self, row: int) -> list[str]:
        """The cells of a row, counted from 0, as text."""
        if row not in self._rows:
            self._rows[row] = [column.cell(row) for column in self.columns]
        return self._rows[row]

    def line(self, row: int) -> int:
        """The line of the file, counted from 1, on which a row starts."""
        return int(row) + 1 if self.lines is None else int(self.lines[row])

    def headings(self, header: int) -> list[str]:
        """The cells of the row of headings; all empty if `header` is -1, for a table that has none."""
        return self.row(header) if header >= 0 else [""] * len(self.columns)

    def line_numbers(self, rows: Iterable[int]) -> list[str]:
        """The lines of some rows, as text so that a message writes no thousands separator."""
        return [str(self.line(row)) for row in rows]

    def note_remarks(self, rows: Iterable[int]) -> None:
        """Note that these rows, if any, were left out as totals or remarks."""
        if lines := self.line_numbers(rows):
            text = note(
                "{file}: lines of totals or remarks were left out: {lines}.", file=self.name, lines=lines
            )
            self.notes.append(text)

    def not_a_number(self, row: int, column: int, heading: str) -> Message:
        """The problem to report of a cell that had to be a number."""
        return message(
            "{place}: {column} is “{text}”, which is not a number. Correct it.",
            place=self.place(row),
            column=heading,
            text=shortened(self.columns[column].cell(row)),
        )

    def error_cell(self, row: int, column: int, heading: str) -> Message:
        """The problem to report of a cell that holds a spreadsheet's error where a value is needed."""
        return message(
            "{place}: {column} (cell {cell}) is “{text}”, a spreadsheet error. Correct its formula, or type "
            "the value.",
            place=self.place(row),
            column=heading,
            cell=f"{column_letters(column)}{self.line(row)}",
            text=shortened(self.columns[column].cell(row)),
        )

    def row_at(self, line: int) -> int:
        """The row on a line, counted from 1; -1 for line 0."""
        return line - 1 if self.lines is None else int(np.searchsorted(self.lines, line, side="right")) - 1

    def place(self, row: int) -> Message:
        """Where a row is, for a message: the file, any sheet, and the line."""
        if self.sheet is None:
            return message("{file}, line {line:d}", file=self.name, line=self.line(row))
        return message(
            "{file}, sheet {sheet}, row {line:d}", file=self.name, sheet=self.sheet, line=self.line(row)
        )

    def first_lines(self) -> tuple[str, ...]:
        """The top of the file as text, to show beside what was read from it."""
        lines = self.text_lines or [
            "\t".join(column.cell(row).replace("\n", " ") for column in self.columns[:40]).rstrip()
            for row in range(min(self.height, SHOWN_LINES))
        ]
        return tuple(shortened(line, SHOWN_WIDTH) for line in lines[:SHOWN_LINES])


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column counted from 0: A, B and on to AA."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def tidy(text: str) -> str:
    """A cell without the space around it, or the ="0700" in which exports wrap text for Excel."""
    text = unicodedata.normalize("NFC", text.strip(INVISIBLE))
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def shortened(text: str, width: int = 60) -> str:
    """Text cut to `width` characters, ending in an ellipsis if it was longer."""
    return text if len(text) <= width else text[: width - 1] + "…"


def mask(flags: pa.Array) -> np.ndarray:
    """Arrow's booleans as a NumPy mask, with null as False."""
    return (flags.fill_null(False) if flags.null_count else flags).to_numpy(zero_copy_only=False)


def _as_text(cell: object) -> str | None:
    if cell is None or cell == "" or type(cell) in (float, int):
        return None
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)
