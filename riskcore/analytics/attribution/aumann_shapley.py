"""A scenario's P&L by risk factor, under full revaluation."""

import numpy as np

from riskcore.analytics.attribution.parts import summing_to
from riskcore.arrays import Floats
from riskcore.market.factors import Rule
from riskcore.portfolio.holdings import Holdings

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def gradients(holdings: Holdings, changes: Floats) -> Floats:
    """The slope of the P&L in each factor's change, at each scenario: (S, F) → (S, F)."""
    factors = holdings.valuation.factors
    quantities = np.broadcast_to(holdings.quantities, (len(changes), len(holdings.quantities)))
    exposures = Holdings(holdings.valuation, factors.shock(holdings.levels, changes), quantities).exposures
    if Rule.SIMPLE not in factors.rules:
        return exposures
    # A simple return is measured from today's level, not from the shocked one.
    return exposures / np.where([rule is Rule.SIMPLE for rule in factors.rules], 1 + changes, 1.0)


def factor_pnl(holdings: Holdings, changes: Floats) -> Floats:
    """Each scenario's P&L split among the factors by the Aumann-Shapley rule: (S, F) → (S, F).

    Factor j earns Δⱼ ∫₀¹ ∂P&L/∂Δⱼ(tΔ) dt, as all move together along a straight line. So a factor keeps its
    own convexity, and a cross term, such as price × exchange rate, is halved.

    References
    ----------
    Aumann and Shapley (1974), Values of Non-Atomic Games, Princeton University Press.
    """
    slopes = np.zeros(changes.shape)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        slopes += weight / 2 * gradients(holdings, (node + 1) / 2 * changes)
    return summing_to(changes * slopes, holdings.pnl(changes))
