"""A large backtest need not revalue every rescaled scenario, only those that could be among the worst.

Each block gives a floor under its P&L. The figures are those of revaluing every scenario in full.
"""

from collections.abc import Callable

import numpy as np

from riskcore.arrays import Floats, Integers, batches, sum_by
from riskcore.engine.rolling import RollingInputs
from riskcore.engine.windows import Windows
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import Block, PricedBlock, ProportionalBlock

# With fewer factors, screening a scenario costs as much as revaluing it. A pricer has more to save, and to set up.
MIN_FACTORS, MIN_CELLS = 12, 200
CELLS_IN_BATCH = 200_000


def can_prune(rolling: RollingInputs) -> bool:
    """Whether `pnl_floor` holds for a backtest, and would save work."""
    blocks, settings = rolling.holdings.valuation.blocks, rolling.settings
    if settings.include_mean:
        return False
    if len(blocks) == 1 and isinstance(blocks[0], ProportionalBlock):
        return len(rolling.history.factors) >= MIN_FACTORS
    cells = sum(block.cells for block in blocks if isinstance(block, PricedBlock | ProportionalBlock))
    return settings.revaluation == "full" and cells >= MIN_CELLS


def pnl_floor(
    rolling: RollingInputs, days: slice, windows: Windows, moves: Floats, multipliers: Floats
) -> Floats:
    """A floor (d, W) under the P&L of some days' `windows` × `multipliers`. `moves` is the windows' linear P&L."""
    holdings, floor = rolling.holdings[days], np.zeros(moves.shape)
    blocks = holdings.valuation.blocks_after(rolling.ageing_days)
    for block in blocks:
        if not isinstance(block, ProportionalBlock):
            floor += _scenario_floor(holdings, block, windows, multipliers)
            continue
        if len(blocks) > 1:
            amounts = block.sensitivities(holdings.levels, holdings.held_in(block))
            moves = windows.moves(sum_by(amounts, block.entry_columns, len(block.factors)))
        floor += _proportional_floor(holdings, block, windows, moves, multipliers)
    # A scenario that has no floor must be revalued.
    return np.where(np.isfinite(floor), floor, -np.inf)


def _scenario_floor(holdings: Holdings, block: Block, windows: Windows, multipliers: Floats) -> Floats:
    """A pricer's floor, or else the P&L itself."""
    own = windows.of_factors(block.columns) if isinstance(block, PricedBlock) else windows
    revalue = block.pnl_floor if isinstance(block, PricedBlock) else block.pnl
    floor, held, count = np.empty(multipliers.shape), holdings.held_in(block), multipliers.shape[1]
    for days in batches(len(floor), count * own.table.shape[1] + block.cells, CELLS_IN_BATCH):
        changes = own.of_days(days).changes(np.broadcast_to(np.arange(count), floor[days].shape))
        changes *= multipliers[days, :, None]
        floor[days] = revalue(holdings.levels[days], held[days], changes)
    return floor


def _proportional_floor(
    holdings: Holdings, block: Block, windows: Windows, moves: Floats, multipliers: Floats
) -> Floats:
    """A floor (d, W) under the P&L of positions that are worth v·e^y after a log change y.

    e^y − 1 is at least y, and at most y + y²·e^|y| / 2. So the P&L is at least the linear one, less that
    second term on the short positions. Where y is a sum of n factors' changes, y² is at most n × their squares.
    """
    shorts = np.maximum(-block.prices(holdings.levels) * holdings.held_in(block), 0)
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
