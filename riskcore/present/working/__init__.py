"""Derivations with a result's own numbers in the formulas. Every figure they arrive at is read from the result."""

from collections.abc import Callable, Iterable, Iterator

from riskcore.methods import METHODS
from riskcore.methods.base import MethodResult
from riskcore.present.working import delta_gamma, delta_normal, drawn, replayed, scenarios, tails
from riskcore.present.working.steps import Step, answer, equations, step
from riskcore.risk.result import RiskResult
from riskcore.text import message

DERIVATIONS: dict[str, Callable[[RiskResult, MethodResult], Iterable[Step]]] = {
    "recommended": replayed.recommended,
    "delta-normal": delta_normal.steps,
    "historical": replayed.historical,
    "monte-carlo": drawn.monte_carlo,
    "filtered-ewma": replayed.filtered,
    "filtered-garch": replayed.filtered,
    "age-weighted": replayed.age_weighted,
    "bootstrap": replayed.bootstrap,
    "student-t": tails.student,
    "monte-carlo-t": drawn.student_monte_carlo,
    "cornish-fisher": tails.cornish_fisher,
    "extreme-value": tails.extreme_value,
    "delta-gamma": delta_gamma.steps,
}


def method_steps(result: RiskResult, method: str) -> list[Step]:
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
