"""How much can we lose, by each method?"""

import streamlit as st

from pages.common import results, shell, sidebar, state
from pages.common.figures import show_chart, show_table
from pages.common.inputs import choose, choose_method, choose_methods, kept_input, number_box, tabs
from pages.common.movement import shown_before
from pages.common.text import count_warnings, say, show_notes
from pages.parts.derivations import show_working
from pages.parts.var import answer
from riskcore.analytics.greeks import nonlinearity_note
from riskcore.methods import DEFAULT_METHODS, METHODS
from riskcore.present.common.sentences import (
    amount,
    basis,
    method_name,
    terms,
    with_unit,
)
from riskcore.present.common.table import Table
from riskcore.present.var import charts as var_charts
from riskcore.present.var import tables as var_tables
from riskcore.risk.result import RiskResult
from riskcore.risk.scenario_views import var_against
from riskcore.text import _, formats

HISTOGRAM_HEIGHT = 350
STEPS = {
    "confidence": (0.9, 0.925, 0.95, 0.975, 0.98, 0.99, 0.995),
    "horizon": (1, 2, 5, 10, 15, 20),
    "decay": (0.8, 0.85, 0.9, 0.92, 0.94, 0.96, 0.98, 0.99),
}


def render() -> None:
    """The Value at Risk page: VaR and ES by each method."""
    with st.container(key="var-top"):
        header = st.container(horizontal=True, vertical_alignment="center", gap="medium")
        header.title(_("Value at Risk"), width="content")
        official = state.workspace().headline_method
        with st.container(key="var-progress"):
            result = results.risk(dict.fromkeys([*DEFAULT_METHODS, official]))
        header.caption(say(basis(result)), text_alignment="right")
        wanted = (state.kept(answer.CHOSEN), official, result.results[0].method)
        method = next(name for name in wanted if name in result)
        before = shown_before("var", answer.shown(result))
        nonlinear = results.cached("nonlinearity", lambda: nonlinearity_note(result))
        notes = [nonlinear, *result.notes] if nonlinear else result.notes
        answer.show_answer_and_cards(result, method, before, count_warnings(notes))
        sidebar.say_what_moves([one.method for one in result.results])
        sections = st.container(key="var-sections")
    others = answer.at_each_stop(result)
    span = answer.steady_range(result, others)
    answer.follow_dragging(result, others, method, before, span)
    show_notes(notes)
    with sections:
        tabs(
            "var-section",
            {
                _("P&L distribution"): lambda: distribution(result, method, span),
                _("Compare methods"): lambda: comparison(result),
                _("Worst scenarios"): lambda: worst_scenarios(result),
                _("Diversification"): lambda: diversification(result),
                _("Effect of the settings"): lambda: effect_of_settings(result),
            },
        )


def distribution(result: RiskResult, method: str, span: tuple[float, float]) -> None:
    """The chosen method's P&L distribution, and its working."""
    show_chart(var_charts.pnl_histogram(result, method, HISTOGRAM_HEIGHT, span), answer.CHART)
    st.markdown(f"**{method_name(method)}.** {METHODS[method].summary}")
    show_working(result, method)


def comparison(usual: RiskResult) -> None:
    """VaR and ES by the methods that the visitor picks, in one table."""
    result = results.risk(choose_methods("compared-methods", DEFAULT_METHODS) or DEFAULT_METHODS)
    st.markdown(
        say(
            "At {terms}, these methods put the VaR between **{lowest}** and **{highest}**.",
            terms=terms(result),
            lowest=amount(min(figures.var for figures in result.results), result.portfolio.currency),
            highest=amount(max(figures.var for figures in result.results), result.portfolio.currency),
        )
    )
    show_table(var_tables.methods_table(result), "var_by_method")
    show_notes(result.notes, usual.notes)
    st.markdown(
        "\n".join(f"- **{method_name(one.method)}.** {METHODS[one.method].summary}" for one in result.results)
    )


def worst_scenarios(result: RiskResult) -> None:
    """The scenarios with the largest losses under one simulation method."""
    simulated = [figures.method for figures in result.results if figures.simulation]
    left, right = st.columns(2)
    with left:
        method = choose_method("worst-method", simulated, default="historical")
    with right:
        count = kept_input(number_box, _("How many"), "worst-count", 10, min_value=1, max_value=1000)
    simulation = result[method].simulation
    assert simulation is not None
    st.markdown(
        say(
            "Of {count} scenarios over {horizon}, the worst loses **{loss}**. The {confidence:level} VaR is "
            "number {rank} from the worst.",
            count=len(simulation.pnl),
            horizon=result.horizon,
            loss=amount(-simulation.pnl.min(), result.portfolio.currency),
            confidence=result.settings.confidence,
            rank=simulation.tail.rank,
        )
    )
    show_table(var_tables.worst_table(result, method, count), "worst_scenarios")
    with st.expander(_("Read the same scenarios as F × σ")):
        show_table(var_tables.readings_table(result, method), "readings")


def diversification(result: RiskResult) -> None:
    """The diversification benefit: the sum of the stand-alone VaRs less the portfolio's."""
    left, right = st.columns(2)
    with left:
        method = choose_method("diversification-method", ["delta-normal", "historical", "monte-carlo"])
    parts_by = {"position": _("Position")} | (
        {"factor": _("Risk factor")} if method == "delta-normal" else {}
    )
    with right:
        by = choose(_("Split by"), parts_by, "diversification-by")
    parts = results.cached("diversification", lambda: result.diversification(method, by), method, by)
    currency = result.portfolio.currency
    facts = {
        "terms": terms(result),
        "sum": amount(parts.undiversified, currency),
        "var": amount(parts.diversified, currency),
        "benefit": amount(abs(parts.benefit), currency),
    }
    st.markdown(
        say(
            "Taken one by one, the risks at {terms} add up to {sum}. Together they come to {var}: "
            "diversification saves **{benefit}**.",
            **facts,
        )
        if parts.benefit >= -1e-9 * parts.undiversified
        else say(
            "Taken one by one, the risks at {terms} add up to {sum}. Together they come to {var}, which is "
            "**{benefit} more**: a percentile, unlike the ES, can exceed the sum of its parts.",
            **facts,
        )
    )
    show_chart(var_charts.diversification_chart(parts, result, method), "diversification")
    show_table(var_tables.diversification_table(parts, parts_by[by], currency), "diversification")


def effect_of_settings(result: RiskResult) -> None:
    """Each method's VaR against the confidence, the horizon or the decay λ."""
    titles = {"confidence": _("Confidence"), "horizon": _("Horizon"), "decay": _("Decay λ")}
    setting = choose(_("VaR against"), titles, "varied-setting", widget=st.segmented_control)
    current = getattr(result.settings, setting)
    curves = results.cached(
        "curves", lambda: var_against(result, setting, sorted({*STEPS[setting], current})), setting
    )
    unit = _("Horizon, in periods of {period}", period=result.inputs.window.frequency.span(1))
    axis, kept_terms, specification = {
        "confidence": ({"title": titles[setting], "tickformat": ".1%"}, result.horizon, "level"),
        "horizon": ({"title": unit}, formats.level(result.settings.confidence), ""),
        "decay": ({"title": titles[setting]}, terms(result), "number"),
    }[setting]
    if setting == "decay":
        st.caption(_("λ acts through the EWMA weighting, so a method that does not use it stays flat."))
    title = with_unit(f"{_('VaR')}, {kept_terms}", result.portfolio.currency)
    show_chart(var_charts.var_curves(curves, axis, title, current), "curves")
    columns = [
        (with_unit(method_name(method), result.portfolio.currency), curves[method], "money")
        for method in curves.columns
    ]
    show_table(Table.of((titles[setting], curves.index, specification), *columns), f"var_against_{setting}")


shell.page(render)
