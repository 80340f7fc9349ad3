"""A market described by today's levels and a covariance matrix, as in a textbook exercise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.market.data import MarketData, SeriesInfo
from riskcore.text import Note


@dataclass(frozen=True, eq=False)
class GivenMarket:
    """Levels, and the covariance and mean of their changes over one day. Rates are fractions.

    `covariance` is in the order of `levels`, or is a DataFrame labelled with their names.
    """

    levels: Mapping[str, float]
    covariance: Any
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
        correlations: Any = 0.0,
        *,
        periods_per_year: float | None = None,
        **options: Any,
    ) -> "GivenMarket":
        """`correlations` is a matrix, or one number for every pair.

        Volatilities are daily, or annual if `periods_per_year` (usually 252) is given.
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
        for row, column in np.argwhere(
            (np.abs(matrix) > 1) | (np.eye(len(names), dtype=bool) & (matrix != 1))
        ):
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


def _square(matrix: Any, names: list[str]) -> Floats:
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
