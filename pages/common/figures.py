"""Charts, tables and cards on a page."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.common import state
from riskcore.present.common.style import NEUTRAL
from riskcore.present.common.table import Table
from riskcore.text import _, speaking

# Up to this size a table is plain text, which reads better on a projector; past it, a grid that scrolls.
MAX_PLAIN_ROWS = 25
MAX_CELLS_SHOWN = 4_000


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


def show_table(table: Table, name: str) -> None:
    """A table with its download button. `name` is the file's stem, and unique on the page."""
    rows, columns = table.frame.shape
    with st.container(gap="xsmall"):
        if rows <= MAX_PLAIN_ROWS and rows * columns <= MAX_CELLS_SHOWN:
            # A few columns stretched over the page would leave a name far from its figure.
            st.html(f'<div class="scrolls" style="max-width:{340 * columns}px">{table.to_html()}</div>')
        else:
            _show_grid(table, max(MAX_CELLS_SHOWN // columns, 1))
        download_table(table, name)


def _show_grid(table: Table, max_rows: int) -> None:
    shown = table.frame.iloc[:max_rows]
    # Numbered columns, since two headings may be equal and a grid needs them distinct.
    names = [f"c{column}" for column in range(shown.shape[1])]
    numbered = shown.set_axis(names, axis=1).reset_index(drop=True)
    writers = {name: table.writer(column) for column, name in enumerate(names)}
    for name in numbered.select_dtypes(exclude=["number", "datetime"]).columns:
        numbered[name] = [writers[name](value) for value in numbered[name]]
    headings = {name: st.column_config.Column(str(title)) for name, title in zip(names, shown, strict=True)}
    st.dataframe(numbered.style.format({**writers}), hide_index=True, column_config=headings, placeholder="–")
    if len(shown) < len(table.frame):
        st.caption(
            _(
                "The first {shown} of {count} rows. The download has them all.",
                shown=len(shown),
                count=len(table.frame),
            )
        )


def download_table(table: Table, name: str, label: str | None = None) -> None:
    """A button that downloads a table as `name`.csv, written only when it is clicked."""
    locale = state.locale()

    def content() -> bytes:
        with speaking(locale):
            return table.to_csv()

    st.download_button(
        label or _("Download CSV"),
        content,
        f"{name}.csv",
        "text/csv",
        key=f"download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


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
