"""The positions of one type, on one day."""

from typing import TypeVar

from riskcore.arrays import Floats
from riskcore.instruments.base import Instrument
from riskcore.portfolio.blocks import Products
from riskcore.portfolio.holdings import Holdings

Kind = TypeVar("Kind", bound=Instrument)


def held(holdings: Holdings, kind: type[Kind]) -> dict[int, Kind]:
    """By row of the portfolio."""
    return {row: one for row, one in enumerate(holdings.valuation.instruments) if isinstance(one, kind)}


def exchange_rates(holdings: Holdings) -> Floats:
    """Base currency per unit of each position's own: (P)."""
    valuation = holdings.valuation
    return Products([fx.powers for fx in valuation.fx], valuation.factors).of(holdings.levels)
