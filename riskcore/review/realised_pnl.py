"""The P&L that followed each stored VaR, settled when its prices arrive and again when they are corrected."""

from datetime import date

import numpy as np
import pandas as pd

from riskcore.arrays import Floats, Integers
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.factors import Role
from riskcore.portfolio.ageing import AgedBlock
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.valuation import Valuation
from riskcore.review.maturities import has_matured
from riskcore.review.runs import RealisedPnl, Run, RunInputs, StoredRuns, latest_revisions
from riskcore.review.splits import find_rescaling

# Older runs that still have no P&L are of series that are no longer in the data.
MAX_TO_SETTLE = 60
# Vendors round each download differently. The second is a share of the VaR.
_SAME_PRICE, _SAME_PNL = 1e-5, 1e-5


def realised_pnl(
    then: RunInputs, market: MarketData, until: date, now: Valuation | None = None
) -> RealisedPnl | None:
    """The hypothetical P&L of a run: that of its positions, left untraded, over its VaR's horizon.

    P&L = V(q_t, S_{t+h}) − V(q_t, S_t), for the quantities q_t of `then` and a horizon of h periods. Both
    S_t and S_{t+h} are taken from `market`, up to `until`. It is None if either is missing. Time passes
    only if it did in the VaR. `now` is the latest portfolio, whose quantities may reveal a split.
    """
    window, valuation = then.prepared.window, then.prepared.holdings.valuation
    factors, horizon, columns = valuation.factors, then.settings.horizon, _needed_columns(then, market)
    needed = factors.subset(columns)
    if not set(needed.names) <= set(market.names):
        return None
    try:
        rescaling = find_rescaling(then.prepared, market, until, factors=needed, now=now)
        history = rescaling.history
        first = int(history.dates.get_indexer(window.dates[-1:])[0])
        if first < 0 or first + horizon >= len(history.dates) or history.frequency is not window.frequency:
            return None
        path = np.tile(window.levels[-1], (horizon + 1, 1))
        path[:, columns] = rescaling.levels[first : first + horizon + 1]
        dates = history.dates[first : first + horizon + 1]
        pnl = _pnl_along(
            Holdings.at(valuation, path[0]), path, dates, valuation.ageing_days(window, then.settings)
        )
    except InputError:
        return None
    return RealisedPnl(dates[-1].date(), pnl)


def _pnl_along(holdings: Holdings, path: Floats, dates: pd.DatetimeIndex, days: float) -> float:
    """The P&L over a path of levels while `days` pass. A contract settled on the way takes that date's market."""
    pnl = 0.0
    for block in holdings.valuation.blocks_after(days):
        life, row = block.life if isinstance(block, AgedBlock) else 1.0, len(dates) - 1
        if life < 1:
            row = int(np.count_nonzero((dates - dates[0]).days <= round(life * days))) - 1
        changes = holdings.valuation.factors.changes(path[:1], path[[row]])
        # An aged block shrinks a whole horizon's changes to its life, and these are already of its life.
        pnl += float(holdings.pnl(changes / life**0.5, [block])[0])
    return pnl


def _needed_columns(then: RunInputs, market: MarketData) -> Integers:
    """A run's factors, but for the rates that ended with a row that matured within its horizon."""
    valuation, horizon = then.prepared.holdings.valuation, then.settings.horizon
    start, factors = then.prepared.window.dates[-1], valuation.factors
    later = market.frame.loc[start:].iloc[1 : horizon + 1]
    if later.empty:
        return np.arange(len(factors))
    end = later.index[-1]
    needed = set(later.iloc[-1].dropna().index)
    for row, instrument in zip(valuation.portfolio.positions, valuation.instruments, strict=True):
        if not has_matured(row, end.date(), (end - start).days):
            needed.update(factor.name for factor in instrument.factors)
    rows = zip(factors.names, factors.roles, strict=True)
    return np.flatnonzero([name in needed or role is not Role.RATE for name, role in rows])


def settle(past: StoredRuns, today: RunInputs) -> dict[int, RealisedPnl]:
    """By run id, the realised P&Ls that today's data is the first to show, or shows differently."""
    if not past.runs:
        return {}
    until = max(today.result.as_of, past.runs[-1].as_of)
    dates, revised = today.market.until(until).frame.index, _revised_moves(past, today.market)

    def is_open(run: Run) -> bool:
        if len(dates) - dates.searchsorted(pd.Timestamp(run.as_of), side="right") < run.horizon:
            return False
        if run.outcome is None or run.outcome.ends == today.result.as_of:
            return True
        return any(run.as_of < day <= run.outcome.ends for day in revised)

    outcomes, now = {}, today.prepared.holdings.valuation
    for run in list(filter(is_open, latest_revisions(past.runs)))[-MAX_TO_SETTLE:]:
        new, old = realised_pnl(past.inputs(run), today.market, until, now), run.outcome
        if new and not (old and old.ends == new.ends and abs(old.pnl - new.pnl) <= _SAME_PNL * abs(run.var)):
            outcomes[run.id] = new
    return outcomes


def _revised_moves(past: StoredRuns, market: MarketData) -> set[date]:
    """The dates whose move from the date before is not what the latest runs saw."""
    revised = set[date]()
    for run in {past.runs[-1], max(past.runs, key=lambda run: run.id)}:
        old = past.inputs(run).market.frame.loc[pd.Timestamp(past.runs[0].as_of) :]
        steps = (market.frame.reindex_like(old) / old).ffill().diff().abs()
        revised.update(pd.DatetimeIndex(old.index[(steps > _SAME_PRICE).any(axis=1)]).date)
    return revised


def rerun_pnl(past: StoredRuns, today: RunInputs) -> RealisedPnl | None:
    """The realised P&L of a date run again after later ones, which would otherwise lose its exception."""
    if not past.runs or (last := past.runs[-1]).as_of <= today.result.as_of:
        return None
    return realised_pnl(today, today.market, last.as_of) or realised_pnl(
        today, past.inputs(last).market, last.as_of
    )
