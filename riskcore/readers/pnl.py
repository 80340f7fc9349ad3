"""Each day's P&L beside the VaR that was forecast for it."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.market.guessing.words import fold
from riskcore.readers.cells.number_cells import NumberReader, errors_in
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.options import NoTableError, ReadOptions, Upload
from riskcore.readers.files.formats import read_single
from riskcore.readers.tables.date_index import dated_body
from riskcore.readers.tables.locate import find_date_column, locate
from riskcore.readers.tables.reshape import check_widths
from riskcore.text import message, warning

_HEADINGS = {
    "pnl": r"pnl|p ?l|p and l|p ?y? ?g|profit( (and )?loss)?|ganancias?( [yo])?( perdidas?)?"
    r"|perdidas?( [yo])? ganancias?|resultado|utilidad",
    "var": r"var|value at risk|valor en riesgo",
    "es": r"es|cvar|expected shortfall|perdida esperada|deficit esperado",
}
_MAX_REPORTED = 20


def read_pnl(source: str | Path | Upload, **options: Any) -> pd.DataFrame:
    """Read a file of daily P&L and the VaR forecast for each day, to backtest a model run elsewhere.

    Parameters
    ----------
    source : str, Path or Upload
        A table with the columns date, pnl, var and optionally es, headed in English or Spanish.
    **options
        Reading options, as for `read_market`.

    Returns
    -------
    DataFrame
        Columns `pnl`, `var` and, if the file has it, `es`, by date, oldest first. A blank is NaN.
        `attrs["notes"]` has what was assumed or left out. `attrs["confidence"]` is the confidence that
        the VaR's heading states, as “VaR 95%” does, or None.

    Raises
    ------
    InputError
        For a missing column, a cell that is not a number or a repeated date.

    Examples
    --------
    >>> from riskcore.readers import Upload
    >>> table = riskcore.read_pnl(Upload("desk.csv", b"date,pnl,VaR 95%\\n2024-01-02,-12.5,30\\n2024-01-03,8,31"))
    >>> table["pnl"].tolist(), table.attrs["confidence"]
    ([-12.5, 8.0], 0.95)
    """
    upload = Upload.of(source, **options)
    return read_single(upload, lambda grid: _table(grid, upload.options))


def _table(grid: Grid, options: ReadOptions) -> pd.DataFrame:
    lacking = NoTableError(
        message("{file} needs the columns date, pnl and var (or fecha, pyg and var).", file=grid.name)
    )
    date_column = find_date_column(grid, options)
    if date_column is None:
        raise lacking
    others = [number for number in range(len(grid.columns)) if number != date_column]
    body = dated_body(grid, locate(grid, date_column, others, options), options)
    headings = {number: grid.row(body.header)[number] for number in others if body.header >= 0}
    columns = {name: column for name in _HEADINGS if (column := _column(grid, headings, name)) is not None}
    if not {"pnl", "var"} <= columns.keys():
        raise lacking
    check_widths(grid, body.rows, body.header)
    reader = NumberReader(grid, body.rows, others, options.decimal)
    numbers = {name: reader.read(column) for name, column in columns.items()}
    dates = pd.DatetimeIndex(np.asarray(body.dates).astype("datetime64[s]"))
    problems = [
        grid.not_a_number(row, column, headings[column])
        for name, column in columns.items()
        for row in body.rows[numbers[name].unreadable][:_MAX_REPORTED]
    ]
    problems += [
        message(
            "{place}: {date} appears twice. Keep one row a date.",
            place=grid.place(body.rows[number]),
            date=dates[number],
        )
        for number in np.flatnonzero(dates.duplicated())[:_MAX_REPORTED]
    ]
    if problems:
        raise InputError(problems)
    for column in columns.values():
        if lines := grid.line_numbers(body.rows[errors_in(grid.columns[column].take(body.rows))]):
            gaps = warning(
                "{file}: {column} has spreadsheet errors, which were taken as gaps, on these lines: {lines}.",
                file=grid.name,
                column=headings[column],
                lines=lines,
            )
            grid.notes.append(gaps)
    values = {
        name: np.where(cells.percent, cells.values / 100, cells.values) for name, cells in numbers.items()
    }
    table = pd.DataFrame(values, index=dates).sort_index()
    signed = [headings[columns[name]] for name, cells in numbers.items() if cells.percent.any()]
    if 0 < len(signed) < len(numbers):
        unlike = warning(
            "{file}: percent signs are only in {columns}, where 5% was read as 0.05. Check that the P&L and "
            "the VaR are in the same unit.",
            file=grid.name,
            columns=signed,
        )
        grid.notes.append(unlike)
    stated = {name: _confidence(headings[column]) for name, column in columns.items()}
    if stated["var"] and stated.get("es") not in (None, stated["var"]):
        differing = warning(
            "{file}: {es} and {var} state different confidence levels, but the tests of ES assume the same.",
            file=grid.name,
            es=headings[columns["es"]],
            var=headings[columns["var"]],
        )
        grid.notes.append(differing)
    table.attrs["confidence"] = stated["var"]
    table.attrs["notes"] = tuple(grid.notes)
    return table


def _confidence(heading: str) -> float | None:
    """From “VaR 99%”, “var975”, “VaR 0.99” or the tail in “VaR 1%”, but not from “VaR 10d” or “VaR 250”."""
    found = set()
    for digits, after in re.findall(
        r"(\d+(?:[.,_]\d(?!\d|\s*d)|[.,]\d+)?) ?-?(%|[^\W\d_]*)", heading.lower()
    ):
        number = float(re.sub("[,_]", ".", digits))
        if after in ("%", "pct"):
            share = number / 100
        elif re.fullmatch(r"d|days?|d[ií]as?|obs", after):
            continue
        elif number in (975, 995, 999):
            share = number / 1000
        elif number < 1 or 90 <= number < 100:
            share = number if number < 1 else number / 100
        else:
            continue
        if 0 < share <= 0.1 or 0.5 < share < 1:
            found.add(round(max(share, 1 - share), 10))
    return found.pop() if len(found) == 1 else None


def _column(grid: Grid, headings: dict[int, str], name: str) -> int | None:
    """The column headed exactly so, or else the only one that says so among other words, as “VaR 99%” does."""
    for pattern in (_HEADINGS[name], rf"(.+ )?({_HEADINGS[name]})([ \d].*)?"):
        found = [number for number, heading in headings.items() if re.fullmatch(pattern, fold(heading))]
        if len(found) > 1:
            raise InputError(
                "{file} has several columns that could be {name}: {columns}. Keep one, or rename the others.",
                file=grid.name,
                name=name,
                columns=[headings[number] for number in found],
            )
        if found:
            return found[0]
    return None
