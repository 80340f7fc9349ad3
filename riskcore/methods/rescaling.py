"""Filtered historical simulation: each past change × today's volatility ÷ the volatility of its own date.

The volatility is that of today's portfolio, so one filter serves any number of factors and follows their
correlations too. It multiplies the factors' changes, not the P&L, so that options keep their curvature.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from riskcore.arrays import Floats, Integers, as_slice, batches
from riskcore.estimators.smoothing import Volatility
from riskcore.methods.base import MethodResult, Simulation
from riskcore.methods.intervals import order_interval, with_interval
from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.methods.situation import Situation
from riskcore.methods.tail import Tail, sample_measures, thin_tail_notes
from riskcore.portfolio.blocks import PricedBlock
from riskcore.portfolio.holdings import Holdings
from riskcore.settings import Settings
from riskcore.text import Note

# A jump that ended a calm, such as the end of a peg, would otherwise be multiplied without limit in the storm.
MOST_VOLATILITIES = 10
# Curvature is measured over a move of the size that sets a VaR, in standard deviations.
BUMP = 2.5
# Filters make many passes over their windows, so a batch should stay in the processor's cache.
CELLS_IN_BATCH = 16_000


@dataclass(frozen=True, eq=False)
class Rescaling:
    """What each date's changes are multiplied by, (D, W). `working` is about the last of the D windows."""

    volatility: Volatility
    multipliers: Floats
    working: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def multipliers_of(volatility: Volatility, sizes: Floats, horizon: int) -> Floats:
    """σ over the horizon ÷ σₜ, except that no move is enlarged beyond MOST_VOLATILITIES of today's."""
    today, ahead = volatility.today[:, None], volatility.ahead[:, None]
    divisors = np.maximum(volatility.past, np.minimum(sizes / MOST_VOLATILITIES, today))
    return np.divide(ahead, divisors, out=np.full(sizes.shape, math.sqrt(horizon)), where=divisors > 0)


@dataclass(frozen=True)
class Filter:
    """`rescale` takes the portfolio's moves and their sizes, both (D, W). `centered` takes out the mean first."""

    name: str
    rescale: Callable[[Floats, Floats, Settings], Rescaling]
    centered: bool = False

    def forecast(self, situation: Situation) -> MethodResult:
        settings, dates = situation.settings, situation.window.dates[1:]
        past = situation.changes - situation.changes.mean(axis=0) if self.centered else situation.changes
        moves = (past @ situation.exposures)[None]
        holdings = situation.holdings
        one_day = Holdings(holdings.valuation, holdings.levels[None], holdings.quantities[None])
        sizes = _sizes(moves, one_day, past[None], settings)
        rescaling = self.rescale(moves, sizes, settings)
        volatility, multipliers = rescaling.volatility, rescaling.multipliers[0]
        drift = situation.means * settings.horizon if self.centered else 0.0

        def changes(scenarios: Integers | slice) -> Floats:
            return past[scenarios] * multipliers[scenarios, None] + drift

        pnl = situation.pnl(changes(slice(None)))
        by_date = {"move": moves[0], "volatility": volatility.past[0], "multiplier": multipliers, "pnl": pnl}
        result = MethodResult.simulated(
            self.name,
            Simulation(pnl, Tail.of(pnl, settings), changes, dates),
            working={
                "volatility_today": float(volatility.today[0]),
                "volatility_ahead": float(volatility.ahead[0]),
                "by_date": pd.DataFrame(by_date, index=dates),
                **rescaling.working,
            },
            notes=(*rescaling.notes, *thin_tail_notes(len(pnl), settings.confidence)),
        )
        return with_interval(result, *order_interval(pnl, settings.confidence))

    def roll(self, rolling: Rolling) -> Forecasts:
        settings, count = rolling.settings, rolling.window
        notes: dict[str, Note] = {}
        var, es = np.empty(len(rolling)), np.empty(len(rolling))
        for days in batches(len(rolling), count * len(rolling.history.factors), 400_000):
            changes = rolling.windows(rolling.history.changes, days, count)
            moves = rolling.linear_pnl[days]
            if self.centered:
                means = changes.mean(axis=1, keepdims=True)
                changes -= means
                moves = moves - moves.mean(axis=1, keepdims=True)
            sizes = _sizes(moves, rolling.holdings[days], changes, settings)
            for part in batches(len(moves), count, CELLS_IN_BATCH):
                rescaling = self.rescale(moves[part], sizes[part], settings)
                changes[part] *= rescaling.multipliers[..., None]
                notes |= {entry.template: entry for entry in rescaling.notes}
            if self.centered and settings.include_mean:
                changes += means * settings.horizon
            var[days], es[days] = sample_measures(rolling.pnl(days, changes), settings)
            rolling.progress(days.stop / len(rolling))
        return Forecasts(var, es, (*notes.values(), *thin_tail_notes(count, settings.confidence)))


def _sizes(moves: Floats, holdings: Holdings, changes: Floats, settings: Settings) -> Floats:
    """√(move² + Σ (g × change)²), where g is the slope that a factor's curvature adds over a large move.

    A delta-hedged option has no linear P&L to filter, yet its risk follows its underlying's volatility.
    """
    curved = [block.entry_columns for block in holdings.valuation.blocks if isinstance(block, PricedBlock)]
    if not curved or settings.revaluation == "linear":
        return np.abs(moves)
    columns = np.unique(np.concatenate(curved))
    squares = np.square(changes[..., as_slice(columns)])
    bumps = BUMP * np.sqrt(squares.mean(axis=1))
    shocks = np.zeros((len(moves), len(columns), changes.shape[-1]))
    shocks[:, np.arange(len(columns)), columns] = bumps
    up, down = np.split(holdings.pnl(np.concatenate([shocks, -shocks], axis=1)), 2, axis=1)
    slopes = np.divide(up + down, 2 * bumps, out=np.zeros(bumps.shape), where=bumps > 0)
    return np.sqrt(np.square(moves) + (squares @ np.square(slopes)[..., None])[..., 0])
