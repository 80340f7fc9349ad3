import numpy as np
import pytest
from pytest import approx
from scipy import stats

from riskcore.methods.extreme_value import ParetoTail
from tests.methods.one_asset import figures


@pytest.mark.parametrize("shape", [-0.3, 0, 0.3])
def test_a_pareto_tail_is_recovered(shape):
    law = stats.genpareto(shape, loc=3, scale=2)
    tail = ParetoTail.fit(np.append(law.isf((np.arange(20_000) + 0.5) / 20_000), 3))
    assert (tail.threshold, tail.scale, tail.shape) == approx((3, 2, shape), abs=0.005)
    var = law.isf(0.1)
    assert tail.measures(0.1) == approx((var, law.expect(lb=var, conditional=True)), rel=0.003)


def test_extreme_value_reaches_beyond_the_worst_loss_and_joins_historical_below_its_tail():
    assert figures("extreme-value", confidence=0.9999).var > figures("historical", confidence=0.9999).var
    for confidence in (0.8, 0.9 - 1e-7):
        ours, historical = (figures(name, confidence=confidence) for name in ("extreme-value", "historical"))
        assert (ours.var, ours.es) == approx((historical.var, historical.es))
    inside = figures("extreme-value", confidence=0.9)
    assert (inside.var, inside.es) == approx((ours.var, ours.es), rel=1e-4)
