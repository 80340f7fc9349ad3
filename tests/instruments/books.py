"""A simulated market, and a book with every way of pricing in it."""

import numpy as np
import pandas as pd

from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from tests.markets import simulated_prices

RATES = (
    "CETES 28",
    "CETES 91",
    "CETES 364",
    "CETES 1820",
    "3 Mo",
    "6 Mo",
    "1 Yr",
    "2 Yr",
    "5 Yr",
    "10 Yr",
    "REAL",
)
UST = "curve"


def market_frame(days=140, level=6.0):
    prices = simulated_prices(days, 4)
    prices = (prices / prices.iloc[-1] * [100, 20, 22, 8]).set_axis(["SHARE", "USD", "EUR", "UDI"], axis=1)
    generator = np.random.default_rng(4)
    steps = 0.02 * generator.normal(size=(days, len(RATES))) + 0.04 * generator.normal(size=(days, 1))
    rates = pd.DataFrame(level + steps.cumsum(axis=0), prices.index, RATES)
    return prices.join(rates).assign(VOL=25 * np.exp(0.03 * generator.normal(size=days).cumsum()))


def as_market(frame):
    kinds = {name: "rate" for name in RATES if name in frame} | {"USD": "fx", "EUR": "fx"}
    return MarketData.from_frame(frame, kinds, "percent")


BOOK = (
    Position("SHARE", 100),
    Position("CETES", 5_000, type="bill", days=50),
    Position("CETES", -900, type="bill", days=200, convention="discount-360"),
    Position("CETES 91", value=20_000, type="bill", days=91, convention="continuous-365"),
    Position("CETES", 300, type="bond", days=1500, coupon=0.08, convention="bono-m"),
    Position(UST, 10, type="bond", days=3000, coupon=0.04, fx="USD"),
    Position(UST, -20, type="bill", days=120, fx="USD"),
    Position("REAL", 40, type="bond", days=2000, coupon=0.03, frequency=1, convention="30-360", fx="UDI"),
    Position("SHARE", -300, type="option", right="call", strike=102, days=40, volatility="VOL", rate="CETES"),
    Position(
        "EUR/USD", 900, type="option", right="put", strike=1.1, days=90, volatility=0.1, rate=UST, fx="USD"
    ),
    Position("USD", -700, type="forward", strike=20.5, days=180, rate="CETES", foreign_rate=UST),
    Position("1/USD", 5_000, type="forward", strike=0.05, days=60, rate="3 Mo", foreign_rate=0.07, fx="USD"),
)
