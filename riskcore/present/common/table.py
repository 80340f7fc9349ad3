"""A table with its formats, which a page, the terminal and a report all show the same way."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from html import escape
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from riskcore.text import _, formats
from riskcore.text.messages import written

# A heading, its values and, if they are numbers, their format.
Column: TypeAlias = tuple[str, Any] | tuple[str, Any, str]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of figures, with the formats to show them in.

    `frame` has translated headings and unrounded numbers; its index is not shown.

    `formats` gives a column's format as in a message: money, percent, level, number or one of Python's.
    `emphasis` lists the rows, by position, to set in bold: a total, or the scenario that set the VaR. Those counted
    from the end are totals. A table of some of the rows of a `whole` one keeps its formats.
    """

    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    emphasis: tuple[int, ...] = ()
    whole: "Table | None" = field(default=None, repr=False)

    @classmethod
    def of(cls, *columns: Column, emphasis: tuple[int, ...] = ()) -> "Table":
        """A table from (heading, values) or (heading, values, format) for each column."""
        values = [pd.Series(list(column[1]), name=column[0]) for column in columns]
        chosen = {column[0]: column[2] for column in columns if len(column) == 3}
        return cls(pd.concat(values, axis=1), chosen, emphasis)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, heading: str, specification: str = "number") -> "Table":
        """A table of a matrix or some series: the index under `heading`, then every column in one format."""
        shown = (
            frame.rename(columns=str)
            .rename_axis(index=heading, columns=None)
            .reset_index(allow_duplicates=True)
        )
        return cls(shown, dict.fromkeys(shown.columns[1:], specification))

    @property
    def bold_rows(self) -> set[int]:
        """The rows of `emphasis`, all counted from the top."""
        return {row % len(self.frame) for row in self.emphasis if len(self.frame)}

    def is_numeric(self, column: int) -> bool:
        """Whether the column at this position holds numbers, which are aligned to the right."""
        values = self.frame.iloc[:, column]
        return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)

    def specification(self, column: int) -> str:
        """A column's format, where money has become the decimals that suit its largest amount."""
        if self.whole:
            return self.whole.specification(column)
        chosen = self.formats.get(self.frame.columns[column], "")
        if chosen == "money" and self.is_numeric(column):
            largest = self._largest_amounts[column]
            # Beside a column in whole units, cents on amounts in the thousands are only noise.
            return f",.{formats.money_decimals(max(self._largest_amounts.values()) if largest >= 1000 else largest)}f"
        return chosen

    @cached_property
    def _largest_amounts(self) -> dict[int, float]:
        return {
            column: float(
                np.nanmax(np.abs(self.frame.iloc[:, column].to_numpy(float, na_value=np.nan)), initial=0)
            )
            for column, heading in enumerate(self.frame.columns)
            if self.formats.get(heading) == "money" and self.is_numeric(column)
        }

    def writer(self, column: int) -> Callable[[Any], str]:
        """The function that turns a column's values into text, in the current locale."""
        specification = self.specification(column)

        def write(value: Any) -> str:
            if isinstance(value, bool | np.bool_):
                return _("Yes") if value else _("No")
            if pd.isna(value):
                return formats.MISSING
            return written(value, specification if isinstance(value, Real) else "")

        return write

    def text_rows(self, most: int | None = None) -> list[list[str]]:
        """The cells as a reader sees them."""
        shown = self.frame.iloc[:most]
        columns = [
            map(self.writer(column), shown.iloc[:, column].tolist()) for column in range(shown.shape[1])
        ]
        return [list(row) for row in zip(*columns, strict=True)]

    def _only(self, rows: Sequence[int]) -> "Table":
        bold, totals = self.bold_rows, self._totals
        emphasis = tuple(
            place - len(rows) * (row >= totals.start) for place, row in enumerate(rows) if row in bold
        )
        return Table(self.frame.iloc[list(rows)], self.formats, emphasis, self.whole or self)

    @property
    def _totals(self) -> range:
        return range(max(len(self.frame) + min((0, *self.emphasis)), 0), len(self.frame))

    def first(self, count: int) -> "Table":
        """The first `count` rows, and any totals."""
        return self._only([*range(min(count, self._totals.start)), *self._totals])

    def containing(self, text: str) -> "Table":
        """The rows that show every word of `text`, whatever its case or accents. Totals are of all, so they go."""
        if not (words := _folded(text).split()):
            return self
        rows = (_folded("\n".join(row)) for row in self.text_rows(self._totals.start))
        return self._only([place for place, row in enumerate(rows) if all(word in row for word in words)])

    def sorted_by(self, column: int, is_descending: bool) -> "Table":
        """In the order of a column: numbers and dates by value, then text. Blanks and totals stay last."""
        values = self.frame.iloc[: self._totals.start, column].tolist()
        blank = [row for row, value in enumerate(values) if pd.isna(value)]
        filled = (row for row, value in enumerate(values) if not pd.isna(value))
        ordered = sorted(filled, key=lambda row: _rank(values[row]), reverse=is_descending)
        return self._only([*ordered, *blank, *self._totals])

    def to_html(self, *, is_sortable: bool = False, order: tuple[int, bool] | None = None) -> str:
        """The table as an HTML element, with all its text escaped.

        With `is_sortable` the headings are buttons. `order` marks the column sorted by, and whether it descends.
        """
        classes = [
            ' class="number"' if self.is_numeric(column) else "" for column in range(self.frame.shape[1])
        ]

        def cells(tag: str, texts: list[str]) -> str:
            return "".join(
                f"<{tag}{kind}>{escape(text)}</{tag}>" for kind, text in zip(classes, texts, strict=True)
            )

        strong = self.bold_rows
        rows = [
            ('<tr class="emphasis">' if number in strong else "<tr>") + cells("td", row) + "</tr>"
            for number, row in enumerate(self.text_rows())
        ]
        head = ""
        for column, heading in enumerate(self.frame.columns):
            text, kind = escape(str(heading)), classes[column]
            if order and order[0] == column:
                kind += f' aria-sort="{"descending" if order[1] else "ascending"}"'
            head += f"<th{kind}>{f'<button>{text}</button>' if is_sortable else text}</th>"
        return f'<table class="figures"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table>'

    def to_csv(self) -> bytes:
        """The table as a CSV file.

        Every digit and ISO dates. For Excel, a byte-order mark, and semicolons where the comma is decimal.
        """
        text = io.StringIO()
        writer = csv.writer(
            text, lineterminator="\n", delimiter=";" if formats.separators()[0] == "," else ","
        )
        writer.writerow(map(_exported, self.frame.columns))
        frame = self.frame.copy()
        for column, heading in enumerate(frame.columns):
            # Shares are fractions, unless the heading promises a percentage.
            if (
                self.formats.get(heading) == "percent"
                and re.search(r"(?<!\d)%", heading)
                and self.is_numeric(column)
            ):
                frame.isetitem(column, frame.iloc[:, column].to_numpy() * 100)
        writer.writerows(map(_exported, row) for row in frame.itertuples(index=False, name=None))
        return text.getvalue().encode("utf-8-sig")


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFD", text.casefold().replace("−", "-"))
    return plain if plain.isascii() else "".join(one for one in plain if not unicodedata.combining(one))


def _rank(value: Any) -> tuple[int, Any]:
    if isinstance(value, Real | np.bool_):
        return 0, float(value)
    if isinstance(value, date):
        return 1, value.isoformat()
    # Bond 9 comes before Bond 10.
    return 2, [
        int(part) if place % 2 else part
        for place, part in enumerate(re.split(r"(\d+)", _folded(written(value))))
    ]


def _exported(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, Real | np.bool_):
        return str(value).replace(".", formats.separators()[0])
    # A spreadsheet would run a name such as =1+1.
    text = str(value)
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
