"""The manager's minute: how much can we lose, are we inside our limits, what changed, and can we trust it?"""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import navigation, shell, state
from pages.common.inputs import callback, tabs
from pages.common.text import escape, show_error
from pages.parts.review import details as review_details
from pages.parts.review.cards import show_notes_below, show_review
from pages.parts.review.current import current_review, current_standing
from pages.parts.review.limits import show_limits_editor
from pages.parts.review.prices import show_prices_panel
from pages.parts.review.remarks import show_remarks
from riskcore.errors import InputError
from riskcore.present.review.history import run_sentence, signers
from riskcore.present.review.sentences import basis_sentence
from riskcore.review.daily import Review
from riskcore.review.runs import Run, Standing
from riskcore.text import _

PANEL = "review-panel"


def render() -> None:
    """Draw the page: its buttons, any open panel, the four answers and the tabs."""
    with st.container(key="review-top"):
        header = st.container(horizontal=True, vertical_alignment="center")
        header.title(_("Daily review"), width="stretch")
        status, panel = st.empty(), st.empty()
        with header:
            if not is_trying_a_sample():
                panel_button("prices", _("Add today's prices"), "add")
            elif st.button(_("Use your own files"), icon=":material/upload_file:", type="primary"):
                st.switch_page(navigation.page("data"))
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
        standing = current_standing(review)
        with header:
            panel_button("limits", _("Limits"), "speed")
            next_step(review, standing)
        sample = f":blue-badge[{_('Sample data, not your portfolio')}] " if state.workspace().sample else ""
        status.caption(sample + escape(f"{basis_sentence(review)} {storage_status(standing)}"))
        if state.kept(PANEL):
            with panel.container(border=True):
                show_panel(review, standing.run)
        show_review(review)
    show_notes_below(review)
    timeline = {_("VaR and P&L over time"): partial(review_details.show_timeline, review)}
    tabs("review-section", timeline | review_details.sections(review))


def is_trying_a_sample() -> bool:
    """Whether the workspace is a sample that the visitor has not saved."""
    return state.workspace().sample is not None and not state.is_saved()


def close_panel() -> None:
    """Close whichever panel is open under the title."""
    state.keep(PANEL, None)


def panel_button(panel: str, label: str, icon: str, *, primary: bool = False) -> None:
    """Show a button that opens a panel, or closes it if it is open."""
    is_open = state.kept(PANEL) == panel
    st.button(
        label,
        f"open-{panel}",
        on_click=partial(state.keep, PANEL, None if is_open else panel),
        icon=f":material/{'expand_less' if is_open else icon}:",
        type="primary" if primary and not is_open else "secondary",
    )


def next_step(review: Review, standing: Standing) -> None:
    """Show the button that comes next: to store the review or, once it is stored, to sign it off."""
    if not state.has_store():
        return
    if run := standing.run:
        is_signed = any(signers(one for one in standing.remarks if one.run == run.id))
        panel_button(
            "sign", _("Signed off") if is_signed else _("Sign off"), "task_alt", primary=not is_signed
        )
    elif not state.is_saved():
        panel_button("name", _("Store this review"), "save", primary=not is_trying_a_sample())
    elif storage_warnings(review):
        panel_button("confirm", _("Store this review"), "save", primary=True)
    else:
        store = callback(lambda: state.run_store().add(review))
        st.button(_("Store this review"), "store", on_click=store, icon=":material/save:", type="primary")


def storage_status(standing: Standing) -> str:
    """Whether the review is stored and signed off, in words; empty where that does not apply."""
    if not state.has_store() or is_trying_a_sample():
        return ""
    if standing.run:
        return str(run_sentence(standing.run, standing.remarks))
    if standing.revisions:
        return _("Changed since revision {revision} was stored.", revision=standing.revisions[-1].revision)
    return _("Not stored yet.")


def show_panel(review: Review, run: Run | None) -> None:
    """Show the open panel, or close it if it no longer applies."""
    match state.kept(PANEL):
        case "prices":
            show_prices_panel(close_panel)
        case "limits":
            show_limits_editor(review)
        case "sign" if run:
            show_remarks(run, review, close_panel)
        case "name" if not state.is_saved():
            ask_for_name()
        case "confirm" if storage_warnings(review):
            confirm_storing(review)
        case _:
            close_panel()
            st.rerun()


def storage_warnings(review: Review) -> list[str]:
    """Why storing may be a slip: the sidebar is also for looking around."""
    found = []
    if review.new_terms:
        advice = _("Scheduled runs use these terms too. If you were only looking, change them back.")
        found.append(f"{review.new_terms} {advice}")
    if review.has_later_runs:
        found.append(_("This would store today's positions and limits under a past date."))
    return found


def confirm_storing(review: Review) -> None:
    """Show the `storage_warnings`, with a button to store the review all the same."""

    def store() -> None:
        state.run_store().add(review)
        close_panel()

    st.warning(escape(" ".join(storage_warnings(review))), icon=":material/warning:")
    st.button(_("Store anyway"), on_click=callback(store))


def ask_for_name() -> None:
    """Show the form that names and saves the workspace, and stores its first review."""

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
