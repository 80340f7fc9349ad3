"""The parts that risk is split into, and the same day with some of them resized."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.method import MethodResult
from riskcore.methods import METHODS
from riskcore.portfolio.grouping import Grouping, find_split, worth_offering
from riskcore.risk.result import RiskResult, assess


def split_of(
    result: RiskResult, by: str, others: Sequence[str] = ("position", "factor")
) -> tuple[str, Grouping | None]:
    """The key that `by` means for a result's portfolio, and its grouping unless it is one of the `others`."""
    return find_split(by, result.portfolio, result.inputs.holdings.valuation.context.market, others)


def groupings_of(result: RiskResult) -> dict[str, Grouping]:
    """The groupings of a result's portfolio that are worth offering, by key."""
    return worth_offering(result.portfolio, result.inputs.holdings.valuation.context.market)


def figures_of(result: RiskResult, method: str | None) -> MethodResult:
    """The first method's figures, or those of another, computed if the result lacks them."""
    if method is None:
        return result.results[0]
    return result[method] if method in result else assess(result.inputs, method).results[0]


def measures(inputs: ForecastInputs, method: str) -> Floats:
    """A method's VaR and ES, as an array of two."""
    figures = METHODS[method].forecast(inputs)
    return np.array([figures.var, figures.es])


def with_positions_scaled(
    inputs: ForecastInputs, rows: Sequence[int] | Integers, multiple: float
) -> ForecastInputs:
    """The same day with `multiple` times as much held in these rows. Zero closes them."""
    quantities = inputs.holdings.quantities.copy()
    quantities[list(rows)] *= multiple
    return replace(inputs, holdings=replace(inputs.holdings, quantities=quantities))


def with_factors_scaled(
    inputs: ForecastInputs, columns: Sequence[int] | Integers, multiple: float
) -> ForecastInputs:
    """The same day, had these factors' changes been `multiple` times as large. Zero freezes them."""
    scales = np.ones(len(inputs.factors))
    scales[list(columns)] = multiple
    if inputs.given:
        covariance, means = inputs.given
        return replace(inputs, given=(covariance * np.outer(scales, scales), means * scales))
    window, chosen = inputs.window, np.array(columns)
    factors, levels = window.factors.subset(chosen), window.levels.copy()
    today = levels[-1, chosen]
    levels[:, chosen] = factors.shock(today, multiple * factors.changes(today, levels[:, chosen]))
    return inputs.with_window(replace(window, levels=levels))


def summing_to(parts: Floats, totals: Floats) -> Floats:
    """The parts, adjusted along the last axis to add up to `totals`, in proportion to their absolute sizes."""
    sizes = np.abs(parts)
    whole = sizes.sum(axis=-1, keepdims=True)
    shares = np.divide(sizes, whole, out=np.full(parts.shape, 1 / max(parts.shape[-1], 1)), where=whole > 0)
    return parts + (totals - parts.sum(axis=-1))[..., None] * shares
