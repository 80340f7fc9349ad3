"""What is held on one day."""

from riskcore.arrays import Floats
from riskcore.instruments.fixed_income import FixedIncome
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import Products


def bills_and_bonds(holdings: Holdings) -> dict[int, FixedIncome]:
    """By row of the portfolio."""
    return {
        row: one for row, one in enumerate(holdings.valuation.instruments) if isinstance(one, FixedIncome)
    }


def exchange_rates(holdings: Holdings) -> Floats:
    """Base currency per unit of each position's own: (P)."""
    valuation = holdings.valuation
    return Products([fx.powers for fx in valuation.fx], valuation.factors).of(holdings.levels)
