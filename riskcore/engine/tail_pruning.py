"""A backtest of many assets need not revalue every rescaled scenario, only those that could be among the worst."""

from collections.abc import Callable

import numpy as np

from riskcore.arrays import Floats, Integers, sum_by
from riskcore.engine.rolling import RollingInputs
from riskcore.engine.windows import Windows
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import ProportionalBlock

# With fewer factors, screening a scenario costs as much as revaluing it.
MIN_FACTORS = 12


def can_prune(rolling: RollingInputs) -> bool:
    """Whether `pnl_floor` holds for a backtest, and would save work."""
    block, *others = rolling.holdings.valuation.blocks
    is_worthwhile = len(rolling.history.factors) >= MIN_FACTORS and not rolling.settings.include_mean
    return is_worthwhile and not others and isinstance(block, ProportionalBlock)


def pnl_floor(holdings: Holdings, windows: Windows, moves: Floats, multipliers: Floats) -> Floats:
    """A floor (d, W) under the P&L of positions that are worth v·e^y after a log change y.

    e^y − 1 is at least y, and at most y + y²·e^|y| / 2. So the P&L is at least the linear one, less that
    second term on the short positions. Where y is a sum of n factors' changes, y² is at most n × their squares.
    """
    block, shorts = holdings.valuation.blocks[0], np.maximum(-holdings.values, 0)
    if not shorts.any():
        return multipliers * moves
    terms = np.bincount(block.entry_rows)[block.entry_rows]
    weights = sum_by(shorts[:, block.entry_rows] * terms, block.entry_columns, len(block.factors))
    largest = (
        np.abs(windows.table * windows.by_factor.max(axis=0)).max(axis=1)[windows.rows] * windows.by_date
    )
    largest += np.abs(windows.means).max(axis=1, keepdims=True)
    growth = np.exp(np.minimum(multipliers * largest * terms.max(), 700))
    return multipliers * moves - np.square(multipliers) * windows.sum_of_squares(weights) * growth / 2


def worst_by_floor(floor: Floats, depth: int, revalue: Callable[[Integers], Floats]) -> Floats:
    """P&L (d, W) that is exact for each row's `depth` worst. Scenarios that cannot be among them are infinite."""
    order, pnl = np.argsort(floor, axis=1), np.full(floor.shape, np.inf)
    floor, done, wanted = np.take_along_axis(floor, order, 1), 0, depth + 2
    while done < floor.shape[1]:
        pnl[:, done:wanted] = revalue(order[:, done:wanted])
        # Only a scenario whose floor is below the last of the worst so far could take its place.
        last = np.partition(pnl[:, :wanted], depth - 1, axis=1)[:, depth - 1, None]
        done, wanted = wanted, min(int((floor < last).sum(axis=1).max()), 2 * wanted)
        if wanted <= done:
            break
    by_date = np.empty(pnl.shape)
    np.put_along_axis(by_date, order, pnl, 1)
    return by_date
