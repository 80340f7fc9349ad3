"""The tabs of the Backtest page."""

from functools import partial

import streamlit as st

from pages.common import results, state
from pages.common.figures import download_table, show_chart, show_table
from pages.common.inputs import callback, choose, choose_methods, fold, kept_input
from pages.common.text import escape, say, show_answer, show_notes
from pages.parts.backtest.selection import COMPARED, BacktestSelection, run_each
from pages.parts.derivations import show_backtest_working, show_capital_working
from riskcore.analytics.stress.stressed_capital import stressed_vars
from riskcore.backtest import capital
from riskcore.backtest.result import MethodBacktest
from riskcore.backtest.traffic_light import BASEL_DAYS
from riskcore.backtest.verdict import COUNT_BAR, OTHER_BAR
from riskcore.errors import InputError
from riskcore.methods import DEFAULT_METHODS
from riskcore.present.backtest import charts as backtest_charts
from riskcore.present.backtest import tables as backtest_tables
from riskcore.present.backtest.rules import (
    CAPITAL_CAVEAT,
    NO_POSITIONS,
    capital_warnings,
    stressed_sentence,
    stressed_table,
    unstressed_note,
)
from riskcore.present.common.sentences import method_name
from riskcore.review.limits import Limit
from riskcore.text import _

LEVELS = (0.95, 0.975, 0.99)


def pnl_against_var(selection: BacktestSelection) -> None:
    """Each period's P&L against its VaR forecast, and the list of exceptions."""
    result, has_shares = selection.result, _has_shares(selection)
    chart, limit = st.container(), _limit(selection)
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
        units = {"money": _("Amount"), "share": _("% of value")}
        unit = choose(
            _("Show as"), units, "backtest-unit", widget=st.segmented_control, disabled=not has_shares
        )
        name = f"backtest_{result.method}_{result.confidence * 100:g}"
        download_table(
            lambda: backtest_tables.days_table(result), name, _("Download every forecast and its P&L")
        )
    with chart:
        figure = backtest_charts.pnl_against_var(
            selection.backtest,
            currency=selection.currency,
            as_share=has_shares and unit == "share",
            limit=limit.amount if limit else None,
            limit_is_share=bool(limit and limit.is_share),
            warn_from=state.workspace().warn_from,
        )
        show_chart(figure, "pnl-against-var")
    if result.exceptions:
        fold(
            _("List of exceptions"),
            "backtest-exceptions",
            lambda: show_table(backtest_tables.exceptions_table(result, selection.currency), "exceptions"),
        )


def _has_shares(selection: BacktestSelection) -> bool:
    is_unfunded = not selection.is_supplied and results.inputs().holdings.is_unfunded
    return backtest_charts.has_shares(selection.result) and not is_unfunded


def _limit(selection: BacktestSelection) -> Limit | None:
    """The portfolio's own limit on this VaR, if it has one."""
    return next(
        (
            limit
            for limit in (() if selection.is_supplied else state.workspace().limits)
            if (limit.group, limit.measure) == (None, "var")
            and not limit.rule
            and limit.has_terms_of(selection.backtest.settings)
            and (not limit.is_share or _has_shares(selection))
        ),
        None,
    )


def tests(selection: BacktestSelection) -> None:
    """The statistical tests of the exceptions, with their p-values and working."""
    show_table(backtest_tables.verdicts_table(selection.result), "backtest_tests")
    st.caption(
        _(
            "The p-value is how often a right model would look this bad; a test fails below 0.05. A right model "
            "often fails one of so many tests, so the verdict condemns a model only for too many exceptions at "
            "{count_bar}, or for another test at {other_bar}.",
            count_bar=COUNT_BAR,
            other_bar=OTHER_BAR,
        )
    )
    show_backtest_working(selection.backtest, selection.result.method)


def _choose_methods(selection: BacktestSelection) -> None:
    default = selection.default_methods()
    chosen = choose_methods(COMPARED, default)
    for name in set(DEFAULT_METHODS) - {*default, *chosen, selection.result.method}:
        st.button(
            _(
                "Add {method}: left out because it is slow for a portfolio this large",
                method=method_name(name),
            ),
            on_click=callback(partial(state.keep, COMPARED, [*chosen, name])),
            icon=":material/add:",
        )


def methods(selection: BacktestSelection) -> None:
    """The methods backtested over the same dates, and ranked."""
    answer = st.container()
    _choose_methods(selection)
    with answer:
        compared = selection.compared()
        show_answer(" ".join(map(say, backtest_tables.passed_sentences(compared))), "passed")
        show_table(backtest_tables.ranking_table(compared, selection.currency), "backtest_by_method")
    st.markdown(say(backtest_tables.ranking_sentence(compared)))
    st.caption(
        _(
            "Quantile loss charges both for losses beyond the VaR and for reserve that was not needed, so lower "
            "is better. The p-value is Diebold and Mariano's, adjusted for the number of methods."
        )
    )
    show_chart(backtest_charts.methods_against_pnl(compared, selection.currency), "methods-against-pnl")
    fold(
        _("Every test for every method"),
        "backtest-p-values",
        lambda: show_table(backtest_tables.p_values_table(compared), "backtest_p_values"),
    )
    show_notes(compared.notes, selection.backtest.notes)


def levels(selection: BacktestSelection) -> None:
    """The backtest repeated at the usual confidence levels."""
    answer = st.container()
    every = kept_input(st.toggle, _("Include the methods under comparison"), "backtest-every-level", False)
    found: list[MethodBacktest] = []
    for level in sorted({*LEVELS, selection.result.confidence}):
        # A textbook's rounded factor belongs to the confidence that it was typed for.
        changes = {} if level == selection.result.confidence else {"confidence": level, "normal_factor": None}
        tested = (
            selection.compared(**changes)
            if every
            else run_each([selection.result.method], selection.last, **changes)
        )
        found += tested.results
    order = [result.method for result in found]
    found.sort(key=lambda result: order.index(result.method))
    answer.markdown(escape(backtest_tables.levels_sentence([one for one in found if one.method == order[0]])))
    show_table(backtest_tables.levels_table(found, selection.currency), "backtest_by_confidence")


def basel(selection: BacktestSelection) -> None:
    """The rolling Basel traffic light, and the capital charge under the 1996 rule and for the stressed VaR."""
    if selection.result.observations >= BASEL_DAYS:
        st.markdown(say(backtest_tables.zones_sentence(selection.result)))
        show_chart(backtest_charts.traffic_light_chart(selection.backtest), "traffic-light")
        download_table(backtest_tables.zones_table(selection.result), "traffic_light")
    else:
        st.info(_("The rolling traffic light needs at least {count} forecasts.", count=BASEL_DAYS))
    daily = selection.backtest
    if not selection.is_supplied:
        terms = {"confidence": capital.CONFIDENCE, "horizon": 1, "normal_factor": None}
        daily = selection.compared(last=BASEL_DAYS, **terms)
    try:
        capitals = [(result.label, capital.basel_capital(daily, result.method)) for result in daily.results]
    except InputError as obstacle:
        st.info(say(obstacle.problems[0]))
        return
    st.markdown(say(backtest_tables.capital_sentence(capitals[0][1], selection.currency)))
    stressed = _stressed(selection, capitals[0][1])
    if warnings := [*capital_warnings(capitals), *(stressed.notes if stressed else ())]:
        st.warning("\n\n".join(map(escape, warnings)), icon=":material/warning:")
    show_table(backtest_tables.capital_table(capitals, selection.currency), "basel_capital")
    st.caption(
        _(
            "By the 1996 rule, always at 99%: the larger of the latest 10-day VaR and (3 + plus factor) × its "
            "mean over 60 days. The 10-day VaR is the daily one × √10."
        )
    )
    if stressed:
        show_table(stressed_table(capitals, stressed, selection.currency), "stressed_capital")
    st.caption(say(CAPITAL_CAVEAT))
    show_capital_working(daily, stressed)


def _stressed(selection: BacktestSelection, first: capital.Capital) -> capital.StressedVars | None:
    """Show the capital's second line, or why there is none."""
    if selection.is_supplied:
        st.markdown(say(unstressed_note(NO_POSITIONS)))
        return None
    try:
        found = results.cached_at_any_confidence(
            "stressed-vars", lambda: stressed_vars(results.market(), results.outstanding(), state.settings())
        )
    except InputError as obstacle:
        st.markdown(say(unstressed_note(obstacle.problems[0])))
        return None
    st.markdown(say(stressed_sentence(first, found, selection.currency)))
    return found
