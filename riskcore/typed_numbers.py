"""The one parser of numbers that people type, in a box, a grid or a flag, and its reverse."""

import math
import re

import numpy as np

from riskcore.errors import InputError
from riskcore.text import formats

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def read_number(text: str | None, *, is_percent: bool = False) -> float | None:
    """The number in the reader's locale, or None for a blank. With `is_percent` it may end in that sign.

    A mark that cannot be separating thousands is the decimal mark, so 0.3 and 0,3 work in every locale. So
    does 99.975%, since a number written with the percent sign is taken to be under a thousand.
    """
    digits = "".join((text or "").split()).replace("−", "-")
    if not digits:
        return None
    decimal, group = formats.separators()
    if is_percent and digits.endswith("%"):
        digits = digits[:-1]
    elif re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{decimal}]\d*)?", digits):
        digits = digits.replace(group, "")
    digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits) or not math.isfinite(float(digits)):
        raise InputError(
            "“{text}” is not a number, so it was not used. Write it like {example:,.2f}.",
            text=text,
            example=1234.56,
        )
    return float(digits)


def looks_like_thousands(text: str) -> bool:
    """Whether it is read with three decimals, though in another country its mark would separate thousands."""
    return bool(re.fullmatch(rf"[+−-]?[1-9]\d{{0,2}}[{formats.separators()[0]}]\d{{3}}", text.strip()))


def write_number(value: float | None) -> str:
    """A number in the reader's locale with every digit, so that reading it back gives the same number."""
    if value is None or math.isnan(value):
        return ""
    return formats.formatted(value, f",.{len(np.format_float_positional(value).partition('.')[2])}f")
