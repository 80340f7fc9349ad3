"""The Positions tab: what is held, what stands in the way of valuing it, and its editor."""

from collections import Counter

import streamlit as st

from pages.common import results, state
from pages.common.text import ALREADY_SAID, escape, say, show_error, show_notes
from pages.parts.data import currencies, editor, held, lines, statement
from pages.parts.data.reconciliation import show_reconciliation
from riskcore.errors import InputError
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.sanity_checks import implausible_terms
from riskcore.present.common.sentences import amount
from riskcore.present.positions.lines import open_lines
from riskcore.text import _, plural


def lines_waiting() -> int:
    """How many lines stand in the way of the figures."""
    try:
        return len(open_lines(results.resolution()))
    except InputError:
        return 0


def show_positions() -> None:
    """The editor, and how the positions are valued. That comes first if they are from a file, with its questions."""
    holdings, obstacle = None, None
    try:
        holdings = results.inputs().holdings
    except InputError as error:
        obstacle = error
    workspace = state.workspace()
    files_lead = bool(workspace.positions_file or state.unsettled(statement.WAITING))
    above, grid, below = st.container(key="above-grid"), st.container(), st.container()
    with grid:
        editor.show_editor(holdings)
    with above if files_lead else below:
        _show_standing(holdings, obstacle)
        if workspace.uploads and held.rows():
            currencies.show_suffix_question()
            lines.show_settled()
        statement.show_reading()
    with below:
        if workspace.uploads and held.rows():
            currencies.show_base_currency(holdings)
        editor.show_actions()


def _show_standing(holdings: Holdings | None, obstacle: InputError | None) -> None:
    workspace = state.workspace()
    if not workspace.uploads:
        st.markdown(_("The positions will be valued once their prices are loaded."))
    elif holdings and workspace.portfolio is None:
        st.markdown(
            say(
                "Until you type an amount, **{total}** is held in equal parts.",
                total=amount(float(holdings.values.sum()), results.currency()),
            )
        )
    elif holdings:
        _show_summary(holdings)
    elif lines_waiting():
        lines.show_unpriced()
    elif obstacle and workspace.portfolio is None:
        st.caption(escape(obstacle))
    elif obstacle:
        show_error(obstacle)
        st.markdown(_("What you have entered is kept."))


def _show_summary(holdings: Holdings) -> None:
    valuation, portfolio = holdings.valuation, holdings.valuation.portfolio
    counts = Counter(str(one.label) for one in valuation.instruments)
    sentence = plural(
        "**{count} position** worth {value} ({kinds}).",
        "**{count} positions** worth {value} ({kinds}).",
        len(portfolio.positions),
        value=amount(float(holdings.values.sum()), portfolio.currency),
        kinds=[f"{label}: {count}" for label, count in counts.items()],
    )
    st.markdown(say(sentence))
    if coverage := results.coverage().sentence:
        st.warning(escape(coverage), icon=":material/incomplete_circle:")
        state.keep(ALREADY_SAID, str(coverage))
    show_reconciliation(holdings)
    notes = (*implausible_terms(valuation, holdings.levels), *valuation.notes)
    show_notes(notes, results.portfolio().notes)
