"""One series' EWMA volatility: its weights, and the recursion."""

import numpy as np

from riskcore.arrays import Floats
from riskcore.derivations.steps import MAX_ROWS, Step, equation, equations, product, step, term, tex
from riskcore.estimators.covariance import Weighting
from riskcore.market.data import unknown_series
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import _, message


def ewma_steps(result: RiskResult, series_name: str) -> list[Step]:
    """The EWMA volatility of one series, step by step."""
    inputs, decay = result.inputs, result.settings.decay
    if series_name not in inputs.factors.column:
        raise unknown_series(series_name, inputs.factors.names)
    column, in_use = inputs.factors.column[series_name], result.settings.covariance.startswith("ewma")
    changes = inputs.changes[:, column]
    weighting = Weighting.of(len(changes), result.settings.covariance if in_use else "ewma", decay)
    variance = float(inputs.sigma.variances[column] if in_use else weighting.variance(changes))
    mean = None if weighting.mean_weights is None else float(weighting.mean_weights @ changes)
    deviations, weights = changes - (mean or 0.0), weighting.weights
    newest = np.arange(len(changes))[::-1][:MAX_ROWS]
    return [
        step(
            message("Weights"),
            None
            if in_use
            else message("The figures on this page do not use an EWMA. This is what it would give."),
            message(
                "Each of the n = {count} changes of {name} weighs λ = {decay} times the next one. The "
                "newest has the age a = 0.",
                count=len(changes),
                name=series_name,
                decay=decay,
            ),
            equations(
                ("w_a", r"w_0\,\lambda^a"),
                (
                    "w_0",
                    r"\frac{1 - \lambda}{1 - \lambda^n}",
                    rf"\frac{{1 - {tex(decay)}}}{{1 - {tex(decay)}^{{{len(changes)}}}}}",
                    tex(weights[-1]),
                )
                if mean is None
                else ("w_0", r"1 - \lambda", f"1 - {tex(decay)}", tex(weights[-1])),
            ),
            Table.of(
                (_("Date"), inputs.window.dates[1:][newest]),
                (_("Age"), range(len(newest))),
                (_("Change"), changes[newest], "number"),
                (_("Weight"), weights[newest], "number"),
                (_("Adds to the variance"), (weights * deviations**2)[newest], "number"),
                (_("Weight so far"), np.cumsum(weights[newest]), "percent"),
            ),
        ),
        _recursion(weights, deviations, variance, mean, decay),
        step(message("Volatility"), equation(r"\sigma_t", rf"\sqrt{{{tex(variance)}}}", tex(variance**0.5))),
    ]


def _recursion(
    weights: Floats, deviations: Floats, variance: float, mean: float | None, decay: float
) -> Step:
    # Scaled weights leave 1 − w₀ to the earlier changes, which is λ once the window is long.
    carried = 1 - weights[-1] if mean is None else decay
    before = float(weights[:-1] @ deviations[:-1] ** 2) / carried
    return step(
        message("The recursion"),
        message(
            "The variance is the weighted sum of the squared changes. So today's is a blend of the variance "
            "of the earlier changes and the newest change, squared. In a long window, 1 − w₀ is λ."
        )
        if mean is None
        else message(
            "The variance is the weighted sum of the squared distances from the weighted mean m = {mean}. "
            "So today's is a blend of that sum for the earlier changes and the newest distance, squared.",
            mean=mean,
        ),
        equations(
            (
                r"\sigma_t^2",
                r"(1 - w_0)\,\sigma_{t-1}^2 + w_0\,r_t^2"
                if mean is None
                else r"\lambda\,\sigma_{t-1}^2 + (1 - \lambda)(r_t - m)^2",
            ),
            (
                "",
                rf"{product(carried, before)} + {tex(weights[-1])} \times {term(deviations[-1])}^2",
                tex(variance),
            ),
        ),
    )
