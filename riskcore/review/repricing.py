"""What may differ between two days' rows of one holding without being a trade: how it is priced, and its marks."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from riskcore.instruments.position import SIZES, Position
from riskcore.market.currencies import currency_code
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio
from riskcore.portfolio.valuation import Valuation
from riskcore.review.roll_forward import MARKS, stated_line, terms

_contract_of = attrgetter("type", "face", "maturity", "days", "coupon", "frequency", "right", "strike")
Rows = tuple[Position, ...]


def as_priced(valuation: Valuation) -> Portfolio:
    """A day's portfolio, to be priced in the same way on other data.

    Implied volatilities and spreads are written out, and no row may be matched anew, given a proxy or left
    out. A proxy stays only where it may fill in a series that starts late or has ended.
    """
    rows, short = [], set[str]()
    if any(row.proxy for row in valuation.portfolio.positions):
        frame = valuation.context.market.until(valuation.context.as_of).frame
        short = set(frame.columns[frame.iloc[[0, -1]].isna().any()])
    for row, instrument in zip(valuation.portfolio.positions, valuation.instruments, strict=True):
        if instrument.has_optionality and row.volatility is None:
            row = replace(row, volatility=instrument.fixed_volatility)
        elif instrument.implies_terms(row):
            row = replace(row, spread=instrument.fixed_spread)
        fills = short and any(factor.name in short for factor in instrument.factors[:1])
        rows.append(replace(row, proxy=None) if row.proxy and not fills else row)
    return replace(valuation.portfolio, positions=tuple(rows), choices=(), leave_out_unpriced=False)


def security(row: Position) -> Hashable:
    """What a row holds as its file names it, whichever series, proxy, currency or multiplier prices it."""
    if row.type == "cash":
        return currency_code(row.currency or row.series) or row.fx or row.series
    line = stated_line(row)
    return (row.given or row).symbol, *_contract_of(line)


def with_proxies_of(rows: Rows, now: Portfolio) -> Rows:
    """The earlier `rows`, with their short histories filled in from the proxies that `now` names."""
    if not any(row.proxy for row in (*rows, *now.positions)):
        return rows
    proxies = {security(row): row.proxy for row in now.positions}
    wanted = (proxies.get(security(row), row.proxy) for row in rows)
    return tuple(
        row if one == row.proxy else replace(row, proxy=one) for row, one in zip(rows, wanted, strict=True)
    )


def repricings(rows: Rows, left_out: Rows, now: Portfolio) -> Iterator[tuple[str, Rows]]:
    """The earlier `rows` brought to the way `now` prices them, in steps: each one's part, and the rows after it.

    `left_out` are the earlier lines that had no price, and `now` comes from `as_priced`.
    """
    is_proxied = any(row.given for row in (*rows, *now.positions))
    if (rows, left_out) == (now.positions, now.left_out) and not is_proxied:
        return
    if (moved := with_proxies_of(_priced_another_way(rows, left_out, now), now)) != rows:
        yield "settings", (rows := moved)
    if (
        moved := _marked(_proxies_revalued(rows, now), now, ("rate", "foreign_rate", "spread", "fixing"))
    ) != rows:
        yield "levels", (rows := moved)
    if (moved := _marked(rows, now, MARKS)) != rows:
        yield "volatility", moved


def _ways(valued: Rows, left_out: Rows) -> dict[Hashable, dict[Hashable, list[Position]]]:
    """The rows by security, and then by the terms that they are priced on; None for those left out."""
    ways: dict[Hashable, dict[Hashable, list[Position]]] = defaultdict(lambda: defaultdict(list))
    for row in valued:
        ways[security(row)][terms(row)].append(row)
    for row in left_out:
        ways[security(row)][None].append(row)
    return ways


def _priced_another_way(rows: Rows, left_out: Rows, now: Portfolio) -> Rows:
    before, after = _ways(rows, left_out), _ways(now.positions, now.left_out)
    dropped, added = set[Hashable](), list[Position]()
    for key, ways in before.items():
        old = {way: lots for way, lots in ways.items() if way not in after[key]}
        new = {way: lots for way, lots in after[key].items() if way not in ways}
        if not (old and new):
            continue
        old_lots, new_lots = ([row for lots in one.values() for row in lots] for one in (old, new))
        ratio = _size_ratio(old_lots, new_lots)
        # Another multiplier with another quantity is another contract, such as a future's micro version.
        if ratio != 1 and len({stated_line(row).multiplier or 1 for row in (*old_lots, *new_lots)}) > 1:
            continue
        dropped.update((key, way) for way in old)
        added += _scaled((row for way, lots in new.items() if way for row in lots), ratio, now)
    return (*(row for row in rows if (security(row), terms(row)) not in dropped), *added)


def _proxies_revalued(rows: Rows, now: Portfolio) -> Rows:
    """A line with a proxy is worth what each day's statement says, which its proxy only approximates."""

    def by_terms(positions: Rows) -> dict[Hashable, list[Position]]:
        lots = defaultdict(list)
        for row in positions:
            if stated_line(row) is not row and stated_line(row).quantity is not None:
                lots[terms(row)].append(row)
        return lots

    before, after = by_terms(rows), by_terms(now.positions)
    if not (shared := [key for key in before if sum(stated_line(row).quantity or 0 for row in after[key])]):
        return rows
    revalued = (
        row for key in shared for row in _scaled(after[key], _size_ratio(before[key], after[key]), now)
    )
    replaced = {id(row) for key in shared for row in before[key]}
    return (*(row for row in rows if id(row) not in replaced), *revalued)


def _size_ratio(old: Sequence[Position], new: Sequence[Position]) -> float:
    """The earlier size over today's; 1 where they are not given in the same way."""
    for size in SIZES:
        then, now = ([getattr(stated_line(row), size) for row in lots] for lots in (old, new))
        if None not in (*then, *now) and sum(now):
            return float(sum(then) / sum(now))
    return 1.0


def _scaled(rows: Iterable[Position], ratio: float, now: Portfolio) -> Iterator[Position]:
    def times(row: Position) -> Position:
        sizes = {size: amount * ratio for size in SIZES if (amount := getattr(row, size)) is not None}
        given = row.given and replace(row.given, quantity=row.given.quantity and row.given.quantity * ratio)
        return replace(row, **sizes, given=given)

    for row in map(times, rows):
        # The earlier portfolio may have another total.
        yield (
            row
            if row.weight is None
            else replace(row, weight=None, value=row.weight * (now.total or DEFAULT_TOTAL))
        )


def _marked(rows: Rows, now: Portfolio, columns: Sequence[str]) -> Rows:
    """The rows with these columns as today's row of the same contract has them."""

    def marks(row: Position) -> dict:
        return {column: getattr(row, column) for column in columns}

    todays = defaultdict(list)
    for row in now.positions:
        if any(getattr(row, column) is not None for column in MARKS) or row.strike is not None:
            todays[terms(row)].append(row)

    def marked(row: Position) -> Position:
        # Lots of one contract may each have marks of their own.
        alike = todays.get(terms(row), [row])
        nearest = max(
            alike,
            key=lambda one: (
                one.label == row.label and one.quantity == row.quantity,
                marks(one) == marks(row),
                one.label == row.label,
            ),
        )
        return row if marks(nearest) == marks(row) else replace(row, **marks(nearest))

    return tuple(map(marked, rows)) if todays else rows
