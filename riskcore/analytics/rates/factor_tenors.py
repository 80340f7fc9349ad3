"""Where on the curve each interest rate lies."""

from collections import defaultdict
from statistics import fmean

from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.curves.tenor_names import read_tenor
from riskcore.market.factors import Role
from riskcore.portfolio.valuation import Valuation


def factor_tenors(valuation: Valuation) -> dict[str, float]:
    """Every rate factor's tenor in years, shortest first.

    It is that of its node, or the one in its name, or else the mean maturity of what it prices.
    """
    maturities = defaultdict(list)
    for instrument in valuation.instruments:
        for name, discounted_days in instrument.rate_tenors:
            maturities[name].append(discounted_days)
    # Edited curves come first, and so have the last word.
    nodes = {node.series: node.days for curve in valuation.context.curves[::-1] for node in curve.nodes}

    def days(name: str) -> float:
        if name in nodes:
            return nodes[name]
        tenor = read_tenor(name)
        return tenor.number * tenor.unit if tenor and tenor.unit else fmean(maturities[name])

    factors = valuation.factors
    rates = [name for name, role in zip(factors.names, factors.roles, strict=True) if role is Role.RATE]
    return {name: days(name) / DAYS_IN_YEAR for name in sorted(rates, key=days)}
