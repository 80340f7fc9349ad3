"""Stress scenarios taken from the history."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import streamlit as st

from pages.common import results
from pages.common.figures import show_table
from pages.common.inputs import choose, date_box, kept_input
from pages.common.text import bullets
from pages.parts.stress.outcome import show_outcome
from pages.parts.stress.scenarios import offer_to_save
from riskcore.analytics.stress import Scenario, StressOutcome, historical
from riskcore.market.history import History
from riskcore.present import stress as present
from riskcore.risk.result import RiskResult
from riskcore.text import _


def replays(result: RiskResult, history: History) -> None:
    """Today's portfolio under a past crisis, any two dates, or the worst moves on record."""
    crises = {key: historical.CRISES[key].label for key in reversed(historical.covered_crises(history))}
    kinds = ({"crisis": _("A past crisis")} if crises else {}) | {
        "dates": _("Any dates"),
        "worst": _("The worst periods"),
        "adverse": _("Worst moves at once"),
    }
    show_skipped(historical.skipped_crises(result, history) if len(history.factors) else ())
    match choose(_("Replay"), kinds, "replay-kind", widget=st.segmented_control):
        case "crisis":
            key = choose(_("Crisis"), crises, "replay-crisis", default="covid", width=400)
            show_outcome(historical.replay_crisis(result, history, key), result)
        case "dates":
            _any_dates(result, history)
        case "worst":
            show_outcome(_one_of_the_worst(result, history), result)
        case _adverse:
            periods = _ask_periods(history)
            st.caption(
                _(
                    "Each factor makes its own most harmful move on record, whatever its date. They need "
                    "not have happened together, so this is usually harsher than any real period."
                )
            )
            show_outcome(
                results.cached("adverse", lambda: historical.worst_moves(result, history, periods), periods),
                result,
            )


def show_skipped(skipped: Sequence[historical.SkippedCrisis]) -> None:
    """The named crises that cannot be replayed, and why, in a fold."""
    if skipped:
        label = _("Crises that cannot be replayed: {count}", count=len(skipped))
        with st.expander(label, icon=":material/history:", type="compact"):
            st.markdown(bullets(present.skipped_lines(skipped)))


def _any_dates(result: RiskResult, history: History) -> None:
    first, last = history.dates[0].date(), history.dates[-1].date()

    def ask(label: str, name: str, default: date) -> date:
        key = f"replay-{name}-{first}-{last}"
        return kept_input(date_box, label, key, default, width=200) or default

    with st.container(horizontal=True):
        start = ask(_("From the close of"), "start", history.dates[max(len(history.dates) - 21, 0)].date())
        end = ask(_("To the close of"), "end", last)
    scenario = Scenario(_("{start} to {end}", start=start, end=end), start=start, end=end)
    outcome = historical.replay(result, history, scenario)
    offer_to_save(scenario, "replay-name")
    show_outcome(replace(outcome, scenario=None), result)


def _one_of_the_worst(result: RiskResult, history: History) -> StressOutcome:
    periods = _ask_periods(history)
    worst = results.cached(
        "worst-periods", lambda: historical.worst_periods(result, history, periods), periods
    )
    show_table(present.outcomes_table(worst, result), "worst_periods")
    names = {place: _("{start} to {end}", start=one.start, end=one.end) for place, one in enumerate(worst)}
    return worst[choose(_("Look inside a scenario"), names, "worst-period", width=400)]


def _ask_periods(history: History) -> int:
    lengths = {
        count: history.frequency.span(count)
        for count in (1, 2, 3, 5, 10, 20, 60, 120, 250)
        if count < len(history.dates)
    }
    return choose(_("Length of the period"), lengths, "replay-periods", width=200)
