"""The Positions tab: what is held, what stands in the way of valuing it, and its editor."""

from collections import Counter
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.elements.lib.column_types import ColumnConfig

from pages.common import results, state
from pages.common.figures import download_table
from pages.common.grid import edit_grid, with_numbers_read
from pages.common.inputs import bound, callback, choose, choose_many, number_box
from pages.common.text import explaining_errors, say, show_notes
from pages.parts.data import currencies, lines, statement
from pages.parts.data.reconciliation import show_reconciliation
from riskcore.curves.curve import find_curves
from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio, Snapshot
from riskcore.portfolio.sanity_checks import implausible_terms
from riskcore.present.common.sentences import amount
from riskcore.present.positions.editor_rows import TAG, positions_file, tag_headings, to_rows, with_edits
from riskcore.present.positions.lines import open_lines
from riskcore.text import _, plural

EDITING, NEW_TAGS = "edited-positions", "new-tags"


def _positions() -> tuple[Position, ...]:
    try:
        return results.resolution().rows
    except InputError:
        return ()


def lines_waiting() -> int:
    """How many lines stand in the way of the figures."""
    return len(open_lines(results.resolution())) if _positions() else 0


def _snapshot_in_use() -> Snapshot | None:
    """The earlier snapshot that the valuation date calls for, if it is not the latest positions."""
    portfolio, shown = state.workspace().portfolio, _positions()
    if portfolio is None or shown == portfolio.positions:
        return None
    return next((one for one in reversed(portfolio.snapshots) if one.positions == shown), None)


def _hold(positions: tuple[Position, ...]) -> None:
    """Whatever else the portfolio has stays: edited curves, saved choices and the other dates' snapshots."""
    current = state.workspace().portfolio
    if current and (used := _snapshot_in_use()):
        edited = (replace(one, positions=positions) if one is used else one for one in current.snapshots)
        state.update(portfolio=replace(current, snapshots=tuple(one for one in edited if one.positions)))
    elif not positions and current and current.snapshots:
        *earlier, latest = current.snapshots
        state.update(portfolio=replace(current, positions=latest.positions, snapshots=tuple(earlier)))
    else:
        build = partial(replace, current) if current else Portfolio
        state.update(portfolio=build(positions=positions) if positions else None)


def show_positions() -> None:
    """The answer and any questions first; then how the file was understood, the currencies, and the editor."""
    positions = _positions()
    try:
        holdings = results.inputs().holdings
    except InputError:
        holdings = None
    # One slot whatever it holds, so that the grid below keeps its place while it is typed in.
    with st.container():
        if holdings:
            _show_summary(holdings)
        elif lines_waiting():
            lines.show_unpriced()
        else:
            st.markdown(
                _("The positions cannot be valued yet; the reason is above. What you have entered is kept.")
            )
        if positions:
            currencies.show_suffix_question()
            lines.show_settled()
        statement.show_reading()
    with st.container():
        if positions:
            currencies.show_base_currency(holdings)
    _show_editor(positions)


def _show_editor(positions: tuple[Position, ...]) -> None:
    workspace = state.workspace()
    with st.container():
        if workspace.portfolio is None:
            if positions:
                st.caption(
                    _(
                        "These equal weights only stand in for your positions. The first row that you add replaces "
                        "them; to keep them, edit one of their rows."
                    )
                )
            _choose_series()
        elif used := _snapshot_in_use():
            st.caption(
                say(
                    "These are the file's positions of {date}. An edit changes that date alone.",
                    date=used.day,
                )
            )
        elif workspace.portfolio.snapshots:
            st.caption(
                _("These are the file's latest positions. An edit leaves its earlier dates as they are.")
            )
    counts = Counter(position.type for position in positions)
    kinds = {kind: instrument.label for kind, instrument in INSTRUMENTS.items()}
    first = next((kind for kind in kinds if counts[kind]), None)
    kind = choose(_("Type of position"), kinds, "position-type", first, widget=st.segmented_control)
    _show_grid(positions, kind)
    st.caption(_("Edit any cell, or add a row at the bottom. A negative amount is a short position."))
    if unknown := tuple(position for position in positions if position.type not in INSTRUMENTS):
        known = tuple(position for position in positions if position.type in INSTRUMENTS)
        st.button(
            _("Remove the {count} of an unknown type", count=len(unknown)),
            on_click=callback(lambda: _hold(known)),
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        hint = _("Such as Sector or Trader. Risk can then be split, and limited, by it.")
        bound(
            st.text_input,
            _("Add a column of tags"),
            "",
            _add_tag,
            "new-tag",
            max_chars=40,
            width=210,
            help=hint,
        )
        if any(position.weight is not None for position in positions):
            total = workspace.total or DEFAULT_TOTAL
            number_box(_("Total value that the weights share"), total, _set_total, "total", width=260)
        if workspace.portfolio:
            st.button(
                _("Start again with equal weights"), on_click=callback(partial(state.update, portfolio=None))
            )
        if positions:
            download_table(positions_file(positions), "positions", _("Download the positions file"))


def _add_tag(heading: str) -> None:
    if heading := heading.strip():
        state.keep(NEW_TAGS, (*state.kept(NEW_TAGS, ()), heading))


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


def _show_summary(holdings: Holdings) -> None:
    valuation, portfolio = holdings.valuation, holdings.valuation.portfolio
    counts = Counter(str(one.label) for one in valuation.instruments)
    sentence = plural(
        "**{count} position** worth {value} ({kinds}).",
        "**{count} positions** worth {value} ({kinds}).",
        len(portfolio.positions),
        value=amount(float(holdings.values.sum()), portfolio.currency),
        kinds=[f"{label}: {count}" for label, count in counts.items()],
    )
    st.markdown(say(sentence))
    show_reconciliation(holdings)
    show_notes((*implausible_terms(valuation, holdings.levels), *valuation.notes), portfolio.notes)


def _show_grid(positions: tuple[Position, ...], kind: str) -> None:
    """The editor keeps edits against a fixed base, which is renewed only when something else changed the positions."""
    is_placeholder = state.workspace().portfolio is None
    base, produced, revision = state.kept(EDITING, ((), None, 0))
    new_tags = state.kept(NEW_TAGS, ())

    def key() -> str:
        return f"editor-{kind}-{len(new_tags)}-{revision}:{state.locale()}"

    if produced != positions or key() not in st.session_state:
        base, revision = positions, revision + 1
        if is_placeholder:
            base = tuple(position for position in positions if position.type == kind)
    own = [position for position in base if position.type == kind]
    rows = to_rows(own, kind, [*tag_headings(base), *new_tags])
    columns = {column: _column(column, kind, own) for column in rows.columns}
    numbers = list(rows.select_dtypes(float).columns)
    edited = edit_grid(rows, key(), columns, numbers)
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
    if name == "size":
        return config.TextColumn(_("Amount"), alignment="right")
    if name.startswith(TAG):
        return config.TextColumn(name.removeprefix(TAG))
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
