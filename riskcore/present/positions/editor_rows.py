"""Positions as the rows of an editor, and back, and as a positions file."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.present.common.table import Table
from riskcore.typed_numbers import read_number, write_number

_DTYPES = {"number": "float", "share": "float", "date": "datetime64[s]"}
# A tag's column is its heading after this, so that none can take the place of a field.
TAG = "tag:"
_SHOWN_IF_USED = ("multiplier", "proxy", "isin")


def editor_columns(kind: str, positions: Sequence[Position] = (), tags: Sequence[str] = ()) -> list[str]:
    """The columns that a type of position needs, those that the `positions` use, and one for each tag.

    `size` and `measure` stand for quantity, value, amount and weight.
    """
    instrument = INSTRUMENTS[kind]
    terms = [column for column in instrument.columns if column != "series"]
    first = ["series", "size", "measure", "currency"]
    if "series" not in instrument.columns:
        first = ["currency", "size", "measure"]
    contract = ["price"] * instrument.has_optionality
    contract += ["multiplier"] * (instrument.has_optionality or instrument.is_unfunded)
    used = [name for name in _SHOWN_IF_USED if any(getattr(one, name) is not None for one in positions)]
    tagged = [TAG + heading for heading in (*tag_headings(positions), *tags)]
    return list(dict.fromkeys([*first, *terms, *contract, "fx", "name", "book", *used, *tagged]))


def tag_headings(positions: Sequence[Position]) -> list[str]:
    """The headings of the positions' tags, in the order that they first appear."""
    return list(dict.fromkeys(heading for position in positions for heading in position.tags))


def to_rows(positions: Sequence[Position], kind: str, tags: Sequence[str] = ()) -> pd.DataFrame:
    """Positions of one type as an editor's rows. Weights and coupons are in percent, as people type them."""
    rows, columns = [], editor_columns(kind, positions, tags)
    for position in positions:
        row = {column: getattr(position, column) for column in COLUMNS}
        row |= {name: _percent(row[name]) for name in columns_of("share")}
        rates = [name for name in columns_of("rate") if isinstance(row[name], float | int)]
        row |= {name: f"{write_number(_percent(row[name]))}%" for name in rates}
        row |= {TAG + heading: text for heading, text in position.tags.items()}
        measure = _measure(position) or "quantity"
        fx = position.series if _series_is_rate(position) else position.fx
        rows.append(row | {"measure": measure, "size": row[measure], "fx": fx})
    types = {
        name: _DTYPES.get(COLUMNS[name].kind, "string") if name in COLUMNS else "string" for name in columns
    }
    return pd.DataFrame(rows, columns=columns, dtype=object).astype(types | {"size": "float"})


def _measure(position: Position) -> str | None:
    return next((name for name in SIZES if getattr(position, name) is not None), None)


def _series_is_rate(position: Position) -> bool:
    """Cash may name its exchange rate as its series."""
    return "series" not in INSTRUMENTS[position.type].columns and not (position.fx or position.currency)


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
    if "size" in given:
        given[measure] = given.pop("size")
    tags = {name.removeprefix(TAG): given.pop(name) for name in list(given) if name.startswith(TAG)}
    for name in given.keys() & set(columns_of("share")):
        given[name] = float(f"{given[name] / 100:.15g}")
    for name in given.keys() & set(columns_of("rate")):
        given[name] = _number_or_name(given[name])
    for name in given.keys() & set(columns_of("date")):
        given[name] = pd.Timestamp(given[name]).date()
    return Position(type=kind, tags=tags, **given)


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
    replacements = iter([_edited(one, unedited[number], kept.get(number)) for number, one in enumerate(own)])
    result = [next(replacements) if position.type == kind else position for position in positions]
    result += [row for number, row in rows if number not in kept]
    return tuple(position for position in result if position is not None)


def _edited(position: Position, shown: Position | None, typed: Position | None) -> Position | None:
    """Only the cells that changed are taken, so a row keeps its other fields, its line in the file and every digit."""
    if typed == shown:
        return position
    if typed is None or shown is None:
        return typed
    changes = {
        name: getattr(typed, name)
        for name in (*COLUMNS, "tags")
        if getattr(typed, name) != getattr(shown, name)
    }
    if (measure := _measure(typed)) != _measure(shown):
        # A size that the editor does not show must not come to rule over the one that was typed.
        changes |= dict.fromkeys(SIZES[: SIZES.index(measure)] if measure else SIZES)
    if "fx" in changes and _series_is_rate(position):
        changes["series"] = None
    return replace(position, **changes)


def positions_file(positions: Sequence[Position]) -> Table:
    """Positions as a file to load again: the columns in use, under the reader's headings, and then the tags."""
    cells = {column: [getattr(position, column) for position in positions] for column in COLUMNS}
    for heading in tag_headings(positions):
        own = f"{heading} (tag)" if heading.casefold() in COLUMNS else heading
        cells[own] = [position.tags.get(heading) for position in positions]
    return Table(pd.DataFrame(cells).dropna(axis=1, how="all"), dict.fromkeys(COLUMNS, ",.12g"))


def _percent(share: float | None) -> float | None:
    return None if share is None else float(f"{share * 100:.15g}")


def _number_or_name(text: str) -> float | str:
    try:
        number = read_number(text, is_percent=True) or 0.0
    except InputError:
        return text
    return float(f"{number / 100:.15g}") if text.endswith("%") else number
