"""Delta-normal: the P&L is linear in changes that are normal.

    VaR = F·σ − m        ES = φ(F) / (1 − Φ(F))·σ − m

σ = √(h·xᵀΣx) and m = h·xᵀμ, with x the exposures, Σ and μ the covariance and mean of one period's changes,
h the horizon and F the normal quantile at the confidence.

References
----------
J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.
"""

from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import normal_factors
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.parametric import linear_forecasts, linear_result
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.text import message

NAME = "delta-normal"


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from the covariance matrix."""
    return linear_result(NAME, inputs, *normal_factors(inputs.settings))


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    return linear_forecasts(rolling, *normal_factors(rolling.settings))


METHOD = Method(
    NAME,
    message("Delta-normal"),
    message("Takes changes as normal and the P&L as linear in them. Quick, but its tails are thin."),
    forecast,
    roll,
    estimates_with=("covariance",),
)
