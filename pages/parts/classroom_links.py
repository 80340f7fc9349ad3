"""Keep a page's own choices in the address, so that a link reopens the same view."""

from collections.abc import Mapping

import streamlit as st

from pages.common import state


def followed_link(page: str, *names: str) -> dict[str, str]:
    """What the address asks for, unless this page wrote it there itself."""
    asked = {name: st.query_params[name] for name in names if name in st.query_params}
    return {} if asked == state.kept(f"{page}-link") else asked


def write_link(page: str, choices: Mapping[str, str]) -> None:
    """Redraws once if the sidebar has just shown the link as it was before."""
    before = state.kept(f"{page}-link", {})
    state.keep(f"{page}-link", dict(choices))
    stale = [name for name in before if name not in choices and name in st.query_params]
    changed = {name: value for name, value in choices.items() if st.query_params.get(name) != value}
    for name in stale:
        del st.query_params[name]
    if changed:
        st.query_params.update(changed)
    if (stale or changed) and state.kept("link"):
        st.rerun()
