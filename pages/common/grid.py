"""A table that people type into."""

from collections.abc import Collection, Mapping

import pandas as pd
import streamlit as st
from streamlit.elements.lib.column_types import ColumnConfig

from riskcore.typed_numbers import read_number, write_number


def edit_grid(
    frame: pd.DataFrame, key: str, columns: Mapping[str, ColumnConfig | str], numbers: Collection[str]
) -> pd.DataFrame:
    """An editor with rows to add and delete. The columns in `numbers` are shown, and come back, as text.

    A grid's own number cells follow the browser, and silently drop an entry with thousands separators.
    """
    # The type is stated, since an empty column would otherwise be one of numbers.
    texts = {name: pd.Series(map(write_number, frame[name]), frame.index, "string") for name in numbers}
    return st.data_editor(
        frame.assign(**texts),
        key=key,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config=columns,
    )


def with_numbers_read(
    typed: pd.DataFrame, numbers: Collection[str], percent: Collection[str] = ()
) -> pd.DataFrame:
    """An edited grid with its `numbers` parsed. Those in `percent` may carry the sign."""

    def parsed(name: str) -> pd.Series:
        cells = [
            read_number(text, is_percent=name in percent) for text in typed[name].astype("string").fillna("")
        ]
        return pd.Series(cells, typed.index, dtype=float)

    return typed.assign(**{name: parsed(name) for name in numbers})
