"""How well each method's one-day 99% VaR held in real markets: `python -m benchmarks.accuracy`.

The shares are skfolio's bundled S&P 500 data. Each portfolio is tested on its last 3,000 days, and its
quantile loss is divided by that of arch's GJR-GARCH-t, refitted every 250 days to the last 1,000.
"""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskcore import MarketData, Portfolio, Position, backtest_pnl, run_backtest
from riskcore.backtest.result import MethodBacktest
from riskcore.readers import read_market
from riskcore.samples import SAMPLES

DAYS, CONFIDENCE = 3_000, 0.99
PEER, PEER_WINDOW, REFIT = "arch GJR-GARCH-t", 1_000, 250
# Over one day, on linear positions, the simulations repeat their formulas and the bootstrap repeats historical.
COMPARED = [
    *("recommended", "filtered-garch", "filtered-ewma", "student-t", "cornish-fisher"),
    *("delta-normal", "age-weighted", "extreme-value", "historical"),
]

Case = tuple[MarketData, Portfolio]


def held(values: dict[str, float]) -> Portfolio:
    return Portfolio(tuple(Position(name, value=value) for name, value in values.items()))


def groups(until: str | None) -> Iterator[tuple[str, list[Case]]]:
    from skfolio.datasets import load_sp500_dataset, load_sp500_index

    shares = load_sp500_dataset()
    prices = shares.join(load_sp500_index()).loc[:until]
    market = MarketData.from_frame(prices)
    yield "20 shares and the S&P 500", [(market, held({name: 100.0})) for name in prices]
    weights = np.random.default_rng(2024).normal(0, 20, (10, shares.shape[1]))
    neutral = [dict(zip(shares, row - row.mean(), strict=True)) for row in weights]
    yield "10 long-short portfolios of zero net value", [(market, held(values)) for values in neutral]
    if until is None:
        sample = SAMPLES["currencies"]
        rates = read_market(*sample.uploads())
        alone = [(rates, held({name: side})) for name in rates.frame for side in (100.0, -100.0)]
        yield "7 currencies in pesos, long and short, and the sample", [*alone, (rates, sample.portfolio())]


def peer(market: MarketData, portfolio: Portfolio) -> MethodBacktest:
    """arch's forecasts for the portfolio's own history of P&L."""
    from arch import arch_model

    pnl = (
        run_backtest(market, portfolio, "delta-normal", window=2, last=DAYS + PEER_WINDOW)
        .results[0]
        .days["pnl"]
    )
    var = pd.Series(np.nan, index=pnl.index)
    for first in range(PEER_WINDOW, len(pnl), REFIT):
        known = pnl.iloc[first - PEER_WINDOW : first + REFIT]
        unit = known.iloc[:PEER_WINDOW].std()
        model = arch_model(known / unit, mean="Zero", p=1, o=1, q=1, dist="t")
        fit = model.fit(last_obs=PEER_WINDOW, disp="off", show_warning=False)
        variance = fit.forecast(start=PEER_WINDOW - 1).variance.to_numpy()[:-1, 0]
        quantile = model.distribution.ppf(1 - CONFIDENCE, [fit.params["nu"]])
        var.iloc[first : first + REFIT] = -quantile * np.sqrt(variance) * unit
    return backtest_pnl(pd.DataFrame({"pnl": pnl, "var": var}).dropna(), confidence=CONFIDENCE).results[0]


def summary(tested: list[MethodBacktest], peers: list[MethodBacktest]) -> str:
    def passes(test: str) -> int:
        return sum((one.coverage_tests[test].p_value or 0) >= 0.05 for one in tested)

    assert all(one.days.index.equals(other.days.index) for one, other in zip(tested, peers, strict=True))
    rate = np.mean([one.exception_rate for one in tested])
    loss = np.mean(
        [one.quantile_loss / other.quantile_loss for one, other in zip(tested, peers, strict=True)]
    )
    return f"{rate:.2%} | {passes('kupiec')} | {passes('conditional_coverage')} | {loss:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--until", help="end the shares' history here, as 2010-12-31, and leave out the currencies"
    )
    parser.add_argument(
        "--method", action="append", help="repeatable; by default, all that differ over one day"
    )
    parser.add_argument("--window", type=int, action="append", help="repeatable; by default, 1000 and 500")
    arguments = parser.parse_args()
    windows = arguments.window or [1_000, 500]
    columns = [
        name for window in windows for name in (f"exceptions, window {window:,}", "Kupiec", "CC", "loss")
    ]
    for title, cases in groups(arguments.until):
        peers = [peer(*case) for case in cases]
        print(f"\n{title} ({len(cases)} series, to {peers[0].days.index[-1]:%Y-%m-%d}):\n")
        print("| method |", " | ".join(columns), "|\n|" + " --- |" * (len(columns) + 1))
        for method in arguments.method or COMPARED:
            cells = []
            for window in windows:
                runs = [run_backtest(*case, method, window=window, last=DAYS) for case in cases]
                cells.append(summary([run.results[0] for run in runs], peers))
            print(f"| `{method}` |", " | ".join(cells), "|", flush=True)
        cells = [
            summary(peers, peers) if window == PEER_WINDOW else " | ".join("–" * 4) for window in windows
        ]
        print(f"| {PEER} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
