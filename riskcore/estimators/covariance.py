"""Covariance of changes, with equal or exponentially decaying weights.

The EWMA estimate is Σ = Σₜ wₜ rₜ rₜᵀ, with wₜ ∝ λ^age and a mean of zero.

References
----------
J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from riskcore.arrays import Floats, Integers, as_slice, batches
from riskcore.estimators.shrinkage import shrinkage_intensity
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

    def variance(self, series: Floats) -> Floats:
        """The weighted variance, (..., W) → (...). Of a linear P&L this is xᵀΣx, without forming Σ."""
        centered = series if self.mean_weights is None else series - (series @ self.mean_weights)[..., None]
        return np.square(centered) @ self.weights


@dataclass(frozen=True, eq=False)
class Covariance:
    """Σ = AᵀA + diag(`own`), with A the `root` (W, F), or else a matrix that was `given`.

    Its parts are computed as they are asked for: the whole of it grows with the square of the factors.
    """

    root: Floats
    own: Floats
    given: Floats | None = None

    @classmethod
    def of(cls, changes: Floats, settings: Settings) -> Self:
        """The one-period covariance of changes (W, F), by the estimator that the settings choose."""
        root = Weighting.of(len(changes), settings.covariance, settings.decay).weighted(changes)
        if settings.covariance != "shrinkage":
            return cls(root, np.zeros(root.shape[1]))
        intensity = shrinkage_intensity(changes)
        return cls(root * np.sqrt(1 - intensity), intensity * np.square(root).sum(axis=0))

    @classmethod
    def stated(cls, matrix: Floats) -> Self:
        """A matrix as it is, which need not be a possible one."""
        return cls(np.empty((0, len(matrix))), np.zeros(len(matrix)), matrix)

    def __len__(self) -> int:
        return len(self.own)

    @cached_property
    def variances(self) -> Floats:
        """The diagonal, (F)."""
        return (
            np.einsum("wf,wf->f", self.root, self.root) + self.own
            if self.given is None
            else np.diag(self.given)
        )

    def times(self, vector: Floats) -> Floats:
        """Σx, (F)."""
        return (
            self.root @ vector @ self.root + self.own * vector if self.given is None else self.given @ vector
        )

    def part(self, rows: Integers | None = None, columns: Integers | None = None) -> Floats:
        """The entries of some factors, by default all, with some others, by default the same."""
        rows = np.arange(len(self)) if rows is None else rows
        if self.given is not None:
            return self.given[np.ix_(rows, rows if columns is None else columns)]
        left = self.root[:, as_slice(rows)]
        part = left.T @ (left if columns is None else self.root[:, as_slice(columns)])
        if self.own.any():
            part += (rows[:, None] == (rows if columns is None else columns)) * self.own[rows, None]
        return part

    def correlations(self, rows: Integers, columns: Integers) -> Floats:
        """The same part of the correlation matrix. A constant series is uncorrelated."""
        part = self.part(rows, columns) / self._divisors[rows, None] / self._divisors[columns]
        return np.where(rows[:, None] == columns, 1.0, part)

    def mean_correlation(self) -> float:
        """Over the pairs of different factors, of which there must be two."""
        weights, count = 1 / self._divisors, len(self)
        return float(weights @ self.times(weights) - np.count_nonzero(self.variances)) / (count * (count - 1))

    def closest_pair(self) -> tuple[int, int, float]:
        """The two factors whose correlation is the largest in size, and that correlation."""
        found = []
        for part in batches(len(self) - 1, len(self)):
            rows, columns = np.arange(part.start, part.stop), np.arange(part.start + 1, len(self))
            pairs = np.triu(self.correlations(rows, columns))
            row, column = np.unravel_index(np.abs(pairs).argmax(), pairs.shape)
            found.append((int(rows[row]), int(columns[column]), float(pairs[row, column])))
        return max(found, key=lambda pair: abs(pair[2]))

    @cached_property
    def _divisors(self) -> Floats:
        return np.sqrt(np.where(self.variances > 0, self.variances, 1.0))


def estimate_covariance(changes: Floats, settings: Settings) -> Floats:
    """The whole one-period covariance matrix: (W, F) → (F, F)."""
    return Covariance.of(changes, settings).part()


def volatilities_and_correlation(covariance: Floats) -> tuple[Floats, Floats]:
    """A covariance matrix split into volatilities and correlations. A constant series is uncorrelated."""
    volatilities = np.sqrt(np.diag(covariance))
    divisors = np.where(volatilities > 0, volatilities, 1.0)
    correlation = covariance / divisors[:, None] / divisors
    np.fill_diagonal(correlation, 1.0)
    return volatilities, correlation
