"""What a derivation is made of, and numbers as LaTeX. Users' names go in sentences and tables, never in formulas."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.present.common.table import Table
from riskcore.text import Message, formats

MAX_ROWS = 10
MAX_COLUMNS = 7
MAX_TERMS = 4


@dataclass(frozen=True)
class Formula:
    """Equations, each as its sides in LaTeX, so that a narrow page can break before any sign."""

    rows: tuple[tuple[str, ...], ...]


Part = Message | Formula | Table


@dataclass(frozen=True, eq=False)
class Step:
    """One titled stage of a derivation: sentences, formulas and tables."""

    title: Message
    parts: tuple[Part, ...]


def step(title: Message, *parts: Part | None) -> Step:
    """A step of those parts that are not None."""
    return Step(title, tuple(part for part in parts if part is not None))


def _as_latex(text: str) -> str:
    return text.replace(",", "{,}").replace("−", "-").replace("%", r"\%")


def tex(value: float, digits: int = 6) -> str:
    """At least `digits` significant digits, with the locale's separators.

    From a thousand up it is whole or has its cents; `equations` then gives the whole ones theirs.
    """
    if not math.isfinite(value):
        return r"\text{–}" if math.isnan(value) else r"\infty" if value > 0 else r"-\infty"
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    if not -10 < magnitude < 13:
        return rf"{tex(value / 10.0**magnitude, digits)} \cdot 10^{{{magnitude}}}"
    most = max(digits - 1 - magnitude, 2)
    decimals = len(f"{value:.{most}f}".partition(".")[2].rstrip("0"))
    if decimals and magnitude >= 3:
        decimals = max(decimals, 2)
    return _as_latex(formats.formatted(value, f",.{decimals}f"))


def term(value: float, digits: int = 6) -> str:
    """A number inside a sum or a product, where a negative one needs brackets."""
    return f"({tex(value, digits)})" if value < 0 else tex(value, digits)


def precise(value: float) -> str:
    """A term whose leading digits will cancel against another's."""
    return term(value, 9)


def product(*values: float) -> str:
    """Numbers multiplied, as LaTeX."""
    return r" \times ".join(map(term, values))


def cents(size: float) -> str:
    """The format of amounts of this size. Homework is checked to the cent, however large they are."""
    return f",.{max(formats.money_decimals(size), 2)}f"


def amounts(values: Floats) -> list[str]:
    """Terms of a sum of money, all with the same decimals."""
    specification = cents(float(np.abs(values).max(initial=0)))
    texts = (_as_latex(formats.formatted(value, specification)) for value in values)
    return [f"({text})" if text.startswith("-") else text for text in texts]


def answer(value: float) -> str:
    """A final amount, in bold and to the cent."""
    return rf"\mathbf{{{_as_latex(formats.formatted(value, cents(value)))}}}"


def added(count: int, write: Callable[[int], str], most: int = MAX_TERMS) -> str:
    """The sum of `count` terms; of a long one, the first few and the last."""
    if count <= most:
        return " + ".join(map(write, range(count))) or "0"
    return " + ".join([*map(write, range(most - 2)), r"\cdots", write(count - 1)])


def equation(*sides: str) -> Formula:
    """One chain of equal sides."""
    return equations(sides)


def equations(*rows: Sequence[str]) -> Formula:
    """Several chains of equal sides. An empty first side continues the row above."""
    joined: list[tuple[str, ...]] = []
    for first, *rest in rows:
        joined.append((first, *rest) if first else (*joined.pop(), *rest))
    return Formula(tuple(map(_with_even_cents, joined)))


def _with_even_cents(sides: tuple[str, ...]) -> tuple[str, ...]:
    """Beside 4.060,35, a bare 17.394 would read as a decimal."""
    decimal, group = map(_as_latex, formats.separators())
    mark, separator = re.escape(decimal), re.escape(group)
    thousands = re.compile(rf"(\d+(?:{separator}\d{{3}})+)({mark}\d+)?")
    if not any(found[2] for side in sides for found in thousands.finditer(side)):
        return sides
    return tuple(thousands.sub(lambda found: found[1] + (found[2] or f"{decimal}00"), side) for side in sides)


def largest(sizes: Floats, most: int) -> Integers:
    """Where the `most` largest sizes are, in their own order."""
    return np.sort(np.argsort(-np.abs(sizes), kind="stable")[:most])
