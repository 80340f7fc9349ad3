"""Complete the rows of our own layout: a type may imply terms, and a face amount or a notional be the size."""

import math
from dataclasses import replace

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import SIZES, Position
from riskcore.market.currencies import currency_code
from riskcore.readers.positions.columns import ColumnLayout
from riskcore.readers.positions.headings import type_named
from riskcore.readers.positions.rows import Line
from riskcore.text import message, note, warning

# A face value up to this is likelier that of one title than of a whole position.
_LARGEST_UNIT = 1000


def identify_own(lines: list[Line], layout: ColumnLayout) -> None:
    """Give each line the terms that its type implies, and its quantity where a face amount stands for it."""
    grid = layout.table.grid
    faces = [abs(one.position.face) for one in lines if one.position.face and one.notional is None]
    if layout.is_by_face and faces:
        text = message(
            "{file} gives no quantity, so {column} is read as the face amount of each whole position, in its own "
            "currency.",
            file=grid.name,
            column=layout.heading("face"),
        )
        grid.notes.append(warning(text) if min(faces) <= _LARGEST_UNIT else note(text))
    for line in lines:
        line.position = _typed(line)
        if line.notional is not None or layout.is_by_face:
            line.position = _sized(line)


def _typed(line: Line) -> Position:
    row, named = line.position, type_named(line.cells.get("type", ""))
    if named and (named.type != row.type or named.convention):
        row = replace(row, type=named.type, convention=row.convention or named.convention)
    if named and named.currency and not row.fx:
        if currency_code(row.currency) not in (None, named.currency):
            line.layout.table.grid.notes.append(
                warning(
                    "{place}: the face value of a {type} is in {unit}, so it was read in {unit} and not in "
                    "{currency}.",
                    place=line.place,
                    type=line.cells["type"],
                    unit=named.currency,
                    currency=row.currency,
                )
            )
        row = replace(row, currency=named.currency)
    return replace(row, type=line.chosen) if line.chosen else row


def _sized(line: Line) -> Position:
    """A notional is the whole position's. A minus sign, on it or on the quantity, makes it short."""
    row, notional = line.position, line.notional
    has_face = row.type in INSTRUMENTS and "face" in INSTRUMENTS[row.type].columns
    if notional is None and row.face is not None:
        if not has_face:
            return replace(row, quantity=row.face, face=None)
        notional = row.face
    if notional is None or not has_face:
        return row
    sign = -1.0 if notional < 0 or (row.quantity or 0) < 0 or (row.face or 0) < 0 else 1.0
    is_unsized = all(getattr(row, name) is None for name in SIZES)
    if row.type == "swap" and notional and (row.face is None or line.layout.is_by_face):
        if abs(row.quantity or 1) not in (1, abs(notional)):
            line.layout.table.grid.notes.append(
                warning(
                    "{place}: the notional is taken as that of the whole swap, and is not multiplied by its "
                    "quantity, {quantity}.",
                    place=line.place,
                    quantity=row.quantity,
                )
            )
        return replace(row, quantity=sign, face=abs(notional), value=None, amount=None, weight=None)
    if is_unsized:
        return replace(row, quantity=sign * abs(notional), face=1.0)
    if row.quantity is not None and not _agrees(row, notional):
        line.layout.table.grid.notes.append(
            warning(
                "{place}: the notional is not the quantity × the face value, and was not used. Correct one of them.",
                place=line.place,
            )
        )
    return row


def _agrees(row: Position, notional: float) -> bool:
    quantity = row.quantity or 0.0
    is_against = notional < 0 < quantity
    return not is_against and math.isclose(abs(quantity * (row.face or 100)), abs(notional), rel_tol=1e-3)
