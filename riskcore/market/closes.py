"""Closing prices beside an adjusted series: the close values a holding, and the adjusted series moves it."""

import numpy as np
import pandas as pd

from riskcore.arrays import Booleans, Floats

# A step this large in close ÷ adjusted close is a split, 5 for 4 or more, rather than a dividend.
MIN_SPLIT = 1.2
# Vendors round adjusted prices, so a rescaled history keeps its proportions only this closely.
SAME_SCALE = 2e-3


def complete_closes(adjusted: pd.DataFrame, closes: pd.DataFrame) -> pd.DataFrame:
    """A close on just the dates that have an adjusted price. One that is missing keeps the last proportion."""
    adjusted = adjusted[closes.columns]
    closes = closes.reindex(adjusted.index)
    ratios = (closes / adjusted).where((closes > 0) & (adjusted > 0))
    return closes.where(ratios.notna(), adjusted * ratios.ffill().bfill().fillna(1.0))


def split_ratios(adjusted: Floats, closes: Floats) -> Floats:
    """New shares per old share from each row to the next, where the closes ignore a split; otherwise 1."""
    with np.errstate(all="ignore"):
        ratios = closes / adjusted
        steps = ratios[:-1] / ratios[1:]
        return np.where(np.isfinite(steps) & (np.abs(np.log(steps)) >= np.log(MIN_SPLIT)), steps, 1.0)


def in_last_shares(closes: Floats, splits: Floats) -> Floats:
    """The closes per share of the last row, so that a quantity is the same holding on every date."""
    later = np.cumprod(splits[::-1], axis=0)[::-1]
    return np.vstack([closes[:-1] / later, closes[-1:]])


def is_rescaled(old: Floats, new: Floats) -> bool:
    """Whether two adjusted series differ by one factor on the dates they share, as after a dividend."""
    shared: Booleans = (old > 0) & (new > 0)
    ratios = new[shared] / old[shared]
    return bool(shared.any()) and np.allclose(ratios, np.median(ratios), SAME_SCALE, 0)
