import numpy as np
import pytest
from arch import arch_model
from arch.data import sp500, wti
from pytest import approx
from scipy import stats

from riskcore.estimators.ewma import Smoother
from riskcore.estimators.garch import fit_garch
from riskcore.estimators.tarch_ensemble import MODELS, averaged_volatility

INDEX = 100 * np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))
OIL = 100 * np.diff(np.log(wti.load().dropna().to_numpy()[:, 0]))


def smoothed(values, decay, start):
    path = [start]
    for value in values:
        path.append(decay * path[-1] + (1 - decay) * value)
    return np.array(path)


@pytest.mark.parametrize("decay", [0.01, 0.8, 0.99999])
def test_smoothing_against_a_loop(decay):
    assert Smoother(decay, len(INDEX))(INDEX, 2.0) == approx(smoothed(INDEX, decay, 2.0), abs=1e-11)


@pytest.mark.parametrize("moves", [INDEX[:2_000], INDEX[-1_500:], -INDEX[2_000:4_000], OIL[-2_000:]])
def test_garch_agrees_with_arch(moves):
    ours = fit_garch(moves[None], np.abs(moves)[None], horizon=10)
    start = float(ours.volatility.past[0, 0] ** 2)
    theirs = arch_model(moves, mean="Zero", o=1).fit(disp="off", backcast=start)
    assert ours.converged[0]
    assert np.concatenate([ours.omega, ours.alpha, ours.gamma, ours.beta]) == approx(
        theirs.params.to_numpy(), abs=0.003
    )
    variances = theirs.forecast(horizon=10).variance.to_numpy()[-1]
    assert ours.volatility.today[0] == approx(variances[0] ** 0.5, rel=0.005)
    assert ours.volatility.ahead[0] == approx(variances.sum() ** 0.5, rel=0.005)


def test_garch_converges_on_nearly_every_real_window_whatever_its_neighbours():
    windows = np.concatenate([series[:5_000].reshape(-1, 250) for series in (INDEX, OIL)])
    together = fit_garch(windows, np.abs(windows))
    assert together.converged.mean() >= 0.95
    alone = [fit_garch(row[None], np.abs(row)[None]).volatility.today[0] for row in windows]
    assert together.volatility.today == approx(alone)


def test_the_averaged_volatility_against_a_loop_over_its_models():
    moves = INDEX[2_200:2_500]
    sizes, mean = np.abs(moves), np.abs(moves).mean()
    start = (sizes[:30].sum() + mean) / 31
    base = 0.75 * smoothed(sizes, 0.985, (start + mean) / 2) + 0.25 * mean
    paths = [
        reaction * (smoothed(sizes, decay, start) - asymmetry * smoothed(moves, decay, 0))
        + (1 - reaction) * base
        for decay, reaction, asymmetry in MODELS[:-1]
    ]
    paths = 4 / 3 * np.array([*paths, np.full(301, mean)])
    fits = 0.4 * stats.t.logpdf(moves, 6, scale=paths[:, :-1] * (4 / 6) ** 0.5).sum(axis=1)
    expected = np.exp(fits) / np.exp(fits).sum()
    volatility, weights = averaged_volatility(moves[None], sizes[None], 1)
    assert weights[0] == approx(expected)
    assert [*volatility.past[0], volatility.today[0]] == approx(expected @ paths)
    assert volatility.ahead == approx(volatility.today)


def test_the_averaged_volatility_is_the_same_for_a_short_position():
    moves = np.array([INDEX[-500:], -INDEX[-500:]])
    long, short = averaged_volatility(moves, np.abs(moves), 10)[0].ahead
    assert long == approx(short)
