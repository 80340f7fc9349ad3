"""Array types for signatures, and the few array chores that several layers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]


def as_slice(index: Integers) -> Integers | slice:
    """The same selection as a slice where it is one run, since a slice copies nothing."""
    if len(index) and np.array_equal(index, np.arange(index[0], index[0] + len(index))):
        return slice(int(index[0]), int(index[0]) + len(index))
    return index


def sum_by(values: Floats, groups: Integers, count: int) -> Floats:
    """Add up the last axis of `values` into `count` groups."""
    if len(groups) == count and np.array_equal(groups, np.arange(count)):
        return values
    totals = np.zeros((*values.shape[:-1], count))
    if len(groups):
        order = np.argsort(groups, kind="stable")
        present, starts = np.unique(groups[order], return_index=True)
        totals[..., present] = np.add.reduceat(values[..., order], starts, axis=-1)
    return totals


def moving_sums(values: Floats, count: int) -> Floats:
    """Row i is the sum of the `count` rows from row i on.

    Each is the end of one block plus the start of the next. A difference of running totals would lose a calm
    stretch's digits to any storm before it.
    """
    sums = np.empty((len(values) - count + 1, *values.shape[1:]))
    for block in batches(len(sums), 1, count):
        own, after = sums[block], block.start + count
        own[::-1] = values[block][::-1].cumsum(axis=0) + values[block.stop : after].sum(axis=0)
        own[1:] += values[after : after + len(own) - 1].cumsum(axis=0)
    return sums


def batches(count: int, cells_each: int, most_cells: int = 2_000_000) -> list[slice]:
    """Slices over `count` items, each of at most `most_cells` numbers, so that memory stays flat."""
    size = max(1, most_cells // max(1, cells_each))
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def quotient(top: Floats, bottom: Floats, otherwise: float) -> Floats:
    """top / bottom where the bottom is above zero."""
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    return np.divide(top, bottom, out=np.full(shape, otherwise), where=bottom > 0)
