"""Markowitz's efficient portfolios, from means and a covariance matrix over the same period.

References
----------
Markowitz (1952), Portfolio Selection, Journal of Finance 7(1).
"""

from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.estimators.factorisation import factorise

POINTS = 41
# Least squares holds a constraint as a row this much heavier than the rest: its error goes as 1 ÷ weight².
CONSTRAINT_WEIGHT = 1e6


@dataclass(frozen=True, eq=False)
class EfficientPortfolio:
    """A mix of assets: weights that add up to 1, with the mean and volatility of their return."""

    weights: Floats
    mean: float
    volatility: float

    def sharpe(self, risk_free: float) -> float:
        """The Sharpe ratio, (mean − r_f) / volatility; NaN for a riskless mix."""
        return (self.mean - risk_free) / self.volatility if self.volatility else float("nan")


class Markowitz:
    """The mean-variance problem: min wᵀΣw subject to Σᵢ wᵢ = 1, wᵀμ = target and, without `short_sales`, w ≥ 0."""

    def __init__(self, means: Floats, covariance: Floats, *, short_sales: bool) -> None:
        self.means, self.covariance = np.asarray(means, dtype=float), np.asarray(covariance, dtype=float)
        self.short_sales = short_sales
        factorisation = factorise(self.covariance)
        if short_sales and not factorisation.is_cholesky:
            raise InputError(
                "Some assets move exactly with others, so with short sales there is no single frontier."
            )
        self._root = factorisation.matrix.T / (np.abs(factorisation.matrix).max(initial=0) or 1.0)

    def mix(self, weights: Floats) -> EfficientPortfolio:
        """The portfolio with these weights, efficient or not."""
        variance = max(float(weights @ self.covariance @ weights), 0.0)
        return EfficientPortfolio(weights, float(weights @ self.means), variance**0.5)

    def min_variance(self) -> EfficientPortfolio:
        """The least risky mix, whatever its mean."""
        return self._least_variance(np.ones((1, len(self.means))))

    def with_mean(self, target: float) -> EfficientPortfolio:
        """The least risky mix with this mean."""
        spread = np.ptp(self.means)
        if not spread or not (self.short_sales or self.means.min() <= target <= self.means.max()):
            raise InputError("No mix of these assets has a mean return of {target:percent}.", target=target)
        return self._least_variance(np.vstack([np.ones(len(self.means)), (self.means - target) / spread]))

    def tangency(self, risk_free: float) -> EfficientPortfolio | None:
        """The mix with the highest Sharpe ratio, where the capital market line touches the frontier.

        None if no asset beats the risk-free rate or, with short sales, if the least risky mix does not.
        """
        excess = self.means - risk_free
        if (self.min_variance().mean - risk_free if self.short_sales else excess.max()) <= 0:
            return None
        return self._least_variance(excess[None] / np.abs(excess).max())

    def frontier(self, highest: float | None = None) -> tuple[EfficientPortfolio, ...]:
        """Efficient portfolios from the least risky up to a mean of `highest`, or of the best asset."""
        start = self.min_variance()
        top = self.means.max() if highest is None or not self.short_sales else highest
        if not np.ptp(self.means) or top <= start.mean:
            return (start,)
        # The curve bends most at its start.
        targets = np.minimum(start.mean + (top - start.mean) * np.linspace(0, 1, POINTS)[1:] ** 1.5, top)
        return (start, *(self.with_mean(target) for target in targets))

    def _least_variance(self, constraints: Floats) -> EfficientPortfolio:
        """With constraints · w = (1, 0, …), then scaled so that the weights add up to 1."""
        wanted = np.eye(len(constraints))[0]
        if self.short_sales:
            directions = np.linalg.solve(self.covariance, constraints.T)
            weights = directions @ np.linalg.solve(constraints @ directions, wanted)
        else:
            from scipy.optimize import nnls

            # The first constraint only sets the scale, so it needs no weight.
            rows = np.vstack([constraints[:1], CONSTRAINT_WEIGHT * constraints[1:], self._root])
            weights = nnls(rows, np.eye(len(rows))[0], maxiter=50 * len(self.means))[0]
        return self.mix(weights / weights.sum())
