"""An Excel workbook: one sheet a section, with every row and digit, and then the sheets of live formulas."""

import io
import math

from xlsxwriter import Workbook

from riskcore.errors import InputError
from riskcore.reports.document import (
    Block,
    Charts,
    Document,
    Heading,
    Listing,
    Section,
    Text,
    Tiles,
    printable,
)
from riskcore.reports.excel_model import add_live_sheets
from riskcore.reports.excel_model.model import live_model
from riskcore.reports.static_charts.layout import picture
from riskcore.reports.static_charts.painters import PIXELS_PER_POINT, to_png
from riskcore.reports.xlsx_cells import LINE_HEIGHT, XlsxBook, XlsxSheet, number_format
from riskcore.risk.result import RiskResult
from riskcore.text import _

# Widths are in characters.
FIRST_WIDTH, OTHER_WIDTH, WIDEST, TEXT_WIDTH = 34, 17, 64, 135
CHART_WIDTH, SCREEN_PIXELS_PER_POINT, ROW_PIXELS = 560, 1.7, 20
_OPTIONS = {
    "in_memory": True,
    "nan_inf_to_errors": True,
    "default_format_properties": {"font_name": "Arial", "font_size": 10},
}
_TEXT_STYLES = {"remark": "remark", "warning": "warning"}


def render(document: Document, result: RiskResult) -> bytes:
    """A document as the content of an .xlsx file, followed by the live model of `result`."""
    content = io.BytesIO()
    with Workbook(content, _OPTIONS) as workbook:
        workbook.set_properties({"title": document.title, "comments": document.footer})
        book = XlsxBook(workbook)
        for section in document.sections:
            sheet = book.sheet(section.title)
            sheet.widths(*_widths(section), rest=OTHER_WIDTH)
            sheet.put(0, 0, section.title, "title")
            sheet.paragraph(1, f"{document.title}. {document.subtitle}", sheet.spanning(TEXT_WIDTH), "remark")
            row = 3
            for block in section.blocks:
                row = _block(sheet, row, block)
        try:
            add_live_sheets(book, live_model(result))
        except InputError as error:
            book.sheet(_("Live model")).paragraph(0, str(error), 12, "warning")
    return content.getvalue()


def _widths(section: Section) -> list[float]:
    """Each column fits the longest text that any of the section's tables has in it."""
    widths = {0: FIRST_WIDTH}
    for frame in (block.table.frame for block in section.blocks if isinstance(block, Listing)):
        for column in range(frame.shape[1]):
            texts = [len(value) + 3 for value in frame.iloc[:, column].tolist() if isinstance(value, str)]
            widths[column] = min(max([widths.get(column, OTHER_WIDTH), *texts]), WIDEST)
    return list(widths.values())


def _block(sheet: XlsxSheet, row: int, block: Block) -> int:
    """Write a block from `row` down, and give the next free row."""
    match block:
        case Text():
            sheet.paragraph(
                row, str(block), sheet.spanning(TEXT_WIDTH), _TEXT_STYLES.get(block.kind, "sentence")
            )
            return row + 1
        case Heading():
            sheet.put(row + 1, 0, block.text, "heading")
            return row + 2
        case Tiles():
            for number, tile in enumerate(block.tiles):
                sheet.put(row + 2 * number, 0, tile.label, "strong")
                for column in range(1, sheet.spanning(TEXT_WIDTH)):
                    sheet.put(row + 2 * number, column, tile.figure if column == 1 else None, "strong")
                sheet.paragraph(
                    row + 2 * number + 1, " ".join(map(str, tile.details)), sheet.spanning(TEXT_WIDTH)
                )
            return row + 2 * len(block.tiles)
        case Charts():
            for chart in block.charts:
                sheet.put(row + 1, 0, chart.title, "heading")
                image = io.BytesIO(to_png(picture(chart.figure, CHART_WIDTH, chart.height)))
                scale = SCREEN_PIXELS_PER_POINT / PIXELS_PER_POINT
                options = {
                    "image_data": image,
                    "x_scale": scale,
                    "y_scale": scale,
                    "description": chart.title,
                }
                sheet.cells.insert_image(row + 2, 0, "chart.png", options)
                row += 2 + math.ceil(chart.height * SCREEN_PIXELS_PER_POINT / ROW_PIXELS)
            return row
    return _listing(sheet, row + 1, block)


def _listing(sheet: XlsxSheet, top: int, listing: Listing) -> int:
    table = listing.table
    count, width = table.frame.shape
    strong = table.bold_rows
    sheet.put(top, 0, listing.title, "heading")
    lines = [1] * (count + 1)
    for column in range(width):
        heading, is_number = str(table.frame.columns[column]), table.is_numeric(column)
        room = sheet.width(column) - 2
        sheet.head(top + 1, column, [heading], "right" if is_number else "left")
        lines[0] = max(lines[0], math.ceil(len(heading) / (room - 1)))
        number = number_format(table.specification(column))
        for row, value in enumerate(table.frame.iloc[:, column].tolist()):
            style = "strong" if row in strong else "plain"
            if isinstance(value, str):
                value, style = printable(value), f"{style}-text"
                lines[row + 1] = max(lines[row + 1], math.ceil(len(value) / room))
            sheet.put(top + 2 + row, column, value, style, number)
    for row, needed in enumerate(lines, top + 1):
        if needed > 1:
            sheet.cells.set_row(row, min(LINE_HEIGHT * needed, 400))
    return top + 2 + count
