"""Find the rows of a statement that only repeat others: subtotals without the word, and lots under their holding."""

from dataclasses import replace
from itertools import accumulate, takewhile

from riskcore.errors import InputError
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.positions.columns import ColumnLayout
from riskcore.readers.positions.headings import spaced
from riskcore.readers.positions.phrases import class_of, currency_named, is_cash, mentions_cash
from riskcore.readers.positions.rows import LOT, TITLE, TOTAL, Line, held
from riskcore.readers.positions.securities import is_near, worth
from riskcore.readers.positions.tables import is_empty
from riskcore.text import message, warning

_ROUNDING = 1e-4
_MAX_RUN = 2_000


def leave_out_repeats(lines: list[Line], layout: ColumnLayout) -> None:
    """Leave out what would be counted twice. Raises InputError for a holding that has no name."""
    lines = held(lines)
    is_lot = [spaced(line.cells.get("lot", "")) in ("lot", "lots", "lote") for line in lines]
    for line, lot in zip(lines, is_lot, strict=True):
        if lot and not all(is_lot) and not line.chosen:
            line.left_out = LOT
    _leave_out_sums(held(lines), layout)
    _leave_out_lots(held(lines), layout)
    if nameless := [line for line in held(lines) if _is_nameless(line) and not line.chosen]:
        raise InputError(
            message(
                "{place} has an amount, but no symbol or name. Add one, or leave the row out.",
                place=line.place,
            )
            for line in nameless
        )


def _is_nameless(line: Line) -> bool:
    if class_of(line.cells.get("type", "")) == "cash" or line.cells.keys() & {"underlying", "fx"}:
        return False
    return (
        not line.names or is_date(line.names[0]) or spaced(line.names[0]).split()[:1] in (["lot"], ["lote"])
    )


def _size(line: Line) -> float:
    return worth(line.position) or line.position.weight or 0.0


def _leave_out_sums(lines: list[Line], layout: ColumnLayout) -> None:
    is_counted = "quantity" in layout.columns
    for number, line in enumerate(lines):
        row, nameless = line.position, _is_nameless(line)
        if line.chosen or (row.quantity is not None and (row.price is not None or not nameless)):
            continue
        if not (nameless or is_counted or class_of(line.text)):
            continue
        above = list(
            takewhile(lambda one: one.left_out is None, lines[max(number - _MAX_RUN, 0) : number][::-1])
        )
        below = lines[number + 1 : number + _MAX_RUN]
        if row.quantity is not None:
            if len(above) > 1 and is_near(
                sum(one.position.quantity or 0 for one in above), row.quantity, _ROUNDING
            ):
                line.left_out = TOTAL
        elif nameless:
            line.left_out = TOTAL if is_counted or _adds_up(line, above, 1) or line is lines[-1] else None
        elif count := _adds_up(line, below, 1 if is_counted else 2):
            if _heads(line, below[:count]):
                line.left_out = TITLE
                for member in below[:count]:
                    member.section = line.text
        elif not is_cash(line.text) and _adds_up(line, above, 1 if class_of(line.text) and is_counted else 2):
            line.left_out = TOTAL


def _heads(line: Line, run: list[Line]) -> bool:
    """Whether a line is the title of the run that adds up to it. Two values may also be equal by chance."""
    if is_cash(line.text):
        return all(mentions_cash(" ".join(one.names)) or currency_named(one.text) for one in run) and (
            len(run) > 1 or run[0].position.quantity is not None
        )
    is_class = bool(class_of(line.text)) and len(line.text.split()) < 4
    return (
        len(run) > 1 or is_class or (len(line.names) == 1 and "price" in run[0].cells and " " in run[0].text)
    )


def _adds_up(line: Line, run: list[Line], least: int) -> int:
    """How many of the first lines of a run add up to this one; 0 if none do."""
    sums = enumerate(accumulate(map(_size, run)), 1)
    return next(
        (
            count
            for count, total in sums
            if count >= least and total and is_near(total, _size(line), _ROUNDING)
        ),
        0,
    )


def _leave_out_lots(lines: list[Line], layout: ColumnLayout) -> None:
    doubted, number = [], 0
    while number < len(lines):
        line, end = lines[number], number + 1
        while end < len(lines) and _continues(lines[end], line):
            end += 1
        lots, number = lines[number + 1 : end], end
        if not lots or _is_nameless(line):
            continue
        run = [line, *lots]
        for summary, parts in ((line, lots), (run[-1], run[:-1])):
            if not is_near(summary.position.quantity, sum(one.position.quantity or 0 for one in parts), 1e-6):
                continue
            shapes = {_shape(part) for part in parts}
            is_apart = _shape(summary) not in shapes and (
                len(parts) > 1 or _shape(parts[0])[0] > _shape(summary)[0]
            )
            if _is_nameless(parts[0]) or (is_apart and len(shapes) == 1):
                for part in parts:
                    part.left_out = LOT
                break
            doubted += [line.text] * (len(parts) > 1 and summary is line)
    if doubted:
        grid = layout.table.grid
        grid.notes.append(
            warning(
                "{file}: the first row of each of these equals the sum of the rows below it, and all were added up. "
                "If it is their total, remove it: {positions}.",
                file=grid.name,
                positions=doubted,
            )
        )


def _continues(line: Line, first: Line) -> bool:
    if line.chosen and _is_nameless(line):
        return False
    same = all(
        line.cells.get(name) == first.cells.get(name) for name in ("book", "stated_on", "strike", "maturity")
    )
    return _is_nameless(line) or (
        line.text == first.text and same and (line.account, line.day) == (first.account, first.day)
    )


def _shape(line: Line) -> tuple[bool, ...]:
    """Whether the row is indented, and which of its cells are empty, comments aside."""
    table = line.layout.table
    first = table.grid.columns[0].text[line.row].as_py() or ""
    cells = (
        cell for column, cell in enumerate(table.sheet.cells[line.row]) if column not in line.layout.tags
    )
    return (first[:1].isspace(), *map(is_empty, cells))


def check_total(lines: list[Line], layout: ColumnLayout) -> None:
    """Warn if the lines do not add up to the table's own totals, as when one was missed or counted twice."""
    totals = [line.position.value for line in lines if line.left_out == TOTAL and line.position.value]
    rows = [replace(line.position, amount=None) for line in held(lines)]
    if not totals or len({row.currency for row in rows if row.currency}) > 1 or "stated_on" in layout.columns:
        return
    whole = sum(row.value or 0 for row in rows)
    invested = sum(row.value or 0 for row in rows if row.type != "cash")
    stated = (*totals, sum(totals), sum(totals) / 2)
    if not any(is_near(ours, total, 0.005) for ours in (whole, invested) for total in stated):
        grid = layout.table.grid
        grid.notes.append(
            warning(
                "{file}: the lines add up to {ours:money}, but the file's total is {stated:money}. Check for rows "
                "that are missing or counted twice.",
                file=grid.name,
                ours=whole,
                stated=min(stated[:-1], key=lambda total: abs(total - whole)),
            )
        )
