"""The positions file: one row a position, with headings and words in English or Spanish."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from riskcore.errors import InputError
from riskcore.instruments.position import COLUMNS, SIZES, Position, columns_of
from riskcore.market.guessing.words import fold
from riskcore.portfolio.portfolio import MAX_POSITIONS, Portfolio
from riskcore.readers.cells.date_cells import DateColumn, order_in
from riskcore.readers.cells.number_cells import NumberReader, is_blank, is_error, is_number
from riskcore.readers.common import position_vocabulary
from riskcore.readers.common.grid import Grid, shortened
from riskcore.readers.common.options import POSITIONS_FLAGS, AmbiguityError, NoTableError, ReadOptions, Upload
from riskcore.readers.files.formats import read_single
from riskcore.readers.tables.locate import MAX_TITLE_ROWS, first_data_row
from riskcore.readers.tables.reshape import misaligned_rows
from riskcore.text import Message, message, note, warning

_NUMBERS, _SHARES = columns_of("number", "share", "rate"), columns_of("share", "rate")
_IN_PERCENT = re.compile(r"%|([(\[]|\b[ie]n )(pct|per ?cent|porcentaje|por ?ciento)", re.IGNORECASE)
_IN_BASIS_POINTS = re.compile(r"[(\[]([ie]n )?(bps?|pbs?|basis points|puntos b\w+)[)\]]", re.IGNORECASE)
_TOTAL = re.compile(r"((sub|gran|grand) ?)?total(es)?( .*)?|suma?")

# Problems by row, so that they can be listed in the file's order.
Problems = list[tuple[int, Message]]


def read_positions(source: str | Path | Upload, **options: Any) -> Portfolio:
    """Read a positions file: one row a position, with the fields of `Position` as headings.

    Parameters
    ----------
    source : str, Path or Upload
        The file, in any format that `read_market` reads. Headings may be in English or Spanish.
    **options
        Reading options, as for `read_market`: `sheet`, `decimal`, `date_order` and so on.

    Returns
    -------
    Portfolio
        Its `notes` say what was left out. Contract terms are checked later, when they are priced.

    Raises
    ------
    InputError
        Listing every row that cannot be read.

    Examples
    --------
    >>> portfolio = riskcore.read_positions("sample_data/shares_positions.csv")
    >>> [(position.series, position.quantity) for position in portfolio.positions]
    [('ALFA-A', 1000.0), ('CEMEX-B', 1000.0), ('TELMEX-L', 1000.0)]
    """
    upload = Upload.of(source, **options)
    return read_single(upload, lambda grid: _portfolio(grid, upload.options))


def _portfolio(grid: Grid, options: ReadOptions) -> Portfolio:
    grid.flag_prefix = POSITIONS_FLAGS
    header, columns = _find_headings(grid, options)
    rows = _position_rows(grid, header, columns)
    problems: Problems = misaligned_rows(grid, rows, header)
    problems += [
        (row, grid.error_cell(row, column, grid.row(header)[column]))
        for row in rows
        for column in columns.values()
        if is_error(grid.columns[column].cell(row))
    ]
    rows = np.setdiff1d(rows, [row for row, _problem in problems]).astype(int)
    numeric = [column for name, column in columns.items() if name in _NUMBERS]
    ignored = [column for column in range(len(grid.columns)) if column not in columns.values()]
    reader = NumberReader(grid, rows, numeric + ignored, options.decimal)
    table: dict[str, list[Any]] = {}
    questions = []
    for name, column in columns.items():
        try:
            if column in numeric:
                table[name] = _numbers(reader, name, column, grid.row(header)[column], problems)
            elif name in columns_of("date"):
                table[name] = _dates(grid, rows, column, grid.row(header)[column], options, problems)
            else:
                table[name] = _words(name, [grid.columns[column].cell(row) for row in rows])
        except AmbiguityError as question:
            questions.append(question)
    if "side" in table and not questions:
        _apply_sides(grid, rows, table, problems)
    if problems:
        raise InputError([problem for _row, problem in sorted(problems, key=lambda pair: pair[0])])
    if questions:
        raise questions[0]
    if "weight" in table:
        _check_weights(grid, rows, columns["weight"], grid.row(header)[columns["weight"]], table["weight"])
    if "amount" in table and not {"currency", "value"}.intersection(table):
        table["value"] = table.pop("amount")
    positions = [
        Position(
            **{name: values[number] for name, values in table.items() if values[number] is not None},
            place=grid.place(row),
        )
        for number, row in enumerate(rows)
    ]
    return Portfolio(tuple(positions), notes=tuple(grid.notes))


def _find_headings(grid: Grid, options: ReadOptions) -> tuple[int, dict[str, int]]:
    candidates, known = range(min(grid.height, MAX_TITLE_ROWS)), position_vocabulary.headings()
    if options.header_row:
        candidates = range(first_data_row(grid, options) - 1, first_data_row(grid, options))
    for header in candidates:
        cells = enumerate(fold(cell) or cell for cell in grid.row(header))
        meanings = {column: known[cell] for column, cell in cells if cell in known}
        names = {name for name, _rank in meanings.values()}
        if names.intersection(SIZES) and names.intersection(("series", "name", "type", "fx")):
            return header, _columns(grid, header, meanings)
    top = next((grid.row(row) for row in candidates if sum(map(bool, grid.row(row))) > 1), [])
    raise NoTableError(
        message(
            "{file} does not have the headings of a positions file. It needs series, and one of quantity, "
            "value and weight. Its first row has: {found}.",
            file=grid.name,
            found=[shortened(cell) for cell in top if cell] or "–",
        )
    )


def _columns(grid: Grid, header: int, meanings: dict[int, tuple[str, int]]) -> dict[str, int]:
    headings = grid.row(header)
    columns: dict[str, int] = {}
    for column, (name, _rank) in sorted(meanings.items(), key=lambda pair: pair[1][1]):
        if name in columns and fold(headings[columns[name]]) == fold(headings[column]):
            raise InputError(
                "{place}: two columns are headed “{heading}”. Remove or rename one.",
                place=grid.place(header),
                heading=headings[column],
            )
        columns.setdefault(name, column)
    if "series" not in columns and "name" in columns and "type" not in columns:
        columns["series"] = columns.pop("name")
    unknown = [
        headings[column] or f"#{column + 1}"
        for column, cells in enumerate(grid.columns)
        if column not in columns.values() and cells.filled[header + 1 :].any()
    ]
    if unknown:
        grid.notes.append(
            note(
                "{file}: these columns were not used: {columns}. The known ones are {known}.",
                file=grid.name,
                columns=unknown,
                known=", ".join(COLUMNS),
            )
        )
    return columns


def _position_rows(grid: Grid, header: int, columns: dict[str, int]) -> np.ndarray:
    filled = np.logical_or.reduce([grid.columns[column].filled for column in columns.values()])
    candidates = np.flatnonzero(filled[header + 1 :]) + header + 1
    if len(candidates) > 2 * MAX_POSITIONS:
        raise InputError(
            "{file} has {count} rows, and the limit is {limit} positions. Add up rows of the same holding.",
            file=grid.name,
            count=len(candidates),
            limit=MAX_POSITIONS,
        )
    rows: list[int] = []
    remarks: list[int] = []
    for row in candidates.tolist():
        cells = {name: cell for name, column in columns.items() if (cell := grid.columns[column].cell(row))}
        # Rules, code fences and repeated headings say nothing.
        if all(
            cell == grid.row(header)[columns[name]] or re.fullmatch(r"[-–—:=]+|```\w*", cell)
            for name, cell in cells.items()
        ):
            continue
        is_last = row >= candidates[-min(3, len(candidates))]
        (remarks if _is_remark(cells, is_last) else rows).append(row)
    grid.note_remarks(remarks)
    if not rows:
        raise InputError("{file} has headings but no positions. Add one row a position.", file=grid.name)
    return np.array(rows)


def _is_remark(cells: dict[str, str], is_last: bool) -> bool:
    """A total, a comment or a footnote. A bare ticker is a position that lacks its size, and stays."""
    words = [
        cell
        for name, cell in cells.items()
        if name not in _NUMBERS or not (is_number(cell) or is_error(cell))
    ]
    if any(map(is_error, words)):
        return False
    if words and re.match(r"#(?![0-9]|[A-Z/0]+$)", words[0]):
        return True
    if len(words) != 1:
        return False
    if _TOTAL.fullmatch(fold(words[0])):
        # Total is also a company, but nobody adds up quantities of different things in the middle of a list.
        return is_last or "series" not in cells or fold(words[0]) != "total"
    return len(cells) == 1 and (":" in words[0] or len(words[0].split()) > 3)


def _word(name: str, cell: str) -> str | None:
    # NA is a ticker, so only dashes mean nothing where a name is expected.
    if not cell.strip("-–— ") or (name not in ("series", "name", "book") and is_blank(cell)):
        return None
    return " ".join(cell.split())


def _words(name: str, cells: list[str]) -> list[str | None]:
    texts, meanings = [_word(name, cell) for cell in cells], position_vocabulary.words(name)
    if name not in columns_of("choice"):
        return texts
    return [text and meanings.get(fold(text), text.lower()) for text in texts]


def _numbers(
    reader: NumberReader, name: str, column: int, heading: str, problems: Problems
) -> list[float | str | None]:
    numbers = reader.read(column)
    cells = reader.grid.columns[column]
    # A cell's own percent sign, typed or from its format, rules over the heading's unit.
    headed = 100 if _IN_PERCENT.search(heading) else 10_000 if _IN_BASIS_POINTS.search(heading) else 1
    percent = numbers.percent
    divisors = np.where(percent, 100, headed if name in _SHARES else 1)
    values: list[float | str | None] = []
    for number, row in enumerate(reader.rows):
        value = float(numbers.values[number])
        text = cells.cell(row) if numbers.unreadable[number] or percent[number] else ""
        if percent[number] and name not in _SHARES:
            problems.append((row, _no_percentage(name, reader.grid.place(row), heading, text)))
        if not numbers.unreadable[number]:
            scaled = value if divisors[number] == 1 else float(f"{value / divisors[number]:.15g}")
            values.append(None if np.isnan(value) else scaled)
        elif COLUMNS[name].kind == "rate" and not is_number(text):
            values.append(text)
        elif fold(text) in (words := position_vocabulary.words(name)) and text[:1].isalpha():
            values.append(float(words[fold(text)]))
        else:
            values.append(None)
            problems.append((row, reader.grid.not_a_number(row, column, heading)))
    return values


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


def _check_weights(
    grid: Grid, rows: np.ndarray, column: int, heading: str, weights: list[float | None]
) -> None:
    """Bare numbers under a heading in percent that add up to 1 were probably meant as fractions."""
    bare = not any("%" in grid.columns[column].cell(row) for row in rows)
    if bare and _IN_PERCENT.search(heading) and abs(sum(filter(None, weights)) - 0.01) < 0.0002:
        doubt = warning(
            "{file}: {column} is read in percent, as its heading says, so the weights add up to only 1%. If they "
            "are fractions, head the column “weight”.",
            file=grid.name,
            column=heading,
        )
        grid.notes.append(doubt)


def _dates(
    grid: Grid, rows: np.ndarray, column: int, heading: str, options: ReadOptions, problems: Problems
) -> list[date | None]:
    cells = DateColumn.of(grid, grid.columns[column])
    written = [row for row in rows if not is_blank(cells.column.cell(row))]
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
    days = cells.resolve(dated, options.date_order, order_in(heading), series=False)[0].tolist()
    found = dict(zip(dated, days, strict=True))
    for row, day in found.items():
        # A bond that matures in “55” does so in 2055.
        if day.year < 1980 and not re.search(r"\d{4}", cells.column.cell(row)):
            found[row] = day.replace(year=day.year + 100)
    return [found.get(row) for row in rows]


def _apply_sides(grid: Grid, rows: np.ndarray, table: dict[str, list[Any]], problems: Problems) -> None:
    """Make short the rows that a column such as “side” says are short."""
    sides = position_vocabulary.words("side")
    for number, side in enumerate(table.pop("side")):
        if side is not None and fold(side) not in sides:
            problem = message(
                "{place}: the side is “{text}”. Write long or short.",
                place=grid.place(rows[number]),
                text=shortened(side),
            )
            problems.append((rows[number], problem))
        elif side is not None and sides[fold(side)] == "short":
            for name in SIZES:
                if name in table and table[name][number] is not None:
                    table[name][number] = -abs(table[name][number])
