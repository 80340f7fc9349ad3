"""The rows that the valuation date uses, as they were given, and changing them in the draft."""

from dataclasses import replace
from functools import partial
from typing import Any

from pages.common import results, state
from riskcore.errors import InputError
from riskcore.instruments.position import SIZES, Position
from riskcore.portfolio.portfolio import Portfolio, Snapshot


def rows() -> tuple[Position, ...]:
    """The positions, or the equal weights that stand in for them. Without prices, the latest positions."""
    try:
        return results.resolution().rows
    except InputError:
        return portfolio.positions if (portfolio := state.workspace().portfolio) else ()


def numbers_of(valued: Portfolio) -> list[int]:
    """Which of the `rows` each position of a result is. A result lacks those left out and those that matured."""
    outcomes = results.resolution().outcomes
    if len(outcomes) == len(valued.positions):
        return list(range(len(outcomes)))

    def traits(row: Position) -> tuple[object, ...]:
        return tuple(
            getattr(row, name) for name in ("series", "type", "book", "maturity", "days", "strike", *SIZES)
        )

    left = ((number, traits(one)) for number, one in enumerate(outcomes) if isinstance(one, Position))
    return [next(number for number, own in left if own == traits(row)) for row in valued.positions]


def snapshot_in_use() -> Snapshot | None:
    """The earlier snapshot that the valuation date calls for, if it is not the latest positions."""
    portfolio, shown = state.workspace().portfolio, rows()
    if portfolio is None or shown == portfolio.positions:
        return None
    return next((one for one in reversed(portfolio.snapshots) if one.positions == shown), None)


def hold(positions: tuple[Position, ...], **also: Any) -> None:
    """Put `positions` in place of the `rows`, and `also` change other fields of the workspace.

    Whatever else the portfolio has stays: edited curves, saved choices and the other dates' snapshots.
    """
    current, update = state.workspace().portfolio, partial(state.update, **also)
    if current and (used := snapshot_in_use()):
        edited = (replace(one, positions=positions) if one is used else one for one in current.snapshots)
        update(portfolio=replace(current, snapshots=tuple(one for one in edited if one.positions)))
    elif not positions and current and current.snapshots:
        *earlier, latest = current.snapshots
        update(portfolio=replace(current, positions=latest.positions, snapshots=tuple(earlier)))
    else:
        build = partial(replace, current) if current else Portfolio
        update(portfolio=build(positions=positions) if positions else None)
