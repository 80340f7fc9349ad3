"""Signing off a stored run, and commenting on it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.common import state
from pages.common.figures import show_table
from pages.common.inputs import callback
from pages.common.text import say
from riskcore.present.review.history import remarks_table
from riskcore.review.daily import Figures
from riskcore.review.runs import Run
from riskcore.text import _

_JUST_MADE = "remark-just-made"


def has_just_remarked() -> bool:
    """Whether this redraw follows the visitor's sign-off or comment."""
    return state.kept(_JUST_MADE) is not None


def show_if_overtaken(shown: Run | None) -> None:
    """After a sign-off or a comment, say so if the run now `shown` is not the one that it was made on."""
    if not (made := state.kept(_JUST_MADE)):
        return
    state.keep(_JUST_MADE, None)
    (run, kind), store = made, state.run_store()
    last = [one for one in store.runs(run.name) if one.as_of == run.as_of][-1]
    if shown and shown.id == run.id == last.id:
        return
    facts = {"revision": run.revision, "date": run.as_of}
    if kind == "sign-off":
        done = say("You signed off revision {revision} of {date}.", **facts)
    else:
        done = say("Your comment is on revision {revision} of {date}.", **facts)
    if last.id != run.id:
        since = say(
            "Meanwhile {name} stored revision {revision}, which it does not cover.",
            name=store.stored_by(last) or _("someone"),
            revision=last.revision,
        )
    else:
        since = say("The portfolio changed meanwhile, and it does not cover the figures below.")
    st.warning(f"{done} {since}", icon=":material/warning:")


def show_remarks(run: Run, review: Figures, done: Callable[[], None] = lambda: None) -> None:
    """Show the remarks on any revision of the day, and a form to add one to this revision."""
    store = state.run_store()
    of_the_day = {one.id: one for one in store.runs(run.name) if one.as_of == run.as_of}
    every = store.remarks(run.name)
    reviewer = state.kept("reviewer") or (every[-1].author if every else "")
    if remarks := [one for one in every if one.run in of_the_day]:
        show_table(remarks_table(remarks, of_the_day.values()), "remarks")
    access, key = store.access, f"remark-{run.id}-{len(remarks)}"
    stored_by = store.stored_by(run)
    if stored_by:
        st.caption(say("Stored by {name}.", name=stored_by))
    if not access.has(run.name, "analyst", "reviewer"):
        st.markdown(_("Your role lets you read the sign-offs and comments, and not add any."))
        return

    may_sign = store.may_sign(run)
    if not may_sign and access.has(run.name, "reviewer"):
        st.markdown(_("You stored this review, so another reviewer must sign it off."))

    def add(kind: str) -> None:
        author = access.person or st.session_state[f"{key}-author"]
        store.add_remark(run, kind, author, st.session_state[f"{key}-text"])
        state.keep("reviewer", author)
        state.keep(_JUST_MADE, (run, kind))
        if kind == "sign-off":
            done()

    kinds = {}
    if review.status == "breach":
        kinds["breach"] = _("Comment on the breach")
    if review.track and review.track.last_is_exception:
        kinds["exception"] = _("Comment on the exception")
    with st.form(key, border=False, enter_to_submit=False):
        left, right = st.columns([1, 3])
        left.text_input(
            _("Your name"), access.person or reviewer, key=f"{key}-author", disabled=bool(access.person)
        )
        right.text_input(_("Comment"), key=f"{key}-text", placeholder=_("Optional when signing off"))
        with st.container(horizontal=True):
            if may_sign:
                signing = callback(partial(add, "sign-off"))
                st.form_submit_button(_("Sign off this day"), on_click=signing, type="primary")
            for kind, label in (kinds or {"comment": _("Only comment")}).items():
                st.form_submit_button(label, on_click=callback(partial(add, kind)))
