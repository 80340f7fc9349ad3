"""Each factor's own volatility on each date, as the typical size of its changes nearby.

    σₜ = Σₖ wₖ·|rₜ₋ₖ| / Σₖ wₖ·[rₜ₋ₖ ≠ 0],   k = 1 … MEMORY

The weights are half a fast exponential decay and half a slow one. Only dates on which the factor moved count,
so a fund that is priced monthly keeps the size of its jumps. The memory is finite so that σₜ is the same in
every window that holds date t, and a backtest needs it only once. A window's first MEMORY dates have too few
before them, and use the dates after them instead. The estimator is our own.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from riskcore.arrays import Floats, Integers, batches

MEMORY = 100
DECAYS = (0.92, 0.985)
# A date's own change counts this much, which gives a volatility to the first move after a long stillness.
OWN_WEIGHT = 0.02
# No change counts as more than this many of its date's volatilities, as the end of a peg would.
MAX_STANDARDISED = 12
DATES_IN_BLOCK = 64


@dataclass(frozen=True, eq=False)
class FactorVolatilities:
    """For the `changes` (T, F) of a history. `sizes` and `moving` (T + 1, F) are the two sums before each date.

    `past` (2T, F) holds each date's volatility from the dates after it, and then from those before it.
    """

    changes: Floats
    sizes: Floats
    moving: Floats
    past: Floats

    @classmethod
    def of(cls, changes: Floats) -> Self:
        """The volatilities of a history of changes."""
        own, count = np.abs(changes), len(changes)
        past = np.empty((2 * count, changes.shape[1]))
        for out, order in ((past[:count], -1), (past[count:], 1)):
            ordered = own[::order]
            sizes, moving = _recent(ordered), _recent(ordered > 0)
            typical = (sizes[:-1] + OWN_WEIGHT * ordered) / (moving[:-1] + OWN_WEIGHT)
            np.maximum(typical, ordered / MAX_STANDARDISED, out=out[::order])
        return cls(changes, sizes, moving, past)

    def rows(self, dates: Integers) -> Integers:
        """Where in `past` the windows of these dates (d, W) are. W must be at least twice the MEMORY."""
        return dates + len(self.changes) * (np.arange(dates.shape[1]) >= MEMORY)

    def today(self, dates: Integers) -> tuple[Floats, Floats]:
        """After each window: the volatilities (d, F), and the share of recent dates on which each factor moved.

        A factor that has been still for the whole MEMORY keeps the mean size of its moves in the window.
        """
        sizes, moving = self.sizes[dates[:, -1] + 1], self.moving[dates[:, -1] + 1]
        volatilities = sizes / np.where(still := moving == 0, 1.0, moving)
        for day in np.flatnonzero(still.any(axis=1)):
            moves = np.abs(self.changes[np.ix_(dates[day], still[day])])
            volatilities[day, still[day]] = moves.sum(axis=0) / np.maximum(np.count_nonzero(moves, axis=0), 1)
        return volatilities, moving


def _recent(values: np.ndarray) -> Floats:
    """The weighted sum of the MEMORY rows before each row, and before the one after the last."""
    padded = np.concatenate([np.zeros((MEMORY, values.shape[1])), values])
    sums = np.empty((len(values) + 1, values.shape[1]))
    for block in batches(len(sums), 1, DATES_IN_BLOCK):
        rows = padded[block.start : block.stop + MEMORY - 1]
        np.matmul(_band()[: block.stop - block.start, : len(rows)], rows, out=sums[block])
    return sums


@cache
def _band() -> Floats:
    powers = np.power.outer(DECAYS, np.arange(MEMORY)[::-1])
    weights = (powers / powers.sum(axis=1, keepdims=True)).mean(axis=0)
    return np.array([np.pad(weights, (row, DATES_IN_BLOCK - 1 - row)) for row in range(DATES_IN_BLOCK)])
