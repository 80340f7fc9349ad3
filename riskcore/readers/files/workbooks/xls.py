"""Excel's binary workbooks of 2003 and before."""

import io
from functools import partial

import xlrd

from riskcore.readers.common import size_limits
from riskcore.readers.files.workbooks.sheet import ERROR_CODES, Cells, Sheet, percent_scale


def sheets(name: str, content: bytes) -> list[Sheet]:
    """The worksheets of an xls file."""
    # The library would print its remarks among a command's results.
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    # Only by loading a sheet does the public interface tell whether it is hidden.
    listed = zip(book.sheet_names(), book._sheet_visibility, strict=True)
    return [
        Sheet(sheet, bool(hidden), bool(book.datemode), partial(_cells, name, book, sheet))
        for sheet, hidden in listed
    ]


def _cells(name: str, book: xlrd.Book, sheet_name: str) -> Cells:
    sheet = book.sheet_by_name(sheet_name)
    formats = {key: percent_scale(entry.format_str or "") for key, entry in book.format_map.items()}
    scales = [formats.get(style.format_key, 0) for style in book.xf_list]
    cells = Cells()
    for row in range(sheet.nrows):
        values = list(sheet.row_values(row))
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_NUMBER:
                if scale := scales[sheet.cell_xf_index(row, column)]:
                    cells.percent[column, scale].append(row)
            elif kind == xlrd.XL_CELL_DATE and 0 <= values[column] < 1e6:
                moment = xlrd.xldate_as_datetime(values[column], book.datemode)
                values[column] = moment if values[column] >= 1 else moment.time()
            elif kind == xlrd.XL_CELL_ERROR:
                values[column] = ERROR_CODES.get(values[column], "#N/A")
            elif kind == xlrd.XL_CELL_BOOLEAN:
                values[column] = bool(values[column])
        # Empty cells that have a format are no part of the table.
        while values and values[-1] == "":
            values.pop()
        cells.rows.append(values)
    while cells.rows and not cells.rows[-1]:
        cells.rows.pop()
    size_limits.check_sheet(name, len(cells.rows), max(map(len, cells.rows), default=0))
    return cells
