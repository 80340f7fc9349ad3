"""Which portfolio is open, and how this tab's draft differs from its record."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import navigation, state
from pages.common.figures import show_table
from pages.common.inputs import bound_choice, callback
from pages.common.text import escape, say
from riskcore.errors import InputError
from riskcore.present.review.changes import changes_table, subjects
from riskcore.present.review.history import moment
from riskcore.review.draft import Draft
from riskcore.samples import SAMPLES
from riskcore.text import _

# Under this, the state keeps which panel is open on the Daily review.
REVIEW_PANEL = "review-panel"
MAX_DRAFTS_OFFERED = 5


def show_switcher() -> None:
    """The open portfolio among the others, and the button for a new one."""
    current = state.draft()
    offers = _offers(current)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        sample = SAMPLES.get(current.workspace.sample or "")
        bound_choice(
            _("Portfolio"),
            {key: label for key, (label, _open) in offers.items()},
            _key(current),
            lambda key: offers[key][1](),
            "portfolio",
            help=escape(sample.origin) if sample else None,
        )
        # Not in a callback, so that this page's address stays the old portfolio's, for Back.
        if st.button(_("New"), "new-portfolio"):
            state.attempt(state.open_empty)
            st.switch_page(navigation.page("data"))


def _key(draft: Draft) -> str:
    return f"saved/{draft.base.name}" if draft.stamp else f"open/{title(draft)}"


def title(draft: Draft) -> str:
    """What a portfolio is called: its name, its sample's, or else its first file's."""
    workspace = draft.workspace
    if workspace.name:
        return workspace.name
    if workspace.sample:
        return _("Sample: {name}", name=SAMPLES[workspace.sample].label)
    return _("Not saved: {file}", file=workspace.uploads[0].name) if workspace.uploads else _("New portfolio")


def _offers(current: Draft) -> dict[str, tuple[str, Callable[[], object]]]:
    """By key, each portfolio's label and how to open it: the saved ones, this tab's others, and the samples."""
    offers: dict[str, tuple[str, Callable[[], object]]] = {_key(current): (title(current), lambda: None)}
    try:
        names = sorted(state.workspace_store().listing()) if state.has_store() else []
    except InputError:
        # The Workspaces page explains a store that cannot be read.
        names = []
    offers |= {f"saved/{name}": (name, partial(state.open_workspace, name)) for name in names}
    for place, one in enumerate(state.set_aside()):
        if not one.stamp:
            offers[f"aside/{place}"] = _("{name} (draft)", name=title(one)), partial(state.open_draft, one)
    for left in state.left_before()[:MAX_DRAFTS_OFFERED]:
        label = _("{name} (draft of {time})", name=left.name, time=moment(left.saved_at))
        offers[f"left/{left.token}"] = label, partial(resume, left.token)
    for name, sample in SAMPLES.items():
        if current.stamp or name != current.workspace.sample:
            offers[f"sample/{name}"] = (
                _("Sample: {name}", name=sample.label),
                partial(state.open_sample, name),
            )
    return offers


def resume(token: str) -> None:
    """Go on with a draft that another tab left."""
    state.open_draft(state.left_draft(token))


def show_bar() -> None:
    """On every page, that what is shown is a draft, with the buttons that apply and discard it."""
    draft, before = state.draft(), state.previous()
    if draft.is_trial:
        content: Callable[[], None] = partial(_trial, draft)
    elif not state.has_store():
        if not (draft.work or state.before_last_edit()):
            return
        content = _unkept
    elif draft.work:
        content = partial(_unsaved, draft)
    elif draft.workspace.settings.as_of:
        content = partial(_dated, draft)
    # After a reload it is said on the first page.
    elif before and before.work and state.kept("discarded-on", 1) == state.visit():
        content = _discarded
    else:
        return
    with st.container(key="draft-bar", horizontal=True, vertical_alignment="center"):
        content()


def _trial(draft: Draft) -> None:
    changed = subjects(draft.base, draft.workspace, draft.changes)
    if draft.is_waiting:
        changed.append(_("today's files, not yet accepted"))
    text = say("**Draft**, not official: {changes}.", changes=changed)
    if draft.contested:
        text += " " + say(
            "**Also changed elsewhere since you began: {changes}.** Where the two clash, applying keeps yours.",
            changes=subjects(draft.base, draft.workspace, draft.contested),
        )
    allowed = state.permitted(draft.changes)
    if refused := [name for name in draft.changes if name not in allowed]:
        text += " " + say(
            "Your role cannot apply: {changes}.", changes=subjects(draft.base, draft.workspace, refused)
        )
    st.markdown(f"{text} {_date_in_view(draft)}")
    if draft.changes:
        with st.popover(_("Compare"), key="draft-compare", on_change="rerun") as comparison:
            if comparison.open:
                show_table(changes_table(draft.base, draft.workspace.undated), "draft")
                _undo_button()
    if not draft.is_waiting:
        st.button(
            _("Apply"), "apply-draft", on_click=callback(state.apply), type="primary", disabled=not allowed
        )
    # Applying positions ahead of their day's prices would date the trade a day early.
    elif st.button(_("Review today's files"), "review-waiting", type="primary"):
        state.keep(REVIEW_PANEL, "prices")
        st.switch_page(navigation.page(navigation.HOME))
    _discard_button()


def _unsaved(draft: Draft) -> None:
    st.markdown(f"{say('**Draft**: this portfolio is not saved.')} {_date_in_view(draft)}")
    # In this order, Apply never takes the place of Undo once the portfolio is saved.
    _undo_button()
    if draft.workspace.uploads and state.may("analyst"):
        with st.popover(_("Save…"), key="draft-save", type="primary"):
            name_form("draft", _("Save"))
    _discard_button()


def _unkept() -> None:
    st.markdown(_("This server keeps your work only until you reload."))
    _undo_button()


def _undo_button() -> None:
    # Always there, so that Discard never moves into its place.
    st.button(
        _("Undo"), "undo-draft", on_click=callback(state.undo_edit), disabled=not state.before_last_edit()
    )


def _date_in_view(draft: Draft) -> str:
    return say("You are looking at **{date}**.", date=day) if (day := draft.workspace.settings.as_of) else ""


def _dated(draft: Draft) -> None:
    st.markdown(_date_in_view(draft))
    st.button(_("Back to the latest date"), on_click=callback(partial(state.change_settings, as_of=None)))


def _discarded() -> None:
    st.markdown(_("The draft was discarded."))
    st.button(_("Bring it back"), on_click=callback(state.undo), icon=":material/undo:")


def _discard_button() -> None:
    def discard() -> None:
        state.discard()
        state.keep("discarded-on", state.visit())

    st.button(_("Discard"), "discard-draft", on_click=callback(discard))


def name_form(key: str, action: str, then: Callable[[], object] = lambda: None, label: str = "") -> None:
    """A form that saves what is shown as a new portfolio, under the name typed, and `then` goes on."""

    def save() -> None:
        state.save_workspace(replace(state.workspace(), name=st.session_state[f"{key}-name"]))
        then()

    with st.form(f"{key}-form", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(label or _("Name"), key=f"{key}-name")
        st.form_submit_button(action, on_click=callback(save), type="primary")
