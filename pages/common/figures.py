"""Charts, tables and cards on a page."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.common import state
from pages.common.tables import download_table, show_table
from riskcore.present.common.style import NEUTRAL
from riskcore.text import _

__all__ = ["Card", "download_table", "show_cards", "show_chart", "show_table"]


def show_chart(figure: go.Figure, key: str) -> None:
    """A Plotly chart, with its toolbar and dates in the visitor's language. `key` is unique on the page."""
    st.plotly_chart(figure, key=f"chart-{key}", config=_chart_options(state.locale()))


@cache
def _chart_options(locale: str) -> dict[str, Any]:
    options: dict[str, Any] = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
    }
    if locale == "en":
        return options
    from babel.dates import get_month_names

    words = {
        "Download plot as a PNG": _("Download as an image"),
        "Zoom": _("Zoom"),
        "Pan": _("Pan"),
        "Zoom in": _("Zoom in"),
        "Zoom out": _("Zoom out"),
        "Reset axes": _("Reset the axes"),
    }
    months = list(get_month_names("abbreviated", locale=locale).values())
    dates = {"shortMonths": months, "dayMonth": "%-d %b", "dayMonthYear": "%-d %b %Y"}
    return options | {"locale": locale[:2], "locales": {locale[:2]: {"dictionary": words, "format": dates}}}


@dataclass(frozen=True)
class Card:
    """A figure with its label and some lines of detail, all as plain text."""

    label: str
    figure: str
    details: tuple[str, ...] = ()
    colour: str = NEUTRAL
    help: str = ""


def show_cards(cards: Iterable[Card]) -> None:
    """A row of headline figures, which wraps on a narrow screen."""

    def draw(card: Card) -> str:
        details = "".join(f'<div class="detail">{escape(detail)}</div>' for detail in card.details)
        return (
            f'<div class="card" style="border-left-color:{card.colour}" title="{escape(card.help)}">'
            f'<div class="label">{escape(card.label)}</div><div class="figure">{escape(card.figure)}</div>'
            f"{details}</div>"
        )

    st.html(f'<div class="cards">{"".join(map(draw, cards))}</div>')
