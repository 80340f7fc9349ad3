"""What an earlier day's positions would be today, had nobody traded, and the trades that explain the rest.

A row that stands today exactly as it was entered means what it meant then: one given by value or weight
keeps its value, and one given by `days` keeps its distance. Any other row keeps its quantity, and ages.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from riskcore.instruments.position import COLUMNS, SIZES, STATED, Position
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio
from riskcore.review.maturities import has_matured, is_dated

_TERMS = [column for column in COLUMNS if column not in ("name", "book", "proxy", *SIZES, *STATED)]
# A smaller relative difference between two quantities is rounding.
SAME_WITHIN = 1e-9


@dataclass(frozen=True)
class Trade:
    """A purchase or sale, inferred from two days' positions.

    The quantities of one instrument before and after, and the value bought (positive) or sold.
    """

    label: str
    before: float
    after: float
    value: float


def terms(position: Position) -> Hashable:
    """The contract terms that identify what is held, whatever its name, book or amount."""
    return tuple(getattr(position, column) for column in _TERMS)


def labelled(portfolio: Portfolio) -> Portfolio:
    """The portfolio with each row named by its label, which it then keeps when others are taken out."""
    rows = zip(portfolio.positions, portfolio.labels, strict=True)
    named = tuple(row if row.label == label else replace(row, name=label) for row, label in rows)
    return replace(portfolio, positions=named)


def untraded(then: Holdings, now: Portfolio) -> Portfolio:
    """The earlier positions, with the quantity fixed wherever the value is not repeated today."""
    portfolio = then.valuation.portfolio
    repeated = Counter((terms(row), _value(row, now)) for row in now.positions if row.quantity is None)
    rows = []
    for row, quantity in zip(portfolio.positions, then.quantities.tolist(), strict=True):
        if row.quantity is None:
            repeated[key := (terms(row), _value(row, portfolio))] -= 1
            if repeated[key] < 0:
                row = replace(row, quantity=quantity, value=None, amount=None, weight=None)
        rows.append(row)
    return replace(portfolio, positions=tuple(rows))


def _value(row: Position, portfolio: Portfolio) -> float:
    return (row.value or row.amount or 0.0) + (row.weight or 0.0) * (portfolio.total or DEFAULT_TOTAL)


def aged(portfolio: Portfolio, now: Portfolio, then: date, today: date) -> Iterator[Position]:
    """The rows that have not matured, with their days counted down."""
    standing, elapsed = {terms(row) for row in now.positions if row.days is not None}, (today - then).days
    for row in portfolio.positions:
        if not is_dated(row) or terms(row) in standing:
            yield row
        elif not has_matured(row, today, elapsed):
            yield row if row.days is None else replace(row, days=row.days - elapsed)


def trades(before: Holdings | None, after: Holdings | None) -> list[Trade]:
    """The trades that lead from one holding to another, at the same prices. A move between books is none."""
    quantities: dict[Hashable, list[float]] = defaultdict(lambda: [0.0, 0.0])
    values: dict[Hashable, float] = defaultdict(float)
    by_label: dict[Hashable, Counter[str]] = defaultdict(Counter)
    for side, holdings in enumerate((before, after)):
        if holdings is None:
            continue
        portfolio, sign = holdings.valuation.portfolio, 2 * side - 1
        rows = portfolio.positions, portfolio.labels, holdings.quantities.tolist(), holdings.values.tolist()
        for row, label, quantity, value in zip(*rows, strict=True):
            quantities[key := terms(row)][side] += quantity
            values[key] += sign * value
            by_label[key][label] += sign * quantity
    return [
        Trade(max(by_label[key].items(), key=lambda item: abs(item[1]))[0], old, new, values[key])
        for key, (old, new) in quantities.items()
        if abs(new - old) > SAME_WITHIN * max(abs(old), abs(new))
    ]
