"""The P&L that followed each stored VaR, settled when its prices arrive and again when they are corrected."""

from datetime import date

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.factors import Role
from riskcore.market.history import History, align
from riskcore.portfolio.holdings import Holdings
from riskcore.review.runs import RealisedPnl, Run, RunInputs, StoredRuns, latest_revisions

# Older runs that still have no P&L are of series that are no longer in the data.
MAX_TO_SETTLE = 60
# Enough earlier dates to tell the data's frequency by, and a correction from an adjustment.
_CONTEXT = 30
# Vendors round each download differently. The second is a share of the VaR.
_SAME_PRICE, _SAME_PNL = 1e-5, 1e-5


def realised_pnl(then: RunInputs, market: MarketData, until: date) -> RealisedPnl | None:
    """The hypothetical P&L of a run: that of its positions, left untraded, over its VaR's horizon.

    P&L = V(q_t, S_{t+h}) − V(q_t, S_t), for the quantities q_t of `then` and a horizon of h periods. Both
    S_t and S_{t+h} are taken from `market`, up to `until`. It is None if either is missing.
    """
    window, valuation = then.prepared.window, then.prepared.holdings.valuation
    start, factors = window.dates[-1], valuation.factors
    if not set(factors.names) <= set(market.names):
        return None
    try:
        history = align(
            market,
            factors,
            as_of=until,
            carry_forward=then.settings.carry_forward,
            last_changes=int((market.frame.index > start).sum()) + _CONTEXT,
        )
        first = int(history.dates.get_indexer(pd.DatetimeIndex([start]))[0])
        last = first + then.settings.horizon
        if first < 0 or last >= len(history.dates) or history.frequency is not window.frequency:
            return None
        levels = history.levels[[first, last]] * _split_adjustment(window, history)
        pnl = Holdings.at(valuation, levels[0]).pnl(factors.changes(levels[:1], levels[1:]))
    except InputError:
        return None
    return RealisedPnl(history.dates[last].date(), float(pnl[0]))


def _split_adjustment(old: History, new: History) -> Floats:
    """By factor, what turns `new` prices into the units that the quantities were stored in.

    A split or a dividend rescales the whole past, and a correction only a few dates: hence the median.
    """
    shared = old.dates.intersection(new.dates)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = old.levels[old.dates.get_indexer(shared)] / new.levels[new.dates.get_indexer(shared)]
        usual = np.median(ratios, axis=0)
    is_price = np.array([role in (Role.PRICE, Role.EXCHANGE_RATE) for role in old.factors.roles], dtype=bool)
    return np.where(is_price & (ratios[-1] != 1) & np.isfinite(usual) & (usual > 0), usual, 1.0)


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

    outcomes = {}
    for run in list(filter(is_open, latest_revisions(past.runs)))[-MAX_TO_SETTLE:]:
        new, old = realised_pnl(past.inputs(run), today.market, until), run.outcome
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
