"""Delta-normal: VaR = F × √(xᵀΣx) × √horizon − xᵀμ × horizon."""

from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import normal_factors
from riskcore.engine.method import Method, MethodResult
from riskcore.engine.parametric import linear_forecasts, linear_result
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.text import message

NAME = "delta-normal"


def forecast(inputs: ForecastInputs) -> MethodResult:
    return linear_result(NAME, inputs, *normal_factors(inputs.settings))


def roll(rolling: RollingInputs) -> Forecasts:
    return linear_forecasts(rolling, *normal_factors(rolling.settings))


METHOD = Method(
    NAME,
    message("Delta-normal"),
    message("Takes changes as normal and the P&L as linear in them. Quick, but its tails are thin."),
    forecast,
    roll,
)
