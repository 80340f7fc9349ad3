"""A market described by today's levels and a covariance matrix, as in a textbook exercise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.market.data import MarketData, SeriesInfo
from riskcore.text import Note


@dataclass(frozen=True, eq=False)
class GivenMarket:
    """A market stated as today's levels and a covariance matrix, in place of a price history.

    Parameters
    ----------
    levels : mapping of str to float
        Today's level of each risk factor. Rates are fractions.
    covariance : array-like or DataFrame
        The covariance of the changes over one day: in the order of `levels`, or labelled with their names.
    means : mapping of str to float, optional
        The mean change over one day; zero where it is not given.
    as_of : date, default today
        The valuation date.
    notes : tuple of Note, optional
        Notes for the results to carry.

    Raises
    ------
    InputError
        If the matrix is not square, symmetric and finite, or a variance is negative.

    Examples
    --------
    >>> market = riskcore.GivenMarket.from_volatilities({"A": 100}, [0.02])
    >>> round(riskcore.value_at_risk(market, {"A": 10}, "delta-normal").var, 2)  # 2.326 × 2% × 1,000
    46.53
    """

    levels: Mapping[str, float]
    covariance: Any  # Any array-like going in, and an array once checked.
    means: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    as_of: date = field(default_factory=date.today, kw_only=True)
    notes: tuple[Note, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", dict(self.levels))
        matrix = _square(self.covariance, list(self.levels))
        for name, variance in zip(self.levels, np.diag(matrix), strict=True):
            if variance < 0 or not np.isfinite([self.levels[name], self.means.get(name, 0.0)]).all():
                raise InputError("{name} needs a level, and a variance of zero or more.", name=name)
        object.__setattr__(self, "covariance", matrix)

    @classmethod
    def from_volatilities(
        cls,
        levels: Mapping[str, float],
        volatilities: Sequence[float] | Mapping[str, float],
        correlations: ArrayLike = 0.0,
        *,
        periods_per_year: float | None = None,
        **options: Any,
    ) -> "GivenMarket":
        """A market from volatilities and correlations: Σᵢⱼ = ρᵢⱼ·σᵢ·σⱼ.

        Parameters
        ----------
        levels : mapping of str to float
            Today's level of each risk factor.
        volatilities : sequence or mapping of float
            Fractions, in the order of `levels` or by name. Daily, unless `periods_per_year` is given.
        correlations : float or array-like, default 0
            A matrix, or one number for every pair.
        periods_per_year : float, optional
            Usually 252. The volatilities are then annual, and are divided by its square root.
        **options
            `means`, `as_of` and `notes`, as for the class.

        Returns
        -------
        GivenMarket
        """
        names = list(levels)
        if isinstance(volatilities, Mapping):
            volatilities = [volatilities.get(name, np.nan) for name in names]
        daily = np.asarray(volatilities, dtype=float) / np.sqrt(periods_per_year or 1)
        if daily.shape != (len(names),) or not (daily >= 0).all():
            raise InputError("Give one volatility, zero or more, for each of {names}.", names=names)
        if np.ndim(correlations) == 0:
            correlations = np.where(np.eye(len(names)), 1.0, correlations)
        matrix = _square(correlations, names)
        impossible = (np.abs(matrix) > 1) | (np.eye(len(names), dtype=bool) & (matrix != 1))
        for row, column in np.argwhere(impossible):
            raise InputError(
                "The correlation of {first} with {second} is {value}. "
                "It must be from −1 to 1, and 1 for a series with itself.",
                first=names[row],
                second=names[column],
                value=matrix[row, column],
            )
        return cls(levels, matrix * np.outer(daily, daily), **options)

    def as_market(self) -> MarketData:
        """The levels as one day of data."""
        frame = pd.DataFrame([self.levels], index=pd.DatetimeIndex([self.as_of]), dtype=float)
        return MarketData(frame, dict.fromkeys(self.levels, SeriesInfo(in_percent=False)), self.notes)


def _square(matrix: ArrayLike, names: list[str]) -> Floats:
    if isinstance(matrix, pd.DataFrame) and set(names) <= set(matrix.columns) & set(matrix.index):
        matrix = matrix.loc[names, names]
    try:
        values = np.array(matrix, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (len(names), len(names)) or not np.isfinite(values).all():
        raise InputError(
            "The matrix needs a number in every cell of {size} rows and {size} columns.", size=len(names)
        )
    for row, column in np.argwhere(~np.isclose(values, values.T, rtol=1e-6, atol=1e-18)):
        raise InputError(
            "The matrix gives {one} for {first} with {second}, but {other} the other way round. Make them equal.",
            first=names[row],
            second=names[column],
            one=values[row, column],
            other=values[column, row],
        )
    return (values + values.T) / 2
