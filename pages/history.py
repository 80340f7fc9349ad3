"""Stored reviews: their list, each day as it was, and how the stored VaRs fared."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.common import navigation, shell, state
from pages.common.figures import download_table, show_chart, show_table
from pages.common.inputs import choose, kept_input, tabs
from pages.common.text import escape, say, show_answer
from pages.parts.review import details as review_details
from pages.parts.review.cards import show_notes_below, show_review
from pages.parts.review.remarks import show_if_overtaken, show_remarks
from riskcore.backtest.traffic_light import ZONE_LABELS
from riskcore.present.backtest import tables as backtest_tables
from riskcore.present.common.sentences import amount, with_unit
from riskcore.present.review import history as review_history
from riskcore.present.review.charts import var_over_time
from riskcore.present.review.sentences import TIMELINE_CAPTION, basis_sentence
from riskcore.review import track_record
from riskcore.review.runs import Run, latest_revisions
from riskcore.text import _, formats, plural


def render() -> None:
    """The History page: the stored daily reviews of one portfolio."""
    st.title(_("History"))
    if not state.has_store():
        show_answer(say("This is a shared server, so it keeps no workspaces and no history."))
        return
    store = state.run_store()
    if not (names := store.names()):
        show_answer(say("No review is stored yet. Store one each day, and its figures are kept here."))
        navigation.link("daily_review", _("Go to the daily review"))
        return
    own = state.workspace().name
    name = (
        choose(_("Portfolio"), names, f"history-name-{own}", own, width=400) if len(names) > 1 else names[0]
    )
    runs = store.runs(name)
    show_answer(summary(runs))
    tabs(
        "history-section",
        {
            _("All days"): partial(all_days, runs),
            _("Open a day"): partial(one_day, runs),
            _("Backtest of the stored VaRs"): partial(stored_backtest, runs),
            _("Sign-offs and comments"): partial(all_remarks, runs),
        },
    )


def summary(runs: Sequence[Run]) -> str:
    """The headline: the days stored, and how many had a breach, an exception or no sign-off."""
    days = latest_revisions(runs)
    signed = {remark.run for remark in state.run_store().remarks(days[0].name) if remark.is_sign_off}
    stored = plural(
        "{name} has **{count} day** stored: {last}.",
        "{name} has **{count} days** stored, from {first} to {last}.",
        len(days),
        name=days[0].name,
        first=days[0].as_of,
        last=days[-1].as_of,
    )
    counts = say(
        "With a breach: **{breaches}**. With an exception: **{exceptions}**. Not signed off: **{unsigned}**.",
        breaches=sum(run.status == "breach" for run in days),
        exceptions=sum(bool(run.is_exception) for run in days),
        unsigned=sum(run.id not in signed for run in days),
    )
    cleared = review_history.earlier_breaches_sentence(runs)
    return f"{say(stored)} {counts} {say(cleared) if cleared else ''}".rstrip()


def like_the_latest(runs: Sequence[Run]) -> list[Run]:
    """The stored days with the latest one's confidence, horizon and currency. A caption counts the others."""
    last = runs[-1]
    alike = track_record.comparable(runs, last.confidence, last.horizon, (last.frequency, last.currency))
    if others := len(latest_revisions(runs)) - len(alike):
        st.caption(_("Days left out for another confidence, horizon or currency: {count}.", count=others))
    return alike


def all_days(runs: Sequence[Run]) -> None:
    """The stored VaRs against their P&L over time, and the list of reviews."""
    store, last = state.run_store(), runs[-1]
    if len(alike := like_the_latest(runs)) > 1:
        title = f"{_('VaR')} {formats.level(last.confidence)}, {last.frequency.span(last.horizon)}"
        figure = var_over_time(
            track_record.stored_rows(alike).set_index("as_of"),
            last.method,
            with_unit(title, last.currency),
            limit=[run.limit for run in alike],
            warn_from=store.figures(last).warn_from,
            height=320,
        )
        show_chart(figure, "history")
        st.caption(say(TIMELINE_CAPTION))
    every = kept_input(st.toggle, _("Show earlier revisions"), "history-revisions", False)
    remarks, in_doubt = store.remarks(last.name), store.in_doubt(runs)
    show_table(
        review_history.runs_table((runs if every else latest_revisions(runs))[::-1], remarks, in_doubt),
        "history",
    )
    in_full = review_history.runs_table(runs, remarks, in_doubt, in_full=True)
    download_table(in_full, "history_in_full", _("Download every revision, with its remarks"))


def one_day(runs: Sequence[Run]) -> None:
    """One stored review, as it was on its day."""
    store = state.run_store()
    labels = {
        run.id: _("{date}, revision {revision}", date=run.as_of, revision=run.revision) for run in runs[::-1]
    }
    number = choose(_("Day"), labels, "history-day", width=400)
    run = next(run for run in runs if run.id == number)
    review = store.figures(run)
    show_if_overtaken(run)
    st.caption(
        escape(f"{basis_sentence(review)} {review_history.run_sentence(run, store.remarks(run.name))}")
    )
    show_review(review)
    show_notes_below(review)
    own = {
        _("Sign off"): partial(show_remarks, run, review),
        _("What it was computed from"): partial(inputs, run),
    }
    tabs("history-day-section", own | review_details.sections(review))


def inputs(run: Run) -> None:
    """The positions and settings of a stored review, and a button to compute its VaR again."""
    store = state.run_store()
    st.markdown(
        say(
            "Stored {time} by riskcore {version}.",
            time=review_history.moment(run.stored_at),
            version=run.version,
        )
    )
    if st.button(_("Compute it again from the stored data"), icon=":material/refresh:"):
        var = store.inputs(run).result.var
        facts = {"var": amount(var, run.currency), "stored": amount(run.var, run.currency)}
        if run.agrees_with(var):
            st.success(say("The VaR comes to {var} again.", **facts), icon=":material/check:")
        else:
            st.warning(say("This version gives a VaR of {var}, where {stored} was stored.", **facts))
    show_table(review_history.positions_table(store.portfolio(run)), "stored_positions")
    show_table(review_history.settings_table(store.figures(run).settings), "stored_settings")


def stored_backtest(runs: Sequence[Run]) -> None:
    """The backtest of the VaRs that were actually stored, against the P&L that followed each."""
    last = runs[-1]
    rows = track_record.stored_rows(like_the_latest(runs)).set_index("as_of")
    if (result := track_record.tested(rows, last.method, last.confidence, len(rows))) is None:
        st.markdown(_("No stored VaR has its P&L yet. It arrives when a later day is stored."))
        return
    is_short = result.expected_exceptions < 1
    counts = say(
        "Stored VaRs tested at {level:level}, {horizon}: **{count}**. Exceptions: **{exceptions}**, with "
        "{expected:.2f} expected.",
        level=last.confidence,
        horizon=last.frequency.span(last.horizon),
        count=result.observations,
        exceptions=result.exceptions,
        expected=result.expected_exceptions,
    )
    light = "" if is_short else say("Traffic light: **{zone}**.", zone=ZONE_LABELS[result.zone])
    st.markdown(f"{counts} {light}")
    st.caption(_("Each VaR is compared with the P&L, over its own horizon, of the positions held then."))
    if is_short:
        st.info(
            _("So few days cannot tell a right model from a wrong one, so there is no traffic light yet."),
            icon=":material/info:",
        )
    else:
        show_table(backtest_tables.verdicts_table(result), "stored_tests")
    show_table(review_history.tested_table(result, last.currency), "stored_backtest")


def all_remarks(runs: Sequence[Run]) -> None:
    """Every sign-off and comment, the latest first."""
    if remarks := state.run_store().remarks(runs[0].name):
        show_table(review_history.remarks_table(remarks[::-1], runs), "all_remarks")
    else:
        st.markdown(_("Nobody has signed off or commented yet. Open a day to do so."))


shell.page(render, uses_settings=False)
