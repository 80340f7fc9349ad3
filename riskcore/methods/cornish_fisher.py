"""Cornish-Fisher: the normal quantile z, corrected for the skewness S and excess kurtosis K of the P&L.

    q(z) = z + (z² − 1) S/6 + (z³ − 3z) K/24 − (2z³ − 5z) S²/36

The VaR is delta-normal's, with −q(z) in place of the normal factor.

References
----------
Cornish and Fisher (1938), Moments and cumulants in the specification of distributions, Revue de l'Institut
    International de Statistique 5(4).
"""

from dataclasses import replace
from statistics import NormalDist
from typing import TypedDict

import numpy as np

from riskcore.arrays import Booleans, Floats, batches
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.parametric import linear_forecasts, linear_result
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.estimators.ewma import in_units
from riskcore.text import message, warning

NAME = "cornish-fisher"

# q must rise with z. Beyond five standard deviations, where no confidence reaches, it does no harm if not.
CHECKED = np.linspace(-5, 5, 201)


class MomentsWorking(TypedDict):
    """Beside the linear working: the shape of the P&L over the horizon."""

    skewness: float
    excess_kurtosis: float


def shape(pnl: Floats, horizon: int) -> tuple[Floats, Floats]:
    """Skewness and excess kurtosis of a sum of `horizon` independent draws from each row of `pnl`."""
    centered = pnl - pnl.mean(axis=1, keepdims=True)
    deviation = np.sqrt(np.square(centered).mean(axis=1))
    standard = in_units(centered, deviation)
    squares = np.square(standard)
    kurtosis = np.where(deviation > 0, np.square(squares).mean(axis=1) - 3, 0.0)
    return (squares * standard).mean(axis=1) / horizon**0.5, kurtosis / horizon


def expansion(skewness: Floats, kurtosis: Floats, confidence: float) -> tuple[Floats, Floats]:
    """The VaR and ES in standard deviations: −q(z), and the mean of −q over the tail."""
    z = NormalDist().inv_cdf(1 - confidence)
    var = -(
        z + (z**2 - 1) * skewness / 6 + (z**3 - 3 * z) * kurtosis / 24 - (2 * z**3 - 5 * z) * skewness**2 / 36
    )
    correction = 1 + z * skewness / 6 + (z**2 - 1) * kurtosis / 24 - (2 * z**2 - 1) * skewness**2 / 36
    return var, np.maximum(NormalDist().pdf(z) / (1 - confidence) * correction, var)


def is_valid(skewness: Floats, kurtosis: Floats) -> Booleans:
    """Whether q is the quantile of any distribution at all."""
    z = CHECKED[:, None]
    slope = 1 + z * skewness / 3 + (z**2 - 1) * kurtosis / 8 - (6 * z**2 - 5) * skewness**2 / 36
    return slope.min(axis=0) > 0


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the first four moments of the linear P&L."""
    settings = inputs.settings
    skewness, kurtosis = shape((inputs.changes @ inputs.exposures)[None], settings.horizon)
    var_factor, es_factor = expansion(skewness, kurtosis, settings.confidence)
    result = linear_result(NAME, inputs, float(var_factor[0]), float(es_factor[0]))
    moments = MomentsWorking(skewness=float(skewness[0]), excess_kurtosis=float(kurtosis[0]))
    invalid = warning(
        "A skewness of {skewness:.2f} with an excess kurtosis of {excess_kurtosis:.2f} is outside the range "
        "where this expansion is valid, so the figure may be far off. Use the recommended method.",
        **moments,
    )
    notes = () if is_valid(skewness, kurtosis)[0] else (invalid,)
    return replace(result, working={**result.working, **moments}, notes=notes)


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    settings, parts = rolling.settings, batches(len(rolling), rolling.window, 100_000)
    skewness, kurtosis = np.hstack([shape(rolling.linear_pnl[days], settings.horizon) for days in parts])
    forecasts = linear_forecasts(rolling, *expansion(skewness, kurtosis, settings.confidence))
    if not (count := int(np.count_nonzero(~is_valid(skewness, kurtosis)))):
        return forecasts
    invalid = warning(
        "In {count} of {total} forecasts, skewness and kurtosis were outside the range where this expansion "
        "is valid.",
        count=count,
        total=len(rolling),
    )
    return replace(forecasts, notes=(invalid,))


METHOD = Method(
    NAME,
    message("Cornish-Fisher"),
    message("Delta-normal, corrected for skewness and kurtosis. Fails when either is large."),
    forecast,
    roll,
    estimates_with=("covariance",),
)
