"""Save what has been entered under a name, open it again, or pass it to a colleague."""

import re
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import navigation, results, shell, state
from pages.common.inputs import callback
from pages.common.text import escape, explaining_errors, say, show_answer
from pages.common.uploads import file_input
from riskcore.present.review.history import moment
from riskcore.readers import Upload
from riskcore.review.storage.workspace_file import SUFFIX, export_workspace, import_workspace
from riskcore.text import _


def render() -> None:
    """The Workspaces page: save, open, delete, download and load workspaces."""
    st.title(_("Workspaces"))
    show_answer(storage_status())
    st.caption(_("A workspace holds your price files, positions, remedies, limits, scenarios and settings."))
    if state.has_store():
        left, right = st.columns([3, 2], gap="large")
        with left, explaining_errors():
            saving()
            listing()
        with right:
            exchange()
    else:
        exchange()


def storage_status() -> str:
    """The headline: whether the visitor's work is being saved."""
    if not state.has_store():
        return say(
            "This is a shared server: **your work lasts until you close or reload this tab**. Download it to keep it."
        )
    if state.is_saved():
        return say(
            "You are working in **{name}**. Every change is saved on this computer.",
            name=state.workspace().name,
        )
    return say(
        "What you see is **not saved**. Give it a name, and it will be here after a reload or a restart."
    )


def saving() -> None:
    """The form that saves the workspace or a copy, and a button to undo this session's changes."""

    def save() -> None:
        state.save_workspace(replace(state.workspace(), name=st.session_state["workspace-name"]))

    is_saved = state.is_saved()
    with st.form("save-workspace", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(_("Name of a copy") if is_saved else _("Name"), key="workspace-name")
        st.form_submit_button(
            _("Save a copy") if is_saved else _("Save"),
            on_click=callback(save),
            type="secondary" if is_saved else "primary",
        )
    if (opened := state.as_opened()) and opened != state.workspace():
        undo = callback(partial(state.replace_workspace, opened))
        st.button(_("Undo every change since it was opened"), on_click=undo, icon=":material/undo:")


def listing() -> None:
    """The saved workspaces, each with buttons to open and delete it."""
    store = state.workspace_store()
    if not (saved := store.listing()):
        return
    st.subheader(_("Saved on this computer"))
    for name, time in sorted(saved.items()):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(f"**{escape(name)}**  \n{say('Saved {time}', time=moment(time))}", width="stretch")
            is_open = state.is_saved() and state.workspace().name == name
            opening = callback(partial(state.open_workspace, name))
            st.button(
                _("In use") if is_open else _("Open"), f"open-{name}", on_click=opening, disabled=is_open
            )
            with st.popover(_("Delete"), key=f"confirm-{name}"):
                st.markdown(say("Delete {name} for good? Its stored reviews stay in the history.", name=name))
                st.button(
                    _("Yes, delete it"), f"delete-{name}", on_click=callback(partial(store.delete, name))
                )
    st.caption(
        say(
            "Workspaces and history are kept in {path}. Copy that file to back them up.", path=str(store.path)
        )
    )


def exchange() -> None:
    """Download the workspace as a file, or open a colleague's."""
    workspace = state.workspace()
    st.subheader(_("As a file"))
    st.download_button(
        _("Download this workspace"),
        partial(export_workspace, workspace),
        (re.sub(r"[^\w-]+", "_", workspace.name).strip("_") or "workspace") + SUFFIX,
        "application/zip",
        on_click="ignore",
        icon=":material/download:",
    )
    st.caption(
        _("One file that a colleague can open. It has your prices and positions, and not the history.")
    )
    file_input(_("Open a workspace file"), "workspace-file", open_file)
    if opened := state.kept("opened-file"):
        st.success(say("{file} is now open.", file=opened), icon=":material/check:")
        state.keep("opened-file", None)
    st.caption(
        _(
            "Without the sender's history, the review is reconstructed from today's positions. The VaR is the "
            "same, but its change, the P&L and the exceptions can differ from theirs."
        )
    )
    navigation.link("daily_review", _("Go to the daily review"))


def open_file(uploads: list[Upload]) -> None:
    """Open a workspace file and save it, numbering its name if a workspace or a history already has it."""
    workspace = import_workspace(uploads[0].name, uploads[0].content)
    results.market(workspace)
    if state.has_store():
        taken = {*state.workspace_store().listing(), *state.run_store().names()}
        stem = " ".join((workspace.name or uploads[0].name.removesuffix(SUFFIX)).split())[:90]
        names = (stem, *(f"{stem} ({number})" for number in range(2, len(taken) + 2)))
        state.save_workspace(replace(workspace, name=next(name for name in names if name not in taken)))
    else:
        state.replace_workspace(workspace)
    state.keep("opened-file", uploads[0].name)


shell.page(render, uses_settings=False)
