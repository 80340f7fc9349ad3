"""What one visitor has entered. It lives in plain state, since Streamlit forgets a widget's when the page changes."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from riskcore.errors import InputError
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import is_shared, store_path
from riskcore.review.storage.workspaces import ConflictError, Saved, WorkspaceStore
from riskcore.review.workspace import Workspace
from riskcore.samples import DEFAULT_SAMPLE
from riskcore.settings import SETTINGS, Settings, changed_settings, parse_confidence
from riskcore.text.language import closest_locale

_WORKSPACE, _LOCALE, _ERROR, _KEPT = "workspace", "locale", "pending-error", "kept"
# The open workspace as the store last had it, and as it was when it was opened.
_SAVED, _OPENED = "saved", "opened"


def start() -> None:
    """Begin a session in the browser's language, with the link's sample or the last workspace; or resume it."""
    if _WORKSPACE in st.session_state:
        attempt(_follow_store)
        return
    asked = st.query_params.to_dict()
    st.session_state[_KEPT] = {}
    browser = st.context.locale or "en"
    wanted = asked.get("lang") or browser
    # A link that says only `es` leaves a Colombian reader their decimal comma.
    set_locale(closest_locale(browser if browser.startswith(wanted) else wanted))
    replace_workspace(Workspace.from_sample(DEFAULT_SAMPLE))
    if "sample" in asked:
        attempt(lambda: replace_workspace(Workspace.from_sample(asked["sample"])))
    else:
        attempt(_reopen)
    # Following a link does not by itself rewrite a saved workspace.
    attempt(lambda: _show(replace(workspace(), settings=settings().change(**_linked_settings(asked)))))


def has_store() -> bool:
    """Whether workspaces and reviews can be saved: not on a shared server, however it was started."""
    return not is_shared(st.get_option("server.address"))


def workspace_store() -> WorkspaceStore:
    """The saved workspaces on this computer."""
    return WorkspaceStore(_store_path())


def run_store() -> RunStore:
    """The stored daily reviews on this computer."""
    return RunStore(_store_path())


def _store_path() -> Path:
    """The pages' only way to the store."""
    if not has_store():
        raise InputError("This is a shared server, so it keeps no workspaces and no history.")
    return store_path()


def _reopen() -> None:
    if has_store() and (names := list(workspace_store().listing())):
        _adopt(workspace_store().load(names[0]))


def _follow_store() -> None:
    """Take up what another window or a scheduled run has saved."""
    if (saved := st.session_state.get(_SAVED)) is None:
        return
    if (stamp := workspace_store().stamp(saved.workspace.name)) is None:
        update(name="")
    elif stamp != saved.stamp:
        _take(workspace_store().load(saved.workspace.name))


def _show(new: Workspace) -> None:
    st.session_state[_WORKSPACE] = new


def _take(saved: Saved) -> None:
    st.session_state[_SAVED] = saved
    _show(saved.workspace)


def _adopt(saved: Saved) -> None:
    _take(saved)
    st.session_state[_OPENED] = saved.workspace
    # A link's sample would otherwise come back on a reload.
    st.query_params.pop("sample", None)


def save_workspace(new: Workspace) -> None:
    """Save a workspace under a name that none has yet. From then on, every change is saved."""
    _adopt(workspace_store().create(new))


def open_workspace(name: str) -> None:
    """Open a saved workspace, which the next session will then start with."""
    _adopt(workspace_store().load(name))
    workspace_store().mark_opened(name)


def open_sample(name: str) -> None:
    """Replace the workspace by a sample at its latest date, keeping the other settings."""
    replace_workspace(replace(Workspace.from_sample(name), settings=settings().change(as_of=None)))


def is_saved() -> bool:
    """Whether the open workspace is a saved one, so that every change is saved too."""
    return _SAVED in st.session_state


def as_opened() -> Workspace | None:
    """The saved workspace before this session's changes."""
    return st.session_state[_OPENED] if is_saved() else None


def _linked_settings(asked: dict[str, str]) -> dict[str, object]:
    """A link is written by the program, so its numbers are in no locale."""
    texts = {name: asked[name] for name in SETTINGS if name in asked}
    chosen = dict[str, object](texts)
    for name, text in texts.items():
        if name == "confidence":
            chosen[name] = parse_confidence(text)
        elif SETTINGS[name].bounds and text.replace(".", "", 1).isdecimal():
            chosen[name] = float(text)
        elif isinstance(getattr(Settings, name), bool):
            chosen[name] = text.lower() == "true"
    return chosen


def link_parameters() -> dict[str, str]:
    """The query that reopens this sample with these settings."""
    changed = {name: str(value) for name, value in changed_settings(settings()).items()}
    return ({"sample": sample} if (sample := workspace().sample) else {}) | changed


def workspace() -> Workspace:
    """The open workspace: the visitor's files, positions, limits, scenarios and settings."""
    return st.session_state[_WORKSPACE]


def replace_workspace(new: Workspace) -> None:
    """Make `new` the open workspace. It is saved too if it keeps the name of the saved one."""
    _show(new)
    saved = st.session_state.get(_SAVED)
    if saved is None or saved.workspace.name != new.name:
        st.session_state.pop(_SAVED, None)
    else:
        attempt(lambda: _save_change(saved, new))


def _save_change(saved: Saved, new: Workspace) -> None:
    try:
        _take(workspace_store().update(saved, new))
    except ConflictError:
        raise
    except InputError as error:
        raise InputError(
            "Your change is in use, but was not saved. {reason}", reason=error.problems[0]
        ) from None


def update(**changes: Any) -> None:
    """Change fields of the open workspace."""
    replace_workspace(replace(workspace(), **changes))


def settings() -> Settings:
    """The VaR settings of the open workspace."""
    return workspace().settings


def change_settings(**changes: object) -> None:
    """Change some of the VaR settings. An invalid value raises `InputError`."""
    update(settings=settings().change(**changes))


def locale() -> str:
    """The visitor's language and number format, such as "es_CO"."""
    return st.session_state[_LOCALE]


def set_locale(new: str) -> None:
    """Switch the visitor's language and number format."""
    st.session_state[_LOCALE] = new


def enter(route: str) -> None:
    """Record which page is being drawn, counting a visit if it is another than before."""
    if kept("route") != route:
        keep("route", route)
        keep("visit", visit() + 1)


def visit() -> int:
    """A number that changes with every change of page."""
    return kept("visit", 0)


def kept(name: str, default: Any = None) -> Any:
    """A page's own choice, which outlives changes of page and of language."""
    return st.session_state[_KEPT].get(name, default)


def keep(name: str, value: object) -> None:
    """Remember a page's own choice for the rest of the session; `kept` reads it."""
    st.session_state[_KEPT][name] = value


def attempt(change: Callable[[], object]) -> bool:
    """Make a change, and say whether it was accepted. If not, the reason shows at the top of the page."""
    try:
        change()
    except InputError as error:
        st.session_state[_ERROR] = error
        return False
    return True


def take_error() -> InputError | None:
    """The error of the last refused change, if any, which is then forgotten."""
    return st.session_state.pop(_ERROR, None)
