"""The manager's minute: how much can we lose, are we inside our limits, what changed, and can we trust it?"""

from functools import partial

import streamlit as st

from pages.common import navigation, record, results, shell, state
from pages.common.inputs import callback, tabs
from pages.common.record import REVIEW_PANEL as PANEL
from pages.common.text import escape, show_error
from pages.parts.review import cards
from pages.parts.review import details as review_details
from pages.parts.review.current import current_past, current_review, current_standing, past_run
from pages.parts.review.limits import show_limits_editor
from pages.parts.review.prices import show_prices_panel
from pages.parts.review.remarks import has_just_remarked, show_if_overtaken, show_remarks
from riskcore.errors import InputError
from riskcore.present.review.history import changed_sentence, run_sentence, signers
from riskcore.present.review.sentences import basis_sentence
from riskcore.review.daily import Review
from riskcore.review.runs import Run, Standing
from riskcore.text import _


def render() -> None:
    """Draw the page: its buttons, any open panel, the four answers and the tabs."""
    if state.draft().is_waiting and navigation.has_just_arrived("waiting"):
        state.keep(PANEL, "prices")
    with st.container(key="review-top"):
        header = st.container(horizontal=True, vertical_alignment="center")
        header.title(_("Daily review"), width="stretch")
        status, notice, panel, progress, answers = (
            st.empty(),
            st.empty(),
            st.empty(),
            st.container(key="review-progress"),
            st.empty(),
        )
        is_past = past_run(current_past()) is not None
        with header:
            if is_trying_a_sample():
                if st.button(_("Use your own files"), icon=":material/upload_file:", type="primary"):
                    st.switch_page(navigation.page("data"))
            elif not is_past and state.may("analyst"):
                panel_button("prices", _("Add today's prices"), "add")

        def show_first(begun: Review) -> None:
            status.caption(escape(basis_sentence(begun)))
            with answers:
                cards.show_first_answers(begun)

        try:
            with progress:
                review = current_review(show_first)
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
            if not is_past:
                panel_button("limits", _("Limits"), "speed")
                if st.button(_("Try a trade"), icon=":material/swap_horiz:"):
                    st.switch_page(navigation.page("try_a_trade"))
            if is_past or not state.draft().is_trial:
                next_step(review, standing)
        status.caption(
            badge(is_past) + escape(f"{basis_sentence(review)} {storage_status(standing, is_past)}")
        )
        if state.kept(PANEL):
            with panel.container(border=True):
                show_panel(review, standing.run, is_past)
        is_changed = bool(standing.revisions) and not standing.run and not state.draft().is_trial
        if is_changed or has_just_remarked():
            with notice.container():
                show_if_overtaken(standing.run)
                if is_changed:
                    show_way_on(standing)
        with answers:
            cards.show_review(review, is_live=not is_past)
    cards.show_notes_below(review)
    timeline = {_("VaR and P&L over time"): partial(review_details.show_timeline, review)}
    tabs("review-section", timeline | review_details.sections(review))


def badge(is_past: bool) -> str:
    """The mark on figures that are not today's official ones."""
    if is_past:
        return f":blue-badge[{_('As stored that day')}] "
    if state.is_saved() and state.draft().changes:
        return f":orange-badge[{_('Draft')}] "
    return f":blue-badge[{_('Sample data, not your portfolio')}] " if state.workspace().sample else ""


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
        is_next = not is_signed and state.run_store().may_sign(run)
        label = _("Signed off") if is_signed else _("Sign off") if is_next else _("Comments")
        panel_button("sign", label, "task_alt", primary=is_next)
    elif not state.may("analyst"):
        return
    elif not state.is_saved():
        panel_button("name", _("Store this review"), "save", primary=not is_trying_a_sample())
    elif storage_warnings(review):
        panel_button("confirm", _("Store this review"), "save", primary=True)
    else:
        storing = callback(partial(store, review))
        st.button(_("Store this review"), "store", on_click=storing, icon=":material/save:", type="primary")


def storage_status(standing: Standing, is_past: bool) -> str:
    """Whether the review is stored and signed off, in words; empty where that does not apply."""
    if not state.has_store() or is_trying_a_sample():
        return ""
    if is_past and standing.run:
        return f"{run_sentence(standing.run, standing.remarks)} {_('The settings on the left do not change it.')}"
    if state.draft().is_trial and standing.revisions:
        stored = run_sentence(standing.revisions[-1], standing.remarks)
        return _("The stored review is untouched. {run}", run=stored)
    if standing.run:
        return str(run_sentence(standing.run, standing.remarks))
    if standing.revisions:
        return str(changed_sentence(standing))
    return _("Not stored yet.")


def show_way_on(standing: Standing) -> None:
    """For a day that changed after it was stored: what comes next, and a button to the stored run."""
    run = standing.revisions[-1]
    if state.may("analyst"):
        step = _("These figures can be signed off once you store them.")
    else:
        step = _("These figures can be signed off once an analyst stores them.")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(escape(f"{step} {run_sentence(run, standing.remarks)}"), width="content")
        label = _("Open revision {revision}", revision=run.revision)
        if results.market().dated:
            opening = callback(partial(state.change_settings, as_of=run.as_of))
            st.button(label, "open-stored", on_click=opening, type="tertiary", icon=":material/history:")
        elif st.button(label, "open-stored", type="tertiary", icon=":material/history:"):
            # Prices without dates have no valuation date to lead there.
            state.keep(f"history-name-{run.name}", run.name)
            state.keep("history-section", 1)
            state.keep("history-day", run.id)
            st.switch_page(navigation.page("history"))


def show_panel(review: Review, run: Run | None, is_past: bool) -> None:
    """Show the open panel, or close it if it no longer applies."""
    match state.kept(PANEL):
        case "prices" if not is_past:
            show_prices_panel(close_panel)
        case "limits" if not is_past:
            show_limits_editor(review)
        case "sign" if run and (is_past or not state.draft().is_trial):
            show_remarks(run, review, close_panel)
        case "name" if not state.is_saved():
            st.markdown(
                _("Name this portfolio. Its prices, positions, settings and limits become its record.")
            )
            record.name_form("review", _("Save and store"), lambda: store(current_review()))
        case "confirm" if not state.draft().is_trial and (doubts := storage_warnings(review)):
            st.warning(escape(" ".join(doubts)), icon=":material/warning:")
            st.button(_("Store anyway"), on_click=callback(partial(store, review)))
        case _:
            close_panel()
            st.rerun()


def storage_warnings(review: Review) -> list[str]:
    """Why storing may be a slip."""
    found = [str(review.new_terms)] if review.new_terms else []
    if review.has_later_runs:
        found.append(_("This would store today's positions and limits under a past date."))
    elif state.run_store().has_other_positions(review):
        found.append(
            _(
                "This would replace the positions stored for {date}. If you traded after that day, add today's "
                "prices first.",
                date=review.as_of,
            )
        )
    return found


def store(review: Review) -> None:
    """Add the review to the history."""
    state.run_store().add(review)
    close_panel()


shell.page(render)
