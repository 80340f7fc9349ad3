"""What surrounds every page: language, navigation, sidebar, and the handling of bad input."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from pages.common import navigation, sidebar, state
from pages.common.text import show_error
from riskcore.errors import InputError
from riskcore.text import _, speaking

_STYLE = (Path(__file__).parent / "style.css").read_text(encoding="utf-8")
_LOGO = (Path(__file__).parent / "logo.svg").read_text(encoding="utf-8")
_running = ContextVar("running", default=False)


def run() -> None:
    """Answer one request: set up the session, language, menu and style, and run the current page."""
    token = _running.set(True)
    try:
        state.start()
        with speaking(state.locale()):
            # An icon of our own, set first: for a page's Material icon the browser would ask Google's servers.
            st.set_page_config(page_icon=_LOGO, layout="wide")
            current = navigation.current_page()
            state.enter(current.url_path)
            st.set_page_config(page_title=f"{current.title} · riskcore")
            st.html(f"<style>{_STYLE}{_uploader_style()}</style>")
            current.run()
    finally:
        _running.reset(token)


def _uploader_style() -> str:
    """Streamlit's uploader speaks only English, so the style sheet writes over its two texts."""
    words = {"--choose-file": _("Choose"), "--drop-file": _("or drop here")}
    return ":root{" + "".join(f'{name}:"{text}";' for name, text in words.items()) + "}"


def page(render: Callable[[], None], *, uses_settings: bool = True) -> None:
    """Draw a page inside the shell, with the sidebar. It is the last line of every page's script.

    A deep link as the server's first request runs the page without app.py, so the page starts the shell.
    """
    if not _running.get():
        run()
        return
    sidebar.show(uses_settings=uses_settings)
    try:
        # One slot whether or not there is an error, so that the page below keeps its place.
        with st.container(key="refusals"):
            if refusal := state.take_error():
                show_error(refusal)
        render()
    except InputError as error:
        show_error(error)
        if uses_settings:
            navigation.link("data", _("Check the prices and positions"))
