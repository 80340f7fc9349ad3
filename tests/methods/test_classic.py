"""The three classic methods against plain loops, NumPy, skfolio and closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some
from pytest import approx

from riskcore import GivenMarket, Portfolio, Position, Settings, normal_reading, value_at_risk
from riskcore.engine import random_scenarios
from riskcore.engine.measures import Tail, sample_measures, smallest
from riskcore.estimators.factorisation import factorise
from riskcore.risk.scenario_views import var_against
from tests.markets import simulated_prices

PRICES = simulated_prices(620, 4)
HELD = {"A0": 100, "A1": -60, "A2": 250, "A3": 40}
VALUES = PRICES.iloc[-1].to_numpy() * list(HELD.values())
CHANGES = np.log(PRICES).diff().to_numpy()[-500:]


@pytest.mark.parametrize(
    ("count", "confidence", "rank"), [(100, 0.95, 5), (500, 0.99, 5), (250, 0.99, 3), (20, 0.99, 1)]
)
def test_the_kth_worst(count, confidence, rank):
    pnl = np.random.default_rng(0).permutation(count) - 1000.0
    tail = Tail.of(pnl, Settings(confidence=confidence))
    assert (tail.rank, pnl[tail.scenario], tail.measures(pnl)[0]) == (rank, rank - 1001, 1001 - rank)


@given(some.integers(2, 600), some.floats(0.5, 0.999), some.integers(0, 99))
def test_sample_measures_agree_with_numpy_and_skfolio(count, confidence, seed):
    from skfolio.measures import cvar

    pnl = np.random.default_rng(seed).standard_t(3, count)
    var, es = sample_measures(pnl, Settings(confidence=confidence, quantile="linear"))
    assert var == approx(-np.quantile(pnl, 1 - confidence), abs=1e-6)
    assert es == approx(cvar(pnl, beta=confidence), abs=1e-6)


@given(some.integers(1, 700), some.integers(1, 12), some.integers(0, 99))
def test_the_smallest_are_those_of_a_full_sort(count, wanted, seed):
    values, wanted = (
        np.random.default_rng(seed).integers(0, 300, (6, count)).astype(float),
        min(wanted, count),
    )
    assert np.array_equal(smallest(values, wanted), np.sort(values)[:, :wanted])


def test_delta_normal_against_loops():
    weights = np.array([0.97**age for age in range(499, -1, -1)])
    ewma = sum(
        weight * np.outer(row, row) for weight, row in zip(weights / weights.sum(), CHANGES, strict=True)
    )
    mean = sum(0.03 * weight * row for weight, row in zip(weights, CHANGES, strict=True))
    centered = sum(
        0.03 * weight * np.outer(row - mean, row - mean) for weight, row in zip(weights, CHANGES, strict=True)
    )
    for kind, covariance in {"ewma": ewma, "equal": np.cov(CHANGES.T), "ewma-centered": centered}.items():
        result = value_at_risk(PRICES, HELD, "delta-normal", covariance=kind, decay=0.97, horizon=4)
        assert result.covariance.to_numpy() == approx(covariance)
        assert result.var == approx(NormalDist().inv_cdf(0.99) * math.sqrt(VALUES @ covariance @ VALUES) * 2)


@pytest.mark.parametrize("horizon", [1, 10])
def test_historical_against_a_loop(horizon):
    window, today, held = PRICES.to_numpy()[-501:], PRICES.to_numpy()[-1], np.array(list(HELD.values()))
    pairs = list(zip(window, window[horizon:], strict=False))
    relative = sorted((today * end / start - today) @ held for start, end in pairs)
    absolute = sorted((end - start) @ held for start, end in pairs)
    assert value_at_risk(PRICES, HELD, "historical", horizon=horizon).var == approx(-relative[4])
    assert value_at_risk(PRICES, HELD, "historical", horizon=horizon, price_changes="absolute").var == approx(
        -absolute[4]
    )


def test_historical_by_the_square_root_of_time():
    stretched = value_at_risk(PRICES, HELD, "historical", horizon=9, horizon_rule="square-root")
    assert stretched.var == approx(3 * value_at_risk(PRICES, HELD, "historical").var)


@pytest.mark.parametrize(("quote", "power"), [("A1", (1, 0)), ("1/A1", (-1, 0)), ("A1/A2", (1, -1))])
@pytest.mark.parametrize("price_changes", ["log", "absolute"])
def test_a_foreign_position_is_its_price_times_its_exchange_rate(quote, power, price_changes):
    def in_base(levels):
        return 7 * levels[..., 0] * levels[..., 1] ** power[0] * levels[..., 2] ** power[1]

    window, today = PRICES.to_numpy()[-501:], PRICES.to_numpy()[-1]
    shocked = today * window[1:] / window[:-1] if price_changes == "log" else today + np.diff(window, axis=0)
    result = value_at_risk(PRICES, [Position("A0", 7, fx=quote)], "historical", price_changes=price_changes)
    assert result.value == approx(in_base(today))
    assert result["historical"].simulation.pnl == approx(in_base(shocked) - in_base(today))
    bumps = 1e-6 * np.eye(len(result.inputs.factors))
    assert result.inputs.exposures == approx((result.inputs.pnl(bumps) - result.inputs.pnl(-bumps)) / 2e-6)


def test_quantity_value_and_weight_are_the_same_holding():
    by_value = dict(zip(HELD, VALUES, strict=True))
    by_weight = Portfolio.from_weights({name: value / 5000 for name, value in by_value.items()}, 5000)
    expected = value_at_risk(PRICES, HELD).to_frame().to_numpy()
    assert value_at_risk(PRICES, Portfolio.from_values(by_value)).to_frame().to_numpy() == approx(expected)
    assert value_at_risk(PRICES, by_weight).to_frame().to_numpy() == approx(expected)


@pytest.mark.parametrize("sampling", ["plain", "stratified"])
@pytest.mark.parametrize("held", [{"A": 1}, {"A": 1, "B": -0.9}])
def test_monte_carlo_is_unbiased_and_its_error_bar_is_honest(sampling, held):
    market = GivenMarket.from_volatilities({"A": 1, "B": 1}, [0.05, 0.06], 0.8)

    def run(**settings):
        return value_at_risk(market, held, "monte-carlo", **settings)["monte-carlo"]

    truth = (
        -math.expm1(-0.05 * NormalDist().inv_cdf(0.99)) if len(held) == 1 else run(scenarios=1_000_000).var
    )
    runs = [run(sampling=sampling, seed=seed, scenarios=4050) for seed in range(150)]
    spread = np.std([one.var for one in runs])
    assert abs(np.mean([one.var for one in runs]) - truth) < 0.35 * spread
    assert np.mean([one.standard_error for one in runs]) == approx(spread, rel=0.3)
    assert np.mean([one.interval[0] <= truth <= one.interval[1] for one in runs]) > 0.9


def test_the_interval_holds_where_stratifying_leaves_little_to_chance():
    market = GivenMarket.from_volatilities(dict.fromkeys("ABCDEFGH", 1), [0.02] * 8, 0.4)
    runs = [value_at_risk(market, None, "monte-carlo", seed=seed)["monte-carlo"] for seed in range(150)]
    truth = value_at_risk(market, None, "monte-carlo", scenarios=450_000).var
    assert np.mean([one.interval[0] <= truth <= one.interval[1] for one in runs]) > 0.9


def test_scenarios_can_be_drawn_again_across_chunks(monkeypatch):
    monkeypatch.setattr(random_scenarios, "CELLS_IN_CHUNK", 1000)
    result = value_at_risk(PRICES, HELD, "monte-carlo", scenarios=20_000, horizon=5)
    simulation, rows = result["monte-carlo"].simulation, np.array([19_999, 3, 250, 249])
    assert result.inputs.pnl(simulation.changes(rows)) == approx(simulation.pnl[rows])
    assert np.cov(simulation.changes(np.arange(20_000)).T) == approx(
        5 * result.covariance.to_numpy(), abs=2e-5
    )


def test_a_large_simulation_in_single_precision_agrees_with_the_formula():
    result = value_at_risk(
        simulated_prices(600, 60),
        None,
        ["delta-normal", "monte-carlo"],
        scenarios=100_000,
        revaluation="linear",
    )
    assert (result["monte-carlo"].var, result["monte-carlo"].es) == approx((result.var, result.es), rel=0.002)


@pytest.mark.parametrize(
    "prices",
    [PRICES.assign(A3=PRICES["A0"]), PRICES.assign(A3=5.0), simulated_prices(12, 30)],
    ids=["identical", "constant", "more assets than days"],
)
def test_a_singular_matrix_still_simulates(prices):
    result = value_at_risk(prices, None, ["delta-normal", "monte-carlo"], revaluation="linear")
    factor = result.cholesky.to_numpy()
    assert factor @ factor.T == approx(result.covariance.to_numpy(), abs=1e-14)
    assert result["monte-carlo"].var == approx(result.var, rel=0.002)
    assert any("singular" in str(note) for note in result.notes)


@pytest.mark.parametrize("method", ["delta-normal", "historical", "monte-carlo"])
def test_standalone_var_is_that_of_each_position_alone(method):
    parts = value_at_risk(PRICES, HELD, method).diversification(method)
    alone = [value_at_risk(PRICES, {name: held}, method).var for name, held in HELD.items()]
    assert list(parts.standalone) == approx(alone, rel=0.05 if method == "monte-carlo" else 1e-9)


def test_simulated_pnl_read_as_a_normal():
    result = value_at_risk(PRICES, HELD, ["historical", "delta-normal"], revaluation="linear")
    pnl, factor = CHANGES @ VALUES, NormalDist().inv_cdf(0.99)
    weights = 0.94 ** np.arange(499, -1, -1)
    mean = np.average(pnl, weights=weights)
    assert normal_reading(result, "historical", mean=True) == approx(factor * pnl.std(ddof=1) - pnl.mean())
    assert normal_reading(result, "historical") == approx(factor * math.sqrt(np.mean(pnl**2)))
    assert normal_reading(result, "historical", ewma=True) == approx(result["delta-normal"].var)
    about_mean = factor * math.sqrt(np.average((pnl - mean) ** 2, weights=weights)) - mean
    assert normal_reading(result, "historical", mean=True, ewma=True) == approx(about_mean)


@pytest.mark.parametrize(("setting", "value"), [("confidence", 0.95), ("horizon", 10), ("decay", 0.8)])
def test_a_curve_gives_what_the_setting_itself_would(setting, value):
    curve = var_against(value_at_risk(PRICES, HELD), setting, [value])
    assert list(curve.loc[value]) == approx(
        list(value_at_risk(PRICES, HELD, **{setting: value}).to_frame()["var"])
    )


def test_the_factor_for_more_series_than_dates_is_the_eigenvalue_factor():
    inputs = value_at_risk(simulated_prices(12, 30).assign(A5=3.0), None, "delta-normal").inputs
    assert inputs.factorisation.matrix == approx(factorise(inputs.covariance).matrix, abs=1e-12)
