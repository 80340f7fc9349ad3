"""What a method is given for a whole backtest, so that it can forecast every day at once."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from riskcore.arrays import Floats, Integers, batches
from riskcore.market.history import History
from riskcore.methods.situation import Progress, Situation, no_progress
from riskcore.portfolio.blocks import ProportionalBlock
from riskcore.portfolio.holdings import Holdings
from riskcore.settings import Settings
from riskcore.text import Note

# Each block of days multiplies a little more than its band; small blocks waste less, large ones run faster.
DAYS_IN_BLOCK = 128


@dataclass(frozen=True, eq=False)
class Forecasts:
    """VaR and ES for each of D days, and what should be said about them."""

    var: Floats
    es: Floats
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Rolling:
    """Forecast d is made at the close of row `origins[d]` of the history, from the `window` changes up to it."""

    history: History
    holdings: Holdings
    origins: Integers
    window: int
    settings: Settings
    progress: Progress = field(default=no_progress, repr=False)

    def __len__(self) -> int:
        return len(self.origins)

    def situation(self, day: int) -> Situation:
        origin = int(self.origins[day])
        return Situation(
            self.holdings[day], self.history.rows(origin - self.window, origin + 1), self.settings
        )

    @cached_property
    def linear_pnl(self) -> Floats:
        """Each day's exposures × each change in its window, oldest first: (D, W)."""
        return self._banded(self.history.changes, self.holdings.exposures, self.window)

    def scenario_pnl(self, periods: int = 1) -> Floats:
        """Each day's holdings under each change over `periods` in its window: (D, W − periods + 1)."""
        changes, count = self.history.changes_over(periods), self.window - periods + 1
        if self.settings.revaluation == "linear":
            return self._banded(changes, self.holdings.exposures, count)
        holdings, parts, others = self.holdings, [], []
        for block in holdings.valuation.blocks:
            if isinstance(block, ProportionalBlock):
                invested = block.invested(holdings.levels, holdings.held_in(block))
                parts.append(self._banded(block.growth(changes), invested, count))
            else:
                others.append(block)
        if others:
            parts.append(
                self.in_batches(
                    count, lambda days: holdings[days].pnl(self.windows(changes, days, count), others)
                )
            )
        return sum(parts[1:], parts[0])

    def windows(self, series: Floats, days: slice, count: int) -> Floats:
        """For some days, the `count` rows of `series` (T, F) from the start of their window: (d, count, F)."""
        return sliding_window_view(series, count, axis=0)[self.origins[days] - self.window].swapaxes(1, 2)

    def pnl(self, days: slice, changes: Floats) -> Floats:
        """Revalue some days' holdings as the settings ask: (d, S, F) → (d, S)."""
        if self.settings.revaluation == "linear":
            return (changes @ self.holdings.exposures[days, :, None])[..., 0]
        return self.holdings[days].pnl(changes)

    def in_batches(self, scenarios: int, compute: Callable[[slice], Floats]) -> Floats:
        """Stack `compute(days)` over batches of days that keep `scenarios` × factors small in memory."""
        results = []
        for days in batches(len(self), scenarios * len(self.history.factors), 200_000):
            results.append(compute(days))
            self.progress(days.stop / len(self))
        return np.concatenate(results)

    def _banded(self, series: Floats, amounts: Floats, count: int) -> Floats:
        """Row d is series[start of its window :][:count] @ amounts[d]."""
        result = np.empty((len(self), count))
        starts = self.origins - self.window
        for days in batches(len(self), self.settings.horizon, DAYS_IN_BLOCK):
            first = starts[days.start]
            product = amounts[days] @ series[first : starts[days.stop - 1] + count].T
            rows = np.arange(len(product))
            result[days] = sliding_window_view(product, count, axis=1)[rows, starts[days] - first]
        return result
