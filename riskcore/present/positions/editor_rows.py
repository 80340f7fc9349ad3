"""Positions as the rows of an editor, and back, and as a positions file."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd

from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.present.common.table import Table
from riskcore.typed_numbers import read_number, write_number

_DTYPES = {"number": "float", "share": "float", "date": "datetime64[s]"}


def editor_columns(kind: str) -> list[str]:
    """The columns that a type of position needs. `amount` and `measure` stand for quantity, value and weight."""
    terms = [column for column in INSTRUMENTS[kind].columns if column != "series"]
    series = ["series"] if "series" in INSTRUMENTS[kind].columns else []
    return [*(series or ["fx"]), "amount", "measure", *(["fx"] if series else []), *terms, "name", "book"]


def to_rows(positions: Sequence[Position], kind: str) -> pd.DataFrame:
    """Positions of one type as an editor's rows. Weights and coupons are in percent, as people type them."""
    rows, columns = [], editor_columns(kind)
    for position in positions:
        row = {column: getattr(position, column) for column in COLUMNS}
        row |= {name: _percent(row[name]) for name in columns_of("share")}
        rates = [name for name in columns_of("rate") if isinstance(row[name], float | int)]
        row |= {name: f"{write_number(_percent(row[name]))}%" for name in rates}
        measure = next((name for name in SIZES if row[name] is not None), "quantity")
        fx = row["fx"] or (None if "series" in columns else row["series"])
        rows.append(row | {"measure": measure, "amount": row[measure], "fx": fx})
    types = {name: _DTYPES.get(COLUMNS[name].kind, "string") for name in columns if name in COLUMNS}
    return pd.DataFrame(rows, columns=columns, dtype=object).astype(
        types | {"amount": "float", "measure": "string"}
    )


def from_row(row: Mapping[Hashable, Any], kind: str) -> Position | None:
    """The position in an editor's row.

    None for a row with nothing in it. Whatever else was typed is kept, even if it cannot be priced yet.
    """
    given: dict[str, Any] = {
        str(name): value.strip() if isinstance(value, str) else value
        for name, value in row.items()
        if not pd.isna(value)
    }
    measure = given.pop("measure", "quantity")
    given = {name: value for name, value in given.items() if value != ""}
    if not given:
        return None
    if "amount" in given:
        given[measure] = given.pop("amount")
    for name in given.keys() & set(columns_of("share")):
        given[name] = float(f"{given[name] / 100:.15g}")
    for name in given.keys() & set(columns_of("rate")):
        given[name] = _number_or_name(given[name])
    for name in given.keys() & set(columns_of("date")):
        given[name] = pd.Timestamp(given[name]).date()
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
    """Positions as a file to load again: the columns in use, under the reader's headings."""
    frame = pd.DataFrame(
        [{column: getattr(position, column) for column in COLUMNS} for position in positions]
    )
    return Table(frame.dropna(axis=1, how="all"))


def _percent(share: float | None) -> float | None:
    return None if share is None else float(f"{share * 100:.15g}")


def _number_or_name(text: str) -> float | str:
    try:
        number = read_number(text, is_percent=True) or 0.0
    except InputError:
        return text
    return float(f"{number / 100:.15g}") if text.endswith("%") else number
