"""A file input that hands its files over at once, since Streamlit forgets them when the page changes."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.common import state
from pages.common.inputs import callback
from riskcore.readers import Upload


def file_input(
    label: str, key: str, receive: Callable[[list[Upload]], object], *, several: bool = False, **options: Any
) -> None:
    """An upload box that calls `receive` with the files, and is then empty again."""
    revision = state.kept(f"{key}-turn", 0)
    name = f"{key}-{revision}"

    def hand_over() -> None:
        chosen = st.session_state[name]
        if files := chosen if several else [chosen] * (chosen is not None):
            state.keep(f"{key}-turn", revision + 1)
            receive([Upload(file.name, file.getvalue()) for file in files])

    st.file_uploader(label, key=name, accept_multiple_files=several, on_change=callback(hand_over), **options)
