"""What surrounds every page: language, navigation, results, sidebar, and the handling of bad input."""

import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.common import address, navigation, record, results, sidebar, sign_in, state
from pages.common.inputs import callback
from pages.common.text import ALREADY_SAID, say, show_answer, show_coverage, show_error
from riskcore.errors import InputError
from riskcore.review.access import AccessError
from riskcore.review.storage.workspaces import ConflictError
from riskcore.text import _, speaking
from riskcore.text.language import on_pages

_STYLE = "".join((Path(__file__).parent / name).read_text("utf-8") for name in ("style.css", "shell.css"))
_LOGO = (Path(__file__).parent / "logo.svg").read_text(encoding="utf-8")
_running = ContextVar("running", default=False)


def run() -> None:
    """Answer one request: set up the session, language, menu and style, and run the current page."""
    token = _running.set(True)
    try:
        state.choose_language()
        # An icon of our own, set first: for a page's Material icon the browser would ask Google's servers.
        st.set_page_config(page_icon=_LOGO, layout="wide")
        try:
            state.start()
        except InputError as refusal:
            with speaking(state.locale()):
                _turn_away(refusal)
            return
        with speaking(state.locale()), on_pages(is_sample=bool(state.workspace().sample)):
            current = navigation.current_page()
            if state.take_landing() and not current.url_path:
                st.switch_page(navigation.page("overview"))
            # On the same page, an address that differs may only be one that the browser has yet to update.
            if state.kept("route") not in (None, current.url_path) and state.follow_address():
                state.enter(current.url_path)
                st.rerun()
            address.write(state.address_parameters())
            state.enter(current.url_path)
            st.set_page_config(page_title=f"{current.title} · riskcore")
            st.html(f"<style>{_STYLE}{_uploader_style()}</style>")
            current.run()
            state.keep(state.IS_TYPING, False)
    finally:
        _running.reset(token)


def _turn_away(refusal: InputError) -> None:
    """All that any route of a team server shows to someone who is not admitted."""
    routes = [navigation.page(route) for route in navigation.PAGES]
    st.navigation([*routes, navigation.page(navigation.HOME, url_path=navigation.HOME)], position="hidden")
    st.set_page_config(page_title="riskcore")
    st.title("riskcore")
    if isinstance(refusal, AccessError):
        show_answer(refusal.problems[0])
        sign_in.show_way_in()
    else:
        # What is wrong with the team's file would name its portfolios.
        print(refusal, file=sys.stderr)
        show_answer(say("This server's team file has a fault, so nobody can sign in. Tell whoever runs it."))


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
    failure = state.take_error()
    # One slot whatever it holds, so that the page below keeps its place.
    top = st.container(key="refusals")
    try:
        with st.container(key="draft-slot"):
            record.show_bar()
            sign_in.return_to_asked_address()
        sidebar.show(uses_settings=uses_settings)
        with st.sidebar:
            sign_in.show_account()
        if isinstance(failure, InputError):
            with top:
                show_error(failure)
                if isinstance(failure, ConflictError):
                    # Apply floats over the sidebar, so the top of the page may be out of view.
                    st.toast(say(failure.problems[0]), icon=":material/warning:", duration="long")
        _draw(render, top, uses_settings, says_coverage)
    except Exception as error:
        failure = error
    if failure and not isinstance(failure, InputError):
        with top:
            _show_failure()
        # Streamlit then logs the traceback. The style sheet hides its own box.
        raise failure


def _draw(render: Callable[[], None], top: DeltaGenerator, uses_settings: bool, says_coverage: bool) -> None:
    state.keep(ALREADY_SAID, None)
    if uses_settings and says_coverage and not state.workspace().uploads:
        st.title(_("This portfolio has no prices yet"))
        navigation.link("data", _("Load its prices and positions"))
        return
    try:
        if uses_settings and says_coverage:
            with top:
                _show_coverage()
        render()
    except InputError as error:
        if uses_settings:
            _show_obstacle(error)
        else:
            show_error(error)


def _show_failure() -> None:
    with st.container(key="failure"):
        st.error(
            _(
                "Something went wrong in riskcore. What you entered is still here. The details are in the window "
                "where riskcore was started."
            ),
            icon=":material/error:",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(_("Try again"), "try-again")
            if state.previous():
                st.button(_("Undo my last change"), "undo-after-failure", on_click=callback(state.undo))
            navigation.link("workspaces", _("Save or download my work"))


def _show_coverage() -> None:
    """Above the title, so that no page's headline can be taken for the whole portfolio's."""
    with suppress(InputError):
        show_coverage(results.coverage())


def _show_obstacle(error: InputError) -> None:
    if not state.workspace().uploads:
        show_answer(_("This portfolio has no prices yet"))
        navigation.link("data", _("Load its prices and positions"))
        return
    unpriced = None
    with suppress(InputError):
        unpriced = results.unpriced_refusal()
    show_error(unpriced or error)
    if unpriced:
        state.keep("data-section", navigation.POSITIONS_TAB)
        navigation.link("data", _("Settle the lines that cannot be priced"))
    else:
        navigation.link("data", _("Check the prices and positions"))
