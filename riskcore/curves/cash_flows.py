"""A leg of known payments: its present values, its own yield, and what is left of it on a later date."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import Compounding
from riskcore.curves.discounting import Yields
from riskcore.errors import InputError
from riskcore.market.factors import Factor
from riskcore.text import Message


@dataclass(frozen=True, eq=False)
class CashFlows:
    """A leg of known payments: positive `amounts`, due in so many calendar `days`, discounted with `yields`.

    Its own yield has `compounding`, and counts the time to each payment as `yield_days`. `face` is what
    reprices on the last day. `sign` is −1 for a leg that the holder pays, and `name` tells legs apart.
    """

    yields: Yields
    face: float
    days: Floats
    amounts: Floats
    compounding: Compounding
    yield_days: Floats
    accrued: float = 0.0
    sign: int = field(default=1, kw_only=True)
    name: Message | None = field(default=None, kw_only=True)

    @property
    def discount_days(self) -> Floats:
        """The times that the payments are discounted over: calendar days on a curve."""
        return self.yield_days if self.yields.curve is None else self.days

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        """The yields that its present value depends on."""
        return self.yields.factors(self.discount_days)

    def after(self, days: float) -> Self:
        """The leg so many days later, for pricing alone. What fell due meanwhile counts at its amount."""
        counted = np.interp(days, [0, *self.days], [0, *self.yield_days])
        left, yield_left = np.maximum(self.days - days, 0), np.maximum(self.yield_days - counted, 0)
        return replace(self, days=left, yield_days=yield_left, accrued=np.nan)

    def present_values(self, rate: float | Floats) -> Floats:
        """Each payment's present value at its own yield, or at an array of them: (..., payments)."""
        return self.amounts * self.compounding.discount(np.asarray(rate)[..., None], self.yield_days)

    def yield_from_price(self, dirty: float) -> float:
        """The yield to maturity y at which Σₖ amountₖ·D(y, tₖ) is the dirty price.

        Solved by Newton's method on the price's log, which is convex in the continuously compounded yield.
        """
        if not 0 < dirty < np.inf:
            raise InputError("A price must be above zero to have a yield, not {price}.", price=dirty)
        days = self.yield_days
        if not days[-1]:
            return float("nan")
        daily = 0.0
        for _step in range(100):
            values = self.amounts * np.exp(-daily * days)
            step = np.log(values.sum() / dirty) * values.sum() / (values @ days)
            daily += step
            if abs(step) < 1e-15:
                break
        return float(self.compounding.rate(np.exp(-daily * days[-1]), days[-1]))
