"""Zero rates from the par rates of overnight swaps, for whole arrays of scenarios.

Shapes: G levels, N quoted swaps, U payment dates among them all, M sets of levels.
"""

import math

import numpy as np

from riskcore.arrays import Floats, batches
from riskcore.curves.compounding import DAYS_IN_YEAR, Compounding
from riskcore.curves.condensing import shares_among

# After a step that moves a discount factor by less than this share, what is left is rounding.
LAST_STEP, MAX_STEPS = 1e-7, 40
# Enough for an annuity to nine digits, with nodes ten years apart at 15%.
DATES_BETWEEN_NODES = 7
# A first guess: zero rates rise about this much faster along the curve than par rates do.
STEEPER = 1.2
# Few enough sets of levels that their discount factors stay in the processor's cache.
CELLS_PER_BATCH = 200_000


def quoted_payments(tenor: float, compounding: Compounding) -> Floats:
    """The days to the payments of a quoted swap: whole periods back from its maturity, or only one."""
    if tenor <= compounding.single_payment_days:
        return np.array([tenor])
    return tenor - compounding.period * np.arange(math.ceil(tenor / compounding.period - 1e-9))[::-1]


def _on_fewer_dates(days: Floats, accruals: Floats) -> tuple[Floats, Floats]:
    """Dates and accruals that give the same annuities, for payments between two nodes."""
    if len(days) <= DATES_BETWEEN_NODES:
        return days, accruals
    span = days[-1] - days[0]
    places, shares = shares_among((days - days[0]) / span, DATES_BETWEEN_NODES)
    return days[-1] + span * (places - 1), accruals @ shares


class SwapBootstrap:
    """The continuously compounded zero rates at the nodes, linear between them, at which each quoted swap is at par.

    A floating leg is worth 1 − D(T), so node n solves cₙ·Σₖ τₖ·D(tₖ) + D(Tₙ) = 1, given the nodes before it.

    References
    ----------
    Hagan and West (2006), Interpolation Methods for Curve Construction, Applied Mathematical Finance 13(2).
    """

    def __init__(self, tenors: Floats, compounding: Compounding, quoted: Floats) -> None:
        schedules = [quoted_payments(tenor, compounding) for tenor in tenors]
        days = np.unique(np.concatenate(schedules))
        accruals = np.zeros((len(tenors), len(days)))
        for row, own in zip(accruals, schedules, strict=True):
            row[np.searchsorted(days, own)] = np.diff(own, prepend=0) / compounding.year
        segments = np.split(np.arange(len(days)), np.searchsorted(days, tenors[:-1], "right"))
        fewer = [_on_fewer_dates(days[one], accruals[:, one]) for one in segments]
        days, self._accruals = (np.hstack(part) for part in zip(*fewer, strict=True))
        self._pays_once = [len(own) == 1 for own in schedules]
        # ln D = −exponents @ zero rates, (U, N).
        weights = np.array([np.interp(days, tenors, unit) for unit in np.eye(len(tenors))])
        self._exponents = (weights * days / DAYS_IN_YEAR).T
        self._maturities = np.searchsorted(days, tenors)
        self._periods = np.array([own[-1] - (own[-2] if len(own) > 1 else 0) for own in schedules])[:, None]
        self._quoted, self._year, self.cells = quoted.T, compounding.year, 2 * len(days)

    def zero_rates(self, levels: Floats) -> Floats:
        """The zero rate at each node: (G, M) → (N, M)."""
        par = self._quoted @ levels
        parts = batches(par.shape[1], len(self._exponents), CELLS_PER_BATCH)
        return np.hstack([self._solve(par[:, part])[0] for part in parts])

    def gradients(self, levels: Floats) -> Floats:
        """The zero rates' sensitivities to the par rates, (N, G, M), by the implicit function theorem."""
        par = self._quoted @ levels
        discounts, ends = self._solve(par)[1], self._maturities
        coupons = np.tensordot(discounts, self._accruals.T[:, :, None] * self._exponents[:, None], (0, 0))
        slopes = par.T[..., None] * coupons + discounts[ends].T[..., None] * self._exponents[ends]
        annuities = (self._accruals @ discounts).T
        return np.linalg.solve(slopes, annuities[..., None] * self._quoted).transpose(1, 2, 0)

    @np.errstate(all="ignore")
    def _solve(self, par: Floats) -> tuple[Floats, Floats]:
        """The zero rates (N, M) and the discount factors (U, M), by Halley's method. NaN where no rate gives par."""
        discounts, first = np.empty((len(self._exponents), par.shape[1])), 0
        # Each quote compounded continuously, which is the answer for a swap of one payment.
        quotes = np.log1p(par * (self._periods / self._year)) * (DAYS_IN_YEAR / self._periods)
        rates = quotes.copy()
        for node, last in enumerate(self._maturities + 1):
            accruals, part = self._accruals[node], discounts[first:last]
            if node and not self._pays_once[node]:
                rates[node] = rates[node - 1] + STEEPER * (quotes[node] - quotes[node - 1])
            owed = 1 - par[node] * (accruals[:first] @ discounts[:first])
            nodes = slice(max(node - 1, 0), node + 1)
            exponents, own = -self._exponents[first:last, nodes], self._exponents[first:last, node]
            powers = own ** np.arange(3)[:, None]
            for _step in range(MAX_STEPS):
                np.exp(np.matmul(exponents, rates[nodes], out=part), out=part)
                value, slope, bend = (
                    par[node] * (powers * accruals[first:last] @ part) + powers[:, -1:] * part[-1]
                )
                step = (value - owed) / slope
                step /= np.maximum(1 - step * bend / (2 * slope), 0.5)
                rates[node] += step
                if not (unsettled := np.abs(step) > LAST_STEP / own[-1]).any():
                    break
            rates[node, unsettled] = np.nan
            part *= 1 - own[:, None] * step
            first = last
        return rates, discounts
