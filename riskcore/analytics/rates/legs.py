"""The legs of known payments that a portfolio holds."""

from typing import NamedTuple

from riskcore.curves.cash_flows import CashFlows
from riskcore.portfolio.holdings import Holdings


class HeldLeg(NamedTuple):
    """A leg of the position in `row`. `units` turns its amounts into the base currency, with their sign."""

    row: int
    label: str
    flows: CashFlows
    units: float


def held_legs(holdings: Holdings) -> list[HeldLeg]:
    """Every leg, in the order of the positions. A bill or a bond is one leg."""
    labels, units = holdings.valuation.portfolio.labels, holdings.quantities * holdings.unit_values
    return [
        HeldLeg(row, f"{labels[row]}: {leg.name}" if leg.name else labels[row], leg, units[row] * leg.sign)
        for row, instrument in enumerate(holdings.valuation.instruments)
        for leg in instrument.cash_flows
    ]
