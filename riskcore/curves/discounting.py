"""Discount factors from the levels of a curve's nodes, for whole arrays of scenarios.

Shapes: G levels, N knots between which zero rates are linear, K payment dates.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskcore.arrays import Booleans, Floats, as_slice, batches
from riskcore.curves.compounding import CONTINUOUS, DAYS_IN_YEAR, Compounding
from riskcore.curves.curve import Node
from riskcore.market.factors import Factor, Role

# Few enough dates that their discount factors stay in the processor's cache, and touch few knots.
DATES_PER_BATCH = 256


def interpolation(knots: Floats, points: Floats) -> Floats:
    """The weights (knots, points) of linear interpolation, flat beyond the first and last knot."""
    place = np.interp(points, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(np.arange(len(knots))[:, None] - place), 0)


def _neighbours(knots: Floats, points: Floats) -> Booleans:
    """Which knots have any weight in interpolating the points."""
    place = np.interp(points, knots, np.arange(len(knots)))
    used = np.zeros(len(knots), dtype=bool)
    used[np.floor(place).astype(int)] = used[np.ceil(place).astype(int)] = True
    return used


@dataclass(frozen=True)
class Yields:
    """What payments are discounted with: a curve, or one yield, which is a curve of one node and no name."""

    nodes: tuple[Node, ...]
    compounding: Compounding
    is_par: bool = False
    curve: str | None = None

    @cached_property
    def tenors(self) -> Floats:
        """The nodes' tenors, in days."""
        return np.array([node.days for node in self.nodes])

    @property
    def zero_compounding(self) -> Compounding:
        """The compounding of the zero rates that are interpolated."""
        return CONTINUOUS if self.is_par else self.compounding

    @property
    def period(self) -> float:
        """The days between the coupons of a par bond."""
        return round(self.compounding.year / self.compounding.per_year, 9)

    def knots(self, last_day: float) -> tuple[Floats, Floats]:
        """The tenors (N) at which zero rates are known, and the weights (nodes, N) that give the quote at each.

        A par curve has a knot on every coupon date, and at each node before the first.
        """
        if not self.is_par:
            return self.tenors, np.eye(len(self.nodes))
        coupon_dates = self.period * np.arange(1, max(math.ceil(last_day / self.period), 1) + 1)
        days = np.concatenate([self.tenors[self.tenors < self.period], coupon_dates])
        return days, interpolation(self.tenors, days)

    def factors(self, days: Floats) -> tuple[Factor, ...]:
        """The risk factors of payments on these days: only the nodes that they depend on."""
        if self.is_par:
            # A payment after the first coupon date depends on the par yield at every one up to its own.
            last = math.ceil(days.max() / self.period)
            short = np.append(self.tenors[self.tenors < self.period], self.period)
            days = np.append(short[_neighbours(short, days)], self.period * np.arange(2, last + 1))
        used = _neighbours(self.tenors, days)
        return tuple(Factor(self.nodes[row].series, Role.RATE) for row in np.flatnonzero(used).tolist())


class Discounter:
    """The discount factors to fixed payment `days` (K), as a function of a curve's levels.

    `names` are the levels' last axis, and include every node that is needed. Inside, the M sets of levels
    run along the last axis, where NumPy's loops are long and so are fast.
    """

    def __init__(self, yields: Yields, days: Floats, names: Sequence[str]) -> None:
        # An aged payment may fall short of the nodes that it needed at first. It then takes the nearest of those.
        yields = replace(yields, nodes=tuple(node for node in yields.nodes if node.series in names))
        self.days, self._compounding = days, yields.zero_compounding
        knots, quoted = yields.knots(days.max())
        quoted = np.array([[node.series == name for node in yields.nodes] for name in names]) @ quoted
        self._bootstrap = ParBootstrap(yields, knots, quoted) if yields.is_par else None
        self._weights = interpolation(knots, days) if yields.is_par else quoted @ interpolation(knots, days)
        self.cells = len(days) + 3 * len(knots)
        scaled = self._weights * self._compounding.scale(days)
        self._batches = []
        for dates in batches(len(days), 1, DATES_PER_BATCH):
            rows = as_slice(np.flatnonzero(self._weights[:, dates].any(axis=1)))
            self._batches.append((dates, rows, np.ascontiguousarray(scaled[rows, dates].T)))

    def zero_rates(self, levels: Floats) -> Floats:
        """The zero rate to each payment, in the yields' `zero_compounding`: (..., G) → (..., K)."""
        return (self._at_knots(levels).T @ self._weights).reshape(*levels.shape[:-1], -1)

    def discounts(self, levels: Floats) -> Floats:
        """The discount factor to each payment: (..., G) → (..., K)."""
        parts = [part for _dates, part in self._in_batches(levels)]
        return (parts[0] if len(parts) == 1 else np.concatenate(parts)).T.reshape(*levels.shape[:-1], -1)

    def present_value(self, levels: Floats, amounts: Floats) -> Floats:
        """The present value of `amounts` (..., K) at each of `levels` (..., S, G), as (..., S)."""
        amounts = amounts.reshape(-1, 1, len(self.days))
        parts = [
            amounts[..., dates] @ part.reshape(len(part), len(amounts), -1).swapaxes(0, 1)
            for dates, part in self._in_batches(levels)
        ]
        return sum(parts[1:], parts[0]).reshape(levels.shape[:-1])

    def rate_gradients(self, levels: Floats) -> Floats:
        """The zero rates' sensitivities, ∂(zero rate)/∂level: (..., G, K), or what broadcasts to it."""
        if self._bootstrap is None:
            return self._weights
        at_knots = self._bootstrap.gradients(_in_columns(levels))
        return (at_knots.T @ self._weights).reshape(*levels.shape, -1)

    def gradients(self, levels: Floats) -> Floats:
        """The discount factors' sensitivities, ∂D/∂level: (..., G, K)."""
        rates = self.zero_rates(levels)[..., None, :]
        slopes = -self._compounding.discount(rates, self.days) * self._compounding.duration(rates, self.days)
        return slopes * self.rate_gradients(levels)

    def _in_batches(self, levels: Floats) -> Iterator[tuple[slice, Floats]]:
        rates = self._at_knots(levels)
        for dates, rows, weights in self._batches:
            yield dates, self._compounding.discount_scaled(weights @ rates[rows], self.days[dates, None])

    def _at_knots(self, levels: Floats) -> Floats:
        return self._bootstrap.zero_rates(_in_columns(levels)) if self._bootstrap else _in_columns(levels)


def _in_columns(levels: Floats) -> Floats:
    return levels.reshape(-1, levels.shape[-1]).T


class ParBootstrap:
    """The bootstrap of continuously compounded zero rates at the knots, from par yields (G, M).

    A par bond is worth 1, so Dₙ = (1 − cₙ·Aₙ) ÷ (1 + cₙ), with cₙ its coupon for one period and Aₙ the sum
    of D over the earlier coupon dates. The zero rate is −ln Dₙ ÷ tₙ, with tₙ in years of 365 days. A knot
    before the first coupon date is one payment, with simple interest.

    References
    ----------
    Hagan and West (2006), Interpolation Methods for Curve Construction, Applied Mathematical Finance 13(2).
    """

    def __init__(self, yields: Yields, knots: Floats, quoted: Floats) -> None:
        self._coupons = (quoted * np.minimum(knots, yields.period) / yields.compounding.year).T.copy()
        self._first = int((knots < yields.period).sum())
        self._per_year = -DAYS_IN_YEAR / knots[:, None]

    def zero_rates(self, levels: Floats) -> Floats:
        """The zero rate at each knot, (N, M)."""
        rates = np.log(self._discounts(levels)[0])
        rates *= self._per_year
        return rates

    def gradients(self, levels: Floats) -> Floats:
        """The zero rates' sensitivities to the par yields, (N, G, M)."""
        discounts, growth, annuities = self._discounts(levels)
        direct = -self._coupons[..., None] * (annuities + discounts)[:, None]
        moved, earlier = direct / growth[:, None], np.zeros(levels.shape)
        passed_on = 1 - 1 / growth
        for knot in range(self._first, len(moved)):
            moved[knot] -= passed_on[knot] * earlier
            earlier += moved[knot]
        return moved * (self._per_year / discounts)[:, None]

    def _discounts(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """D, 1 + c and A. The recursion is the same as Aₙ₊₁ = (Aₙ + 1) ÷ (1 + cₙ)."""
        growth = self._coupons @ levels
        growth += 1
        annuities = np.zeros(growth.shape)
        for knot in range(self._first + 1, len(growth)):
            np.divide(annuities[knot - 1] + 1, growth[knot - 1], out=annuities[knot])
        discounts = annuities + 1
        discounts /= growth
        discounts -= annuities
        return discounts, growth, annuities
