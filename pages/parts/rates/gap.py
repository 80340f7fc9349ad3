"""The repricing gap, from the positions or from a typed table."""

import math
from dataclasses import asdict

import pandas as pd
import streamlit as st

from pages.common import results, state
from pages.common.figures import show_chart, show_table
from pages.common.grid import edit_grid, with_numbers_read
from pages.common.inputs import choose, kept_input, number_box
from pages.common.text import say
from riskcore.analytics.rates import Band, RateRisk, bands_of, repricing_gap
from riskcore.analytics.rates.gap import BAND_ENDS
from riskcore.present.rates import charts, sentences, tables
from riskcore.text import _

TYPED, BASE = "typed-bands", "typed-bands-base"
EXAMPLE = tuple(map(Band, BAND_ENDS, (307, 361, 389, 179, 36, 35, 75), (279, 314, 348, 239, 54, 55, 100)))
EXAMPLE_CAPITAL = 50.0


def show_gap(risk: RateRisk | None) -> None:
    """The Repricing gap tab: assets less liabilities by time band, and the effect of a move of rates."""
    sources = {"positions": _("The positions"), "typed": _("A table that I type")}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        source = (
            choose(_("Take the amounts from"), sources, "gap-source", widget=st.segmented_control)
            if risk
            else "typed"
        )
        move = kept_input(
            number_box, _("Move of rates (bp)"), "gap-move", 100, min_value=-5000, max_value=5000, width=200
        )
        usual = EXAMPLE_CAPITAL if source == "typed" else None
        capital = kept_input(
            number_box, _("Capital (optional)"), f"gap-capital-{source}", usual, min_value=0.0, width=200
        )
    if risk and source == "positions":
        bands, currency = bands_of(risk.holdings), results.currency()
        st.caption(
            _(
                "Each bill and bond counts its face value at maturity. Longs are assets, and shorts are liabilities."
            )
        )
        if risk.has_floating:
            st.caption(
                _(
                    "An overnight rate resets tomorrow, so floaters and floating legs count in the first band. "
                    "A swap's notional is an asset on the leg that it receives, and a liability on the other."
                )
            )
    else:
        bands = _typed_bands()
        currency = "" if bands == EXAMPLE else results.currency()
    gap = repricing_gap(bands, capital, move / tables.BASIS_POINTS)
    st.markdown(say(sentences.gap_sentence(gap, currency)))
    show_chart(charts.gap_chart(gap, currency), "gap")
    show_table(tables.gap_table(gap, currency), "repricing_gap")
    st.caption(
        _(
            "A full year's change of margin is gap × move. For the next 360 days, each band reprices at its midpoint."
        )
    )


def _typed_bands() -> tuple[Band, ...]:
    """The editor keeps edits against a fixed base, which is renewed whenever Streamlit has forgotten them."""
    key = f"gap-editor:{state.locale()}"
    if key not in st.session_state:
        state.keep(BASE, state.kept(TYPED, EXAMPLE))
    st.caption(
        _("It starts as a textbook's example: type over it. Leave the last day blank for an open band.")
    )
    columns = {"days": _("Last day of the band"), "assets": _("Assets"), "liabilities": _("Liabilities")}
    base = pd.DataFrame(map(asdict, state.kept(BASE, EXAMPLE)), columns=list(columns), dtype=float)
    config = {name: st.column_config.TextColumn(label, alignment="right") for name, label in columns.items()}
    with st.container(width=640):
        typed = edit_grid(base.replace(math.inf, math.nan), key, config, columns)
    rows = with_numbers_read(typed, columns).dropna(how="all").fillna({"days": math.inf}).fillna(0.0)
    bands = tuple(Band(*row) for row in rows.to_numpy().tolist())
    state.keep(TYPED, bands)
    return bands
