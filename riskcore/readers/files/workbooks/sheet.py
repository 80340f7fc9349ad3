"""What every format of workbook is read into."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from riskcore.readers.common.grid import Column

# Excel's own number formats 9 and 10, which a file need not spell out.
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
# How the binary formats store errors.
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Cells:
    """A sheet's values by row, with errors as text.

    `percent` has the rows whose format shows a percent sign, by their column and `percent_scale`.
    """

    rows: list[list[object]] = field(default_factory=list)
    percent: defaultdict[tuple[int, int], list[int]] = field(default_factory=lambda: defaultdict(list))

    def put(self, row: int, column: int, value: object) -> None:
        """Set a cell, which may lie beyond those so far."""
        self.rows += [[] for _row in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = value

    def columns(self) -> list[Column]:
        """The cells by column, with percentages as they are shown: 5.25, where 0.0525 is stored."""
        columns = [Column.of(cells) for cells in zip_longest(*self.rows, fillvalue="")]
        for (number, scale), rows in self.percent.items():
            if number < len(columns):
                marked = np.array(rows)
                columns[number] = columns[number].with_percent(marked[marked < len(self.rows)], scale)
        return columns


@dataclass(frozen=True)
class Sheet:
    """One sheet, not yet loaded. With `from_1904`, its serial dates count from that year instead of 1900."""

    name: str
    hidden: bool
    from_1904: bool
    load: Callable[[], Cells]


def percent_scale(number_format: str) -> int:
    """What a format multiplies a number by to show it with a percent sign; 0 if it shows none.

    `0.00%` multiplies by 100. In `0.00"%"` the sign is mere text, and the number is already in percent.
    """
    shown = re.sub(r'("[^"]*"|\\.)|[_*].|\[[^\]]*\]', r"\1", number_format)
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return 100
    return int("%" in shown)
