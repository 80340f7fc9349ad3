import numpy as np
import pytest
from pytest import approx

from riskcore import MarketData, Position, value_at_risk
from riskcore.analytics.exposure import BASE_CURRENCY, by_book, by_currency, by_position
from tests.markets import simulated_prices

PRICES = (
    simulated_prices(200, 4)
    .set_axis(["share", "MXN", "USD", "yield"], axis=1)
    .assign(**{"yield": lambda frame: frame["yield"] / 2000})
)
KINDS = {"MXN": "fx", "USD": "fx", "yield": "rate"}
BOOK = [
    Position("share", 100, fx="MXN/USD", book="A/x"),
    Position("share", -30, name="local", book="A/y"),
    Position(type="cash", fx="MXN/USD", quantity=-500, name="dollars", book="B"),
    Position("yield", 50, type="bill", days=180, name="bill", book="B"),
    Position(
        "MXN/USD",
        800,
        type="option",
        right="put",
        strike=float(PRICES["MXN"].iloc[-1] / PRICES["USD"].iloc[-1]),
        days=60,
        volatility=0.2,
        name="put",
    ),
]


def assessed(prices=PRICES, positions=BOOK, **settings):
    return value_at_risk(
        MarketData.from_frame(prices, KINDS, "fraction"), positions, "historical", **settings
    )


@pytest.mark.parametrize("settings", [{}, {"price_changes": "absolute", "rate_changes": "log"}])
@pytest.mark.parametrize(
    ("column", "series", "move"), [("price", "share", None), ("fx", "MXN", None), ("rate", "yield", 1e-4)]
)
def test_sensitivities_are_the_pnl_of_moving_the_data(column, series, move, settings):
    step = 1e-4 * (move or PRICES[series].iloc[-1] / 100)
    up, down = (
        assessed(PRICES.assign(**{series: PRICES[series] + sign * step})).inputs.holdings.values
        for sign in (1, -1)
    )
    assert by_position(assessed(**settings).inputs.holdings)[column].to_numpy() == approx(
        (up - down) / 2e-4, rel=1e-5, abs=1e-6
    )


def test_a_cross_rate_is_one_currency():
    holdings = assessed().inputs.holdings
    table = by_currency(holdings)
    assert set(table.index) == {"MXN/USD", BASE_CURRENCY}
    assert table.loc["MXN/USD", "net"] == approx(100 * by_position(holdings)["fx"].sum())
    assert table.loc[BASE_CURRENCY].tolist() == approx(
        [holdings.values[3], holdings.values[1], np.sum(holdings.values[[1, 3]])]
    )


def test_a_book_is_its_positions_alone():
    table, alone = by_book(assessed(), "historical"), assessed(positions=BOOK[:2])
    assert list(table.index) == ["A", "A/x", "A/y", "B"]
    assert (table.loc["A", "net"], table.loc["A", "var"]) == approx((alone.value, alone.var))
