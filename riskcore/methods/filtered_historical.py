"""Filtered historical simulation as textbooks give it: scenario t is rₜ × σ(horizon) / σₜ.

σ is the volatility of today's portfolio, whose moves are e:

    EWMA        σₜ₊₁² = λ·σₜ² + (1 − λ)·eₜ²
    GJR-GARCH   σₜ₊₁² = ω + (α + γ·[eₜ < 0])·eₜ² + β·σₜ²

The sources filter each factor; filtering the portfolio instead needs only one model.

References
----------
Hull and White (1998), Incorporating volatility updating into the historical simulation method for value-at-
    risk, Journal of Risk 1(1).
Barone-Adesi, Giannopoulos and Vosper (1999), VaR without correlations for portfolios of derivative
    securities, Journal of Futures Markets 19.
"""

import math
from dataclasses import replace
from typing import TypedDict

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


class GarchWorking(TypedDict):
    """Beside a filter's working, where the fit converged: the model's parameters."""

    omega: float
    alpha: float
    gamma: float
    beta: float


def by_ewma(moves: Floats, sizes: Floats, settings: Settings) -> Rescaling:
    """The multipliers under an EWMA volatility."""
    volatility = ewma_volatility(sizes, settings.decay, settings.horizon)
    error = ewma_error(sizes.shape[1], settings.decay)
    return Rescaling(volatility, multipliers_of(volatility, sizes, settings.horizon), error)


def by_garch(moves: Floats, sizes: Floats, settings: Settings) -> Rescaling:
    """The multipliers under a GJR-GARCH volatility, or under an EWMA where that cannot be fitted."""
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
    omega, alpha, gamma, beta = (float(one[-1]) for one in (fit.omega, fit.alpha, fit.gamma, fit.beta))
    return Rescaling(
        volatility,
        multipliers_of(volatility, sizes, settings.horizon),
        GARCH_ERROR / math.sqrt(sizes.shape[1]),
        GarchWorking(omega=omega, alpha=alpha, gamma=gamma, beta=beta) if fit.converged[-1] else {},
        () if fit.converged.all() else (note("Where the GARCH fit did not converge, EWMA is used instead."),),
    )


_EWMA, _GARCH = Filter("filtered-ewma", by_ewma), Filter("filtered-garch", by_garch)

EWMA_METHOD = Method(
    _EWMA.name,
    message("Filtered historical (EWMA)"),
    message("Rescales past changes to today's EWMA volatility. Simple, but overreacts to a single jump."),
    _EWMA.forecast,
    _EWMA.roll,
    estimates_with=("decay",),
)
GARCH_METHOD = Method(
    _GARCH.name,
    message("Filtered historical (GARCH)"),
    message("Rescales past changes by a fitted GJR-GARCH model. Accurate, but needs a long history."),
    _GARCH.forecast,
    _GARCH.roll,
    # Only where the model cannot be fitted.
    estimates_with=("decay",),
)
