"""A backtest over filled-in history, free of look-ahead.

A filled-in P&L is no evidence, so a position is left out on the dates on which one of its series has no real
change. The filling of each month's forecasts is fitted only to the dates before that month.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.arrays import Booleans
from riskcore.engine.rolling import RollingInputs
from riskcore.market.filling import NOTABLE_SHARE, share_note
from riskcore.market.frequency import Frequency
from riskcore.market.history import History
from riskcore.market.proxies import MIN_FITTED
from riskcore.text import message, note, warning


def without_look_ahead(rolling: RollingInputs) -> RollingInputs:
    """The backtest with what was not yet known taken out of each forecast. Itself, where nothing was filled in."""
    history, origins, filling = rolling.history, rolling.origins, rolling.history.filling
    if filling is None or history.filled is None:
        return rolling
    offset, period = (
        int(filling.dates.searchsorted(history.dates[0])),
        "M" if history.frequency is Frequency.DAILY else "Y",
    )
    months = history.dates[origins].to_period(period).to_timestamp()
    known = np.maximum(filling.dates.searchsorted(months) - 1, 0)
    counts = np.vstack([np.zeros(len(history.factors), dtype=int), (~filling.missing).cumsum(axis=0)])
    ends = origins + offset + rolling.settings.horizon
    is_real = counts[ends] - counts[origins + offset] == rolling.settings.horizon
    is_tested = is_real & ((counts[known] >= MIN_FITTED) | ~filling.missing[0])
    held = _positions_held(rolling, is_tested)
    gaps = np.append(0, history.filled.any(axis=1).cumsum())
    refills = {}
    for count in np.unique(known):
        first, last = origins[known == count][[0, -1]]
        if gaps[last] > gaps[first - rolling.window]:
            refills[int(first), int(last)] = _refilled(
                history, offset, first - rolling.window, last + 1, int(count)
            )
    shares, weights = (~is_tested) @ filling.weights, is_tested * filling.weights
    untested, is_partial = float(shares.mean()), np.asarray(~held.all(axis=1))
    filled = 1 - (counts[origins + offset] - counts[origins + offset - rolling.window]) / rolling.window
    filled_share = float((weights * filled).sum() / (weights.sum() or 1))
    # The history's last note on its filling has the share of all its dates, and not that of the forecasts.
    whole = str(share_note(history.filled_share))
    notes = [entry for entry in history.notes if str(entry) != whole]
    notes += [share_note(filled_share)] if filled_share else []
    labels = rolling.holdings.valuation.portfolio.labels
    left_out = (warning if untested > NOTABLE_SHARE else note)(
        message(
            "A filled-in P&L is no evidence, so the backtest leaves out {names} wherever a series has no prices of its "
            "own, or too few to fit: on {count} of {total} dates, and on average {share:percent} of the risk.",
            names=[labels[row] for row in np.flatnonzero(~held.all(axis=0))],
            count=int(is_partial.sum()),
            total=len(origins),
            share=untested,
        )
    )
    return replace(
        rolling,
        history=history.with_notes((*notes, left_out) if is_partial.any() else tuple(notes)),
        holdings=replace(rolling.holdings, quantities=rolling.holdings.quantities * held),
        refills=refills,
        filled_share=filled_share,
        left_out=pd.Series(shares, history.dates[origins]).loc[is_partial] if is_partial.any() else None,
    )


def _positions_held(rolling: RollingInputs, is_tested: Booleans) -> Booleans:
    """From the factors that can be tested on each day (D, F), the positions that can (D, P)."""
    valuation, column = rolling.holdings.valuation, rolling.history.factors.column
    held = np.ones(rolling.holdings.quantities.shape, dtype=bool)
    for row, (instrument, fx) in enumerate(zip(valuation.instruments, valuation.fx, strict=True)):
        names = [*(factor.name for factor in instrument.factors), *(name for name, _power in fx.powers)]
        held[:, row] = is_tested[:, [column[name] for name in names]].all(axis=1)
    return held


def _refilled(history: History, offset: int, start: int, stop: int, known: int) -> History:
    assert history.filling is not None
    part = history.rows(start, stop)
    assert part.filled is not None
    levels = history.filling.filled(known)[0][offset + start : offset + stop]
    return replace(part, adjusted=np.where(part.filled.any(axis=0), levels, part.adjusted_levels))
