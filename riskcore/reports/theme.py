"""The colours and the typeface that every format shares. Reports are made for white paper."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reportlab.pdfbase.ttfonts import TTFont

INK = "#1B2733"
MUTED = "#5B6776"
BRAND = "#0B6F69"
RULE = "#D5DAE1"
GRID = "#E9ECF0"
TINT = "#F1F5F6"
WARNING_TINT = "#FDF4DF"

# Source Sans Pro, the dashboard's typeface, under the SIL Open Font License in the same folder.
_FOLDER = Path(__file__).parent / "fonts"
REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
MISSING = "?"
_STAND_INS = {"✕": "×", "✗": "×"}


def font_file(name: str) -> Path:
    """The TrueType file of REGULAR or BOLD."""
    return _FOLDER / f"{name}.ttf"


@cache
def font(name: str = REGULAR) -> "TTFont":
    """The typeface, loaded once and registered with reportlab."""
    from reportlab.pdfbase import pdfmetrics
    from reportlab.pdfbase.ttfonts import TTFont

    loaded = TTFont(name, str(font_file(name)))
    pdfmetrics.registerFont(loaded)
    return loaded


def text_width(text: str, size: float, name: str = REGULAR) -> float:
    """The width of a text at a font size, in points."""
    return float(font(name).stringWidth(text, size))


def shortened(text: str, size: float, width: float, name: str = REGULAR) -> str:
    """A text cut to fit `width` points, ending in an ellipsis if it had to be."""
    if text_width(text, size, name) <= width:
        return text
    text = text[: int(width)]
    while text and text_width(text + "…", size, name) > width:
        text = text[:-1]
    return text.rstrip() + "…"


def drawable(text: str) -> str:
    """A text with a stand-in for each character that the typeface lacks, such as a Chinese one."""
    known = font().face.charToGlyph
    return "".join(one if ord(one) in known else _STAND_INS.get(one, MISSING) for one in text)
