import numpy as np
import pytest
from pytest import approx
from sklearn.covariance import ledoit_wolf

from riskcore import value_at_risk
from riskcore.estimators.covariance import estimate_covariance
from riskcore.estimators.shrinkage import shrinkage_intensity
from riskcore.settings import Settings
from tests.markets import simulated_prices


def shrunk_covariance(changes):
    return estimate_covariance(changes, Settings(covariance="shrinkage")), shrinkage_intensity(changes)


def changes_of(days, assets):
    return np.diff(np.log(simulated_prices(days, assets).to_numpy()), axis=0)


@pytest.mark.parametrize(("days", "assets"), [(300, 2), (300, 10), (20, 40)])
def test_it_is_scikit_learns_on_standardised_changes_in_any_units(days, assets):
    changes = changes_of(days, assets) * np.geomspace(1e-4, 1e4, assets)
    correlation, intensity = ledoit_wolf(changes / changes.std(axis=0))
    covariance, ours = shrunk_covariance(changes)
    volatilities = changes.std(axis=0, ddof=1)
    assert ours == approx(intensity)
    assert covariance / np.outer(volatilities, volatilities) == approx(correlation)


def test_a_constant_series_changes_nothing():
    changes = changes_of(50, 4)
    covariance, intensity = shrunk_covariance(np.column_stack([changes, np.zeros(49)]))
    assert intensity == approx(shrunk_covariance(changes)[1])
    assert not covariance[-1].any()


def test_more_series_than_dates_still_have_a_cholesky_factor():
    result = value_at_risk(simulated_prices(20, 40), methods="delta-normal", covariance="shrinkage")
    assert result.inputs.factorisation.is_cholesky
    assert result.covariance.to_numpy() == approx(shrunk_covariance(changes_of(20, 40))[0])
