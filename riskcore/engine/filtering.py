"""Filtered historical simulation: each past change × today's volatility ÷ the volatility of its own date.

The volatility is that of today's portfolio, so one filter serves any number of factors and follows their
correlations too. It multiplies the factors' changes, not the P&L, so that options keep their curvature.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats, Integers, batches
from riskcore.engine.confidence_intervals import order_interval, widened, with_interval
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail, rank_weights, sample_measures, thin_tail_notes
from riskcore.engine.method import MethodResult, Simulation
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.engine.tail_pruning import Screen, worst_by_floor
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
SCREENED_DAYS = 64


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


@dataclass(frozen=True)
class Filter:
    """A filtered historical method.

    `rescale` takes the portfolio's moves and their sizes, both (D, W). `centered` takes out the mean first.
    """

    name: str
    rescale: Callable[[Floats, Floats, Settings], Rescaling]
    centered: bool = False

    def forecast(self, inputs: ForecastInputs) -> MethodResult:
        """Today's VaR and ES from the rescaled window."""
        settings, dates = inputs.settings, inputs.window.dates[1:]
        means = inputs.changes.mean(axis=0) * self.centered
        past = inputs.changes - means
        moves = (past @ inputs.exposures)[None]
        sizes, holdings = np.abs(moves), inputs.holdings
        if len(curved := _curved_factors(holdings, settings)):
            one_day = Holdings(holdings.valuation, holdings.levels[None], holdings.quantities[None])
            sizes = _sizes(moves, one_day, curved, past[None, :, curved])
        rescaling = self.rescale(moves, sizes, settings)
        volatility, multipliers = rescaling.volatility, rescaling.multipliers[0]
        drift = inputs.means * settings.horizon if self.centered else 0.0

        def changes(scenarios: Integers | slice) -> Floats:
            return past[scenarios] * multipliers[scenarios, None] + drift

        pnl = inputs.pnl(changes(slice(None)))
        working = FilterWorking(
            volatility_today=float(volatility.today[0]),
            volatility_ahead=float(volatility.ahead[0]),
            past_volatilities=volatility.past[0],
            multipliers=multipliers,
            removed_means=means,
        )
        simulation = Simulation(pnl, Tail.of(pnl, settings), changes, dates)
        notes = (*rescaling.notes, *thin_tail_notes(len(pnl), settings.confidence))
        result = MethodResult.simulated(self.name, simulation, {**working, **rescaling.working}, notes)
        interval = order_interval(pnl, settings.confidence)
        return with_interval(result, *widened(result.var, *interval, rescaling.volatility_error))

    def roll(self, rolling: RollingInputs) -> Forecasts:
        """The same for every day of a backtest."""
        settings, count, past = rolling.settings, rolling.window, rolling.history.changes
        totals = np.concatenate([np.zeros_like(past[:1]), past.cumsum(axis=0)])
        screen, curved = Screen.of(rolling), _curved_factors(rolling.holdings, settings)
        notes: dict[str, Note] = {}
        var, es = np.empty(len(rolling)), np.empty(len(rolling))
        at_once = SCREENED_DAYS if screen else 400_000 // (count * max(past.shape[1], 1))
        for days in batches(len(rolling), 1, at_once):
            origins, moves = rolling.origins[days], rolling.linear_pnl[days]
            means = (totals[origins] - totals[origins - count]) / count * self.centered
            moves = moves - moves.mean(axis=1, keepdims=True) * self.centered
            sizes = np.abs(moves)
            if len(curved):
                changes = rolling.windows(past[:, curved], days, count) - means[:, None, curved]
                sizes = _sizes(moves, rolling.holdings[days], curved, changes)
            multipliers = np.empty(moves.shape)
            for part in batches(len(moves), count, CELLS_IN_BATCH):
                rescaling = self.rescale(moves[part], sizes[part], settings)
                multipliers[part] = rescaling.multipliers
                notes |= {entry.template: entry for entry in rescaling.notes}
            revalue = partial(_revalue, rolling, days, means, multipliers)
            if screen:
                floor = screen.floor(days, moves, means, multipliers)
                pnl = worst_by_floor(floor, len(rank_weights(count, settings)[0]), revalue)
            else:
                pnl = revalue(np.arange(count)[None])
            var[days], es[days] = sample_measures(pnl, settings)
            rolling.progress(days.stop / len(rolling))
        return Forecasts(var, es, (*notes.values(), *thin_tail_notes(count, settings.confidence)))


def _revalue(
    rolling: RollingInputs, days: slice, means: Floats, multipliers: Floats, scenarios: Integers
) -> Floats:
    """The P&L of some of each day's scenarios, (d, K)."""
    rows = rolling.origins[days, None] - rolling.window + scenarios
    multipliers, pnl = np.take_along_axis(multipliers, scenarios, 1), np.empty(rows.shape)
    for part in batches(rows.shape[1], means.size, 1_000_000):
        changes = rolling.history.changes.take(rows[:, part], axis=0)
        changes -= means[:, None]
        changes *= multipliers[:, part, None]
        if rolling.settings.include_mean:
            changes += means[:, None] * rolling.settings.horizon
        pnl[:, part] = rolling.pnl(days, changes)
    return pnl


def _curved_factors(holdings: Holdings, settings: Settings) -> Integers:
    """The columns of the factors in which the P&L may be far from linear."""
    blocks = holdings.valuation.blocks if settings.revaluation == "full" else ()
    columns = [block.entry_columns for block in blocks if isinstance(block, PricedBlock)]
    return np.unique(np.concatenate([np.zeros(0, dtype=int), *columns]))


def _sizes(moves: Floats, holdings: Holdings, curved: Integers, changes: Floats) -> Floats:
    """√(move² + Σ (g × change)²), where g is the slope that a factor's curvature adds over a large move.

    A delta-hedged option has no linear P&L to filter, yet its risk follows its underlying's volatility.
    `changes` (d, W, C) are those of the `curved` factors alone.
    """
    squares = np.square(changes)
    bumps = BUMP * np.sqrt(squares.mean(axis=1))
    shocks = np.zeros((len(moves), len(curved), holdings.levels.shape[-1]))
    shocks[:, np.arange(len(curved)), curved] = bumps
    up, down = np.split(holdings.pnl(np.concatenate([shocks, -shocks], axis=1)), 2, axis=1)
    slopes = np.divide(up + down, 2 * bumps, out=np.zeros(bumps.shape), where=bumps > 0)
    return np.sqrt(np.square(moves) + (squares @ np.square(slopes)[..., None])[..., 0])
