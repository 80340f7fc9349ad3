"""One file with its charts and typeface inside. It has no script and asks the network for nothing."""

from base64 import b64encode
from functools import cache
from html import escape
from pathlib import Path

from riskcore.reports import theme
from riskcore.reports.document import Block, Charts, Document, Heading, Listing, Text, Tiles
from riskcore.reports.static_charts.layout import picture
from riskcore.reports.static_charts.painters import to_svg
from riskcore.text import current_locale

WIDTH = 560
MAX_UNBROKEN = 14
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; font-src data:"


def render(document: Document) -> bytes:
    """A document as one self-contained HTML page, in UTF-8."""
    links = "".join(f'<a href="#{one.key}">{escape(one.title)}</a>' for one in document.sections)
    sections = "\n".join(
        f'<section id="{one.key}"><h2>{escape(one.title)}</h2>'
        + "\n".join(map(_block, one.blocks))
        + "</section>"
        for one in document.sections
    )
    return (
        f'<!DOCTYPE html>\n<html lang="{current_locale().replace("_", "-")}"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(document.title)}</title>\n<style>{_style()}</style></head>\n"
        f"<body><header><h1>{escape(document.title)}</h1><p>{escape(document.subtitle)}</p><nav>{links}</nav>"
        f"</header>\n<main>{sections}</main>\n<footer>{escape(document.footer)}</footer></body></html>\n"
    ).encode()


@cache
def _style() -> str:
    faces = "".join(
        f"@font-face {{ font-family: Report; font-weight: {weight}; "
        f"src: url(data:font/ttf;base64,{b64encode(theme.font_file(name).read_bytes()).decode()}); }}\n"
        for name, weight in ((theme.REGULAR, 400), (theme.BOLD, 600))
    )
    colours = (
        f":root {{ --ink: {theme.INK}; --muted: {theme.MUTED}; --brand: {theme.BRAND}; --grid: {theme.GRID}; "
        f"--tint: {theme.TINT}; --warning: {theme.WARNING_TINT}; }}\n"
    )
    return faces + colours + (Path(__file__).parent / "report.css").read_text(encoding="utf-8")


def _block(block: Block) -> str:
    match block:
        case Text():
            return _text(block)
        case Heading():
            return f"<h3>{escape(block.text)}</h3>"
        case Tiles():
            tiles = "".join(
                f'<div class="tile" style="border-color:{tile.colour}"><div class="label">{escape(tile.label)}'
                f'</div><div class="figure">{escape(tile.figure)}</div>{"".join(map(_text, tile.details))}</div>'
                for tile in block.tiles
            )
            return f'<div class="across tiles" style="--across:{block.across}">{tiles}</div>'
        case Charts():
            figures = "".join(
                f"<figure><figcaption>{escape(chart.title)}</figcaption>"
                f"{to_svg(picture(chart.figure, WIDTH / len(block.charts), chart.height), chart.title)}</figure>"
                for chart in block.charts
            )
            return f'<div class="across" style="--across:{len(block.charts)}">{figures}</div>'
    return _listing(block)


def _text(text: Text) -> str:
    pieces = (
        f"<strong>{one}</strong>" if place % 2 else one for place, one in enumerate(map(escape, text.pieces))
    )
    return f'<p class="{text.kind}">{"".join(pieces)}</p>'


def _listing(listing: Listing) -> str:
    rows, strong, remark = listing.shown()

    def cells(tag: str, texts: list[str]) -> str:
        kinds = [
            "number" if listing.table.is_numeric(column) else "short" * (len(text) <= MAX_UNBROKEN)
            for column, text in enumerate(texts)
        ]
        return "".join(
            f'<{tag} class="{kind}">{escape(text)}</{tag}>' for kind, text in zip(kinds, texts, strict=True)
        )

    head = cells("th", [str(heading) for heading in listing.table.frame.columns])
    body = "".join(
        f'<tr class="{"emphasis" * (number in strong)}">{cells("td", row)}</tr>'
        for number, row in enumerate(rows)
    )
    return (
        f'<h3>{escape(listing.title)}</h3><div class="scrolls"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>{_text(Text.of(remark, kind='remark')) if remark else ''}"
    )
