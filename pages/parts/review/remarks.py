"""Signing off a stored run, and commenting on it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.common import state
from pages.common.figures import show_table
from pages.common.inputs import callback
from riskcore.present.review.history import remarks_table
from riskcore.review.daily import Figures
from riskcore.review.runs import Run
from riskcore.text import _


def show_remarks(run: Run, review: Figures, done: Callable[[], None] = lambda: None) -> None:
    """Show the remarks on any revision of the day, and a form to add one to this revision."""
    store = state.run_store()
    of_the_day = {one.id: one for one in store.runs(run.name) if one.as_of == run.as_of}
    every = store.remarks(run.name)
    reviewer = state.kept("reviewer") or (every[-1].author if every else "")
    if remarks := [one for one in every if one.run in of_the_day]:
        show_table(remarks_table(remarks, of_the_day.values()), "remarks")
    key = f"remark-{run.id}-{len(remarks)}"

    def add(kind: str) -> None:
        author = st.session_state[f"{key}-author"]
        store.add_remark(run, kind, author, st.session_state[f"{key}-text"])
        state.keep("reviewer", author)
        if kind == "sign-off":
            done()

    kinds = {}
    if review.status == "breach":
        kinds["breach"] = _("Comment on the breach")
    if review.track and review.track.last_is_exception:
        kinds["exception"] = _("Comment on the exception")
    with st.form(key, border=False, enter_to_submit=False):
        left, right = st.columns([1, 3])
        left.text_input(_("Your name"), reviewer, key=f"{key}-author")
        right.text_input(_("Comment"), key=f"{key}-text", placeholder=_("Optional when signing off"))
        with st.container(horizontal=True):
            st.form_submit_button(
                _("Sign off this day"), on_click=callback(partial(add, "sign-off")), type="primary"
            )
            for kind, label in (kinds or {"comment": _("Only comment")}).items():
                st.form_submit_button(label, on_click=callback(partial(add, kind)))
