"""Basel 2.5's second charge, against a plain loop."""

import math

import numpy as np
from pytest import approx

from tests.markets import simulated_prices


def backtest(command, tmp_path, prices, *more):
    prices.to_csv(path := tmp_path / "prices.csv")
    (held := tmp_path / "held.csv").write_text("series,quantity\nA0,100\nA1,-30\n")
    return command("backtest", path, "--positions", held, "--method", "historical", "--window", 100, *more)[1]


def test_the_stressed_charge_is_the_same_formula_on_the_worst_year(command, tmp_path):
    changes = np.log(simulated_prices(700)).diff().fillna(0)
    changes.iloc[100:300] *= 3
    prices = (100 * np.exp(changes.cumsum())).round(6)
    returns, values = prices.pct_change().dropna()[["A0", "A1"]], prices[["A0", "A1"]] * [100, -30]

    def worst(first, day):
        return np.sort(-returns[first : first + 252] @ values.iloc[day])[-3:]

    first = max(range(len(returns) - 251), key=lambda row: (worst(row, -1)[0], worst(row, -1).sum(), -row))
    var = [math.sqrt(10) * worst(first, day)[0] for day in range(-61, -1)]
    basel = backtest(command, tmp_path, prices, "--json")["results"][0]["basel"]
    multiplier, stressed = 3 + basel["plus_factor"], basel["stressed"]
    assert stressed["start"] == str(prices.index[first].date())
    assert (stressed["latest_var"], stressed["average_var"]) == approx((var[-1], np.mean(var)))
    assert basel["capital"] == approx(multiplier * basel["average_var"])
    assert stressed["capital"] == approx(multiplier * np.mean(var))
    assert basel["total_capital"] == approx(basel["capital"] + stressed["capital"])
    assert "Stressed VaR (Basel 2.5) adds" in backtest(command, tmp_path, prices)


def test_without_two_years_or_positions_it_says_why_it_is_left_out(command, tmp_path):
    found = backtest(command, tmp_path, simulated_prices(400), "--json", "--output", tmp_path / "pnl.csv")
    assert (found["results"][0]["basel"]["stressed"], found["results"][0]["basel"]["total_capital"]) == (
        None,
        None,
    )
    assert "at least 504 changes, and there are 399" in str(found["notes"])
    assert "needs the positions" in command("backtest", "--pnl", tmp_path / "pnl.csv")[1]
