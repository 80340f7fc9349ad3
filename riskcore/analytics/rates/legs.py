"""The legs of known payments that a portfolio holds, and what each payment is worth."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskcore.arrays import Floats, sum_by
from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.discounting import Discounter, Yields
from riskcore.curves.spreads import spread_slopes, with_spread
from riskcore.portfolio.holdings import Holdings
from riskcore.text.sample_names import shown_name


class HeldLeg(NamedTuple):
    """A leg of the position in `row`. `units` turns its amounts into the base currency, with their sign."""

    row: int
    label: str
    flows: CashFlows
    units: float


class PresentValues(NamedTuple):
    """One unit of a leg, date by date: the `amounts`, the zero `rates` before any spread, and the `values`.

    `by_rate` is each value's derivative by its zero rate, and `by_spread` that of their sum by the spread.
    """

    days: Floats
    amounts: Floats
    rates: Floats
    values: Floats
    by_rate: Floats
    by_spread: float


def held_legs(holdings: Holdings) -> list[HeldLeg]:
    """Every leg, in the order of the positions. A bill, a bond or a floater is one leg, and a swap two."""
    labels, units = holdings.valuation.portfolio.labels, holdings.quantities * holdings.unit_values
    return [
        HeldLeg(
            row,
            f"{shown_name(labels[row])}: {leg.name}" if leg.name else labels[row],
            leg,
            units[row] * leg.sign,
        )
        for row, instrument in enumerate(holdings.valuation.instruments)
        for leg in instrument.cash_flows
    ]


def present_values(legs: Sequence[HeldLeg], holdings: Holdings) -> list[PresentValues]:
    """The payments of each of these legs, at one day's levels."""
    by_yields: dict[Yields, list[CashFlows]] = defaultdict(list)
    for leg in legs:
        by_yields[leg.flows.yields].append(leg.flows)
    found, factors = {}, holdings.valuation.factors
    for yields, own in by_yields.items():
        used = {factor.name for flows in own for factor in flows.rate_factors}
        names = [node.series for node in yields.nodes if node.series in used]
        days = np.unique(np.concatenate([flows.payments.days for flows in own]))
        levels = holdings.levels[[factors.column[name] for name in names]]
        rates = Discounter(yields, days, names).zero_rates(levels)
        for flows in own:
            spread = flows.spread
            level = float(holdings.levels[factors.column[spread]]) if isinstance(spread, str) else spread
            found[flows] = _valued(flows, rates[np.searchsorted(days, flows.payments.days)], level)
    return [found[leg.flows] for leg in legs]


def _valued(flows: CashFlows, rates: Floats, spread: float | None) -> PresentValues:
    (days, amounts, spread_days), compounding = flows.payments, flows.yields.zero_compounding
    discounts = compounding.discount(rates, days)
    values: Floats = amounts * discounts
    by_spread = np.nan
    by_rate: Floats = -values * compounding.duration(rates, days)
    if spread is not None:
        terms = discounts, spread, spread_days, flows.compounding
        by_discount, slopes = spread_slopes(*terms)
        values, by_rate, by_spread = (
            amounts * with_spread(*terms),
            by_rate * by_discount,
            float(amounts @ slopes),
        )
    if flows.has_yield:
        return PresentValues(days, amounts, rates, values, by_rate, by_spread)
    # One floating period ends on the day that the next starts, and their face values cancel but for the spread.
    days, first, date = np.unique(days, return_index=True, return_inverse=True)
    values, by_rate = sum_by(values, date, len(days)), sum_by(by_rate, date, len(days))
    kept = np.abs(values) > 1e-13 * flows.face
    parts = days, values / discounts[first], rates[first], values, by_rate
    return PresentValues._make([*(part[kept] for part in parts), by_spread])
