"""Each factor's own volatility on each date, as the typical size of its changes nearby.

    σₜ = Σₖ wₖ·|rₜ₋ₖ| / Σₖ wₖ·[rₜ₋ₖ ≠ 0],   k = 1 … MEMORY

The weights are half a fast exponential decay and half a slow one. Only dates on which the factor moved count,
so a fund that is priced monthly keeps the size of its jumps. The memory is finite so that σₜ is the same in
every window that holds date t, and many days of a backtest share it. A window's first MEMORY dates have too few
before them, and use the dates after them instead. The estimator is our own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Self

import numpy as np

from riskcore.arrays import Floats, Integers, batches, quotient

MEMORY = 100
DECAYS = (0.92, 0.985)
# A date's own change counts this much, which gives a volatility to the first move after a long stillness.
OWN_WEIGHT = 0.02
# No change counts as more than this many of its date's volatilities, as the end of a peg would.
MAX_STANDARDISED = 12
# Blocks that stay in the processor's cache.
DATES_IN_BLOCK, FACTORS_IN_BLOCK = 64, 128


@dataclass(frozen=True, eq=False)
class FactorVolatilities:
    """For the `changes` (T, F) of a history.

    `past` has a row for each date that can be among a window's first MEMORY, from the dates after it. Then it has
    one for each date from the MEMORY-th on, from those before it. `standardised` is each row's change over it.
    """

    changes: Floats
    past: Floats
    standardised: Floats
    early: int

    @classmethod
    def of(cls, changes: Floats, window: int) -> Self:
        """The volatilities of a history of changes, for windows of at least twice the MEMORY."""
        early = len(changes) - window + MEMORY
        past, standardised = np.empty((2, early + len(changes) - MEMORY, changes.shape[1]))
        for columns in batches(changes.shape[1], 1, FACTORS_IN_BLOCK):
            own = np.ascontiguousarray(changes[:, columns])
            sizes = np.abs(own)
            for rows, dates, is_early in (
                (slice(early), slice(early), True),
                (slice(early, None), slice(MEMORY, None), False),
            ):
                total, moving = _nearby(sizes[1 : early + MEMORY] if is_early else sizes[:-1], is_early)
                typical = (total + OWN_WEIGHT * sizes[dates]) / (moving + OWN_WEIGHT)
                past[rows, columns] = np.maximum(typical, sizes[dates] / MAX_STANDARDISED, out=typical)
                standardised[rows, columns] = quotient(own[dates], typical, 0.0)
        return cls(changes, past, standardised, early)

    def between(self, first: int, stop: int) -> Self:
        """Those of the changes from row `first` up to row `stop`, which hold at least one window."""
        if not (left_out := len(self.changes) - (stop - first)):
            return self
        early, late = self.early - left_out, self.early + first
        past, standardised = (
            np.concatenate([table[first : first + early], table[late : late + stop - first - MEMORY]])
            for table in (self.past, self.standardised)
        )
        return type(self)(self.changes[first:stop], past, standardised, early)

    def rows(self, dates: Integers) -> Integers:
        """Where in `past` the windows of these dates (d, W) are."""
        return dates + (self.early - MEMORY) * (np.arange(dates.shape[1]) >= MEMORY)

    def today(self, dates: Integers) -> tuple[Floats, Floats]:
        """After each window: the volatilities (d, F), and the share of recent dates on which each factor moved.

        A factor that has been still for the whole MEMORY keeps the mean size of its moves in the window.
        """
        first, last = dates[0, -MEMORY], dates[-1, -1]
        band = np.zeros((len(dates), last + 1 - first))
        np.put_along_axis(band, dates[:, -MEMORY:] - first, _band(False)[:1, :MEMORY], axis=1)
        sizes, moving = _sums(partial(np.matmul, band), np.abs(self.changes[first : last + 1]))
        volatilities = sizes / np.where(still := moving == 0, 1.0, moving)
        for day in np.flatnonzero(still.any(axis=1)):
            moves = np.abs(self.changes[np.ix_(dates[day], still[day])])
            volatilities[day, still[day]] = moves.sum(axis=0) / np.maximum(np.count_nonzero(moves, axis=0), 1)
        return volatilities, moving


def _sums(weigh: Callable[[Floats], Floats], sizes: Floats) -> tuple[Floats, Floats]:
    """The weighted sums of the sizes, and of the dates on which there was one. The weights add up to 1."""
    total = weigh(sizes)
    moving = np.ones(total.shape)
    if (pausing := np.flatnonzero(~sizes.all(axis=0))).size:
        moving[:, pausing] = weigh(np.sign(sizes[:, pausing]))
    return total, moving


def _nearby(sizes: Floats, looks_ahead: bool) -> tuple[Floats, Floats]:
    """`_sums` over each run of MEMORY rows."""

    def weigh(values: Floats) -> Floats:
        sums = np.empty((len(values) - MEMORY + 1, values.shape[1]))
        for block in batches(len(sums), 1, DATES_IN_BLOCK):
            rows = values[block.start : block.stop + MEMORY - 1]
            np.matmul(_band(looks_ahead)[: block.stop - block.start, : len(rows)], rows, out=sums[block])
        return sums

    return _sums(weigh, sizes)


@cache
def _band(looks_ahead: bool) -> Floats:
    powers = np.power.outer(DECAYS, np.arange(MEMORY) if looks_ahead else np.arange(MEMORY)[::-1])
    weights = (powers / powers.sum(axis=1, keepdims=True)).mean(axis=0)
    return np.array([np.pad(weights, (row, DATES_IN_BLOCK - 1 - row)) for row in range(DATES_IN_BLOCK)])
