"""Discount factors from the levels of a curve's nodes, for whole arrays of scenarios.

Shapes: G levels, N knots between which zero rates are linear, K payment dates.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from riskcore.arrays import Booleans, Floats, as_slice, batches
from riskcore.curves.compounding import CONTINUOUS, DAYS_IN_YEAR, Compounding
from riskcore.curves.condensing import condensed
from riskcore.curves.curve import Node
from riskcore.curves.swap_bootstrap import SwapBootstrap
from riskcore.market.factors import Factor, Role

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Few enough dates that their discount factors stay in the processor's cache, and touch few knots.
DATES_PER_BATCH = 256


def interpolation(knots: Floats, points: Floats) -> Floats:
    """The weights (knots, points) of linear interpolation, flat beyond the first and last knot."""
    place = np.interp(points, knots, np.arange(len(knots)))
    weights, every = np.zeros((len(knots), len(points))), np.arange(len(points))
    for knot in (np.floor(place), np.ceil(place)):
        weights[knot.astype(int), every] = 1 - np.abs(knot - place)
    return weights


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
        return self.compounding.period

    @property
    def is_of_swaps(self) -> bool:
        """Whether the nodes are par swap rates."""
        return self.is_par and self.compounding.is_of_swaps

    def knots(self, last_day: float) -> tuple[Floats, Floats]:
        """The tenors (N) at which zero rates are known, and the weights (nodes, N) that give the quote at each.

        A curve of par bonds has a knot on every coupon date, and at each node before the first.
        """
        if not self.is_par or self.is_of_swaps:
            return self.tenors, np.eye(len(self.nodes))
        coupon_dates = self.period * np.arange(1, max(math.ceil(last_day / self.period), 1) + 1)
        days = np.concatenate([self.tenors[self.tenors < self.period], coupon_dates])
        return days, interpolation(self.tenors, days)

    def factors(self, days: Floats) -> tuple[Factor, ...]:
        """The risk factors of payments on these days: only the nodes that they depend on."""
        if not self.is_par or self.is_of_swaps:
            return self._factors(days)
        # Thousands of bonds differ only in their last coupon period, and in the nodes around their first days.
        nodes, listed, period = self.tenors.tolist(), days.tolist(), self.period
        early = [day for day in listed if day < period]
        places = {bisect_left(nodes, day) + bisect_right(nodes, day) for day in early}
        key = math.ceil(max(listed) / period), len(early) == len(days), *sorted(places)
        if key not in self._known_factors:
            self._known_factors[key] = self._factors(days)
        return self._known_factors[key]

    @cached_property
    def _known_factors(self) -> dict[tuple[int, ...], tuple[Factor, ...]]:
        return {}

    def _factors(self, days: Floats) -> tuple[Factor, ...]:
        if self.is_of_swaps:
            days = self.tenors[: np.searchsorted(self.tenors, days.max()) + 1]
        elif self.is_par:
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
        self._yields, self._names = yields, names
        knots, quoted = yields.knots(days.max())
        quoted = np.array([[node.series == name for node in yields.nodes] for name in names]) @ quoted
        self._bootstrap: ParBootstrap | SwapBootstrap | None = None
        self.cells = len(days) + 3 * len(knots)
        if yields.is_of_swaps:
            self._bootstrap = SwapBootstrap(knots, yields.compounding, quoted)
            self.cells += self._bootstrap.cells
        elif yields.is_par:
            self._bootstrap = ParBootstrap(yields, knots, quoted)
        self._weights = interpolation(knots, days) if yields.is_par else quoted @ interpolation(knots, days)
        scales = self._compounding.scale(days)
        self._batches = []
        for dates in batches(len(days), 1, DATES_PER_BATCH):
            rows = as_slice(np.flatnonzero(self._weights[:, dates].any(axis=1)))
            self._batches.append(
                (dates, rows, np.ascontiguousarray((self._weights[rows, dates] * scales[dates]).T))
            )

    def zero_rates(self, levels: Floats) -> Floats:
        """The zero rate to each payment, in the yields' `zero_compounding`: (..., G) → (..., K)."""
        return (self._at_knots(levels).T @ self._weights).reshape(*levels.shape[:-1], -1)

    def discounts(self, levels: Floats) -> Floats:
        """The discount factor to each payment: (..., G) → (..., K)."""
        parts = [part for _dates, part in self._in_batches(levels)]
        return (parts[0] if len(parts) == 1 else np.concatenate(parts)).T.reshape(*levels.shape[:-1], -1)

    def present_value(self, levels: Floats, amounts: Floats) -> Floats:
        """The present value of `amounts` (..., K) at each of `levels` (..., S, G), as (..., S). The days ascend."""
        if self._condensed:
            fewer, shares = self._condensed
            return fewer._present_value(levels, amounts.reshape(-1, len(self.days)) @ shares)
        return self._present_value(levels, amounts)

    @cached_property
    def _condensed(self) -> "tuple[Discounter, csr_array] | None":
        found = condensed(self.days, self._yields.knots(self.days.max())[0])
        return found and (Discounter(self._yields, found[0], self._names), found[1])

    def _present_value(self, levels: Floats, amounts: Floats) -> Floats:
        amounts = amounts.reshape(-1, 1, len(self.days))
        parts = [
            amounts[..., dates] @ part.reshape(len(part), len(amounts), -1).swapaxes(0, 1)
            for dates, part in self._in_batches(levels)
        ]
        return sum(parts[1:], parts[0]).reshape(levels.shape[:-1])

    def value_gradients(self, levels: Floats, amounts: Floats) -> Floats:
        """The sensitivities of the present value of `amounts` (D, K), ∂PV/∂level: (D, G)."""
        at_knots = self._values_and_slopes(self.zero_rates(levels), amounts)[1]
        if self._bootstrap is None:
            return at_knots
        return np.einsum("dn,ngd->dg", at_knots, self._bootstrap.gradients(_in_columns(levels)))

    @property
    def has_floor(self) -> bool:
        """Whether `value_floor` holds. Compounding from a date in the past need not be convex."""
        return bool(self.days.min() >= 0)

    def value_floor(
        self, today: Floats, levels: Floats, amounts: Floats, doubt: Callable[[Floats], Floats] | None = None
    ) -> Floats:
        """A lower bound (D, S) on `present_value`, from the zero rates at the knots alone. NaN where it has none.

        A discount factor is convex in its rate, and most so at the lowest. So it lies between its tangent at
        `today` (D, G) and that + ½·D″·Δ², and an interpolated Δ² is at most the interpolation of the knots' Δ².

        `doubt` tells from the extreme discount factors (2, D, K) how far off the amount may be on which each
        payment gains or loses.
        """
        start = self._at_knots(today)
        rates = start.T @ self._weights
        moves = (self._at_knots(levels).reshape(len(start), len(today), -1) - start[..., None]).swapaxes(0, 1)
        values, slopes = self._values_and_slopes(rates, amounts)
        lowest = rates + np.minimum(moves.min(axis=-1), 0) @ self._weights
        largest = self._compounding.discount(lowest, self.days)
        floor = slopes[:, None] @ moves
        if (amounts < 0).any():
            bends = largest * self._compounding.convexity(lowest, self.days) * np.minimum(amounts, 0) / 2
            floor += (bends @ self._weights.T)[:, None] @ np.square(moves)
        if doubt:
            highest = rates + np.maximum(moves.max(axis=-1), 0) @ self._weights
            extremes = np.array([largest, self._compounding.discount(highest, self.days)])
            steepest = largest * self._compounding.duration(lowest, self.days)
            floor -= (doubt(extremes) * steepest @ self._weights.T)[:, None] @ np.abs(moves)
        return np.where((largest > 0).all(axis=-1), values, np.nan)[:, None] + floor[:, 0]

    def _values_and_slopes(self, rates: Floats, amounts: Floats) -> tuple[Floats, Floats]:
        """At the payments' zero rates: the present value, and its slope in the rate at each knot."""
        values = self._compounding.discount(rates, self.days) * amounts
        return values.sum(axis=-1), -(values * self._compounding.duration(rates, self.days)) @ self._weights.T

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
