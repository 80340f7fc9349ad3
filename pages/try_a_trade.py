"""What would a trade do to the risk and to the limits?"""

from functools import partial

import streamlit as st

from pages.common import navigation, results, shell, sidebar, state
from pages.common.figures import show_chart, show_table
from pages.common.inputs import callback, choose_method
from pages.common.text import escape, say, show_answer, show_error, show_filled_share, show_notes
from pages.parts.data import held
from pages.parts.trade import ask_trade
from riskcore.analytics.attribution import Components, ProposedTrade, WhatIf, components, what_if
from riskcore.analytics.attribution.trades import resized
from riskcore.errors import InputError
from riskcore.methods import METHODS
from riskcore.present import trade as present
from riskcore.present.common.sentences import method_name
from riskcore.review.limits import LimitUse, check_limits
from riskcore.review.maturities import has_matured
from riskcore.risk.result import RiskResult
from riskcore.text import _

# How many trades this tab has applied, and the positions that the last one left.
APPLIED = "applied-trades"


def render() -> None:
    """The Try a trade page: the VaR and the limits before and after a trade, which can then be applied."""
    st.title(_("Try a trade"))
    answer = st.container(key="trade-answer")
    *columns, last = st.columns([11, 11, 7, 10, 9])
    with last:
        method = choose_method("trade-method", list(METHODS), default=state.workspace().headline_method)
    sidebar.say_what_moves([method])
    result = results.risk([method])
    turn, left = state.kept(APPLIED, (0, None))
    trade = ask_trade(result, turn, columns)
    if not trade.amount:
        with answer:
            show_answer(
                say("**The trade is in the draft's positions.** Type an amount to try another.")
                if left == held.rows()
                else say("Type the amount of the trade.")
            )
        navigation.link("daily_review", _("Go to the daily review"))
        return
    try:
        with answer, st.spinner(_("Recomputing the VaR…")):
            trial = trial_of(method, trade)
            limits = limits_around(trade)
    except InputError as error:
        with answer:
            show_answer(say("The trade **cannot be valued yet**. See what it needs below."))
        show_error(error)
        return
    with answer:
        show_answer(f"{say(present.headline(trial))} {say(present.limits_sentence(*limits))}")
    with st.container(horizontal=True, vertical_alignment="center"):
        offer_to_apply(trade, trial)
    show_details(result, trade, trial, limits)


def offer_to_apply(trade: ProposedTrade, trial: WhatIf) -> None:
    """The button that applies the trade or, on a past date, why there is none."""
    as_of = state.settings().as_of
    if as_of is None or as_of >= results.market().frame.index[-1].date():
        st.button(_("Apply this trade"), type="primary", on_click=callback(partial(apply, trade, trial)))
        st.caption(_("Until then it is only a trial. It goes into the draft's positions, with no cash leg."))
        return
    to_latest = callback(partial(state.change_settings, as_of=None))
    st.button(_("Back to the latest date"), "trade-latest-date", type="primary", on_click=to_latest)
    st.caption(
        say(
            "This trial is at the prices of {date}, so it cannot be applied to today's positions.",
            date=trial.before.as_of,
        )
    )


def trial_of(method: str, trade: ProposedTrade) -> WhatIf:
    """The risk before and after the trade, by one method."""
    result = results.risk([method])
    return results.cached("what-if", lambda: what_if(result, trade), method, repr(trade))


def limits_around(trade: ProposedTrade) -> tuple[tuple[LimitUse, ...], tuple[LimitUse, ...]]:
    """The limits before and after the trade, by the method that they go by."""
    workspace = state.workspace()
    if not workspace.limits:
        return (), ()
    trial = trial_of(workspace.headline_method, trade)
    matured = tuple(row for row in held.rows() if has_matured(row, trial.before.as_of))
    terms = workspace.limits, workspace.warn_from, matured
    return results.cached(
        "what-if-limits",
        lambda: (
            check_limits(trial.before, *terms),
            check_limits(trial.after, *terms, net_assets=trial.before.value if trial.before.base else 0.0),
        ),
        workspace.headline_method,
        repr(trade),
        terms,
    )


def show_details(
    result: RiskResult, trade: ProposedTrade, trial: WhatIf, limits: tuple[tuple[LimitUse, ...], ...]
) -> None:
    """The limits, the components that change most, and the figures."""
    show_filled_share(trial.after.filled_share)
    show_notes(trial.notes)
    if limits[0]:
        show_table(present.limits_table(limits[0], limits[1], result), "limits_after_the_trade")
        method = method_name(state.workspace().headline_method)
        st.caption(escape(_("The limits go by the daily review's method: {method}.", method=method)))
        if any(use.limit.is_share or use.limit.rule for use in limits[1]):
            st.caption(
                _(
                    "With no cash leg, a purchase adds to the portfolio's value, and so to a limit that is a "
                    "share of it. If it is paid from cash that you hold, take that cash out too."
                )
            )

    def split() -> tuple[Components, Components]:
        return components(trial.before), components(trial.after)

    before, after = results.cached("what-if-parts", split, result.results[0].method, repr(trade))
    show_chart(present.chart(before, after, result), "what-if")
    show_table(present.table(trial), "what_if")


def apply(trade: ProposedTrade, trial: WhatIf) -> None:
    """Put the trade into the draft: as a new row, or into the size of the row that was traded."""
    rows = list(held.rows())
    if trade.is_new:
        rows.append(trade.new_position)
    else:
        place = trial.before.portfolio.labels.index(trade.name)
        number = held.numbers_of(results.inputs().holdings.valuation.portfolio)[place]
        before, after = (float(one.inputs.holdings.quantities[place]) for one in (trial.before, trial.after))
        rows[number] = resized(rows[number], before, after)
    held.hold(tuple(rows))
    state.keep(APPLIED, (state.kept(APPLIED, (0, None))[0] + 1, tuple(rows)))


shell.page(render)
