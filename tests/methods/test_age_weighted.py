import numpy as np
import pytest
from pytest import approx

from tests.methods.one_asset import CHANGES, figures


@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_age_weighted_agrees_with_numpy_and_skfolio(confidence):
    from skfolio.measures import cvar

    pnl, weights = 1_000 * np.expm1(CHANGES), 0.98 ** np.arange(500)[::-1]
    weights /= weights.sum()
    result = figures("age-weighted", age_decay=0.98, confidence=confidence)
    assert result.var == approx(-np.quantile(pnl, 1 - confidence, weights=weights, method="inverted_cdf"))
    assert result.es == approx(cvar(pnl, confidence, sample_weight=weights))
    order = np.argsort(pnl)
    interpolated = figures("age-weighted", age_decay=0.98, confidence=confidence, quantile="linear")
    assert interpolated.var == approx(-np.interp(1 - confidence, weights[order].cumsum(), pnl[order]))
