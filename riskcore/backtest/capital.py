"""The Basel plus factor and market-risk capital, on the last 250 days.

References
----------
Basel Committee on Banking Supervision (1996), Amendment to the Capital Accord to Incorporate Market Risks.
Basel Committee on Banking Supervision (1996), Supervisory Framework for the Use of “Backtesting” in
    Conjunction with the Internal Models Approach to Market Risk Capital Requirements.
Regulation (EU) No 575/2013, articles 364 and 365, for the stressed VaR of Basel 2.5.
"""

import math
from dataclasses import dataclass
from datetime import date

from riskcore.backtest.basel_rules import Departure, var_departures
from riskcore.backtest.result import Backtest
from riskcore.backtest.traffic_light import BASEL_DAYS
from riskcore.errors import InputError
from riskcore.market.frequency import Frequency
from riskcore.text import Note

CONFIDENCE = 0.99
BASE_MULTIPLIER = 3.0
AVERAGED_DAYS = 60
HOLDING_DAYS = 10
# By the number of exceptions; the last also applies to more.
PLUS_FACTORS = (0.0, 0.0, 0.0, 0.0, 0.0, 0.40, 0.50, 0.65, 0.75, 0.85, 1.0)


@dataclass(frozen=True)
class StressedVars:
    """The 10-day VaR in the year of stress from `start` to `end`: the latest, and the mean of the last 60 days."""

    start: date
    end: date
    latest_var: float
    average_var: float
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Capital:
    """The market-risk capital charge, and the figures behind it.

    `latest_var` and `average_var`, of the last 60 days, are for 10 days: the daily VaR × √10.
    `departures` are the ways in which the VaR is not the one that the rule asks for.
    """

    exceptions: int
    zone: str
    plus_factor: float
    latest_var: float
    average_var: float
    departures: tuple[Departure, ...]

    @property
    def multiplier(self) -> float:
        """The multiplier of the average VaR: 3 plus the plus factor, so from 3 to 4."""
        return BASE_MULTIPLIER + self.plus_factor

    @property
    def amount(self) -> float:
        """The charge: max(latest VaR, multiplier × average VaR)."""
        return max(self.latest_var, self.multiplier * self.average_var, 0.0)

    def stressed_amount(self, stressed: StressedVars) -> float:
        """Basel 2.5's second charge: the same formula and multiplier, on the stressed VaR."""
        return max(stressed.latest_var, self.multiplier * stressed.average_var, 0.0)

    def total(self, stressed: StressedVars) -> float:
        """The two charges together."""
        return self.amount + self.stressed_amount(stressed)


def basel_capital(backtest: Backtest, method: str | None = None) -> Capital:
    """The capital that a method's record calls for, by default the first's. It needs 250 days at 99%."""
    result = backtest[method] if method else backtest.results[0]
    if backtest.frequency is not Frequency.DAILY:
        raise InputError(
            "The Basel plus factor needs daily data, and this data is {frequency}.",
            frequency=backtest.frequency.label,
        )
    if (result.confidence, backtest.settings.horizon) != (CONFIDENCE, 1):
        raise InputError("The Basel plus factor is defined for a VaR at 99% over 1 day only.")
    if result.observations < BASEL_DAYS:
        raise InputError(
            "The Basel plus factor needs {needed} daily forecasts, and there are {count}.",
            needed=BASEL_DAYS,
            count=result.observations,
        )
    var = result.days["var"].to_numpy()[-AVERAGED_DAYS:] * math.sqrt(HOLDING_DAYS)
    return Capital(
        result.recent_exceptions,
        result.recent_zone,
        PLUS_FACTORS[min(result.recent_exceptions, len(PLUS_FACTORS) - 1)],
        float(var[-1]),
        float(var.mean()),
        var_departures(result.method, backtest.settings, backtest.window, backtest.frequency),
    )
