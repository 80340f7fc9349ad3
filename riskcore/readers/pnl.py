"""Each day's P&L beside the VaR that was forecast for it."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.readers.body import find_date_column, locate
from riskcore.readers.dated import dated_block
from riskcore.readers.formats import read_single
from riskcore.readers.grid import Grid, shortened
from riskcore.readers.numbers import NumberReader
from riskcore.readers.options import NoTableError, ReadOptions, Upload
from riskcore.readers.reshaping import check_widths
from riskcore.readers.vocabulary import fold
from riskcore.text import message

_HEADINGS = {
    "pnl": r"pnl|p ?l|p and l|p ?y? ?g|profit( (and )?loss)?|ganancias?( [yo])?( perdidas?)?"
    r"|perdidas?( [yo])? ganancias?|resultado|utilidad",
    "var": r"var|value at risk|valor en riesgo",
    "es": r"es|cvar|expected shortfall|perdida esperada|deficit esperado",
}
_MOST_REPORTED = 20


def read_pnl(source: str | Path | Upload, **options: Any) -> pd.DataFrame:
    """Columns `pnl`, `var` and, if the file has it, `es`, by date, oldest first. A blank is NaN.

    What was assumed or left out in reading is in `attrs["notes"]`.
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
    block = dated_block(grid, locate(grid, date_column, others, options), options)
    headings = {number: grid.row(block.header)[number] for number in others if block.header >= 0}
    columns = {name: column for name in _HEADINGS if (column := _column(grid, headings, name)) is not None}
    if not {"pnl", "var"} <= columns.keys():
        raise lacking
    check_widths(grid, block.rows, block.header)
    reader = NumberReader(grid, block.rows, others, options.decimal)
    numbers = {name: reader.read(column) for name, column in columns.items()}
    dates = pd.DatetimeIndex(np.asarray(block.dates).astype("datetime64[s]"))
    problems = [
        message(
            "{place}: {column} is “{text}”, which is not a number. Correct it.",
            place=grid.place(row),
            column=headings[column],
            text=shortened(grid.columns[column].cell(row)),
        )
        for name, column in columns.items()
        for row in block.rows[numbers[name].unreadable][:_MOST_REPORTED]
    ]
    problems += [
        message(
            "{place}: {date} appears twice. Keep one row a date.",
            place=grid.place(block.rows[number]),
            date=dates[number],
        )
        for number in np.flatnonzero(dates.duplicated())[:_MOST_REPORTED]
    ]
    if problems:
        raise InputError(problems)
    values = {
        name: np.where(cells.percent, cells.values / 100, cells.values) for name, cells in numbers.items()
    }
    table = pd.DataFrame(values, index=dates).sort_index()
    table.attrs["notes"] = tuple(grid.notes)
    return table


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
