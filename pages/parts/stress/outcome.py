"""One stress scenario in detail."""

import streamlit as st

from pages.common.figures import show_chart, show_table
from pages.common.inputs import choose
from pages.common.text import escape, show_answer, show_notes
from riskcore.analytics.stress import StressOutcome
from riskcore.present import stress as present
from riskcore.risk.result import RiskResult
from riskcore.text import _


def show_outcome(outcome: StressOutcome, result: RiskResult, *, with_answer: bool = True) -> None:
    """A scenario's P&L by position or book, or the move of each factor in it."""
    if with_answer:
        show_answer(present.outcome_headline(outcome, result), "outcome")
    if outcome.scenario:
        st.caption(escape(present.describe(outcome.scenario)))
    show_notes(outcome.notes)
    views = {"position": _("By position"), "book": _("By book"), "moves": _("How each factor moves")}
    if not result.portfolio.books:
        del views["book"]
    view = choose(
        _("Detail"), views, "stress-view", widget=st.segmented_control, label_visibility="collapsed"
    )
    if view == "moves":
        show_table(present.moves_table(outcome, result), "stress_moves")
        return
    show_chart(present.breakdown_chart(outcome, result, view), "breakdown")
    show_table(present.breakdown_table(outcome, result, view), f"stress_by_{view}")
