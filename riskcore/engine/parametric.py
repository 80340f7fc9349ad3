"""The mean and volatility of the linear P&L, which the methods with a formula share."""

import math
from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.method import MethodResult
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.errors import InputError
from riskcore.estimators.covariance import Covariance, Weighting
from riskcore.estimators.factorisation import invalidity
from riskcore.text import warning


class LinearWorking(TypedDict):
    """The variance xᵀΣx over one period, and how many standard deviations away the VaR and the ES lie."""

    variance: float
    var_factor: float
    es_factor: float


def linear_result(name: str, inputs: ForecastInputs, var_factor: float, es_factor: float) -> MethodResult:
    """VaR = var_factor × √(xᵀΣx) × √horizon − xᵀμ × horizon − time decay, and likewise ES."""
    exposures, horizon = inputs.exposures, inputs.settings.horizon
    variance = inputs.variance
    invalid = invalidity(inputs.covariance) if inputs.given else None
    if invalid and variance < 0:
        raise InputError(invalid)
    volatility = math.sqrt(max(variance, 0) * horizon)
    mean = float(exposures @ inputs.means * horizon + inputs.decay.sum())
    return MethodResult(
        name,
        var_factor * volatility - mean,
        es_factor * volatility - mean,
        mean,
        volatility,
        working=LinearWorking(variance=variance, var_factor=var_factor, es_factor=es_factor),
        notes=(warning(invalid),) if invalid else (),
    )


def linear_forecasts(
    rolling: RollingInputs, var_factor: Floats | float, es_factor: Floats | float
) -> Forecasts:
    """`linear_result` for every day of a backtest."""
    settings = rolling.settings
    volatility = np.sqrt(_variances(rolling) * settings.horizon)
    mean = rolling.decay + (
        rolling.linear_pnl.mean(axis=1) * settings.horizon if settings.include_mean else 0.0
    )
    return Forecasts(var_factor * volatility - mean, es_factor * volatility - mean)


def _variances(rolling: RollingInputs) -> Floats:
    settings = rolling.settings
    if settings.covariance != "shrinkage":
        return Weighting.of(rolling.window, settings.covariance, settings.decay).variance(rolling.linear_pnl)
    # The intensity of the shrinkage depends on the whole matrix, so each day needs its own.
    variances = np.empty(len(rolling))
    for day, (origin, exposures) in enumerate(zip(rolling.origins, rolling.holdings.exposures, strict=True)):
        sigma = Covariance.of(rolling.history.changes[origin - rolling.window : origin], settings)
        variances[day] = exposures @ sigma.times(exposures)
        rolling.progress((day + 1) / len(rolling))
    return np.maximum(variances, 0)
