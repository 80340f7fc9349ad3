"""A treasury's simulated book: shares, bonds on a par curve, and options on different shares.

`plain_values` prices it one position at a time, with none of the library's code.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
from scipy.special import ndtr

from riskcore import Portfolio, Position
from tests.instruments.oracles import quantlib_bond, quantlib_date
from tests.markets import simulated_prices

SHARES, BONDS, OPTIONS, DAYS = 1_000, 1_000, 300, 1_500
TENORS = {"1 Mo": 1 / 12, "3 Mo": 0.25, "6 Mo": 0.5} | {f"{n} Yr": n for n in (1, 2, 3, 5, 7, 10, 20, 30)}


def prices_and_yields(shares: int = SHARES, days: int = DAYS) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Share prices, and par yields in percent that move in level, in slope and a little on their own."""
    prices, generator = simulated_prices(days, shares).round(4), np.random.default_rng(1)
    place = np.log1p(list(TENORS.values())) / np.log1p(30)
    level, slope = generator.standard_t(5, (2, days, 1))
    moves = 0.03 * level + 0.02 * slope * (place - 0.5) + 0.004 * generator.normal(size=(days, len(TENORS)))
    yields = 5 + place + moves.cumsum(axis=0) - moves.sum(axis=0)
    return prices, pd.DataFrame(yields, prices.index, list(TENORS)).round(4)


def book(prices: pd.DataFrame, bonds: int = BONDS, options: int = OPTIONS) -> Portfolio:
    """Every share long, bonds of up to 30 years, and options bought and sold, each with its own terms."""
    generator, today, spots = np.random.default_rng(2), prices.index[-1].date(), prices.iloc[-1]

    def due(most_days: int):
        return today + timedelta(int(generator.integers(30, most_days)))

    rows = [Position(name, int(generator.integers(100, 5_000)), book="Equities") for name in prices]
    rows += [
        Position(
            "curve",
            int(generator.integers(100, 10_000)),
            name=f"Bond {number}",
            book="Rates",
            type="bond",
            face=100,
            maturity=due(30 * 365),
            coupon=round(generator.uniform(0.01, 0.1), 4),
            frequency=2,
            convention="act-act",
        )
        for number in range(bonds)
    ]
    rows += [
        Position(
            name,
            int(generator.integers(100, 5_000) * generator.choice([-1, 1])),
            name=f"Option {number}",
            book="Options",
            type="option",
            right=str(generator.choice(["call", "put"])),
            strike=round(spots[name] * generator.uniform(0.85, 1.15), 2),
            maturity=due(365),
            volatility=round(generator.uniform(0.15, 0.45), 3),
            rate=0.05,
            foreign_rate=0.01,
        )
        for number, name in enumerate(prices.columns[:options])
    ]
    return Portfolio(tuple(rows))


def as_table(portfolio: Portfolio) -> pd.DataFrame:
    """The positions as their file has them."""
    table = pd.DataFrame(portfolio.positions).drop(columns=["tags"]).dropna(axis=1, how="all")
    for column in ("coupon", "volatility", "rate", "foreign_rate"):
        table[column] = table[column].map("{:.2%}".format, na_action="ignore")
    return table


def plain_values(portfolio: Portfolio, quantities, today, levels: pd.DataFrame) -> np.ndarray:
    """The book's value in each row of `levels`, which has the shares' prices and the yields as fractions."""
    total, discounts = np.zeros(len(levels)), _plain_discounts(levels[list(TENORS)].to_numpy())
    for row, quantity in zip(portfolio.positions, quantities, strict=True):
        if row.type == "bond":
            flows = [
                (flow.date() - quantlib_date(today), flow.amount())
                for flow in quantlib_bond(replace(row, frequency=int(row.frequency)), today)[0].cashflows()
            ]
            price = sum(amount * discounts(days) for days, amount in flows if days > 0)
        elif row.type == "option":
            years, sign = (row.maturity - today).days / 365, 1 if row.right == "call" else -1
            forward = levels[row.series].to_numpy() * np.exp((row.rate - row.foreign_rate) * years)
            spread = row.volatility * np.sqrt(years)
            d1 = np.log(forward / row.strike) / spread + spread / 2
            price = (
                sign
                * (forward * ndtr(sign * d1) - row.strike * ndtr(sign * (d1 - spread)))
                * np.exp(-row.rate * years)
            )
        else:
            price = levels[row.series].to_numpy()
        total += quantity * price
    return total


def _plain_discounts(yields: np.ndarray):
    """Par bonds bootstrapped every half year. Continuous zero rates are linear between, and flat before the first."""
    tenors, knots = [365 * years for years in TENORS.values()], []
    zero_rates, annuity = [], 0.0
    for days in (*tenors[:2], *(182.5 * np.arange(1, 61))):
        coupon = np.array([np.interp(days, tenors, own) for own in yields]) * min(days, 182.5) / 365
        discount = (1 - coupon * annuity) / (1 + coupon)
        annuity = annuity + discount * (days >= 182.5)
        knots.append(days)
        zero_rates.append(-np.log(discount) * 365 / days)

    def discounts(days: int) -> np.ndarray:
        place = np.interp(days, knots, range(len(knots)))
        before, after = zero_rates[int(place)], zero_rates[int(np.ceil(place))]
        return np.exp(-(before + place % 1 * (after - before)) * days / 365)

    return discounts


def plain_pnl(inputs, changes: np.ndarray) -> np.ndarray:
    """The P&L of a day's inputs under some changes: log ones of prices, and absolute ones of yields."""
    names, today = list(inputs.factors.names), inputs.holdings.levels
    changes = np.vstack([np.zeros(len(names)), changes])
    levels = np.where(np.isin(names, list(TENORS)), today + changes, today * np.exp(changes))
    valuation = inputs.holdings.valuation
    values = plain_values(
        valuation.portfolio,
        inputs.holdings.quantities,
        valuation.context.as_of,
        pd.DataFrame(levels, columns=names),
    )
    return values[1:] - values[0]
