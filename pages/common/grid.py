"""A table that people type into."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.elements.lib.column_types import ColumnConfig

from pages.common import state
from pages.common.inputs import read_typed_date
from pages.common.text import say
from riskcore.errors import InputError
from riskcore.text import Message
from riskcore.typed_numbers import looks_like_thousands, read_number, write_number


def edit_grid(
    frame: pd.DataFrame,
    key: str,
    columns: Mapping[str, ColumnConfig | str],
    numbers: Collection[str],
    on_edit: Callable[[], None] | None = None,
) -> pd.DataFrame:
    """An editor with rows to add and delete. Its dates and `numbers` are shown, and come back, as text.

    A grid's own cells follow the browser. They silently drop a number with thousands separators, and the first key
    of a date.
    """
    # The type is stated, since an empty column would otherwise be one of numbers.
    texts = {name: pd.Series(map(write_number, frame[name]), frame.index, "string") for name in numbers}
    dates = {
        name: frame[name].dt.strftime("%Y-%m-%d").astype("string")
        for name in frame.select_dtypes("datetime").columns
    }
    edited = st.data_editor(
        frame.assign(**texts, **dates),
        key=key,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config=columns,
        on_change=on_edit,
    )
    typed = {text for name, shown in texts.items() for text in set(edited[name].dropna()) - set(shown)}
    warn_below([_doubt(text) for text in sorted(typed) if looks_like_thousands(text)], "grid-doubts")
    return edited


def _doubt(text: str) -> str:
    """A cell keeps the text that was typed, so nothing else would show that it is a thousandth of what was meant."""
    return say(
        "“{text}” was read as **{number}**. If you meant {thousands}, type it without the mark.",
        text=text,
        number=write_number(number := read_number(text) or 0.0),
        thousands=write_number(round(1000 * number)),
    )


def warn_below(warnings: list[str], key: str) -> None:
    """Warnings under a grid. Since its foot may be out of view, a new one also shows for a while in a corner."""
    with st.container():
        for text in warnings:
            st.warning(text, icon=":material/warning:")
            if text not in state.kept(key, ()):
                st.toast(text, icon=":material/warning:", duration="long")
    state.keep(key, warnings)


def with_numbers_read(typed: pd.DataFrame, numbers: Collection[str]) -> pd.DataFrame:
    """An edited grid with its `numbers` parsed. Raises InputError for any that cannot be."""
    read, problems = with_cells_read(typed, pd.DataFrame(columns=list(numbers), dtype=float))
    if problems:
        raise InputError(problems)
    return read


def with_cells_read(
    typed: pd.DataFrame, last: pd.DataFrame, percent: Collection[str] = ()
) -> tuple[pd.DataFrame, list[Message]]:
    """An edited grid with the numbers and dates parsed, and why any cell could not be. Such a cell keeps its `last`.

    The types of `last` say which columns those are. Those in `percent` may carry the sign.
    """
    problems: list[Message] = []

    def parsed(name: str, read: Callable[[str], object]) -> pd.Series:
        cells = []
        for row, text in typed[name].astype("string").fillna("").items():
            try:
                cells.append(read(text))
            except InputError as error:
                problems.extend(error.problems)
                cells.append(last[name].get(row))
        return pd.Series(cells, typed.index, last[name].dtype)

    readers: dict[str, Callable[[str], object]] = dict.fromkeys(
        last.select_dtypes("datetime").columns, read_typed_date
    )
    readers |= {
        name: partial(read_number, is_percent=name in percent) for name in last.select_dtypes(float).columns
    }
    return typed.assign(**{name: parsed(name, read) for name, read in readers.items()}), problems
