"""Excel's zipped workbooks: xlsx and xlsm, which are XML, and xlsb, which has the same parts in binary.

Calamine reads the values. It gives no formats and takes errors for blanks, so each sheet is scanned for those,
and for its extent: one stray cell at the far corner would have the library lay out billions of empty ones.
"""

import html
import io
import posixpath
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from riskcore.readers.common import size_limits
from riskcore.readers.common.grid import column_letters
from riskcore.readers.files.workbooks.sheet import BUILT_IN_FORMATS, ERROR_CODES, Cells, Sheet, percent_scale

# Record types of xlsb. Those from 2 to 11 are cells with a value.
_ROW, _ERROR, _FORMULA_ERROR = 0, 3, 11
_FORMAT, _STYLE, _WORKBOOK_PROPERTIES, _SHEET, _CELL_STYLES = 44, 47, 153, 156, 617

_REFERENCE = rb'<c r="([A-Z]{1,3})(\d+)"'


@dataclass
class _Scan:
    """What Calamine does not tell of a sheet. `unread` has the text of each cell that it would leave blank."""

    height: int = 0
    width: int = 0
    cells: Cells = field(default_factory=Cells)
    unread: dict[tuple[int, int], str] = field(default_factory=dict)


def sheets(name: str, content: bytes) -> list[Sheet]:
    """The worksheets of an xlsx, xlsm or xlsb file."""
    archive = ZipFile(io.BytesIO(content))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    binary = "xl/workbook.bin" in archive.namelist()
    extension = "bin" if binary else "xml"
    links, from_1904 = (_binary_index if binary else _xml_index)(_part(archive, f"workbook.{extension}"))
    relations = ElementTree.fromstring(_part(archive, f"_rels/workbook.{extension}.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    styles = _part(archive, f"styles.{extension}")
    formats = (_binary_formats if binary else _xml_formats)(styles) if styles else []
    scales = {style: scale for style, code in enumerate(formats) if (scale := percent_scale(code))}

    def load(sheet: str, link: str) -> Cells:
        scan = (_scan_binary if binary else _scan_xml)(_part(archive, targets[link]), scales)
        size_limits.check_sheet(name, scan.height, scan.width)
        scan.cells.rows += map(list, book.get_sheet_by_name(sheet).to_python(skip_empty_area=False))
        for (row, column), text in scan.unread.items():
            scan.cells.put(row, column, text)
        return scan.cells

    return [
        Sheet(
            sheet.name, sheet.visible != SheetVisibleEnum.Visible, from_1904, partial(load, sheet.name, link)
        )
        for sheet, link in zip(book.sheets_metadata, links, strict=True)
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _part(archive: ZipFile, target: str) -> bytes:
    """A part by its path from the folder xl, in any case; empty if there is none."""
    paths = {path.lower().replace("\\", "/"): path for path in archive.namelist()}
    wanted = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
    path = paths.get(wanted) or paths.get(target.lower())
    return archive.read(path) if path else b""


def _xml_index(workbook: bytes) -> tuple[list[str], bool]:
    """The link to each sheet's part, and whether dates count from 1904."""
    root = ElementTree.fromstring(workbook)
    links = [
        next(value for key, value in sheet.items() if key.endswith("}id"))
        for sheet in root.iterfind("{*}sheets/{*}sheet")
    ]
    return links, any(entry.get("date1904") in ("1", "true") for entry in root.iterfind("{*}workbookPr"))


def _xml_formats(styles: bytes) -> list[str]:
    """The number format of each cell style."""
    root = ElementTree.fromstring(styles)
    codes = BUILT_IN_FORMATS | {
        int(entry.get("numFmtId", 0)): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return [codes.get(int(style.get("numFmtId", 0)), "") for style in root.iterfind("{*}cellXfs/{*}xf")]


def _scan_xml(xml: bytes, scales: dict[int, int]) -> _Scan:
    """Patterns are several times faster than a parser, which would call Python for every cell."""
    if b'<c r="' not in xml or re.search(rb'<c(?:>|/|\s(?!r="))', xml):
        xml = _as_excel_writes(xml)
    scan = _Scan()
    filled = set(re.findall(rb'<c r="([A-Z]{1,3})[^>/]*>', xml))
    scan.width = max(map(_column_number, filled), default=-1) + 1
    scan.height = max(map(int, set(re.findall(rb'<c r="[A-Z]{1,3}(\d+)"[^>/]*>', xml))), default=0)
    for scale in set(scales.values()):
        styles = "|".join(str(style) for style in scales if scales[style] == scale).encode()
        for cell in re.finditer(_REFERENCE + rb'[^>]*? s="(?:' + styles + rb')"[^>/]*>', xml):
            scan.cells.percent[_column_number(cell[1]), scale].append(int(cell[2]) - 1)
    if b' t="e"' in xml:
        for letters, row, inner in re.findall(_REFERENCE + rb'[^>]*? t="e"[^>/]*>((?s:.*?))</c>', xml):
            error = re.search(rb"<v>([^<]+)", inner)
            scan.unread[int(row) - 1, _column_number(letters)] = error[1].decode() if error else "#N/A"
    # A program may save a formula without working it out. It then stands as text, which no reader takes for a blank.
    uncalculated = rb"</f>(?:<v ?/>|<v></v>)?</c>"
    if re.search(uncalculated, xml):
        for letters, row, formula in re.findall(
            _REFERENCE + rb'(?![^>]* t="str")[^>]*><f[^>]*>([^<]*)' + uncalculated, xml
        ):
            scan.unread[int(row) - 1, _column_number(letters)] = "=" + html.unescape(formula.decode())
    return scan


def _as_excel_writes(xml: bytes) -> bytes:
    """Other programs use prefixes and single quotes, and put a cell's reference last or leave it implied."""
    row = column = 0

    def rewritten(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = dict(re.findall(rb"""(\w+)\s*=\s*["']([^"']*)""", tag[2]))
        if tag[1] == b"row":
            row, column = int(attributes.get(b"r", row + 1)), 0
            return tag[0]
        reference = attributes.pop(b"r", None) or f"{column_letters(column)}{row}".encode()
        column = _column_number(reference.rstrip(b"0123456789")) + 1
        others = b"".join(b' %s="%s"' % pair for pair in attributes.items())
        return b'<c r="%s"%s%s>' % (reference, others, tag[3])

    return re.sub(rb"<(row|c)\b([^>]*?)(/?)>", rewritten, re.sub(rb"(</?)\w+:", rb"\1", xml))


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's type and data. The type and the size take seven bits a byte, the eighth meaning “more”."""
    at = 0
    while at < len(part):
        kind = part[at]
        if kind > 127:
            at += 1
            kind += (part[at] - 1) << 7
        size = 0
        for shift in (0, 7, 14, 21):
            at += 1
            size |= (part[at] & 127) << shift
            if part[at] < 128:
                break
        yield kind, part[at + 1 : at + 1 + size]
        at += 1 + size


def _wide_text(data: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", data, at)
    return data[at + 4 : at + 4 + 2 * length].decode("utf-16-le")


def _binary_index(workbook: bytes) -> tuple[list[str], bool]:
    records = list(_records(workbook))
    links = [_wide_text(data, 8) for kind, data in records if kind == _SHEET]
    return links, any(data[0] & 1 for kind, data in records if kind == _WORKBOOK_PROPERTIES)


def _binary_formats(styles: bytes) -> list[str]:
    codes, formats = dict(BUILT_IN_FORMATS), list[str]()
    for kind, data in _records(styles):
        if kind == _FORMAT:
            codes[int.from_bytes(data[:2], "little")] = _wide_text(data, 2)
        elif kind == _CELL_STYLES:
            # The styles so far were the named ones, which cells do not refer to.
            formats.clear()
        elif kind == _STYLE:
            formats.append(codes.get(int.from_bytes(data[2:4], "little"), ""))
    return formats


def _scan_binary(part: bytes, scales: dict[int, int]) -> _Scan:
    scan, row = _Scan(), 0
    for kind, data in _records(part):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", data)
        elif 2 <= kind <= 11:
            column, style = struct.unpack_from("<II", data)
            scan.height, scan.width = max(scan.height, row + 1), max(scan.width, column + 1)
            if kind in (_ERROR, _FORMULA_ERROR):
                scan.unread[row, column] = ERROR_CODES.get(data[8], "#N/A")
            elif scale := scales.get(style & 0xFFFFFF):
                scan.cells.percent[column, scale].append(row)
    return scan
