"""Where does the risk come from, and what would change it?"""

from functools import partial

import streamlit as st

from pages.common import navigation, results, sidebar, state
from pages.common.figures import show_chart, show_table
from pages.common.inputs import choose, choose_method, tabs
from pages.common.text import escape, show_answer, show_notes
from pages.parts.attribution import holdings
from riskcore.analytics.attribution import Components, best_hedges, components, incremental
from riskcore.analytics.attribution.incremental import MAX_RESIZED
from riskcore.analytics.attribution.parts import groupings_of
from riskcore.methods import METHODS
from riskcore.present import attribution as present
from riskcore.present.common.sentences import basis, method_name
from riskcore.risk.result import RiskResult
from riskcore.text import _

MAX_BUTTONS = 5
SECTION, POSITIONS_TAB = "attribution-section", 1


def render() -> None:
    """The Attribution page: component VaR and ES by position, book, tag or risk factor."""
    st.title(_("Attribution"))
    top = st.container()
    left, middle, right = st.columns([5, 2, 3])
    with right:
        method = choose_method("attribution-method", list(METHODS), default=state.workspace().headline_method)
    sidebar.say_what_moves([method])
    result = results.risk([method])
    groupings = results.cached("groupings", lambda: groupings_of(result))
    with left:
        splits = present.split_choices(["position", *groupings, "factor"])
        if len(splits) <= MAX_BUTTONS:
            by = choose(_("Split by"), splits, "attribution-by", widget=st.segmented_control)
        else:
            by = choose(_("Split by"), splits, "attribution-by")
    depth, deepest = None, max(map(len, groupings["book"].paths)) if "book" in groupings else 1
    if by == "book" and deepest > 1:
        with middle:
            depth = choose(_("Levels of books"), range(1, deepest + 1), "attribution-depth")
    with results.progress_bar(_("Splitting the VaR…")) as progress:
        split = results.cached(
            "components", lambda: components(result, by=by, depth=depth, progress=progress), method, by, depth
        )
    with top:
        show_answer(present.components_headline(split, result))
        st.caption(escape(_("Method: {method}. {basis}", method=method_name(method), basis=basis(result))))
        show_notes((*result.notes, *split.notes))
    sections = {
        _("Contributions"): lambda: contributions(result, split),
        _("Positions"): lambda: holdings.show_positions(result, by),
        _("Incremental risk"): lambda: incremental_risk(result, split),
        _("Best hedges"): lambda: hedges(result, method),
        _("Currencies"): lambda: holdings.currencies(result),
    }
    if any(one.has_optionality for one in result.inputs.holdings.valuation.instruments):
        sections[_("Options")] = lambda: holdings.options(result)
    tabs(SECTION, sections)


def contributions(result: RiskResult, split: Components) -> None:
    """Component and marginal VaR or ES, as a chart and a table."""
    measure = choose(
        _("Measure"),
        {"var": _("VaR"), "es": _("ES")},
        "attribution-measure",
        widget=st.segmented_control,
        label_visibility="collapsed",
    )
    show_chart(present.components_chart(split, result, measure), "components")
    show_table(present.components_table(split, result), f"components_by_{present.file_word(split.by)}")
    marginal = (
        _(
            "**Exposure** is the P&L for a change of 1 in the factor, that is of 100%. **Marginal** is the "
            "factor's fall in a loss of that size; for a rate, −0.100% is a rise of 10 bp."
        )
        if split.by == "factor"
        else _("**Marginal** is the effect of holding a little more: at 2%, buying 100 more adds about 2.")
    )
    if present.unfunded_parts(result, split):
        marginal += " " + _("It is blank for swaps, forwards and futures, whose value is not their size.")
    st.caption(_("**Components** add up to the total; a negative one is a hedge.") + " " + marginal)
    if simulation := result.results[0].simulation:
        st.caption(
            _(
                "The VaR is split by the scenarios around it, so that no single one decides. The ES rests on "
                "the worst {count}: the fewer they are, the rougher its split.",
                count=int((simulation.tail.es_weights > 0).sum()),
            )
        )


def incremental_risk(result: RiskResult, split: Components) -> None:
    """Incremental VaR: how much it would fall with each part closed."""
    with results.progress_bar(_("Recomputing the VaR…")) as progress:
        compute = partial(incremental, result, split, progress=progress)
        frame = results.cached("incremental", compute, split.method, split.by, split.depth)
    show_answer(present.incremental_headline(frame, split, result), "incremental")
    if len(frame):
        show_chart(present.incremental_chart(frame, split, result), "incremental")
        show_table(
            present.incremental_table(frame, split, result), f"incremental_by_{present.file_word(split.by)}"
        )
    st.caption(
        _(
            "Incremental VaR is the VaR today less the VaR with that part closed, or with that factor held "
            "still. Unlike components, these do not add up to the total."
        )
    )
    if len(frame) < len(split.frame):
        st.caption(
            _("Computed for the {shown} largest of {count}.", shown=len(frame), count=len(split.frame))
        )


def hedges(result: RiskResult, method: str) -> None:
    """The best hedge in each position: the trade that minimises the variance of the P&L."""
    with results.progress_bar(_("Recomputing the VaR…")) as progress:
        frame = results.cached("hedges", lambda: best_hedges(result, progress=progress), method)
    show_answer(present.hedges_headline(frame, result), "hedges")
    if len(frame):
        show_table(present.hedges_table(frame, result), "best_hedges")
    st.caption(
        _(
            "Each row is one trade by itself: the one in that position that leaves the P&L least variable. "
            "A negative trade is a sale, and 0 means that it would not lower the VaR. "
            "Costs and liquidity are not counted."
        )
    )
    if (count := len(result.portfolio.positions)) > MAX_RESIZED:
        st.caption(
            _("Shown for the {shown} of {count} positions that hedge best.", shown=len(frame), count=count)
        )
    navigation.link("try_a_trade")
