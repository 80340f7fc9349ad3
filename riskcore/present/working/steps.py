"""What a derivation is made of, and numbers as LaTeX. Users' names go in sentences and tables, never in formulas."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.present.tables import Table
from riskcore.text import Message, formats

MOST_ROWS = 10
MOST_COLUMNS = 7
MOST_TERMS = 4
# In characters, about what a laptop's screen holds.
LONGEST_LINE = 105


@dataclass(frozen=True)
class Formula:
    latex: str


Part = Message | Formula | Table


@dataclass(frozen=True, eq=False)
class Step:
    title: Message
    parts: tuple[Part, ...]


def step(title: Message, *parts: Part | None) -> Step:
    return Step(title, tuple(part for part in parts if part is not None))


def _as_latex(text: str) -> str:
    return text.replace(",", "{,}").replace("−", "-").replace("%", r"\%")


def tex(value: float, digits: int = 6) -> str:
    """At least `digits` significant digits, with the locale's separators and no trailing zeros."""
    if not math.isfinite(value):
        return r"\text{–}" if math.isnan(value) else r"\infty" if value > 0 else r"-\infty"
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    if not -10 < magnitude < 15:
        return rf"{tex(value / 10.0**magnitude, digits)} \cdot 10^{{{magnitude}}}"
    decimals = len(f"{value:.{max(digits - 1 - magnitude, 0)}f}".partition(".")[2].rstrip("0"))
    return _as_latex(formats.formatted(value, f",.{decimals}f"))


def term(value: float, digits: int = 6) -> str:
    """A number inside a sum or a product, where a negative one needs brackets."""
    return f"({tex(value, digits)})" if value < 0 else tex(value, digits)


def precise(value: float) -> str:
    """A term whose leading digits will cancel against another's."""
    return term(value, 9)


def product(*values: float) -> str:
    return r" \times ".join(map(term, values))


def answer(value: float) -> str:
    """A final amount, rounded as on the rest of the page."""
    return rf"\mathbf{{{_as_latex(formats.money(value))}}}"


def added(count: int, write: Callable[[int], str], most: int = MOST_TERMS) -> str:
    """The sum of `count` terms; of a long one, the first few and the last."""
    if count <= most:
        return " + ".join(map(write, range(count))) or "0"
    return " + ".join([*map(write, range(most - 2)), r"\cdots", write(count - 1)])


def equation(*sides: str) -> Formula:
    return Formula(" = ".join(sides)) if len(list(_lines(sides))) == 1 else equations(sides)


def equations(*rows: Sequence[str]) -> Formula:
    """Several equations, lined up at their first sign. An empty first side continues the row above."""
    lines = r" \\[4pt] ".join(f"{line[0]} &= {' = '.join(line[1:])}" for row in rows for line in _lines(row))
    return Formula(rf"\begin{{aligned}} {lines} \end{{aligned}}")


def _lines(sides: Sequence[str]) -> Iterator[list[str]]:
    """A long equation goes on at its next sign on a new line, since LaTeX does not wrap."""
    line = list(sides[:2])
    for side in sides[2:]:
        if len(re.sub(r"\\[a-z]+|[{}_^]", "", " = ".join([*line, side]))) > LONGEST_LINE:
            yield line
            line = [""]
        line.append(side)
    yield line


def largest(sizes: Floats, most: int) -> Integers:
    """Where the `most` largest sizes are, in their own order."""
    return np.sort(np.argsort(-np.abs(sizes), kind="stable")[:most])
