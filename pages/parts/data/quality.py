"""What is doubtful in the data, and the remedies."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.common import results, state
from pages.common.figures import download_table
from pages.common.inputs import callback, choose, date_box, fold, kept_input, number_box
from pages.common.text import escape, say
from pages.parts.data.choices import currency_labels
from pages.parts.data.short_series import (
    current_filling,
    current_short_series,
    needing_a_look,
    show_short_series,
)
from riskcore.errors import InputError
from riskcore.market.currencies import currency_code
from riskcore.market.data import KIND_LABELS, RETURN_KINDS, MarketData, SeriesKind
from riskcore.market.quality import alignment, findings
from riskcore.market.quality.finding import QualityFinding
from riskcore.market.remedies import ACTIONS, PERIODS, Remedy, apply_remedy
from riskcore.portfolio.portfolio import Portfolio
from riskcore.portfolio.renaming import with_series_renamed
from riskcore.present.common.table import Table
from riskcore.text import Note, _

MAX_FINDINGS = 20


def current_findings(used: tuple[str, ...]) -> tuple[list[QualityFinding], list[QualityFinding]]:
    """The data-quality findings: those about the series in use, and the rest."""

    def find() -> list[QualityFinding]:
        market = results.market()
        from_reading = [QualityFinding("reading", note) for note in market.notes if note.is_warning]
        return from_reading + findings(market)

    own, others, in_use = list[QualityFinding](), list[QualityFinding](), set(used)
    # A series in use that has ended is listed with the short ones.
    ended = {one.name for one in current_short_series() if one.has_ended}
    for finding in results.cached_for_data("findings", find):
        if finding.kind == "last-date" and ended.intersection(finding.note.series):
            continue
        (own if in_use.intersection(finding.note.series or used) else others).append(finding)
    return own, others


def show_quality(used: tuple[str, ...]) -> None:
    """The Quality tab: remedies applied, findings, and the dates that the series in use share."""
    market, (own, others) = results.market(), current_findings(used)
    _show_applied(market)
    if short := needing_a_look():
        show_short_series()
    elif not own:
        st.success(
            _("No doubtful values or dates were found in the series in use."), icon=":material/check_circle:"
        )
    _show_findings(own, "findings", held=state.workspace().portfolio is not None)
    if others:
        label = _("In series that the portfolio does not use: {count}", count=len(others))
        fold(label, "other-findings", lambda: _show_findings(others, "other_findings"))
    _show_alignment(market, used)
    if not short and current_short_series():
        fold(_("Series that start later than others"), "short-series", show_short_series)
    fold(_("Change a series yourself"), "own-remedy", lambda: _show_own_remedy(market), ":material/build:")


def _show_findings(found: list[QualityFinding], key: str, held: bool = False) -> None:
    for number, finding in enumerate(found[:MAX_FINDINGS]):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f":orange[:material/warning:] {escape(finding.note)}", width="stretch")
            # Leaving out a series that a position needs would only turn a doubt into an error.
            for remedy in (one for one in finding.remedies if not (held and one.action == "remove")):
                label = str(ACTIONS[remedy.action].label)
                st.button(
                    label, f"{key}-{number}-{remedy.action}", on_click=callback(partial(add_remedy, remedy))
                )
    if len(found) > MAX_FINDINGS:
        st.caption(_("…and {count} more.", count=len(found) - MAX_FINDINGS))
        download_table(
            Table.of((_("Finding"), [str(finding.note) for finding in found])),
            key,
            _("Download the whole list"),
        )


def _renaming(old: str | None, new: str | None) -> dict[str, Portfolio]:
    """Positions follow their series' name."""
    portfolio = state.workspace().portfolio
    return (
        {"portfolio": with_series_renamed(portfolio, old, new.strip())} if portfolio and old and new else {}
    )


def add_remedy(remedy: Remedy) -> None:
    """Add a remedy to the workspace, unless it does not fit the data."""
    apply_remedy(results.market(), remedy)
    if remedy.action == "invert" and (portfolio := state.workspace().portfolio):
        for position in (one for one in portfolio.positions if (one.fx or "").endswith(f"/{remedy.series}")):
            raise InputError(
                "{position} already divides by {name}, which would then be inverted twice. "
                "Change its exchange rate first.",
                position=position.label,
                name=remedy.series,
            )
    followers = _renaming(remedy.series, remedy.text) if remedy.action == "rename" else {}
    state.update(remedies=(*state.workspace().remedies, remedy), **followers)


def _undo(number: int) -> None:
    remedies = list(state.workspace().remedies)
    undone, followers = remedies.pop(number), {}
    if undone.action == "rename" and undone.text:
        followers = _renaming(undone.text.strip(), undone.series)
        later = [
            replace(one, series=undone.series) if one.series == undone.text.strip() else one
            for one in remedies[number:]
        ]
        remedies[number:] = later
    state.update(remedies=tuple(remedies), **followers)


def _show_applied(market: MarketData) -> None:
    if count := len(state.workspace().remedies):
        st.subheader(_("Remedies applied"))
        done: tuple[Note, ...] = market.notes[-count:]
        for number, note in enumerate(done):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"{number + 1}\\. {escape(note)}", width="stretch")
                st.button(
                    _("Undo"),
                    f"undo-{number}",
                    on_click=callback(partial(_undo, number)),
                    icon=":material/undo:",
                )


def _show_alignment(market: MarketData, used: tuple[str, ...]) -> None:
    st.subheader(_("Dates in common"))
    common, listed = alignment(market, used)
    filling = current_filling()
    st.markdown(
        say(
            "The series that the portfolio uses all have a value on {common} of their {listed} dates. With what is "
            "filled in, **{count}** can be used.",
            common=common,
            listed=listed,
            count=min(len(filling.dates), listed),
        )
        if filling
        else say(
            "The series that the portfolio uses all have a value on **{common}** of their {listed} dates. "
            "The first tab shows which series cost the rest.",
            common=common,
            listed=listed,
        )
        if common < listed
        else say("The series that the portfolio uses share all their {listed} dates.", listed=listed)
    )
    number_box(
        _("Carry a value forward over at most this many missing dates"),
        state.settings().carry_forward,
        lambda new: state.change_settings(carry_forward=new),
        "setting-carry-forward",
        width=420,
        help=_("With 0, only the dates that all series share are used."),
    )


def _show_own_remedy(market: MarketData) -> None:
    first, second, third = st.columns(3)
    with first:
        action = choose(
            _("What to do"), {name: action.label for name, action in ACTIONS.items()}, "remedy-action"
        )
    with second:
        series = None if action == "resample" else choose(_("Series"), market.names, "remedy-series")
    details: dict[str, Any] = {}
    with third:
        if action in ("drop-value", "split"):
            latest = market.frame.index[-1].date()
            details["date"] = str(kept_input(date_box, _("Date"), "remedy-date", latest) or "")
        if action == "split":
            details["amount"] = kept_input(number_box, _("New shares per old share"), "remedy-ratio", 2.0)
        elif action == "shift":
            details["amount"] = kept_input(
                number_box, _("Dates to move by; negative is earlier"), "remedy-shift", -1
            )
        elif action == "rename":
            details["text"] = kept_input(st.text_input, _("New name"), "remedy-name", "")
        elif action == "currency":
            details["text"] = choose(
                _("Currency of its prices"),
                currency_labels(currency_code(results.currency())),
                "remedy-currency",
            )
        elif action == "resample":
            details["text"] = choose(
                _("Frequency"), {one.value: one.label for one in PERIODS}, "remedy-frequency"
            )
        elif action == "declare":
            details["text"] = choose(_("Kind"), _kinds(), "remedy-kind")
    st.button(
        _("Apply"), on_click=callback(partial(add_remedy, Remedy(action, series, **details))), type="primary"
    )


def _kinds() -> dict[str, str]:
    kinds = {}
    for kind, label in KIND_LABELS.items():
        if kind in (SeriesKind.RATE, *RETURN_KINDS):
            kinds[f"{kind}:percent"] = _("{kind}, in percent", kind=label)
            kinds[f"{kind}:fraction"] = _("{kind}, as a fraction", kind=label)
        else:
            kinds[kind.value] = str(label)
    return kinds
