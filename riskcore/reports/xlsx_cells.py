"""Writing cells: text that stays text, numbers with their format, and formulas with their value."""

import math
import re
from collections.abc import Iterable
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from riskcore.reports import theme
from riskcore.text import _, formats
from riskcore.text.sample_names import shown_name

MAX_SHEET_NAME_LENGTH = 31
LINE_HEIGHT = 15

_STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 16, "font_color": theme.INK},
    "heading": {"bold": True, "font_size": 12, "font_color": theme.BRAND},
    "sentence": {"text_wrap": True, "valign": "top"},
    "remark": {"text_wrap": True, "valign": "top", "font_color": theme.MUTED},
    "hint": {"font_color": theme.MUTED, "indent": 1},
    "warning": {"text_wrap": True, "valign": "top", "bg_color": theme.WARNING_TINT},
    "head": {
        "bold": True,
        "text_wrap": True,
        "valign": "vcenter",
        "font_color": "white",
        "bg_color": theme.BRAND,
    },
    "strong": {"bold": True, "bg_color": theme.TINT},
    "plain-text": {"text_wrap": True, "indent": 1},
    "strong-text": {"text_wrap": True, "indent": 1, "bold": True, "bg_color": theme.TINT},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF8DC", "border": 1, "border_color": theme.RULE},
}


def number_format(specification: str, size: float = 0.0) -> str:
    """A table's format as a spreadsheet's. `size` is a typical amount, for money."""
    named = {"money": f",.{formats.money_decimals(size)}f", "percent": ",.2%", "p_value": ".4f"}
    found = re.fullmatch(r"\+?,?\.(\d+)([f%])", named.get(specification, specification))
    if not found:
        return "0.0##%" if specification == "level" else "General"
    return "#,##0" + ("." + "0" * int(found[1])).rstrip(".") + found[2].replace("f", "")


class XlsxBook:
    """A workbook that makes each cell format once."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[str, str, str], Format] = {}

    def format(self, style: str, number: str = "", align: str = "") -> Format:
        """The cell format of a named style, with a number format and an alignment."""
        if (key := (style, number, align)) not in self._formats:
            chosen = {"num_format": number, "align": align, "indent": int(align == "left")}
            self._formats[key] = self.workbook.add_format(
                _STYLES[style] | {name: value for name, value in chosen.items() if value}
            )
        return self._formats[key]

    def sheet(self, name: str, colour: str = theme.BRAND) -> "XlsxSheet":
        """Add a sheet, with its name made valid and unique."""
        name = re.sub(r"[\[\]:*?/\\']", " ", name)[:MAX_SHEET_NAME_LENGTH].strip()
        if name.casefold() in {taken.casefold() for taken in self.workbook.sheetnames}:
            name = f"{name[: MAX_SHEET_NAME_LENGTH - 3]} {len(self.workbook.sheetnames) + 1}"
        return XlsxSheet(self, name, colour)


class XlsxSheet:
    """A worksheet that is written in named styles. Rows and columns count from 0."""

    def __init__(self, book: XlsxBook, name: str, colour: str) -> None:
        self.book, self.name, self.cells = book, name, book.workbook.add_worksheet(name)
        self.cells.set_tab_color(colour)
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)
        self._widths = [9.0] * 100

    def widths(self, *widths: float, rest: float = 14) -> None:
        """Set the widths of the first columns, in characters; the others take `rest`."""
        self._widths = [*widths, *[rest] * 200]
        for column, width in enumerate(widths):
            self.cells.set_column(column, column, width)
        self.cells.set_column(len(widths), len(self._widths), rest)

    def width(self, column: int) -> float:
        """A column's width, in characters."""
        return self._widths[column]

    def spanning(self, width: float) -> int:
        """How many columns it takes to be that wide."""
        return int(np.searchsorted(np.cumsum(self._widths), width)) + 1

    def put(
        self, row: int, column: int, value: Any, style: str = "plain", number: str = "", align: str = ""
    ) -> None:
        """Write a number, a date or text, which is never read as a formula. A missing value is a blank."""
        if isinstance(value, bool | np.bool_):
            value = _("Yes") if value else _("No")
        if pd.isna(value) or (isinstance(value, float) and math.isinf(value)):
            self.cells.write_blank(row, column, None, self.book.format(style))
        elif isinstance(value, date):
            moment = pd.Timestamp(value).tz_localize(None).to_pydatetime()
            self.cells.write_datetime(row, column, moment, self.book.format(style, "yyyy-mm-dd", "left"))
        elif isinstance(value, Real):
            self.cells.write_number(row, column, float(value), self.book.format(style, number, align))
        else:
            self.cells.write_string(row, column, _as_text(value), self.book.format(style, "", align))

    def formula(
        self, row: int, column: int, text: str, value: float | str, number: str = "", style: str = "plain"
    ) -> None:
        """Write a formula, with its result.

        `value` is what a viewer that does not calculate will show. A matrix formula is given in braces.
        """
        shown = value if isinstance(value, str) else float(value)
        self.cells.write_formula(row, column, text, self.book.format(style, number), shown)

    def head(self, row: int, column: int, headings: Iterable[object], align: str = "right") -> None:
        """Write a row of column headings, starting at `column`."""
        for place, heading in enumerate(headings, column):
            self.put(row, place, str(heading), "head", align=align)

    def paragraph(self, row: int, text: str, columns: int, style: str = "sentence") -> None:
        """Write text across merged columns. Spreadsheets do not fit such a row, so its height is estimated."""
        self.cells.merge_range(row, 0, row, columns - 1, "", self.book.format(style))
        self.put(row, 0, text, style)
        lines = math.ceil(len(text) / sum(self._widths[:columns])) or 1
        self.cells.set_row(row, min(LINE_HEIGHT * lines + 3, 400))

    def ref(self, row: int, column: int, last_row: int | None = None, last_column: int | None = None) -> str:
        """An absolute reference to a cell or a range of this sheet, for use in any other."""
        return f"{quote_sheetname(self.name)}!{fixed(row, column, last_row, last_column)}"


def cell(row: int, column: int) -> str:
    """A relative reference, such as B3."""
    return str(xl_rowcol_to_cell(row, column))


def fixed(row: int, column: int, last_row: int | None = None, last_column: int | None = None) -> str:
    """An absolute reference to a cell or a range: $A$1 or $A$1:$B$2."""
    last = (row if last_row is None else last_row, column if last_column is None else last_column)
    corners = dict.fromkeys([(row, column), last])
    return ":".join(xl_rowcol_to_cell(*corner, row_abs=True, col_abs=True) for corner in corners)


def _as_text(value: object) -> str:
    # XlsxWriter takes a string within <r> and </r> for its own markup, and would not escape it.
    text = shown_name(str(value))
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
