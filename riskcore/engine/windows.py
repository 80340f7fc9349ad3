"""The windows of several days, held as rows of one table, so that a sum over them is a few matrix products.

Shapes: d days, W dates in a window, F factors, N rows in the table.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Self

import numpy as np

from riskcore.arrays import Floats, Integers, batches

# Days that lie further apart share too little of their windows to be worth multiplying together.
DATES_IN_BAND = 256


@dataclass(frozen=True, eq=False)
class Windows:
    """The change of factor f on date t of day i's window is

    table[rows[i, t], f] × by_factor[i, f] × by_date[i, t] − means[i, f]
    """

    table: Floats
    rows: Integers
    by_factor: Floats
    by_date: Floats
    means: Floats

    @classmethod
    def of(cls, table: Floats, rows: Integers) -> Self:
        """The rows (d, W) of a table (N, F), as they are."""
        first, shape = rows.min(), (len(rows), table.shape[1])
        return cls(
            table[first : rows.max() + 1], rows - first, np.ones(shape), np.ones(rows.shape), np.zeros(shape)
        )

    def centered(self) -> Self:
        """The same with each factor's mean over each window taken out."""
        return replace(self, means=self.average(self.table, self.by_date) * self.by_factor)

    def of_factors(self, columns: Integers) -> Self:
        """The same for some of the factors."""
        table = np.ascontiguousarray(self.table[:, columns])
        return replace(self, table=table, by_factor=self.by_factor[:, columns], means=self.means[:, columns])

    def of_days(self, days: slice) -> Self:
        """The same for some of the days."""
        return type(self)(
            self.table, self.rows[days], self.by_factor[days], self.by_date[days], self.means[days]
        )

    def average(self, table: Floats, weights: Floats) -> Floats:
        """The mean over each window of `weights` (d, W) × the rows of a table like this one's: (d, F)."""
        sums = np.zeros((len(self.rows), table.shape[1]))
        for days, dates, rows, places in self._bands():
            band = np.zeros((len(places), rows.stop - rows.start))
            band.ravel()[places] = weights[days, dates]
            sums[days] += band @ table[rows]
        return sums / self.rows.shape[1]

    def dot(self, table: Floats, amounts: Floats) -> Floats:
        """Each day's `amounts` (d, F) × each of its window's rows of a table like this one's: (d, W)."""
        products = np.empty(self.rows.shape)
        for days, dates, rows, places in self._bands():
            products[days, dates] = (amounts[days] @ table[rows].T).take(places)
        return products

    def _bands(self) -> Iterator[tuple[slice, slice, slice, Integers]]:
        """Some days and a run of their dates, the table's rows that those span, and each date's place in the two."""
        step = int(self.rows[1, 0] - self.rows[0, 0]) if len(self.rows) > 1 else 1
        edges = 0, *np.flatnonzero(np.diff(self.rows[0]) != 1) + 1, self.rows.shape[1]
        for days, (start, stop) in product(batches(len(self.rows), step, DATES_IN_BAND), pairwise(edges)):
            own = self.rows[days, start:stop]
            first, last = own[0, 0], own[-1, -1]
            places = own + ((last + 1 - first) * np.arange(len(own)) - first)[:, None]
            yield days, slice(start, stop), slice(first, last + 1), places

    def moves(self, exposures: Floats) -> Floats:
        """The linear P&L of each day's exposures (d, F) on each date: (d, W)."""
        centres = (exposures * self.means).sum(axis=1, keepdims=True)
        return self.dot(self.table, exposures * self.by_factor) * self.by_date - centres

    def changes(self, dates: Integers) -> Floats:
        """The changes on some dates (d, K) of each window: (d, K, F)."""
        changes = self.table.take(np.take_along_axis(self.rows, dates, 1), axis=0)
        changes *= self.by_factor[:, None]
        changes *= np.take_along_axis(self.by_date, dates, 1)[..., None]
        changes -= self.means[:, None]
        return changes

    def mean_squares(self) -> Floats:
        """Each factor's mean squared change over each window: (d, F)."""
        squares = self.average(np.square(self.table), np.square(self.by_date)) * np.square(self.by_factor)
        means = self.average(self.table, self.by_date) * self.by_factor
        return np.maximum(squares - 2 * means * self.means + np.square(self.means), 0)

    def sum_of_squares(self, weights: Floats) -> Floats:
        """Σ over the factors of `weights` (d, F) × change², on each date: (d, W)."""
        squares = self.dot(np.square(self.table), weights * np.square(self.by_factor)) * np.square(
            self.by_date
        )
        crossed = self.dot(self.table, weights * self.by_factor * self.means) * self.by_date
        return np.maximum(
            squares - 2 * crossed + (weights * np.square(self.means)).sum(axis=1, keepdims=True), 0
        )
