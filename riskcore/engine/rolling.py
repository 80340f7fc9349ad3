"""What a method is given for a whole backtest, so that it can forecast every day at once."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from riskcore.arrays import Floats, Integers, as_slice, batches
from riskcore.engine.inputs import ForecastInputs, Progress, no_progress
from riskcore.market.history import History
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import Block, ProportionalBlock
from riskcore.settings import Settings
from riskcore.text import Note

Shared = TypeVar("Shared")

# Each block of days multiplies a little more than its band; small blocks waste less, large ones run faster.
DAYS_IN_BLOCK = 128


@dataclass(frozen=True, eq=False)
class Forecasts:
    """VaR and ES for each of D days, and what should be said about them."""

    var: Floats
    es: Floats
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class RollingInputs:
    """Forecast d is made at the close of row `origins[d]` of the history, from the `window` changes up to it."""

    history: History
    holdings: Holdings
    origins: Integers
    window: int
    settings: Settings
    progress: Progress = field(default=no_progress, repr=False)
    # By first and last origin, the history that a run of forecasts sees instead: one that is filled in differently.
    refills: Mapping[tuple[int, int], History] = field(default_factory=dict, repr=False)
    # The mean share of a forecast's risk that rests on filled-in data.
    filled_share: float = 0.0
    # By the date of each forecast that leaves positions out for want of real prices, their share of the risk.
    left_out: pd.Series | None = field(default=None, repr=False)
    # What several methods need, computed by the first.
    shared: dict[object, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def of_one_day(cls, inputs: ForecastInputs) -> "RollingInputs":
        """A single forecast as a backtest of one day."""
        today, count = inputs.holdings, len(inputs.changes)
        holdings = Holdings(today.valuation, today.levels[None], today.quantities[None])
        vars(holdings)["exposures"] = today.exposures[None]
        return cls(inputs.window, holdings, np.array([count]), count, inputs.settings)

    def __len__(self) -> int:
        return len(self.origins)

    def runs(self) -> Iterator["RollingInputs"]:
        """The backtest in consecutive parts that each see one history."""
        edges = {
            0,
            len(self),
            *self.origins.searchsorted([row for one in self.refills for row in (one[0], one[1] + 1)]),
        }
        for start, stop in pairwise(sorted(edges)):
            origins, history, shift = self.origins[start:stop], self.history, 0
            for (first, last), own in self.refills.items():
                if first <= origins[0] <= last:
                    history, shift = own, first - self.window
            progress = partial(_share_of, self.progress, start / len(self), (stop - start) / len(self))
            yield RollingInputs(
                history, self.holdings[start:stop], origins - shift, self.window, self.settings, progress
            )

    def spanning(self, dates: pd.DatetimeIndex) -> tuple["RollingInputs", Integers] | None:
        """The forecasts from the first made on one of `dates` to the last, and which those are. None if none is."""
        if not len(found := np.flatnonzero(self.history.dates[self.origins].isin(dates))):
            return None
        span = slice(found[0], found[-1] + 1)
        return replace(self, origins=self.origins[span], holdings=self.holdings[span]), found - found[0]

    def on_day(self, day: int) -> ForecastInputs:
        """The inputs of one forecast."""
        origin = int(self.origins[day])
        return ForecastInputs(
            self.holdings[day], self.history.rows(origin - self.window, origin + 1), self.settings
        )

    @property
    def linear_pnl(self) -> Floats:
        """Each day's exposures × each change in its window, oldest first: (D, W)."""
        return self._once(
            "linear", lambda: self._banded(self.history.changes, self._distinct.exposures, self.window)
        )

    @property
    def exposures(self) -> Floats:
        """Each day's exposures, (D, F)."""
        return np.broadcast_to(self._distinct.exposures, self.holdings.levels.shape)

    @cached_property
    def ageing_days(self) -> float:
        """The calendar days that pass in a scenario: none without time decay."""
        return self.holdings.valuation.ageing_days(self.history, self.settings)

    @cached_property
    def decay(self) -> Floats:
        """What each day's holdings gain from the passing of those days alone, (D)."""
        return self.holdings.decay(self.ageing_days).sum(axis=1) if self.ageing_days else np.zeros(len(self))

    def scenario_pnl(self, periods: int = 1, stretch: float = 1.0) -> Floats:
        """Each day's holdings under `stretch` × each change over `periods` in its window: (D, W − periods + 1)."""
        changes, count = self.history.changes_over(periods), self.window - periods + 1
        if stretch != 1:
            return self.in_batches(
                count, lambda days: self.pnl(days, stretch * self.windows(changes, days, count))
            )
        if self.settings.revaluation == "linear":
            return self._banded(changes, self._distinct.exposures, count) + self.decay[:, None]
        parts = [self._banded(growth, invested, count) for growth, invested in self._proportional(periods)]
        if others := self._other_blocks:
            holdings = self.holdings
            parts.append(
                self.in_batches(
                    count, lambda days: holdings[days].pnl(self.windows(changes, days, count), others)
                )
            )
        return sum(parts[1:], parts[0])

    def realised_pnl(self) -> Floats:
        """What each day's holdings then made over the horizon, by full revaluation: (D)."""
        horizon, rows = self.settings.horizon, as_slice(self.origins)
        pnl = np.zeros(len(self))
        changes_over = cache(lambda periods: self.history.changes_over(periods, rows)[:, None])
        # One period's growth on every date is shared with the scenarios. Longer periods skip most dates.
        if horizon == 1:
            parts = [(growth[rows], invested) for growth, invested in self._proportional(1)]
        else:
            parts = self._grown(lambda: changes_over(horizon)[:, 0])
        for growth, invested in parts:
            pnl += np.einsum("dm,dm->d", growth, invested)
        return pnl + self.holdings.realised_pnl(changes_over, horizon, self._other_blocks)[:, 0]

    def net_and_gross_values(self) -> tuple[Floats, Floats]:
        """Each day's net value, and its longs plus shorts."""
        values = self._distinct.values
        net = values.sum(axis=1)
        gross = net if values.min() >= 0 else np.abs(values).sum(axis=1)
        return np.broadcast_to(net, len(self)), np.broadcast_to(gross, len(self))

    @property
    def _distinct(self) -> Holdings:
        """The holdings; only the first day's where, being assets that keep their value, every day's are alike."""

        def choose() -> Holdings:
            positions = self.holdings.valuation.portfolio.positions
            by_value = all(one.quantity is None and one.amount is None for one in positions)
            held = self.holdings.quantities != 0
            by_value = by_value and bool((held == held[0]).all())
            return self.holdings[:1] if by_value and not self._other_blocks else self.holdings

        return self._once("distinct", choose)

    @property
    def _other_blocks(self) -> list[Block]:
        blocks = self.holdings.valuation.blocks_after(self.ageing_days)
        return [block for block in blocks if not isinstance(block, ProportionalBlock)]

    def _proportional(self, periods: int) -> list[tuple[Floats, Floats]]:
        """For the positions whose P&L is value × growth: the growth on every date, and each day's value."""
        return self._once(
            ("growth", periods), lambda: self._grown(lambda: self.history.changes_over(periods))
        )

    def _grown(self, changes: Callable[[], Floats]) -> list[tuple[Floats, Floats]]:
        return [
            (block.growth(changes()), block.invested(self._distinct.values[:, as_slice(block.rows)]))
            for block in self.holdings.valuation.blocks
            if isinstance(block, ProportionalBlock)
        ]

    def _once(self, name: object, compute: Callable[[], Shared]) -> Shared:
        key = (name, self.history, self.holdings, self.window)
        if key not in self.shared:
            self.shared[key] = compute()
        return self.shared[key]

    def window_rows(self, days: slice) -> Integers:
        """The rows of the history's changes in some days' windows: (d, W)."""
        return self.origins[days, None] - self.window + np.arange(self.window)

    def windows(self, series: Floats, days: slice, count: int) -> Floats:
        """For some days, the `count` rows of `series` (T, F) from the start of their window: (d, count, F)."""
        return sliding_window_view(series, count, axis=0)[self.origins[days] - self.window].swapaxes(1, 2)

    def pnl(self, days: slice, changes: Floats) -> Floats:
        """Revalue some days' holdings as the settings ask: (d, S, F) → (d, S)."""
        if self.settings.revaluation == "linear":
            return (changes @ self.holdings.exposures[days, :, None])[..., 0] + self.decay[days, None]
        return self.holdings[days].pnl(changes, self.holdings.valuation.blocks_after(self.ageing_days))

    def in_batches(self, scenarios: int, compute: Callable[[slice], Floats]) -> Floats:
        """Stack `compute(days)` over batches of days that keep `scenarios` × factors small in memory."""
        results = []
        for days in batches(len(self), scenarios * len(self.history.factors), 200_000):
            results.append(compute(days))
            self.progress(days.stop / len(self))
        return np.concatenate(results)

    def _banded(self, series: Floats, amounts: Floats, count: int) -> Floats:
        """Row d is series[start of its window :][:count] @ amounts[d]; one row of amounts serves every day."""
        starts = self.origins - self.window
        if len(amounts) == 1:
            return sliding_window_view(series @ amounts[0], count)[as_slice(starts)]
        result = np.empty((len(self), count))
        for days in batches(len(self), self.settings.horizon, DAYS_IN_BLOCK):
            first = starts[days.start]
            product = amounts[days] @ series[first : starts[days.stop - 1] + count].T
            rows = np.arange(len(product))
            result[days] = sliding_window_view(product, count, axis=1)[rows, starts[days] - first]
        return result


def _share_of(progress: Progress, done_before: float, share: float, done: float) -> None:
    progress(done_before + share * done)
