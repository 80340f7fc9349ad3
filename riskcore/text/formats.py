"""Numbers and dates as the current locale writes them."""

import math
from datetime import date
from functools import cache

from riskcore.text.language import current_locale

MISSING = "–"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def separators() -> tuple[str, str]:
    """The decimal mark and the thousands separator."""
    return _separators(current_locale())


@cache
def _separators(locale: str) -> tuple[str, str]:
    if locale == "en":
        return ".", ","
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return get_decimal_symbol(locale), get_group_symbol(locale)


def formatted(value: float, specification: str) -> str:
    """`format(value, specification)` with the locale's separators, a true minus and no negative zero."""
    if math.isnan(value):
        return MISSING
    text = format(value, specification)
    if text.startswith("-") and math.isfinite(value) and not any(digit in text for digit in "123456789"):
        text = format(abs(value), specification)
    decimal, group = separators()
    return text.translate({ord("."): decimal, ord(","): group, ord("-"): "−"})


def money_decimals(size: float) -> int:
    """Whole units for large amounts, and enough decimals to check a textbook's small ones."""
    # What is left when longs and shorts cancel is a zero, not a small amount.
    size = round(abs(size), 8)
    return 0 if size >= 100_000 else 4 if 0 < size < 10 else 2


def money(value: float) -> str:
    """An amount with thousands separators, and decimals that suit its size."""
    return formatted(value, f",.{money_decimals(value)}f")


def percent(share: float, decimals: int = 2) -> str:
    """A fraction as a percentage: 0.1234 is 12.34%."""
    return formatted(share, f",.{decimals}%")


def level(share: float) -> str:
    """A confidence or another chosen share, without trailing zeros: 99%, 97.5%."""
    return formatted(share * 100, ".6g") + "%"


def number(value: float, digits: int = 6) -> str:
    """A number to `digits` significant digits, in scientific notation only when very small."""
    return formatted(value, ",.0f" if abs(value) >= 10 ** (digits - 1) else f",.{digits}g")


def p_value(probability: float) -> str:
    """A p-value to four decimals; a smaller one is written “< 0.0001”, never as zero."""
    return f"< {formatted(1e-4, '.4f')}" if probability < 1e-4 else formatted(probability, ".4f")


def day(value: date) -> str:
    """A date with its month in words, which no reader can take the wrong way round."""
    if current_locale() == "en":
        # Loading Babel's data would be a tenth of a command's time.
        return f"{value.day} {_MONTHS[value.month - 1]} {value.year}"
    from babel.dates import format_date

    return format_date(value, "d MMM y", locale=current_locale())
