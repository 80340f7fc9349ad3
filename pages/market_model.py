"""How much of the risk is the market's?"""

from functools import partial

import streamlit as st

from pages.common import results, shell, sidebar, state
from pages.common.inputs import choose, kept_input, number_box, tabs
from pages.common.text import escape, say, show_answer, show_error, show_notes
from pages.parts import market_model as market_tabs
from riskcore.analytics.equity import returns
from riskcore.analytics.equity.market_model import MarketModel, market_model
from riskcore.errors import InputError
from riskcore.present.common.filled import with_filled_share
from riskcore.present.equity import sentences
from riskcore.text import _


def render() -> None:
    """The Market model page: the portfolio regressed on an index."""
    st.title(_("Market model"))
    market, inputs = results.market(), results.inputs()
    likely = returns.likely_index(market, inputs)
    answer = st.container()
    index, risk_free, robust = choices(likely)

    def model() -> MarketModel:
        compute = partial(market_model, market, inputs, index, risk_free, robust=robust)
        return results.cached("market-model", compute, index, risk_free, robust)

    try:
        fitted = model()
    except InputError as error:
        # The frontier and the other factors need no index, so their tabs stay.
        with answer:
            show_error(error)
        shown: tuple = ()
    else:
        with answer:
            show_answer(sentences.beta_sentence(fitted))
            sample = sentences.sample_sentence(fitted.replay)
            st.caption(escape(with_filled_share(sample, fitted.replay.filled_share)))
            if state.kept("market-index") != index and not returns.is_named_as_index(index):
                st.caption(
                    say(
                        "No series is named like a market index, so {name} stands in. Choose another below, "
                        "or load an index with your prices: the portfolio need not hold it.",
                        name=index,
                    )
                )
        market_tabs.cards(fitted)
        show_notes(shown := fitted.notes)
    sidebar.say_what_moves(unused=("confidence", "horizon", "decay"))
    tabs(
        "market-section",
        {
            _("Beta and alpha"): lambda: market_tabs.betas(model()),
            _("Systematic and specific risk"): lambda: market_tabs.split(model()),
            _("Security market line"): lambda: market_tabs.security_line(model()),
            _("Several factors"): lambda: market_tabs.factors(index, robust, shown),
            _("Against a benchmark"): lambda: market_tabs.relative(index, shown),
            _("Efficient frontier"): lambda: market_tabs.frontier(risk_free, shown),
        },
    )


def choices(likely: str) -> tuple[str, float, bool]:
    """The index, annual risk-free rate (a fraction) and use of robust errors that the visitor picked."""
    first, second, third = st.columns(3, vertical_alignment="bottom")
    with first:
        index = choose(
            _("Index or benchmark"), returns.index_choices(results.market()), "market-index", likely
        )
    with second:
        percent = kept_input(
            number_box,
            _("Risk-free rate, % a year"),
            "market-risk-free",
            0.0,
            min_value=-10.0,
            max_value=100.0,
            help=_(
                "Such as the yield of a treasury bill. It moves alpha and the market lines, but not beta."
            ),
        )
    with third, st.popover(_("More options"), type="tertiary"):
        robust = kept_input(
            st.toggle,
            _("Robust standard errors"),
            "market-robust",
            False,
            help=_("White's errors, which allow for changing volatility. Off, they match a spreadsheet's."),
        )
    return index, percent / 100, robust


shell.page(render)
