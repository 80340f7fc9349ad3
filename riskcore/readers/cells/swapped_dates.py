"""Repair of dates whose day and month were swapped.

A spreadsheet of another locale turns 03/04 into the wrong date, and leaves 13/04 as text.
"""

import re

import numpy as np

from riskcore.readers.common.grid import Column, Grid
from riskcore.text import warning

# In fewer rows of text, a swap may put dates in order by chance.
_MIN_ROWS = 8


def is_sorted(days: np.ndarray) -> bool:
    """Whether the days run in one direction, forwards or backwards."""
    return not _reversals(days)


def unswapped(grid: Grid, cells: Column, days: np.ndarray, converted: np.ndarray) -> np.ndarray:
    """The days, swapped back where that puts the rows in order. `converted` cells have only one reading."""
    disorder = _reversals(days)
    if not disorder:
        return days
    dates = days.astype("datetime64[D]")
    months, years = dates.astype("datetime64[M]"), dates.astype("datetime64[Y]")
    day, month = (dates - months).astype(int), (months - years).astype(int)
    turned = (years + day.astype("timedelta64[M]")).astype("datetime64[D]").astype(np.int64) + month
    early = day < 12
    suspects = [converted & early] if cells.stored is not None else []
    # With no day above 12, swapping them all would only undo the order that was chosen.
    if len(days) >= _MIN_ROWS and not early.all():
        suspects.append(early)
    for swap in suspects:
        repaired = np.where(swap, turned, days)
        # A long table goes back in time once for each series.
        left = _reversals(repaired)
        if not left or (disorder > 5 and 4 * left < disorder):
            text = warning(
                "{file}: the spreadsheet had swapped day and month in {count} dates, and they were swapped back.",
                file=grid.name,
                count=int((repaired != days).sum()),
            )
            grid.notes.append(text)
            return repaired
    _check_spellings(grid, cells)
    return days


def _check_spellings(grid: Grid, cells: Column) -> None:
    """Dates out of order and in two spellings have probably been through such a spreadsheet."""
    found = (re.match(r"(\d+)[-/.]\d\d?[-/.](\d+)", text) for text in cells.sample())
    spellings = {(len(date[1]) == 4, len(date[2]) == 4): date[0] for date in found if date}
    if len(spellings) > 1:
        first, second, *_others = spellings.values()
        text = warning(
            "{file}: the dates are out of order and written in two ways, as “{first}” and “{second}”. "
            "Some may have day and month swapped, which scrambles the rows. Write them all as 2030-12-31.",
            file=grid.name,
            first=first,
            second=second,
        )
        grid.notes.append(text)


def _reversals(days: np.ndarray) -> int:
    """How many steps go against the general direction."""
    steps = np.diff(days)
    return int(min((steps > 0).sum(), (steps < 0).sum()))
