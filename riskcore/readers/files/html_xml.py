"""Tables in HTML or in Excel's XML of 2003, which several sites send under the name .xls."""

import html
import re
from html.parser import HTMLParser

from riskcore.readers.common import size_limits
from riskcore.readers.files.encoding import not_a_table
from riskcore.readers.files.workbooks.sheet import Cells, percent_scale

_ROWS = ("tr", "row")
_CELLS = ("td", "th", "cell")
_MAX_COLSPAN = 200


class _Tables(HTMLParser):
    def __init__(self, scales: dict[str, int]) -> None:
        super().__init__()
        self.cells = Cells()
        self.rows = self.cells.rows
        self._scales = scales
        self._scale = 0
        self._parts: list[str] | None = None
        self._span = 1
        self._is_number = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag in _ROWS:
            self._close_cell()
            if not self.rows or self.rows[-1]:
                self.rows.append([])
        elif tag in _CELLS and self.rows:
            self._close_cell()
            self.rows[-1] += [""] * (_count(attributes.get("ss:index")) - 1 - len(self.rows[-1]))
            self._parts, self._span, self._is_number = [], _count(attributes.get("colspan")), False
            self._scale = self._scales.get(attributes.get("ss:styleid") or "", 0)
        elif tag == "data":
            self._is_number = attributes.get("ss:type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in (*_ROWS, *_CELLS, "table"):
            self._close_cell()

    def handle_data(self, data: str) -> None:
        if self._parts is not None:
            self._parts.append(data)

    def _close_cell(self) -> None:
        if self._parts is not None:
            text = " ".join("".join(self._parts).split())
            is_number = self._is_number and re.fullmatch(r"-?\d+(\.\d*)?([eE][-+]?\d+)?", text)
            if is_number and self._scale:
                self.cells.percent[len(self.rows[-1]), self._scale].append(len(self.rows) - 1)
            self.rows[-1] += [float(text) if is_number else text, *[""] * (self._span - 1)]
            self._parts = None


def table_cells(name: str, text: str) -> Cells:
    """The cells of all the tables in a page."""
    size_limits.check_sheet(name, text.count("<") // 2, 1)
    tables = _Tables(_percent_scales(text))
    try:
        tables.feed(text)
    except AssertionError:
        raise not_a_table(name) from None
    if tables.rows and not tables.rows[-1]:
        tables.rows.pop()
    size_limits.check_sheet(name, len(tables.rows), max(map(len, tables.rows), default=0))
    return tables.cells


def _percent_scales(text: str) -> dict[str, int]:
    """The percent scale of each of Excel's styles."""
    styles = re.findall(
        r'<Style ss:ID="([^"]*)"(?:(?!<Style )[^\0])*?<NumberFormat ss:Format="([^"]*)"', text
    )
    return {style: 100 if code == "Percent" else percent_scale(html.unescape(code)) for style, code in styles}


def _count(text: str | None) -> int:
    return min(int(text), _MAX_COLSPAN) if text and re.fullmatch(r"[1-9][0-9]{0,5}", text) else 1
