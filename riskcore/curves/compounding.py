"""How a quoted yield becomes a discount factor."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskcore.arrays import Floats
from riskcore.text import Message, message

DAYS_IN_YEAR = 365.0
BONO_M_DAYS = 182
TIIE_DAYS = 28


@dataclass(frozen=True)
class Compounding:
    """A convention for quoting a yield: its compounding and its day count.

    With t = days ÷ `year`, the discount factor D at a yield r is, by `formula`: simple 1 ÷ (1 + r·t);
    discount 1 − r·t; continuous exp(−r·t); periodic (1 + r ÷ m)^(−m·t), with m = `per_year`.
    Where it `is_of_swaps`, its par rates are those of swaps, which pay only once up to `single_payment_days`.
    """

    label: Message
    formula: Literal["simple", "discount", "continuous", "periodic"]
    year: float = DAYS_IN_YEAR
    per_year: float = 1.0
    is_of_swaps: bool = False
    single_payment_days: float = 0.0

    @property
    def period(self) -> float:
        """The days between two compoundings, and so between the coupons of a par bond or swap."""
        return round(self.year / self.per_year, 9)

    def discount(self, rates: Floats, days: Floats) -> Floats:
        """The discount factors D at these yields, for payments so many days away."""
        return self.discount_scaled(rates * self.scale(days), days)

    def scale(self, days: Floats) -> Floats:
        """What every formula first multiplies the yield by, so that interpolation weights can include it."""
        if self.formula == "periodic":
            return np.full(np.shape(days), 1 / self.per_year)
        return days / self.year * (1 if self.formula == "simple" else -1)

    def discount_scaled(self, scaled: Floats, days: Floats) -> Floats:
        """The discount factors of yields × `scale`, which it overwrites: this is the innermost loop."""
        scaled = np.asarray(scaled)
        if self.formula == "continuous":
            return np.exp(scaled, out=scaled)
        scaled += 1
        if self.formula == "discount":
            return scaled
        if self.formula == "simple":
            return np.divide(1, scaled, out=scaled)
        np.log(scaled, out=scaled)
        scaled *= -self.per_year / self.year * days
        return np.exp(scaled, out=scaled)

    def duration(self, rates: Floats, days: Floats) -> Floats:
        """The modified duration of one payment, −(∂D/∂r) ÷ D, in years."""
        years = days / self.year
        if self.formula == "continuous":
            return years * np.ones_like(rates)
        return years / (1 + rates * self.scale(days))

    def convexity(self, rates: Floats, days: Floats) -> Floats:
        """The convexity of one payment, (∂²D/∂r²) ÷ D."""
        duration = self.duration(rates, days)
        if self.formula == "periodic":
            return duration * (duration + 1 / (self.per_year + rates))
        return duration**2 * {"simple": 2, "discount": 0, "continuous": 1}[self.formula]

    def rate(self, discounts: Floats, days: Floats) -> Floats:
        """The yield that gives these discount factors."""
        years = days / self.year
        if self.formula == "simple":
            return (1 / discounts - 1) / years
        if self.formula == "discount":
            return (1 - discounts) / years
        continuous = -np.log(discounts) / years
        if self.formula == "continuous":
            return continuous
        return self.per_year * np.expm1(continuous / self.per_year)


def _of_swaps(label: Message, period: float, single_payment_days: float = 0.0) -> Compounding:
    return Compounding(label, "periodic", 360, 360 / period, True, single_payment_days)


COMPOUNDINGS = {
    "simple-360": Compounding(message("simple interest, ACT/360"), "simple", 360),
    "discount-360": Compounding(message("discount rate, ACT/360"), "discount", 360),
    "continuous-365": Compounding(message("continuous compounding, ACT/365"), "continuous"),
    "continuous-360": Compounding(message("continuous compounding, ACT/360"), "continuous", 360),
    "annual": Compounding(message("annual compounding"), "periodic"),
    "semiannual": Compounding(message("semiannual compounding"), "periodic", per_year=2),
    "bono-m": Compounding(message("compounding every 182 days, ACT/360"), "periodic", 360, 360 / BONO_M_DAYS),
    "tiie-f": _of_swaps(message("28-day periods, ACT/360 (Funding TIIE swaps)"), TIIE_DAYS),
    # Eighteen months are at most 550 days, and a holiday may add a few.
    "ibr": _of_swaps(message("quarterly periods, ACT/360 (IBR swaps)"), DAYS_IN_YEAR / 4, 555),
    "sofr": _of_swaps(message("annual periods, ACT/360 (SOFR swaps)"), DAYS_IN_YEAR),
    "estr": _of_swaps(message("annual periods, ACT/360 (€STR swaps)"), DAYS_IN_YEAR),
}
CONTINUOUS = COMPOUNDINGS["continuous-365"]
OVERNIGHT = Compounding(message("daily compounding, ACT/360"), "periodic", 360, 360)


def compounded(times_a_year: int) -> Compounding:
    """Periodic compounding so many times a year, as for the yield of a bond with that many coupons."""
    if times_a_year <= 2:
        return COMPOUNDINGS["annual" if times_a_year == 1 else "semiannual"]
    label = message("compounding {count} times a year", count=times_a_year)
    return Compounding(label, "periodic", per_year=times_a_year)
