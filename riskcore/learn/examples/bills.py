"""Examples 8 to 10: bills, with relative changes of a continuous rate."""

from collections.abc import Sequence

import numpy as np

from riskcore.analytics.rates import CashFlowMapping, map_cash_flows
from riskcore.curves.compounding import COMPOUNDINGS, CONTINUOUS
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.learn.examples.base import VALUE, VAR, Example, ExampleInputs, Field, Figure, Solution
from riskcore.learn.exercise import TEXTBOOK_SETTINGS, Exercise, Row, with_factor
from riskcore.market.given import GivenMarket
from riskcore.risk.result import RiskResult, value_at_risk
from riskcore.settings import Settings
from riskcore.text import Message, message

FACE = 10
CONVENTION = "continuous-365"


def _settings(inputs: ExampleInputs) -> Settings:
    return with_factor(TEXTBOOK_SETTINGS, inputs["factor"])


def _one_bill(inputs: ExampleInputs, rate: float) -> RiskResult:
    row = Row(
        "CETES",
        "bill",
        inputs["quantity"],
        100 * rate,
        volatility=inputs["volatility"],
        days=inputs["days"],
        face=FACE,
    )
    return Exercise((row,), convention=CONVENTION, settings=_settings(inputs)).solve()


def _on_curve(
    inputs: ExampleInputs,
    bills: Sequence[tuple[float, float]],
    volatilities: Sequence[float],
    correlation: float,
) -> tuple[RiskResult, CashFlowMapping]:
    """`bills` are quantities and days."""
    if inputs["short-days"] >= inputs["long-days"]:
        raise InputError("The short node must have fewer days than the long one.")
    levels = {
        f"CETES {inputs[f'{node}-days']:.0f}d": inputs[f"{node}-rate"] / 100 for node in ("short", "long")
    }
    market = GivenMarket.from_volatilities(levels, np.array(volatilities) / 100, correlation)
    positions = [
        Position(
            "curve",
            quantity,
            name=f"CETE {days:.0f}",
            type="bill",
            face=FACE,
            days=days,
            convention=CONVENTION,
        )
        for quantity, days in bills
    ]
    result = value_at_risk(market, positions, "delta-normal", settings=_settings(inputs))
    mapping = map_cash_flows(result.inputs)
    assert mapping is not None
    return result, mapping


def _bill(inputs: ExampleInputs) -> Solution:
    days = np.array(inputs["days"])
    rate = float(
        CONTINUOUS.rate(COMPOUNDINGS["simple-360"].discount(np.array(inputs["rate"] / 100), days), days)
    )
    result = _one_bill(inputs, rate)
    return Solution(
        [
            Figure(VAR, result.var, "338949.24"),
            Figure(message("Continuous rate (%)"), 100 * rate, "8.0301879"),
            Figure(VALUE, result.value, "147026791.55"),
            Figure(
                message("Sensitivity to the rate, dV/dr"),
                result.inputs.exposures[0] / rate,
                "-36655994.61",
            ),
        ],
        [result],
    )


def _between_nodes(inputs: ExampleInputs) -> Solution:
    mapping = _on_curve(inputs, [(inputs["quantity"], inputs["days"])], [inputs["volatility"]] * 2, 1.0)[1]
    rate = float(mapping.flows["rate"].iloc[0])
    result = _one_bill(inputs, round(rate, 4))
    return Solution(
        [
            Figure(message("VaR, with the rate rounded"), result.var, "62624.24"),
            Figure(message("Interpolated rate (%)"), 100 * rate, "7.9378", "7.94"),
            Figure(message("Value, with the rate rounded"), result.value, "149576407.45"),
            Figure(
                message("VaR, with the rate unrounded"),
                _one_bill(inputs, rate).var,
                "62606.77",
                is_published=False,
            ),
        ],
        [result],
    )


def _mapped(inputs: ExampleInputs) -> Solution:
    if not inputs["short-days"] < inputs["days"] < inputs["long-days"]:
        raise InputError("The middle bill must mature between the two nodes.")
    bills = [(inputs[f"{node}quantity"], inputs[f"{node}days"]) for node in ("short-", "", "long-")]
    result, mapping = _on_curve(
        inputs, bills, [inputs["short-volatility"], inputs["long-volatility"]], inputs["correlation"]
    )
    flows = mapping.flows
    middle = flows.iloc[1]

    def each(column: str, label: Message, *published: str) -> list[Figure]:
        return [
            Figure(message("{figure}, {days:,.0f} days", figure=label, days=days), value, right)
            for days, value, right in zip(flows["days"], flows[column], published, strict=True)
        ]

    return Solution(
        [
            Figure(VAR, mapping.var, "125878.34", "125877.24"),
            Figure(VALUE, result.value, "93982260.93"),
            Figure(message("Interpolated rate (%)"), 100 * middle["rate"], "7.349206"),
            Figure(message("Interpolated σ (%)"), 100 * middle["volatility"] / middle["rate"], "7.047619"),
            *each("sensitivity", message("Sensitivity"), "-2899456.93", "-4339651.95", "-6109792.26"),
            *each("var", message("Stand-alone VaR"), "20032.35", "36974.62", "72364.38"),
            Figure(message("Share that goes to the short node"), middle["share"], "0.581247", "0.581215"),
        ],
        mapping=mapping,
    )


def _days(label: Message, value: int) -> Field:
    return Field(label, value, 1, 3650, whole=True)


def _percent(label: Message, value: float) -> Field:
    return Field(label, value, 0.01, 100)


def _held(quantity: int, days: int) -> dict[str, Field]:
    return {
        "quantity": Field(message("Bills held"), quantity, -1e12),
        "days": _days(message("Days to maturity"), days),
    }


def _nodes(short: tuple[int, float], long: tuple[int, float]) -> dict[str, Field]:
    return {
        "short-days": _days(message("Short node: days"), short[0]),
        "short-rate": _percent(message("Short node: rate (%)"), short[1]),
        "long-days": _days(message("Long node: days"), long[0]),
        "long-rate": _percent(message("Long node: rate (%)"), long[1]),
    }


_FACTOR = {"factor": Field(message("Normal factor F"), 1.645, 0.1, 3.2)}
_VOLATILITY = message("Daily σ (%)")

EXAMPLES = {
    8: Example(
        message("A 91-day bill"),
        message(
            "Fifteen million bills of face 10 mature in 91 days and yield a simple 8% on a year of 360 "
            "days. Restated as continuous on 365 days, the rate has a daily volatility of 7% of itself. "
            "What is the VaR at 95% over 1 day, with F = {factor}?",
            factor=1.645,
        ),
        message(
            "The risk factor is the rate r, restated as continuous, so that V = face × exp(−r × t) and "
            "dV/dr = −t × V. Since σ is relative, a typical move of the rate is r × σ. So VaR = F × t × V × "
            "r × σ."
        ),
        _bill,
        _held(15_000_000, 91)
        | {"rate": _percent(message("Simple yield (%)"), 8), "volatility": _percent(_VOLATILITY, 7)}
        | _FACTOR,
    ),
    9: Example(
        message("A bill between two nodes"),
        message(
            "Fifteen million bills of face 10 mature in 13 days. The curve has continuous rates, on 365 "
            "days, only for 1 day ({short:level}) and 28 days ({long:level}). The rate has a daily "
            "volatility of 9% of itself. What is the VaR at 95% over 1 day, with F = {factor}?",
            short=0.0788,
            long=0.0801,
            factor=1.645,
        ),
        message(
            "Read the rate from the straight line between the two nodes, then go on as for any bill: VaR = "
            "F × t × V × r × σ."
        ),
        _between_nodes,
        _held(15_000_000, 13)
        | {"volatility": _percent(_VOLATILITY, 9)}
        | _FACTOR
        | _nodes((1, 7.88), (28, 8.01)),
        slip=message(
            "The source rounds the interpolated rate to two decimals before using it. The table does the "
            "same to reach its figures, and also gives the VaR without rounding."
        ),
    ),
    10: Example(
        message("Mapping a cash flow"),
        message(
            "You hold {short}, {middle} and {long} bills of face 10 that mature in 28, 50 and 91 days. "
            "The continuous rates, on 365 days, are 7% at 28 days and 8% at 91. Their daily volatilities "
            "are 6% and 9% of themselves, and their correlation is {correlation}. What is the VaR at 95% "
            "over 1 day, with F = {factor}?",
            short=3_800_000,
            middle=3_200_000,
            long=2_500_000,
            correlation=0.8,
            factor=1.645,
        ),
        message(
            "The middle bill's rate and σ are interpolated. Its sensitivity is then shared between the "
            "nodes so that its value, its variance and its sign are kept. That leaves two risk factors with "
            "a known correlation."
        ),
        _mapped,
        _held(3_200_000, 50)
        | {"correlation": Field(message("Correlation ρ"), 0.8, -1, 1)}
        | _FACTOR
        | _nodes((28, 7), (91, 8))
        | {
            "short-quantity": Field(message("Short node: bills held"), 3_800_000, -1e12),
            "short-volatility": _percent(message("Short node: σ (%)"), 6),
            "long-quantity": Field(message("Long node: bills held"), 2_500_000, -1e12),
            "long-volatility": _percent(message("Long node: σ (%)"), 9),
        },
        slip=message(
            "The source rounds on the way to the share, which moves its fifth decimal, and the VaR by about "
            "one peso."
        ),
    ),
}
