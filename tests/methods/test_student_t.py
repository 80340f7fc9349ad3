import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.methods.one_asset import GIVEN, figures


@pytest.mark.parametrize("degrees", [2.5, 5, 1_000])
def test_student_t_agrees_with_scipy(degrees):
    result = figures("student-t", GIVEN, {"A": 5}, degrees_of_freedom=degrees, horizon=4)
    law = stats.t(degrees, scale=2 * np.sqrt((degrees - 2) / degrees))
    assert law.std() == approx(result.volatility)
    assert (result.var, result.es) == approx((law.ppf(0.99), law.expect(lb=law.ppf(0.99), conditional=True)))
