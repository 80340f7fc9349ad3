"""The controls in which a trade is given: more or less of a position, or a new instrument of any type."""

from collections.abc import Hashable, Sequence
from datetime import date

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.common import results
from pages.common.inputs import choose, date_box, in_rows, kept_input, number_box
from pages.common.text import escape
from pages.parts.data.editor import options_of
from riskcore.analytics.attribution import ProposedTrade
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.base import BUY_AND_SELL
from riskcore.instruments.position import COLUMNS, Position
from riskcore.market.data import SeriesKind
from riskcore.present.attribution import notional_currency, notionals
from riskcore.present.common.sentences import with_unit
from riskcore.present.positions.editor_rows import (
    TAG,
    column_heading,
    editor_columns,
    from_row,
    named,
    tag_headings,
)
from riskcore.present.trade import first_size
from riskcore.risk.result import RiskResult
from riskcore.text import _

FIELDS_IN_ROW = 4


def ask_trade(result: RiskResult, turn: int, columns: Sequence[DeltaGenerator]) -> ProposedTrade:
    """The trade that controls in four `columns` give. From the second `turn` on, its amount starts at zero."""
    portfolio = result.portfolio
    targets = {f"held:{label}": label for label in portfolio.labels}
    new = {f"new:{kind}": _("New: {kind}", kind=instrument.label) for kind, instrument in INSTRUMENTS.items()}
    first, second, third, fourth = columns
    with first:
        chosen = choose(_("Trade in"), new | targets, "trade-target", next(iter(targets)))
    group, _colon, name = chosen.partition(":")
    row = portfolio.positions[portfolio.labels.index(name)] if group == "held" else None
    kind = row.type if row else name
    with second:
        sides = INSTRUMENTS[kind].sides
        # A choice to sell does not carry over to sides that have other names.
        key = "trade-side" if sides == BUY_AND_SELL else f"trade-side-{kind}"
        sign = choose(_("Side"), {1: str(sides[0]), -1: str(sides[1])}, key, widget=st.segmented_control)
    with fourth:
        units = {"value": with_unit(_("Value"), portfolio.currency), "units": _("Units")}
        if INSTRUMENTS[kind].has_notional:
            # A new one's currency is asked for below.
            currency = notional_currency(row, portfolio.currency) if row else ""
            units = {"notional": with_unit(_("Notional"), currency)}
        elif INSTRUMENTS[kind].is_unfunded:
            del units["value"]
        unit = choose(_("Amount is in"), units, "trade-unit", widget=st.segmented_control)
    with third:
        usual = first_size(result, unit, name if row else None)
        size = kept_input(
            number_box,
            _("Amount"),
            f"trade-amount-{unit}-{turn}-{usual:g}",
            0.0 if turn else usual,
            min_value=0.0,
        )
    if row:
        return ProposedTrade(name, sign * size / notionals(result).get(name, 1), unit != "value")
    terms = _ask_terms(result, kind)
    return ProposedTrade(terms.label, sign * size, unit != "value", is_new=True, terms=terms)


def _ask_terms(result: RiskResult, kind: str) -> Position:
    """The same columns as the positions' grid has for this type."""
    # The amount is the whole notional, so nothing else may scale it.
    cells: dict[Hashable, object] = (
        {"face": 1.0, "multiplier": None} if INSTRUMENTS[kind].has_notional else {}
    )
    columns = editor_columns(kind, tags=tag_headings(result.portfolio.positions))
    names = [name for name in columns if name != "size" and name not in cells]
    with st.container(border=True):
        for column, name in in_rows(names, FIELDS_IN_ROW, vertical_alignment="bottom"):
            with column:
                cells[name] = _ask_cell(result, kind, name)
    return named(from_row(cells, kind) or Position(type=kind))


def _ask_cell(result: RiskResult, kind: str, name: str) -> str | float | date | None:
    key = f"trade-{kind}-{name}"
    if name.startswith(TAG):
        return kept_input(st.text_input, escape(name.removeprefix(TAG)), key, "")
    column = COLUMNS[name]
    label, hint = column_heading(name), str(column.help) if column.help else None
    if name == "series":
        return choose(label, _suitable_series(kind), key, help=hint)
    if options := list(result.portfolio.books) if name == "book" else options_of(name, kind):
        return choose(label, {"": "—"} | {one: one for one in options}, key, help=hint)
    if column.kind in ("number", "share"):
        return kept_input(number_box, label, key, None, help=hint)
    if column.kind == "date":
        return kept_input(date_box, label, key, None, help=hint)
    return kept_input(st.text_input, label, key, "", help=hint)


def _suitable_series(kind: str) -> list[str]:
    """The series to offer: curves and rates for what is priced from them, and the others for the rest."""
    market, wants_rate = results.market(), INSTRUMENTS[kind].takes_curve

    def suits(name: str) -> bool:
        return (name not in market.frame or market.describe(name).kind is SeriesKind.RATE) == wants_rate

    names = options_of("series", kind) or []
    return list(filter(suits, names)) or names
