"""Positions as the rows of an editor, and back, and as a positions file."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, Position
from riskcore.present.common.table import Table
from riskcore.text import message

MEASURES = {"quantity": message("Quantity"), "value": message("Value"), "weight": message("Weight (%)")}
NUMBER_COLUMNS = ("amount", "face", "days", "coupon", "frequency", "strike")
NUMBER_OR_SERIES = ("volatility", "rate", "foreign_rate")


def editor_columns(kind: str) -> list[str]:
    """Only what the type needs. One `amount` and its `measure` stand for quantity, value and weight."""
    terms = [column for column in INSTRUMENTS[kind].columns if column != "series"]
    series = ["series"] if "series" in INSTRUMENTS[kind].columns else []
    return [*(series or ["fx"]), "amount", "measure", *(["fx"] if series else []), *terms, "name", "book"]


def to_rows(positions: Sequence[Position], kind: str) -> pd.DataFrame:
    """Weights and coupons are in percent, as people type them."""
    rows = []
    for position in positions:
        row = {column: getattr(position, column) for column in COLUMNS}
        measure = next((name for name in MEASURES if row[name] is not None), "quantity")
        row |= {"measure": measure, "amount": _percent(row[measure]) if measure == "weight" else row[measure]}
        row |= {
            "coupon": _percent(row["coupon"]),
            "fx": row["fx"] or (row["series"] if kind == "cash" else None),
        }
        row |= {
            name: f"{_percent(row[name]):.12g}%"
            for name in NUMBER_OR_SERIES
            if isinstance(row[name], float | int)
        }
        rows.append(row)
    frame = pd.DataFrame(rows, columns=editor_columns(kind), dtype=object)
    types = {
        name: float if name in NUMBER_COLUMNS else "datetime64[s]" if name == "maturity" else "string"
        for name in frame
    }
    return frame.astype(types)


def from_row(row: Mapping[str, Any], kind: str) -> Position | None:
    """None for a row with nothing in it. Whatever else was typed is kept, even if it cannot be priced yet."""
    given: dict[str, Any] = {
        name: value.strip() if isinstance(value, str) else value
        for name, value in row.items()
        if not pd.isna(value)
    }
    measure = given.pop("measure", "quantity")
    given = {name: value for name, value in given.items() if value != ""}
    if not given:
        return None
    if "amount" in given:
        given[measure] = given.pop("amount")
    for name in given.keys() & {"weight", "coupon"}:
        given[name] = float(f"{given[name] / 100:.15g}")
    for name in given.keys() & set(NUMBER_OR_SERIES):
        given[name] = _number_or_name(given[name])
    if "maturity" in given:
        given["maturity"] = pd.Timestamp(given["maturity"]).date()
    return Position(type=kind, **given)


def with_edits(positions: Sequence[Position], kind: str, edited: pd.DataFrame) -> tuple[Position, ...]:
    """The positions with those of one type replaced by the editor's rows, each in its old place.

    `edited` is indexed as `to_rows` left it, so a missing number is a deleted row and any other is new.
    """
    own = [position for position in positions if position.type == kind]
    unedited = [from_row(row, kind) for row in to_rows(own, kind).to_dict("records")]
    rows = [
        (number, from_row(row, kind))
        for number, row in zip(edited.index, edited.to_dict("records"), strict=True)
    ]
    kept = {number: row for number, row in rows if number in range(len(own))}
    # An untouched row stays as it was, with its line in the file and every digit.
    replacements = iter(
        [one if kept.get(number) == unedited[number] else kept.get(number) for number, one in enumerate(own)]
    )
    result = [next(replacements) if position.type == kind else position for position in positions]
    result += [row for number, row in rows if number not in kept]
    return tuple(position for position in result if position is not None)


def positions_file(positions: Sequence[Position]) -> Table:
    """The columns in use, under the headings that the reader takes."""
    frame = pd.DataFrame(
        [{column: getattr(position, column) for column in COLUMNS} for position in positions]
    )
    return Table(frame.dropna(axis=1, how="all"))


def _percent(share: float | None) -> float | None:
    return None if share is None else float(f"{share * 100:.15g}")


def _number_or_name(text: str) -> float | str:
    try:
        number = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        return text
    return float(f"{number / 100:.15g}") if text.endswith("%") else number
