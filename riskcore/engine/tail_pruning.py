"""A backtest of many assets need not revalue every rescaled scenario, only those that could be among the worst."""

from collections.abc import Callable

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.engine.rolling import RollingInputs
from riskcore.portfolio.revaluation import ProportionalBlock

# With fewer factors, screening a scenario costs as much as revaluing it.
MIN_FACTORS = 12


class Screen:
    """A floor under the P&L of positions that are worth v·e^y after a log change y.

    e^y − 1 is at least y, and at most y + y² e^|y| / 2. So the P&L is at least the linear one, less that
    second term on the short positions.
    """

    def __init__(self, rolling: RollingInputs, block: ProportionalBlock) -> None:
        self._rolling, self._block = rolling, block
        logarithms = np.log1p(block.growth(rolling.history.changes))
        self._squares, self._largest = np.square(logarithms), np.abs(logarithms).max(axis=1)

    @classmethod
    def of(cls, rolling: RollingInputs) -> "Screen | None":
        """The floor for a backtest, or None where it does not hold or would save nothing."""
        block, *others = rolling.holdings.valuation.blocks
        worthwhile = len(rolling.history.factors) >= MIN_FACTORS and not rolling.settings.include_mean
        return (
            cls(rolling, block)
            if worthwhile and not others and isinstance(block, ProportionalBlock)
            else None
        )

    def floor(self, days: slice, moves: Floats, means: Floats, multipliers: Floats) -> Floats:
        """For scenarios multipliers × (change − means), whose linear P&L is multipliers × moves: (d, W)."""
        rolling = self._rolling
        shorts = np.maximum(-self._block.invested(rolling.holdings[days].values), 0)
        if not shorts.any():
            return multipliers * moves
        starts = rolling.origins[days] - rolling.window
        rows = starts[:, None] + np.arange(rolling.window)
        squares = shorts @ self._squares[starts[0] : starts[-1] + rolling.window].T
        centres = np.abs(np.log1p(self._block.growth(means)))
        # The triangle inequality bounds the centred changes by the plain ones.
        length = np.sqrt(np.take_along_axis(squares, rows - starts[0], 1))
        length += np.sqrt((shorts * np.square(centres)).sum(axis=1, keepdims=True))
        largest = multipliers * (self._largest[rows] + centres.max(axis=1, keepdims=True))
        return multipliers * moves - np.square(multipliers * length) * np.exp(largest) / 2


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
    return pnl
