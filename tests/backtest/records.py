"""Made-up records of forecasts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore import backtest_pnl


def hits_on(days, count):
    return np.isin(np.arange(count), days)


def random_hits(seed, count=500, chance=0.03):
    return np.random.default_rng(seed).random(count) < chance


def table_of(pnl, var, **more):
    dates = pd.bdate_range(end="2024-12-31", periods=len(pnl), name="date")
    return pd.DataFrame({"pnl": pnl, "var": var, **more}, index=dates)


def backtest_of(hits, confidence=0.99, method="supplied", var=100.0, loss=120.0, **more):
    """A constant VaR, exceeded on the given days."""
    return named(
        backtest_pnl(table_of(np.where(hits, -loss, 5.0), var, **more), confidence=confidence), method
    )


def named(backtest, method):
    return replace(backtest, results=(replace(backtest.results[0], method=method),))


# Ten exceptions in 1,000 days, with waits like those of a right model.
SCATTERED = [61, 90, 275, 330, 341, 520, 604, 745, 790, 930]
