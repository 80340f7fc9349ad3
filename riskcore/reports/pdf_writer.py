"""A PDF whose first page is the review. Its charts are vectors and its typeface is embedded."""

import io
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any

import numpy as np
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    HRFlowable,
    KeepInFrame,
    PageBreak,
    PageTemplate,
    Paragraph,
    Table,
)

from riskcore.reports import theme
from riskcore.reports.document import Block, Charts, Document, Heading, Listing, Text, Tiles, printable
from riskcore.reports.static_charts.layout import picture
from riskcore.reports.static_charts.marks import Picture
from riskcore.reports.static_charts.painters import paint_on_canvas
from riskcore.text import _, current_locale

# As wide as A4 and as tall as US Letter, so that it prints at full size on either.
PAGE = (A4[0], LETTER[1])
MARGIN, GAP, BANNER = 42, 8, 74
WIDTH, HEIGHT = PAGE[0] - 2 * MARGIN, PAGE[1] - 2 * MARGIN - 6
CELL_SIZE, CELL_PADDING = 8.0, 4
MAX_CELL_LENGTH = 300


def _style(size: float, colour: str = theme.INK, font: str = theme.REGULAR, **more: Any) -> ParagraphStyle:
    return ParagraphStyle("", fontName=font, fontSize=size, leading=1.28 * size, textColor=colour, **more)


_STYLES = {
    "section": _style(16, theme.BRAND, theme.BOLD, spaceBefore=16, spaceAfter=2),
    "heading": _style(10, font=theme.BOLD, spaceBefore=9, spaceAfter=3),
    "lead": _style(11.5, spaceAfter=5),
    "plain": _style(9.5, spaceBefore=2, spaceAfter=4),
    "remark": _style(8.2, theme.MUTED, spaceBefore=3, spaceAfter=2),
    "item": _style(9, leftIndent=10, spaceAfter=2, bulletFontName=theme.REGULAR, bulletText="•"),
    "warning": _style(
        9,
        backColor=theme.WARNING_TINT,
        borderPadding=(2, 4, 4),
        spaceBefore=8,
        spaceAfter=7,
        leftIndent=4,
        rightIndent=4,
    ),
    "label": _style(9, theme.MUTED, theme.BOLD),
    "figure": _style(15, font=theme.BOLD, spaceAfter=2),
    "detail": _style(8.5, spaceAfter=1),
}


class _Drawing(Flowable):
    def __init__(self, drawn: Picture) -> None:
        super().__init__()
        self.picture, self.width, self.height = drawn, drawn.width, drawn.height

    def draw(self) -> None:
        paint_on_canvas(self.picture, self.canv)


class _Bookmark(Flowable):
    def __init__(self, key: str, title: str) -> None:
        super().__init__()
        self.key, self.title = key, title

    def draw(self) -> None:
        self.canv.bookmarkHorizontal(self.key, 0, 0)
        self.canv.addOutlineEntry(self.title, self.key)


def render(document: Document) -> bytes:
    """A document as the content of a PDF file."""
    for name in (theme.REGULAR, theme.BOLD):
        theme.font(name)
    story: list[Flowable] = []
    for section in document.sections:
        body = [flowable for block in section.blocks for flowable in _block(block)]
        bookmark = _Bookmark(section.key, section.title)
        if section.key == "review":
            # The review is always exactly one page, so it shrinks rather than spill over.
            body = [one for one in body if not isinstance(one, CondPageBreak)]
            story += [
                bookmark,
                KeepInFrame(WIDTH, HEIGHT - BANNER + MARGIN - 14, body, mode="shrink"),
                PageBreak(),
            ]
        else:
            rule = HRFlowable("100%", 1, color=theme.BRAND, spaceAfter=6)
            story += [CondPageBreak(260), bookmark, _paragraph(section.title, "section"), rule, *body]
    if isinstance(story[-1], PageBreak):
        story.pop()
    if any(theme.MISSING in theme.drawable(text.replace(theme.MISSING, "")) for text in document.texts()):
        lacking = _(
            "A ? in a name stands for a letter that this typeface lacks. The HTML and Excel reports show it."
        )
        story.append(_paragraph(lacking, "remark"))
    content = io.BytesIO()
    pdf = BaseDocTemplate(
        content,
        pagesize=PAGE,
        title=document.title,
        author="",
        subject=document.subtitle,
        creator="riskcore",
        lang=current_locale().replace("_", "-"),
        initialFontName=theme.REGULAR,
    )

    def page(name: str, height: float) -> PageTemplate:
        frame = Frame(MARGIN, MARGIN + 6, WIDTH, height, 0, 0, 0, 0)
        return PageTemplate(
            name,
            frame,
            lambda canvas, _pdf: _banner_and_footer(canvas, document),
            autoNextPageTemplate="later",
        )

    pdf.addPageTemplates([page("first", HEIGHT - BANNER + MARGIN - 12), page("later", HEIGHT)])
    pdf.build(story)
    return content.getvalue()


def _banner_and_footer(canvas: Canvas, document: Document) -> None:
    def line(
        y: float, text: str, size: float, colour: str, font: str = theme.REGULAR, room: float = WIDTH
    ) -> None:
        canvas.setFont(font, size)
        canvas.setFillColor(colour)
        canvas.drawString(MARGIN, y, theme.shortened(theme.drawable(text), size, room, font))

    canvas.saveState()
    if canvas.getPageNumber() == 1:
        canvas.setFillColor(theme.BRAND)
        canvas.rect(0, PAGE[1] - BANNER, PAGE[0], BANNER, stroke=0, fill=1)
        line(PAGE[1] - 41, document.title, 21, "white", theme.BOLD)
        line(PAGE[1] - 59, document.subtitle, 10, "white")
    line(26, f"{document.title} · {document.footer}", 7.5, theme.MUTED, room=WIDTH - 50)
    canvas.drawRightString(PAGE[0] - MARGIN, 26, _("Page {number}", number=canvas.getPageNumber()))
    canvas.restoreState()


def _paragraph(text: Text | str, style: str | ParagraphStyle) -> Paragraph:
    pieces = (
        escape(theme.drawable(one)) for one in (text.pieces if isinstance(text, Text) else [printable(text)])
    )
    markup = "".join(
        f'<font name="{theme.BOLD}">{piece}</font>' if place % 2 else piece
        for place, piece in enumerate(pieces)
    )
    return Paragraph(markup, _STYLES[style] if isinstance(style, str) else style)


def _block(block: Block) -> Iterator[Flowable]:
    match block:
        case Text():
            yield _paragraph(block, block.kind)
        case Heading():
            yield from (CondPageBreak(60), _paragraph(block.text, "heading"))
        case Tiles():
            yield from _tiles(block)
        case Charts():
            width = (WIDTH - GAP * (len(block.charts) - 1)) / len(block.charts)
            cells = [
                [_paragraph(chart.title, "heading"), _Drawing(picture(chart.figure, width, chart.height))]
                for chart in block.charts
            ]
            yield _side_by_side(
                cells, width, [("LEFTPADDING", (0, 0), (-1, -1), 0), ("RIGHTPADDING", (0, 0), (-1, -1), 0)]
            )
        case Listing():
            yield from _listing(block)


def _side_by_side(cells: list[list[Flowable]], width: float, commands: Sequence[tuple[object, ...]]) -> Table:
    """A row of cells. They are in the table's even columns, with a gap between each two."""
    row = [part for cell in cells for part in (cell, "")][:-1]
    widths = ([width, GAP] * len(cells))[:-1]
    common = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("FONTNAME", (0, 0), (-1, -1), theme.REGULAR)]
    return Table([row], widths, style=[*common, *commands], hAlign="LEFT", spaceBefore=GAP, spaceAfter=3)


def _tiles(block: Tiles) -> Iterator[Flowable]:
    width = (WIDTH - GAP * (block.across - 1)) / block.across
    for first in range(0, len(block.tiles), block.across):
        tiles, commands = block.tiles[first : first + block.across], []
        for number, tile in enumerate(tiles):
            own = ((2 * number, 0), (2 * number, 0))
            commands += [
                ("BACKGROUND", *own, theme.TINT),
                ("LINEBEFORE", *own, 3, tile.colour, "butt"),
                ("LEFTPADDING", *own, 10),
                ("TOPPADDING", *own, 6),
                ("BOTTOMPADDING", *own, 8),
            ]
        cells = [
            [_paragraph(tile.label, "label"), _paragraph(tile.figure, "figure")]
            + [_paragraph(detail, "detail") for detail in tile.details]
            for tile in tiles
        ]
        yield _side_by_side(cells, width, commands)


def _after_numbers(numeric: list[bool]) -> list[int]:
    """The columns of text that would otherwise touch the numbers on their left."""
    return [column for column in range(1, len(numeric)) if numeric[column - 1] and not numeric[column]]


def _column_widths(
    headings: list[str], rows: list[list[str]], numeric: list[bool]
) -> tuple[list[float], float]:
    """The columns' widths and the size of the text, which shrinks rather than break a number."""

    def widest(texts: Iterable[str]) -> float:
        return (
            max((theme.text_width(text, CELL_SIZE, theme.BOLD) for text in texts), default=0)
            + 2 * CELL_PADDING
            + 1
        )

    least, wanted = [], []
    for heading, column, is_number in zip(headings, zip(*rows, strict=True), numeric, strict=True):
        whole, words = widest(column), widest(word for text in column for word in text.split())
        least.append(
            max(widest(heading.split()), whole if is_number or whole < 62 else min(max(words, 62), 110))
        )
        wanted.append(max(least[-1], min(whole, 300), min(widest([heading]), 75)))
    gaps = 2 * CELL_PADDING * np.isin(range(len(numeric)), _after_numbers(numeric))
    low, high = least + gaps, wanted + gaps
    if low.sum() >= WIDTH:
        return (low * WIDTH / low.sum()).tolist(), CELL_SIZE * WIDTH / low.sum()
    if high.sum() > WIDTH:
        return (low + (high - low) * (WIDTH - low.sum()) / (high - low).sum()).tolist(), CELL_SIZE
    return (high * WIDTH / high.sum()).tolist(), CELL_SIZE


def _listing(listing: Listing) -> Iterator[Flowable]:
    rows, strong, remark = listing.shown()
    if not rows:
        return
    rows = [
        [text if len(text) <= MAX_CELL_LENGTH else text[:MAX_CELL_LENGTH] + "…" for text in row]
        for row in rows
    ]
    headings = [str(heading) for heading in listing.table.frame.columns]
    numeric = [listing.table.is_numeric(column) for column in range(len(headings))]
    widths, size = _column_widths(headings, rows, numeric)

    def cells(texts: list[str], is_bold: bool) -> list[Paragraph]:
        font = theme.BOLD if is_bold else theme.REGULAR
        return [
            _paragraph(text, _style(size, font=font, alignment=2 * is_number))
            for text, is_number in zip(texts, numeric, strict=True)
        ]

    everywhere, padding = ((0, 0), (-1, -1)), CELL_PADDING * size / CELL_SIZE
    commands = [
        ("FONTNAME", *everywhere, theme.REGULAR),
        ("VALIGN", *everywhere, "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *((side, *everywhere, padding) for side in ("LEFTPADDING", "RIGHTPADDING")),
        *((side, *everywhere, 2.4) for side in ("TOPPADDING", "BOTTOMPADDING")),
        ("LINEBELOW", (0, 1), (-1, -1), 0.4, theme.GRID),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, theme.MUTED),
        *(("LEFTPADDING", (column, 0), (column, -1), 3 * padding) for column in _after_numbers(numeric)),
        *(("BACKGROUND", (0, row + 1), (-1, row + 1), theme.TINT) for row in strong),
    ]
    body = [cells(row, number in strong) for number, row in enumerate(rows)]
    # A title stays with its table, and a total with the rows above it.
    yield CondPageBreak(60 + 16 * min(len(rows), 8))
    yield _paragraph(listing.title, "heading")
    yield Table(
        [cells(headings, True), *body],
        widths,
        style=commands,
        repeatRows=1,
        rowSplitRange=(3, -3),
        spaceAfter=3,
    )
    if remark:
        yield _paragraph(remark, "remark")
