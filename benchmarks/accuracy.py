"""How well each method's 99% VaR held in real markets: `python -m benchmarks.accuracy`.

The shares are skfolio's bundled S&P 500 data, and the oil price is arch's. Each portfolio is tested on its last
3,000 days, or all that follow its first 1,000. Its one-day quantile loss is divided by that of arch's
GJR-GARCH-t, refitted every 250 days to the last 1,000.
"""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskcore import MarketData, Portfolio, Position, backtest_pnl, components, run_backtest, value_at_risk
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
        yield "12 portfolios of shares, currencies and oil", several_classes()


def several_classes() -> list[Case]:
    """Each holds one or two shares, one or two currencies and oil, at about equal risk; a quarter are short."""
    from arch.data import wti
    from skfolio.datasets import load_sp500_dataset

    classes = [load_sp500_dataset(), read_market(*SAMPLES["currencies"].uploads()).frame, wti.load()]
    prices = pd.concat(classes, axis=1, sort=True).dropna()
    market, volatilities = MarketData.from_frame(prices, "price"), prices.pct_change()[:PEER_WINDOW].std()
    generator, cases = np.random.default_rng(2025), []
    for _portfolio in range(12):
        counts = (*generator.integers(1, 3, 2), 1)
        names = [
            name
            for one, count in zip(classes, counts, strict=True)
            for name in generator.choice(one.columns, count, replace=False)
        ]
        sides = generator.choice([1, 1, 1, -1], len(names))
        cases.append((market, held((sides / volatilities[names]).to_dict())))
    return cases


def singles() -> Iterator[tuple[str, MarketData]]:
    from skfolio.datasets import load_sp500_dataset, load_sp500_index

    yield "20 shares and the S&P 500", MarketData.from_frame(load_sp500_dataset().join(load_sp500_index()))
    yield "7 currencies in pesos", read_market(*SAMPLES["currencies"].uploads())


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


def alone(market: MarketData, side: float, **settings: object) -> pd.DataFrame:
    """The days of a backtest of `recommended` on each series in turn, one after another."""
    runs = (run_backtest(market, held({name: side}), "recommended", **settings) for name in market.names)
    return pd.concat([run.results[0].days for run in runs])


def print_horizons_and_tails() -> None:
    print("\n`recommended` on each series alone, window 500:\n")
    print("| series | side | 10 days | 20 days | loss ÷ ES, 99% | loss ÷ ES, 97.5% | exceptions, 99.9% |")
    print("|" + " --- |" * 7)
    for title, market in singles():
        for label, side in (("long", 100.0), ("short", -100.0)):
            cells = []
            for horizon in (10, 20):
                exceptions = alone(market, side, horizon=horizon)["exception"]
                cells.append(f"{exceptions.mean():.2%} of {len(exceptions):,}")
            for confidence in (0.99, 0.975):
                beyond = alone(market, side, confidence=confidence, last=DAYS).query("exception")
                cells.append(f"{(-beyond['pnl'] / beyond['es']).mean():.3f}")
            cells.append(f"{alone(market, side, confidence=0.999, last=DAYS)['exception'].mean():.3%}")
            print(f"| {title} | {label} |", " | ".join(cells), "|", flush=True)


def misplaced(market: MarketData, portfolio: Portfolio, method: str, truths: pd.DataFrame) -> float:
    """The mean share of the VaR that is put on the wrong position: half the distance from the `truths` by date."""
    results = (value_at_risk(market, portfolio, method, as_of=day) for day in truths.index)
    shares = pd.DataFrame([components(result).frame["var_share"] for result in results], truths.index)
    return float((shares - truths).abs().sum(axis=1).mean() / 2)


def realised_shares(market: MarketData, portfolio: Portfolio) -> pd.DataFrame:
    """On every 40th date, each position's share of the squared P&L of the next 40."""
    values = pd.Series({one.series: one.value for one in portfolio.positions})
    pnl = market.frame[values.index].pct_change() * values
    parts = pnl.mul(pnl.sum(axis=1), axis=0).rolling(40).sum().shift(-40)[500::40].dropna()
    return parts.div(parts.sum(axis=1), axis=0)


def simulated_split(seed: int) -> tuple[MarketData, Portfolio, pd.DataFrame]:
    """Three GARCH series with a correlation of 0.3, and their true shares on every 40th date."""
    generator, correlation = np.random.default_rng(seed), 0.3 + 0.7 * np.eye(3)
    shocks = generator.multivariate_normal(np.zeros(3), correlation, 2_500)
    shocks *= np.sqrt(4 / generator.chisquare(6, (len(shocks), 1)))
    variances = [np.ones(3)]
    for shock in shocks:
        variances.append(0.01 + (0.08 * shock**2 + 0.91) * variances[-1])
    volatilities = pd.DataFrame(
        np.sqrt(variances), pd.bdate_range("2010-01-01", periods=len(variances)), list("ABC")
    )
    changes = (0.01 * volatilities[:-1] * shocks).reindex(volatilities.index).shift(1, fill_value=0.0)
    parts = (volatilities * (volatilities.to_numpy() @ correlation))[500::40]
    market = MarketData.from_frame(100 * np.exp(changes.cumsum()), "price")
    return market, held(dict.fromkeys("ABC", 100.0)), parts.div(parts.sum(axis=1), axis=0)


def print_split() -> None:
    real = [(*case, realised_shares(*case)) for case in several_classes()]
    simulated = [simulated_split(seed) for seed in range(6)]
    print("\nThe share of the VaR that is put on the wrong position:\n")
    print("| method | simulated | real |\n| --- | --- | --- |")
    for method in ("recommended", "delta-normal", "filtered-ewma", "historical"):
        scores = [
            np.mean([misplaced(*case[:2], method, case[2]) for case in cases]) for cases in (simulated, real)
        ]
        print(f"| `{method}` | {scores[0]:.1%} | {scores[1]:.1%} |", flush=True)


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
        print(
            f"\n{title} ({len(cases)} series, {peers[0].observations:,} days to {peers[0].days.index[-1]:%Y-%m-%d}):\n"
        )
        print("| method |", " | ".join(columns), "|\n|" + " --- |" * (len(columns) + 1))
        for method in arguments.method or COMPARED:
            cells = []
            for window in windows:
                runs = [
                    run_backtest(*case, method, window=window, last=peers[0].observations) for case in cases
                ]
                cells.append(summary([run.results[0] for run in runs], peers))
            print(f"| `{method}` |", " | ".join(cells), "|", flush=True)
        cells = [
            summary(peers, peers) if window == PEER_WINDOW else " | ".join("–" * 4) for window in windows
        ]
        print(f"| {PEER} |", " | ".join(cells), "|")
    if arguments.until is None:
        print_horizons_and_tails()
        print_split()


if __name__ == "__main__":
    main()
