"""Delta-normal: VaR = F × √(xᵀΣx) × √horizon − xᵀμ × horizon."""

import math

import numpy as np

from riskcore.errors import InputError
from riskcore.estimators.covariance import Weighting
from riskcore.estimators.factorisation import invalidity
from riskcore.methods.base import Method, MethodResult
from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.methods.situation import Situation
from riskcore.methods.tail import normal_factors
from riskcore.text import message, warning

NAME = "delta-normal"


def forecast(situation: Situation) -> MethodResult:
    exposures, horizon = situation.exposures, situation.settings.horizon
    variance = float(exposures @ situation.covariance @ exposures)
    invalid = invalidity(situation.covariance) if situation.given else None
    if invalid and variance < 0:
        raise InputError(invalid)
    volatility = math.sqrt(max(variance, 0) * horizon)
    mean = float(exposures @ situation.means) * horizon
    var_factor, es_factor = normal_factors(situation.settings)
    return MethodResult(
        NAME,
        var_factor * volatility - mean,
        es_factor * volatility - mean,
        mean,
        volatility,
        working={"variance": variance, "var_factor": var_factor, "es_factor": es_factor},
        notes=(warning(invalid),) if invalid else (),
    )


def roll(rolling: Rolling) -> Forecasts:
    settings, pnl = rolling.settings, rolling.linear_pnl
    variance = Weighting.of(rolling.window, settings.covariance, settings.decay).variance(pnl)
    volatility = np.sqrt(variance * settings.horizon)
    mean = pnl.mean(axis=1) * settings.horizon if settings.include_mean else 0.0
    var_factor, es_factor = normal_factors(settings)
    return Forecasts(var_factor * volatility - mean, es_factor * volatility - mean)


METHOD = Method(
    NAME,
    message("Delta-normal"),
    message("Takes changes as normal and the P&L as linear in them. Quick, but its tails are thin."),
    forecast,
    roll,
)
