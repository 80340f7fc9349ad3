"""Every portfolio at a glance, those that need attention first, each a click from its review."""

from datetime import date
from functools import partial
from html import escape
from pathlib import Path

import streamlit as st

from pages.common import navigation, results, shell, state
from pages.common.inputs import callback
from pages.common.text import say, show_answer
from pages.parts.review.cards import sparkline
from riskcore.present.review import overview as words
from riskcore.present.review.answers import SIGNS
from riskcore.present.review.sentences import trend_sentence
from riskcore.review.overview import PortfolioStatus, overview
from riskcore.text import _

_STYLE = (Path(__file__).parent / "parts" / "review" / "overview.css").read_text(encoding="utf-8")


def render() -> None:
    """The Overview page."""
    st.title(_("Overview"))
    if not state.has_store():
        show_answer(say("This is a shared server, so it keeps no workspaces and no history."))
        return
    portfolios = overview(state.run_store(), date.today())
    show_answer(words.headline(portfolios))
    st.html(f"<style>{_STYLE}</style>")
    for place, one in enumerate(portfolios):
        key = f"standing-{words.tone(one)}-{place}"
        with st.container(key=key, border=True):
            st.html(_row(one), width="stretch")
            if st.button(_("Open"), f"review-{one.name}", on_click=callback(partial(_open, one))):
                st.switch_page(navigation.page(navigation.HOME if one.is_saved else "history"))
    if portfolios:
        st.caption(_("Each line is the last review that was stored, whatever has changed since."))
    else:
        navigation.link(navigation.HOME, _("Go to the daily review"))


def _row(portfolio: PortfolioStatus) -> str:
    tone, facts, review = words.tone(portfolio), words.facts(portfolio), portfolio.figures
    cells = {heading: escape(text) for heading, text in facts.items()}
    if review and (trend := trend_sentence(review)):
        cells[_("Trend")] += sparkline(review, str(trend))
    listed = "".join(f"<div><dt>{heading}</dt><dd>{cell}</dd></div>" for heading, cell in cells.items())
    return (
        f'<div class="portfolio"><header><h2>{escape(portfolio.name)}</h2><span class="attention">'
        f"<b>{SIGNS[tone]}</b> {escape(words.attention(portfolio))}</span></header>"
        f"{listed and f'<dl>{listed}</dl>'}</div>"
    )


def _open(portfolio: PortfolioStatus) -> None:
    if portfolio.is_saved:
        state.open_workspace(portfolio.name)
        state.change_settings(as_of=None)
        # The row is of the last stored day, which prices may since have passed.
        market = results.market()
        if (run := portfolio.run) and market.dated and run.as_of != market.frame.index[-1].date():
            state.change_settings(as_of=run.as_of)
    else:
        # Runs made from files by the command line have no workspace to open, only their stored days.
        state.keep(f"history-name-{state.workspace().name}", portfolio.name)
        state.keep("history-section", 1)
        state.keep("history-day", None)


shell.page(render, uses_settings=False)
