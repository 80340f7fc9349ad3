from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import InputError, MarketData
from tests.methods.one_asset import CHANGES, PRICES, figures


def test_a_bootstrap_of_one_period_is_historical_simulation():
    bootstrap, historical = figures("bootstrap", scenarios=5_000), figures("historical")
    assert (bootstrap.var, bootstrap.es, *bootstrap.interval) == approx(
        (historical.var, historical.es, *historical.interval)
    )


def test_bootstrap_paths_against_every_possible_pair():
    pairs = 1_000 * np.expm1([first + second for first, second in product(CHANGES[-200:], repeat=2)])
    result = figures("bootstrap", window=200, horizon=2, confidence=0.95, scenarios=100_000)
    assert result.var == approx(-np.quantile(pairs, 0.05), rel=0.015)


def test_bootstrap_paths_compound_simple_returns():
    returns = pd.DataFrame({"A0": -0.1}, index=PRICES.index[:20])
    result = figures("bootstrap", MarketData.from_frame(returns, "return"), horizon=3, scenarios=500)
    assert result.var == approx(1_000 * (1 - 0.9**3))


def test_paths_that_would_not_fit_in_memory_are_refused():
    with pytest.raises(InputError, match="at most 800,000 scenarios"):
        figures("bootstrap", horizon=250, scenarios=5_000_000)
