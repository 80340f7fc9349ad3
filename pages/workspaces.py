"""Save what has been entered under a name, open it again, or pass it to a colleague."""

import re
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import navigation, record, results, shell, state
from pages.common.figures import show_table
from pages.common.inputs import callback, choose, fold, kept_input
from pages.common.text import escape, explaining_errors, say, show_answer
from pages.common.uploads import file_input
from riskcore.present.review.changes import changes_table, trail_table, version_label
from riskcore.present.review.history import moment
from riskcore.readers import Upload
from riskcore.review.storage.drafts import DAYS_KEPT
from riskcore.review.storage.workspace_file import (
    SUFFIX,
    carries_history,
    export_workspace,
    import_workspace,
    save_workspace_file,
)
from riskcore.text import _, message


def render() -> None:
    """The Portfolios page: save, open, restore, delete, download and load them."""
    st.title(_("Portfolios"))
    show_answer(storage_status())
    st.caption(_("A portfolio holds your price files, positions, remedies, limits, scenarios and settings."))
    if state.has_store():
        left, right = st.columns([3, 2], gap="large")
        with left, explaining_errors():
            saving()
            versions()
        with right:
            exchange()
        with explaining_errors():
            trail()
            listing()
            left_drafts()
    else:
        exchange()


def storage_status() -> str:
    """The headline: what becomes of the visitor's work."""
    if not state.has_store():
        return say(
            "This is a shared server: **your work lasts until you close or reload this tab**. Download it to keep it."
        )
    if state.is_saved():
        return say(
            "You are working in **{name}**. What you change is a draft of this tab until you apply it.",
            name=state.workspace().name,
        )
    return say("What you see is **not saved**: it is a draft of this tab. Give it a name to keep it.")


def saving() -> None:
    """The form that saves what is shown as a portfolio of its own."""
    if not state.may("analyst"):
        return
    if state.is_saved():
        record.name_form("workspace", _("Save a copy"), label=_("Name of a copy"))
    elif state.workspace().uploads:
        record.name_form("workspace", _("Save"))


def versions() -> None:
    """The record's versions, what each changed, and a button that puts one in the draft."""
    store, base = state.workspace_store(), state.draft().base
    if not state.is_saved() or not (every := store.versions(base.name)):
        return
    st.subheader(_("Versions"))
    labels = {one: version_label(one) for one in every}
    labels[every[-1]] = _("{version} (official)", version=labels[every[-1]])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose(_("Version"), dict(reversed(labels.items())), f"version-{base.name}-{len(every)}")
        st.button(
            _("Restore as a draft"),
            on_click=callback(lambda: state.replace_workspace(store.restored(chosen, state.workspace()))),
            disabled=chosen == every[-1] or not chosen.digest,
            icon=":material/history:",
        )
    st.caption(
        _("A version has the positions, settings, limits and scenarios. The prices stay as they are now.")
    )
    if chosen.number > 1:
        before, after = (store.restored(one, base) for one in (every[chosen.number - 2], chosen))
        show_table(changes_table(before, after), "version")


def trail() -> None:
    """Every change to the record. Its six columns need the page's whole width."""
    store, base = state.workspace_store(), state.draft().base
    if state.is_saved() and store.versions(base.name):
        fold(_("The whole trail"), "trail", lambda: show_table(trail_table(store, base), "trail"))


def listing() -> None:
    """The saved workspaces, each with buttons to open and delete it."""
    store = state.workspace_store()
    if not (saved := store.listing()):
        return
    st.subheader(_("Saved portfolios"))
    for name, time in sorted(saved.items()):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(f"**{escape(name)}**  \n{say('Saved {time}', time=moment(time))}", width="stretch")
            is_open = state.is_saved() and state.workspace().name == name
            opening = callback(partial(state.open_workspace, name))
            st.button(
                _("In use") if is_open else _("Open"), f"open-{name}", on_click=opening, disabled=is_open
            )
            if not all(store.access.has(name, role) for role in ("analyst", "reviewer")):
                continue
            with st.popover(_("Delete"), key=f"confirm-{name}"):
                st.markdown(say("Delete {name} for good? Its stored reviews stay in the history.", name=name))
                st.button(
                    _("Yes, delete it"), f"delete-{name}", on_click=callback(partial(store.delete, name))
                )
    if store.access.is_owner:
        st.caption(say("Portfolios and their history are kept in {path}.", path=str(store.path)))


def left_drafts() -> None:
    """The drafts of other tabs, open or closed, each with a button to go on with it here."""
    store = state.draft_store()
    if not (left := [one for one in store.left() if one.token != state.draft().token]):
        return
    st.subheader(_("Drafts not applied"))
    for one in left:
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(f"**{escape(one.name)}**  \n{escape(moment(one.saved_at))}", width="stretch")
            resume = callback(partial(record.resume, one.token))
            st.button(_("Go on with it"), f"resume-{one.token}", on_click=resume)
            st.button(
                _("Forget it"), f"forget-{one.token}", on_click=callback(partial(store.close, one.token))
            )
    st.caption(_("A draft is kept for {days} days after its last change.", days=DAYS_KEPT))


def exchange() -> None:
    """Download the portfolio as a file, or open a colleague's."""
    workspace, history = state.workspace(), None
    st.subheader(_("As a file"))
    if state.is_saved() and kept_input(st.toggle, _("With its history"), "export-history", False):
        workspace, history = state.draft().base, state.run_store()
    st.download_button(
        _("Download this portfolio"),
        partial(export_workspace, workspace, history),
        (re.sub(r"[^\w-]+", "_", workspace.name).strip("_") or "workspace") + SUFFIX,
        "application/zip",
        on_click="ignore",
        icon=":material/download:",
        disabled=not workspace.uploads,
    )
    if history:
        st.caption(_("It has the official portfolio, with every stored review, sign-off and version."))
    else:
        st.caption(
            _(
                "It has the prices and positions that you see. Without the history, a colleague's VaR is the same, "
                "but its change, the P&L and the exceptions are reconstructed and can differ."
            )
        )
    file_input(_("Open a .riskcore file"), "workspace-file", lambda uploads: open_file(uploads[0]))
    if opened := state.kept("opened-file"):
        st.success(" ".join(map(say, opened)), icon=":material/check:")
        state.keep("opened-file", None)
    navigation.link("daily_review", _("Go to the daily review"))


def open_file(upload: Upload) -> None:
    """Open a file. The store's owner also saves it, with any history, under a name that is free."""
    workspace, said = (
        import_workspace(upload.name, upload.content),
        [message("{file} is now open.", file=upload.name)],
    )
    results.market(workspace)
    if state.has_store() and state.access().is_owner:
        with results.progress_bar(_("Checking the file…")) as progress:
            saved = save_workspace_file(upload.name, upload.content, state.workspace_store(), progress)
        state.open_workspace(saved.workspace.name)
    else:
        state.new_portfolio(replace(workspace, name="") if state.has_store() else workspace)
        if carries_history(upload.content):
            said.append(message("Its history was left out, since this server takes none from a file."))
    state.keep("opened-file", said)


shell.page(render, uses_settings=False)
