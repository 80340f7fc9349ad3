"""Positions as the rows of an editor, and back, and as a positions file."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.present.common.table import Table
from riskcore.text import _
from riskcore.text.language import LOCALES, speaking
from riskcore.text.sample_names import shown_name, stored_name
from riskcore.typed_numbers import read_number, write_number

_DTYPES = {"number": "float", "share": "float", "date": "datetime64[s]"}
# A tag's column is its heading after this, so that none can take the place of a field.
TAG = "tag:"
_NAMES = ("name", "book")
_SHOWN_IF_USED = ("multiplier", "proxy", "isin")


@dataclass(frozen=True)
class Sizing:
    """What the amounts of an editor are: one `measure` of SIZES for all its rows.

    `converted` has that measure, by row, for the positions that are given in another. Without it they show blank.
    """

    measure: str = "quantity"
    converted: Mapping[int, float] = field(default_factory=dict)


def usual_measure(positions: Sequence[Position]) -> str:
    """The one of SIZES that most of the positions are given in; quantity if there are none."""
    counts = Counter(filter(None, map(measure_of, positions)))
    return max(SIZES, key=counts.__getitem__)


def editor_columns(kind: str, positions: Sequence[Position] = (), tags: Sequence[str] = ()) -> list[str]:
    """The columns that a type of position needs, those that the `positions` use, and one for each tag.

    `size` stands for quantity, value, amount or weight.
    """
    instrument = INSTRUMENTS[kind]
    terms = [column for column in instrument.columns if column != "series"]
    first = ["series", "size", "currency"]
    if "series" not in instrument.columns:
        first = ["currency", "size"]
    contract = ["price"] * (instrument.has_optionality or "spread" in terms)
    contract += ["multiplier"] * (instrument.has_optionality or instrument.is_unfunded)
    used = [name for name in _SHOWN_IF_USED if any(getattr(one, name) is not None for one in positions)]
    tagged = [TAG + heading for heading in (*tag_headings(positions), *tags)]
    return list(dict.fromkeys([*first, *terms, *contract, "fx", "name", "book", *used, *tagged]))


def column_heading(name: str) -> str:
    """A column's heading where it is typed into. One that takes a number or a series says the number's unit."""
    column = COLUMNS[name]
    return _("{label} (% a year)", label=column.label) if column.kind == "rate" else str(column.label)


def named(position: Position) -> Position:
    """A newly typed row, named by its type and terms if it would otherwise go by its curve, as others do."""
    if position.name or not (position.series and INSTRUMENTS[position.type].takes_curve):
        return position
    return replace(position, name=_telling_name(position))


def _telling_name(position: Position) -> str:
    instrument = INSTRUMENTS[position.type]
    has_coupon = position.coupon is not None and "coupon" not in instrument.marks
    term = position.maturity or (position.days and f"{position.days:g}d")
    parts = (instrument.label, position.series, has_coupon and f"{_percent(position.coupon):g}%", term)
    return " ".join(str(part) for part in parts if part)


def _awaits_name(position: Position) -> bool:
    """Whether its name is left to us: it has no series yet, or it has the name that it got, in any language."""
    if not (position.name and position.series):
        return not (position.name or position.series or position.isin)
    for locale in LOCALES:
        with speaking(locale):
            if position.name == _telling_name(position):
                return True
    return False


def tag_headings(positions: Sequence[Position]) -> list[str]:
    """The headings of the positions' tags, in the order that they first appear."""
    return list(dict.fromkeys(heading for position in positions for heading in position.tags))


def to_rows(
    positions: Sequence[Position], kind: str, tags: Sequence[str] = (), sizing: Sizing | None = None
) -> pd.DataFrame:
    """Positions of one type as an editor's rows. Weights and rates are in percent, as people type them."""
    rows, columns = [], editor_columns(kind, positions, tags)
    sizing = sizing or Sizing(usual_measure(positions))
    for number, position in enumerate(positions):
        row = {column: getattr(position, column) for column in COLUMNS}
        if measure_of(position) != sizing.measure:
            row[sizing.measure] = sizing.converted.get(number)
        row |= {name: _percent(row[name]) for name in columns_of("share")}
        rates = [name for name in columns_of("rate") if isinstance(row[name], float | int)]
        row |= {name: f"{write_number(_percent(row[name]))}%" for name in rates}
        row |= {TAG + heading: text for heading, text in position.tags.items()}
        row |= {name: row[name] and shown_name(row[name]) for name in _NAMES}
        fx = position.series if _series_is_rate(position) else position.fx
        rows.append(row | {"size": _tidy(row[sizing.measure]), "fx": fx})
    types = {
        name: _DTYPES.get(COLUMNS[name].kind, "string") if name in COLUMNS else "string" for name in columns
    }
    return pd.DataFrame(rows, columns=columns, dtype=object).astype(types | {"size": "float"})


def _tidy(size: float | None) -> float | None:
    """A size as it would be typed. One that a division gave, such as a third, is shown rounded."""
    if not size or not math.isfinite(size):
        return size
    if math.isclose(short := float(f"{size:.11g}"), size, rel_tol=1e-14):
        return short
    return round(size, max(2, 3 - math.floor(math.log10(abs(size)))))


def measure_of(position: Position) -> str | None:
    """The one of SIZES that rules in a position, if it has any."""
    return next((name for name in SIZES if getattr(position, name) is not None), None)


def _series_is_rate(position: Position) -> bool:
    """Cash may name its exchange rate as its series."""
    return "series" not in INSTRUMENTS[position.type].columns and not (position.fx or position.currency)


def from_row(row: Mapping[Hashable, Any], kind: str, measure: str = "quantity") -> Position | None:
    """The position in an editor's row, whose size is a `measure`.

    None for a row with nothing in it. Whatever else was typed is kept, even if it cannot be priced yet.
    """
    given: dict[str, Any] = {
        str(name): value.strip() if isinstance(value, str) else value
        for name, value in row.items()
        if not pd.isna(value)
    }
    given = {name: value for name, value in given.items() if value != ""}
    if not given:
        return None
    given |= {name: stored_name(given[name]) for name in _NAMES if name in given}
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


def with_edits(
    positions: Sequence[Position], kind: str, edited: pd.DataFrame, sizing: Sizing | None = None
) -> tuple[Position, ...]:
    """The positions with those of one type replaced by the editor's rows, each in its old place.

    `edited` is indexed as `to_rows` left it, so a missing number is a deleted row and any other is new.
    """
    own = [position for position in positions if position.type == kind]
    sizing = sizing or Sizing(usual_measure(own))
    unedited = [
        from_row(row, kind, sizing.measure) for row in to_rows(own, kind, (), sizing).to_dict("records")
    ]
    rows = [
        (number, from_row(row, kind, sizing.measure))
        for number, row in zip(edited.index, edited.to_dict("records"), strict=True)
    ]
    kept = {number: row for number, row in rows if number in range(len(own))}
    replacements = iter([_edited(one, unedited[number], kept.get(number)) for number, one in enumerate(own)])
    result = [next(replacements) if position.type == kind else position for position in positions]
    result += [named(row) for number, row in rows if row and number not in kept]
    return tuple(position for position in result if position is not None)


def _edited(position: Position, shown: Position | None, typed: Position | None) -> Position | None:
    """Only the cells that changed are taken, so a row keeps its other fields, its line in the file and every digit."""
    if typed == shown:
        return position
    if typed is None:
        return None
    shown = shown or Position(type=typed.type)
    changes = {
        name: getattr(typed, name)
        for name in (*COLUMNS, "tags")
        if getattr(typed, name) != getattr(shown, name)
    }
    if changes.keys() & set(SIZES) and measure_of(typed) != measure_of(position):
        # A size that the editor does not show must not come to rule over the one that was typed.
        changes = dict.fromkeys(SIZES) | changes
    if "fx" in changes and _series_is_rate(position):
        changes["series"] = None
    edited = replace(position, **changes)
    if (
        INSTRUMENTS[position.type].takes_curve
        and "name" not in changes
        and _awaits_name(position)
        and _telling_name(edited) != _telling_name(position)
    ):
        # A name that gives the terms must not outlive them.
        return named(replace(edited, name=None))
    return edited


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
    """A number is in percent with or without the sign, as in the columns beside it."""
    try:
        number = read_number(text, is_percent=True) or 0.0
    except InputError:
        return text
    return float(f"{number / 100:.15g}")
