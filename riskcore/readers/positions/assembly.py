"""From lines to a portfolio: dated snapshots kept apart, lots added up, and labels made distinct."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import pairwise

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import SIZES, Position
from riskcore.market.guessing.words import fold
from riskcore.portfolio.portfolio import Snapshot
from riskcore.readers.positions.rows import Line
from riskcore.readers.positions.trades import refusal_of_trades
from riskcore.text import Note, message, note, warning

# Prices of one statement may be some days apart; dates further apart are those of purchases.
_STALE_DAYS = 10
_ANY_DATE = ("date", "fecha", "data", "datum")
_ADDED = (*SIZES, "stated_value")


def holding_of(row: Position) -> tuple[object, ...]:
    """What two rows of one holding in one account have in common."""
    terms = (
        row.right,
        row.strike,
        row.maturity,
        row.days,
        row.coupon,
        row.multiplier,
        row.fx,
        row.issue_date,
    )
    return row.book, row.type, row.series or row.name, row.isin, row.currency, *terms


def assemble(
    lines: list[Line], file: str, notes: list[Note]
) -> tuple[tuple[Position, ...], tuple[Snapshot, ...]]:
    """The latest positions, and those of earlier dates."""
    layout, rows = lines[0].layout, [line.position for line in lines]
    if layout.is_own and layout.heading("stated_on") in ("", "stated_on"):
        return tuple(rows), ()
    by_day: dict[date, list[Position]] = defaultdict(list)
    for row in rows:
        if row.stated_on:
            by_day[row.stated_on].append(row)
    days = sorted(by_day)
    if not _are_snapshots([by_day[day] for day in days]):
        if len(days) > 1 and not layout.is_own and _goes_both_ways(rows):
            raise refusal_of_trades(layout.table)
        is_spread = bool(days) and (days[-1] - days[0]).days > _STALE_DAYS
        if is_spread or (days and layout.is_own):
            notes += _doubt_of_repeats(rows, days, file)
        is_vague = layout.is_own and fold(layout.heading("stated_on")) in _ANY_DATE
        if days and (is_spread or is_vague) and not layout.is_dated:
            rows = _undated(rows, file, notes)
        return (tuple(rows) if layout.is_own else _tidied(rows, file, notes)), ()
    text = message(
        "{file} has holdings for {count} dates, from {first} to {last}. Those of the valuation date are used. If "
        "the rows are purchases, to be added up, mark the column of dates as not used.",
        file=file,
        count=len(days),
        first=days[0],
        last=days[-1],
    )
    notes.append(warning(text) if layout.is_plain or len(by_day[days[-1]]) == 1 else note(text))
    undated = [row for row in rows if row.stated_on is None]
    held = [
        (*by_day[day], *undated)
        if layout.is_own
        else _tidied(by_day[day] + undated, file, notes if day == days[-1] else [])
        for day in days
    ]
    return held[-1], tuple(map(Snapshot, days[:-1], held[:-1]))


def _are_snapshots(dated: list[list[Position]]) -> bool:
    """Most of what is held on one date is there again on the next."""
    pairs = list(pairwise({holding_of(row) for row in rows} for rows in dated))
    shared = sum(len(earlier & later) for earlier, later in pairs)
    if not pairs or shared < 0.5 * sum(max(len(earlier), len(later)) for earlier, later in pairs):
        return False
    everything = [row for rows in dated for row in rows]
    is_sparse = len(everything) < 1.5 * len(dated)
    return not is_sparse or (
        len({holding_of(row) for row in everything}) == 1 and not _goes_both_ways(everything)
    )


def _goes_both_ways(rows: list[Position]) -> bool:
    signs = {(holding_of(row), row.quantity > 0) for row in rows if row.quantity and row.type != "cash"}
    return len(signs) > len({holding for holding, _sign in signs})


def _doubt_of_repeats(rows: list[Position], days: list[date], file: str) -> list[Note]:
    if len({holding_of(row) for row in rows}) == len({(holding_of(row), row.stated_on) for row in rows}):
        return []
    return [
        warning(
            "{file} has the same holding on several dates from {first} to {last}, and all its rows count, as "
            "purchases. If they are trades, or the holdings of different days, give one day's holdings.",
            file=file,
            first=days[0],
            last=days[-1],
        )
    ]


def _undated(rows: list[Position], file: str, notes: list[Note]) -> list[Position]:
    text = message(
        "{file}: the rows' dates may be those of purchases, so they were not used. If they date the prices, "
        "head their column “stated_on”.",
        file=file,
    )
    # A spread or a volatility is then implied on another day's market.
    implies = any(row.type in INSTRUMENTS and INSTRUMENTS[row.type].implies_terms(row) for row in rows)
    notes.append(warning(text) if implies else note(text))
    return [replace(row, stated_on=None) for row in rows]


def _tidied(rows: list[Position], file: str, notes: list[Note]) -> tuple[Position, ...]:
    groups: dict[tuple[object, ...], list[Position]] = defaultdict(list)
    for row in rows:
        sizes = [getattr(row, size) is None for size in SIZES]
        groups[(*holding_of(row), row.value_currency, *sizes)].append(row)
    added = [one for lots in groups.values() for one in _added_up(lots)]
    if len(added) < len(rows):
        merged = [lots[0].label for lots in groups.values() if len(_added_up(lots)) < len(lots)]
        notes.append(
            note(
                "{file}: the lots of these holdings were added up: {positions}.", file=file, positions=merged
            )
        )
    symbols = defaultdict(set)
    for row in added:
        symbols[row.name].add(row.series or row.currency)
    return tuple(
        replace(row, name=f"{row.name} ({row.series or row.currency})")
        if row.name and len(symbols[row.name]) > 1 and (row.series or row.currency)
        else row
        for row in added
    )


def _added_up(lots: list[Position]) -> list[Position]:
    """Rows that are tagged differently stay apart, so that risk can still be split by the tag."""
    if len(lots) == 1:
        return lots
    by_tags: dict[tuple[object, ...], list[Position]] = defaultdict(list)
    for lot in lots:
        by_tags[
            tuple(pair for pair in lot.tags.items() if pair[0].lower() not in ("term", "holding period"))
        ].append(lot)
    added = []
    for group in by_tags.values():
        figures = {name: [getattr(lot, name) for lot in group] for name in _ADDED}
        sums = {
            name: None if None in values else float(f"{sum(values):.15g}") for name, values in figures.items()
        }
        tags = {
            name: text
            for name, text in group[0].tags.items()
            if all(lot.tags.get(name) == text for lot in group)
        }
        price = group[0].price if len({lot.price for lot in group}) == 1 else None
        added.append(replace(group[0], **sums, tags=tags, price=price))  # type: ignore[arg-type]
    return added
