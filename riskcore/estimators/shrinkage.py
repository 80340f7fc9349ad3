"""Ledoit and Wolf's shrinkage, applied to the correlations so that the factors' units do not matter.

The correlation matrix R becomes (1 − δ) R + δ I. With zₜ the standardised changes, the intensity is δ =
min(1, Σₜ ‖zₜzₜᵀ − R‖² / (W² ‖R − I‖²)), in the Frobenius norm.

References
----------
Ledoit and Wolf (2004), A Well-Conditioned Estimator for Large-Dimensional Covariance Matrices, Journal of
    Multivariate Analysis 88(2).
"""

import numpy as np

from riskcore.arrays import Floats


def shrunk_covariance(changes: Floats) -> tuple[Floats, float]:
    """The sample covariance with every correlation × (1 − δ), and the intensity δ: (W, F) → (F, F)."""
    centered = changes - changes.mean(axis=0)
    covariance = centered.T @ centered / (len(changes) - 1)
    variances = np.diag(covariance).copy()
    intensity = _intensity(centered, covariance, variances)
    covariance *= 1 - intensity
    np.fill_diagonal(covariance, variances)
    return covariance, intensity


def _intensity(centered: Floats, covariance: Floats, variances: Floats) -> float:
    """The correlations' sampling error over their distance from the identity. Constant series do not count."""
    count, moving = len(centered), np.count_nonzero(variances)
    inverses = np.divide(1, variances, out=np.zeros(len(variances)), where=variances > 0)
    squared_correlations = float(inverses @ np.square(covariance) @ inverses)
    distance = squared_correlations - moving
    if moving < 2 or distance <= 0:
        return 0.0
    lengths = np.square(centered) @ inverses * count / (count - 1)
    error = (float(np.square(lengths).mean()) - squared_correlations) / count
    return min(max(error / distance, 0.0), 1.0)
