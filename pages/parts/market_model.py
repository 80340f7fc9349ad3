"""The tabs of the Market model page. `shown` are the notes that are already at its top."""

from collections.abc import Sequence

import streamlit as st

from pages.common import results, sidebar
from pages.common.figures import Card, show_cards, show_chart, show_table
from pages.common.inputs import choose, choose_many, fold, kept_input
from pages.common.text import escape, say, show_notes
from riskcore.analytics.equity.factor_model import MAX_FACTORS, factor_model
from riskcore.analytics.equity.frontier import efficient_frontier
from riskcore.analytics.equity.market_model import MarketModel
from riskcore.analytics.equity.relative import relative_risk
from riskcore.analytics.equity.returns import factor_choices, index_choices, likely_factors
from riskcore.present.common.sentences import method_name, terms
from riskcore.present.common.style import ACCENT
from riskcore.present.equity import charts, sentences, tables
from riskcore.present.var import charts as var_charts
from riskcore.text import Note, _, formats


def cards(model: MarketModel) -> None:
    """The portfolio's beta, alpha, and systematic and specific volatility."""
    whole, errors = model.portfolio, model.t_critical
    show_cards(
        [
            Card(
                _("Beta"),
                formats.formatted(whole["beta"], ",.2f"),
                (_("± {margin:,.2f} at 95%", margin=errors * whole["beta_error"]),),
                ACCENT,
            ),
            Card(
                _("Alpha a year"),
                formats.percent(whole["alpha"], 1),
                (
                    _("± {margin:,.1%} at 95%", margin=errors * whole["alpha_error"]),
                    str(sentences.alpha_verdict(model)),
                ),
            ),
            Card(_("Systematic"), formats.percent(whole["systematic"], 1), (_("Volatility a year"),)),
            Card(_("Specific"), formats.percent(whole["specific"], 1), (_("Volatility a year"),)),
        ]
    )


def betas(model: MarketModel) -> None:
    """The portfolio's characteristic line, and the beta and alpha of each position."""
    left, right = st.columns(2)
    with left:
        show_chart(charts.characteristic_chart(model), "characteristic")
    with right:
        show_chart(charts.beta_chart(model), "betas")
    show_table(tables.beta_table(model), "betas")
    st.caption(
        _(
            "A beta is that of the asset, whether it is held long or short. The index equivalent is beta × "
            "value: selling that much of the index would hedge the systematic risk."
        )
    )


def split(model: MarketModel) -> None:
    """The portfolio's risk, split into systematic and specific."""
    sidebar.say_what_moves(unused=("decay",))
    st.markdown(say(sentences.split_sentence(model)))
    st.caption(_("Every return has the same weight here, so this VaR differs from one that uses EWMA."))
    show_chart(charts.split_chart(model), "split")
    show_table(tables.split_table(model), "systematic_and_specific")


def security_line(model: MarketModel) -> None:
    """The security market line: mean return against beta."""
    st.markdown(say(sentences.line_sentence(model)))
    st.info(say(sentences.index_noise(model)), icon=":material/blur_on:")
    show_chart(charts.security_line_chart(model), "security-line")
    if model.index_mean < model.risk_free:
        st.caption(_("The line slopes down because the index earned less than the risk-free rate."))
    show_table(tables.line_table(model), "security_market_line")


def factors(index: str, robust: bool, shown: Sequence[Note]) -> None:
    """A regression of the portfolio on several factors, as in arbitrage pricing theory."""
    market, inputs = results.market(), results.inputs()
    names = choose_many(
        _("Factors"),
        factor_choices(market),
        "market-factors",
        likely_factors(market, inputs, index),
        max_selections=MAX_FACTORS,
        help=_(
            "As in arbitrage pricing theory (APT). A price enters by its return, and a rate by its change."
        ),
    )
    model = results.cached(
        "factor-model", lambda: factor_model(market, inputs, names, robust=robust), tuple(names), robust
    )
    st.markdown(say(sentences.factor_sentence(model)))
    st.caption(escape(sentences.sample_sentence(model.replay)))
    show_notes(model.notes, shown)
    show_chart(charts.factor_chart(model), "factors")
    show_table(tables.factor_table(model), "factors")
    fold(
        _("Betas by position"),
        "market-loadings",
        lambda: show_table(tables.loadings_table(model), "loadings"),
    )


def relative(index: str, shown: Sequence[Note]) -> None:
    """Active VaR: that of the portfolio's P&L less a benchmark's."""
    market, answer = results.market(), st.container()
    rates = {"": _("None: it is in the base currency")} | {
        name: name for name in index_choices(market) if name != index
    }
    with st.columns(2)[0]:
        fx = choose(_("Exchange rate of the benchmark"), rates, f"market-fx-{index}")
    risk = results.cached("relative", lambda: relative_risk(market, results.inputs(), index, fx), index, fx)
    answer.markdown(say(sentences.relative_sentence(risk)))
    show_notes(risk.notes, shown)
    sidebar.say_what_moves([one.method for one in risk.relative.results])
    method = risk.relative.results[0].method
    st.markdown(
        say(
            "**The portfolio's P&L less the benchmark's** · {method} · {terms}",
            method=method_name(method),
            terms=terms(risk.relative),
        )
    )
    show_chart(var_charts.pnl_histogram(risk.relative, method), "relative")
    show_table(tables.relative_table(risk), "active_var")


def frontier(risk_free: float, shown: Sequence[Note]) -> None:
    """The mean-variance efficient frontier of the assets held, with or without short sales."""
    found = results.cached("frontier", lambda: efficient_frontier(results.inputs(), risk_free), risk_free)
    answer = st.container()
    with st.container(horizontal=True, gap="large"):
        shorts = kept_input(
            st.toggle, _("Allow short sales"), "market-shorts", False, disabled=found.with_shorts is None
        )
        intervals = kept_input(st.toggle, _("Show the means' 95% intervals"), "market-intervals", False)
    chosen = (shorts and found.with_shorts) or found.long_only
    with answer:
        st.markdown(say(sentences.frontier_sentence(found, chosen)))
        st.info(say(sentences.frontier_noise(found)), icon=":material/blur_on:")
        show_notes(found.notes, shown)
    show_chart(charts.frontier_chart(found, chosen, intervals), "frontier")
    st.caption(escape(sentences.market_line_sentence(found, chosen)))
    show_table(tables.mixes_table(found, chosen), "efficient_portfolios")
    show_table(tables.weights_table(found, chosen), "efficient_weights")
    st.caption(_("The minimum-variance mix is the only one that does not depend on the means."))
