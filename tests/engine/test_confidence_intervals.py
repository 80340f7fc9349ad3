import numpy as np
import pytest
from scipy import stats

from tests.methods.one_asset import figures, with_changes


@pytest.mark.parametrize(
    ("method", "horizon"),
    [("historical", 1), ("historical", 10), ("age-weighted", 1), ("extreme-value", 1), ("bootstrap", 10)],
)
def test_an_interval_holds_the_true_var(method, horizon):
    truth, held, widths = 10 * stats.norm.ppf(0.99) * horizon**0.5, [], []
    for changes in np.random.default_rng(1).normal(0, 0.01, (100, 500)):
        low, high = figures(
            method, with_changes(changes), horizon=horizon, revaluation="linear", scenarios=2_000
        ).interval
        held.append(low < truth < high)
        widths.append((high - low) / truth)
    assert np.mean(held) >= 0.88
    assert np.mean(widths) < (0.4 if method != "age-weighted" and horizon == 1 else 0.8)


def test_the_historical_interval_lies_between_the_binomial_ranks():
    result = figures("historical", confidence=0.95)
    losses = -np.sort(result.simulation.pnl)
    fewest, most = (int(rank) for rank in stats.binom.ppf([0.025, 0.975], 500, 0.05))
    assert losses[most] <= result.interval[0] <= losses[most - 1]
    assert losses[fewest] <= result.interval[1] <= losses[fewest - 1]


def test_overlapping_scenarios_count_for_less():
    assert not figures("historical", confidence=0.95).notes
    assert "worth about 89 independent" in str(figures("historical", confidence=0.95, horizon=10).notes[0])
