"""Parts of Σ that are computed without the whole of it, against the whole."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx

from riskcore import Settings, components, value_at_risk
from riskcore.analytics.attribution.incremental import best_hedges
from riskcore.estimators import covariance, factorisation
from riskcore.estimators.covariance import Covariance, volatilities_and_correlation
from riskcore.present.covariance import largest_factors, matrix_part
from tests.markets import simulated_prices


@pytest.mark.parametrize("kind", ["ewma", "ewma-centered", "equal", "shrinkage", "given"])
@pytest.mark.parametrize("days", [8, 60])
def test_each_part_is_that_of_the_whole(kind, days, monkeypatch):
    for module in (covariance, factorisation):
        monkeypatch.setattr(module, "batches", lambda count, _cells: [slice(0, 4), slice(4, count)])
    changes = np.diff(np.log(simulated_prices(days, 12).assign(A3=1.0).to_numpy()), axis=0)
    sigma = (
        Covariance.stated(np.cov(changes.T))
        if kind == "given"
        else Covariance.of(changes, Settings(covariance=kind))
    )
    whole, rows, columns = sigma.part(), np.array([9, 3, 2]), np.array([2, 3, 4, 11])
    if kind in ("equal", "shrinkage"):
        assert np.diag(whole) == approx(changes.var(axis=0, ddof=1))
    correlation, pairs = volatilities_and_correlation(whole)[1], np.triu_indices(12, 1)
    assert sigma.variances == approx(np.diag(whole))
    assert sigma.times(np.arange(12.0)) == approx(whole @ np.arange(12.0))
    assert sigma.part(rows, columns) == approx(whole[np.ix_(rows, columns)])
    assert sigma.correlations(rows, columns) == approx(correlation[np.ix_(rows, columns)])
    assert sigma.mean_correlation() == approx(correlation[pairs].mean())
    first, second, closest = sigma.closest_pair()
    assert first < second and closest == approx(correlation[first, second])
    assert abs(closest) == approx(np.abs(correlation[pairs]).max())
    wrong = factorisation.factorise(whole + np.diag(np.arange(12) == 10))
    assert wrong.error(sigma) == approx(1)


@pytest.mark.parametrize("kind", ["ewma", "shrinkage"])
def test_attribution_and_heat_maps_of_many_series_never_hold_the_whole_matrix(kind):
    result = value_at_risk(simulated_prices(41, 2_000), None, "delta-normal", covariance=kind)
    best_hedges(result, most=1)
    result.inputs.estimates.clear()
    tracemalloc.start()
    components(result), components(result, by="factor"), best_hedges(result, most=1)
    (
        result.diversification(),
        result.volatilities,
        matrix_part(result, "correlation", largest_factors(result, 100)),
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000**2 * 8 / 4
