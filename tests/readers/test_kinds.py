"""Kinds and units, on simulated series whose true meaning is known."""

import numpy as np
import pandas as pd
import pytest

from riskcore.readers import Upload, read_market

SHOCKS = np.random.default_rng(7).normal(0, 1, (3, 250))
RETURNS = 0.01 * SHOCKS[0]
WALK = np.exp(0.005 * SHOCKS[1].cumsum())
STEADY = 0.0003 + 0.00003 * SHOCKS[2]


def read(columns, file="f.csv", step="B", **options):
    frame = pd.DataFrame(columns, index=pd.date_range("2001-01-01", periods=250, freq=step, name="date"))
    return read_market(Upload(file, frame.to_csv().encode()), **options)


def meanings(market):
    return [(info.kind, info.in_percent) for info in market.info.values()]


def doubted(market):
    return {name for entry in market.notes if entry.is_warning for name in entry.series}


@pytest.mark.parametrize(
    ("heading", "level", "kind"),
    [
        ("GT10 Govt", 4, "rate"), ("GT10 Govt", 98, "price"), ("ESTR", 3, "rate"), ("CDI", 11, "rate"),
        ("JGB 10Y", 1, "rate"), ("MORTGAGE30US", 6, "rate"), ("10USY.B", 4, "rate"), ("EUR rate", 1.1, "fx"),
        ("Spot rate", 17, "fx"), ("USD rate", 0.05, "rate"), ("Spot rate 10Y", 3, "rate"),
        ("Min Volatility ETF", 70, "price"), ("Implied volatility", 20, "other"), ("Bono 7.5% 2031", 88, "price"),
        ("Bono 7,5 % 2031", 88, "price"), ("Bono 7.5% 2031", 9, "rate"), ("Fund (100% equity)", 12, "price"),
        ("Cetes 28 (%)", 11, "rate"), ("BP", 35, "price"), ("Close (BP)", 35, "price"),
        ("iShares 1-3 Year Treasury Bond", 15, "price"), ("Rendimiento del fondo", 9, "rate"),
    ],
)  # fmt: skip
def test_headings(heading, level, kind):
    assert meanings(read({heading: level * WALK}))[0][0] == kind


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("Datos históricos del bono México 10 años.csv", "rate"),
        ("monthly_usdmxn.csv", "fx"),
        ("usdmxn hedged fund.csv", "price"),
    ],
)
def test_file_names(file, kind):
    assert meanings(read({"Último": 9 * WALK}, file))[0][0] == kind


@pytest.mark.parametrize("scale", [1, 100])
def test_a_column_with_no_losses_beside_returns_is_a_return_in_their_unit(scale):
    market = read({"A": scale * RETURNS, "Liquidez": scale * STEADY})
    assert meanings(market) == [("return", scale == 100)] * 2
    assert doubted(market) == {"Liquidez"}


def test_what_else_stands_beside_returns():
    assert meanings(read({"A": RETURNS, "RF": 5 * WALK}))[1] == ("rate", True)
    assert meanings(read({"A": WALK, "RF": 20 * WALK}))[1] == ("price", None)
    assert doubted(read({"A": RETURNS, "B": 0.5 * WALK})) == {"B"}
    coin = read({"Coin": 0.001 * (1 + RETURNS).cumprod(), "r": RETURNS})
    assert (coin.names, meanings(coin)) == (("Coin",), [("price", None)])


def test_one_column_of_returns_does_not_set_the_unit_of_another():
    market = read({"A": RETURNS, "B": SHOCKS[1], "C": SHOCKS[2]})
    assert meanings(market) == [("return", False), ("return", True), ("return", True)]
    assert "A" in doubted(market)
    fractions = read({"Bills": 0.0003 * SHOCKS[1], "A": RETURNS, "Coin": 0.05 * SHOCKS[2]})
    assert (meanings(fractions), doubted(fractions)) == ([("return", False)] * 3, set())
    percents = read({"Bonds": 0.17 * SHOCKS[0], "B": SHOCKS[1], "C": SHOCKS[2]})
    assert meanings(percents) == [("return", True)] * 3


def test_low_yields_are_told_by_their_moves_and_decimals():
    def in_percent(values, step="B"):
        return meanings(read({"Yield": values}, step=step))[0][1]

    assert in_percent(0.1 + 0.01 * SHOCKS[0])
    assert in_percent((0.1 + 0.002 * SHOCKS[0]).round(3))
    assert not in_percent((0.1 * WALK).round(4))
    assert not in_percent(0.1 + 0.005 * SHOCKS[0], "MS")
    assert not in_percent(np.repeat([0.04, 0.045, 0.05, 0.055, 0.06], 50))


@pytest.mark.parametrize("heading", ["Yield (bp)", "Spread bps", "Diferencial en puntos base", "10Y (pb)"])
@pytest.mark.parametrize("unit", [None, "fraction"])
def test_basis_points_become_percent(heading, unit):
    market = read({heading: 370 * WALK}, rate_unit=unit)
    assert meanings(market) == [("rate", True)]
    np.testing.assert_allclose(market.frame.iloc[:, 0], 3.7 * WALK)


def test_gross_returns():
    market = read({"A": 1 + RETURNS})
    assert (meanings(market), doubted(market)) == ([("return", False)], {"A"})
    np.testing.assert_allclose(market.frame["A"], RETURNS, atol=1e-14)
    np.testing.assert_allclose(read({"A": 1 + RETURNS}, kind="price").frame["A"], 1 + RETURNS)
    narrow = read({"A": 1 + RETURNS / 20})
    assert (meanings(narrow), doubted(narrow)) == ([("price", None)], {"A"})
    np.testing.assert_allclose(
        read({"A": 1 + RETURNS / 20}, kind="return").frame["A"], RETURNS / 20, atol=1e-14
    )
    assert read({"A": WALK / WALK.mean()}).notes == ()
