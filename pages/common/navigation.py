"""The menu. A page's route is its file's stem; the first page is the home page."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from pages.common import results, state
from riskcore.errors import InputError
from riskcore.market.data import MarketData, SeriesKind
from riskcore.text import message

FOLDER = Path(__file__).resolve().parent.parent
_WORDMARK = (FOLDER / "common" / "wordmark.svg").read_text(encoding="utf-8")
_SCRIPTS = "".join(
    (FOLDER / "common" / name).read_text("utf-8")
    for name in ("history.js", "steady_grid.js", "typed_input.js")
)

# The pages without a heading are always in view. They and the headings must fit a window of 1280 in Spanish.
GROUPS = {
    "": {
        "daily_review": (message("Daily review"), "today"),
        "overview": (message("Overview"), "dashboard"),
        "value_at_risk": (message("Value at Risk"), "query_stats"),
        "backtest": (message("Backtest"), "fact_check"),
        "matrices": (message("Matrices"), "grid_on"),
        "data": (message("Data"), "upload_file"),
    },
    message("Analyse"): {
        "attribution": (message("Attribution"), "pie_chart"),
        "try_a_trade": (message("Try a trade"), "swap_horiz"),
        "stress": (message("Stress"), "thunderstorm"),
        "interest_rates": (message("Interest rates"), "percent"),
        "market_model": (message("Market model"), "scatter_plot"),
        "assumptions": (message("Assumptions"), "science"),
    },
    message("Records"): {
        "history": (message("History"), "history"),
        "reports": (message("Reports"), "description"),
        "workspaces": (message("Portfolios"), "folder_open"),
    },
    message("Learn"): {
        "lessons": (message("Lessons"), "school"),
        "calculator": (message("Calculator and worked examples"), "calculate"),
        "glossary": (message("Glossary"), "dictionary"),
    },
}
# Released routes that are now part of another page, and in no menu.
MERGED = {"positions": "attribution", "worked_examples": "calculator"}
PAGES = {route: entry for group in GROUPS.values() for route, entry in group.items()}
PAGES |= {route: PAGES[whole] for route, whole in MERGED.items()}
HOME = next(iter(PAGES))
# The place of the Positions tab on the Data page.
POSITIONS_TAB = 1


def page(route: str, **options: Any) -> StreamlitPage:
    """The Streamlit page at a route, with its translated title and its icon."""
    title, icon = PAGES[route]
    address = {"default": True, "url_path": "home"} if route == HOME else {"url_path": route}
    if "url_path" not in options:
        options |= address
    return st.Page(FOLDER / f"{route}.py", title=str(title), icon=f":material/{icon}:", **options)


def current_page() -> StreamlitPage:
    """Draw the product's name and the top menu, and return the page that the visitor is on."""
    idle = _not_applying()
    groups = {
        str(title): [page(route, visibility="hidden" if route in idle else "visible") for route in routes]
        for title, routes in GROUPS.items()
    }
    # Streamlit serves the default page at the root alone, so its own route needs a second, hidden entry.
    groups[""] += [page(route, url_path=route, visibility="hidden") for route in (HOME, *MERGED)]
    current = st.navigation(groups, position="top")
    st.logo(_WORDMARK)
    st.container(key="scripts").html(f"<script>{_SCRIPTS}</script>", unsafe_allow_javascript=True)
    return current


def _not_applying() -> Collection[str]:
    """The pages that have nothing to say about the loaded series. Their routes still open."""
    try:
        return results.cached_for_data("idle-pages", lambda: _idle_pages(results.market()))
    except InputError:
        return _idle_pages(None)


def _idle_pages(market: MarketData | None) -> set[str]:
    kinds = [market.describe(name).kind for name in market.names] if market else []
    # The market model needs a price to stand for the market, and another to regress on it.
    applies = {"interest_rates": SeriesKind.RATE in kinds, "market_model": kinds.count(SeriesKind.PRICE) > 1}
    return {route for route, does in applies.items() if not does}


def has_just_arrived(name: str) -> bool:
    """True when first asked under this `name` since the visitor came to the page."""
    is_new = state.kept(f"arrived-{name}") != state.visit()
    state.keep(f"arrived-{name}", state.visit())
    return is_new


def link(route: str, label: str | None = None) -> None:
    """A link to another page, by default under its title."""
    st.page_link(page(route), label=label)
