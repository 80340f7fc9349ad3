"""Ledoit and Wolf's shrinkage, applied to the correlations so that the factors' units do not matter.

The correlation matrix R becomes (1 − δ) R + δ I. With zₜ the standardised changes, the intensity is δ =
min(1, Σₜ ‖zₜzₜᵀ − R‖² / (W² ‖R − I‖²)), in the Frobenius norm.

References
----------
Ledoit and Wolf (2004), A Well-Conditioned Estimator for Large-Dimensional Covariance Matrices, Journal of
    Multivariate Analysis 88(2).
"""

import numpy as np

from riskcore.arrays import Floats, quotient


def shrinkage_intensity(changes: Floats) -> float:
    """δ: the correlations' sampling error over their distance from the identity. Constant series do not count."""
    centered, count = changes - changes.mean(axis=0), len(changes)
    norms = np.linalg.norm(centered, axis=0)
    scaled, moving = quotient(centered, norms, 0.0), np.count_nonzero(norms)
    # ZᵀZ is R, and ZZᵀ has the same norm. With many series it is the smaller.
    squared_correlations = float(
        np.square(scaled.T @ scaled if len(norms) < count else scaled @ scaled.T).sum()
    )
    distance = squared_correlations - moving
    if moving < 2 or distance <= 0:
        return 0.0
    lengths = np.square(scaled).sum(axis=1) * count
    error = (float(np.square(lengths).mean()) - squared_correlations) / count
    return min(max(error / distance, 0.0), 1.0)
