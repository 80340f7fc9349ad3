"""Cash-flow mapping: each payment is split between its two neighbouring nodes, keeping value, variance and sign.

The payment's own volatility σ is interpolated between the nodes'. The share α that goes to the shorter solves
α²σ₁² + 2α(1 − α)ρσ₁σ₂ + (1 − α)²σ₂² = σ², and applies to both its value and its sensitivity to the rate.

References
----------
J.P. Morgan and Reuters (1996), RiskMetrics Technical Document, 4th edition.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from riskcore.analytics.rates.factor_tenors import factor_tenors
from riskcore.analytics.rates.legs import HeldLeg, held_legs, present_values
from riskcore.arrays import Floats, sum_by
from riskcore.curves.discounting import Discounter, Yields
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import normal_factors
from riskcore.estimators.covariance import volatilities_and_correlation
from riskcore.market.factors import Rule

TOLERANCE = 1e-9


class Split(StrEnum):
    """How a share was found. Only NO_ROOT fails to keep the variance."""

    ONE_NODE = "one-node"
    ONE_ROOT = "one-root"
    TWO_ROOTS = "two-roots"
    ANY_SHARE = "any-share"
    NO_ROOT = "no-root"


@dataclass(frozen=True, eq=False)
class CashFlowMapping:
    """A portfolio's payments mapped to the nodes of their curves, and the VaR that follows.

    Amounts are in the base currency, volatilities over one period, and VaRs at the settings' terms.

    `flows` has a row a payment: position, days, amount, rate (the zero rate), value, sensitivity (∂value/∂rate),
    volatility (of the rate, in its own units), var (alone), shorter and longer (its nodes), correlation
    (theirs), linear_share (the interpolation weight of the shorter), share (α) and split.
    `nodes` has a row a node: node, days, rate, volatility, value, sensitivity and var (alone).
    `var` is the whole portfolio's delta-normal VaR with the payments mapped, and `unmapped_var` without.
    """

    flows: pd.DataFrame
    nodes: pd.DataFrame
    var: float
    unmapped_var: float


def variance_shares(
    shorter: Floats, longer: Floats, correlation: Floats, own: Floats, linear: Floats
) -> tuple[Floats, np.ndarray]:
    """The share α of each payment that goes to the shorter node, and its Split, from the three volatilities.

    Of two roots from 0 to 1, the one nearer the `linear` share; if every share is a root, the linear one;
    if none is, the one whose variance comes closest.
    """
    size = np.maximum(np.maximum(shorter, longer), 1e-300)
    shorter, longer, own = shorter / size, longer / size, own / size
    # aα² + 2bα + c = 0
    a = shorter**2 + longer**2 - 2 * correlation * shorter * longer
    b, c = correlation * shorter * longer - longer**2, longer**2 - own**2
    is_flat = a < TOLERANCE**1.5
    divisor = np.where(is_flat, 1.0, a)
    root = np.sqrt(np.maximum(b**2 - a * c, 0))
    ends = np.ones_like(linear), np.zeros_like(linear)
    candidates = np.clip([(root - b) / divisor, (-root - b) / divisor, *ends], 0, 1)
    misses = np.abs(a * candidates**2 + 2 * b * candidates + c)
    best = misses <= misses.min(axis=0) + TOLERANCE**1.5
    distances = np.where(best, np.abs(candidates - linear).round(9), np.inf)
    shares = np.choose(distances.argmin(axis=0), candidates)
    two = (best & (np.abs(candidates - shares) > 1e-6)).any(axis=0)
    cases = [misses.min(axis=0) > TOLERANCE, is_flat, two]
    splits = np.select(cases, [Split.NO_ROOT, Split.ANY_SHARE, Split.TWO_ROOTS], Split.ONE_ROOT)
    return np.where(is_flat, linear, shares), splits


def map_cash_flows(inputs: ForecastInputs) -> CashFlowMapping | None:
    """Map every payment that is discounted on a curve to its nodes. None where there is no such payment."""
    on_curve: dict[Yields, list[HeldLeg]] = defaultdict(list)
    for leg in held_legs(inputs.holdings):
        if all(own.yields.curve for own in inputs.holdings.valuation.instruments[leg.row].cash_flows):
            on_curve[leg.flows.yields].append(leg)
    if not on_curve:
        return None
    flows, nodes, at_nodes = zip(*(_map_curve(inputs, *curve) for curve in on_curve.items()), strict=True)
    mapped = inputs.holdings.only([leg.row for legs in on_curve.values() for leg in legs]).exposures
    is_rate = np.isin(inputs.factors.names, list(factor_tenors(inputs.holdings.valuation)))
    exposures = inputs.exposures - mapped * is_rate + sum(at_nodes)

    def var(amounts: Floats) -> float:
        deviation = math.sqrt(max(float(amounts @ inputs.covariance @ amounts), 0))
        return _var_factor(inputs) * deviation - float(amounts @ inputs.means) * inputs.settings.horizon

    all_flows, all_nodes = pd.concat(flows, ignore_index=True), pd.concat(nodes, ignore_index=True)
    return CashFlowMapping(all_flows, all_nodes, var(exposures), var(inputs.exposures))


def _var_factor(inputs: ForecastInputs) -> float:
    """The VaR of one period's standard deviation."""
    return normal_factors(inputs.settings)[0] * math.sqrt(inputs.settings.horizon)


def _map_curve(
    inputs: ForecastInputs, yields: Yields, legs: list[HeldLeg]
) -> tuple[pd.DataFrame, pd.DataFrame, Floats]:
    """The flows, the nodes, and the mapped exposure to every factor."""
    factors, levels = inputs.factors, inputs.holdings.levels
    used = {factor.name for leg in legs for factor in leg.flows.rate_factors}
    yields = replace(yields, nodes=tuple(node for node in yields.nodes if node.series in used))
    names = np.array([node.series for node in yields.nodes])
    columns = [factors.column[name] for name in names]
    # On a par curve the nodes' zero rates, and how they move, come from the bootstrap.
    at_nodes = Discounter(yields, yields.tenors, list(names))
    rates = at_nodes.zero_rates(levels[columns])
    moves = at_nodes.rate_gradients(levels[columns]) * factors.level_per_change(levels)[columns, None]
    volatilities, correlations = volatilities_and_correlation(
        moves.T @ inputs.covariance[np.ix_(columns, columns)] @ moves
    )
    flows = _payments(inputs, legs)
    days = flows["days"].to_numpy(dtype=float)
    place = np.interp(days, yields.tenors, np.arange(len(names)))
    shorter, longer = np.floor(place).astype(int), np.ceil(place).astype(int)
    linear = 1 - (place - shorter)
    # Under log changes it is the relative volatility that is interpolated.
    if factors.rules[columns[0]] is Rule.LOG and (rates > 0).all():
        own = np.abs(flows["rate"].to_numpy()) * np.interp(days, yields.tenors, volatilities / rates)
    else:
        own = np.interp(days, yields.tenors, volatilities)
    own = np.where(shorter == longer, volatilities[shorter], own)
    correlation = correlations[shorter, longer]
    shares, splits = variance_shares(volatilities[shorter], volatilities[longer], correlation, own, linear)
    flows = flows.assign(
        volatility=own,
        var=_var_factor(inputs) * own * flows["sensitivity"].abs(),
        shorter=names[shorter],
        longer=names[longer],
        correlation=correlation,
        linear_share=linear,
        share=shares,
        split=np.where(shorter == longer, Split.ONE_NODE, splits),
    )
    amounts = flows[["value", "sensitivity"]].to_numpy().T
    to_shorter = sum_by(amounts * shares, shorter, len(names))
    value, sensitivity = to_shorter + sum_by(amounts * (1 - shares), longer, len(names))
    nodes = pd.DataFrame({"node": names, "days": yields.tenors, "rate": rates, "volatility": volatilities})
    nodes = nodes.assign(
        value=value, sensitivity=sensitivity, var=_var_factor(inputs) * volatilities * abs(sensitivity)
    )
    exposures = np.zeros(len(factors))
    exposures[columns] = moves @ sensitivity
    return flows, nodes, exposures


def _payments(inputs: ForecastInputs, legs: list[HeldLeg]) -> pd.DataFrame:
    paid = present_values(legs, inputs.holdings)
    counts = [len(one.days) for one in paid]
    units = np.repeat([leg.units for leg in legs], counts)
    days, amounts, rates, values, by_rate = (
        np.concatenate(part) for part in list(zip(*paid, strict=True))[:5]
    )
    labels = [leg.label for leg, count in zip(legs, counts, strict=True) for _payment in range(count)]
    columns = {"days": days, "amount": amounts * units, "rate": rates, "value": values * units}
    return pd.DataFrame({"position": labels, **columns, "sensitivity": by_rate * units})
