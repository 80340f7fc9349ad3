"""Widgets whose value lives in plain state, so that it survives changes of page and of language.

Each takes a `key`, unique in the dashboard, under which `state.kept` holds its value.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import Any, TypeAlias, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.common import state
from pages.common.text import escape, explaining_errors
from riskcore.errors import InputError
from riskcore.methods import METHODS
from riskcore.settings import parse_confidence, read_date
from riskcore.text import _, formats, speaking
from riskcore.text.sample_names import shown_name
from riskcore.typed_numbers import read_number, write_number

Option = TypeVar("Option")
Value = TypeVar("Value")
# Takes whatever its widget gives, which Streamlit's state does not type.
Store: TypeAlias = Callable[[Any], object]


def callback(change: Callable[[], object]) -> Callable[[], None]:
    """An `on_click` or `on_change` handler with the shell's language and error handling, which it runs before."""

    def run() -> None:
        with speaking(state.locale()):
            state.attempt(change)

    return run


def _send_value(key: str, value: object) -> str:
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
    widget: Callable[..., object],
    label: str,
    value: Any,
    store: Store,
    key: str,
    /,
    **options: Any,
) -> None:
    """A widget that shows `value` and calls `store` with a new one. If `store` refuses it, the old one returns."""
    if widget in (number_box, date_box):
        widget(label, value, store, key, **options)
        return
    name = _send_value(key, value)
    widget(label, key=name, on_change=callback(lambda: store(st.session_state[name])), **options)


def number_box(
    label: str,
    current: float | None,
    store: Store,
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


def confidence_box(confidence: float, store: Callable[[float], object], key: str, hint: str) -> None:
    """A box for a confidence level, which may be typed as 99, 99% or 0.99."""
    label, shown = _("Confidence"), formats.level(confidence)
    bound(st.text_input, label, shown, lambda text: store(parse_confidence(text)), key, help=hint)


def date_box(label: str, current: date | None, store: Store, key: str, /, **options: Any) -> None:
    """A date typed as 2024-12-31, or left blank. Streamlit's own box speaks English in any language."""

    def read(text: str) -> None:
        store(read_typed_date(text))

    options.setdefault("placeholder", _("yyyy-mm-dd"))
    bound(st.text_input, label, current.isoformat() if current else "", read, key, **options)


def read_typed_date(text: str) -> date | None:
    """The date in a box or a cell, or None for a blank."""
    if not (text := text.strip()):
        return None
    # In Spanish the day comes first. English has both orders, so only ISO is safe there.
    for pattern in ("%Y-%m-%d", "%Y/%m/%d", *(() if state.locale() == "en" else ("%d/%m/%Y", "%d-%m-%Y"))):
        with suppress(ValueError):
            return datetime.strptime(text, pattern).date()
    return read_date(text)


def bound_choice(
    label: str,
    choices: Mapping[Option, object] | Sequence[Option],
    value: object,
    store: Store,
    key: str,
    widget: Callable[..., object] = st.selectbox,
    **options: Any,
) -> None:
    """A `bound` widget that offers `choices`: a list of names, or labels by value."""
    # Drop-down lists show plain text, and the other widgets Markdown.
    write = str if widget in (st.selectbox, st.multiselect) else escape
    labels = choices if isinstance(choices, Mapping) else {one: one for one in choices}
    texts = {one: write(shown_name(str(text))) for one, text in labels.items()}
    options |= {"options": list(texts), "format_func": lambda one: texts.get(one, one)}
    bound(widget, label, value, store, key, **options)


def kept_input(widget: Callable[..., object], label: str, key: str, default: Value, **options: Any) -> Value:
    """A widget that remembers its value, and returns it: a slider, a number, a toggle or a text."""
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
    widget: Callable[..., object] = st.selectbox,
    **options: Any,
) -> Option:
    """The one of `choices` that the visitor picked. `widget` may be `st.radio` or `st.segmented_control`."""
    wanted = (state.kept(key, default), default, next(iter(choices)))
    value = next(one for one in wanted if one is not None and one in choices)
    if widget == st.segmented_control:
        options["required"] = True
    bound_choice(label, choices, value, lambda new: state.keep(key, new), key, widget, **options)
    return value


def choose_many(
    label: str,
    choices: Mapping[Option, object] | Sequence[Option],
    key: str,
    default: Sequence[Option],
    **options: Any,
) -> list[Option]:
    """Those of `choices` that the visitor picked; the default if one is no longer offered, as with new data."""
    wanted = state.kept(key, default)
    value = [one for one in (wanted if all(one in choices for one in wanted) else default) if one in choices]
    options.setdefault("placeholder", _("Choose…"))
    bound_choice(label, choices, value, lambda new: state.keep(key, new), key, st.multiselect, **options)
    return value


def choose_method(key: str, among: Sequence[str], **options: Any) -> str:
    """The name of the VaR method that the visitor picked from `among`."""
    return choose(_("Method"), {name: METHODS[name].label for name in among}, key, **options)


def choose_methods(key: str, default: Sequence[str]) -> list[str]:
    """The names of the VaR methods that the visitor picked."""
    return choose_many(_("Methods"), {name: method.label for name, method in METHODS.items()}, key, default)


def choose_in_sequence(label: str, titles: Mapping[Option, object], key: str, next_label: str) -> Option:
    """The one of `titles` that the visitor picked from a numbered list, or reached with its next button."""
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    numbered = {one: f"{number}. {title}" for number, (one, title) in enumerate(titles.items(), 1)}
    with left:
        chosen = choose(label, numbered, key)
    following = [*titles, None][list(titles).index(chosen) + 1]
    advance = callback(lambda: state.keep(key, following))
    right.button(next_label, icon=":material/arrow_forward:", disabled=following is None, on_click=advance)
    return chosen


def in_rows(items: Sequence[Value], per_row: int, **options: Any) -> Iterator[tuple[DeltaGenerator, Value]]:
    """Each item with the column to draw it in, filling rows of `per_row` columns."""
    for first in range(0, len(items), per_row):
        yield from zip(st.columns(per_row, **options), items[first:], strict=False)


def tabs(key: str, sections: Mapping[str, Callable[[], None]]) -> None:
    """Tabs by translated title, of which only the open one is computed."""
    titles = list(sections)
    chosen = min(state.kept(key, 0), len(titles) - 1)
    if state.kept(f"{key}-titles") != titles:
        # With other titles the browser draws the tabs afresh, and would open the first, which is empty.
        state.keep(f"{key}-titles", titles)
        st.session_state.pop(f"{key}:{state.locale()}", None)
    name = _send_value(key, titles[chosen])
    drawn = st.tabs(titles, key=name, on_change=lambda: state.keep(key, titles.index(st.session_state[name])))
    with drawn[chosen], explaining_errors():
        sections[titles[chosen]]()


def fold(label: str, key: str, content: Callable[[], object], icon: str | None = None) -> None:
    """A fold-out that is computed only while it is open."""
    is_open = state.kept(key, False)
    name = _send_value(key, is_open)
    with st.expander(label, key=name, icon=icon, on_change=lambda: state.keep(key, st.session_state[name])):
        if is_open:
            with explaining_errors():
                content()
