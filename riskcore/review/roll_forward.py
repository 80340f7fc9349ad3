"""What an earlier day's positions would be today, had nobody traded, and the trades that explain the rest.

A row that stands today exactly as it was entered means what it meant then: one given by value or weight
keeps its value, and one given by `days` keeps its distance. Any other row keeps its quantity, and ages.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from operator import attrgetter

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, PROXIED_COLUMNS, SIZES, STATED, Position
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio
from riskcore.portfolio.revaluation import LevelProducts
from riskcore.review.maturities import has_matured, is_dated

# Market data that a row may carry. It changes while the contract stays the same.
MARKS = ("volatility", "rate", "foreign_rate", "spread", "fixing")
_NOT_TERMS = ("name", "book", "proxy", "multiplier", *MARKS, *SIZES, *STATED)
_TERMS = [column for column in COLUMNS if column not in _NOT_TERMS]
_OF_TERMS = attrgetter(*_TERMS)
# A smaller relative difference between two quantities is rounding.
SAME_WITHIN = 1e-9


@dataclass(frozen=True)
class Trade:
    """A purchase or sale, inferred from two days' positions.

    The quantities of one instrument before and after, and the value bought (positive) or sold.
    A future is worth nothing, so its `value` is the exposure.
    """

    label: str
    before: float
    after: float
    value: float


def stated_line(row: Position) -> Position:
    """The statement's line that a proxy's row stands for; any other row is its own."""
    if not (row.given and row.given.is_proxied):
        return row
    own = {column: getattr(row.given, column) for column in PROXIED_COLUMNS}
    return replace(row, series=row.given.symbol, given=None, **own)


def terms(position: Position) -> Hashable:
    """The contract terms that identify what is held and its series, whatever its name, book, amount or marks."""
    line = stated_line(position)
    proxy = None if line is position else position.series
    if (kind := INSTRUMENTS.get(line.type)) and kind.marks:
        line = replace(line, **dict.fromkeys(kind.marks))  # type: ignore[arg-type]
    return proxy, line.multiplier or 1, *_OF_TERMS(line)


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


def aged(rows: Iterable[Position], now: Portfolio, then: date, today: date) -> Iterator[Position]:
    """The rows that have not matured, with their days counted down."""
    standing = {terms(row) for row in (*now.positions, *now.left_out) if stated_line(row).days is not None}
    elapsed = (today - then).days
    for row in rows:
        line = stated_line(row)
        if not is_dated(line) or terms(row) in standing:
            yield row
        elif not has_matured(line, today, elapsed):
            days = None if line.days is None else line.days - elapsed
            if row.given and line is not row:
                yield replace(row, given=replace(row.given, days=days))
            else:
                yield row if days is None else replace(row, days=days)


def trades(before: Holdings | None, after: Holdings | None) -> list[Trade]:
    """The trades that lead from one holding to another, at the same prices. A move between books is none."""
    quantities: dict[Hashable, list[float]] = defaultdict(lambda: [0.0, 0.0])
    values: dict[Hashable, float] = defaultdict(float)
    by_label: dict[Hashable, Counter[str]] = defaultdict(Counter)
    for side, holdings in enumerate((before, after)):
        if holdings is None:
            continue
        portfolio, sign = holdings.valuation.portfolio, 2 * side - 1
        rows = portfolio.positions, portfolio.labels, holdings.quantities.tolist(), _traded_values(holdings)
        for row, label, quantity, value in zip(*rows, strict=True):
            # A proxy's own units mean nothing to the holder. A row that is closed stays so.
            if quantity and (line := stated_line(row)) is not row and line.quantity is not None:
                quantity = line.quantity
            quantities[key := terms(row)][side] += quantity
            values[key] += sign * value
            by_label[key][label] += sign * quantity
    return [
        Trade(max(by_label[key].items(), key=lambda item: abs(item[1]))[0], old, new, values[key])
        for key, (old, new) in quantities.items()
        if abs(new - old) > SAME_WITHIN * max(abs(old), abs(new))
    ]


def _traded_values(holdings: Holdings) -> list[float]:
    """Each position's value, or a future's exposure."""
    valuation, values = holdings.valuation, holdings.values.tolist()
    units = holdings.quantities * holdings.unit_values
    for row, instrument in enumerate(valuation.instruments):
        if instrument.is_margined and instrument.underlying:
            price = LevelProducts([instrument.underlying.price.powers], valuation.factors).of(holdings.levels)
            values[row] = float(units[row] * price[0])
    return values
