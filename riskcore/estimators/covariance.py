"""Covariance of changes, with equal or exponentially decaying weights.

The EWMA estimate is Σ = Σₜ wₜ rₜ rₜᵀ, with wₜ ∝ λ^age and a mean of zero.

References
----------
J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.
"""

from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Floats
from riskcore.estimators.shrinkage import shrunk_covariance
from riskcore.settings import Settings


def ewma_weights(count: int, decay: float, *, scaled: bool = True) -> Floats:
    """Exponential weights λ^age, oldest first: scaled to sum to 1, or else × (1 − λ), summing to 1 − λ^count."""
    weights = decay ** np.arange(count - 1, -1, -1.0)
    return weights / weights.sum() if scaled else weights * (1 - decay)


@dataclass(frozen=True, eq=False)
class Weighting:
    """The weights that a covariance estimator gives to the dates of a window.

    Σ = Σₜ weightsₜ (rₜ − m)(rₜ − m)ᵀ, where m = Σₜ mean_weightsₜ rₜ, or zero without `mean_weights`.
    """

    weights: Floats
    mean_weights: Floats | None

    @classmethod
    def of(cls, count: int, kind: str, decay: float) -> "Weighting":
        """The weights of the estimator `kind` on `count` dates.

        Shrinkage starts from equal weights, and leaves the variance of a single series as it is.
        """
        if kind == "ewma":
            return cls(ewma_weights(count, decay), None)
        if kind == "ewma-centered":
            unscaled = ewma_weights(count, decay, scaled=False)
            return cls(unscaled, unscaled)
        return cls(np.full(count, 1 / (count - 1)), np.full(count, 1 / count))

    def weighted(self, changes: Floats) -> Floats:
        """The centred changes × √weights, which is the A of Σ = AᵀA: (W, F)."""
        centered = changes if self.mean_weights is None else changes - self.mean_weights @ changes
        return centered * np.sqrt(self.weights)[:, None]

    def covariance(self, changes: Floats) -> Floats:
        """The weighted covariance matrix of the changes: (W, F) → (F, F)."""
        weighted = self.weighted(changes)
        return weighted.T @ weighted

    def variance(self, series: Floats) -> Floats:
        """The weighted variance, (..., W) → (...). Of a linear P&L this is xᵀΣx, without forming Σ."""
        centered = series if self.mean_weights is None else series - (series @ self.mean_weights)[..., None]
        return np.square(centered) @ self.weights


def estimate_covariance(changes: Floats, settings: Settings) -> Floats:
    """The one-period covariance matrix by the estimator that the settings choose: (W, F) → (F, F)."""
    if settings.covariance == "shrinkage":
        return shrunk_covariance(changes)[0]
    return Weighting.of(len(changes), settings.covariance, settings.decay).covariance(changes)


def volatilities_and_correlation(covariance: Floats) -> tuple[Floats, Floats]:
    """A covariance matrix split into volatilities and correlations. A constant series is uncorrelated."""
    volatilities = np.sqrt(np.diag(covariance))
    divisors = np.where(volatilities > 0, volatilities, 1.0)
    correlation = covariance / divisors[:, None] / divisors
    np.fill_diagonal(correlation, 1.0)
    return volatilities, correlation
