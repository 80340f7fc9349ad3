"""Numbers as people type them into a table, in the page's locale.

A grid's own number cells follow the browser instead, and silently drop an entry with thousands separators.
"""

import math
import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from riskcore.errors import InputError
from riskcore.text import formats

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def read_number(text: str | None, *, is_percent: bool = False) -> float | None:
    """A mark that cannot be separating thousands is the decimal mark, so 0.3 and 0,3 both work everywhere."""
    digits = "".join((text or "").split()).replace("−", "-")
    if not digits:
        return None
    decimal, group = formats.separators()
    digits = digits.removesuffix("%") if is_percent else digits
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{decimal}]\d*)?", digits):
        digits = digits.replace(group, "")
    digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits) or not math.isfinite(float(digits)):
        raise InputError(
            "“{text}” is not a number, so the cell was left as it was. Write it like {example:,.2f}.",
            text=text,
            example=1234.56,
        )
    return float(digits)


def write_number(value: float | None) -> str:
    """Every digit, so that reading it back gives the same number."""
    if value is None or math.isnan(value):
        return ""
    return formats.formatted(value, f",.{len(np.format_float_positional(value).partition('.')[2])}f")


def with_numbers_written(frame: pd.DataFrame, columns: Collection[str]) -> pd.DataFrame:
    """For an editor: those of `columns` that the frame has, as text."""
    return frame.assign(
        **{name: frame[name].map(write_number).astype("string") for name in frame if name in columns}
    )


def with_numbers_read(
    frame: pd.DataFrame, columns: Collection[str], percent: Collection[str] = ()
) -> pd.DataFrame:
    """The reverse. The columns in `percent` may carry the sign."""

    def numbers(name: str) -> pd.Series:
        cells = [read_number(text, is_percent=name in percent) for text in frame[name].fillna("")]
        return pd.Series(cells, frame.index, dtype=float)

    return frame.assign(**{name: numbers(name) for name in frame if name in columns})
