"""How much the reader takes. 2,000 series over 30 years are 15 million values, about 290 MB of CSV."""

from riskcore.errors import InputError

MEGABYTE = 1_000_000
MAX_BYTES = 1_000 * MEGABYTE
MAX_ROWS = 30_000_000
MAX_COLUMNS = 60_000
MAX_CELLS = 150_000_000
MAX_SHEET_CELLS = 25_000_000
MAX_SERIES = 12_000
MAX_VALUES = 100_000_000
MAX_FILES = 10_000


class SheetTooLargeError(InputError):
    """A sheet beyond the limit, which need not keep the others of its workbook from being read."""


def check_bytes(name: str, size: int) -> None:
    """Refuse a file of too many bytes."""
    if size > MAX_BYTES:
        raise InputError(
            "{file} is larger than the limit of {limit} MB. Keep fewer series or dates, or save it as "
            "Parquet.",
            file=name,
            limit=MAX_BYTES // MEGABYTE,
        )


def check_unpacked(name: str, size: int, files: int = 1) -> None:
    """Refuse an archive that unpacks to too many bytes or files."""
    if size > MAX_BYTES or files > MAX_FILES:
        raise InputError(
            "{file} unpacks to more than the limit of {limit} MB or {files} files. Keep fewer series or "
            "dates.",
            file=name,
            limit=MAX_BYTES // MEGABYTE,
            files=MAX_FILES,
        )


def check_table(name: str, rows: int, columns: int) -> None:
    """Refuse a table of too many rows, columns or cells."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            "{file} has {rows} rows and {columns} columns. The limits are {most_rows} rows, "
            "{most_columns} columns and {most_cells} cells. Keep fewer series or dates.",
            file=name,
            rows=rows,
            columns=columns,
            most_rows=MAX_ROWS,
            most_columns=MAX_COLUMNS,
            most_cells=MAX_CELLS,
        )


def check_sheet(name: str, rows: int, columns: int) -> None:
    """Refuse a sheet that spans too many cells, empty ones included."""
    if rows * columns > MAX_SHEET_CELLS:
        raise SheetTooLargeError(
            "{file} has a sheet that spans {rows} rows and {columns} columns, and the limit is {limit} "
            "cells. "
            "Delete stray cells far from the table, or save it as CSV.",
            file=name,
            rows=rows,
            columns=columns,
            limit=MAX_SHEET_CELLS,
        )


def check_series(name: str, series: int, dates: int) -> None:
    """Refuse too many series, or too many values once they share one calendar."""
    if series > MAX_SERIES or series * dates > MAX_VALUES:
        raise InputError(
            "{file}: {series} series over {dates} dates are too many. The limits are {most_series} series "
            "and {most_values} values. Keep fewer series or dates.",
            file=name,
            series=series,
            dates=dates,
            most_series=MAX_SERIES,
            most_values=MAX_VALUES,
        )
