"""The same marks as SVG for a web page, as vectors for a PDF, and as a bitmap for a spreadsheet."""

import io
import itertools
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from riskcore.reports import theme
from riskcore.reports.static_charts.marks import TEXT_SIZE, Area, Label, Picture, Point, Stroke, width_of

if TYPE_CHECKING:
    from reportlab.pdfgen.canvas import Canvas

# From halfway up the letters down to their baseline.
TO_BASELINE = 0.33 * TEXT_SIZE
PIXELS_PER_POINT = 3


def to_svg(picture: Picture, title: str) -> str:
    """A picture as an SVG element, with `title` for screen readers."""
    parts = []
    for mark in picture.marks:
        if isinstance(mark, Label):
            anchor = {0.0: "start", 0.5: "middle", 1.0: "end"}[mark.anchor]
            place = f"translate({mark.at[0]:.1f} {mark.at[1]:.1f}){' rotate(-90)' * mark.is_vertical}"
            parts.append(
                f'<text transform="{place}" y="{TO_BASELINE:.1f}" text-anchor="{anchor}" '
                f'fill="{mark.colour}">{escape(mark.text)}</text>'
            )
            continue
        points = " ".join(f"{x:.2f},{y:.2f}" for x, y in mark.points)
        if isinstance(mark, Area):
            parts.append(f'<polygon points="{points}" fill="{mark.colour}"/>')
        else:
            parts.append(
                f'<polyline points="{points}" stroke="{mark.colour}" stroke-width="{mark.width:.2f}" '
                f'stroke-dasharray="{" ".join(map(str, mark.dashes)) or "none"}"/>'
            )
    return (
        f'<svg viewBox="0 0 {picture.width:g} {picture.height:g}" role="img" aria-label="{escape(title)}" '
        f'font-size="{TEXT_SIZE}" fill="none" stroke-linejoin="round">{"".join(parts)}</svg>'
    )


def paint_on_canvas(picture: Picture, canvas: "Canvas") -> None:
    """Draw a picture on a reportlab canvas, which counts from the bottom."""
    canvas.setLineJoin(1)
    canvas.setFont(theme.font().fontName, TEXT_SIZE)
    for mark in picture.marks:
        canvas.setFillColor(mark.colour)
        if isinstance(mark, Label):
            text = theme.drawable(mark.text)
            canvas.saveState()
            canvas.translate(mark.at[0], picture.height - mark.at[1])
            canvas.rotate(90 * mark.is_vertical)
            canvas.drawString(-mark.anchor * width_of(text), -TO_BASELINE, text)
            canvas.restoreState()
            continue
        path = canvas.beginPath()
        for number, (x, y) in enumerate(mark.points):
            (path.lineTo if number else path.moveTo)(x, picture.height - y)
        if isinstance(mark, Stroke):
            canvas.setStrokeColor(mark.colour)
            canvas.setLineWidth(mark.width)
            canvas.setDash(list(mark.dashes))
        canvas.drawPath(path, stroke=isinstance(mark, Stroke), fill=isinstance(mark, Area))


def to_png(picture: Picture) -> bytes:
    """A picture as the content of a PNG file.

    Drawn twice as large and then reduced, which smooths the edges. Pillow comes with reportlab.
    """
    from PIL import Image, ImageDraw, ImageFont

    scale = 2 * PIXELS_PER_POINT
    image = Image.new("RGB", (round(picture.width * scale), round(picture.height * scale)), "white")
    pen, font = ImageDraw.Draw(image), ImageFont.truetype(theme.font_file(theme.REGULAR), TEXT_SIZE * scale)
    for mark in picture.marks:
        if isinstance(mark, Area):
            pen.polygon([(x * scale, y * scale) for x, y in mark.points], mark.colour)
        elif isinstance(mark, Stroke):
            for dash in _dashes(mark):
                pen.line(
                    [(x * scale, y * scale) for x, y in dash], mark.colour, round(mark.width * scale), "curve"
                )
        else:
            text = theme.drawable(mark.text)
            mask = Image.new("L", (round(font.getlength(text)) + 2, round(2 * TEXT_SIZE * scale)))
            ImageDraw.Draw(mask).text((0, (TEXT_SIZE + TO_BASELINE) * scale), text, 255, font, "ls")
            mask = mask.rotate(90 * mark.is_vertical, expand=True)
            before = (0.5, 1 - mark.anchor) if mark.is_vertical else (mark.anchor, 0.5)
            left, top = (round(mark.at[one] * scale - before[one] * mask.size[one]) for one in (0, 1))
            image.paste(mark.colour, (left, top), mask)
    content = io.BytesIO()
    image.reduce(2).save(content, "PNG", compress_level=3)
    return content.getvalue()


def _dashes(stroke: Stroke) -> Iterator[list[Point]]:
    points = np.array(stroke.points)
    if not stroke.dashes:
        yield list(stroke.points)
        return
    along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    start, lengths = 0.0, itertools.cycle(stroke.dashes)
    while start < along[-1]:
        end = start + next(lengths)
        stops = [start, *along[(along > start) & (along < end)], end]
        yield list(
            zip(np.interp(stops, along, points[:, 0]), np.interp(stops, along, points[:, 1]), strict=True)
        )
        start = end + next(lengths)
