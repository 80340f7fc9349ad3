"""OpenDocument spreadsheets, in which each cell states its own type."""

import io
import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from xml.parsers import expat
from zipfile import ZipFile

from riskcore.readers.cells.number_cells import is_error
from riskcore.readers.common import size_limits
from riskcore.readers.files.workbooks.sheet import Cells, Sheet

_CELLS = ("table:table-cell", "table:covered-table-cell")
_NUMBERS = ("float", "percentage", "currency")
# A number with nothing more to it. Most cells are such, and taking a run of them at once is several times faster.
_PLAIN = (
    rb'<table:table-cell (?:table:style-name="\w++" )?office:value-type="float" office:value="[^"]++"'
    rb'(?: calcext:value-type="float")?><text:p>[^<%]*+</text:p></table:table-cell>'
)


@dataclass
class _Row:
    """A row with content, as the file has it: repeated, and with runs of (column, values, repeats, percent scale)."""

    first: int
    count: int
    runs: list[tuple[int, list[object], int, int]] = field(default_factory=list)


def sheets(name: str, content: bytes) -> list[Sheet]:
    """The sheets of an ods file."""
    document = _Document()
    with ZipFile(io.BytesIO(content)) as archive:
        for part in ("styles.xml", "content.xml"):
            if part in archive.namelist():
                document.read(archive.read(part))
    return [
        Sheet(sheet, hidden, document.from_1904, partial(_cells, name, rows))
        for sheet, hidden, rows in document.tables
    ]


def _cells(name: str, rows: list[_Row]) -> Cells:
    height = max((row.first + row.count for row in rows), default=0)
    width = max(
        (first + len(run) * repeats for row in rows for first, run, repeats, _scale in row.runs[-1:]),
        default=0,
    )
    size_limits.check_sheet(name, height, width)
    cells = Cells([[]] * height)
    for row in rows:
        values: list[object] = [""] * width
        for first, run, repeats, scale in row.runs:
            count = len(run) * repeats
            values[first : first + count] = run * repeats
            if scale:
                for column in range(first, first + count):
                    cells.percent[column, scale] += range(row.first, row.first + row.count)
        cells.rows[row.first : row.first + row.count] = [values] * row.count
    return cells


def _as_one_element(run: re.Match[bytes]) -> bytes:
    return b'<numbers values="%s"/>' % b" ".join(re.findall(rb'office:value="([^"]+)', run[0]))


class _Document:
    """The handlers of a streaming parser, and what they have found."""

    def __init__(self) -> None:
        self.tables: list[tuple[str, bool, list[_Row]]] = []
        self.from_1904 = False
        self._style = ""
        self._hidden_styles: set[str] = set()
        # Styles that write a percent sign after a number that is already in percent.
        self._signed_styles: set[str] = set()
        self._column_styles: list[str] = []
        self._row = _Row(0, 0)
        self._column = 0
        self._cell: dict[str, str] = {}
        self._text: list[str] = []

    def read(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.Parse(re.sub(b"%s(?:%s)*+" % (_PLAIN, _PLAIN), _as_one_element, xml), True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell = attributes
            self._text.clear()
        elif tag == "numbers":
            numbers: list[object] = list(map(float, attributes["values"].split()))
            self._row.runs.append((self._column, numbers, 1, 0))
            self._column += len(numbers)
        elif tag in ("text:p", "text:line-break"):
            self._text.append("\n")
        elif tag in ("text:s", "text:tab"):
            self._text.append(" ")
        elif tag == "table:table-row":
            count = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
            self._row, self._column = _Row(self._row.first + self._row.count, count), 0
        elif tag == "table:table-column":
            count = min(int(attributes.get("table:number-columns-repeated", 1)), size_limits.MAX_COLUMNS)
            if len(self._column_styles) < size_limits.MAX_COLUMNS:
                self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        elif tag == "table:table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.tables.append((attributes.get("table:name", ""), hidden, []))
            self._row, self._column_styles = _Row(0, 0), []
        elif tag in ("style:style", "number:number-style"):
            self._style = attributes.get("style:name", "")
            self._text.clear()
            inherited = attributes.get("style:data-style-name", attributes.get("style:parent-style-name"))
            if inherited in self._signed_styles:
                self._signed_styles.add(self._style)
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "table:null-date":
            self.from_1904 = attributes.get("table:date-value", "").startswith("1904")

    def _end(self, tag: str) -> None:
        if tag in _CELLS:
            count = max(int(self._cell.get("table:number-columns-repeated", 1)), 1)
            value, scale = self._value(self._cell)
            if value != "":
                self._row.runs.append((self._column, [value], count, scale))
            self._column += count
        elif tag == "table:table-row" and self._row.runs:
            self.tables[-1][2].append(self._row)
        elif tag == "office:annotation":
            # A comment comes before the text of its cell.
            self._text.clear()
        elif tag == "number:number-style" and "%" in "".join(self._text):
            self._signed_styles.add(self._style)

    def _value(self, cell: dict[str, str]) -> tuple[object, int]:
        """A cell's value and its percent scale."""
        kind = cell.get("office:value-type")
        # Some programs store a failed formula as the number 0, so that only its text tells.
        if "table:formula" in cell and is_error(text := "".join(self._text).strip()) and text.strip("#"):
            return text, 0
        if kind in _NUMBERS:
            scale = 100 if kind == "percentage" else int(bool(self._signed_styles) and self._is_signed(cell))
            return float(cell["office:value"]), scale
        if kind == "date":
            return datetime.fromisoformat(cell["office:date-value"]), 0
        return cell.get("office:string-value") or "".join(self._text).strip(), 0

    def _is_signed(self, cell: dict[str, str]) -> bool:
        of_column = self._column_styles[self._column] if self._column < len(self._column_styles) else ""
        return cell.get("table:style-name", of_column) in self._signed_styles
