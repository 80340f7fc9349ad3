"""The VaR of a book with short series, against its whole history's: `python -m benchmarks.short_histories`.

Each book holds 12 of skfolio's 20 real shares in equal parts, on a random date since 1994. Three of them keep
only their last 60 prices.
"""

import argparse

import numpy as np
import pandas as pd

from riskcore import MarketData, Portfolio, value_at_risk

METHODS = ["recommended", "historical", "delta-normal"]
HELD, SHORT, PRICES_KEPT = 12, 3, 60


def errors(prices: pd.DataFrame, generator: np.random.Generator) -> pd.Series:
    """One book's VaR over that of its whole history, less 1, by rule and method."""
    end = generator.integers(1_000, len(prices))
    whole = prices.iloc[end - 600 : end, generator.choice(prices.shape[1], HELD, replace=False)]
    short, book = whole.copy(), Portfolio.from_values(dict.fromkeys(whole, 100.0))
    short.iloc[:-PRICES_KEPT, :SHORT] = np.nan

    def var(table: pd.DataFrame, rule: str) -> pd.Series:
        market = MarketData.from_frame(table, "price")
        return value_at_risk(market, book, METHODS, short_history=rule).to_frame()["var"]

    truth = var(whole, "cut")
    return pd.concat({rule: var(short, rule) / truth - 1 for rule in ("proxy", "cut")})


def main() -> None:
    from skfolio.datasets import load_sp500_dataset

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    prices, generator = load_sp500_dataset(), np.random.default_rng(arguments.seed)
    table = pd.DataFrame([errors(prices, generator) for _book in range(arguments.books)])
    print(
        "| `--short-history` | method | mean error | bias | 95% of errors are within |\n" + "| --- " * 5 + "|"
    )
    for (rule, method), own in table.items():
        print(
            f"| `{rule}` | `{method}` | {own.abs().mean():.1%} | {own.mean():+.1%} | {own.abs().quantile(0.95):.1%} |"
        )


if __name__ == "__main__":
    main()
