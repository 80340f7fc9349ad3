"""What would large moves do to today's portfolio?"""

from functools import partial

import streamlit as st

from pages.common import results, shell, sidebar, state
from pages.common.figures import show_chart, show_table
from pages.common.inputs import choose, kept_input, number_box, tabs
from pages.common.text import escape, say, show_answer, show_filled_share, show_notes
from pages.parts.stress import history as stress_history
from pages.parts.stress import scenarios as stress_scenarios
from pages.parts.stress.outcome import show_outcome
from riskcore.analytics.stress import StressTest, standard_stress
from riskcore.analytics.stress.historical import whole_history
from riskcore.analytics.stress.reverse import reverse_stress
from riskcore.analytics.stress.stressed_var import DIRECTIONS, StressedVar, pushed_up, worst_year
from riskcore.market.history import History
from riskcore.present import stress as present
from riskcore.present.common.bars import MAX_BARS
from riskcore.present.common.sentences import amount, method_name, with_unit
from riskcore.risk.result import RiskResult
from riskcore.text import _


def render() -> None:
    """The Stress page: the P&L of historical and hypothetical scenarios."""
    st.title(_("Stress"))
    method, scenarios = state.workspace().headline_method, state.workspace().scenarios
    sidebar.say_what_moves([method])
    result = results.risk([method])
    history = results.cached("whole-history", lambda: whole_history(result))
    test = results.cached("stress", lambda: standard_stress(result, scenarios, history), method, scenarios)
    show_answer(present.stress_headline(test))
    show_filled_share(test.worst.filled_share)
    st.caption(
        escape(
            _(
                "Each scenario hits today's portfolio, worth {value} on {as_of}, at once and with every "
                "position repriced. History since {first}. VaR method: {method}.",
                value=amount(result.value, result.portfolio.currency),
                as_of=result.as_of,
                first=history.dates[0],
                method=method_name(method),
            )
        )
    )
    show_notes((*result.notes, *test.notes))
    tabs(
        "stress-section",
        {
            _("All scenarios"): lambda: overview(test),
            _("Your own shocks"): lambda: stress_scenarios.builder(result),
            _("Replay history"): lambda: stress_history.replays(result, history),
            _("Stressed VaR"): lambda: stressed_var(result, history),
            _("Reverse stress"): lambda: reverse(result, history),
            _("Saved scenarios"): stress_scenarios.saved,
        },
    )


def overview(test: StressTest) -> None:
    """Every standard and saved scenario, and one of them in detail."""
    show_chart(present.stress_chart(test), "stress")
    if len(test.outcomes) > MAX_BARS:
        st.caption(
            _(
                "The {shown} worst of {count}. The table has them all.",
                shown=MAX_BARS,
                count=len(test.outcomes),
            )
        )
    show_table(present.stress_table(test), "stress_scenarios")
    stress_history.show_skipped(test.skipped_crises)
    outcomes = {f"{one.kind}:{one.key}": one for one in test.outcomes}
    names = {key: one.name for key, one in outcomes.items()}
    show_outcome(
        outcomes[choose(_("Look inside a scenario"), names, "stress-outcome", width=500)], test.result
    )


def stressed_var(result: RiskResult, history: History) -> None:
    """Stressed VaR: from the worst year on record, or with higher volatilities and correlations."""
    kinds = {"year": _("The worst year"), "pushed": _("Higher volatilities and correlations")}
    if choose(_("Stressed market"), kinds, "stressed-kind", widget=st.segmented_control) == "year":
        if len(history.changes) <= history.frequency.periods_per_year:
            st.info(_("The history is a year or less, so there is no worst year to find. Load more of it."))
            return
        figures = results.cached("worst-year", lambda: worst_year(result, history))
    else:
        figures = scaled_var(result)
    show_answer(present.stressed_var_headline(figures), "stressed")
    show_filled_share(figures.stressed.filled_share)
    show_notes(figures.notes)
    show_chart(present.stressed_var_chart(figures), "stressed")
    show_table(present.stressed_var_table(figures), "stressed_var")


def scaled_var(result: RiskResult) -> StressedVar:
    """The VaR with volatilities and correlations raised as far as the visitor asks."""
    left, middle, right = st.columns(3, gap="large")
    with left:
        times = kept_input(
            st.slider,
            _("Multiply volatilities by"),
            "pushed-times",
            2.0,
            min_value=1.0,
            max_value=5.0,
            step=0.25,
        )
    with middle:
        push = kept_input(
            st.slider,
            _("Push correlations"),
            "pushed-share",
            50,
            min_value=0,
            max_value=100,
            step=10,
            format="%d%%",
            help=_("How much of the way to perfect correlation. At 100%, diversification is gone."),
        )
    with right:
        direction = choose(_("Direction of the push"), DIRECTIONS, "pushed-direction", widget=st.radio)
    with results.progress_bar(_("Recomputing the VaR…")) as progress:
        compute = partial(pushed_up, result, times, push / 100, direction, progress)
        return results.cached("pushed", compute, times, push, direction)


def reverse(result: RiskResult, history: History) -> None:
    """Reverse stress test: the most plausible scenario that loses a given amount."""
    usual = float(f"{max(3 * result.var, 0) or result.gross_value / 10 or 1:.0e}")
    loss = kept_input(
        number_box,
        with_unit(_("What would it take to lose this much?"), escape(result.portfolio.currency)),
        f"reverse-loss-{usual:g}",
        usual,
        min_value=0.0,
        width=400,
    )
    with st.spinner(_("Searching for the scenario…")):
        found = results.cached("reverse", lambda: reverse_stress(result, loss, history), loss)
    show_answer(
        say(present.reverse_headline(found, result)) + " " + say(present.plausibility(found, result)),
        "reverse",
    )
    st.caption(
        _(
            "“Plausible” means the fewest standard deviations from no change, given how the factors move together."
        )
    )
    show_outcome(found.outcome, result, with_answer=False)


shell.page(render)
