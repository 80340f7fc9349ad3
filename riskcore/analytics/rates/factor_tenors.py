"""Where on the curve each interest rate lies, and which rates are credit spreads and so on no curve."""

from collections import defaultdict
from statistics import fmean

from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.curves.tenor_names import read_tenor
from riskcore.portfolio.valuation import Valuation


def spread_factors(valuation: Valuation) -> set[str]:
    """The factors that are credit spreads. One that another position is discounted at is an interest rate."""
    legs = (leg for instrument in valuation.instruments for leg in instrument.cash_flows)
    if spreads := {leg.spread for leg in legs if isinstance(leg.spread, str)}:
        spreads -= {name for instrument in valuation.instruments for name, _days in instrument.rate_tenors}
    return spreads


def factor_tenors(valuation: Valuation) -> dict[str, float]:
    """Every interest rate's tenor in years, shortest first.

    It is that of its node, or the one in its name, or else the mean maturity of what it prices.
    """
    maturities = defaultdict(list)
    for instrument in valuation.instruments:
        for name, discounted_days in instrument.rate_tenors:
            maturities[name].append(discounted_days)
    if not maturities:
        return {}
    # Edited curves come first, and so have the last word.
    nodes = {node.series: node.days for curve in valuation.context.curves[::-1] for node in curve.nodes}

    def days(name: str) -> float:
        if name in nodes:
            return nodes[name]
        tenor = read_tenor(name)
        return tenor.number * tenor.unit if tenor and tenor.unit else fmean(maturities[name])

    rates = [name for name in valuation.factors.names if name in maturities]
    return {name: days(name) / DAYS_IN_YEAR for name in sorted(rates, key=days)}
