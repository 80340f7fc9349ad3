"""Derivations with a result's own numbers in the formulas. Every figure they arrive at is read from the result."""

from collections.abc import Callable, Iterable, Iterator

from riskcore.derivations import (
    delta_gamma,
    delta_normal,
    historical,
    monte_carlo,
    parametric_tails,
    recommended,
    scenarios,
)
from riskcore.derivations.steps import Step, answer, equations, step
from riskcore.engine.method import MethodResult
from riskcore.methods import METHODS
from riskcore.risk.result import RiskResult
from riskcore.text import message

DERIVATIONS: dict[str, Callable[[RiskResult, MethodResult], Iterable[Step]]] = {
    "recommended": recommended.steps,
    "delta-normal": delta_normal.steps,
    "historical": historical.historical,
    "monte-carlo": monte_carlo.monte_carlo,
    "filtered-ewma": historical.filtered,
    "filtered-garch": historical.filtered,
    "age-weighted": historical.age_weighted,
    "bootstrap": historical.bootstrap,
    "student-t": parametric_tails.student,
    "monte-carlo-t": monte_carlo.student_monte_carlo,
    "cornish-fisher": parametric_tails.cornish_fisher,
    "extreme-value": parametric_tails.extreme_value,
    "delta-gamma": delta_gamma.steps,
}


def method_steps(result: RiskResult, method: str) -> list[Step]:
    """The derivation of one method's VaR and ES."""
    return list(DERIVATIONS.get(method, _outline)(result, result[method]))


def _outline(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """What is true of any method, for one without a derivation of its own."""
    method = METHODS[figures.method]
    yield step(method.label, method.summary)
    if figures.simulation and figures.simulation.tail.measures(figures.simulation.pnl) == (
        figures.var,
        figures.es,
    ):
        yield from scenarios.closing_steps(result, figures)
    else:
        yield step(
            message("VaR and ES"),
            equations((r"\mathrm{VaR}", answer(figures.var)), (r"\mathrm{ES}", answer(figures.es))),
        )
