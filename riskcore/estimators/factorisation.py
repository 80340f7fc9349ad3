"""A matrix L with L·Lᵀ = Σ, and what to do when there is none.

All tests are made on the correlation matrix, so that they do not depend on the factors' units.
"""

from dataclasses import dataclass, replace

import numpy as np

from riskcore.arrays import Floats, batches
from riskcore.errors import InputError
from riskcore.estimators.covariance import Covariance, volatilities_and_correlation
from riskcore.market.given import GivenMarket
from riskcore.text import Message, Note, message, note

ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class Factorisation:
    """A square root L of a covariance matrix, L·Lᵀ = Σ, which turns independent draws into correlated ones.

    `matrix` is Cholesky's triangle (F, F), or for a singular Σ an eigenvalue factor (F, rank).
    """

    matrix: Floats
    is_cholesky: bool

    @property
    def notes(self) -> tuple[Note, ...]:
        """A note if Σ was singular, and so had no Cholesky factor."""
        if self.is_cholesky:
            return ()
        return (
            note(
                "The covariance matrix is singular (rank {rank} of {size}): some series never move or move "
                "exactly with others, or there are more series than dates with weight. It has no Cholesky "
                "factor, so an eigenvalue factor that gives the same covariance is used.",
                rank=self.matrix.shape[1],
                size=len(self.matrix),
            ),
        )

    def error(self, sigma: Covariance) -> float:
        """The largest entry of |L·Lᵀ − Σ|, a strip of the upper triangle at a time."""
        every = np.arange(len(sigma))
        strips = (
            self.matrix[rows] @ self.matrix[rows.start :].T - sigma.part(every[rows], every[rows.start :])
            for rows in batches(len(sigma), len(sigma))
        )
        return max((float(np.abs(strip).max()) for strip in strips), default=0.0)


def factorise(covariance: Floats) -> Factorisation:
    """The Cholesky factor of Σ, or an eigenvalue factor if it is singular.

    Raises InputError for a matrix that no data could have produced.
    """
    try:
        lower = np.linalg.cholesky(covariance)
        if (np.diag(lower) ** 2 > ROUNDING * np.diag(covariance)).all():
            return Factorisation(lower, True)
    except np.linalg.LinAlgError:
        pass
    volatilities, correlation = volatilities_and_correlation(covariance)
    np.fill_diagonal(correlation, volatilities > 0)
    eigenvalues, vectors = np.linalg.eigh(correlation)
    if eigenvalues[0] < -ROUNDING * len(covariance):
        raise InputError(_invalid(eigenvalues[0]))
    kept = np.flatnonzero(eigenvalues > ROUNDING)[::-1]
    return _from_components(volatilities, vectors[:, kept] * np.sqrt(eigenvalues[kept]))


def factorise_wide(weighted: Floats) -> Factorisation:
    """The same eigenvalue factor of Σ = AᵀA, for an A with more series than dates, from the smaller AAᵀ."""
    volatilities = np.linalg.norm(weighted, axis=0)
    scaled = weighted / np.where(volatilities > 0, volatilities, 1.0)
    eigenvalues, vectors = np.linalg.eigh(scaled @ scaled.T)
    return _from_components(volatilities, scaled.T @ vectors[:, np.flatnonzero(eigenvalues > ROUNDING)[::-1]])


def _from_components(volatilities: Floats, components: Floats) -> Factorisation:
    # An eigenvector's sign is arbitrary; fixing it makes a seeded run the same on every machine.
    signs = np.sign(components[np.abs(components).argmax(axis=0), np.arange(components.shape[1])])
    return Factorisation(volatilities[:, None] * components * signs, False)


def invalidity(covariance: Floats) -> Message | None:
    """Why the matrix is impossible, or None if it is possible."""
    smallest = np.linalg.eigvalsh(volatilities_and_correlation(covariance)[1]).min(initial=0)
    return _invalid(smallest) if smallest < -ROUNDING * len(covariance) else None


def _invalid(smallest_eigenvalue: float) -> Message:
    return message(
        "These correlations cannot all hold at once: the matrix has an eigenvalue of {eigenvalue:.3g}, so some "
        "portfolio would have a negative variance. Correct them, or repair the matrix to the nearest valid one.",
        eigenvalue=smallest_eigenvalue,
    )


def nearest_correlation(correlation: Floats) -> Floats:
    """The valid correlation matrix nearest to a given one, by Higham's alternating projections.

    It minimises Σᵢⱼ (Xᵢⱼ − Aᵢⱼ)² among positive semidefinite matrices X with ones on the diagonal.

    Parameters
    ----------
    correlation : array (F, F)
        The symmetric matrix A.

    Returns
    -------
    ndarray (F, F)
        The matrix X.

    References
    ----------
    Higham (2002), Computing the Nearest Correlation Matrix: A Problem from Finance, IMA Journal of Numerical
        Analysis 22(3).

    Examples
    --------
    >>> impossible = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    >>> riskcore.nearest_correlation(impossible)[0].round(4).tolist()
    [1.0, 0.7607, 0.1573]
    """
    current = np.array(correlation, dtype=float)
    correction = np.zeros_like(current)
    for _step in range(10_000):
        shifted = current - correction
        eigenvalues, vectors = np.linalg.eigh(shifted)
        semidefinite = (vectors * np.maximum(eigenvalues, 0)) @ vectors.T
        correction = semidefinite - shifted
        previous, current = current, semidefinite.copy()
        np.fill_diagonal(current, 1.0)
        if max(np.abs(current - previous).max(), np.abs(current - semidefinite).max()) < ROUNDING:
            break
    # Rescaling the semidefinite iterate keeps it valid even where the loop stopped a little short.
    return volatilities_and_correlation((semidefinite + semidefinite.T) / 2)[1]


def repair(market: GivenMarket) -> GivenMarket:
    """The same market with the nearest valid correlations, and the volatilities unchanged.

    Parameters
    ----------
    market : GivenMarket
        Whose correlations may be ones that no data could have produced.

    Returns
    -------
    GivenMarket
        `market` itself if it is valid; otherwise a copy, with a note of the largest change.

    Examples
    --------
    >>> impossible = [[1, 1, 0], [1, 1, 1], [0, 1, 1]]
    >>> market = riskcore.GivenMarket.from_volatilities(dict.fromkeys("ABC", 100), [0.01] * 3, impossible)
    >>> print(riskcore.repair(market).notes[-1])
    The correlations were replaced by the nearest valid ones. The largest change is 0.239.
    """
    if invalidity(market.covariance) is None:
        return market
    volatilities, correlation = volatilities_and_correlation(market.covariance)
    nearest = nearest_correlation(correlation)
    repaired = note(
        "The correlations were replaced by the nearest valid ones. The largest change is {change:.3f}.",
        change=np.abs(nearest - correlation).max(),
    )
    return replace(
        market, covariance=nearest * np.outer(volatilities, volatilities), notes=(*market.notes, repaired)
    )
