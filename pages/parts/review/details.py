"""What lies below a review's four answers. Today's review and a stored day share it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.common.figures import download_table, show_chart, show_table
from pages.common.text import say, show_notes
from riskcore.present.common.sentences import amount
from riskcore.present.review import charts as review_charts
from riskcore.present.review import fund as review_fund
from riskcore.present.review import sentences as review_sentences
from riskcore.present.review import tables as review_tables
from riskcore.review.daily import Figures, Review
from riskcore.text import _


def sections(review: Figures) -> dict[str, Callable[[], None]]:
    """The tabs under the four answers: each one's title, and the function that draws it."""
    return {
        _("Largest contributors"): partial(_contributors, review),
        _("Worst stress results"): partial(_stress, review),
        _("The change in detail"): partial(_change, review),
        _("Limits in detail"): partial(_limits, review),
    }


def show_timeline(review: Review) -> None:
    """Show the VaR and P&L over time, or why there is no backtest."""
    if review.backtest is None:
        st.markdown(say(review_sentences.trust_sentence(review)))
        return
    show_chart(review_charts.timeline_chart(review), "review-timeline")
    download_table(partial(review_tables.timeline_table, review), "var_and_pnl")
    st.caption(f"{say(review_sentences.TIMELINE_CAPTION)} {say(review_sentences.history_sentence(review))}")


def _contributors(review: Figures) -> None:
    st.markdown(
        _("Each position's share of the VaR. The shares add up to it, and a negative one is a hedge.")
    )
    left, right = st.columns(2, gap="medium")
    with left:
        show_chart(review_charts.contributors_chart(review), "review-contributors")
    with right:
        show_table(review_tables.contributors_table(review), "contributors")


def _stress(review: Figures) -> None:
    if not review.stress:
        st.markdown(_("No stress scenario applies to this portfolio."))
        return
    worst = review.stress[0]
    st.markdown(
        say(
            "The worst scenario is **{name}**, with a P&L of **{pnl}**. A scenario has no probability.",
            name=worst.label,
            pnl=amount(worst.pnl, review.currency),
        )
    )
    left, right = st.columns(2, gap="medium")
    with left:
        show_chart(review_charts.stress_chart(review), "review-stress")
    with right:
        show_table(review_tables.stress_table(review), "worst_stress")
    show_notes(review.stress_notes)


def _change(review: Figures) -> None:
    st.markdown(say(review_sentences.change_sentence(review)))
    if (change := review.change) is None:
        return
    left, right = st.columns(2, gap="medium")
    with left:
        show_chart(review_charts.change_chart(review, change), "review-change")
    with right:
        show_table(review_tables.change_table(review, change), "change_in_var")
    st.caption(
        _(
            "The earlier positions are valued at today's market levels, then with today's volatility and "
            "correlation; what remains is due to trades."
        )
    )
    if change.trades:
        st.subheader(_("Trades"))
        if change.trade_count > len(change.trades):
            st.caption(
                _(
                    "The {shown} that weigh most, of {count}.",
                    shown=len(change.trades),
                    count=change.trade_count,
                )
            )
        show_table(review_tables.trades_table(review, change), "trades")
    st.subheader(_("By position"))
    st.caption(_("A trade also moves the shares of the positions that it hedges or adds to."))
    show_table(review_tables.position_changes_table(review, change), "change_by_position")


def _limits(review: Figures) -> None:
    st.markdown(say(review_sentences.limits_sentence(review)))
    if review.limits:
        show_table(review_tables.limits_table(review), "limits")
        st.caption(_("A book or a tag's value is measured on its own, so they need not add up to the total."))
    if review.rule_use:
        _fund(review)


def _fund(review: Figures) -> None:
    st.subheader(_("UCITS limit"))
    st.markdown(" ".join(map(say, review_fund.fund_sentences(review))))
    if year := review.fund:
        show_table(review_fund.year_table(review, year), "fund_year")
        st.caption(" ".join(map(say, review_fund.year_sentences(year))))
        if year.overshootings:
            st.markdown(f"**{_('Overshootings')}**")
            show_table(review_fund.overshootings_table(review, year), "overshootings")
    st.caption(say(review_fund.CAVEAT))
