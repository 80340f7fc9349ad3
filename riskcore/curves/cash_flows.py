"""A leg of known payments: its present values, its own yield, and what is left of it on a later date."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import Compounding
from riskcore.curves.discounting import Yields
from riskcore.errors import InputError
from riskcore.market.factors import Factor, Role
from riskcore.text import Message


class Payments(NamedTuple):
    """What a leg is priced as: `amounts` discounted over `days` at the yields, and over `spread_days` at its spread."""

    days: Floats
    amounts: Floats
    spread_days: Floats


@dataclass(frozen=True, eq=False)
class CashFlows:
    """A leg of known payments: positive `amounts`, due in so many calendar `days`, discounted with `yields`.

    Its own yield has `compounding`, and counts the time to each payment as `yield_days`. `face` is what
    reprices at its reset. `sign` is −1 for a leg that the holder pays, and `name` tells legs apart.
    `spread` is a credit spread in that compounding: a number, the name of a series, or None if it bears none.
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
    spread: float | str | None = field(default=None, kw_only=True)

    # Its `amounts` are all that it pays, so that a price gives a yield to maturity.
    has_yield: ClassVar[bool] = True

    @property
    def discount_days(self) -> Floats:
        """The times that the payments are discounted over: calendar days on a curve."""
        return self.yield_days if self.yields.curve is None else self.days

    @property
    def payments(self) -> Payments:
        """The known payments whose present values add up to its own."""
        return Payments(self.discount_days, self.amounts, self.discount_days)

    @property
    def days_to_reset(self) -> float:
        """The days until its face value is lent at a new rate."""
        return float(self.days[-1])

    @cached_property
    def rate_factors(self) -> tuple[Factor, ...]:
        """The yields that its present value depends on."""
        return self.yields.factors(self.payments.days)

    @property
    def factors(self) -> tuple[Factor, ...]:
        """Those, and its spread if that is a series."""
        if isinstance(self.spread, str):
            return (*self.rate_factors, Factor(self.spread, Role.RATE))
        return self.rate_factors

    @property
    def spread_scales_amounts(self) -> bool:
        """Whether its spread takes the same share off each payment at any yields, as a fixed continuous one does."""
        return not self.spread or (
            self.compounding.formula == "continuous" and not isinstance(self.spread, str)
        )

    @property
    def group(self) -> Hashable:
        """What legs must have in common to be discounted together."""
        if self.spread_scales_amounts:
            return self.yields
        return self.yields, self.compounding, self.spread if isinstance(self.spread, str) else None

    def after(self, days: float) -> Self:
        """The leg so many days later, for pricing alone. What fell due meanwhile counts at its amount."""
        due = int(self.days.searchsorted(days)) + 1
        counted = np.interp(days, [0, *self.days[:due]], [0, *self.yield_days[:due]])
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
