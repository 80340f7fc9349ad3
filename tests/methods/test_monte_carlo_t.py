import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.methods.one_asset import GIVEN, figures


@pytest.mark.parametrize(("sampling", "tolerance"), [("stratified", 0.004), ("plain", 0.03)])
def test_student_monte_carlo_is_a_multivariate_t(sampling, tolerance):
    held, settings = {"A": 5, "B": -1}, {"revaluation": "linear", "degrees_of_freedom": 6}
    simulated = figures("monte-carlo-t", GIVEN, held, sampling=sampling, scenarios=100_000, **settings)
    formula = figures("student-t", GIVEN, held, **settings)
    assert (simulated.var, simulated.es) == approx((formula.var, formula.es), rel=tolerance)
    changes = simulated.simulation.changes(np.arange(100_000))
    # The squared Mahalanobis distance of a multivariate t follows an F distribution.
    distances = np.einsum("sf,fg,sg->s", changes, np.linalg.inv(GIVEN.covariance * 4 / 6), changes)
    assert stats.kstest(distances / 2, stats.f(2, 6).cdf).pvalue > 0.01
