"""Filtered historical simulation as textbooks give it: by EWMA (Hull and White), or by GJR-GARCH."""

import math
from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.filtering import Filter, Rescaling, multipliers_of
from riskcore.engine.method import Method
from riskcore.estimators.ewma import Volatility, ewma_error, ewma_volatility
from riskcore.estimators.garch import fit_garch
from riskcore.settings import Settings
from riskcore.text import message, note

MIN_FOR_GARCH = 100
# The relative error of a fitted volatility is about this ÷ √window, on simulated GARCH series.
GARCH_ERROR = 2.5


def by_ewma(moves: Floats, sizes: Floats, settings: Settings) -> Rescaling:
    volatility = ewma_volatility(sizes, settings.decay, settings.horizon)
    error = ewma_error(sizes.shape[1], settings.decay)
    return Rescaling(volatility, multipliers_of(volatility, sizes, settings.horizon), error)


def by_garch(moves: Floats, sizes: Floats, settings: Settings) -> Rescaling:
    if sizes.shape[1] < MIN_FOR_GARCH:
        short = note(
            "Fitting a GARCH model needs {needed} changes and the window has {count}, so EWMA is used instead.",
            needed=MIN_FOR_GARCH,
            count=sizes.shape[1],
        )
        return replace(by_ewma(moves, sizes, settings), notes=(short,))
    fit = fit_garch(moves, sizes, settings.horizon)
    ewma = ewma_volatility(sizes, settings.decay, settings.horizon)
    volatility = Volatility(
        np.where(fit.converged[:, None], fit.volatility.past, ewma.past),
        np.where(fit.converged, fit.volatility.today, ewma.today),
        np.where(fit.converged, fit.volatility.ahead, ewma.ahead),
    )
    parameters = {name: float(getattr(fit, name)[-1]) for name in ("omega", "alpha", "gamma", "beta")}
    return Rescaling(
        volatility,
        multipliers_of(volatility, sizes, settings.horizon),
        GARCH_ERROR / math.sqrt(sizes.shape[1]),
        parameters if fit.converged[-1] else {},
        () if fit.converged.all() else (note("Where the GARCH fit did not converge, EWMA is used instead."),),
    )


_EWMA, _GARCH = Filter("filtered-ewma", by_ewma), Filter("filtered-garch", by_garch)

EWMA_METHOD = Method(
    _EWMA.name,
    message("Filtered historical (EWMA)"),
    message("Rescales past changes to today's EWMA volatility. Simple, but overreacts to a single jump."),
    _EWMA.forecast,
    _EWMA.roll,
)
GARCH_METHOD = Method(
    _GARCH.name,
    message("Filtered historical (GARCH)"),
    message("Rescales past changes by a fitted GJR-GARCH model. Accurate, but needs a long history."),
    _GARCH.forecast,
    _GARCH.roll,
)
