import numpy as np
import pandas as pd
import pytest

from riskcore.analytics.stress import Scenario, Shock, run_scenario, standard_stress
from riskcore.analytics.stress.breakdown import factor_moves
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.market.given import GivenMarket
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.result import value_at_risk
from tests.markets import simulated_prices

PRICES = simulated_prices(300, 4)
HELD = Portfolio.from_values({"A0": 1000, "A1": -400})
YIELDS = (PRICES / PRICES.iloc[-1] * 0.07).set_axis(["Zero 1M", "Zero 1Y", "Zero 5Y", "Zero 20Y"], axis=1)
RATES = MarketData.from_frame(YIELDS, "rate", "fraction")


def shocked(market, positions, *texts, spread=False, **changes):
    result = value_at_risk(market, positions, "delta-normal", **changes)
    return run_scenario(result, Scenario("Test", tuple(map(Shock.parse, texts)), spread=spread))


@pytest.mark.parametrize(
    ("market", "rule"),
    [
        (PRICES, "log"),
        (PRICES, "absolute"),
        (MarketData.from_frame(PRICES.pct_change().iloc[1:], "return"), "log"),
        (MarketData.from_frame(np.log(PRICES).diff().iloc[1:], "log-return"), "log"),
    ],
)
def test_a_percent_is_a_simple_return_under_any_rule(market, rule):
    assert shocked(market, HELD, "prices=-10%", price_changes=rule).position_pnl == pytest.approx([-100, 40])


def test_a_named_series_overrides_its_class_and_may_go_to_zero():
    assert shocked(PRICES, HELD, "a0=-100%", "prices=500bp").position_pnl == pytest.approx([-1000, -20])


@pytest.mark.parametrize("rule", ["absolute", "log"])
@pytest.mark.parametrize("points", [100, -800])
def test_basis_points_add_to_a_rate(rule, points):
    bill = Position("Zero 1Y", 1, type="bill", face=100, days=180)
    outcome = shocked(RATES, [bill], f"rates={points}bp", rate_changes=rule)
    assert outcome.pnl == pytest.approx(100 / (1 + (0.07 + points / 1e4) / 2) - 100 / 1.035)


def test_a_percent_on_a_rate_is_not_guessed():
    with pytest.raises(InputError, match="basis points"):
        shocked(RATES, [Position("Zero 1Y", 1, type="bill", days=180)], "Zero 1Y=1%")


@pytest.mark.parametrize("on_curve", [True, False])
def test_a_twist_adds_to_a_shift(on_curve):
    days = (20, 365, 1825, 7300)
    rows = [
        Position("curve" if on_curve else name, 1, type="bond", coupon=0.05, frequency=1, days=day)
        for name, day in zip(YIELDS, days, strict=True)
    ]
    outcome = shocked(RATES, rows, "slope=100bp", "rates=10bp")
    moves = factor_moves(value_at_risk(RATES, rows, "delta-normal"), outcome)["move"]
    assert moves.to_numpy() == pytest.approx([-40, -40 + 75 / 9.75, -40 + 475 / 9.75, 60], abs=0.1)


@pytest.mark.parametrize(
    "quotes",
    [
        ["A0", "1/A1"],
        ["A0/A1", "A0/A2"],
        ["A0/A1", "A0"],
        ["A1/A0", "A2/A0", "1/A0"],
        ["A0/A1", "A2", "1/A3"],
    ],
)
@pytest.mark.parametrize("column", ["fx", "series"])
def test_every_foreign_currency_moves_the_same_way(quotes, column):
    rows = [Position(value=100, type="cash", **{column: quote}) for quote in quotes]
    assert shocked(PRICES, rows, "currencies=20%").position_pnl == pytest.approx([20] * len(quotes))


def test_a_foreign_share_takes_both_shocks_and_a_forward_follows_its_underlying():
    market = MarketData.from_frame(PRICES, {"A1": "fx", "A2": "fx"})
    rows = [Position("A0", value=100, fx="1/A1"), Position("1/A2", 50, type="forward", strike=0.01, days=30)]
    outcome = shocked(market, rows, "currencies=20%", "prices=-10%")
    assert outcome.position_pnl == pytest.approx([8, 50 * 0.2 / PRICES["A2"].iloc[-1]])


def test_conflicting_quotes_are_refused():
    rows = [Position(value=1, type="cash", fx=quote) for quote in ("A0", "1/A0")]
    with pytest.raises(InputError, match="quote A0 in ways that conflict"):
        shocked(PRICES, rows, "currencies=5%")


@pytest.mark.parametrize("volatility", [0.2, "Vol"])
@pytest.mark.parametrize("text", ["volatilities=50%", "volatilities=1000bp"])
def test_a_volatility_moves_whether_a_number_or_a_series(volatility, text):
    from scipy.special import ndtr

    frame = pd.DataFrame({"S": 100 * PRICES["A0"] / PRICES["A0"].iloc[-1], "Vol": 0.2})
    call = Position("S", 1, type="option", right="call", strike=100, days=365, volatility=volatility)
    assert shocked(frame, [call], text).pnl == pytest.approx(200 * (ndtr(0.15) - ndtr(0.1)))


@pytest.mark.parametrize("drivers", [["A0"], ["A3"], ["A0", "A3"]])
def test_a_spread_shock_is_the_regression_on_the_shocked_series(drivers):
    changes = np.log(PRICES).diff().dropna()
    betas = np.linalg.lstsq(changes[drivers].assign(one=1), changes[["A0", "A1"]], rcond=None)[0][:-1]
    outcome = shocked(PRICES, HELD, *(f"{name}=-10%" for name in drivers), spread=True, covariance="equal")
    assert outcome.position_pnl == pytest.approx([1000, -400] * np.expm1(np.log(0.9) * betas.sum(axis=0)))


def test_a_shock_that_does_nothing_says_so():
    for outcome in (
        shocked(PRICES, HELD, "A3=-10%"),
        shocked(PRICES, HELD, "rates=100bp"),
        shocked(PRICES.assign(A3=1.0), HELD, "A3=-10%", spread=True),
    ):
        assert outcome.pnl == 0 and len(outcome.notes) == 1


def test_spreading_opposite_shocks_to_twins_warns():
    prices = PRICES.assign(A3=PRICES["A2"] * PRICES["A0"] ** 0.01)
    assert "unreliable" in str(shocked(prices, HELD, "A2=-10%", "A3=10%", spread=True).notes[0])


def test_the_battery_sorts_and_leaves_out_what_cannot_run():
    own = [Scenario("Big", (Shock("A0", -90),)), Scenario("Lost", (Shock("Z", 1),))]
    test = standard_stress(value_at_risk(PRICES, HELD, "historical"), own)
    pnl = {one.key: one.pnl for one in test.outcomes}
    assert (test.worst.key, pnl["Big"], pnl["prices-20"]) == ("Big", pytest.approx(-900), pytest.approx(-120))
    assert list(pnl.values()) == sorted(pnl.values())
    assert {"worst-1", "worst-10", "adverse-1", "yen-carry"} <= pnl.keys() and "rates+100" not in pnl
    assert ["“Lost” was left out" in str(entry) for entry in test.notes] == [True]


def test_a_given_market_has_shocks_alone():
    result = value_at_risk(GivenMarket({"A": 10}, [[1e-4]]), {"A": 10}, "delta-normal")
    assert [one.pnl for one in standard_stress(result).outcomes] == pytest.approx([-20, -10, 10])
