import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import InputError, fit_decay
from riskcore.estimators.decay import WARM_UP, half_life, rolling_volatility

CHANGES = np.random.default_rng(0).standard_t(4, 300) * 0.01


def test_forecast_errors_agree_with_pandas():
    squares = pd.Series(CHANGES**2)
    forecasts = squares.ewm(alpha=1 - 0.9).mean().shift()
    assert fit_decay(CHANGES).errors[0.9] == approx(np.sqrt(((squares - forecasts)[WARM_UP:] ** 2).mean()))


def test_the_fit_recovers_the_decay_that_made_the_data():
    def fitted(seed):
        variance, changes = 1.0, []
        for draw in np.random.default_rng(seed).standard_normal(1000):
            changes.append(draw * variance**0.5)
            variance = 0.92 * variance + 0.08 * changes[-1] ** 2
        return fit_decay(np.array(changes)).decay

    assert np.median([fitted(seed) for seed in range(15)]) == approx(0.92, abs=0.025)


def test_too_little_to_fit():
    with pytest.raises(InputError, match="at least 40"):
        fit_decay(CHANGES[:30])


def test_rolling_volatility_agrees_with_pandas():
    expected = pd.Series(CHANGES).rolling(50).std().to_numpy()
    assert rolling_volatility(CHANGES, 50, "equal", 0.94) == approx(expected, nan_ok=True)


def test_half_life():
    assert 0.94 ** half_life(0.94) == approx(0.5)
