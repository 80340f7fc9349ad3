import numpy as np
import pytest
from pytest import approx

from riskcore import run_backtest
from riskcore.estimators import garch
from tests.methods.one_asset import CHANGES, LONG, PRICES, figures


@pytest.mark.parametrize("horizon", [1, 10])
def test_filtered_ewma_against_a_loop(horizon):
    variances = [(np.sum(CHANGES[:30] ** 2) + np.mean(CHANGES**2)) / 31]
    for change in CHANGES:
        variances.append(0.97 * variances[-1] + 0.03 * change**2)
    losses = np.sort(-1_000 * np.expm1(CHANGES * np.sqrt(horizon * variances[-1] / np.array(variances[:-1]))))
    result = figures("filtered-ewma", decay=0.97, horizon=horizon)
    assert (result.var, result.es) == approx((losses[-5], losses[-5:].mean()))


def test_filtered_garch_rescales_by_the_parameters_it_reports():
    result = figures("filtered-garch", revaluation="linear", horizon=2)
    omega, alpha, gamma, beta = (result.working[name] for name in ("omega", "alpha", "gamma", "beta"))
    moves, variances = 1_000 * CHANGES, [result.working["past_volatilities"][0] ** 2]
    for move in moves:
        variances.append(omega + (alpha + gamma * (move < 0)) * move**2 + beta * variances[-1])
    ahead = variances[-1] + omega + (alpha + gamma / 2 + beta) * variances[-1]
    assert result.var == approx(-np.sort(moves * np.sqrt(ahead / np.array(variances[:-1])))[4])


def test_filtered_garch_falls_back_to_ewma_with_a_note(monkeypatch):
    short = figures("filtered-garch", window=99)
    assert short.var == figures("filtered-ewma", window=99).var
    assert "needs 100 changes" in str(short.notes[0])
    monkeypatch.setattr(garch, "MAX_STEPS", 1)
    failed = figures("filtered-garch")
    assert failed.var == figures("filtered-ewma").var
    assert "did not converge" in str(failed.notes[0])
    backtest = run_backtest(PRICES, LONG, "filtered-garch", window=495)
    assert any("did not converge" in str(entry) for entry in backtest.notes)
