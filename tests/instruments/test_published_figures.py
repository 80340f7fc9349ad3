"""Textbook examples and Banco de México's conventions, through the product's own instruments."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore.analytics.rates import map_cash_flows, rate_risk
from riskcore.instruments.position import Position
from riskcore.learn.examples.seven_factors import EQUAL, EWMA
from riskcore.market.given import GivenMarket
from riskcore.risk.result import value_at_risk
from tests.instruments.oracles import TODAY, holdings_of

TEXTBOOK = {"confidence": 0.95, "rate_changes": "log", "normal_factor": 1.645}


def bill(series, quantity, days, face=10, convention="continuous-365"):
    return Position(series, quantity, type="bill", days=days, face=face, convention=convention)


def figures(position, rate):
    return rate_risk(holdings_of({"Y": rate}, position)).positions.iloc[0]


def bond(coupon, years, frequency=1):
    maturity = TODAY.replace(year=TODAY.year + years)
    return Position("Y", 1, type="bond", maturity=maturity, coupon=coupon, frequency=frequency)


def test_one_bill():
    rate = math.log(1 + 0.08 * 91 / 360) * 365 / 91
    market = GivenMarket.from_volatilities({"Y": rate}, [0.07])
    result = value_at_risk(market, [bill("Y", 15e6, 91)], "delta-normal", **TEXTBOOK)
    assert result.value == approx(147_026_791.55, abs=0.01)
    assert result.inputs.exposures[0] / rate == approx(-36_655_994.61, abs=0.01)
    assert result.var == approx(338_949.24, abs=0.01)
    assert figures(bill("Y", 15e6, 91, convention=None), 0.08)["value"] == approx(147_026_791.55, abs=0.01)


def test_a_bill_between_two_nodes():
    holdings = holdings_of({"CETES 1": 0.0788, "CETES 28": 0.0801}, bill("CETES", 15e6, 13))
    assert rate_risk(holdings).positions["yield"].item() == approx(0.079378, abs=5e-7)
    rounded = GivenMarket.from_volatilities({"Y": 0.0794}, [0.09])
    result = value_at_risk(rounded, [bill("Y", 15e6, 13)], "delta-normal", **TEXTBOOK)
    assert (result.value, result.var) == approx((149_576_407.45, 62_624.24), abs=0.01)


def test_three_bills_mapped_to_two_nodes():
    market = GivenMarket.from_volatilities({"CETES 28": 0.07, "CETES 91": 0.08}, [0.06, 0.09], 0.8)
    bills = [bill("CETES", 3.8e6, 28), bill("CETES", 3.2e6, 50), bill("CETES", 2.5e6, 91)]
    result = value_at_risk(market, bills, "delta-normal", **TEXTBOOK)
    mapping = map_cash_flows(result.inputs)
    assert (result.value, mapping.nodes["value"].sum()) == approx([93_982_260.93] * 2, abs=0.01)
    assert list(mapping.flows["sensitivity"]) == approx(
        [-2_899_456.93, -4_339_651.95, -6_109_792.26], abs=0.01
    )
    assert list(mapping.flows["var"]) == approx([20_032.35, 36_974.62, 72_364.38], abs=0.01)
    assert list(mapping.flows.loc[1, ["rate", "share"]]) == approx([0.07349206, 0.581247], abs=5e-7)
    assert mapping.var == approx(125_878.34, abs=0.01)
    assert mapping.unmapped_var == approx(result.var)


@pytest.mark.parametrize(
    ("covariance", "var", "alone"),
    [
        (EQUAL, 726_613, [91_722, 43_559, 115_734, 156_058, 188_308, 155_198, 622_788]),
        (EWMA, 603_426, [55_145, 33_940, 180_341, 92_663, 144_126, 96_416, 589_195]),
    ],
)
def test_seven_factors(covariance, var, alone):
    levels = {"A": 1, "B": 1, "C": 1, "R1": 0.0547758, "R2": 0.0605669, "R3": 0.0574362, "USD": 10.5243}
    positions = [
        *(
            Position(name, value=value)
            for name, value in zip("ABC", (2_162_000, 1_638_000, 2_653_333.3), strict=True)
        ),
        *(bill("R1", 15e6, 175), bill("R2", 10e6, 343), bill("R3", 12e6, 231)),
        Position(quantity=7e6, type="cash", fx="USD"),
    ]
    lower = np.array([[*row, *[0] * (7 - len(row))] for row in covariance])
    market = GivenMarket(levels, lower + np.tril(lower, -1).T)
    result = value_at_risk(market, positions, "delta-normal", confidence=0.95, rate_changes="log")
    assert (result.value, result.var) == approx((436_418_994, var), abs=1)
    assert list(result.diversification().standalone) == approx(alone, abs=1)


def test_shares_and_cetes():
    correlations = np.eye(4)
    correlations[np.triu_indices(4, 1)] = [0.41384, -0.39611, -0.38665, -0.38220, -0.38115, 0.76769]
    market = GivenMarket.from_volatilities(
        {"A": 36.2, "B": 14.617, "CETES 28": 0.195, "CETES 91": 0.21},
        [0.019086, 0.020750, 0.019986, 0.0107],
        correlations + np.triu(correlations, 1).T,
    )
    positions = [
        Position("A", 3),
        Position("B", 3),
        *(bill("CETES", 1, days, 100, None) for days in (28, 91)),
    ]
    methods = ["delta-normal", "monte-carlo"]
    result = value_at_risk(market, positions, methods, confidence=0.95, rate_changes="log")
    moved = result.inputs.pnl(np.array([[0.02493, 0.02694, 0.00138, -0.00763]]))[0]
    assert (result.value, result.value + moved) == approx((345.916, 349.889), abs=1e-3)
    assert result.var == approx(4.3136, abs=1e-4)
    for confidence, expected in ((0.95, 4.246), (0.975, 5.048), (0.99, 5.98)):
        simulated = value_at_risk(market, positions, "monte-carlo", confidence=confidence, rate_changes="log")
        assert simulated.var == approx(expected, rel=2e-3)


def test_duration_and_convexity():
    risk = rate_risk(holdings_of({"Y": 0.08}, bond(0.04, 10)))
    row = risk.positions.iloc[0]
    assert list(row[["clean", "macaulay", "modified"]]) == approx([73.160, 8.118, 7.517], abs=5e-4)
    assert row["convexity"] == approx(71.22, abs=5e-3)
    moved = risk.price_against_yield([0.04], "Y").iloc[0]
    assert moved["exact"] == approx(54.798, abs=5e-4)
    assert list(moved / row["dirty"] - 1) == approx([-0.2510, -0.3007, -0.2437], abs=5e-5)


@pytest.mark.parametrize(
    ("position", "rate", "expected"),
    [
        (bond(0.055, 10), 0.08, {"clean": 83.225, "macaulay": 7.726}),
        (bond(0.04, 12), 0.08, {"clean": 69.856, "macaulay": 9.236}),
        (bond(0.12, 3), 0.09, {"clean": 107.594, "convexity": 8.765}),
        (bond(0.08, 10, 2), 0.10, {"clean": 87.5378}),
        (bond(0.08, 10, 2), 0.11, {"clean": 82.0744}),
    ],
)
def test_textbook_bonds(position, rate, expected):
    assert figures(position, rate)[list(expected)].to_dict() == approx(expected, abs=5e-4)


def test_banco_de_mexico_cetes():
    cetes = Position("Y", 1, name="CETES", type="bill", days=28)
    price = figures(cetes, 0.155)["dirty"]
    assert price == approx(9.8808805, abs=5e-8)
    discounted = holdings_of({"Y": 0.1}, replace(cetes, convention="discount-360")).valuation.instruments[0]
    assert discounted.cash_flows[0].yield_from_price(price) == approx(0.1532, abs=5e-5)


def test_banco_de_mexico_bono_m():
    row = figures(Position("Y", 1, type="bond", days=6 * 182 - 21, coupon=0.18, convention="bono-m"), 0.19)
    assert list(row[["dirty", "accrued", "clean", "yield"]]) == approx(
        [98.81269, 1.05, 97.76269, 0.19], abs=5e-6
    )
