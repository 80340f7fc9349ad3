"""Ordinary least squares of many series on the same regressors."""

from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Booleans, Floats
from riskcore.errors import InputError

# Below this share of its own variance left unexplained, a regressor only repeats the others.
REDUNDANT = 1e-10
# A series whose variation is this small beside its size is constant but for rounding.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Regression:
    """A least-squares fit of yₜ = a + b·xₜ + eₜ, for M series and K regressors.

    `coefficients` and their standard `errors` are (1 + K, M), the intercept first. The variances (M) divide
    by n − 1, so that explained + residual is the series' own. `vif` (K) holds the variance inflation factors,
    and `df_resid` is the residual degrees of freedom, n − K − 1.
    """

    coefficients: Floats
    errors: Floats
    explained_variance: Floats
    residual_variance: Floats
    vif: Floats
    df_resid: int

    @property
    def r_squared(self) -> Floats:
        """R², the share of each series' variance that is explained; NaN for one that never moves."""
        return ratio(self.explained_variance, self.explained_variance + self.residual_variance)

    @property
    def adjusted_r_squared(self) -> Floats:
        """R² penalised for the number of regressors: 1 − (1 − R²)(n − 1) / (n − K − 1)."""
        return 1 - (1 - self.r_squared) * (self.df_resid + len(self.vif)) / self.df_resid

    @property
    def p_values(self) -> Floats:
        """The two-sided p-value of each coefficient being zero, by a t test. NaN where the fit is exact."""
        from scipy.special import stdtr

        return 2 * stdtr(self.df_resid, -np.abs(ratio(self.coefficients, self.errors)))


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or NaN where the denominator is zero."""
    return numerator / np.where(denominator == 0, np.nan, denominator)


def t_critical(df_resid: int) -> float:
    """How many standard errors lie on each side of an estimate in its 95% interval."""
    from scipy.special import stdtrit

    return float(stdtrit(df_resid, 0.975))


def is_constant(series: Floats) -> Booleans:
    """Whether each column is constant but for rounding."""
    return np.ptp(series, axis=0) <= ROUNDING * np.abs(series).max(axis=0)


def regress(
    series: Floats, regressors: Floats, names: tuple[str, ...], *, robust: bool = False
) -> Regression:
    """Ordinary least squares of `series` (T, M) on a constant and `regressors` (T, K).

    `robust` errors allow for heteroskedasticity: White's variances × n / (n − K − 1), known as HC1.

    References
    ----------
    MacKinnon and White (1985), Some Heteroskedasticity-Consistent Covariance Matrix Estimators with Improved
        Finite Sample Properties, Journal of Econometrics 29(3).
    """
    count, width = regressors.shape
    df_resid = count - width - 1
    if df_resid < 2:
        raise InputError(
            "{count} changes are too few for this regression, which needs {needed}. "
            "Use a longer window or fewer factors.",
            count=count,
            needed=width + 3,
        )
    if flat := [name for name, constant in zip(names, is_constant(regressors), strict=True) if constant]:
        raise InputError(
            "{names} never moves in the window, so it explains nothing. Choose another.", names=flat
        )
    means, centered = regressors.mean(axis=0), regressors - regressors.mean(axis=0)
    lengths = np.linalg.norm(centered, axis=0)
    q, r = np.linalg.qr(centered / lengths)
    if (repeats := np.flatnonzero(np.diag(r) ** 2 < REDUNDANT)).size:
        raise InputError(
            "{name} moves exactly with the other factors, so their effects cannot be told apart. Remove it.",
            name=names[repeats[0]],
        )
    inverse = np.linalg.inv(r)
    to_slopes = inverse @ q.T / lengths[:, None]
    to_coefficients = np.vstack([1 / count - means @ to_slopes, to_slopes])
    deviations = np.where(is_constant(series), 0.0, series - series.mean(axis=0))
    slopes = to_slopes @ deviations
    fitted = centered @ slopes
    squares = (deviations - fitted) ** 2
    # An exact fit leaves only rounding, which would pass for a tiny and very significant error.
    squares[:, squares.sum(axis=0) <= ROUNDING**1.5 * (deviations**2).sum(axis=0)] = 0.0
    if robust:
        variances = to_coefficients**2 @ squares * count / df_resid
    else:
        variances = np.outer((to_coefficients**2).sum(axis=1), squares.sum(axis=0) / df_resid)
    return Regression(
        np.vstack([series.mean(axis=0) - means @ slopes, slopes]),
        np.sqrt(variances),
        (fitted**2).sum(axis=0) / (count - 1),
        squares.sum(axis=0) / (count - 1),
        (inverse**2).sum(axis=1),
        df_resid,
    )
