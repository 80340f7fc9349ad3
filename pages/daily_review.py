"""The manager's minute: how much can we lose, are we inside our limits, what changed, and can we trust it?"""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import shell, state
from pages.common.inputs import callback, tabs
from pages.common.text import escape, show_error, show_notes
from pages.parts import review_details
from pages.parts.review_cards import show_review
from pages.parts.review_current import current_review, is_stored_as, runs_of_the_day
from pages.parts.review_limits import show_limits_editor
from pages.parts.review_prices import show_prices_panel
from pages.parts.review_remarks import show_remarks
from riskcore.errors import InputError
from riskcore.present.review_history import run_sentence, signers
from riskcore.present.review_wording import basis_sentence
from riskcore.review.daily import Review
from riskcore.review.runs import Run
from riskcore.text import _

PANEL = "review-panel"


def render() -> None:
    with st.container(key="review-top"):
        header = st.container(horizontal=True, vertical_alignment="center")
        header.title(_("Daily review"), width="stretch")
        status, panel = st.empty(), st.empty()
        with header:
            panel_button("prices", _("Add today's prices"), "add")
        try:
            review = current_review()
        except InputError as error:
            # Today's files may be just what is missing.
            if state.kept(PANEL) != "prices":
                raise
            with panel.container(border=True):
                show_prices_panel(close_panel)
            show_error(error)
            return
        runs = runs_of_the_day(review)
        run = runs[-1] if runs and is_stored_as(review, runs[-1]) else None
        with header:
            panel_button("limits", _("Limits"), "speed")
            next_step(review, run)
        status.caption(escape(f"{basis_sentence(review)} {standing(runs, run)}"))
        if state.kept(PANEL):
            with panel.container(border=True):
                show_panel(review, run)
        show_review(review)
    show_notes(review.notes)
    timeline = {_("VaR and P&L over time"): partial(review_details.show_timeline, review)}
    tabs("review-section", timeline | review_details.sections(review))


def close_panel() -> None:
    state.keep(PANEL, None)


def panel_button(panel: str, label: str, icon: str, *, primary: bool = False) -> None:
    is_open = state.kept(PANEL) == panel
    st.button(
        label,
        f"open-{panel}",
        on_click=partial(state.keep, PANEL, None if is_open else panel),
        icon=f":material/{'expand_less' if is_open else icon}:",
        type="primary" if primary and not is_open else "secondary",
    )


def next_step(review: Review, run: Run | None) -> None:
    if not state.has_store():
        return
    if run:
        is_signed = any(signers(one for one in state.run_store().remarks(run.name) if one.run == run.id))
        panel_button(
            "sign", _("Signed off") if is_signed else _("Sign off"), "task_alt", primary=not is_signed
        )
    elif state.is_saved():
        store = callback(lambda: state.run_store().add(review))
        st.button(_("Store this review"), "store", on_click=store, icon=":material/save:", type="primary")
    else:
        panel_button("name", _("Store this review"), "save", primary=True)


def standing(runs: list[Run], run: Run | None) -> str:
    if not state.has_store():
        return ""
    if run:
        return str(run_sentence(run, state.run_store().remarks(run.name)))
    if runs:
        return _("Changed since revision {revision} was stored.", revision=runs[-1].revision)
    return _("Not stored yet.")


def show_panel(review: Review, run: Run | None) -> None:
    match state.kept(PANEL):
        case "prices":
            show_prices_panel(close_panel)
        case "limits":
            show_limits_editor(review)
        case "sign" if run:
            show_remarks(run, review, close_panel)
        case "name" if not state.is_saved():
            ask_for_name()
        case _:
            close_panel()
            st.rerun()


def ask_for_name() -> None:
    def save() -> None:
        state.save_workspace(replace(state.workspace(), name=st.session_state["review-name"]))
        state.run_store().add(current_review())
        close_panel()

    st.markdown(
        _("Name this portfolio. Its data, positions and limits are then saved on this computer as you work.")
    )
    with st.form("name-review", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(_("Name"), state.workspace().name, key="review-name")
        st.form_submit_button(_("Save and store"), on_click=callback(save), type="primary")


shell.page(render)
