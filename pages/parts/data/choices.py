"""Changing what was chosen for a symbol, and the controls that do it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import results, state
from pages.common.inputs import bound_choice, callback
from pages.common.text import escape, say
from riskcore.curves.curve import find_curves
from riskcore.market.currencies import KNOWN_CURRENCIES
from riskcore.market.data import SeriesKind
from riskcore.portfolio.portfolio import LineChoice
from riskcore.present.positions.lines import HeldSymbol
from riskcore.text import _, message

_HUNDREDTHS = {
    "GBX": message("GBp (pence)"),
    "ZAC": message("ZAc (cents)"),
    "ILA": message("ILA (agorot)"),
}


def save(chosen: Iterable[LineChoice]) -> None:
    """Keep these choices in place of their symbols' earlier ones. One with nothing chosen is forgotten."""
    portfolio = state.workspace().portfolio or results.portfolio()
    choices = portfolio.choice_by_symbol | {one.symbol: one for one in chosen}
    kept = tuple(one for one in choices.values() if one != LineChoice(one.symbol))
    state.update(portfolio=replace(portfolio, choices=kept))


def set_currencies(codes: Mapping[str, str | None]) -> None:
    """Give the lines of each symbol a currency."""
    saved = results.portfolio().choice_by_symbol
    save(replace(saved.get(symbol, LineChoice(symbol)), currency=code) for symbol, code in codes.items())


def leave_out(symbols: Iterable[HeldSymbol]) -> None:
    """Do without these symbols for as long as they cannot be priced. A new one tomorrow is asked about."""
    # Only what has no price is left out, so a match is undone by pointing the symbol at its own, absent, series.
    save(
        replace(one.choice, leave_out=True)
        if one.series is None
        else replace(one.choice, leave_out=True, series=one.symbol, proxy=None)
        for one in symbols
    )


def currency_labels(*first: str | None) -> dict[str, str]:
    """The currencies to offer, by code: these, the hundredths, and then all the others."""
    codes = [*filter(None, first), *_HUNDREDTHS, *sorted(KNOWN_CURRENCIES)]
    return {code: str(_HUNDREDTHS.get(code, code)) for code in codes}


def show_controls(held: HeldSymbol, key: str) -> None:
    """A symbol's likely matches as buttons, lists to match it or give it a proxy, and a button to leave it out."""
    key, choice = f"{key}-{held.symbol}", held.choice

    def match(name: str | None) -> None:
        save([replace(choice, series=name, proxy=None, leave_out=False)])

    def stand_in(name: str | None) -> None:
        save([replace(choice, series=None, proxy=name)])

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if held.needs_series:
            for number, name in enumerate(held.suggestions[:3]):
                accept = callback(partial(match, name))
                label = (
                    say("Use {series}", series=name)
                    if held.takes_curve
                    else say("It is {series}", series=name)
                )
                st.button(label, f"{key}-is-{number}", on_click=accept)
            names = list(
                dict.fromkeys([*held.suggestions, *(_curves_and_yields() if held.takes_curve else _prices())])
            )
            offer = partial(bound_choice, index=None, placeholder=_("Choose…"), width=210)
            matched = choice.series if choice.series in names else None
            offer(_("Match to a series"), names, matched, match, f"{key}-match")
            if held.takes_proxy:
                prices = _prices()
                proxy = choice.proxy if choice.proxy in prices else None
                hint = _(
                    "Its stated value moves as this series does, such as an index. Its own risk is left out."
                )
                offer(_("Give it a proxy"), prices, proxy, stand_in, f"{key}-proxy", help=hint)
        is_left_out = choice.leave_out and held.series in (None, held.symbol)
        if (held.unpriced or held.needs_series) and not is_left_out:
            st.button(_("Leave it out"), f"{key}-leave", on_click=callback(partial(leave_out, [held])))


def show_common_curve(symbols: Iterable[HeldSymbol]) -> None:
    """For the bills and bonds of each currency that lack a curve, one list that gives it to them all."""
    by_currency = defaultdict(list)
    for held in symbols:
        if held.takes_curve and held.needs_series:
            by_currency[held.rows[0].currency or results.currency()].append(held.choice)

    def match(own: list[LineChoice], name: str | None) -> None:
        save(replace(one, series=name, proxy=None) for one in own)

    for code, own in by_currency.items():
        if len(own) > 1 and (names := _curves_and_yields()):
            label = say("Price all {count} bills and bonds from", count=len(own)) + (
                f" ({escape(code)})" if code else ""
            )
            store = partial(match, own)
            bound_choice(
                label,
                names,
                None,
                store,
                f"common-curve-{code}",
                index=None,
                placeholder=_("Choose…"),
                width=420,
            )


def _prices() -> list[str]:
    market, unheld = results.market(), (SeriesKind.RATE, SeriesKind.OTHER)
    return [name for name in market.names if market.describe(name).kind not in unheld]


def _curves_and_yields() -> list[str]:
    market = results.market()
    rates = [name for name in market.names if market.describe(name).kind is SeriesKind.RATE]
    return [*(curve.name for curve in find_curves(market, results.portfolio().curves)), *rates]
