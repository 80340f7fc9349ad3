"""A table on a page, with its download. A long one can be sorted and filtered, over all its rows."""

from collections.abc import Callable
from html import escape
from pathlib import Path

import streamlit as st

from pages.common import state
from pages.common.inputs import kept_input
from riskcore.present.common.table import Table
from riskcore.text import _, speaking

MAX_PLAIN_ROWS = 15
MAX_ROWS_SHOWN, MAX_CELLS_SHOWN = 250, 4_000

_sorter = st.components.v2.component(
    "sorter", js=(Path(__file__).parent / "tables.js").read_text(encoding="utf-8"), isolate_styles=False
)


def show_table(table: Table, name: str) -> None:
    """A table with a download in its corner. `name` is the file's stem, and unique on the page."""
    rows, columns = table.frame.shape
    # A few columns stretched over the page would leave a name far from its figure.
    with st.container(key=f"table-{name}", gap="xsmall", width=340 * columns + 30):
        if rows <= MAX_PLAIN_ROWS and rows * columns <= MAX_CELLS_SHOWN:
            st.html(f'<div class="scrolls" tabindex="0">{table.to_html()}</div>')
        else:
            _show_long(table, name)
        download_table(table, name)


def _show_long(table: Table, name: str) -> None:
    # The choices belong to these headings: under others, a column's number would mean something else.
    key, headings = f"sorter-{name}", tuple(table.frame.columns)
    known, order = state.kept(key, (headings, None))
    order = order if known == headings else None

    def sort() -> None:
        column = st.session_state[key]["sort"]["column"]
        # Amounts start from the largest and names from A. A third click gives the table's own order back.
        first = (column, table.is_numeric(column))
        second = (column, not first[1])
        state.keep(key, (headings, second if order == first else None if order == second else first))

    label = _("Filter the rows")
    options = {
        "placeholder": label,
        "label_visibility": "collapsed",
        "icon": ":material/search:",
        "width": 280,
    }
    wanted = kept_input(st.text_input, label, f"filter-{name}", "", **options)
    found = table.containing(wanted)
    found = found.sorted_by(*order) if order else found
    shown = found.first(max(min(MAX_CELLS_SHOWN // len(headings), MAX_ROWS_SHOWN), 1))
    st.html(f'<div class="scrolls long" tabindex="0">{shown.to_html(is_sortable=True, order=order)}</div>')
    counts = {"shown": len(shown.frame), "count": len(table.frame)}
    remark = _("{shown} of {count} rows. Sorting, the filter and the download take in them all.", **counts)
    if len(shown.frame) < len(table.frame):
        st.html(f'<small role="status">{escape(remark)}</small>')
    _sorter(key=key, data={"order": order}, on_sort_change=sort)


def download_table(table: Table | Callable[[], Table], name: str, label: str | None = None) -> None:
    """A button that downloads a table as `name`.csv, written only when it is clicked. Without a label, an icon.

    A long table that is not shown is better given as the function that makes it, which may not read the state.
    """
    locale = state.locale()

    def content() -> bytes:
        with speaking(locale):
            return (table if isinstance(table, Table) else table()).to_csv()

    st.download_button(
        label or _("Download as CSV"),
        content,
        f"{name}.csv",
        "text/csv",
        key=f"download-{name}" if label else f"icon-download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )
