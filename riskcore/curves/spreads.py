"""A credit spread over the yields: it is added to each zero rate, in the instrument's own compounding.

On one yield that is the yield plus the spread, and on a curve the Z-spread.
"""

from collections.abc import Sequence

import numpy as np

from riskcore.arrays import Floats, sum_by
from riskcore.curves.compounding import Compounding
from riskcore.curves.discounting import Discounter, Yields

# Stands for no time left, over which a discount factor has no rate.
INSTANT = 1e-6


def with_spread(discounts: Floats, spread: Floats | float, days: Floats, own: Compounding) -> Floats:
    """The discount factors once a spread is added to their rates, over so many `days`."""
    if own.formula == "continuous":
        return discounts * np.exp(-spread * days / own.year)
    days = np.maximum(days, INSTANT)
    return own.discount(own.rate(discounts, days) + spread, days)


def spread_slopes(
    discounts: Floats, spread: Floats | float, days: Floats, own: Compounding
) -> tuple[Floats, Floats]:
    """The derivatives of `with_spread`: by the discount factor, and by the spread."""
    moved, days = with_spread(discounts, spread, days, own), np.maximum(days, INSTANT)
    rates = own.rate(discounts, days)
    by_spread = -moved * own.duration(rates + spread, days)
    return by_spread / (-discounts * own.duration(rates, days)), by_spread


class SpreadDiscounter:
    """A Discounter for K payments that bear a spread: each its own number, or all of them one series."""

    def __init__(
        self,
        yields: Yields,
        days: Floats,
        names: Sequence[str],
        spread: Floats | str,
        spread_days: Floats,
        own: Compounding,
    ) -> None:
        distinct, self._date = np.unique(days, return_inverse=True)
        self._base = Discounter(yields, distinct, names)
        self._spread = names.index(spread) if isinstance(spread, str) else spread
        self._days, self._own = spread_days, own
        self.cells = self._base.cells + 4 * len(days)

    def discounts(self, levels: Floats) -> Floats:
        """The discount factor to each payment: (..., G) → (..., K)."""
        return with_spread(*self._terms(levels))

    def present_value(self, levels: Floats, amounts: Floats) -> Floats:
        """The present value of `amounts` (..., K) at each of `levels` (..., S, G), as (..., S)."""
        return (self.discounts(levels) @ amounts[..., None])[..., 0]

    def gradients(self, levels: Floats) -> Floats:
        """The discount factors' sensitivities, ∂D/∂level: (..., G, K)."""
        by_discount, by_spread = spread_slopes(*self._terms(levels))
        gradients = self._base.gradients(levels)[..., self._date] * by_discount[..., None, :]
        if isinstance(self._spread, int):
            gradients[..., self._spread, :] += by_spread
        return gradients

    def value_gradients(self, levels: Floats, amounts: Floats) -> Floats:
        """The sensitivities of the present value of `amounts` (D, K), ∂PV/∂level: (D, G)."""
        by_discount, by_spread = spread_slopes(*self._terms(levels))
        gradients = self._base.value_gradients(levels, self._by_date(amounts * by_discount))
        if isinstance(self._spread, int):
            gradients[:, self._spread] += (amounts * by_spread).sum(axis=-1)
        return gradients

    @property
    def has_floor(self) -> bool:
        """Whether `value_floor` holds, which needs spreads that stand still."""
        return self._base.has_floor and not isinstance(self._spread, int)

    def value_floor(self, today: Floats, levels: Floats, amounts: Floats) -> Floats:
        """A lower bound (D, S) on `present_value`.

        Each payment moves with its riskless discount factor, at a slope that is monotonic in that factor and
        so lies between those at its extremes.
        """
        discounts, spread, days, own = self._terms(today)
        terms = spread, days, own
        slopes = spread_slopes(discounts, *terms)[0]

        def doubt(extremes: Floats) -> Floats:
            gaps = spread_slopes(extremes[..., self._date], *terms)[0] - slopes
            return self._by_date(np.abs(gaps * amounts).max(axis=0))

        rest = ((with_spread(discounts, *terms) - slopes * discounts) * amounts).sum(axis=-1, keepdims=True)
        return rest + self._base.value_floor(today, levels, self._by_date(amounts * slopes), doubt)

    def _by_date(self, amounts: Floats) -> Floats:
        return sum_by(amounts, self._date, len(self._base.days))

    def _terms(self, levels: Floats) -> tuple[Floats, Floats, Floats, Compounding]:
        spread = levels[..., self._spread, None] if isinstance(self._spread, int) else self._spread
        return self._base.discounts(levels)[..., self._date], spread, self._days, self._own
