"""The series that start late or have ended: how each is filled in, and the choice of another proxy."""

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.common import results, state
from pages.common.inputs import bound_choice
from pages.common.text import say
from riskcore.errors import InputError
from riskcore.market.data import SeriesKind
from riskcore.market.filling import Filling
from riskcore.market.quality.short_series import ShortSeries, short_series
from riskcore.present.market_data import short_series_sentence
from riskcore.settings import DEFAULT_WINDOW, SETTINGS
from riskcore.text import _

MAX_LISTED = 20
# The key of the automatic choice among the series, none of which has an empty name.
AUTOMATIC = ""


def current_filling() -> Filling | None:
    """The filling of the portfolio's whole history; None if there is none, or no portfolio that can be valued."""
    with suppress(InputError):
        return results.whole_history().filling
    return None


def current_short_series() -> list[ShortSeries]:
    """The portfolio's series that start late or have ended."""

    def find() -> list[ShortSeries]:
        market, as_of = results.market(), state.settings().as_of
        return short_series(market.until(as_of) if as_of else market, results.whole_history())

    with suppress(InputError):
        return results.cached("short-series", find)
    return []


def needing_a_look() -> list[ShortSeries]:
    """The short series, unless all that happens is that a few series go further back than the VaR needs."""
    if not (found := current_short_series()):
        return []
    settings = state.settings()
    is_short = len(results.inputs().changes) < (settings.window or DEFAULT_WINDOW)
    return [one for one in found if one.fit or one.has_ended or is_short or settings.short_history == "cut"]


def show_short_series() -> None:
    """Each short series with its proxy, and the choice between filling in and cutting."""
    found, setting = current_short_series(), SETTINGS["short_history"]
    bound_choice(
        str(setting.label),
        setting.choices,
        state.settings().short_history,
        lambda new: state.change_settings(short_history=new),
        "quality-short-history",
        st.radio,
        horizontal=True,
    )
    for series in found[:MAX_LISTED]:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f":orange[:material/warning:] {say(short_series_sentence(series))}", width="stretch")
            if state.settings().short_history == "proxy":
                _offer_proxies(series.name)
    if len(found) > MAX_LISTED:
        st.caption(_("…and {count} more.", count=len(found) - MAX_LISTED))


def _offer_proxies(name: str) -> None:
    """A proxy belongs to a line, so a series that is no line's own, such as its exchange rate, takes none."""
    market, valuation = results.market(), results.inputs().holdings.valuation
    rows = [
        row
        for row, instrument in zip(valuation.portfolio.positions, valuation.instruments, strict=True)
        if instrument.factors and instrument.factors[0].name == name
    ]
    if not rows:
        return
    kinds = {one: market.describe(one).kind for one in market.names}
    alike = {
        one: one
        for one, kind in kinds.items()
        if one != name
        and kind is not SeriesKind.OTHER
        and (kind is SeriesKind.RATE) == (kinds[name] is SeriesKind.RATE)
    }
    named = next((row.proxy for row in rows if row.proxy in alike), AUTOMATIC)
    store = partial(_name_proxy, {(row.given or row).symbol for row in rows})
    bound_choice(
        _("Proxy"), {AUTOMATIC: _("Automatic")} | alike, named, store, f"fill-proxy-{name}", width=210
    )


def _name_proxy(symbols: set[str], proxy: str) -> None:
    portfolio = state.workspace().portfolio or results.portfolio()
    for symbol in sorted(symbols):
        portfolio = portfolio.with_choice(symbol, proxy=proxy or None)
    state.update(portfolio=portfolio)
