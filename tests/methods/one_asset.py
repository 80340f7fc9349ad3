"""One simulated asset, on which a method can be checked by hand."""

import numpy as np
import pandas as pd

from riskcore import GivenMarket, Position, value_at_risk
from tests.markets import simulated_prices

PRICES = simulated_prices(501, 1)
CHANGES = np.diff(np.log(PRICES["A0"].to_numpy()))
LONG = [Position("A0", value=1_000)]
GIVEN = GivenMarket.from_volatilities({"A": 20.0, "B": 50.0}, [0.01, 0.02], 0.3)


def figures(method, market=PRICES, positions=LONG, **settings):
    return value_at_risk(market, positions, method, **settings)[method]


def with_changes(changes):
    levels = np.exp(np.concatenate([[0], np.cumsum(changes)]))
    return pd.DataFrame({"A0": levels}, index=pd.bdate_range("2000-01-03", periods=len(levels)))
