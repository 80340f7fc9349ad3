"""How much the reader takes. 2,000 series over 30 years are 15 million values, about 290 MB of CSV."""

from riskcore.errors import InputError

MEGABYTE = 1_000_000
MOST_BYTES = 1_000 * MEGABYTE
MOST_ROWS = 30_000_000
MOST_COLUMNS = 60_000
MOST_CELLS = 150_000_000
MOST_SHEET_CELLS = 25_000_000
MOST_SERIES = 10_000
MOST_VALUES = 100_000_000
MOST_FILES = 10_000


def check_bytes(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            "{file} is larger than the limit of {limit} MB. Keep fewer series or dates, or save it as "
            "Parquet.",
            file=name,
            limit=MOST_BYTES // MEGABYTE,
        )


def check_unpacked(name: str, size: int, files: int = 1) -> None:
    if size > MOST_BYTES or files > MOST_FILES:
        raise InputError(
            "{file} unpacks to more than the limit of {limit} MB or {files} files. Keep fewer series or "
            "dates.",
            file=name,
            limit=MOST_BYTES // MEGABYTE,
            files=MOST_FILES,
        )


def check_table(name: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            "{file} has {rows} rows and {columns} columns. The limits are {most_rows} rows, "
            "{most_columns} columns and {most_cells} cells. Keep fewer series or dates.",
            file=name,
            rows=rows,
            columns=columns,
            most_rows=MOST_ROWS,
            most_columns=MOST_COLUMNS,
            most_cells=MOST_CELLS,
        )


def check_sheet(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_SHEET_CELLS:
        raise InputError(
            "{file} has a sheet that spans {rows} rows and {columns} columns, and the limit is {limit} "
            "cells. "
            "Delete stray cells far from the table, or save it as CSV.",
            file=name,
            rows=rows,
            columns=columns,
            limit=MOST_SHEET_CELLS,
        )


def check_series(name: str, series: int, dates: int) -> None:
    if series > MOST_SERIES or series * dates > MOST_VALUES:
        raise InputError(
            "{file}: {series} series over {dates} dates are too many. The limits are {most_series} series "
            "and {most_values} values. Keep fewer series or dates.",
            file=name,
            series=series,
            dates=dates,
            most_series=MOST_SERIES,
            most_values=MOST_VALUES,
        )
