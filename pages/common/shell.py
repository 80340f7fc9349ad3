"""What surrounds every page: language, navigation, results, sidebar, and the handling of bad input."""

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from pages.common import navigation, results, sidebar, state
from pages.common.text import ALREADY_SAID, escape, show_error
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


def page(render: Callable[[], None], *, uses_settings: bool = True, says_coverage: bool = True) -> None:
    """Draw a page inside the shell, with the sidebar. It is the last line of every page's script.

    A deep link as the server's first request runs the page without app.py, so the page starts the shell.
    `says_coverage` is off where the figures need not be of today's portfolio, and their own notes say it.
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
            state.keep(ALREADY_SAID, None)
            if uses_settings and says_coverage:
                _show_coverage()
        render()
    except InputError as error:
        if uses_settings:
            _show_obstacle(error)
        else:
            show_error(error)


def _show_coverage() -> None:
    """Above the title, so that no page's headline can be taken for the whole portfolio's."""
    with suppress(InputError):
        if sentence := results.coverage().sentence:
            st.warning(escape(sentence), icon=":material/incomplete_circle:")
            state.keep(ALREADY_SAID, str(sentence))


def _show_obstacle(error: InputError) -> None:
    unpriced = None
    with suppress(InputError):
        unpriced = results.unpriced_refusal()
    show_error(unpriced or error)
    if unpriced:
        state.keep("data-section", navigation.POSITIONS_TAB)
        navigation.link("data", _("Settle the lines that cannot be priced"))
    else:
        navigation.link("data", _("Check the prices and positions"))
