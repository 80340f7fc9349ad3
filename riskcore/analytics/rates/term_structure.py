"""A curve's yields on one date."""

from datetime import date

import numpy as np
import pandas as pd

from riskcore.curves.compounding import COMPOUNDINGS
from riskcore.curves.curve import Curve
from riskcore.curves.discounting import Discounter, Yields
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.factors import Factors, Role, Rule
from riskcore.market.units import percent_columns

EARLIER = {"month_before": pd.DateOffset(months=1), "year_before": pd.DateOffset(years=1)}
# An earlier curve is shown only if the data has one this near to its date.
NEAR = pd.Timedelta(days=10)


def term_structure(curve: Curve, market: MarketData, as_of: date | None = None) -> tuple[date, pd.DataFrame]:
    """A curve's latest date up to `as_of`, and its yields then: a row for each node that has a value.

    The columns are days, quoted, month_before, year_before, discount and zero (with annual compounding).
    """
    names = tuple(name for name in curve.series if name in market.frame)
    frame = (market.until(as_of) if as_of else market).frame[list(names)].dropna(how="all")
    if frame.empty:
        raise InputError("The curve {name} has no data up to the valuation date.", name=curve.name)
    factors = Factors(names, (Role.RATE,) * len(names), (Rule.ABSOLUTE,) * len(names))
    frame = frame.div(np.where(percent_columns(market, factors)[0], 100, 1))
    last, quoted = frame.index[-1], frame.iloc[-1].dropna()
    nodes = tuple(node for node in curve.nodes if node.series in quoted.index)
    yields = Yields(nodes, COMPOUNDINGS[curve.compounding], curve.kind == "par")
    table = pd.DataFrame({"days": yields.tenors, "quoted": quoted})
    for column, offset in EARLIER.items():
        table[column] = frame.reindex([last - offset], method="nearest", tolerance=NEAR).iloc[0]
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        discounts = Discounter(yields, yields.tenors, list(quoted.index)).discounts(quoted.to_numpy())
        zero = COMPOUNDINGS["annual"].rate(discounts, yields.tenors)
    return last.date(), table.assign(discount=discounts, zero=zero)
