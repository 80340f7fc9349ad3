"""The grid in which positions are typed. Nothing that an edit changes is drawn above it, so it does not move."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.elements.lib.column_types import ColumnConfig

from pages.common import results, state
from pages.common.figures import download_table
from pages.common.grid import edit_grid, warn_below, with_cells_read
from pages.common.inputs import bound, callback, choose, choose_many, number_box
from pages.common.text import explaining_errors, say
from pages.parts.data import held
from riskcore.curves.curve import find_curves
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.base import BUY_AND_SELL
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.market.data import SeriesKind
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio
from riskcore.present.positions.editor_rows import (
    TAG,
    Sizing,
    column_heading,
    measure_of,
    positions_file,
    tag_headings,
    to_rows,
    usual_measure,
    with_edits,
)
from riskcore.text import _

EDITING, NEW_TAGS = "edited-positions", "new-tags"
# Once something is held, a longer list of the other series would bury the row that adds one.
MAX_LISTED_SERIES = 30
_NOT_PRICES = {SeriesKind.RATE, SeriesKind.OTHER, SeriesKind.EXCHANGE_RATE}


@dataclass(frozen=True)
class _Editing:
    """A grid reports its edits against the `base` that it began with. `produced` is what they last gave.

    `listed` are the rows of `base` that only offer a series, and are not held until they have an amount.
    `total` is what weights are shares of, and `read` has the cells as they were last understood.
    """

    base: tuple[Position, ...] = ()
    listed: frozenset[Position] = frozenset()
    sizing: Sizing = field(default_factory=Sizing)
    total: float = DEFAULT_TOTAL
    produced: tuple[Position, ...] | None = None
    read: pd.DataFrame | None = None
    revision: int = 0


def show_editor(holdings: Holdings | None) -> None:
    """The choice of a type of position and of what its amounts are, and its grid."""
    positions = held.rows() if state.workspace().portfolio else ()
    counts = Counter(position.type for position in positions)
    kinds = {kind: instrument.label for kind, instrument in INSTRUMENTS.items()}
    # The defaults are those of the grid on show, which would otherwise change as its last row is deleted.
    view = f"{EDITING}-view-{_files()}"
    shown_kind, shown_measure = state.kept(view, (None, None))
    if state.kept(EDITING, _Editing()).produced != positions:
        shown_kind = shown_measure = None
    with st.container(horizontal=True, key="grid-choices"):
        first = shown_kind or next((kind for kind in kinds if counts[kind]), None)
        kind = choose(_("Type of position"), kinds, "position-type", first, widget=st.segmented_control)
        own = [position for position in positions if position.type == kind]
        usual = shown_measure if kind == shown_kind else usual_measure(own)
        measure = _choose_measure(kind, own, usual)
    state.keep(view, (kind, measure))
    editing = _show_grid(positions, kind, measure, holdings)
    with st.container():
        _show_captions(editing, kind, own)
        if measure == "weight" or any(position.weight is not None for position in positions):
            number_box(_("Total value that the weights share"), editing.total, _set_total, "total", width=260)


def _files() -> int:
    workspace = state.workspace()
    return hash(tuple(one.digest for one in (*workspace.uploads, workspace.positions_file) if one))


def _choose_measure(kind: str, own: list[Position], usual: str) -> str:
    # What is worth nothing, or nearly, has no value or weight to be sized by.
    offered = {"quantity", usual, *map(measure_of, own)}
    offered |= set() if INSTRUMENTS[kind].is_unfunded else {"value", "weight"}
    labels = {size: COLUMNS[size].label for size in SIZES if size in offered}
    hint = _(
        "What the table's amounts are. Changing this converts them, and leaves your positions as they are."
    )
    # The choice is for these files alone: with others, quantities would be typed into a table of weights.
    key = f"position-measure-{kind}-{_files()}"
    return choose(_("Amounts are in"), labels, key, usual, widget=st.segmented_control, help=hint)


def _show_captions(editing: _Editing, kind: str, own: list[Position]) -> None:
    portfolio, sides = state.workspace().portfolio, INSTRUMENTS[kind].sides
    if editing.listed:
        st.caption(
            _("Type an amount beside each series that you hold, with Enter after it. Negative is short.")
        )
    elif sides == BUY_AND_SELL:
        st.caption(_("Edit any cell, or add a row at the bottom. A negative amount is a short position."))
    else:
        st.caption(
            say(
                "Edit any cell, or add a row at the bottom. A positive quantity is **{positive}**, and a negative "
                "one **{negative}**.",
                positive=sides[0],
                negative=sides[1],
            )
        )
    if INSTRUMENTS[kind].has_notional:
        st.caption(_("The notional is the quantity times the face value."))
    if editing.sizing.measure != "quantity":
        st.caption(
            _(
                "A position typed as a value or a weight is rebalanced to that size every day, with no trade "
                "shown. For its value to follow its price, type a quantity."
            )
        )
    if others := [one.label for one in own if measure_of(one) not in (None, editing.sizing.measure)]:
        st.caption(
            say(
                "These were given in another way, and stay so until you type over them: {names}. They are shown "
                "converted at the latest prices, or blank where they cannot be.",
                names=others,
            )
        )
    if used := held.snapshot_in_use():
        st.caption(
            say("These are the file's positions of {date}. An edit changes that date alone.", date=used.day)
        )
    elif portfolio and portfolio.snapshots:
        st.caption(_("These are the file's latest positions. An edit leaves its earlier dates as they are."))


def _show_grid(
    positions: tuple[Position, ...], kind: str, measure: str, holdings: Holdings | None
) -> _Editing:
    """The base is renewed only when something other than the grid changed the positions."""
    editing, new_tags, workspace = (
        state.kept(EDITING, _Editing()),
        state.kept(NEW_TAGS, ()),
        state.workspace(),
    )

    def key() -> str:
        return f"editor-{kind}-{measure}-{len(new_tags)}-{_files()}-{editing.revision}:{state.locale()}"

    if (
        editing.produced != positions
        or workspace.total not in (None, editing.total)
        or key() not in st.session_state
    ):
        editing = replace(_begin(positions, kind, measure, holdings), revision=editing.revision + 1)
    own = [position for position in editing.base if position.type == kind]
    rows = to_rows(own, kind, [*tag_headings(editing.base), *new_tags], editing.sizing)
    columns = {name: _column(measure if name == "size" else name, kind, own) for name in rows.columns}
    numbers = list(rows.select_dtypes(float).columns)
    edited = edit_grid(rows, key(), columns, numbers, partial(state.keep, state.IS_TYPING, True))
    percent = (*columns_of("share"), *["size"] * (measure == "weight"))
    read, problems = with_cells_read(edited, rows if editing.read is None else editing.read, percent)
    warn_below(list(map(say, problems)), "grid-problems")
    now = positions
    with st.container(), explaining_errors():
        typed = with_edits(editing.base, kind, read, editing.sizing)
        now = tuple(position for position in typed if not _is_only_offered(position, editing))
    state.keep(EDITING, replace(editing, produced=now, read=read))
    if now != positions:
        has_own_total = editing.total != DEFAULT_TOTAL and any(one.weight is not None for one in now)
        held.hold(now, total=editing.total if has_own_total else workspace.total)
        st.rerun()
    return editing


def _is_only_offered(position: Position, editing: _Editing) -> bool:
    """Among typed positions, a series whose amount is cleared is no longer held, like one that never had any."""
    if position in editing.listed:
        return True
    is_bare = bool(position.series) and position == Position(position.series)
    return is_bare and position not in editing.base and not state.workspace().positions_file


def _begin(positions: tuple[Position, ...], kind: str, measure: str, holdings: Holdings | None) -> _Editing:
    listed = _listed_series(positions) if kind == Position.type else ()
    total, sizes = state.workspace().total or DEFAULT_TOTAL, {}
    if holdings and positions:
        has_total = state.workspace().total or any(one.weight is not None for one in positions)
        if not has_total and (net := round(float(holdings.values.sum()), 2)) > 0:
            total = net
        amounts = {
            "quantity": holdings.quantities,
            "value": holdings.values,
            "weight": holdings.values / total,
        }
        if measure in amounts:
            numbers = held.numbers_of(holdings.valuation.portfolio)
            sizes = dict(zip(numbers, amounts[measure].tolist(), strict=True))
    own = [number for number, position in enumerate(positions) if position.type == kind]
    converted = {row: sizes[number] for row, number in enumerate(own) if number in sizes}
    return _Editing((*positions, *listed), frozenset(listed), Sizing(measure, converted), total)


def _listed_series(positions: tuple[Position, ...]) -> tuple[Position, ...]:
    """For positions that are typed, a row with no amount for each loaded price that is not held."""
    workspace = state.workspace()
    if not workspace.uploads or (positions and (workspace.positions_file or workspace.sample)):
        return ()
    market, taken = results.market(), {one.series for one in positions if one.type == Position.type}
    prices, rates = (
        [name for name in market.names if market.describe(name).kind in kinds]
        for kinds in (set(SeriesKind) - _NOT_PRICES, {SeriesKind.EXCHANGE_RATE})
    )
    names = [name for name in prices or rates if name not in taken]
    return () if positions and len(names) > MAX_LISTED_SERIES else tuple(map(Position, names))


def options_of(name: str, kind: str) -> list[str] | None:
    """What a column can be for a type of position; None if it is typed freely."""
    instrument, workspace = INSTRUMENTS[kind], state.workspace()
    if name == "convention":
        return list(instrument.conventions)
    if COLUMNS[name].kind == "choice":
        return list(COLUMNS[name].words)
    if name != "series" or not workspace.uploads:
        return None
    market, own_curves = results.market(), workspace.portfolio.curves if workspace.portfolio else ()
    curves = find_curves(market, own_curves) if instrument.takes_curve else ()
    return [*(curve.name for curve in curves), *market.names]


def _column(name: str, kind: str, own: list[Position]) -> ColumnConfig:
    config = st.column_config
    if name.startswith(TAG):
        return config.TextColumn(name.removeprefix(TAG))
    column = COLUMNS[name]
    label, help_text = column_heading(name), str(column.help) if column.help else None
    if name in SIZES:
        return config.TextColumn(label, alignment="right", width=170)
    if column.kind == "date":
        return config.TextColumn(f"{label} ({_('yyyy-mm-dd')})", help=help_text)
    if (options := options_of(name, kind)) is None:
        return config.TextColumn(label, help=help_text)
    offered = dict.fromkeys(filter(None, [*options, *(getattr(position, name) for position in own)]))
    return config.SelectboxColumn(
        label, options=offered, help=help_text, width="medium" if name == "series" else None
    )


def show_actions() -> None:
    """What can be done to the table as a whole."""
    workspace, positions = state.workspace(), held.rows()
    if workspace.portfolio is None and workspace.uploads:
        _choose_series()
    if unknown := tuple(position for position in positions if position.type not in INSTRUMENTS):
        known = tuple(position for position in positions if position.type in INSTRUMENTS)
        st.button(
            _("Remove the {count} of an unknown type", count=len(unknown)),
            on_click=callback(lambda: held.hold(known)),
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
        st.button(_("Hold these"), on_click=callback(partial(held.hold, equal)), type="primary")


def _set_total(total: float) -> None:
    # Building a portfolio checks the total before it is kept.
    Portfolio((Position(),), total=total)
    state.update(total=total)
