"""A what-if trade, before and after."""

import streamlit as st

from pages.common import results
from pages.common.figures import show_chart, show_table
from pages.common.inputs import choose, kept_input, number_box
from pages.common.text import show_answer, show_filled_share, show_notes
from riskcore.analytics.attribution import Components, ProposedTrade, WhatIf, components, what_if
from riskcore.market.data import SeriesKind
from riskcore.present import attribution as present
from riskcore.present.common.sentences import with_unit
from riskcore.risk.result import RiskResult
from riskcore.text import _


def try_a_trade(result: RiskResult) -> None:
    """Ask for a trade, and show the VaR and its components before and after it."""
    trade = _ask(result)

    def compute() -> tuple[WhatIf, Components, Components]:
        trial = what_if(result, trade)
        return trial, components(trial.before), components(trial.after)

    with st.spinner(_("Recomputing the VaR…")):
        trial, before, after = results.cached("what-if", compute, result.results[0].method, trade)
    show_answer(present.what_if_headline(trial), "trade")
    show_filled_share(trial.after.filled_share)
    show_notes(trial.notes)
    show_chart(present.what_if_chart(before, after, result), "what-if")
    show_table(present.what_if_table(trial), "what_if")
    st.caption(_("This is only a trial: your positions do not change."))


def _ask(result: RiskResult) -> ProposedTrade:
    market, portfolio = results.market(), result.portfolio
    series = [name for name in market.names if market.describe(name).kind is not SeriesKind.RATE]
    targets = {f"held:{label}": label for label in portfolio.labels}
    targets |= {f"new:{name}": _("New position in {name}", name=name) for name in series}
    first, second, third, fourth = st.columns([3, 2, 2, 3])
    with first:
        kind, _colon, name = choose(_("Trade in"), targets, "trade-target").partition(":")
    with second:
        sign = choose(_("Side"), {1: _("Buy"), -1: _("Sell")}, "trade-side", widget=st.segmented_control)
    with fourth:
        units = {"value": with_unit(_("Value"), portfolio.currency), "units": _("Units")}
        unit = choose(_("Given as"), units, "trade-unit", widget=st.segmented_control)
    with third:
        usual = 100.0 if unit == "units" else float(f"{result.gross_value / 10 or 1:.0e}")
        key = f"trade-{unit}-{usual:g}"
        size = kept_input(number_box, _("Amount"), key, usual, min_value=0.0)
    fx = _ask_exchange_rate(result, name) if kind == "new" else ""
    return ProposedTrade(name, sign * size, unit == "units", kind == "new", fx or None)


def _ask_exchange_rate(result: RiskResult, name: str) -> str:
    market = results.market()
    rates = [one for one in market.names if market.describe(one).kind is SeriesKind.EXCHANGE_RATE]
    used = [str(quote) for quote in result.inputs.holdings.valuation.fx if quote.powers]
    quotes = [one for one in dict.fromkeys([*used, *rates, *(f"1/{one}" for one in rates)]) if one != name]
    if not quotes:
        return ""
    choices = {"": _("None: it is priced in the base currency")} | {one: one for one in quotes}
    return choose(_("Exchange rate that converts it"), choices, "trade-fx", width=400)
