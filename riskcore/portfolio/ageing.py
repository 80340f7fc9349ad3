"""The passing of the horizon: options decay and expire, and bills and bonds accrue and pay.

A position's P&L is its price at the horizon's end, in the scenario, less its price today. Whatever it paid
meanwhile counts at its amount. A contract that is settled after a share s of the horizon sees only the market's
move until then, taken as √s of the scenario's changes.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.instruments.base import Instrument
from riskcore.market.frequency import Frequency
from riskcore.portfolio.revaluation import PricedBlock

# With more than this share of its dates on weekends, a market is open every day.
WEEKEND_SHARE = 0.1
LATEST_DATES = 70


def calendar_days(dates: pd.DatetimeIndex, frequency: Frequency, periods: int) -> float:
    """The calendar days in so many periods of the data: 14 in 10 weekdays."""
    if frequency is not Frequency.DAILY:
        return periods * DAYS_IN_YEAR / frequency.periods_per_year
    weekends = np.count_nonzero(dates[-LATEST_DATES:].day_of_week >= 5) / LATEST_DATES
    return periods if weekends > WEEKEND_SHARE else periods * 7 / 5


class AgedBlock(PricedBlock):
    """Instruments whose scenarios lie `days` ahead, and which live for the share `life` of those days."""

    def __init__(self, today: PricedBlock, days: float) -> None:
        vars(self).update(vars(today))
        instruments = today.instruments
        self.life = min(instruments[0].days_to_settlement / days, 1.0)
        aged = [one.after(days) for one in instruments]
        self._later = type(aged[0]).pricer(aged, self._used.names[: self._own])

    def position_pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        later = self._shocked(levels, changes * math.sqrt(self.life))
        prices = self._later.prices(later[..., : self._own]) * self._fx(later)[..., None]
        return (prices - self.prices(levels[..., None, :])) * quantities[..., None, :]

    def pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        later = self._shocked(levels, changes if self.life == 1 else changes * math.sqrt(self.life))
        return self._total(self._later, later, quantities) - self._value_today(levels, quantities)

    def pnl_floor(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        return self._floor(self._later, levels, quantities, changes * math.sqrt(self.life))


def aged_blocks(block: PricedBlock, days: float) -> Iterator[AgedBlock]:
    """A block so many days ahead, as one block for each date of settlement within them."""
    by_life: dict[float, dict[int, Instrument]] = defaultdict(dict)
    for row, instrument in zip(block.rows.tolist(), block.instruments, strict=True):
        by_life[min(instrument.days_to_settlement, days)][row] = instrument
    for held in by_life.values():
        own = (
            PricedBlock(list(held), list(held.values()), block.fx, block.factors)
            if len(by_life) > 1
            else block
        )
        yield AgedBlock(own, days)
