"""What one visitor has entered. It lives in plain state, since Streamlit forgets a widget's when the page changes.

Pages show and change this tab's draft. Only `apply`, `accept` and `save_workspace` write to a portfolio's record.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import streamlit as st

from pages.common import address
from pages.common.sign_in import access
from riskcore.errors import InputError
from riskcore.readers import Upload
from riskcore.review.access import LIMIT_PARTS, roles_for
from riskcore.review.draft import Draft, differences, parts, with_parts
from riskcore.review.storage.codec import digest_of
from riskcore.review.storage.drafts import DraftStore, LeftDraft, new_token
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import is_shared, store_path
from riskcore.review.storage.workspaces import Saved, WorkspaceStore
from riskcore.review.team import is_team_server
from riskcore.review.workspace import Workspace, clean_name
from riskcore.samples import DEFAULT_SAMPLE
from riskcore.settings import Settings
from riskcore.text.language import closest_locale

_WORKSPACE, _LOCALE, _ERROR, _KEPT = "workspace", "locale", "pending-error", "kept"
# The drafts of the portfolios that the tab has left, the draft before each change, and the tokens made here.
_ASIDE, _EARLIER, _OWN_TOKENS = "set-aside", "earlier-drafts", "own-tokens"
# The token of the copy that lets Undo outlast a reload.
_UNDO_TOKEN = "undo-token"
MAX_UNDO = 20
# Set while a grid's edit is drawn. A colleague's change then waits, since it would replace the grid and the edit.
IS_TYPING = "is-typing"
_ADMITTED, _LANDING = "admitted-as", "lands-on-overview"
_LEFT = "left-before"
# The beginnings of the pages' choices that would mislead in another portfolio.
_OF_ONE_PORTFOLIO = ("position-type", "trade-", "review-panel", "gap-source", "saved-scenario")


def choose_language() -> None:
    """Begin a session in the language of its address, or else of its browser."""
    if _LOCALE not in st.session_state:
        browser = st.context.locale or "en"
        wanted = st.query_params.get("lang") or browser
        # A link that says only `es` leaves a Colombian reader their decimal comma.
        set_locale(closest_locale(browser if browser.startswith(wanted) else wanted))


def start() -> None:
    """Begin a session with what the address names, or the last portfolio; or resume it.

    On a team server it raises InputError for a visitor who is not admitted.
    """
    if st.session_state.setdefault(_ADMITTED, now := access()) != now:
        # Another person, or other roles: nothing that was read under the old ones stays.
        language = locale()
        st.session_state.clear()
        st.session_state.update({_ADMITTED: now, _LOCALE: language})
    if _WORKSPACE in st.session_state:
        if not kept(IS_TYPING):
            attempt(_follow_store)
        return
    asked = st.query_params.to_dict()
    st.session_state[_KEPT] = {}
    _show(_fresh(Workspace.from_sample(DEFAULT_SAMPLE)))
    attempt(lambda: _open_named(asked))
    if "draft" in asked and has_store():
        attempt(lambda: _resume(asked["draft"]))
    attempt(lambda: change_settings(**address.linked_settings(asked)))
    if "undo" in asked and has_store():
        with suppress(InputError):
            _resume_undo(asked["undo"])
    if has_store():
        keep(_LEFT, [one for one in draft_store().left() if one.token != draft().token])
    if has_store() and asked.keys() <= {"lang"}:
        attempt(lambda: keep(_LANDING, len(run_store().names()) > 1))


def take_landing() -> bool:
    """Whether the visitor has just come, naming none of several reviewed portfolios. It is true only once."""
    return st.session_state[_KEPT].pop(_LANDING, False)


def _open_named(asked: Mapping[str, str]) -> None:
    if "sample" in asked:
        _show(_fresh(Workspace.from_sample(asked["sample"])))
    elif "portfolio" in asked:
        # If there is no such portfolio, no other's figures may stand in for it.
        _show(_fresh(Workspace()))
        if not has_store():
            raise InputError("This server keeps nothing over a reload. Load your files again.")
        if asked["portfolio"]:
            _show(_of_record(workspace_store().load(asked["portfolio"])))
    elif has_store() and (names := list(workspace_store().listing())):
        _show(_of_record(workspace_store().load(names[0])))


def _resume(token: str) -> None:
    found = left_draft(token)
    # The address has the settings, which change too often to be written down.
    _show(replace(found, workspace=replace(found.workspace, settings=found.base.settings)))
    _follow_store()


def _resume_undo(token: str) -> None:
    if (found := left_draft(token)).base.name == draft().base.name:
        keep(_EARLIER, (found,))
        keep(_UNDO_TOKEN, token)


def left_draft(token: str) -> Draft:
    """One of the visitor's own drafts, provided that they may still read its portfolio."""
    found = draft_store().load(token)
    if found.stamp:
        access().require(found.base.name)
    return found


def may(*roles: str) -> bool:
    """Whether the visitor has one of these roles in the open portfolio. The store checks again."""
    if is_saved():
        return access().has(draft().base.name, *roles)
    return (grants := access().grants) is None or any(role in roles for role, _portfolio in grants)


def has_store() -> bool:
    """Whether workspaces and reviews can be saved: not on a shared server, however it was started."""
    return is_team_server() or not is_shared(st.get_option("server.address"))


def workspace_store() -> WorkspaceStore:
    """The saved workspaces on this computer."""
    return WorkspaceStore(_store_path(), access())


def run_store() -> RunStore:
    """The stored daily reviews on this computer."""
    return RunStore(_store_path(), access())


def draft_store() -> DraftStore:
    """The visitor's own drafts."""
    person = access().person
    return DraftStore(
        _store_path().with_name(f"drafts-{digest_of(person.encode())[:32]}" if person else "drafts")
    )


def _store_path() -> Path:
    """The pages' only way to the store."""
    if not has_store():
        raise InputError("This is a shared server, so it keeps no workspaces and no history.")
    return store_path()


def draft() -> Draft:
    """What this tab shows, and what it started from."""
    own = {one.name: st.session_state[one.name] for one in fields(Draft) if one.name in st.session_state}
    own.setdefault("base", workspace())
    return Draft(**own)


def _show(new: Draft) -> None:
    st.session_state.update({one.name: getattr(new, one.name) for one in fields(Draft)})


def _fresh(base: Workspace) -> Draft:
    return Draft(base=base, workspace=base)


def _of_record(saved: Saved) -> Draft:
    return replace(_fresh(saved.workspace.undated), stamp=saved.stamp)


def change_draft(new: Draft, earlier: tuple[Draft, ...] | None = None) -> None:
    """Show a changed draft, and keep its work for a reload.

    `earlier` are the drafts that `undo` can return to, the latest first. By default the one on show joins them.
    """
    before, undone = draft(), before_last_edit()
    if earlier is None:
        # Of a run of changed settings, only the last can be undone.
        earlier = (before, *(one for one in _earlier() if one.work != before.work))[:MAX_UNDO]
    _show(new := replace(new, token=before.token))
    keep(_EARLIER, earlier)
    if not has_store():
        return
    if (new.at_stake, new.stamp) != (before.at_stake, before.stamp):
        _show(replace(new, token=_write(new, before.token) if new.at_stake else ""))
        if before.token not in ("", draft().token):
            draft_store().close(before.token)
    if (last := before_last_edit()) and last.work and last is not undone:
        keep(_UNDO_TOKEN, _write(last, kept(_UNDO_TOKEN, "")))
        draft_store().close(kept(_UNDO_TOKEN))


def _write(one: Draft, token: str) -> str:
    """Another tab may have the same address, so a token that was only read is replaced and not written over."""
    own = kept(_OWN_TOKENS, frozenset())
    draft_store().save(replace(one, token=(token := token if token in own else new_token())))
    keep(_OWN_TOKENS, own | {token})
    return token


def _follow_store() -> None:
    """Take up what another window or a scheduled run has saved, under this tab's own changes."""
    if not (current := draft()).stamp:
        return
    if (stamp := workspace_store().stamp(current.base.name)) is None:
        orphan = replace(current.workspace, name="")
        change_draft(replace(current, base=Workspace(), workspace=orphan, stamp="", contested=()), ())
    elif stamp != current.stamp:
        saved = workspace_store().load(current.base.name)
        earlier = tuple(one.on(saved.workspace, saved.stamp) for one in _earlier())
        change_draft(current.on(saved.workspace, saved.stamp), earlier)


def _switch(new: Draft) -> None:
    """Open another portfolio, setting this one's draft aside."""
    current = draft()
    others = [one for one in set_aside() if one is not new]
    keep(_ASIDE, [*others, current] if current.is_trial or current.at_stake else others)
    keep(_EARLIER, ())
    keep(_UNDO_TOKEN, "")
    st.session_state[_KEPT] = {
        name: value
        for name, value in st.session_state[_KEPT].items()
        if not name.startswith(_OF_ONE_PORTFOLIO)
    }
    _show(new)
    _follow_store()


def set_aside() -> list[Draft]:
    """The drafts of the portfolios that this tab has left. `open_draft` returns to one."""
    return kept(_ASIDE, [])


def left_before() -> list[LeftDraft]:
    """The drafts that other tabs, or this one before a reload, had left when this session began."""
    return kept(_LEFT, [])


def follow_address() -> bool:
    """Open the portfolio that the address names, as after Back, and say whether it was another."""
    asked, shown = st.query_params.to_dict(), address_parameters()
    if not (wanted := {name: asked[name] for name in ("portfolio", "sample") if name in asked}):
        return False
    if left := [one for one in set_aside() if one.token and one.token == asked.get("draft")]:
        open_draft(left[0])
    elif wanted.items() <= shown.items():
        return False
    elif "sample" in wanted:
        attempt(lambda: open_sample(wanted["sample"]))
    elif wanted["portfolio"] and has_store():
        attempt(lambda: open_workspace(wanted["portfolio"]))
    return address_parameters() != shown


def open_draft(chosen: Draft) -> None:
    """Return to a draft that this tab set aside, or that another left."""
    keep(_LEFT, [one for one in left_before() if one.token != chosen.token])
    _switch(chosen)


def open_workspace(name: str) -> None:
    """Open a saved portfolio, with this tab's draft of it if there is one. A bare address will then open it."""
    if not (is_saved() and draft().base.name == name):
        left = [one for one in set_aside() if one.stamp and one.base.name == name]
        _switch(left[-1] if left else _of_record(workspace_store().load(name)))
    workspace_store().mark_opened(name)


def open_sample(name: str) -> None:
    """Open a sample at its latest date, keeping the other settings."""
    sample = Workspace.from_sample(name)
    _switch(Draft(base=sample, workspace=replace(sample, settings=workspace().undated.settings)))


def open_empty() -> None:
    """Start a portfolio with nothing in it."""
    _switch(_fresh(Workspace()))


def new_portfolio(start_from: Workspace | None = None) -> None:
    """Start a portfolio that is not saved, with the files that wait to be placed and what `start_from` has."""
    if unsettled := draft().unsettled:
        change_draft(replace(draft(), unsettled={}))
    open_empty()
    if start_from or unsettled:
        change_draft(replace(draft(), workspace=start_from or Workspace(), unsettled=unsettled))


def unsettled(question: str) -> tuple[Upload, ...]:
    """The uploads that wait on a question."""
    return draft().unsettled.get(question, ())


def hold(question: str, uploads: tuple[Upload, ...] = ()) -> None:
    """Make these the uploads that wait on a question. It is no change for `undo`."""
    waiting = {name: files for name, files in {**draft().unsettled, question: uploads}.items() if files}
    change_draft(replace(draft(), unsettled=waiting), _earlier())


def save_workspace(new: Workspace) -> None:
    """Save a workspace under a name that none has yet, as that portfolio's record, and go on in it."""
    official = new.undated
    if not access().has(clean_name(new.name), "reviewer"):
        # They stay in the draft, since only a reviewer can make them official.
        official = with_parts(official, {name: parts(Workspace())[name] for name in LIMIT_PARTS})
    record = _of_record(workspace_store().create(official))
    shown = replace(new, name=record.base.name)
    change_draft(replace(draft(), base=record.base, workspace=shown, stamp=record.stamp, contested=()), ())


def is_saved() -> bool:
    """Whether the open portfolio has a record."""
    return bool(draft().stamp)


def permitted(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Those of some changes to the record that the visitor's roles allow."""
    allowed = {name: new for name, new in changes.items() if may(*roles_for(name))}
    # Positions and limits that were converted to another currency hold only together.
    return {} if "currency" in changes and len(allowed) < len(changes) else allowed


def apply() -> None:
    """Make the draft's changes official, as far as they are `permitted`. The rest stay a draft."""
    _make_official(draft(), permitted(draft().changes))


def accept(new: Workspace) -> None:
    """Take in today's files, which `new` has. All of the draft but its settings becomes official with them."""
    accepted = replace(draft(), workspace=new, waiting_prices=(), waiting_positions=None)
    if accepted.stamp:
        _make_official(accepted, permitted(accepted.work) or accepted.work)
    else:
        change_draft(accepted)


def _make_official(current: Draft, changes: Mapping[str, Any]) -> None:
    official = with_parts(current.base, changes)
    saved = workspace_store().update(Saved(current.base, current.stamp), official)
    change_draft(replace(current, base=official).on(saved.workspace, saved.stamp), ())


def discard() -> None:
    """Return to the record, or to the sample or the empty portfolio that the draft started from."""
    change_draft(replace(_fresh(draft().base), stamp=draft().stamp))


def previous() -> Draft | None:
    """The draft before the last change, if `undo` can return to it."""
    return next(iter(_earlier()), None)


def before_last_edit() -> Draft | None:
    """The same for the last change to anything but a setting."""
    work = draft().work
    return next((one for one in _earlier() if one.work != work), None)


def _earlier() -> tuple[Draft, ...]:
    return kept(_EARLIER, ())


def undo() -> None:
    """Take back the last change to the draft."""
    if before := previous():
        _return_to(before, before.workspace.settings)


def undo_edit() -> None:
    """Take back the last change to anything but a setting, and leave the settings as they are."""
    if before := before_last_edit():
        _return_to(before, settings())


def _return_to(before: Draft, chosen: Settings) -> None:
    rest = _earlier()[[one is before for one in _earlier()].index(True) + 1 :]
    shown = replace(before.workspace, settings=chosen)
    change_draft(replace(before, workspace=shown, unsettled=draft().unsettled), rest)
    if has_store():
        _follow_store()


def link_parameters() -> dict[str, str]:
    """The query of a link to this view. It has the settings, and not the rest of the draft."""
    own = {name: value for name, value in st.query_params.to_dict().items() if name not in address.NAMES}
    return own | address.parameters(draft()) | {"lang": locale()}


def address_parameters() -> dict[str, str]:
    """The query with which a reload finds this tab as it is, but for the valuation date."""
    current = draft()
    query = address.parameters(replace(current, workspace=current.workspace.undated))
    if "sample" not in query:
        query.setdefault("portfolio", "")
    if current.token:
        query["draft"] = current.token
    if kept(_UNDO_TOKEN) and (last := before_last_edit()) and last.work:
        query["undo"] = kept(_UNDO_TOKEN)
    return query if locale() == closest_locale(st.context.locale or "en") else query | {"lang": locale()}


def workspace() -> Workspace:
    """The open workspace: the visitor's files, positions, limits, scenarios and settings."""
    return st.session_state[_WORKSPACE]


def replace_workspace(new: Workspace) -> None:
    """Make `new` the draft. Under another name it is another portfolio, which is not saved."""
    # An edited sample is set aside, like any other draft that is left.
    if new.name != workspace().name or (not is_saved() and new.sample != workspace().sample):
        new_portfolio(new)
    elif differences(workspace(), new) or new.portfolio is not workspace().portfolio:
        change_draft(replace(draft(), workspace=new))


def update(**changes: Any) -> None:
    """Change fields of the draft."""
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
    except Exception as error:
        st.session_state[_ERROR] = error
        return False
    return True


def take_error() -> Exception | None:
    """The error of the last change that was refused or that failed, if any, which is then forgotten."""
    return st.session_state.pop(_ERROR, None)
