"""Reverse stress: of the scenarios that lose a given amount, the nearest to no move at all.

With changes = L z, where L Lᵀ is the covariance over the horizon, that is the shortest z with that loss.

The search is Hasofer and Lind's for a design point, from starting directions of our own.

References
----------
Hasofer and Lind (1974), Exact and Invariant Second-Moment Code Format, Journal of the Engineering Mechanics
    Division 100(1).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from riskcore.analytics.attribution.aumann_shapley import factor_pnl, gradients
from riskcore.analytics.stress.outcome import StressOutcome
from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.market.history import History
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.valuation import MAX_AMOUNT
from riskcore.risk.result import RiskResult
from riskcore.text import message

# The distances, in standard deviations, at which a direction is first tried.
DISTANCES = np.concatenate([[0], np.geomspace(0.05, 2_000, 80)])
FACTORS_TRIED, STARTS_REFINED, MAX_STEPS = 10, 4, 60


@dataclass(frozen=True, eq=False)
class ReverseStress:
    """The most plausible scenario that loses a given amount, and how plausible it is.

    `distance` is in standard deviations (Mahalanobis). Of the history's overlapping `periods` of one horizon,
    `times` would have lost as much; both are None without a history. `leading` are the columns of the factors
    that lose most.
    """

    outcome: StressOutcome
    distance: float
    leading: tuple[int, ...]
    times: int | None
    periods: int | None


def reverse_stress(result: RiskResult, loss: float, history: History | None = None) -> ReverseStress:
    """Find the most plausible scenario that loses `loss`, and count how often `history` would have."""
    if not 0 < loss <= MAX_AMOUNT:
        raise InputError("The loss to reach must be an amount above zero, and at most 1e18.")
    inputs, horizon = result.inputs, result.settings.horizon
    search = _Search(inputs.holdings, inputs.factorisation.matrix * math.sqrt(horizon), loss)
    with np.errstate(all="ignore"):
        starts = sorted(((search.distance(one), one) for one in search.starts()), key=lambda pair: pair[0])
        found = [search.refined(*start) for start in starts[:STARTS_REFINED] if start[0] < math.inf]
    if not found:
        raise InputError(
            "No scenario was found that loses {loss:money}: it may be more than the portfolio can lose. "
            "Try a smaller loss.",
            loss=loss,
        )
    distance, direction = min(found, key=lambda pair: pair[0])
    changes = search.loadings @ direction * distance
    levels = inputs.factors.shock(inputs.holdings.levels, changes)
    by_factor = factor_pnl(inputs.holdings, changes[None])[0]
    leading = tuple(int(column) for column in np.argsort(by_factor)[:3] if by_factor[column] < 0)
    name = message("The most plausible way to lose {loss:money}", loss=loss)
    outcome = replace(
        StressOutcome.at(result, levels, "reverse", "reverse", name), filled_share=result.filled_share
    )
    if history is None or horizon >= len(history.dates):
        return ReverseStress(outcome, distance, leading, None, None)
    pnl = inputs.holdings.pnl(history.changes_over(horizon))
    return ReverseStress(outcome, distance, leading, int((pnl <= -loss).sum()), len(pnl))


@dataclass(frozen=True, eq=False)
class _Search:
    holdings: Holdings
    loadings: Floats
    loss: float

    def starts(self) -> list[Floats]:
        """Options can lose on both sides and have no slope today, so the slope alone will not do."""
        if not self.loadings.size:
            return []
        volatilities, exposures = np.linalg.norm(self.loadings, axis=1), self.holdings.exposures
        all_against = np.linalg.lstsq(self.loadings, np.sign(exposures) * volatilities, rcond=None)[0]
        rows = self.loadings[volatilities > 0] / volatilities[volatilities > 0, None]
        # Each factor with the moves that usually come with it, at the size that would show its convexity.
        single = np.vstack([rows, -rows])
        losing = single[np.argsort(self.holdings.pnl(5 * single @ self.loadings.T))[:FACTORS_TRIED]]
        slope = self.loadings.T @ exposures
        return [
            one / length for one in (-slope, slope, -all_against, *losing) if (length := np.linalg.norm(one))
        ]

    def distance(self, direction: Floats) -> float:
        """The distance along a unit direction at which the loss is first reached, or infinity."""
        move, distances = self.loadings @ direction, DISTANCES
        for _round in range(6):
            pnl = self.holdings.pnl(np.outer(distances, move))
            reached = np.flatnonzero(np.isfinite(pnl) & (pnl <= -self.loss))
            if not len(reached) or not reached[0]:
                return math.inf
            pair = slice(reached[0] - 1, reached[0] + 1)
            ends = distances[pair]
            distances = np.linspace(ends[0], ends[1], 12)
        return float(np.interp(self.loss, -pnl[pair], ends))

    def refined(self, distance: float, direction: Floats) -> tuple[float, Floats]:
        """Turn towards the steepest loss at the point reached (Hasofer and Lind), while that shortens it."""
        share = 1.0
        for _step in range(MAX_STEPS):
            changes = self.loadings @ direction * distance
            slope = self.loadings.T @ gradients(self.holdings, changes[None])[0]
            turn = -slope / np.linalg.norm(slope) - direction
            if not share * np.linalg.norm(turn) > 1e-5:
                break
            tried = (direction + share * turn) / np.linalg.norm(direction + share * turn)
            if (nearer := self.distance(tried)) < distance:
                distance, direction = nearer, tried
            else:
                share /= 2
        return distance, direction
