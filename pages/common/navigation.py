"""The pages, grouped by purpose. A page's route is its file's stem; the first page is the home page."""

from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from riskcore.text import message

FOLDER = Path(__file__).resolve().parent.parent

GROUPS = {
    message("Review"): {
        "daily_review": (message("Daily review"), "today"),
        "history": (message("History"), "history"),
        "reports": (message("Reports"), "description"),
    },
    message("Analyse"): {
        "value_at_risk": (message("Value at Risk"), "query_stats"),
        "backtest": (message("Backtest"), "fact_check"),
        "attribution": (message("Attribution"), "pie_chart"),
        "stress": (message("Stress"), "thunderstorm"),
        "positions": (message("Positions"), "account_balance"),
        "matrices": (message("Matrices"), "grid_on"),
        "interest_rates": (message("Interest rates"), "percent"),
        "market_model": (message("Market model"), "scatter_plot"),
        "assumptions": (message("Assumptions"), "science"),
    },
    message("Learn"): {
        "lessons": (message("Lessons"), "school"),
        "worked_examples": (message("Worked examples"), "menu_book"),
        "calculator": (message("Calculator"), "calculate"),
        "glossary": (message("Glossary"), "dictionary"),
    },
    message("Data"): {
        "data": (message("Prices and positions"), "upload_file"),
        "workspaces": (message("Workspaces"), "folder_open"),
    },
}
PAGES = {route: entry for group in GROUPS.values() for route, entry in group.items()}
HOME = next(iter(PAGES))
# The place of the Positions tab on the Data page.
POSITIONS_TAB = 1


def page(route: str, **options: Any) -> StreamlitPage:
    """The Streamlit page at a route, with its translated title and its icon."""
    title, icon = PAGES[route]
    options = options or ({"default": True, "url_path": "home"} if route == HOME else {"url_path": route})
    return st.Page(FOLDER / f"{route}.py", title=str(title), icon=f":material/{icon}:", **options)


def current_page() -> StreamlitPage:
    """Draw the top menu, and return the page that the visitor is on."""
    groups = {str(title): [page(route) for route in routes] for title, routes in GROUPS.items()}
    # Streamlit serves the default page at the root alone, so its own route needs a second, hidden entry.
    next(iter(groups.values())).append(page(HOME, url_path=HOME, visibility="hidden"))
    return st.navigation(groups, position="top")


def link(route: str, label: str | None = None) -> None:
    """A link to another page, by default under its title."""
    st.page_link(page(route), label=label)
