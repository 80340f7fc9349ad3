"""The base currency, the exchange rates that lead to it, and the questions about currencies."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import results, state
from pages.common.figures import show_table
from pages.common.inputs import bound_choice, callback, kept_input
from pages.common.text import escape, say
from pages.parts.data import choices
from pages.parts.data.quality import add_remedy
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.currencies import HUNDREDTHS, KNOWN_CURRENCIES, currency_code
from riskcore.market.data import SeriesKind
from riskcore.market.remedies import Remedy
from riskcore.portfolio.conversion import suggested_currencies
from riskcore.portfolio.holdings import Holdings
from riskcore.present.positions.lines import HeldSymbol
from riskcore.present.positions.tables import exchange_rates_table
from riskcore.review.base_currency import in_currency
from riskcore.text import Message, _, message, plural

LAST_CHANGE, ONLY_LABEL = "currency-change", "currency-only-label"
MAX_LABEL_LENGTH = 12


def show_base_currency(holdings: Holdings | None) -> None:
    """The choice of base currency, what the last change converted, and the exchange rates in use."""
    current, pairs = results.currency(), results.resolution().converter.pairs
    loaded = sorted({code for pair in pairs.values() for code in pair})
    offered = dict.fromkeys(filter(None, [current, *loaded, *sorted(KNOWN_CURRENCIES - set(HUNDREDTHS))]))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound_choice(
            _("Base currency"),
            list(offered),
            current or None,
            _change_base,
            "currency",
            index=None,
            accept_new_options=True,
            placeholder=_("Choose…"),
            width=180,
            help=_(
                "Every figure is given in it. Choosing another converts the positions, the total and the limits."
            ),
        )
        kept_input(
            st.checkbox,
            _("Only relabel"),
            ONLY_LABEL,
            False,
            help=_(
                "For a currency that was named wrongly: values, the total and the limits keep their numbers. "
                "A position that states a currency of its own is still converted."
            ),
        )
    label, said = state.kept(LAST_CHANGE, (None, None))
    if label == current and said:
        st.caption(escape(said))
    if holdings and len((rates := exchange_rates_table(holdings)).frame):
        show_table(rates, "exchange_rates")


def _change_base(typed: str | None) -> None:
    label = (typed or "").strip()[:MAX_LABEL_LENGTH]
    label, old = currency_code(label) or label, results.currency()
    workspace = replace(state.workspace(), currency=old)
    changed = replace(workspace, currency=label)
    if not state.kept(ONLY_LABEL):
        try:
            changed = in_currency(workspace, results.market(), label)
        except InputError:
            raise InputError(
                "No loaded exchange rate converts {old} into {new}, so the base currency stays. Load {old}{new} with "
                "the prices; or, if the amounts were in {new} all along, tick “Only relabel”.",
                old=old,
                new=label,
            ) from None
    if changed.portfolio and changed.portfolio is not workspace.portfolio:
        said: Message = changed.portfolio.notes[-1]
    else:
        said = message("Only the label changed: values, the total and the limits keep their numbers.")
    state.keep(LAST_CHANGE, (label, said if old else None))
    state.replace_workspace(changed)


def show_missing_rate(own: str, symbols: list[HeldSymbol]) -> None:
    """Name a missing exchange rate, and ask whether it is one of the loaded series, and which way up."""
    market, converter = results.market(), results.resolution().converter
    base, key = str(converter.base), f"missing-rate-{own}"
    st.markdown(
        say(
            plural(
                "**The exchange rate from {own} to {base} is missing**, for {count} line: {names}.",
                "**The exchange rate from {own} to {base} is missing**, for {count} lines: {names}.",
                sum(len(one.rows) for one in symbols),
                own=own,
                base=base,
                names=[one.symbol for one in symbols],
            )
        )
    )
    st.caption(
        say(
            "Load {own}{base} or {base}{own} under Price files, or rates that cross to it.",
            own=own,
            base=base,
        )
    )
    unnamed = [
        name for name in market.names if name not in converter.pairs and market.frame[name].notna().any()
    ]
    unnamed.sort(key=lambda name: market.describe(name).kind is not SeriesKind.EXCHANGE_RATE)
    name = state.kept(key) if state.kept(key) in unnamed else None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label, store = _("Or say which loaded series it is"), partial(state.keep, key)
        bound_choice(label, unnamed, name, store, key, index=None, placeholder=_("Choose…"), width=260)
        for unit, price in ((own, base), (base, own)) if name else ():
            level = float(market.frame[name].dropna().iloc[-1])
            st.button(
                say("It means 1 {unit} = {level} {price}", unit=unit, level=level, price=price),
                f"{key}-{unit}",
                on_click=callback(partial(_name_rate, str(name), unit, price)),
            )
        if not all(one.choice.leave_out for one in symbols):
            leave = callback(partial(choices.leave_out, symbols))
            st.button(say("Leave out the lines in {currency}", currency=own), f"{key}-leave", on_click=leave)


def _name_rate(name: str, unit: str, price: str) -> None:
    """A series named by its currency's code keeps its name. Any other is renamed to say its pair."""
    is_bare = currency_code(name) == unit
    add_remedy(Remedy("currency", name, text=price) if is_bare else Remedy("rename", name, text=unit + price))


def show_suffix_question() -> None:
    """Ask whether tickers of several markets are in their markets' currencies, with one click for each answer."""
    resolution = results.resolution()
    pairs = zip(resolution.rows, resolution.outcomes, strict=True)
    rows = [(row.symbol, one) for row, one in pairs if isinstance(one, Position)]
    base = resolution.converter.base
    if not (suggested := suggested_currencies([row for _symbol, row in rows], base)):
        return

    def answer(codes: dict[str, str]) -> None:
        if state.workspace().portfolio is None:
            declared = (Remedy("currency", name, text=code) for name, code in codes.items())
            state.update(remedies=(*state.workspace().remedies, *declared))
        else:
            bare = ((symbol, row.series) for symbol, row in rows if not row.currency and not row.fx)
            choices.set_currencies({symbol: codes[name] for symbol, name in bare if name in codes})

    labels = choices.currency_labels(*suggested.values())
    with st.container(border=True):
        st.markdown(
            say(
                "**Are these prices in different currencies?** Their tickers suggest so: {series}. Until you say, "
                "they are added up as they are.",
                series=[f"{name} → {labels[code]}" for name, code in suggested.items()],
            )
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                _("Yes, use these currencies"), type="primary", on_click=callback(partial(answer, suggested))
            )
            if base:
                same = callback(partial(answer, dict.fromkeys(suggested, base)))
                st.button(say("No, all are in {currency}", currency=base), on_click=same)
            else:
                st.caption(_("If they are all in one currency, choose it below as the base currency."))
