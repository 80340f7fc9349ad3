from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskcore.analytics.attribution import components, euler
from riskcore.analytics.attribution.aumann_shapley import factor_pnl
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.market.given import GivenMarket
from riskcore.methods import METHODS
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.workspace import Workspace
from riskcore.risk.result import value_at_risk
from tests.markets import simulated_prices

PRICES = simulated_prices(600, 4)
VALUES = {"A0": 500.0, "A1": 300.0, "A2": -200.0, "A3": 400.0}


def risk(method, values=VALUES, prices=PRICES, **changes):
    return value_at_risk(prices, Portfolio.from_values(values), method, **changes)


@pytest.fixture(scope="module")
def mixed():
    workspace = Workspace.from_sample("mixed")
    market = workspace.market()
    return value_at_risk(market, workspace.held(market), list(METHODS), scenarios=2000, horizon=2)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_sums_to_its_figures_without_help(mixed, method, monkeypatch):
    for by in ("position", "book", "factor"):
        frame = components(mixed, method, by).frame
        assert frame["var"].sum() == pytest.approx(mixed[method].var, rel=1e-12)
        assert frame["es"].sum() == pytest.approx(mixed[method].es, rel=1e-12)
    # The last step only takes up rounding: the slopes must come near the total by themselves.
    monkeypatch.setattr(euler.parts, "summing_to", lambda parts, totals: parts)
    if mixed[method].simulation:
        assert components(mixed, method).frame["var"].sum() == pytest.approx(mixed[method].var, rel=1e-6)


def test_one_percent_a_day_over_ten_days():
    market = GivenMarket({"A": 1.0, "B": 1.0}, np.full((2, 2), 0.01**2))
    result = value_at_risk(market, {"A": 0.6, "B": 0.4}, "delta-normal", horizon=10)
    for by in ("position", "factor"):
        split = components(result, by=by).frame["var"]
        assert split.sum() == pytest.approx(0.073566, abs=5e-7)
        assert split["A"] == pytest.approx(0.6 * 0.073566, abs=5e-7)


@pytest.mark.parametrize("method", ["delta-normal", "student-t", "cornish-fisher"])
@pytest.mark.parametrize("by", ["position", "factor"])
def test_marginals_are_the_slopes_of_the_method(method, by):
    changes = {"horizon": 5, "include_mean": True}
    frame = components(risk(method, **changes), by=by).frame
    for name, value in VALUES.items():
        up, down = (risk(method, VALUES | {name: value + step}, **changes) for step in (0.01, -0.01))
        assert frame.at[name, "marginal_var"] == pytest.approx((up.var - down.var) / 0.02, rel=1e-4)
        assert frame.at[name, "marginal_es"] == pytest.approx((up.es - down.es) / 0.02, rel=1e-4)


def test_only_the_largest_are_differenced(monkeypatch):
    exact = components(risk("cornish-fisher")).frame["var"]
    monkeypatch.setattr(euler, "MAX_DIFFERENCED", 2)
    split = components(risk("cornish-fisher"))
    assert len(split.notes) == 1
    assert split.frame["var"].iloc[0] == pytest.approx(exact.iloc[0], rel=1e-4)
    assert split.frame["var"].sum() == pytest.approx(exact.sum())


def test_historical_es_matches_skfolio():
    from skfolio import Portfolio as Peer
    from skfolio import RiskMeasure

    peer = Peer(PRICES.pct_change().iloc[-500:], np.array(list(VALUES.values())) / 1000, cvar_beta=0.975)
    frame = components(risk("historical", confidence=0.975)).frame.loc[list(VALUES)]
    assert frame["es"].to_numpy() == pytest.approx(1000 * peer.contribution(RiskMeasure.CVAR), rel=1e-5)


def test_monte_carlo_agrees_with_the_closed_form():
    result = risk(["monte-carlo", "delta-normal"], revaluation="linear", scenarios=200_000)
    simulated, exact = (components(result, one.method).frame.sort_index() for one in result.results)
    assert simulated["var_share"].to_numpy() == pytest.approx(exact["var_share"].to_numpy(), abs=0.012)


def test_the_split_is_steadier_than_the_scenario_that_sets_the_var():
    errors, naive = [], []
    for seed in range(20):
        changes = 0.01 * np.random.default_rng(seed).standard_normal((501, 2))
        prices = pd.DataFrame(np.exp(changes.cumsum(axis=0)), PRICES.index[:501], ["A", "B"])
        result = risk("historical", {"A": 2.0, "B": 1.0}, prices, revaluation="linear")
        errors.append(components(result).frame.at["A", "var_share"] - 0.8)
        naive.append(-2 * changes[1 + result.results[0].simulation.tail.scenario, 0] / result.var - 0.8)
    assert np.abs(np.mean(errors)) < 0.03
    assert np.std(errors) < np.std(naive) / 2.5


def test_one_crash_does_not_take_over_the_split():
    crashed = PRICES.copy()
    crashed.iloc[-100:, 1] *= 0.05
    usual, after = (components(risk("historical", prices=one)).frame for one in (PRICES, crashed))
    assert after.at["A1", "var_share"] == pytest.approx(usual.at["A1", "var_share"], abs=0.06)
    assert after.at["A1", "es_share"] > 0.6


def test_books_add_up_their_positions():
    books = ["Desk/One", "Desk / Two", "Desk", None]
    rows = [
        Position(name, value=value, book=book)
        for (name, value), book in zip(VALUES.items(), books, strict=True)
    ]
    result = value_at_risk(PRICES, rows, "historical")
    own = components(result).frame["var"]
    expected = {"Desk/One": own["A0"], "Desk/Two": own["A1"], "Desk": own["A2"], "": own["A3"]}
    assert components(result, by="book").frame["var"].to_dict() == pytest.approx(expected)
    top = components(result, by="book", depth=1).frame["var"].to_dict()
    assert top == pytest.approx({"Desk": own.sum() - own["A3"], "": own["A3"]})


@pytest.mark.parametrize("kind", ["price", "return"])
def test_a_cross_term_is_halved(kind):
    frame = PRICES[["A0", "A1"]] if kind == "price" else PRICES[["A0", "A1"]].pct_change().iloc[1:]
    market = MarketData.from_frame(frame, kind)
    result = value_at_risk(
        market, [Position("A0", value=100, fx="A1")], "historical", price_changes="absolute"
    )
    holdings = result.inputs.holdings
    changes = result.inputs.factors.changes(holdings.levels, holdings.levels * [0.8, 1.1])
    assert factor_pnl(holdings, changes[None])[0] == pytest.approx([-20 - 1, 10 - 1])


def test_the_path_integral_needs_almost_no_correction(mixed, monkeypatch):
    changes, holdings = 3 * mixed.inputs.changes[:50], mixed.inputs.holdings
    monkeypatch.setattr(
        "riskcore.analytics.attribution.aumann_shapley.summing_to", lambda parts, totals: parts
    )
    assert factor_pnl(holdings, changes).sum(axis=1) == pytest.approx(holdings.pnl(changes), rel=1e-4)


@settings(max_examples=15)
@given(st.lists(st.integers(-100, 100), min_size=4, max_size=4), st.sampled_from([0.5, 0.95, 0.999]))
def test_doubling_the_portfolio_doubles_each_component(amounts, confidence):
    one, two = (
        components(
            risk(
                "historical", dict(zip(VALUES, times * np.array(amounts), strict=True)), confidence=confidence
            )
        )
        for times in (1.0, 2.0)
    )
    assert two.frame["var"].to_numpy() == pytest.approx(2 * one.frame["var"].to_numpy(), abs=1e-9)
    assert one.frame["var"].sum() == pytest.approx(one.var, abs=1e-9)


@pytest.mark.parametrize("method", ["recommended", "delta-normal", "historical"])
def test_no_risk_has_no_shares(method):
    result = value_at_risk(PRICES, [Position("A0", 3), Position("A0", -3)], method)
    frame = components(result).frame
    assert frame["var"].abs().max() < 1e-9 and frame["var_share"].isna().all()


def test_a_method_that_the_result_lacks_is_computed():
    result = risk("historical", covariance="equal")
    deviation = (np.log(PRICES).diff().iloc[-500:] @ pd.Series(VALUES)).std()
    assert components(result, "delta-normal").var == pytest.approx(NormalDist().inv_cdf(0.99) * deviation)
    with pytest.raises(InputError, match="position, book, factor"):
        components(result, by="desk")
