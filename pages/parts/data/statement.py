"""Uploading a positions file, and seeing and changing how it was understood."""

from functools import partial

import streamlit as st

from pages.common import state
from pages.common.inputs import callback
from pages.common.text import escape
from pages.common.uploads import file_input
from riskcore.readers import AmbiguityError, Upload, read_positions
from riskcore.text import _

AMBIGUOUS = "ambiguous-positions"


def show_uploader() -> None:
    """The upload box for a positions file, with any question about how to read it."""
    file_input(
        _("Positions file (optional)"),
        "positions-file",
        lambda uploads: _load(uploads[0]),
        help=_("One row a position. The columns series and quantity are enough."),
    )
    if asking := state.kept(AMBIGUOUS):
        upload, ambiguity = asking
        st.info(escape(ambiguity.question), icon=":material/help:")
        for value, label in ambiguity.choices.items():
            answered = Upload.of(upload, **{ambiguity.option: value})
            st.button(escape(label), f"positions-answer-{value}", on_click=callback(partial(_load, answered)))


def show_reading() -> None:
    """How the positions file was understood."""


def _load(upload: Upload) -> None:
    state.keep(AMBIGUOUS, None)
    try:
        loaded = read_positions(upload)
    except AmbiguityError as ambiguity:
        state.keep(AMBIGUOUS, (upload, ambiguity))
        return
    state.update(portfolio=state.workspace().with_positions(loaded).portfolio)
    state.keep("data-section", 1)
