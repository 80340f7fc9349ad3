"""The lines that cannot be priced, and those that were matched, given a proxy or left out."""

from collections import defaultdict
from functools import partial

import streamlit as st

from pages.common import results
from pages.common.figures import download_table, show_table
from pages.common.inputs import bound_choice, callback, choose, fold, kept_input
from pages.common.text import escape, say, show_answer
from pages.parts.data import choices, currencies
from riskcore.portfolio.portfolio import LineChoice
from riskcore.present.positions import lines
from riskcore.present.positions.lines import HeldSymbol
from riskcore.text import _, plural

SYMBOLS_AT_ONCE = 6


def show_unpriced() -> None:
    """What stands in the way of the figures: missing exchange rates, and then each symbol, the largest first."""
    resolution = results.resolution()
    if not (waiting := lines.open_lines(resolution)):
        return
    show_answer(lines.unpriced_sentence(len(waiting), len(resolution.rows)), "unpriced")
    everything = lines.by_symbol(resolution, waiting)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            _(
                "Load its prices above, match it to a series, give it a proxy, or leave it out. Your choices are "
                "kept for the next file."
            ),
            width="stretch",
        )
        if 1 < len(waiting) < len(resolution.rows):
            st.button(
                _("Leave out all {count}", count=len(waiting)),
                "leave-out-all",
                on_click=callback(partial(choices.leave_out, everything)),
                help=_("Every result will say what share of the book it covers."),
            )
    by_currency = defaultdict(list)
    for line in waiting:
        by_currency[lines.missing_currency(line)].append(line)
    others = lines.by_symbol(resolution, by_currency.pop(None, []))
    for code, own in by_currency.items():
        with st.container(border=True):
            currencies.show_missing_rate(str(code), lines.by_symbol(resolution, own))
    choices.show_common_curve(others)
    for held in _some_of(others):
        with st.container(border=True, gap="xsmall"):
            _show_symbol(held, resolution.converter.base or results.currency())
    if len(others) > SYMBOLS_AT_ONCE:
        download_table(lines.unpriced_table(everything), "unpriced_lines", _("Download the whole list"))


def _some_of(symbols: list[HeldSymbol]) -> list[HeldSymbol]:
    """A few at a time, since each has its own lists of series."""
    if len(symbols) <= SYMBOLS_AT_ONCE:
        return symbols
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = kept_input(st.text_input, _("Find a symbol or a name"), "unpriced-search", "", width=260)
        found = [one for one in symbols if wanted.strip().casefold() in one.title.casefold()]
        pages = {
            first: _(
                "{first} to {last} of {count}",
                first=first + 1,
                last=min(first + SYMBOLS_AT_ONCE, len(found)),
                count=len(found),
            )
            for first in range(0, len(found), SYMBOLS_AT_ONCE)
        }
        if not pages:
            st.caption(_("None has that in its symbol or name."))
            return []
        first = choose(_("The largest first"), pages, "unpriced-page", width=220)
    return found[first : first + SYMBOLS_AT_ONCE]


def _show_symbol(held: HeldSymbol, currency: str) -> None:
    st.markdown(f"**{escape(held.title)}** ({escape(lines.size_in_words(held, currency))})")
    reasons = held.reasons[:2] + [_("Correct it in the table of positions.")] * (not held.needs_series)
    st.caption(escape(" ".join(reasons)))
    choices.show_controls(held, "unpriced")
    _show_forget(held, "unpriced")


def _show_forget(held: HeldSymbol, key: str) -> None:
    if held.choice != (blank := LineChoice(held.symbol)):
        forget = callback(partial(choices.save, [blank]))
        st.button(
            _("Forget my choice"), f"{key}-{held.symbol}-forget", on_click=forget, icon=":material/undo:"
        )


def show_settled() -> None:
    """A fold-out with the sure matches and the user's earlier choices, any of which can be changed."""
    if symbols := lines.settled_symbols(results.resolution()):
        label = plural(
            "Matches and choices: {count} symbol", "Matches and choices: {count} symbols", len(symbols)
        )
        fold(say(label), "settled-lines", partial(_show_settled, symbols), ":material/link:")


def _show_settled(symbols: list[HeldSymbol]) -> None:
    show_table(lines.matches_table(symbols), "matches")
    by_symbol = {one.symbol: one for one in symbols}
    titles = {one.symbol: one.title for one in symbols}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        held = by_symbol[choose(_("Line to change"), titles, "settled-symbol", width=360)]
        bound_choice(
            _("Currency of its prices"),
            choices.currency_labels(held.choice.currency),
            held.choice.currency,
            lambda code: choices.set_currencies({held.symbol: code}),
            f"settled-{held.symbol}-currency",
            index=None,
            placeholder=_("As in the file"),
            width=210,
        )
        _show_forget(held, "settled")
    if held.unpriced and not held.choice.series:
        st.caption(escape(" ".join(held.reasons[:2])))
    if held.rows:
        choices.show_controls(held, "settled")
    if len(left_out := [one for one in symbols if one.choice.leave_out]) > 1:
        again = [LineChoice(one.symbol, currency=one.choice.currency) for one in left_out]
        st.button(
            _("Ask again about all that were left out"), on_click=callback(partial(choices.save, again))
        )
