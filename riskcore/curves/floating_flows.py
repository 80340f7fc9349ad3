"""A leg that pays the overnight rate, compounded over each period, as the known payments that replicate it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.cash_flows import CashFlows, Payments


@dataclass(frozen=True, eq=False)
class FloatingFlows(CashFlows):
    """Floating coupons for the periods from `starts` to `days`, besides the known `amounts`: margin and face.

    A coupon is worth the face value at its period's start less that at its end. The running period starts today,
    with the face value times the `growth` that past fixings gave it. Once the leg has aged a start lies in the
    past, and discounting back from it compounds the shortest rate over the days since.
    """

    starts: Floats = field(kw_only=True)
    growth: float = field(default=1.0, kw_only=True)

    has_yield = False

    @cached_property
    def payments(self) -> Payments:
        """Each period's start, and then each one's end. The spread runs to the end, when the coupon is paid."""
        invested, ends = np.full(len(self.days), self.face), np.maximum(self.days, 0)
        invested[0] *= self.growth
        return Payments(
            np.concatenate([self.starts - np.minimum(self.days, 0), ends]),
            np.concatenate([invested, self.amounts - self.face]),
            np.tile(ends, 2),
        )

    @property
    def days_to_reset(self) -> float:
        """An overnight rate is set again tomorrow, or when a leg that has not started does."""
        return max(float(self.starts[0]), 1.0)

    def after(self, days: float) -> Self:
        return replace(self, starts=self.starts - days, days=self.days - days, accrued=np.nan)
