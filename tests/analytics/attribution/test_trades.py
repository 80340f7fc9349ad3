import numpy as np
import pytest

from riskcore.analytics.attribution import ProposedTrade, best_hedges, components, incremental, what_if
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.result import value_at_risk
from tests.markets import simulated_prices

PRICES = simulated_prices(600, 4)
VALUES = {"A0": 500.0, "A1": 300.0, "A2": -200.0}
METHODS = ["recommended", "delta-normal", "historical", "age-weighted"]


def risk(method, values=VALUES, prices=PRICES, **changes):
    return value_at_risk(prices, Portfolio.from_values(values), method, **changes)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("by", ["position", "factor"])
def test_incremental_is_the_figure_less_that_without(method, by):
    result = risk(method, horizon=3)
    frame = incremental(result, components(result, by=by))
    for name in VALUES:
        without = risk(method, {key: value for key, value in VALUES.items() if key != name}, horizon=3)
        assert frame.at[name, "var"] == pytest.approx(result.var - without.var)
        assert frame.at[name, "es"] == pytest.approx(result.es - without.es)


def test_incremental_by_book_and_for_the_largest():
    rows = [
        Position(name, value=value, book="Long" if value > 0 else "Short") for name, value in VALUES.items()
    ]
    result = value_at_risk(PRICES, rows, "historical")
    frame = incremental(result, components(result, by="book"))
    assert frame.at["Long", "var_without"] == pytest.approx(risk("historical", {"A2": -200}).var)
    assert list(incremental(result, components(result), most=1).index) == ["A0"]


def test_the_best_hedge_is_where_the_normal_var_is_lowest():
    from scipy.optimize import minimize_scalar

    hedges = best_hedges(risk("delta-normal"))
    for name, value in VALUES.items():
        best = minimize_scalar(
            lambda trade, name=name, value=value: risk("delta-normal", VALUES | {name: value + trade}).var,
            (-900, 0),
            tol=1e-5,
        )
        assert hedges.at[name, "value"] == pytest.approx(best.x, rel=1e-3)
        assert hedges.at[name, "var_after"] == pytest.approx(best.fun)


def test_a_simulated_hedge_is_the_regression_on_its_scenarios():
    returns = PRICES.pct_change().iloc[-500:]
    pnl = sum(returns[name] * value for name, value in VALUES.items())
    hedge = best_hedges(risk("historical")).loc["A1"]
    assert hedge["value"] == pytest.approx(-np.polyfit(returns["A1"], pnl, 1)[0])
    assert hedge["quantity"] * PRICES["A1"].iloc[-1] == pytest.approx(hedge["value"])
    assert hedge["var_after"] == pytest.approx(risk("historical", VALUES | {"A1": 300 + hedge["value"]}).var)


def test_no_hedge_is_offered_that_raises_the_var():
    result = risk("historical", {"A0": 500.0, "A1": -350.0, "A2": -100.0, "A3": 10.0}, window=100)
    hedges = best_hedges(result)
    assert hedges["var_after"].max() == result.var
    assert ((hedges["value"] == 0) == (hedges["var_change"] == 0)).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_price_hedges_nothing(method):
    assert "A1" not in best_hedges(risk(method, prices=PRICES.assign(A1=7.0))).index


@pytest.mark.parametrize(
    ("trade", "after"),
    [
        (ProposedTrade("A1", -100), {"A1": 200}),
        (ProposedTrade("A2", 2, in_units=True), {"A2": -200 + 2 * PRICES["A2"].iloc[-1]}),
        (ProposedTrade("A3", 250, is_new=True), {"A3": 250}),
        (ProposedTrade("A0", 250, is_new=True), {"A0": 750}),
    ],
)
def test_a_trade_gives_the_risk_of_the_new_portfolio(trade, after):
    trial = what_if(risk(METHODS), trade)
    assert trial.after.to_frame().to_numpy() == pytest.approx(
        risk(METHODS, VALUES | after).to_frame().to_numpy()
    )
    assert not trial.notes


def test_a_series_with_less_history_changes_both_sides_only_if_cut():
    prices = PRICES.copy()
    prices.iloc[:300, 3] = np.nan
    usual, trade = risk("historical", prices=prices), ProposedTrade("A3", 0, is_new=True)
    assert what_if(usual, trade).after.var == pytest.approx(usual.var)
    trial = what_if(risk("historical", prices=prices, short_history="cut"), trade)
    assert trial.before.var == pytest.approx(trial.after.var)
    assert trial.before.var == pytest.approx(risk("historical", prices=PRICES.iloc[300:]).var)
    assert trial.notes[0].is_warning


@pytest.mark.parametrize(
    ("trade", "complaint"),
    [
        (ProposedTrade("A9", 1), "no position named"),
        (ProposedTrade("B", 1, is_new=True), "no series named"),
        (ProposedTrade("A3", 1, is_new=True), "interest rate"),
        (ProposedTrade("A0", float("nan")), "must be a number"),
    ],
)
def test_a_bad_trade_is_explained(trade, complaint):
    with pytest.raises(InputError, match=complaint):
        what_if(risk("historical", prices=MarketData.from_frame(PRICES, {"A3": "rate"})), trade)
