"""Keep a page's own choices in the address, so that a link reopens the same view."""

import math
import time
from collections.abc import Mapping

import streamlit as st

from pages.common import state

# For about this long after the address is rewritten, the browser may still send the old one.
SETTLING_SECONDS = 2


def followed_link(page: str, current: Mapping[str, str], *names: str) -> dict[str, str]:
    """What the address asks for, if it is newer than the page's `current` choices."""
    asked = {name: st.query_params[name] for name in names if name in st.query_params}
    written, when = state.kept(f"{page}-link", (current, -math.inf))
    is_stale = current != written or time.monotonic() < when + SETTLING_SECONDS
    return {} if asked == written or is_stale else asked


def write_link(page: str, choices: Mapping[str, str]) -> None:
    """Put a page's choices in the address, redrawing once if the sidebar has just shown the old link."""
    before, when = state.kept(f"{page}-link", ({}, -math.inf))
    state.keep(f"{page}-link", (dict(choices), when if choices == before else time.monotonic()))
    stale = [name for name in before if name not in choices and name in st.query_params]
    changed = {name: value for name, value in choices.items() if st.query_params.get(name) != value}
    for name in stale:
        del st.query_params[name]
    if changed:
        st.query_params.update(changed)
    if (stale or changed) and state.kept("link"):
        st.rerun()
