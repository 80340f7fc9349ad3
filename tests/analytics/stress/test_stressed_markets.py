import itertools
from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskcore.analytics.stress import Scenario, historical, run_scenario, standard_stress
from riskcore.analytics.stress.reverse import reverse_stress
from riskcore.analytics.stress.stressed_var import pushed_up, worst_year
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.given import GivenMarket
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.workspace import Workspace
from riskcore.risk.result import value_at_risk
from tests.markets import simulated_prices

PRICES = simulated_prices(1400, 3)
VALUES = pd.Series({"A0": 500.0, "A1": 300.0, "A2": -200.0})
NORMAL_99 = 2.326348


def risk(prices=PRICES, **changes):
    result = value_at_risk(prices, Portfolio.from_values(VALUES.to_dict()), "historical", **changes)
    return result, historical.whole_history(result)


def pnl_over(periods):
    return (PRICES.pct_change(periods) @ VALUES).dropna()


def test_a_replay_is_from_close_to_close_and_ignores_linear_revaluation():
    result, _history = risk(revaluation="linear")
    outcome = run_scenario(result, Scenario("x", start="2020-02-22", end="2020-03-23"))
    expected = (PRICES.loc["2020-03-23"] / PRICES.loc["2020-02-21"] - 1) * VALUES
    assert outcome.position_pnl == pytest.approx(expected.to_numpy())
    assert outcome.start == date(2020, 2, 21) and "21 Feb 2020" in str(outcome.notes[0])


@pytest.mark.parametrize(
    ("start", "end", "complaint"),
    [
        ("2008-01-01", "2020-01-01", "does not cover"),
        ("2022-01-01", "2023-06-01", "does not cover"),
        ("2020-02-22", "2020-02-23", "no change"),
    ],
)
def test_a_replay_needs_its_dates_before_the_valuation_date(start, end, complaint):
    with pytest.raises(InputError, match=complaint):
        run_scenario(risk(as_of="2022-12-30")[0], Scenario("x", start=start, end=end))


def test_crises_are_offered_only_where_the_data_shows_them():
    daily = ["covid", "rate-rises", "us-banks", "mexico-election", "yen-carry"]
    assert historical.covered_crises(risk()[1]) == daily
    assert historical.covered_crises(risk(PRICES.resample("BME").last())[1]) == ["rate-rises"]
    assert "covid" not in historical.covered_crises(risk(PRICES.drop(PRICES.loc["2020-03"].index))[1])


def test_worst_periods_match_a_plain_loop():
    remaining = pnl_over(10)
    for outcome in historical.worst_periods(*risk(), 10, 5):
        assert (outcome.end, outcome.pnl) == (remaining.idxmin().date(), pytest.approx(remaining.min()))
        row = PRICES.index.get_loc(remaining.idxmin())
        remaining = remaining.drop(PRICES.index[row - 9 : row + 10], errors="ignore")


def test_worst_moves_are_the_worst_of_every_combination():
    returns = PRICES.pct_change(5)
    corners = itertools.product(*zip(returns.min(), returns.max(), strict=True))
    assert historical.worst_moves(*risk(), 5).pnl == pytest.approx(min(VALUES @ corner for corner in corners))


def test_unusable_old_data_falls_back_to_the_window():
    prices = PRICES.copy()
    prices.iloc[3, 0] = 0
    result, history = risk(prices)
    assert len(history.dates) == 501
    assert "Only the history since" in str(standard_stress(result).notes[0])


@pytest.mark.parametrize("horizon", [1, 10])
def test_the_worst_year_matches_a_plain_loop_whatever_the_decay(horizon):
    pnl, count = pnl_over(horizon).to_numpy(), 252 - horizon + 1
    highest = max(-np.sort(pnl[first : first + count])[2] for first in range(len(pnl) - count + 1))
    figures = worst_year(*risk(horizon=horizon, decay=0.5))
    assert figures.stressed.var == pytest.approx(highest)
    assert len(PRICES.loc[str(figures.start) : str(figures.end)]) == 253
    assert figures.stressed_parts.frame["var"].sum() == pytest.approx(highest)


def test_a_short_history_has_no_worst_year_to_speak_of():
    assert "only 29 days" in str(worst_year(*risk(PRICES.iloc[:30])).notes[0])


@pytest.mark.parametrize(("direction", "push", "correlation"), [("together", 0.5, 0.6), ("adverse", 1, -1)])
def test_pushed_volatilities_and_correlations(direction, push, correlation):
    market = GivenMarket({"A": 1, "B": 1}, 1e-8 * np.array([[1, 0.2], [0.2, 1]]))
    figures = pushed_up(value_at_risk(market, {"A": 3, "B": -2}, "delta-normal"), 2, push, direction)
    assert figures.stressed.var == pytest.approx(NORMAL_99 * 2e-4 * (13 - 12 * correlation) ** 0.5, rel=3e-3)
    assert bool(figures.notes) == (direction == "together")


def test_pushed_together_a_bill_falls_with_the_shares():
    market = GivenMarket({"Share": 1, "Yield": 0.05}, 1e-8 * np.eye(2))
    rows = [Position("Share", 50), Position("Yield", 1, type="bill", face=100, days=180)]
    result = value_at_risk(market, rows, "delta-normal")
    assert pushed_up(result, 1, 1).stressed.var == pytest.approx(
        result.diversification().undiversified, rel=3e-3
    )


def test_reverse_stress_of_a_linear_portfolio_is_the_closed_form():
    result, history = risk(price_changes="absolute", horizon=4)
    exposures, covariance = result.inputs.exposures, 4 * result.inputs.covariance
    found, variance = reverse_stress(result, 40, history), exposures @ covariance @ exposures
    moves = found.outcome.levels - result.inputs.holdings.levels
    assert moves == pytest.approx(-40 * covariance @ exposures / variance)
    assert found.distance == pytest.approx(40 / variance**0.5)
    assert found.times == (PRICES.diff(4) @ exposures <= -40).sum() > 0


def test_reverse_stress_with_options_and_bonds_matches_a_general_solver():
    from scipy.optimize import minimize

    workspace = Workspace.from_sample("mixed")
    market = workspace.market()
    result = value_at_risk(market, workspace.held(market), "delta-normal", horizon=10)
    loss, loadings = 4 * result.var, result.inputs.factorisation.matrix * 10**0.5
    reaches = {
        "type": "eq",
        "fun": lambda z: result.inputs.holdings.pnl((loadings @ z)[None])[0] / loss + 1,
    }
    best = minimize(lambda z: z @ z, np.zeros(loadings.shape[1]), constraints=reaches, method="SLSQP")
    found = reverse_stress(result, loss)
    assert found.outcome.pnl == pytest.approx(-loss)
    assert found.distance == pytest.approx(best.fun**0.5, rel=1e-4)


def test_reverse_stress_finds_the_nearer_side_of_a_hedged_option():
    terms = {"type": "option", "right": "call", "strike": 100, "days": 30, "volatility": 0.2}
    market = GivenMarket({"S": 100}, [[1e-4]])
    delta = value_at_risk(market, [Position("S", 1, **terms)], "delta-normal").inputs.exposures[0] / 100
    result = value_at_risk(market, [Position("S", -1, **terms), Position("S", delta)], "delta-normal")
    scores = np.linspace(-20, 20, 40_001)
    losing = result.inputs.holdings.pnl(0.01 * scores[:, None]) <= -2
    assert reverse_stress(result, 2).distance == pytest.approx(np.abs(scores[losing]).min(), abs=2e-3)


def test_reverse_stress_reaches_nearly_everything_but_no_more():
    market = GivenMarket({"A": 1, "B": 1}, 1e-4 * np.array([[4, -1.5], [-1.5, 1]]))
    result = value_at_risk(market, {"A": 80, "B": 20}, "delta-normal")
    assert reverse_stress(result, 95).outcome.pnl == pytest.approx(-95)
    with pytest.raises(InputError, match="more than the portfolio can lose"):
        reverse_stress(result, 101)
