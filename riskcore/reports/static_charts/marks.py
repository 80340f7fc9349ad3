"""What a chart is made of. Places are in points from the top left corner."""

import html
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from riskcore.reports import theme
from riskcore.reports.document import printable

Point = tuple[float, float]

TEXT_SIZE = 7.5
# Plotly's sizes are in a screen's pixels.
POINTS_PER_PIXEL = 0.62
DASHES = {
    "solid": (),
    "dot": (1.2, 1.8),
    "dash": (4, 2.5),
    "longdash": (7, 3),
    "dashdot": (4, 2, 1.2, 2),
    "longdashdot": (7, 2, 1.2, 2),
}


@dataclass(frozen=True)
class Stroke:
    """A line through some points. `dashes` alternates the lengths drawn and left blank."""

    points: Sequence[Point]
    colour: str
    width: float = 0.5
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Area:
    """A filled polygon."""

    points: Sequence[Point]
    colour: str


@dataclass(frozen=True)
class Label:
    """A line of text. `anchor` is the share of its length before `at`, which is halfway up the letters."""

    at: Point
    text: str
    anchor: float = 0.0
    colour: str = theme.MUTED
    is_vertical: bool = False


Mark = Stroke | Area | Label


@dataclass(frozen=True)
class Picture:
    """A chart as marks, to be painted in order."""

    width: float
    height: float
    marks: Sequence[Mark]


def plain_text(text: object) -> str:
    """Plotly's text as it shows it: without its tags, and with the user's escaped characters restored."""
    return printable(html.unescape(re.sub(r"<[^>]*>", " ", str(text))))


def width_of(text: str) -> float:
    """The width of a label, in points."""
    return theme.text_width(text, TEXT_SIZE)


def on_white(colour: str | None, opacity: float = 1.0) -> str:
    """#rrggbb of a hex or rgba() colour on white paper."""
    colour = colour or theme.MUTED
    if colour.startswith("#"):
        channels = [float(int(colour[start : start + 2], 16)) for start in (1, 3, 5)]
    else:
        numbers = [float(number) for number in re.findall(r"[\d.]+", colour)]
        channels, opacity = numbers[:3], opacity * math.prod(numbers[3:])
    return "#" + "".join(f"{round(255 + (channel - 255) * opacity):02x}" for channel in channels)


def box(left: float, top: float, right: float, bottom: float, colour: str) -> Area:
    """A filled rectangle."""
    return Area([(left, top), (right, top), (right, bottom), (left, bottom)], colour)


def symbol(name: str, at: Point, size: float, colour: str) -> list[Mark]:
    """One of Plotly's markers, of `size` pixels. An unknown `name` is drawn as a circle."""
    (x, y), radius = at, size * POINTS_PER_PIXEL / 2
    if name == "x":
        ends = [[(x - radius, y - side), (x + radius, y + side)] for side in (radius, -radius)]
        return [Stroke(points, colour, 1.3) for points in ends]
    corners, turn = {"square": (4, 0.5), "diamond": (4, 0), "triangle-up": (3, 0)}.get(name, (10, 0))
    angles = [2 * math.pi * (corner + turn) / corners for corner in range(corners)]
    return [Area([(x + radius * math.sin(one), y - radius * math.cos(one)) for one in angles], colour)]
