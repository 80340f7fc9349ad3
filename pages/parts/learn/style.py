"""The style sheet of the formulas and of the answers that stand above inputs."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

_STYLE = f"<style>{(Path(__file__).parent / 'classroom.css').read_text(encoding='utf-8')}</style>"


def use_style() -> None:
    """Add the classroom style sheet to the page."""
    st.html(_STYLE)


def answer_slot(page: str) -> DeltaGenerator:
    """The place for an answer that is known only once the inputs under it are drawn."""
    use_style()
    return st.container(key=f"lead-{page}")
