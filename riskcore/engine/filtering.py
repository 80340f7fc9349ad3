"""Filtered historical simulation: each past change × today's volatility ÷ the volatility of its own date.

The volatility is that of today's portfolio, so one filter serves any number of factors and follows their
correlations too. It multiplies the factors' changes, not the P&L, so that options keep their curvature.
A single forecast is a backtest of one day.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats, Integers, batches, moving_sums, quotient
from riskcore.engine.confidence_intervals import order_interval, widened, with_interval
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail, measures_of_worst, smallest, thin_tail_notes
from riskcore.engine.method import MethodResult, Simulation
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.engine.tail_pruning import can_prune, pnl_floor, worst_by_floor
from riskcore.engine.windows import Windows
from riskcore.engine.worst_outcomes import WorstOutcomes, depth_of, kept_outcomes
from riskcore.estimators.ewma import Volatility
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import PricedBlock
from riskcore.settings import Settings
from riskcore.text import Note

# A jump that ended a calm, such as the end of a peg, would otherwise be multiplied without limit in the storm.
MAX_VOLATILITIES = 10
# Curvature is measured over a move of the size that sets a VaR, in standard deviations.
BUMP = 2.5
# Filters make many passes over their windows, so a batch should stay in the processor's cache.
CELLS_IN_BATCH = 16_000
# The days that are forecast together: few with many factors, where each batch is a large matrix product.
MIN_DAYS, MAX_DAYS = 128, 256


class FilterWorking(TypedDict):
    """The P&L's volatility today, over the horizon and on each date; each date's multiplier; each factor's mean."""

    volatility_today: float
    volatility_ahead: float
    past_volatilities: Floats
    multipliers: Floats
    removed_means: Floats


@dataclass(frozen=True, eq=False)
class Rescaling:
    """What each date's changes are multiplied by, (D, W).

    `volatility_error` is the relative standard error of today's volatility. `working` is about the last window.
    """

    volatility: Volatility
    multipliers: Floats
    volatility_error: float
    working: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def multipliers_of(volatility: Volatility, sizes: Floats, horizon: int) -> Floats:
    """σ over the horizon ÷ σₜ, except that no move is enlarged beyond MAX_VOLATILITIES of today's."""
    today, ahead = volatility.today[:, None], volatility.ahead[:, None]
    divisors = np.maximum(volatility.past, np.minimum(sizes / MAX_VOLATILITIES, today))
    return np.divide(ahead, divisors, out=np.full(sizes.shape, math.sqrt(horizon)), where=divisors > 0)


@dataclass(frozen=True, eq=False)
class FilteredScenarios:
    """For some `days` of a backtest: scenario t is the changes of `windows` on date t × multipliers[t].

    `moves` (d, W) is the linear P&L of those changes, and `sizes` the same with the curvature that `slopes`
    (d, F) describe. `working` is about the last day.
    """

    rolling: RollingInputs
    days: slice
    windows: Windows
    slopes: Floats | None
    moves: Floats
    sizes: Floats
    multipliers: Floats
    drift: Floats
    volatility_error: float
    working: Mapping[str, object]
    notes: tuple[Note, ...]

    def changes(self, dates: Integers, stretch: Floats | float = 1.0) -> Floats:
        """The scenarios of some dates (d, K), each enlarged by `stretch`: (d, K, F)."""
        changes = self.windows.changes(dates)
        changes *= (np.take_along_axis(self.multipliers, dates, 1) * stretch)[..., None]
        return changes + self.drift[:, None] if self.drift.any() else changes

    def pnl(self, dates: Integers) -> Floats:
        """Their P&L, (d, K)."""
        parts = batches(dates.shape[1], self.drift.size, 400_000)
        return np.hstack([self.rolling.pnl(self.days, self.changes(dates[:, part])) for part in parts])

    def tail_pnl(self, depth: int) -> Floats:
        """The P&L (d, W) of every scenario that could be among the `depth` worst. Any other may be infinite."""
        if not can_prune(self.rolling):
            return self.pnl(np.broadcast_to(np.arange(self.moves.shape[1]), self.moves.shape))
        floor = pnl_floor(self.rolling, self.days, self.windows, self.moves, self.multipliers)
        return worst_by_floor(floor, depth, self.pnl)


@dataclass(frozen=True)
class Filter:
    """A filtered historical method.

    `rescale` takes the portfolio's moves and their sizes, both (D, W). `centered` takes out the mean first.
    `unread` are settings that have no bearing on its scenarios.
    """

    name: str
    rescale: Callable[[Floats, Floats, Settings], Rescaling]
    centered: bool = False
    unread: tuple[str, ...] = ("confidence",)

    def scenarios(self, rolling: RollingInputs, days: slice) -> FilteredScenarios:
        """The rescaled windows of some days."""
        settings, moves = rolling.settings, rolling.linear_pnl[days]
        windows = Windows.of(rolling.history.changes, rolling.window_rows(days))
        if self.centered:
            history, count = rolling.history, rolling.window
            sums = history.cached(("sums", count), lambda: moving_sums(history.changes, count))
            windows = replace(windows, means=sums[rolling.origins[days] - count] / count)
            moves = moves - moves.mean(axis=1, keepdims=True)
        slopes = _curvature_slopes(rolling.holdings[days], windows, settings)
        sizes = sizes_of(moves, windows, slopes)
        parts = batches(len(moves), rolling.window, CELLS_IN_BATCH)
        rescalings = [self.rescale(moves[part], sizes[part], settings) for part in parts]
        last = rescalings[-1]
        working = FilterWorking(
            volatility_today=float(last.volatility.today[-1]),
            volatility_ahead=float(last.volatility.ahead[-1]),
            past_volatilities=last.volatility.past[-1],
            multipliers=last.multipliers[-1],
            removed_means=windows.means[-1],
        )
        return FilteredScenarios(
            rolling,
            days,
            windows,
            slopes,
            moves,
            sizes,
            np.concatenate([one.multipliers for one in rescalings]),
            windows.means * settings.horizon * settings.include_mean,
            last.volatility_error,
            {**working, **last.working},
            tuple(entry for one in rescalings for entry in one.notes),
        )

    def worst(
        self, scenarios: FilteredScenarios, pnl: Floats, depth: int
    ) -> tuple[WorstOutcomes, Mapping[str, object]]:
        """Each day's `depth` worst scenarios from their P&L, and what that adds to the last day's working."""
        return WorstOutcomes(pnl.shape[1], smallest(pnl, depth), notes=scenarios.notes), {}

    def read(self, worst: WorstOutcomes, settings: Settings) -> Forecasts:
        """Each day's VaR and ES from them."""
        notes = tuple(thin_tail_notes(worst.count, settings.confidence))
        return Forecasts(*measures_of_worst(worst.pnl, worst.count, settings), notes)

    def measures(self, scenarios: FilteredScenarios, pnl: Floats) -> tuple[Forecasts, Mapping[str, object]]:
        """`worst` and then `read`."""
        settings = scenarios.rolling.settings
        worst, working = self.worst(scenarios, pnl, depth_of(pnl.shape[1], settings))
        return self.read(worst, settings), working

    def forecast(self, inputs: ForecastInputs) -> MethodResult:
        """Today's VaR and ES from the rescaled window."""
        scenarios = self.scenarios(RollingInputs.of_one_day(inputs), slice(0, 1))

        def changes(dates: Integers) -> Floats:
            return scenarios.changes(dates[None])[0]

        pnl = inputs.pnl(changes(np.arange(len(inputs.changes))))
        figures, working = self.measures(scenarios, pnl[None])
        simulation = Simulation(pnl, Tail.of(pnl, inputs.settings), changes, inputs.window.dates[1:])
        notes = (*scenarios.notes, *figures.notes)
        result = MethodResult.simulated(self.name, simulation, {**scenarios.working, **working}, notes)
        result = replace(result, var=float(figures.var[0]), es=float(figures.es[0]))
        interval = order_interval(pnl, inputs.settings.confidence)
        return with_interval(result, *widened(result.var, *interval, scenarios.volatility_error))

    def roll(self, rolling: RollingInputs) -> Forecasts:
        """The same for every day of a backtest."""
        at_once = 400_000 // (rolling.window * max(len(rolling.history.factors), 1))

        def compute(depth: int) -> WorstOutcomes:
            parts = []
            for days in batches(len(rolling), 1, min(max(at_once, MIN_DAYS), MAX_DAYS)):
                scenarios = self.scenarios(rolling, days)
                parts.append(self.worst(scenarios, scenarios.tail_pnl(depth), depth)[0])
                rolling.progress(days.stop / len(rolling))
            return WorstOutcomes.joined(parts)

        worst = kept_outcomes(rolling, self.name, self.unread, compute)
        forecasts = self.read(worst, rolling.settings)
        return replace(forecasts, notes=(*worst.notes, *forecasts.notes))


def sizes_of(moves: Floats, windows: Windows, slopes: Floats | None) -> Floats:
    """√(move² + Σ (g × change)²), with g the `slopes`.

    A delta-hedged option has no linear P&L to filter, yet its risk follows its underlying's volatility.
    """
    if slopes is None:
        return np.abs(moves)
    return np.sqrt(np.square(moves) + windows.sum_of_squares(np.square(slopes)))


def _curvature_slopes(holdings: Holdings, windows: Windows, settings: Settings) -> Floats | None:
    """The slope (d, F) that each factor's curvature adds over a large move; None where nothing curves."""
    blocks = [block for block in holdings.valuation.blocks if isinstance(block, PricedBlock)]
    if not blocks or settings.revaluation != "full":
        return None
    curved = np.unique(np.concatenate([block.entry_columns for block in blocks]))
    bumps = np.zeros(windows.means.shape)
    bumps[:, curved] = BUMP * np.sqrt(windows.of_factors(curved).mean_squares())
    return quotient(holdings.lone_pnl(np.stack([bumps, -bumps], axis=1)).sum(axis=1), 2 * bumps, 0.0)
