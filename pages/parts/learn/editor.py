"""The tables and settings in which an exercise is typed. What is typed lives in plain state as an Exercise."""

from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.elements.lib.column_types import ColumnConfig

from pages.common import state
from pages.common.inputs import bound, bound_choice, callback, confidence_box, fold, number_box
from pages.common.text import explaining_errors
from riskcore.errors import InputError
from riskcore.learn.exercise import CONVENTIONS, DAYS_A_YEAR, KINDS, STARTER, Exercise, Row, with_factor
from riskcore.learn.exercise_links import from_link, to_link
from riskcore.learn.glossary import define
from riskcore.learn.invalid_correlation import clash
from riskcore.settings import DEFAULT_SCENARIOS, SETTINGS
from riskcore.text import _
from riskcore.typed_numbers import read_number, write_number

_TEXTS = ("name", "kind", "currency")
_NUMBERS = [column.name for column in fields(Row) if column.name not in _TEXTS]
# The JSON in which Streamlit reports what was typed in a grid.
Edits = dict[str, Any]


@dataclass(frozen=True)
class ExerciseSheet:
    """A VaR exercise that a visitor edits. It is kept under `key`, and is `start` until something is typed."""

    key: str
    start: Exercise

    @property
    def exercise(self) -> Exercise:
        """The exercise as it now stands."""
        return state.kept(self.key) or self.start

    def change(self, **changes: Any) -> None:
        """Change fields of the exercise."""
        state.keep(self.key, replace(self.exercise, **changes))

    def change_settings(self, **changes: object) -> None:
        """Change some of the exercise's VaR settings."""
        self.change(settings=self.exercise.settings.change(**changes))

    def load(self, exercise: Exercise) -> None:
        """Replace everything, and have the tables drawn afresh."""
        state.keep(self.key, exercise)
        state.keep(f"{self.key}-turn", state.kept(f"{self.key}-turn", 0) + 1)

    def follow(self, link: str) -> None:
        """Load the exercise that a link encodes, or show why it cannot be read."""
        with explaining_errors():
            self.load(from_link(link))

    def link(self, name: str) -> dict[str, str]:
        """The query that brings back what was typed."""
        return {} if self.exercise == self.start else {name: to_link(self.exercise)}


CALCULATOR = ExerciseSheet("calculator", STARTER)


def show_editor(sheet: ExerciseSheet) -> None:
    """An exercise's editable positions, matrix and settings."""
    _rows(sheet)
    if len(sheet.exercise.rows) > 1 or sheet.exercise.given == "covariances":
        _matrix(sheet)
        _offer_repair(sheet)
    _main_settings(sheet)
    fold(_("More settings"), f"{sheet.key}-more", lambda: _more_settings(sheet), ":material/tune:")


def _table(
    sheet: ExerciseSheet,
    part: str,
    shape: Hashable,
    frame: Callable[[Exercise], pd.DataFrame],
    store: Callable[[Exercise, Edits], Exercise],
    **options: Any,
) -> None:
    """An editor reports all its edits against the frame it began with, so that frame stays while the editor does.

    Another `shape` makes a new editor.
    """
    slot = f"{sheet.key}-{part}"
    identity = (state.locale(), state.kept(f"{sheet.key}-turn", 0), shape)
    known, number, base = state.kept(slot, (None, 0, None))
    if known != identity or f"{slot}-{number}" not in st.session_state:
        number, base = number + 1, sheet.exercise
        state.keep(slot, (identity, number, base))
    name = f"{slot}-{number}"

    def keep_edits() -> None:
        try:
            state.keep(sheet.key, store(base, st.session_state[name]))
        except InputError:
            # A new editor shows again the numbers that the result is computed from.
            state.keep(slot, (None, number, None))
            raise

    st.data_editor(frame(base), key=name, on_change=callback(keep_edits), placeholder="", **options)


def _rows(sheet: ExerciseSheet) -> None:
    exercise, kinds = sheet.exercise, {str(label): kind for kind, label in KINDS.items()}

    def frame(base: Exercise) -> pd.DataFrame:
        rows = pd.DataFrame(map(asdict, base.rows), columns=[column.name for column in fields(Row)])
        rows["kind"] = rows["kind"].map({kind: label for label, kind in kinds.items()})
        rows[_NUMBERS] = rows[_NUMBERS].astype(float).map(write_number)
        return rows.astype("string")

    def edited(row: Row, cells: Edits) -> Row:
        known: Edits = {name: cells[name] or None for name in _TEXTS if name in cells}
        if "kind" in known:
            known["kind"] = kinds.get(known["kind"], "asset")
        for name in cells.keys() & _NUMBERS:
            known[name] = read_number(cells[name], is_percent=name in ("level", "volatility", "mean"))
        return replace(row, **known)

    def store(base: Exercise, edits: Edits) -> Exercise:
        kept = [number for number in range(len(base.rows)) if number not in edits["deleted_rows"]]
        changes = {int(number): cells for number, cells in edits["edited_rows"].items()}
        rows = [edited(base.rows[number], changes.get(number, {})) for number in kept]
        return sheet.exercise.with_rows([*rows, *(edited(Row(), cells) for cells in edits["added_rows"])])

    st.caption(
        _(
            "One row a risk factor. Give a quantity and a price, or just a value; negative is short. Click "
            "below the last row to add one."
        )
    )
    hidden = {"volatility"} if exercise.given == "covariances" else set()
    columns = _columns(list(kinds), exercise)
    # A phone shows only the first few, so those that the exercise starts with filled come first.
    blank = (name for name in columns if all(getattr(row, name) is None for row in sheet.start.rows))
    unused = {"kind", *blank}
    _table(
        sheet,
        "rows",
        (exercise.given, exercise.days_a_year is None),
        frame,
        store,
        num_rows="dynamic",
        hide_index=True,
        column_config=columns,
        column_order=[name for name in sorted(columns, key=unused.__contains__) if name not in hidden],
    )


def _number(label: str, explanation: str | None = None) -> ColumnConfig:
    return st.column_config.TextColumn(label, help=explanation, alignment="right")


def _columns(kinds: list[str], exercise: Exercise) -> dict[str, ColumnConfig]:
    return {
        "name": st.column_config.TextColumn(_("Name"), max_chars=60),
        "quantity": _number(_("Quantity")),
        "level": _number(
            _("Price or rate"), _("For a bill, its yield in percent. For a currency, base currency per unit.")
        ),
        "value": _number(_("Value"), _("In the base currency, instead of a quantity.")),
        "volatility": _number(
            _("Annual σ (%)") if exercise.days_a_year else _("Daily σ (%)"), define("volatility")
        ),
        "kind": st.column_config.SelectboxColumn(_("Type"), options=kinds, default=kinds[0]),
        "currency": st.column_config.TextColumn(
            _("Currency"), help=_("For a foreign holding, the name of the row that gives its exchange rate.")
        ),
        "days": _number(_("Days"), _("A bill's days to maturity.")),
        "face": _number(_("Face"), _("What one bill pays at maturity.")),
        "mean": _number(_("Mean (%)"), _("The expected change, over the same period as σ. Blank is zero.")),
    }


def _matrix(sheet: ExerciseSheet) -> None:
    exercise = sheet.exercise
    # Numbered columns, since the editor reads a heading such as _index as its own.
    headings = {f"c{number}": name for number, name in enumerate(exercise.names)}

    def frame(base: Exercise) -> pd.DataFrame:
        return pd.DataFrame(base.cells, columns=list(headings)).map(write_number).assign(name=exercise.names)

    def store(base: Exercise, edits: Edits) -> Exercise:
        matrix = base.cells
        for row, cells in edits["edited_rows"].items():
            for column, text in cells.items():
                value = read_number(text)
                matrix[int(row), int(column[1:])] = np.nan if value is None else value
        return sheet.exercise.with_cells(matrix)

    title = _("Correlations") if exercise.given == "correlations" else _("Covariances")
    columns = {"name": st.column_config.TextColumn(title, disabled=True)} | {
        key: _number(name) for key, name in headings.items()
    }
    _table(
        sheet,
        "matrix",
        (exercise.given, *exercise.names),
        frame,
        store,
        hide_index=True,
        column_config=columns,
        column_order=list(columns),
        width="content" if len(headings) > 5 else 200 + 130 * len(headings),
    )
    st.caption(
        _("Fill one triangle: a blank cell takes the value of its mirror image.")
        if exercise.given == "correlations"
        else _(
            "Fill the diagonal and one triangle, as fractions: a volatility of 2% is a variance of "
            "{variance}.",
            variance=0.0004,
        )
    )


def _offer_repair(sheet: ExerciseSheet) -> None:
    """Offers the nearest valid matrix for an impossible one, without touching what was typed."""
    exercise = sheet.exercise
    if clash(exercise) is None:
        return
    bound(
        st.toggle,
        _("Use the nearest valid matrix"),
        exercise.repaired,
        lambda wanted: sheet.change(repaired=wanted),
        f"{sheet.key}-repaired",
        help=define("eigenvalue"),
    )
    if exercise.repaired:
        st.caption(_("The results use the nearest valid matrix. The table keeps what was typed."))


def _setting(sheet: ExerciseSheet, label: str, name: str, **options: Any) -> None:
    value = getattr(sheet.exercise.settings, name)

    def store(new: float | None) -> None:
        if name == "normal_factor":
            sheet.change(settings=with_factor(sheet.exercise.settings, new))
        else:
            sheet.change_settings(**{name: new})

    if SETTINGS[name].choices:
        bound_choice(label, SETTINGS[name].choices, value, store, f"{sheet.key}-{name}")
    else:
        number_box(label, value, store, f"{sheet.key}-{name}", **options)


def _main_settings(sheet: ExerciseSheet) -> None:
    exercise, columns = sheet.exercise, st.columns(5, vertical_alignment="bottom")
    with columns[0]:
        confidence_box(
            exercise.settings.confidence,
            # A rounded factor belongs to one confidence.
            lambda new: sheet.change_settings(confidence=new, normal_factor=None),
            f"{sheet.key}-confidence",
            define("confidence"),
        )
    with columns[1]:
        _setting(
            sheet,
            _("Normal factor F"),
            "normal_factor",
            optional=True,
            placeholder=_("Exact"),
            help=define("normal_factor"),
        )
    with columns[2]:
        _setting(sheet, _("Horizon in days"), "horizon")
    with columns[3]:
        periods = {0: _("Per day")} | {days: _("Per year of {days} days", days=days) for days in DAYS_A_YEAR}
        bound_choice(
            _("Volatilities"),
            periods,
            exercise.days_a_year or 0,
            lambda days: sheet.change(days_a_year=days or None),
            f"{sheet.key}-period",
        )
    with columns[4]:
        matrices = {"correlations": _("Correlations"), "covariances": _("Covariances")}
        bound_choice(
            _("Matrix"),
            matrices,
            exercise.given,
            lambda given: sheet.load(sheet.exercise.restated(given)),
            f"{sheet.key}-given",
        )


def _more_settings(sheet: ExerciseSheet) -> None:
    left, right = st.columns(2)
    with left:
        bound_choice(
            _("Rate of the bills"),
            CONVENTIONS,
            sheet.exercise.convention,
            lambda new: sheet.change(convention=new),
            f"{sheet.key}-convention",
        )
        _setting(sheet, _("Changes in interest rates"), "rate_changes")
        st.caption(
            _(
                "With relative changes, a rate's σ is a percentage of the rate itself. With absolute ones, "
                "it is in percentage points."
            )
        )
    with right:
        _setting(sheet, _("Scenarios"), "scenarios", optional=True, placeholder=str(DEFAULT_SCENARIOS))
        _setting(sheet, _("Random draws"), "sampling")
        _setting(sheet, _("Seed"), "seed")
