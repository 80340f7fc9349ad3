"""Give each line the sign that its side says, and doubt a sign that the rest of its row goes against."""

import re
from dataclasses import replace

from riskcore.instruments.position import SIZES
from riskcore.readers.common.grid import shortened
from riskcore.readers.positions.columns import ColumnLayout, mostly
from riskcore.readers.positions.headings import is_swap, own_meaning, rules_out_side, suggests_side
from riskcore.readers.positions.rows import Line
from riskcore.readers.positions.side_words import (
    LONG,
    SHORT,
    is_bare_verb,
    plain_side,
    speaks_of_legs,
    swap_side,
    swap_side_in,
)
from riskcore.readers.positions.tables import is_empty
from riskcore.text import Message, Note, message, note, warning

_LEGS = {LONG: message("receiving fixed"), SHORT: message("paying fixed")}


def apply_sides(lines: list[Line], layout: ColumnLayout) -> list[tuple[int, Message]]:
    """Make short the lines whose side says so. Returns the problems, by row."""
    problems, grid = [], layout.table.grid
    for line in lines:
        if "side" in line.cells and (problem := _apply_side(line)):
            problems.append((line.row, problem))
    heading = layout.heading("side")
    is_expected = (own_meaning(heading) or ("",))[0] == "side" or layout.columns.get("side") in layout.chosen
    if heading and not is_expected and (layout.is_own or any(map(_is_swap, lines))):
        text = message(
            "{file}: {column} was read as the side of each position. If it is not, mark it as a tag.",
            file=grid.name,
            column=heading,
        )
        is_vague = any(is_bare_verb(line.cells.get("side", "")) for line in lines)
        is_sure = suggests_side(heading) or speaks_of_legs(heading) or not is_vague
        grid.notes.append(note(text) if is_sure else warning(text))
    blank = [
        one.row
        for one in lines
        if heading and "side" not in one.cells and _is_swap(one) and not _is_negative(one)
    ]
    if blank:
        grid.notes.append(
            warning(
                "{file}: {column} is empty for the swaps on lines {lines}, so they were read as receiving fixed.",
                file=grid.name,
                column=heading,
                lines=grid.line_numbers(blank),
            )
        )
    grid.notes += [*_doubts_of_swaps(lines, layout), *_doubts_of_tags(lines, layout)]
    return problems


def _is_swap(line: Line) -> bool:
    return line.chosen == "swap" if line.chosen else is_swap(line.cells.get("type", ""), line.layout.is_own)


def _sizes(line: Line) -> dict[str, float]:
    """What bears the line's sign. A swap's value is a gain or a loss, whichever leg it pays."""
    row, layout = line.position, line.layout
    names = ("quantity",) if _is_swap(line) and row.quantity is not None else SIZES
    sizes = {name: getattr(row, name) for name in (*names, *["face"] * layout.is_by_face)}
    sizes["notional"] = line.notional if layout.is_own else None
    return {name: size for name, size in sizes.items() if size is not None}


def _is_negative(line: Line) -> bool:
    sizes = _sizes(line)
    return next(iter(sizes.values()), 0) < 0 or sizes.get("notional", 0) < 0


def _apply_side(line: Line) -> Message | None:
    cell, notes = line.cells["side"], line.layout.table.grid.notes
    facts = {"place": line.place, "text": shortened(cell)}
    # A bond “receives” or “pays” for many reasons, so only a swap takes its side from the heading or a verb.
    is_phrase = len(cell.split()) > 1 or cell.lower() in ("payer", "receiver")
    leg = swap_side(cell, line.layout.heading("side")) if _is_swap(line) or is_phrase else None
    side = leg or plain_side(cell)
    if side is None and _is_swap(line):
        return message("{place}: the side is “{text}”. Write pay fixed or receive fixed.", **facts)
    if side is None:
        return message("{place}: the side is “{text}”. Write long or short.", **facts)
    if side == LONG and _is_negative(line):
        if leg:
            return message(
                "{place}: the side is “{text}”, but a negative size means paying fixed. Remove the minus sign, "
                "or correct the side.",
                **facts,
            )
        notes.append(
            warning(
                "{place}: the side is “{text}”, but the size is negative, so it was read as short.", **facts
            )
        )
    elif not leg and _is_swap(line) and "coupon" in line.cells:
        notes.append(
            warning(
                "{place}: “{text}” was read as {leg}, though some markets mean the opposite. For a swap, write pay "
                "fixed or receive fixed.",
                leg=_LEGS[side],
                **facts,
            )
        )
    if side == SHORT:
        sizes = {name: -abs(size) for name, size in _sizes(line).items()}
        line.notional = sizes.pop("notional", line.notional)
        line.position = replace(line.position, **sizes)  # type: ignore[arg-type]
    return None


def _doubts_of_swaps(lines: list[Line], layout: ColumnLayout) -> list[Note]:
    """A swap whose name or tags speak of a side other than the one that it was given."""
    table, doubts = layout.table, []
    named = [layout.columns[name] for name in ("name", "book") if name in layout.columns]
    columns = [*named, *(one for one in (*layout.tags, *layout.unused) if one not in layout.chosen)]
    for line in filter(_is_swap, lines):
        side = SHORT if _is_negative(line) else LONG
        for column in columns:
            cell, heading = table.sheet.cells[line.row][column], table.labels[column]
            said = swap_side(cell, heading) or swap_side_in(cell)
            is_about_side = speaks_of_legs(heading) or (suggests_side(heading) and not re.search(r"\d", cell))
            is_unread = is_about_side and not (
                said or is_empty(cell) or side == SHORT or "side" in line.cells
            )
            if said not in (None, side) or is_unread:
                doubts.append(
                    warning(
                        "{place}: this swap was read as {leg}, but {column} says “{text}”. Give its side in a "
                        "column headed “side”, as pay fixed or receive fixed.",
                        place=line.place,
                        leg=_LEGS[side],
                        column=heading,
                        text=shortened(cell),
                    )
                )
                break
    return doubts


def _doubts_of_tags(lines: list[Line], layout: ColumnLayout) -> list[Note]:
    """A column of long and short, under a heading that does not say what they are about."""
    table, doubts = layout.table, []
    for column in layout.tags if "side" not in layout.columns else ():
        if column in layout.chosen or rules_out_side(table.headings[column]):
            continue
        if not mostly(table, column, lambda cell: len(cell) > 1 and plain_side(cell), 0.9):
            continue
        shorts = [line for line in lines if plain_side(table.sheet.cells[line.row][column]) == SHORT]
        if rows := [line.row for line in shorts if not _is_negative(line)]:
            doubts.append(
                warning(
                    "{file}: {column} says short or sold on lines {lines}, which were read as long. If it is the "
                    "side, head it “side”; if not, mark it as a tag.",
                    file=table.grid.name,
                    column=table.labels[column],
                    lines=table.grid.line_numbers(rows),
                )
            )
    return doubts
