"""Read the cells of each line into the fields of a position, just as they are written."""

import math
import re
from dataclasses import replace
from datetime import date
from typing import TypeAlias

import numpy as np
import pyarrow.compute as pc

from riskcore.errors import InputError
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.instruments.term_parser import basis_points_in
from riskcore.market.guessing.words import fold
from riskcore.readers.cells.date_cells import DateColumn, order_in
from riskcore.readers.cells.number_cells import NumberReader, is_error, is_number
from riskcore.readers.common.grid import Grid, shortened
from riskcore.readers.common.options import AmbiguityError, ReadOptions, flag
from riskcore.readers.positions.columns import NUMBERS, TAG_MARK, ColumnLayout
from riskcore.readers.positions.headings import BASIS_POINTS, spaced, words
from riskcore.readers.positions.rows import TOTAL, Line, held
from riskcore.readers.positions.sides import apply_sides
from riskcore.readers.positions.tables import is_empty, is_figure
from riskcore.readers.tables.reshape import misaligned_rows
from riskcore.text import Message, message, note, warning

Cell: TypeAlias = float | str | date | None
# Problems by row, so that they can be listed in the file's order.
Problems: TypeAlias = list[tuple[int, Message]]

_SHARES = columns_of("share", "rate")
_PERCENT = "pct|per ?cent|porcentaje|por ?ciento"
_IN_PERCENT = re.compile(rf"%|([(\[]|\b[ie]n )({_PERCENT})", re.IGNORECASE)
_ENDS_IN_PERCENT = re.compile(rf" ({_PERCENT})$")
_IN_BASIS_POINTS = re.compile(rf" ({BASIS_POINTS})\b")
_UNITS = r"([0-9]) ?(p|GB[Xp]|Stk?\.?|Stück|shares|units)$"
# Weights that add up to about 100 are in percent. A fund's list may leave out its cash or its smallest lines.
_WHOLE_IN_PERCENT = (20, 200)
_LARGEST_COUPON = 0.25


def read_cells(lines: list[Line], layout: ColumnLayout, options: ReadOptions, order: str | None) -> None:
    """Give each line its position as written. Raises one InputError for all the cells that cannot be read."""
    table, problems = layout.table, _broken_rows(held(lines), layout)
    broken = {row for row, _problem in problems}
    totals = [] if layout.is_own else [line for line in lines if line.left_out == TOTAL]
    lines = [line for line in held(lines) if line.row not in broken]
    rows = np.array([line.row for line in lines], dtype=int)
    reader = number_reader(layout, rows, options)
    fields: dict[str, list[Cell]] = {}
    questions = []
    for name, column in layout.columns.items() if lines else ():
        faults: Problems = []
        try:
            if name in NUMBERS:
                fields[name] = _numbers(reader, layout, name, faults)
            elif name in columns_of("date"):
                fields[name] = _dates(layout, name, lines, options, order, faults)
            elif name in COLUMNS:
                fields[name] = _words(name, lines)
        except AmbiguityError as question:
            questions.append(question)
        problems += _fatal(faults, lines, layout, name, column)
    if "amount" in fields and layout.is_own and not {"currency", "value"}.intersection(fields):
        fields["value"] = fields.pop("amount")
    notionals = fields.pop("notional", [None] * len(lines))
    for number, line in enumerate(lines):
        cells, notional = table.sheet.cells[line.row], notionals[number]
        given = {name: values[number] for name, values in fields.items() if values[number] is not None}
        tags = {
            table.labels[one].removesuffix(TAG_MARK): " ".join(cells[one].split())
            for one in layout.tags
            if _is_text(cells[one])
        }
        line.position = Position(**given, tags=tags, place=line.place)  # type: ignore[arg-type]
        line.notional = notional if isinstance(notional, float) else None
    if not questions:
        problems += apply_sides(lines, layout)
    if problems:
        raise InputError([problem for _row, problem in sorted(problems, key=lambda pair: pair[0])])
    if questions:
        raise questions[0]
    for line in totals if "value" in layout.columns else ():
        line.position = Position(value=number_at(layout, line.row, layout.columns["value"], reader))


def number_reader(layout: ColumnLayout, rows: np.ndarray, options: ReadOptions) -> NumberReader:
    """A reader of these rows, for which a statement's figures have lost their units, such as the p of pence."""
    grid = layout.table.grid
    numeric = [column for name, column in layout.columns.items() if name in NUMBERS]
    if not layout.is_own:
        columns = list(grid.columns)
        for column in numeric:
            bare = pc.replace_substring_regex(columns[column].text, _UNITS, r"\1")
            columns[column] = replace(columns[column], text=bare)
        grid = replace(grid, columns=columns)
    return NumberReader(grid, rows, numeric + layout.unused, options.decimal)


def number_at(layout: ColumnLayout, row: int, column: int, like: NumberReader | None = None) -> float | None:
    """One cell as a number, read `like` some others; None if it is none, or if its decimal mark is in doubt."""
    grid = replace(layout.table.grid, notes=[])
    mark = next(iter(like.marks)) if like and len(like.marks) == 1 else None
    try:
        value = NumberReader(grid, np.array([row]), range(len(grid.columns)), mark).read(column).values[0]
    except AmbiguityError:
        return None
    return None if np.isnan(value) else float(value)


def _is_text(cell: str) -> bool:
    return not is_empty(cell) and not is_error(cell)


def _broken_rows(lines: list[Line], layout: ColumnLayout) -> Problems:
    table, is_strict = layout.table, layout.is_own or layout.is_plain
    grid, rows = table.grid, np.array([line.row for line in lines], dtype=int)
    width = max((column + 1 for column, heading in enumerate(table.headings) if heading), default=0)
    problems = [
        (row, problem)
        for row, problem in (misaligned_rows(grid, rows, table.header) if lines else ())
        if is_strict or any(map(is_figure, table.sheet.cells[row][width:]))
    ]
    return problems + [
        (line.row, grid.error_cell(line.row, layout.columns[name], layout.heading(name)))
        for line in lines
        for name, cell in line.cells.items()
        if cell[0] in "#=E" and is_error(cell) and (is_strict or _is_needed(line, name) or name == "series")
    ]


def _is_needed(line: Line, name: str) -> bool:
    """Whether a statement's cell sizes its line, and is not merely a check on it."""
    return name == "multiplier" or name == next((size for size in SIZES if size in line.cells), None)


def _fatal(faults: Problems, lines: list[Line], layout: ColumnLayout, name: str, column: int) -> Problems:
    if not faults or (layout.is_own and (name != "stated_on" or layout.is_dated)):
        return faults
    needed = {line.row for line in lines if _is_needed(line, name)}
    if passed := [row for row, _problem in faults if row not in needed]:
        grid = layout.table.grid
        grid.notes.append(
            note(
                "{file}: {column} cannot be read on these lines, and was not used there: {lines}.",
                file=grid.name,
                column=layout.table.labels[column],
                lines=grid.line_numbers(passed),
            )
        )
    return [fault for fault in faults if fault[0] in needed]


def _words(name: str, lines: list[Line]) -> list[Cell]:
    texts = [" ".join(line.cells[name].split()) if name in line.cells else None for line in lines]
    if name not in columns_of("choice"):
        return list(texts)
    meanings = words(name)
    return [text and meanings.get(fold(text), text.lower()) for text in texts]


def _numbers(reader: NumberReader, layout: ColumnLayout, name: str, problems: Problems) -> list[Cell]:
    column, heading = layout.columns[name], layout.heading(name)
    numbers, cells = reader.read(column), reader.grid.columns[column]
    # A cell's own percent sign, typed or from its format, rules over the heading's unit.
    in_percent = _IN_PERCENT.search(heading) or (layout.is_own and _ENDS_IN_PERCENT.search(spaced(heading)))
    headed = 100 if in_percent else 10_000 if _IN_BASIS_POINTS.search(spaced(heading)) else 1
    # A statement's price in percent is a bond's, for 100 of face value.
    percent = numbers.percent & (layout.is_own or name != "price")
    if name in _SHARES and not percent.any():
        headed = _unit_of_shares(layout, name, numbers.values, headed)
    divisors = np.where(percent, 100, headed if name in _SHARES else 1)
    values: list[Cell] = []
    columns = (numbers.values, numbers.unreadable, percent, divisors)
    for row, value, is_unreadable, is_percent, divisor in zip(
        reader.rows, *(one.tolist() for one in columns), strict=True
    ):
        text = cells.cell(row) if is_unreadable or is_percent else ""
        if is_percent and name not in _SHARES:
            values.append(None)
            problems.append((row, _no_percentage(name, reader.grid.place(row), heading, text)))
        elif not is_unreadable:
            scaled = value if divisor == 1 else float(f"{value / divisor:.15g}")
            values.append(None if math.isnan(value) else scaled)
        elif name in columns_of("rate") and not is_number(text):
            values.append(text)
        elif name in _SHARES and re.fullmatch(r"-?\d+([.,]\d\d?)?", points := basis_points_in(text) or ""):
            values.append(float(f"{points.replace(',', '.')}e-4"))
        elif fold(text) in (spelled := words(name)) and text[:1].isalpha():
            values.append(float(spelled[fold(text)]))
        else:
            values.append(None)
            problems.append((row, reader.grid.not_a_number(row, column, heading)))
    return values


def _unit_of_shares(layout: ColumnLayout, name: str, values: np.ndarray, headed: int) -> int:
    """What bare weights or coupons are divided by. In our own layout, the size of a number never decides."""
    grid, heading, total = layout.table.grid, layout.heading(name), float(np.nansum(values))
    is_size = name == "weight" and (
        layout.is_own or not layout.columns.keys() & {"quantity", "value", "amount"}
    )
    if is_size and headed == 100 and abs(total - 1) < 0.02:
        doubt = warning(
            "{file}: {column} is read in percent, as its heading says, so the weights add up to only 1%. If they "
            "are fractions, head the column “weight”.",
            file=grid.name,
            column=heading,
        )
        grid.notes.append(doubt)
    if layout.is_own or headed != 1:
        return headed
    if name == "coupon":
        return 100 if (values > _LARGEST_COUPON).any() else 1
    if "stated_on" in layout.columns and total > 0:
        total /= len(set(layout.table.written[layout.columns["stated_on"]])) or 1
    if name != "weight" or not _WHOLE_IN_PERCENT[0] <= total <= _WHOLE_IN_PERCENT[1]:
        return 1
    if is_size:
        text = message(
            "{file}: {column} adds up to {total}, so it is read in percent.",
            file=grid.name,
            column=heading,
            total=round(total, 2),
        )
        grid.notes.append(note(text) if abs(total - 100) < 2 else warning(text))
    return 100


def _no_percentage(name: str, place: Message, heading: str, text: str) -> Message:
    if name in SIZES:
        advice = message("Use the weight column for shares.")
    elif name == "strike":
        advice = message("Write the strike as a price, in the units of its series.")
    else:
        advice = message("Write it as a plain number.")
    return message(
        "{place}: {column} cannot be a percentage, as “{text}” is. {advice}",
        place=place,
        column=heading,
        text=text,
        advice=advice,
    )


def _dates(
    layout: ColumnLayout,
    name: str,
    lines: list[Line],
    options: ReadOptions,
    order: str | None,
    problems: Problems,
) -> list[Cell]:
    grid, heading = layout.table.grid, layout.heading(name)
    cells = DateColumn.of(grid, grid.columns[layout.columns[name]])
    written = [line.row for line in lines if name in line.cells]
    dated = np.intersect1d(written, cells.rows).astype(int)
    for row in np.setdiff1d(written, dated).astype(int):
        problem = message(
            "{place}: {column} is “{text}”, which is not a date. Write it as 2030-12-31, or use the days "
            "column.",
            place=grid.place(row),
            column=heading,
            text=shortened(cells.column.cell(row)),
        )
        problems.append((row, problem))
    hint = order_in(heading) or (None if layout.is_own else order)
    try:
        days = cells.resolve(dated, options.date_order, hint, series=False)[0].tolist()
    except AmbiguityError:
        keys = [(line.text, line.cells.get("book")) for line in lines]
        if (
            name != "stated_on"
            or (layout.is_own and layout.is_dated and "price" in layout.columns)
            or (len(set(keys)) < len(keys) and len({line.cells.get(name) for line in lines}) > 1)
        ):
            raise
        _note_undated(grid, heading)
        return [None] * len(lines)
    found = dict(zip(dated, days, strict=True))
    for row, day in found.items():
        # A bond that matures in “55” does so in 2055.
        if day.year < 1980 and not re.search(r"\d{4}", cells.column.cell(row)):
            found[row] = day.replace(year=day.year + 100)
    return [found.get(line.row) for line in lines]


def _note_undated(grid: Grid, heading: str) -> None:
    grid.notes.append(
        note(
            "{file}: {column} was not used, since its day and month could be either way round. Set {flag}.",
            file=grid.name,
            column=heading,
            flag=flag("date_order", grid.flag_prefix),
        )
    )
