"""Can this model be trusted, and if not, which to use?"""

from functools import partial

import streamlit as st

from pages.common import shell, sidebar
from pages.common.figures import Card, show_cards
from pages.common.inputs import tabs
from pages.common.text import escape, say, show_answer, show_notes
from pages.parts.backtest import tabs as backtest_tabs
from pages.parts.backtest.selection import BacktestSelection, choose_backtest
from riskcore.backtest.traffic_light import BASEL_DAYS, ZONE_LABELS
from riskcore.backtest.verdict import ModelVerdict, judge
from riskcore.present.backtest.charts import STATUS_COLOURS
from riskcore.present.backtest.tables import tested_period
from riskcore.present.common import style
from riskcore.present.common.sentences import amount, rounded
from riskcore.text import _, formats


def render() -> None:
    """The Backtest page: the verdict on one method, and the evidence for it."""
    st.title(_("Backtest"))
    selection = choose_backtest()
    if selection is None:
        return
    if selection.is_supplied:
        sidebar.say_what_moves(unused=("horizon", "decay"))
    else:
        sidebar.say_what_moves([selection.result.method])
    verdict = judge(selection.backtest)
    show_answer(verdict.headline)
    explanation, waiting = st.empty(), st.empty()
    if verdict.reasons:
        explanation.markdown(" ".join(map(say, verdict.reasons)))
    st.caption(escape(tested_period(selection.backtest)))
    show_cards(cards(selection, verdict))
    show_notes(selection.backtest.notes)
    sections = {
        _("P&L against VaR"): backtest_tabs.pnl_against_var,
        _("Tests"): backtest_tabs.tests,
        _("Compare methods"): backtest_tabs.methods,
        _("Confidence levels"): backtest_tabs.levels,
        _("Traffic light and capital"): backtest_tabs.basel,
    }
    if selection.is_supplied:
        del sections[_("Compare methods")], sections[_("Confidence levels")]
    tabs(
        "backtest-file-section" if selection.is_supplied else "backtest-section",
        {title: partial(show, selection) for title, show in sections.items()},
    )
    # The other methods take longer, so they come last, and only when there is something to advise.
    if verdict.status not in ("trusted", "unproven") and not selection.is_supplied:
        with waiting:
            advised = judge(selection.compared(), verdict.method)
        waiting.empty()
        explanation.markdown(" ".join(map(say, advised.sentences[1:])))


def cards(selection: BacktestSelection, verdict: ModelVerdict) -> list[Card]:
    """The headline figures: verdict, exceptions, traffic light and mean VaR."""
    backtest, result = selection.backtest, selection.result
    outcomes = [test.outcome for test in result.tests.values()]
    skipped = outcomes.count("not-computed")
    return [
        Card(
            _("Verdict"),
            str(verdict.label),
            (
                _("Tests passed: {count} of {total}", count=outcomes.count("passed"), total=len(outcomes)),
                *([_("Not computed: {count}", count=skipped)] if skipped else []),
            ),
            STATUS_COLOURS[verdict.status],
        ),
        Card(
            _("Exceptions"),
            _("{count} in {total}", count=result.exceptions, total=result.observations),
            (
                _(
                    "{rate:percent}, for a promise of {promise:level}",
                    rate=result.exception_rate,
                    promise=1 - result.confidence,
                ),
                _("Efficiency {share:percent}", share=result.efficiency),
            ),
            help=_(
                "An exception is a loss larger than the VaR. Efficiency is the share of periods without one."
            ),
        ),
        light_card(selection, verdict),
        Card(
            _("Average reserve"),
            f"{rounded(result.average_var)} {selection.currency}".rstrip(),
            (
                _("The mean VaR at {terms}", terms=f"{formats.level(result.confidence)}, {backtest.horizon}"),
                amount(result.average_var, selection.currency),
            ),
            style.method_colour(result.method),
        ),
    ]


def light_card(selection: BacktestSelection, verdict: ModelVerdict) -> Card:
    """The traffic light. It only counts exceptions, so it shows no green where the verdict is not a pass."""
    backtest, result = selection.backtest, selection.result
    light, periods = result.traffic_light, backtest.periods(result.observations)
    details = [_("Yellow from {yellow}, red from {red}", yellow=light.first_yellow, red=light.first_red)]
    if result.zone == "green" and verdict.status != "trusted":
        label = _("Count alone, {periods}", periods=periods)
        return Card(label, _("Not too many"), (*details, _("The verdict weighs more than the count")))
    if result.observations > BASEL_DAYS:
        details.append(
            _(
                "Last {periods}: {zone} ({count})",
                periods=backtest.periods(BASEL_DAYS),
                zone=ZONE_LABELS[result.recent_zone],
                count=result.recent_exceptions,
            )
        )
    label = _("Traffic light, {periods}", periods=periods)
    return Card(label, str(ZONE_LABELS[result.zone]), tuple(details), style.ZONE_COLOURS[result.zone])


shell.page(render, says_coverage=False)
