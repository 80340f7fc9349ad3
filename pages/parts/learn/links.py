"""Keep a page's own choices in the address, so that a link reopens the same view, and Back the one before.

One parameter, the `view`, names the lesson or the example. Only a change of it is a step in the browser's
history: `pages/common/history.js` sees to that.
"""

from collections.abc import Mapping

import streamlit as st

from pages.common import state


def followed_link(view: str, current: Mapping[str, str]) -> dict[str, str]:
    """The address's parameters, if they and not the page's `current` choices say what to show."""
    asked = st.query_params.to_dict()
    written, visit = state.kept(f"{view}-link", ({}, None))
    if visit != state.visit():
        return asked
    # Other values for the same view can only be an address that the browser sent just before it was rewritten.
    went_back = current == written and asked.get(view, written[view]) != written[view]
    return asked if went_back else {}


def write_link(view: str, choices: Mapping[str, str]) -> None:
    """Put a page's choices in the address, redrawing once if the sidebar has just shown the old link."""
    before, _visit = state.kept(f"{view}-link", ({}, None))
    state.keep(f"{view}-link", (dict(choices), state.visit()))
    stale = [name for name in before if name not in choices and name in st.query_params]
    changed = {name: value for name, value in choices.items() if st.query_params.get(name) != value}
    # The new view goes first, so that the step that is left behind keeps its own values.
    if changed:
        st.query_params.update(changed)
    for name in stale:
        del st.query_params[name]
    if (stale or changed) and state.kept("link"):
        st.rerun()
