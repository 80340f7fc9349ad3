"""Delta-normal: VaR = F × √(xᵀΣx) × √horizon − xᵀμ × horizon."""

from riskcore.methods.base import Method, MethodResult
from riskcore.methods.linear import linear_forecasts, linear_result
from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.methods.situation import Situation
from riskcore.methods.tail import normal_factors
from riskcore.text import message

NAME = "delta-normal"


def forecast(situation: Situation) -> MethodResult:
    return linear_result(NAME, situation, *normal_factors(situation.settings))


def roll(rolling: Rolling) -> Forecasts:
    return linear_forecasts(rolling, *normal_factors(rolling.settings))


METHOD = Method(
    NAME,
    message("Delta-normal"),
    message("Takes changes as normal and the P&L as linear in them. Quick, but its tails are thin."),
    forecast,
    roll,
)
