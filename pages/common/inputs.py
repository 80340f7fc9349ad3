"""Widgets whose value lives in plain state, so that it survives changes of page and of language.

Each takes a `key`, unique in the dashboard, under which `state.kept` holds its value.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

from pages.common import state
from pages.common.text import escape, explaining_errors
from riskcore.errors import InputError
from riskcore.methods import METHODS
from riskcore.text import _, speaking
from riskcore.typed_numbers import read_number, write_number

Option = TypeVar("Option")


def callback(change: Callable[[], object]) -> Callable[[], None]:
    """For `on_click` and `on_change`, which run before the shell: gives them its language and error handling."""

    def run() -> None:
        with speaking(state.locale()):
            state.attempt(change)

    return run


def _mirror(key: str, value: Any) -> str:
    """Give a widget its value, and return its Streamlit key.

    The value is sent only when needed, since sending it wipes what the user is typing. A new page needs it:
    the browser draws its widgets afresh, with their defaults, though the server remembers their values.
    """
    name, page = f"{key}:{state.locale()}", state.visit()
    if name not in st.session_state or st.session_state[name] != value or state.kept(f"{name}:sent") != page:
        st.session_state[name] = value
        state.keep(f"{name}:sent", page)
    return name


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    store: Callable[[Any], object],
    key: str,
    /,
    **options: Any,
) -> None:
    """A widget that shows `value` and calls `store` with a new one. If `store` refuses it, the old one returns."""
    if widget is number_box:
        number_box(label, value, store, key, **options)
        return
    name = _mirror(key, value)
    widget(label, key=name, on_change=callback(lambda: store(st.session_state[name])), **options)


def number_box(
    label: str,
    current: float | None,
    store: Callable[[Any], object],
    key: str,
    /,
    min_value: float | None = None,
    max_value: float | None = None,
    optional: bool = False,
    **options: Any,
) -> None:
    """A number typed in the page's locale; whole if `current` or `min_value` is an int. Also a `widget` for `bound`.

    Streamlit's own box follows the browser, and can take 4,5 for 45 and 5.000.000 for 5 without a word.
    """
    known = [one for one in (min_value, current) if one is not None]
    is_whole = bool(known) and all(isinstance(one, int) for one in known)

    def read(text: str) -> None:
        number = read_number(text, is_percent="%" in label)
        if number is None:
            if optional:
                store(None)
        elif is_whole and not number.is_integer():
            raise InputError("{setting} must be a whole number, not {value}.", setting=label, value=number)
        elif min_value is not None and number < min_value:
            raise InputError(
                "{setting} must be {limit} or more, not {value}.",
                setting=label,
                limit=min_value,
                value=number,
            )
        elif max_value is not None and number > max_value:
            raise InputError(
                "{setting} must be {limit} or less, not {value}.",
                setting=label,
                limit=max_value,
                value=number,
            )
        else:
            store(int(number) if is_whole else number)

    shown = write_number(None if current is None else float(f"{current:.13g}"))
    bound(st.text_input, label, shown, read, key, **options)


def kept_input(widget: Callable[..., Any], label: str, key: str, default: Any, **options: Any) -> Any:
    """Any widget without translated options: a slider, a number, a toggle, a text."""
    value = state.kept(key, default)
    if default is None and widget is number_box:
        options["optional"] = True
    bound(widget, label, value, lambda new: state.keep(key, new), key, **options)
    return value


def choose(
    label: str,
    choices: Mapping[Option, object] | Sequence[Option],
    key: str,
    default: Option | None = None,
    widget: Callable[..., Any] = st.selectbox,
    **options: Any,
) -> Option:
    """One of `choices`: a list of names, or labels by value. Also for `st.radio` and `st.segmented_control`."""
    labels = _labels(choices, as_markdown=widget != st.selectbox)
    value = next(one for one in (state.kept(key, default), default, next(iter(labels))) if one in labels)
    if widget == st.segmented_control:
        options["required"] = True
    options |= {"options": list(labels), "format_func": labels.__getitem__}
    bound(widget, label, value, lambda new: state.keep(key, new), key, **options)
    return value


def choose_many(
    label: str,
    choices: Mapping[Option, object] | Sequence[Option],
    key: str,
    default: Sequence[Option],
    **options: Any,
) -> list[Option]:
    """If what was chosen is no longer offered, as after loading other data, the default returns."""
    labels = _labels(choices, as_markdown=False)
    wanted = state.kept(key, default)
    value = [one for one in (wanted if all(one in labels for one in wanted) else default) if one in labels]
    options = {
        "options": list(labels),
        "format_func": labels.__getitem__,
        "placeholder": _("Choose…"),
    } | options
    bound(st.multiselect, label, value, lambda new: state.keep(key, new), key, **options)
    return value


def choose_method(key: str, among: Sequence[str], **options: Any) -> str:
    return choose(_("Method"), {name: METHODS[name].label for name in among}, key, **options)


def _labels(choices: Mapping[Option, object] | Sequence[Option], as_markdown: bool) -> dict[Option, str]:
    labels = choices if isinstance(choices, Mapping) else {one: one for one in choices}
    return {value: escape(label) if as_markdown else str(label) for value, label in labels.items()}


def tabs(key: str, sections: Mapping[str, Callable[[], None]]) -> None:
    """Tabs by translated title, of which only the open one is computed."""
    titles = list(sections)
    chosen = min(state.kept(key, 0), len(titles) - 1)
    name = _mirror(key, titles[chosen])
    drawn = st.tabs(titles, key=name, on_change=lambda: state.keep(key, titles.index(st.session_state[name])))
    with drawn[chosen], explaining_errors():
        sections[titles[chosen]]()


def fold(label: str, key: str, content: Callable[[], None], icon: str | None = None) -> None:
    """A fold-out that is computed only while it is open."""
    is_open = state.kept(key, False)
    name = _mirror(key, is_open)
    with st.expander(label, key=name, icon=icon, on_change=lambda: state.keep(key, st.session_state[name])):
        if is_open:
            with explaining_errors():
                content()
