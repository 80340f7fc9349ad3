"""What one visitor has entered. It lives in plain state, since Streamlit forgets a widget's when the page changes."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from riskcore.errors import InputError
from riskcore.review.workspace import Workspace
from riskcore.samples import DEFAULT_SAMPLE
from riskcore.settings import RANGES, Settings, parse_confidence
from riskcore.text.language import closest_locale

_WORKSPACE, _LOCALE, _COMPLAINT, _KEPT = "workspace", "locale", "complaint", "kept"


def start() -> None:
    """On a visitor's first request: their browser's language, and whatever their link asks for."""
    if _WORKSPACE in st.session_state:
        return
    asked = st.query_params.to_dict()
    st.session_state[_KEPT] = {}
    set_locale(closest_locale(asked.get("lang") or st.context.locale))
    replace_workspace(Workspace.from_sample(DEFAULT_SAMPLE))
    if "sample" in asked:
        attempt(lambda: replace_workspace(Workspace.from_sample(asked["sample"])))
    attempt(lambda: change_settings(**_linked_settings(asked)))


def _linked_settings(asked: dict[str, str]) -> dict[str, Any]:
    chosen: dict[str, Any] = {one.name: asked[one.name] for one in fields(Settings) if one.name in asked}
    for name, text in chosen.items():
        if name == "confidence":
            chosen[name] = parse_confidence(text)
        elif name in RANGES and text.replace(".", "", 1).isdecimal():
            chosen[name] = float(text)
        elif isinstance(getattr(Settings, name), bool):
            chosen[name] = text.lower() == "true"
    return chosen


def link_parameters() -> dict[str, str]:
    """The query that reopens this sample with these settings."""
    changed = {
        one.name: str(value)
        for one in fields(Settings)
        if (value := getattr(settings(), one.name)) != one.default
    }
    return ({"sample": sample} if (sample := workspace().sample) else {}) | changed


def workspace() -> Workspace:
    return st.session_state[_WORKSPACE]


def replace_workspace(new: Workspace) -> None:
    st.session_state[_WORKSPACE] = new


def update(**changes: Any) -> None:
    replace_workspace(replace(workspace(), **changes))


def settings() -> Settings:
    return workspace().settings


def change_settings(**changes: Any) -> None:
    update(settings=settings().change(**changes))


def locale() -> str:
    return st.session_state[_LOCALE]


def set_locale(new: str) -> None:
    st.session_state[_LOCALE] = new


def kept(name: str, default: Any = None) -> Any:
    """A page's own choice, which outlives changes of page and of language."""
    return st.session_state[_KEPT].get(name, default)


def keep(name: str, value: Any) -> None:
    st.session_state[_KEPT][name] = value


def attempt(change: Callable[[], object]) -> bool:
    """Run a change, as from a callback. If it is refused, the reason shows at the top of the page."""
    try:
        change()
    except InputError as error:
        st.session_state[_COMPLAINT] = error
        return False
    return True


def take_complaint() -> InputError | None:
    return st.session_state.pop(_COMPLAINT, None)
