"""Our prices and values beside those that the positions file states."""

from functools import partial

import streamlit as st

from pages.common import results
from pages.common.figures import show_table
from pages.common.inputs import bound_choice, fold
from pages.common.text import say
from pages.parts.data import choices
from pages.parts.data.quality import add_remedy
from riskcore.instruments.position import Position
from riskcore.market.currencies import currency_code, main_unit
from riskcore.market.remedies import Remedy
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.reconciliation import ReconciledLine, reconcile
from riskcore.present.positions import reconciliation as present
from riskcore.text import _

MAX_GAPS = 5
PRICE_UNITS = ("hundredths", "whole units")


def show_reconciliation(holdings: Holdings) -> None:
    """Whether we agree with the file, the largest gaps with their cause, and every line in a fold-out."""
    found, currency = results.cached("reconciliation", lambda: reconcile(holdings)), results.currency()
    if not found.lines:
        return
    sign = ":green[:material/check_circle:]" if found.agrees else ":orange[:material/warning:]"
    st.markdown(f"{sign} {say(present.reconciliation_sentence(found, currency))}")
    if found.caveat:
        st.caption(say(found.caveat))
    gaps = [line for line in present.gaps_first(found) if line.cause]
    for line in gaps[:MAX_GAPS]:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(say(present.gap_sentence(line)), width="stretch")
            row = holdings.valuation.portfolio.positions[line.row]
            # A price in pence that the file calls pounds agrees with ours, and so looks like a multiplier.
            if line.cause in (*PRICE_UNITS, "currency") or (line.cause == "multiplier" and line.ratio > 50):
                _show_currency(line, row)
    if len(gaps) > MAX_GAPS:
        st.caption(_("…and {count} more.", count=len(gaps) - MAX_GAPS))

    def every_line() -> None:
        st.caption(say(present.reconciliation_basis(found)))
        show_table(present.reconciliation_table(found, currency), "reconciliation")

    fold(_("Our values beside the statement's"), "reconciliation", every_line, ":material/balance:")


def _show_currency(line: ReconciledLine, row: Position) -> None:
    own = currency_code(row.currency)
    bound_choice(
        _("Currency of its prices"),
        choices.currency_labels(own),
        own,
        partial(_set_currency, line, row),
        f"gap-{line.label}-currency",
        index=None,
        placeholder=_("Choose…"),
        width=210,
    )


def _set_currency(line: ReconciledLine, row: Position, code: str | None) -> None:
    market, resolution = results.market(), results.resolution()
    own = currency_code(row.currency)
    is_rescaled = bool(own and code and line.cause in PRICE_UNITS and main_unit(own)[0] == main_unit(code)[0])
    if (
        code
        and row.series
        and row.series in market.names
        and (is_rescaled or market.describe(row.series).currency)
    ):
        # The file's own price and amount stay in the unit that it says. Only the series is in another.
        add_remedy(Remedy("currency", row.series, text=code))
        return
    choices.set_currencies(
        {
            given.symbol: code
            for given, one in zip(resolution.rows, resolution.outcomes, strict=True)
            if isinstance(one, Position) and _security(one) == _security(row)
        }
    )


def _security(row: Position) -> tuple[str | None, str | None, str | None]:
    return row.series, row.isin, row.currency
