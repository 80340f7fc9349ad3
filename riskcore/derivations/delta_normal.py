"""From market values to the delta-normal VaR."""

from collections.abc import Iterator

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.derivations.covariance import covariance_step, left_out, matrix_table, numbered, riskiest
from riskcore.derivations.steps import (
    MAX_ROWS,
    Formula,
    Step,
    added,
    answer,
    equation,
    equations,
    largest,
    product,
    step,
    term,
    tex,
)
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.method import MethodResult
from riskcore.engine.parametric import LinearWorking
from riskcore.present.common.sentences import with_unit
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.settings import SETTINGS
from riskcore.text import _, message


def steps(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From market values to the VaR and ES."""
    yield from volatility_steps(result, figures)
    yield _normal_measures(result, figures)


def volatility_steps(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From market values to the portfolio's volatility."""
    inputs = result.inputs
    columns = riskiest(inputs)
    yield _values(result)
    yield sensitivities_step(inputs, columns)
    yield covariance_step(inputs, columns)
    yield _absolute_covariance(inputs, columns)
    yield _variance(result, figures)
    if inputs.ageing_days:
        yield decay_step(result)


def decay_step(result: RiskResult) -> Step:
    """What the passing of the horizon alone does to each position."""
    inputs = result.inputs
    _rows, labels, gains = by_position(result, inputs.decay)
    return step(
        message("Time decay"),
        message(
            "The horizon of {horizon} is {days} calendar days. Each position is priced that much nearer to its "
            "maturity, with whatever it paid meanwhile. If no price or rate moves, the portfolio gains Θ.",
            horizon=result.horizon,
            days=inputs.ageing_days,
        ),
        message("Under the square-root rule, it is the changes that are multiplied by √h, and not the P&L.")
        if result.settings.horizon_rule == "square-root" and result.settings.horizon > 1
        else None,
        equation(r"\Theta", tex(inputs.decay.sum())),
        Table.of(
            (_("Position"), labels),
            (with_unit(_("P&L"), result.portfolio.currency), gains, "money"),
            emphasis=(-1,),
        ),
    )


def by_position(result: RiskResult, amounts: Floats) -> tuple[Integers, list[str], list[float]]:
    """The rows with the largest amounts; then their labels and amounts, followed by the rest's and the total."""
    rows = largest(amounts, MAX_ROWS)
    labels, shown = [result.portfolio.labels[row] for row in rows], amounts[rows].tolist()
    if len(rows) < len(amounts):
        labels.append(_("{count} others", count=len(amounts) - len(rows)))
        shown.append(np.delete(amounts, rows).sum())
    return rows, [*labels, _("Total")], [*shown, amounts.sum()]


def _values(result: RiskResult) -> Step:
    holdings, currency = result.inputs.holdings, result.portfolio.currency
    prices = holdings.valuation.prices(holdings.levels)
    rows, labels, values = by_position(result, holdings.values)
    return step(
        message("Market values"),
        message("Each position is worth its quantity q times the price P of one unit in the base currency."),
        equation(
            "V",
            r"\textstyle\sum q\,P",
            added(len(prices), lambda row: product(holdings.quantities[row], prices[row]), 3),
            answer(result.value),
        ),
        Table.of(
            (_("Position"), labels),
            (_("Quantity"), holdings.quantities[rows], "number"),
            (with_unit(_("Price"), currency), prices[rows], "number"),
            (with_unit(_("Value"), currency), values, "money"),
            emphasis=(-1,),
        ),
    )


def _scales(inputs: ForecastInputs) -> Floats:
    return inputs.factors.level_per_change(inputs.holdings.levels)


def sensitivities_step(inputs: ForecastInputs, columns: Integers) -> Step:
    """Each factor's sensitivity and exposure."""
    exposures, scales, first = inputs.exposures, _scales(inputs), columns[0]
    rules = {**SETTINGS["price_changes"].choices, "simple": message("Relative (simple)")}
    return step(
        message("Sensitivities"),
        message(
            "δ is how much the portfolio's value moves per unit of a risk factor's level S. The exposure x "
            "is the same per unit of the factor's change: x = δ × k, where k is the level for relative "
            "changes and 1 for absolute ones."
        ),
        equation(
            f"x_{{{first + 1}}}",
            rf"\frac{{\partial V}}{{\partial S_{{{first + 1}}}}}\,k_{{{first + 1}}}",
            product(exposures[first] / scales[first], scales[first]),
            tex(exposures[first]),
        ),
        Table.of(
            (_("Risk factor"), numbered(inputs, columns)),
            (_("Level S"), inputs.holdings.levels[columns], "number"),
            (_("Changes"), [str(rules[inputs.factors.rules[column]]) for column in columns]),
            (_("Sensitivity δ"), (exposures / scales)[columns], "money"),
            (_("Exposure x"), exposures[columns], "money"),
        ),
        left_out(len(columns), len(exposures)),
    )


def _absolute_covariance(inputs: ForecastInputs, columns: Integers) -> Step:
    scales, relative = _scales(inputs)[columns], inputs.sigma.part(columns)
    absolute, other = relative * np.outer(scales, scales), min(len(columns) - 1, 1)
    i, j = columns[0] + 1, columns[other] + 1
    return step(
        message("Absolute covariance"),
        message(
            "Multiplying by each factor's k turns the covariance of the changes into that of the levels, "
            "each in its own units."
        ),
        equation(
            f"A_{{{i},{j}}}",
            rf"k_{{{i}}}\,k_{{{j}}}\,\Sigma_{{{i},{j}}}",
            product(scales[0], scales[other], relative[0, other]),
            tex(absolute[0, other]),
        ),
        None if (scales == 1).all() else matrix_table(inputs, columns, absolute),
    )


def _variance(result: RiskResult, figures: MethodResult) -> Step:
    inputs, variance = result.inputs, figures.working_as(LinearWorking)["variance"]
    exposures, weighted = inputs.exposures, inputs.sigma.times(inputs.exposures)
    return step(
        message("Volatility of the portfolio"),
        message(
            "Sensitivities with the absolute covariance, or exposures with that of the changes, give the "
            "same variance for one period. Over the horizon h of {horizon}, it is h times as large.",
            horizon=result.horizon,
        ),
        equations(
            (
                r"\sigma^2",
                r"\delta^{\top} A\,\delta",
                r"x^{\top}\Sigma\,x",
                r"\textstyle\sum_i x_i\,(\Sigma x)_i",
            ),
            ("", added(len(exposures), lambda row: product(exposures[row], weighted[row])), tex(variance)),
            (
                r"\sigma_h",
                r"\sqrt{\sigma^2\,h}",
                rf"\sqrt{{{product(max(variance, 0), result.settings.horizon)}}}",
                tex(figures.volatility),
            ),
        ),
    )


def measures(result: RiskResult, figures: MethodResult, es_symbol: str) -> Formula:
    """The VaR and ES as multiples of the volatility."""
    settings, working = result.settings, figures.working_as(LinearWorking)
    decay, ages = result.inputs.decay.sum(), result.inputs.ageing_days
    less_mean = (r" - \mu_h", f" - {term(figures.mean - decay)}") if settings.include_mean else ("", "")
    if ages:
        less_mean = less_mean[0] + r" - \Theta", f"{less_mean[1]} - {term(decay)}"
    rows: list[tuple[str, ...]] = [
        (
            rf"\mathrm{{{name}}}",
            rf"{symbol}\,\sigma_h{less_mean[0]}",
            product(factor, figures.volatility) + less_mean[1],
            answer(value),
        )
        for name, symbol, factor, value in (
            ("VaR", "F", working["var_factor"], figures.var),
            ("ES", es_symbol, working["es_factor"], figures.es),
        )
    ]
    if settings.include_mean:
        mean = product((figures.mean - decay) / settings.horizon, settings.horizon)
        rows.insert(0, (r"\mu_h", r"x^{\top}\mu \times h", mean, tex(figures.mean - decay)))
    return equations(*rows)


def _normal_measures(result: RiskResult, figures: MethodResult) -> Step:
    settings, working = result.settings, figures.working_as(LinearWorking)
    return step(
        message("VaR and ES"),
        message(
            "F = {factor} was given, in place of the exact normal quantile.", factor=working["var_factor"]
        )
        if settings.normal_factor
        else message(
            "A normal variable stays below F = {factor} standard deviations with a probability of "
            "{confidence:level}.",
            factor=working["var_factor"],
            confidence=settings.confidence,
        ),
        measures(result, figures, r"\frac{\varphi(F)}{1 - \Phi(F)}"),
        message("φ is the standard normal density and Φ its cumulative probability."),
    )
