"""Uploading and editing positions."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.elements.lib.column_types import ColumnConfig

from pages.common import results, state
from pages.common.figures import download_table
from pages.common.grid import edit_grid, with_numbers_read
from pages.common.inputs import bound, callback, choose, choose_many, number_box
from pages.common.text import escape, explaining_errors, say
from pages.common.uploads import file_input
from riskcore.curves.curve import find_curves
from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio
from riskcore.portfolio.sanity_checks import level_of
from riskcore.present.common.sentences import amount
from riskcore.present.positions.editor_rows import positions_file, to_rows, with_edits
from riskcore.readers import AmbiguityError, Upload, read_positions
from riskcore.text import _, formats, plural

AMBIGUOUS, EDITING = "ambiguous-positions", "edited-positions"


def show_uploader() -> None:
    """The upload box for a positions file, with any question about how to read it."""
    file_input(
        _("Positions file (optional)"),
        "positions-file",
        lambda uploads: _load(uploads[0]),
        help=_("One row a position. The columns series and quantity are enough."),
    )
    if asking := state.kept(AMBIGUOUS):
        upload, ambiguity = asking
        st.info(escape(ambiguity.question), icon=":material/help:")
        for value, label in ambiguity.choices.items():
            answered = Upload.of(upload, **{ambiguity.option: value})
            st.button(escape(label), f"positions-answer-{value}", on_click=callback(partial(_load, answered)))


def _load(upload: Upload) -> None:
    state.keep(AMBIGUOUS, None)
    try:
        loaded = read_positions(upload)
    except AmbiguityError as ambiguity:
        state.keep(AMBIGUOUS, (upload, ambiguity))
        return
    _hold(loaded.positions, notes=loaded.notes)
    state.keep("data-section", 1)


def _hold(positions: tuple[Position, ...], **more: Any) -> None:
    """Whatever else the portfolio has, such as edited curves, stays."""
    current = state.workspace().portfolio
    build = partial(replace, current) if current else Portfolio
    state.update(portfolio=build(positions=positions, **more) if positions else None)


def _positions() -> tuple[Position, ...]:
    try:
        return results.portfolio().positions
    except InputError:
        return ()


def show_editor() -> None:
    """The portfolio's summary, and an editable grid of its positions of one type."""
    positions, workspace = _positions(), state.workspace()
    _show_summary(positions)
    if workspace.portfolio is None:
        if positions:
            st.caption(
                _(
                    "These equal weights only stand in for your positions. The first row that you add replaces "
                    "them; to keep them, edit one of their rows."
                )
            )
        _choose_series()
    counts = Counter(position.type for position in positions)
    kinds = {kind: instrument.label for kind, instrument in INSTRUMENTS.items()}
    first = next((kind for kind in kinds if counts[kind]), None)
    kind = choose(_("Type of position"), kinds, "position-type", first, widget=st.segmented_control)
    _show_grid(positions, kind)
    if unknown := tuple(position for position in positions if position.type not in INSTRUMENTS):
        known = tuple(position for position in positions if position.type in INSTRUMENTS)
        st.button(
            _("Remove the {count} of an unknown type", count=len(unknown)),
            on_click=callback(lambda: _hold(known)),
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help_text = _(
            "Only a label: every amount is in the currency of the prices, after each position's exchange rate."
        )
        bound(
            st.text_input,
            _("Base currency"),
            workspace.currency,
            lambda new: state.update(currency=new.strip()),
            "currency",
            max_chars=12,
            width=150,
            help=help_text,
        )
        if any(position.weight is not None for position in positions):
            total = workspace.total or DEFAULT_TOTAL
            number_box(_("Total value that the weights share"), total, _set_total, "total", width=260)
        if workspace.portfolio:
            st.button(_("Start again with equal weights"), on_click=callback(lambda: _hold(())))
        if positions:
            download_table(positions_file(positions), "positions", _("Download the positions file"))


def _choose_series() -> None:
    names = choose_many(
        _("Or hold only these series, in equal parts"), results.market().names, "held-series", []
    )
    if names:
        equal = tuple(Position(name, weight=1 / len(names)) for name in names)
        st.button(_("Hold these"), on_click=callback(partial(_hold, equal)), type="primary")


def _set_total(total: float) -> None:
    # Building the portfolio checks the total before it is kept.
    replace(results.portfolio(), total=total)
    state.update(total=total)


def _show_summary(positions: tuple[Position, ...]) -> None:
    counts = Counter(
        str(INSTRUMENTS[one.type].label) if one.type in INSTRUMENTS else one.type for one in positions
    )
    try:
        holdings = results.inputs().holdings
    except InputError:
        st.markdown(
            _("The positions cannot be valued yet; the reason is above. What you have entered is kept.")
        )
        return
    worth = amount(float(holdings.values.sum()), state.workspace().currency)
    kinds = [f"{label}: {count}" for label, count in counts.items()]
    sentence = plural(
        "**{count} position** worth {value} ({kinds}).",
        "**{count} positions** worth {value} ({kinds}).",
        len(positions),
        value=worth,
        kinds=kinds,
    )
    st.markdown(
        f"{say(sentence)} {_('Edit any cell, or add a row at the bottom. A negative amount is a short position.')}"
    )
    valuation = holdings.valuation
    quotes = [fx for fx in dict.fromkeys(valuation.fx) if fx.powers]
    if rates := [
        f"{fx} = {formats.number(level_of(fx, valuation.factors, holdings.levels))}" for fx in quotes
    ]:
        st.caption(say("One foreign unit is worth, in the base currency: {rates}.", rates=rates))


def _show_grid(positions: tuple[Position, ...], kind: str) -> None:
    """The editor keeps edits against a fixed base, which is renewed only when something else changed the positions."""
    is_placeholder = state.workspace().portfolio is None
    base, produced, revision = state.kept(EDITING, ((), None, 0))
    if produced != positions or f"editor-{kind}-{revision}:{state.locale()}" not in st.session_state:
        base, revision = positions, revision + 1
        if is_placeholder:
            base = tuple(position for position in positions if position.type == kind)
    own = [position for position in base if position.type == kind]
    rows = to_rows(own, kind)
    columns = {column: _column(column, kind, own) for column in rows.columns}
    numbers = list(rows.select_dtypes(float).columns)
    edited = edit_grid(rows, f"editor-{kind}-{revision}:{state.locale()}", columns, numbers)
    now = positions
    with explaining_errors():
        now = with_edits(base, kind, with_numbers_read(edited, numbers, percent=columns_of("share")))
    produced = now
    if is_placeholder and now[: len(base)] == base:
        # None of the placeholder's own rows was edited, so only the added rows are held.
        added = now[len(base) :]
        if not base:
            now = produced = added or positions
        elif any(getattr(position, size) is not None for position in added for size in SIZES):
            # The grid is drawn anew without the placeholder, which waits for the amount so as not to interrupt.
            now, produced = added, None
        else:
            now = produced = positions
    state.keep(EDITING, (base, produced, revision))
    if now != positions:
        _hold(now)
        st.rerun()


def _column(name: str, kind: str, own: list[Position]) -> ColumnConfig:
    config, instrument = st.column_config, INSTRUMENTS[kind]
    if name == "amount":
        return config.TextColumn(_("Amount"), alignment="right")
    if name == "measure":
        labels: dict[object, str] = {size: str(COLUMNS[size].label) for size in SIZES}
        return config.SelectboxColumn(
            _("Given as"), options=SIZES, format_func=labels.__getitem__, default="quantity", required=True
        )
    column = COLUMNS[name]
    label, help_text = str(column.label), str(column.help) if column.help else None
    if column.kind == "date":
        return config.DateColumn(label, format="YYYY-MM-DD", help=help_text)
    if name != "series" and column.kind != "choice":
        return config.TextColumn(label, help=help_text)
    options = list(instrument.conventions if name == "convention" else column.words)
    if name == "series":
        market, portfolio = results.market(), state.workspace().portfolio
        curves = find_curves(market, portfolio.curves if portfolio else ()) if instrument.takes_curve else ()
        options = [*(curve.name for curve in curves), *market.names]
    offered = dict.fromkeys(filter(None, [*options, *(getattr(position, name) for position in own)]))
    return config.SelectboxColumn(
        label, options=offered, help=help_text, width="medium" if name == "series" else None
    )
