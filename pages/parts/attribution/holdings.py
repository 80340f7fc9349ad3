"""What is held, what it is worth, and what it is sensitive to."""

import pandas as pd
import streamlit as st

from pages.common import navigation, results
from pages.common.figures import show_chart, show_table
from pages.common.text import say, show_answer, show_filled_share
from riskcore.analytics.exposure import by_book, by_currency
from riskcore.learn.glossary import define
from riskcore.methods import METHODS
from riskcore.present.common import style
from riskcore.present.common.bars import largest_and_rest, signed_bars
from riskcore.present.common.sentences import amount, method_name, terms, with_unit
from riskcore.present.positions import tables
from riskcore.present.rates.tables import greeks_table
from riskcore.risk.result import RiskResult
from riskcore.text import _

# A filtered method is run again for each position, which is too slow for more.
MAX_RUN_ONE_BY_ONE = 30
QUICK_METHOD = "historical"


def show_positions(result: RiskResult, by: str) -> None:
    """Value and stand-alone VaR by risk factor or by book, or else position by position."""
    if by == "factor":
        factors()
        return
    method = result.results[0].method
    is_quick = METHODS[method].shares_scenarios or method == "delta-normal"
    if not is_quick and len(result.portfolio.positions) > MAX_RUN_ONE_BY_ONE:
        st.caption(
            say(
                "{method} would have to be run again for each of so many positions, so the stand-alone "
                "figures are by {other}.",
                method=method_name(method),
                other=method_name(QUICK_METHOD),
            )
        )
        method, result = QUICK_METHOD, results.risk([QUICK_METHOD])
    if by == "book":
        books(result, method)
    else:
        standalone = results.cached(
            "diversification", lambda: result.diversification(method), method, "position"
        ).standalone
        show_answer(summary(result, standalone), "positions")
        show_filled_share(result.filled_share)
        positions(result, method, standalone)
    st.caption(define("standalone_var"))
    navigation.link("data", _("Edit the positions"))


def summary(result: RiskResult, standalone: pd.Series) -> str:
    """The headline: the value, and the position with the largest stand-alone VaR."""
    facts = {
        "value": amount(result.value, result.portfolio.currency),
        "as_of": result.as_of,
        "name": standalone.idxmax(),
        "var": amount(standalone.max(), result.portfolio.currency),
        "terms": terms(result),
    }
    if result.portfolio.left_out:
        return say(
            "The lines that could be priced are worth **{value}** on {as_of}. The one with the most risk of its "
            "own is **{name}**, with a VaR of {var} at {terms}.",
            **facts,
        )
    return say(
        "The portfolio is worth **{value}** on {as_of}. The position with the most risk of its own is "
        "**{name}**, with a VaR of {var} at {terms}.",
        **facts,
    )


def show_risks(result: RiskResult, standalone: pd.Series, method: str, key: str) -> None:
    """A bar chart of stand-alone VaRs, the largest first."""
    names, sizes = largest_and_rest(standalone.sort_values(ascending=False))
    title = f"{method_name(method)} · {tables.standalone_heading(result)}"
    show_chart(signed_bars(names, sizes, title, (style.method_colour(method),) * 2), key)


def positions(result: RiskResult, method: str, standalone: pd.Series) -> None:
    """Value and stand-alone VaR by position."""
    show_risks(result, standalone, method, "positions")
    if any(one.is_margined for one in result.inputs.holdings.valuation.instruments):
        st.caption(
            _("A future has no value, as it is settled daily. Its exposure is quantity × multiplier × price.")
        )
    show_table(tables.positions_table(result, standalone), "positions")


def factors() -> None:
    """Sensitivity and delta-normal stand-alone VaR by risk factor."""
    result = results.risk(["delta-normal"])
    if not len(result.inputs.factors):
        st.markdown(_("The portfolio holds only cash in its own currency, so it has no risk factors."))
        return
    standalone = result.diversification(by="factor").standalone
    st.caption(
        _("A factor's own VaR is always delta-normal: its sensitivity × its volatility × the normal factor.")
    )
    show_risks(result, standalone, "delta-normal", "factors")
    show_table(tables.factors_table(result, standalone), "risk_factors")


def currencies(result: RiskResult) -> None:
    """Long, short and net exposure by currency."""
    exposures = by_currency(result.inputs.holdings)
    names = tables.currency_names(exposures)
    st.caption(
        _(
            "If a currency rises 1%, the portfolio gains about 1% of its net amount. "
            "Options and forwards count by their delta."
        )
    )
    title = with_unit(_("Net"), result.portfolio.currency)
    show_chart(
        signed_bars(*largest_and_rest(exposures["net"].set_axis(names)), title, style.SERIES_COLOURS[:2]),
        "currencies",
    )
    show_table(tables.long_and_short_table(result, _("Exchange rate"), names, exposures), "currencies")


def books(result: RiskResult, method: str) -> None:
    """Long and short amounts and stand-alone VaR by book."""
    amounts = results.cached("books", lambda: by_book(result, method), method)
    st.caption(_("A book includes the books inside it, so the rows do not add up."))
    show_risks(result, amounts["var"].dropna().nlargest(15), method, "books")
    show_table(tables.long_and_short_table(result, _("Book"), list(amounts.index), amounts), "books")


def options(result: RiskResult) -> None:
    """The Greeks of each option."""
    st.caption(define("gamma"))
    show_table(greeks_table(result.inputs.holdings), "greeks")
