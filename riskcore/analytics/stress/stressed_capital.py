"""The stressed VaRs that Basel 2.5 adds to the capital: the last 60 days' holdings, in the worst year."""

import math

import numpy as np

from riskcore.analytics.stress.stressed_var import worst_window
from riskcore.backtest.capital import AVERAGED_DAYS, CONFIDENCE, HOLDING_DAYS, StressedVars
from riskcore.backtest.run import prepare_rolling
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import sample_measures
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.filling import NOTABLE_SHARE
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.prepare import value_on_history
from riskcore.settings import Settings
from riskcore.text import warning

# In less, the worst year is little more than the only one.
MIN_YEARS = 2


def stressed_vars(market: MarketData, portfolio: Portfolio, settings: Settings) -> StressedVars:
    """The 10-day stressed VaR on the dates of a backtest's last 60 forecasts: its latest value and its mean.

    Each is historical simulation at 99% over one day, × √10, with full revaluation and no time decay. The year
    is the one in which today's positions have the highest VaR. Raises InputError if the history is too short.
    """
    settings = settings.change(confidence=CONFIDENCE, horizon=1, revaluation="full", time_decay=False)
    valuation, history = value_on_history(market, portfolio, settings)
    count, needed = len(history.dates) - 1, MIN_YEARS * history.frequency.periods_per_year
    if count < needed:
        raise InputError(
            "Finding a year of stress takes at least {needed} changes, and there are {count}. Load more history.",
            needed=needed,
            count=count,
        )
    year = worst_window(
        ForecastInputs(Holdings.at(valuation, history.levels[-1]), history, settings), history
    )
    holdings = prepare_rolling(market, portfolio, settings.change(window=2), AVERAGED_DAYS).holdings
    # Day by day, since days × scenarios × factors is too much memory for a large book.
    pnl = np.vstack([holdings[day : day + 1].pnl(year.changes[None]) for day in range(AVERAGED_DAYS)])
    var = sample_measures(pnl, settings)[0] * math.sqrt(HOLDING_DAYS)
    notes = []
    if year.filled_share > NOTABLE_SHARE:
        notes.append(
            warning(
                "In the year of stress, {share:percent} of the risk rests on filled-in data.",
                share=year.filled_share,
            )
        )
    return StressedVars(
        year.dates[0].date(), year.dates[-1].date(), float(var[-1]), float(var.mean()), tuple(notes)
    )
