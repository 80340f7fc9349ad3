"""What do debt and swaps lose when rates move?"""

import numpy as np
import streamlit as st

from pages.common import navigation, results, shell, sidebar, state
from pages.common.figures import Card, show_cards, show_chart, show_table
from pages.common.inputs import callback, choose, fold, kept_input, tabs
from pages.common.text import say, show_answer, show_error, show_filled_share, show_notes
from pages.parts.derivations import show_mapping_working
from pages.parts.rates import curve as rates_curve
from pages.parts.rates import gap as rates_gap
from riskcore.analytics.rates import RateRisk, key_rate_dv01, map_cash_flows, rate_risk
from riskcore.errors import InputError
from riskcore.present.common.sentences import amount, with_unit
from riskcore.present.rates import charts, sentences, tables
from riskcore.text import _, formats

MAX_CHOICES = 200
# Moves of the yield, as shares of the largest; every fifth is in the table.
STEPS = np.arange(-20, 21) / 20


def render() -> None:
    """The Interest rates page: the sensitivities of bills and bonds, the curve and the repricing gap."""
    st.title(_("Interest rates"))
    sidebar.say_what_moves(unused=("confidence", "horizon", "decay"))
    with st.container():
        risk = summary()
    sections = {_("Curve"): rates_curve.show_curve, _("Repricing gap"): lambda: rates_gap.show_gap(risk)}
    if risk is None:
        tabs("rates-section-without-bonds", sections)
        return
    of_bonds = {
        _("Duration and DV01"): lambda: durations(risk),
        _("Key rates"): lambda: key_rates(risk),
        _("Price against yield"): lambda: price_against_yield(risk),
        _("Cash-flow mapping"): lambda: mapping(risk),
    }
    tabs("rates-section", of_bonds | sections)


def summary() -> RateRisk | None:
    """Show the book's DV01, duration and convexity. None if it has no bills or bonds that can be valued."""
    try:
        inputs = results.inputs()
    except InputError as error:
        show_error(error)
        return None
    # The names of a swap's legs are in the reader's language.
    risk = results.cached_with_text("rate-risk", lambda: rate_risk(inputs.holdings))
    if risk.positions.empty:
        show_answer(say("The portfolio holds **no bills or bonds**, so it has no duration to show."))
        with st.container(horizontal=True, vertical_alignment="center"):
            if state.workspace().sample:
                open_sample = callback(lambda: state.open_sample("mixed"))
                st.button(_("Open the sample with bonds"), on_click=open_sample, type="primary")
            navigation.link("data", _("Add bills or bonds"))
        return None
    show_answer(results.cached_with_text("rates-headline", lambda: sentences.rates_headline(risk)))
    total, currency = risk.total, results.currency()
    spreads = Card(
        _("Spread DV01"), amount(total["spread_dv01"], currency), (_("Lost if credit spreads rise by 1 bp"),)
    )
    show_cards(
        [
            Card("DV01", amount(total["dv01"], currency), (_("Lost if yields rise by 0.01 points (1 bp)"),)),
            *[spreads] * risk.has_spreads,
            Card(
                _("Modified duration"),
                formats.formatted(total["modified"], ",.2f"),
                (_("% lost per point of yield. Macaulay: {years:,.2f} years", years=total["macaulay"]),),
            ),
            Card(
                _("Convexity"),
                formats.formatted(total["convexity"], ",.2f"),
                (_("How the price curves away from duration"),),
            ),
        ]
    )
    if np.isnan(total["modified"]):
        st.caption(
            _("Longs and shorts nearly cancel, so a duration of the net value would mislead. Use the DV01.")
        )
    show_filled_share(inputs.window.filled_share)
    show_notes(inputs.window.notes)
    return risk


def durations(risk: RateRisk) -> None:
    """Duration, convexity and DV01 by position."""
    show_table(tables.durations_table(risk), "durations")
    st.caption(
        _(
            "Each position is measured against its own yield, in its own convention. Totals are weighted by value."
        )
    )
    if risk.has_floating:
        st.caption(
            _(
                "A swap is two legs, each with its notional. Floating coupons follow the curve, so a floater or a "
                "floating leg has no yield and almost no duration."
            )
        )
    fold(_("Clean price, accrued interest and dirty price"), "bond-prices", lambda: prices(risk))


def prices(risk: RateRisk) -> None:
    """Clean price, accrued interest and dirty price by position."""
    st.caption(_("Prices are of one unit, in its own currency."))
    show_table(tables.prices_table(risk), "bond_prices")


def key_rates(risk: RateRisk) -> None:
    """Key-rate DV01: the loss when one quoted rate at a time rises by a basis point."""
    by_rate = results.cached("key-rates", lambda: key_rate_dv01(risk.holdings))
    currency = results.currency()
    st.markdown(say(sentences.key_rates_sentence(by_rate, currency)))
    show_chart(
        charts.bars_by_node(by_rate.sum(), with_unit(_("Loss per basis point"), currency)), "key-rates"
    )
    show_table(tables.key_rates_table(by_rate, currency), "key_rate_dv01")
    st.caption(
        _(
            "Here one quoted rate moves at a time. The sum differs from the DV01 above where a curve is quoted "
            "otherwise than a bond's yield, as with simple rates at long tenors, and by options and forwards."
        )
    )


def position_choices(risk: RateRisk) -> dict[str, str]:
    """The bills and bonds with the largest DV01, and "" for all of them together."""
    largest = risk.positions["dv01"].abs().nlargest(MAX_CHOICES).index
    return {name: name for name in largest} | {
        "": _("All debt and swaps") if risk.has_floating else _("All bills and bonds")
    }


def price_against_yield(risk: RateRisk) -> None:
    """The price-yield curve of one bond, or of all together."""
    left, right = st.columns(2)
    with left:
        label = choose(_("Position"), position_choices(risk), "priced-position") or None
    with right:
        reach = kept_input(
            st.slider, _("Largest move (bp)"), "yield-reach", 400, min_value=100, max_value=1000, step=100
        )
    moves = STEPS * reach / tables.BASIS_POINTS
    values = results.cached("price-yield", lambda: risk.price_against_yield(moves, label), label, reach)
    currency = "" if label else results.currency()
    title = _("Dirty price of one unit") if label else with_unit(_("Value"), currency)
    st.markdown(say(sentences.price_yield_sentence(values, title, currency)))
    show_chart(charts.price_yield_chart(values, title), "price-yield")
    show_table(tables.price_yield_table(values.iloc[::5], title), "price_against_yield")


def mapping(risk: RateRisk) -> None:
    """Cash-flow mapping: each payment's present value, split between the nodes of its curve."""
    sidebar.say_what_moves(["delta-normal"])
    result = results.risk(["delta-normal"])
    mapped = results.cached_with_text("cash-flow-mapping", lambda: map_cash_flows(result.inputs))
    if mapped is None:
        st.markdown(
            _(
                "Each bill and bond is priced from one yield, so there is nothing to map. Name a curve as its series."
            )
        )
        return
    st.markdown(say(sentences.mapping_sentence(mapped, result)))
    values = mapped.nodes.groupby("node", sort=False)["value"].sum()
    show_chart(
        charts.bars_by_node(values, with_unit(_("Present value"), result.portfolio.currency)), "mapping"
    )
    show_table(tables.nodes_table(mapped, result), "mapped_nodes")
    st.subheader(_("Payment by payment"))
    offered = {"", *mapped.flows["position"]}
    names = {name: label for name, label in position_choices(risk).items() if name in offered}
    label = choose(_("Position"), names, "mapped-position", width=400) or None
    show_table(tables.flows_table(mapped, result, label), "mapped_payments")
    show_mapping_working(mapped)


shell.page(render)
