"""The delta-gamma VaR, as far as it can be followed by hand."""

from collections.abc import Iterator

import numpy as np

from riskcore.derivations import delta_normal
from riskcore.derivations.covariance import covariance_step, left_out, matrix_table, riskiest
from riskcore.derivations.steps import (
    MAX_COLUMNS,
    Step,
    answer,
    equation,
    equations,
    largest,
    product,
    step,
    term,
    tex,
)
from riskcore.engine.method import MethodResult
from riskcore.methods.delta_gamma import GammaWorking
from riskcore.risk.result import RiskResult, assess
from riskcore.text import message


def steps(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From the sensitivities and the curvature to the VaR."""
    inputs, working = result.inputs, figures.working_as(GammaWorking)
    if not len(gamma := working["gamma"]):
        yield step(
            message("No curvature"),
            message("No position is a bill, a bond or a derivative, so this is the delta-normal VaR."),
        )
        yield from delta_normal.steps(result, assess(inputs, "delta-normal").results[0])
        return
    curved = np.array([inputs.factors.column[name] for name in working["gamma_factors"]])
    shown = largest(np.diag(gamma) * inputs.sigma.variances[curved], MAX_COLUMNS)
    yield delta_normal.sensitivities_step(inputs, riskiest(inputs))
    yield step(
        message("Curvature"),
        message(
            "Γ holds the second derivatives of the bills, bonds and derivatives, per unit of each factor's "
            "change r."
        ),
        equation(r"\Delta V", r"x^{\top} r + \tfrac{1}{2}\,r^{\top} \Gamma\,r"),
        matrix_table(inputs, curved[shown], gamma[np.ix_(shown, shown)]),
        left_out(len(shown), len(inputs.factors)),
    )
    yield covariance_step(inputs, riskiest(inputs))
    if inputs.ageing_days:
        yield delta_normal.decay_step(result)

    def measure(name: str, value: float) -> tuple[str, ...]:
        reach = (value + figures.mean) / figures.volatility if figures.volatility else 0.0
        return (
            rf"\mathrm{{{name}}}",
            f"{product(reach, figures.volatility)} - {term(figures.mean)}",
            answer(value),
        )

    yield step(
        message("VaR and ES"),
        message(
            "With normal changes, that P&L has the mean μₕ and the volatility σₕ below, but it is skewed. "
            "How many σₕ away its VaR and ES lie is found numerically, by the saddlepoint method."
        ),
        equations(
            (r"\mu_h", tex(figures.mean)),
            (r"\sigma_h", tex(figures.volatility)),
            measure("VaR", figures.var),
            measure("ES", figures.es),
        ),
    )
