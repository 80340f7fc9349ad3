"""Student's t: the delta-normal formula with the factor of a t distribution of the same variance.

    VaR = q·√((ν − 2) / ν)·σ − m,   with q the t's quantile at the confidence

References
----------
McNeil, Frey and Embrechts (2015), Quantitative Risk Management: Concepts, Techniques and Tools.
"""

import math

from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.parametric import linear_forecasts, linear_result
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.settings import Settings
from riskcore.text import message

NAME = "student-t"


def student_factors(settings: Settings) -> tuple[float, float]:
    """With q the quantile and f the density: q, and f(q)(ν + q²) / ((ν − 1)(1 − c)), each × √((ν − 2) / ν)."""
    from scipy.special import beta, stdtrit

    degrees = settings.degrees_of_freedom
    quantile = float(stdtrit(degrees, settings.confidence))
    density = (1 + quantile**2 / degrees) ** (-(degrees + 1) / 2) / (degrees**0.5 * beta(0.5, degrees / 2))
    beyond = float(density) * (degrees + quantile**2) / ((degrees - 1) * (1 - settings.confidence))
    scale = math.sqrt((degrees - 2) / degrees)
    return scale * quantile, scale * beyond


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the covariance matrix and a fat tail."""
    return linear_result(NAME, inputs, *student_factors(inputs.settings))


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    return linear_forecasts(rolling, *student_factors(rolling.settings))


METHOD = Method(
    NAME,
    message("Student's t"),
    message("Delta-normal with fat tails. Quick, but symmetric, and blind to the curvature of options."),
    forecast,
    roll,
    estimates_with=("covariance",),
)
