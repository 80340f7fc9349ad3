"""One stress scenario in detail."""

import streamlit as st

from pages.common import results
from pages.common.figures import show_chart, show_table
from pages.common.inputs import choose
from pages.common.text import escape, show_answer, show_filled_share, show_notes
from riskcore.analytics.attribution.parts import groupings_of
from riskcore.analytics.stress import StressOutcome
from riskcore.present import stress as present
from riskcore.present.attribution import file_word, split_choices
from riskcore.risk.result import RiskResult
from riskcore.text import _


def show_outcome(outcome: StressOutcome, result: RiskResult, *, with_answer: bool = True) -> None:
    """A scenario's P&L by position, book or tag, or the move of each factor in it."""
    if with_answer:
        show_answer(present.outcome_headline(outcome, result), "outcome")
    show_filled_share(outcome.filled_share)
    if outcome.scenario:
        st.caption(escape(present.describe(outcome.scenario)))
    show_notes(outcome.notes)
    groupings = split_choices(results.cached("groupings", lambda: groupings_of(result)))
    views = {"position": _("By position"), "book": _("By book"), "group": _("By group")}
    views["moves"] = _("How each factor moves")
    if "book" not in groupings:
        del views["book"]
    if not (others := {key: label for key, label in groupings.items() if key != "book"}):
        del views["group"]
    view = choose(
        _("Detail"), views, "stress-view", widget=st.segmented_control, label_visibility="collapsed"
    )
    if view == "moves":
        show_table(present.moves_table(outcome, result), "stress_moves")
        return
    if view == "group":
        view = choose(_("Split by"), others, "stress-by", width=300)
    show_chart(present.breakdown_chart(outcome, result, view), "breakdown")
    show_table(present.breakdown_table(outcome, result, view), f"stress_by_{file_word(view)}")
