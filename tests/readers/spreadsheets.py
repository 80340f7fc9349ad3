"""Write the same sheets in each format. A sheet is a list of rows, or a dict of them by number."""

import csv
import io
import struct
import zipfile
from datetime import date
from typing import NamedTuple

import xlsxwriter
import xlwt

ERRORS = {"#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#N/A": 42}


class Percent(NamedTuple):
    """A cell that shows this figure and a percent sign."""

    shown: float
    format: str = "0.00%"

    @property
    def is_scaled(self):
        return '"%"' not in self.format

    @property
    def stored(self):
        return self.shown / 100 if self.is_scaled else self.shown


def cells_of(rows):
    for row, cells in rows.items() if isinstance(rows, dict) else enumerate(rows):
        yield from ((row, column, cell) for column, cell in enumerate(cells) if cell is not None)


def number_and_format(cell, from_1904):
    if isinstance(cell, date):
        return (cell - (date(1904, 1, 1) if from_1904 else date(1899, 12, 30))).days, "dd/mm/yyyy"
    return (cell.stored, cell.format) if isinstance(cell, Percent) else (cell, "General")


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def as_csv(sheets):
    (rows,) = sheets.values()
    text = io.StringIO()
    csv.writer(text).writerows([f"{c.shown}%" if isinstance(c, Percent) else c for c in row] for row in rows)
    return text.getvalue().encode()


def as_xlsx(sheets, hidden=(), from_1904=False):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": from_1904, "in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.hide() if name in hidden else sheet.activate()
            for row, column, cell in cells_of(rows):
                if cell in ERRORS:
                    sheet.write_formula(row, column, "=NA()", None, cell)
                else:
                    value, code = number_and_format(cell, from_1904)
                    sheet.write(row, column, value, book.add_format({"num_format": code}))
    return content.getvalue()


def as_xls(sheets, hidden=(), from_1904=False):
    book = xlwt.Workbook(style_compression=2)
    book.dates_1904 = from_1904
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, cell in cells_of(rows):
            if cell in ERRORS:
                sheet.row(row).set_cell_error(column, ERRORS[cell])
            else:
                value, code = number_and_format(cell, from_1904)
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def as_ods(sheets, hidden=(), from_1904=False):
    def written(cell):
        if isinstance(cell, Percent):
            kind = '"percentage"' if cell.is_scaled else '"float" table:style-name="signed"'
            return f'office:value-type={kind} office:value="{cell.stored}">'
        if isinstance(cell, date):
            return f'office:value-type="date" office:date-value="{cell}">'
        if cell in ERRORS:
            return (
                f'table:formula="of:=NA()" office:value-type="float" office:value="0"><text:p>{cell}</text:p>'
            )
        if isinstance(cell, str):
            return f'office:value-type="string"><text:p>{cell}</text:p>'
        return f'office:value-type="float" office:value="{cell}"><text:p>{cell}</text:p>'

    xml = (
        '<office:document-content><number:number-style style:name="N1"><number:text>%</number:text>'
        '</number:number-style><style:style style:name="signed" style:data-style-name="N1"/>'
        '<style:style style:name="True"><style:table-properties table:display="false"/></style:style>'
    )
    xml += '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    for name, rows in sheets.items():
        xml += f'<table:table table:name="{name}" table:style-name="{name in hidden}"><table:table-row>'
        at_row = at_column = 0
        for row, column, cell in cells_of(rows):
            if row > at_row:
                skipped = f'<table:table-row table:number-rows-repeated="{row - at_row - 1}"/>'
                xml += f"</table:table-row>{skipped * (row > at_row + 1)}<table:table-row>"
                at_row, at_column = row, 0
            if column > at_column:
                xml += f'<table:table-cell table:number-columns-repeated="{column - at_column}"/>'
            xml += f"<table:table-cell {written(cell)}</table:table-cell>"
            at_column = column + 1
        xml += "</table:table-row></table:table>"
    return zipped({"content.xml": xml + "</office:document-content>"})


def as_xlsb(sheets, hidden=(), from_1904=False):
    def record(kind, data=b""):
        def varying(number):
            return bytes([number] if number < 128 else [number & 127 | 128, number >> 7])

        return varying(kind) + varying(len(data)) + data

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    parts, codes, listed, links = {}, ["General"], b"", ""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        body, at_row = b"", None
        for row, column, cell in cells_of(rows):
            if row != at_row:
                body, at_row = body + record(0, struct.pack("<I13x", row)), row
            value, code = number_and_format(cell, from_1904)
            codes += [code] * (code not in codes)
            place = struct.pack("<II", column, codes.index(code))
            if cell in ERRORS:
                body += record(3, place + bytes([ERRORS[cell]]))
            elif isinstance(cell, str):
                body += record(6, place + wide(cell))
            else:
                body += record(5, place + struct.pack("<d", value))
        body = record(129) + record(148, bytes(16)) + record(145) + body + record(146) + record(130)
        parts[f"xl/worksheets/sheet{number}.bin"] = body
        listed += record(156, struct.pack("<II", name in hidden, number) + wide(f"rId{number}") + wide(name))
        links += f'<Relationship Id="rId{number}" Type="{RELATION}/worksheet" Target="worksheets/sheet{number}.bin"/>'
    count = struct.pack("<I", len(codes))
    formats = b"".join(record(44, struct.pack("<H", 164 + n) + wide(code)) for n, code in enumerate(codes))
    styles = b"".join(record(47, struct.pack("<HH12x", 0, 164 + n)) for n in range(len(codes)))
    named = record(626, struct.pack("<I", 1)) + record(47, struct.pack("<HH12x", 0xFFFF, 0)) + record(627)
    parts["xl/styles.bin"] = b"".join(
        [
            record(278),
            record(615, count),
            formats,
            record(616),
            named,
            record(617, count),
            styles,
            record(618),
            record(279),
        ]
    )
    properties = record(153, struct.pack("<I4x", from_1904) + wide(""))
    parts["xl/workbook.bin"] = b"".join(
        [record(131), properties, record(143), listed, record(144), record(157, bytes(26)), record(132)]
    )
    relations = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'
    parts["xl/_rels/workbook.bin.rels"] = relations.format(
        f'{links}<Relationship Id="s" Type="{RELATION}/styles" Target="styles.bin"/>'
    )
    parts["_rels/.rels"] = relations.format(
        f'<Relationship Id="w" Type="{RELATION}/officeDocument" Target="xl/workbook.bin"/>'
    )
    return zipped(parts)


RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
WORKBOOKS = (as_xlsx, as_xlsb, as_xls, as_ods)
