"""Discount factors from the levels of a curve's nodes, for whole arrays of scenarios.

Shapes: G levels, N knots between which zero rates are linear, K payment dates.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskcore.arrays import Floats, as_slice, batches
from riskcore.instruments.compounding import CONTINUOUS, DAYS_IN_YEAR, Compounding
from riskcore.instruments.curves import Node
from riskcore.market.factors import Factor, Role

# Few enough dates that their discount factors stay in the processor's cache, and touch few knots.
DATES_IN_RUN = 256


def interpolation(knots: Floats, points: Floats) -> Floats:
    """Linear weights (knots, points), flat beyond the first and last knot."""
    place = np.interp(points, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(np.arange(len(knots))[:, None] - place), 0)


@dataclass(frozen=True)
class Yields:
    """What payments are discounted with: a curve, or one yield, which is a curve of one node and no name."""

    nodes: tuple[Node, ...]
    compounding: Compounding
    is_par: bool = False
    curve: str | None = None

    @cached_property
    def tenors(self) -> Floats:
        return np.array([node.days for node in self.nodes])

    @property
    def zero_compounding(self) -> Compounding:
        """That of the zero rates which are interpolated."""
        return CONTINUOUS if self.is_par else self.compounding

    @property
    def period(self) -> float:
        """The days between the coupons of a par bond."""
        return round(self.compounding.year / self.compounding.per_year, 9)

    def knots(self, last_day: float) -> tuple[Floats, Floats]:
        """Their days, and the weights (nodes, N) that give the quoted yield at each.

        A par curve has a knot on every coupon date, and at each node before the first.
        """
        if not self.is_par:
            return self.tenors, np.eye(len(self.nodes))
        coupon_dates = self.period * np.arange(1, math.ceil(last_day / self.period) + 1)
        days = np.concatenate([self.tenors[self.tenors < self.period], coupon_dates])
        return days, interpolation(self.tenors, days)

    def factors(self, days: Floats) -> tuple[Factor, ...]:
        """Only the nodes that payments on these days depend on."""
        knots, quoted = self.knots(days.max())
        needed = interpolation(knots, days).any(axis=1)
        if self.is_par:
            needed |= (knots >= self.period) & (knots <= knots[needed][-1])
        used = quoted[:, needed].any(axis=1)
        return tuple(Factor(self.nodes[row].series, Role.RATE) for row in np.flatnonzero(used))


class Discounter:
    """Discounts to `days` (K). `names` are the levels' last axis, and include every node that is needed."""

    def __init__(self, yields: Yields, days: Floats, names: Sequence[str]) -> None:
        self.yields, self.days = yields, days
        self._compounding = yields.zero_compounding
        self._knots, quoted = yields.knots(days.max())
        self._quoted = np.array([[node.series == name for node in yields.nodes] for name in names]) @ quoted
        self._weights = interpolation(self._knots, days)
        if not yields.is_par:
            self._weights = self._quoted @ self._weights
        self.cells = len(days) + 3 * len(self._knots)
        scaled = self._weights * self._compounding.scale(days)
        self._runs = []
        for dates in batches(len(days), 1, DATES_IN_RUN):
            rows = as_slice(np.flatnonzero(self._weights[:, dates].any(axis=1)))
            self._runs.append((dates, rows, np.ascontiguousarray(scaled[rows, dates])))

    def zero_rates(self, levels: Floats) -> Floats:
        """(..., G) → (..., K), in the yields' `zero_compounding`."""
        return self._at_knots(levels) @ self._weights

    def discounts(self, levels: Floats) -> Floats:
        """(..., G) → (..., K)"""
        parts = [part for _dates, part in self._in_runs(levels)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)

    def present_value(self, levels: Floats, amounts: Floats) -> Floats:
        """Of `amounts` (..., K) at each of `levels` (..., S, G), as (..., S)."""
        parts = [part @ amounts[..., dates, None] for dates, part in self._in_runs(levels)]
        return sum(parts[1:], parts[0])[..., 0]

    def rate_gradients(self, levels: Floats) -> Iterator[Floats]:
        """∂(zero rate)/∂level for one level after another, each (K) or (..., K)."""
        if not self.yields.is_par:
            return iter(self._weights)
        return (self._bootstrap_gradient(levels, own) @ self._weights for own in self._quoted)

    def gradients(self, levels: Floats) -> Iterator[Floats]:
        """∂(discount factor)/∂level for one level after another, each (..., K)."""
        rates = self.zero_rates(levels)
        slopes = -self._compounding.discount(rates, self.days) * self._compounding.duration(rates, self.days)
        return (slopes * gradient for gradient in self.rate_gradients(levels))

    def _in_runs(self, levels: Floats) -> Iterator[tuple[slice, Floats]]:
        rates = self._at_knots(levels)
        for dates, rows, weights in self._runs:
            yield dates, self._compounding.discount_scaled(rates[..., rows] @ weights, self.days[dates])

    def _at_knots(self, levels: Floats) -> Floats:
        if not self.yields.is_par:
            return levels
        return np.log(self._bootstrap(levels)[0]) * (-DAYS_IN_YEAR / self._knots)

    @cached_property
    def _accruals(self) -> tuple[Floats, int]:
        """The years of interest that each knot's last payment holds, and the first knot on a coupon date."""
        period = self.yields.period
        return np.minimum(self._knots, period) / self.yields.compounding.year, int(
            (self._knots < period).sum()
        )

    def _bootstrap(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """A par bond is worth 1, so Dₙ = (1 − cₙ·Aₙ) ÷ (1 + cₙ), Aₙ being the sum of D on earlier coupon dates.

        Gives D, the coupons c and A, each (..., N).
        """
        accruals, first = self._accruals
        coupons = levels @ (self._quoted * accruals)
        annuities = self._accumulate(np.ones_like(coupons), coupons, first)
        return (1 - coupons * annuities) / (1 + coupons), coupons, annuities

    def _bootstrap_gradient(self, levels: Floats, quoted: Floats) -> Floats:
        discounts, coupons, annuities = self._bootstrap(levels)
        accruals, first = self._accruals
        direct = -quoted * accruals * (annuities + discounts)
        moved = (direct - coupons * self._accumulate(direct, coupons, first)) / (1 + coupons)
        return moved / discounts * (-DAYS_IN_YEAR / self._knots)

    @staticmethod
    def _accumulate(added: Floats, coupons: Floats, first: int) -> Floats:
        """Solves Aₙ₊₁ = (Aₙ + addedₙ) ÷ (1 + cₙ), from A = 0 at the knot `first`."""
        growth = 1 + coupons[..., first:-1]
        grown = np.cumprod(growth, axis=-1)
        totals = np.zeros_like(coupons)
        totals[..., first + 1 :] = np.cumsum(added[..., first:-1] * grown / growth, axis=-1) / grown
        return totals
