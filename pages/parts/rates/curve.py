"""Showing and editing a yield curve."""

from dataclasses import replace
from datetime import date

import pandas as pd
import streamlit as st

from pages.common import results, state
from pages.common.figures import show_chart, show_table
from pages.common.grid import edit_grid, with_numbers_read
from pages.common.inputs import callback, choose, fold
from pages.common.text import explaining_errors, say
from riskcore.analytics.rates import term_structure
from riskcore.curves.compounding import COMPOUNDINGS
from riskcore.curves.curve import CURVE_KINDS, Curve, Node, find_curves
from riskcore.errors import InputError
from riskcore.present.rates import charts, tables
from riskcore.text import _

CHOSEN = "shown-curve"


def show_curve() -> None:
    """The Curve tab: a yield curve on the valuation date, and its editor."""
    market, edited = results.market(), _edited()
    curves = {
        one.name: one
        for one in results.cached_for_data("found-curves", lambda: find_curves(market, edited), edited)
    }
    if not curves:
        st.markdown(
            _(
                "No curve was found in the data. Load yields whose names give their tenors, "
                "such as 1 Mo, 10 Yr or CETES 91, or define one below."
            )
        )
        fold(_("Define a curve"), "curve-editor", lambda: _show_editor(None))
        return
    curve = curves[
        choose(_("Curve"), list(curves), CHOSEN, width=400) if len(curves) > 1 else next(iter(curves))
    ]
    st.markdown(
        say(
            "The curve **{name}** is taken as {kind} with {compounding}. To price a position from it, give its "
            "name as the series.",
            name=curve.name,
            kind=CURVE_KINDS[curve.kind],
            compounding=COMPOUNDINGS[curve.compounding].label,
        )
    )
    fold(_("Edit this curve, or save it under another name"), "curve-editor", lambda: _show_editor(curve))
    as_of, structure = term_structure(curve, market, _valuation_date())
    show_chart(charts.curve_chart(structure, as_of), "curve")
    show_table(tables.curve_table(structure), "curve")


def _valuation_date() -> date | None:
    """The portfolio's, so that the curve is the one that priced it."""
    try:
        return results.inputs().window.dates[-1].date()
    except InputError:
        return state.settings().as_of


def _edited() -> tuple[Curve, ...]:
    portfolio = state.workspace().portfolio
    return portfolio.curves if portfolio else ()


def _store(name: str, new: Curve | None) -> None:
    """Replace the edited curve of that name, or drop it."""
    if (portfolio := state.workspace().portfolio) is None:
        raise InputError(
            "A curve is saved with the positions, and there are none yet. Add them on the Data page."
        )
    others = tuple(one for one in portfolio.curves if one.name.casefold() != name.casefold())
    state.update(portfolio=replace(portfolio, curves=(*others, new) if new else others))
    state.keep(CHOSEN, name)


def _show_editor(curve: Curve | None) -> None:
    nodes, key = curve.nodes if curve else (), f"curve-{hash(curve)}:{state.locale()}"
    rows = pd.DataFrame(
        {
            "series": pd.Series([node.series for node in nodes], dtype=object),
            "days": pd.Series([node.days for node in nodes], dtype=float),
        }
    )
    kinds = {name: str(label) for name, label in CURVE_KINDS.items()}
    compoundings = {name: str(one.label) for name, one in COMPOUNDINGS.items()}
    with st.form(key, border=False, enter_to_submit=False):
        left, right = st.columns(2)
        name = left.text_input(
            _("Name"), curve.name if curve else "", max_chars=60, key=f"{key}-name"
        ).strip()
        kind = left.selectbox(
            _("Its series are"),
            list(kinds),
            list(kinds).index(curve.kind) if curve else 0,
            kinds.__getitem__,
            key=f"{key}-kind",
        )
        place = list(compoundings).index(curve.compounding) if curve else 0
        compounding = left.selectbox(
            _("Quoted with"), list(compoundings), place, compoundings.__getitem__, key=f"{key}-compounding"
        )
        series = list(dict.fromkeys([*rows["series"], *results.market().names]))
        columns = {
            "series": st.column_config.SelectboxColumn(_("Series"), options=series),
            "days": st.column_config.TextColumn(_("Tenor in days (a year is 365)"), alignment="right"),
        }
        with right:
            typed = edit_grid(rows, f"{key}-nodes", columns, ["days"])
        saving = left.form_submit_button(_("Save the curve"), type="primary")
    if curve and curve in _edited():
        st.button(_("Discard my version of this curve"), on_click=callback(lambda: _store(curve.name, None)))
    if saving:
        with explaining_errors():
            typed = with_numbers_read(typed, ["days"]).dropna(how="all")
            if typed["series"].isna().any():
                raise InputError("Choose a series for every node, or delete its row.")
            _store(
                name,
                Curve(name, tuple(map(Node, typed["series"], typed["days"].tolist())), kind, compounding),
            )
            st.rerun()
