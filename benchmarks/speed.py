"""The library and the command line beside their peers, on simulated prices: `python -m benchmarks.speed`.

Each comparison checks that the figures agree. Our times run from loaded prices to a finished result,
checks of the data included; a peer's start from returns that are already computed. Each run of ours gets
a fresh copy of the market data, so that nothing is kept from the run before.
"""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import Cost, by_turns, compile_sources, process
from riskcore import MarketData, run_backtest, value_at_risk
from riskcore.readers import read_market
from riskcore.samples import SAMPLES
from tests.markets import simulated_prices

WINDOW, DAYS, ASSETS = 500, 2_500, 500


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[Cost, Any]:
    return by_turns(work, repeats=repeats)[0]


def compare(work: str, ours: Cost, peer: str, theirs: Cost, target: float) -> None:
    print(f"{work}: {ours}; {peer} {theirs}; {theirs.times(ours)} times faster (target {target})")


def backtests() -> None:
    prices = simulated_prices(WINDOW + DAYS + 1, ASSETS)
    print("equal weights")
    backtest_against_peers(prices, None, np.full((DAYS, ASSETS), 1e6 / ASSETS))
    print("fixed quantities")
    backtest_against_peers(prices, dict.fromkeys(prices, 10), np.ascontiguousarray(10 * prices[WINDOW:-1]))


def backtest_against_peers(prices: pd.DataFrame, positions: Any, values: np.ndarray) -> None:
    from skfolio.measures import value_at_risk as skfolio_var

    market = MarketData.from_frame(prices)
    returns, logs = prices.pct_change().iloc[1:], np.log(prices).diff().iloc[1:]
    table = np.ascontiguousarray(returns.to_numpy())
    days = [(slice(day, day + WINDOW), values[day]) for day in range(DAYS)]

    (ours, backtest), (theirs, figures) = by_turns(
        lambda: run_backtest(replace(market), positions, "historical"),
        lambda: [skfolio_var(table[rows] @ held, beta=0.99) for rows, held in days],
    )
    forecasts = backtest["historical"].days["var"].to_numpy()
    fifth_and_sixth = np.array([-np.sort(table[rows] @ held)[4:6] for rows, held in days])
    # 500 × (1 − 0.99) is just over 5 in floating point, so a peer may take the sixth worst.
    assert np.allclose(forecasts, fifth_and_sixth[:, 0])
    assert np.isclose(np.array(figures)[:, None], fifth_and_sixth).any(axis=1).all()
    compare("historical backtest", ours, "skfolio loop", theirs, 2)
    theirs, figures = timed(
        lambda: [-returns.iloc[rows].dot(held).quantile(0.01, "lower") for rows, held in days], 3
    )
    assert np.allclose(forecasts, figures)
    compare("historical backtest", ours, "pandas loop", theirs, 15)

    factor = NormalDist().inv_cdf(0.99)
    ours, backtest = timed(
        lambda: run_backtest(replace(market), positions, "delta-normal", covariance="equal"), 15
    )
    theirs, figures = timed(
        lambda: [factor * np.sqrt(held @ logs.iloc[rows].cov() @ held) for rows, held in days], 1
    )
    assert np.allclose(backtest["delta-normal"].days["var"], figures)
    compare("delta-normal backtest", ours, "pandas cov loop", theirs, 100)


def monte_carlo() -> None:
    prices = simulated_prices(1_001, ASSETS)
    market, values = MarketData.from_frame(prices), np.full(ASSETS, 1e6 / ASSETS)
    covariance = np.log(prices).diff().cov().to_numpy()
    settings = {"covariance": "equal", "window": 1_000, "scenarios": 100_000, "sampling": "plain"}

    def peer() -> float:
        changes = np.random.default_rng(0).multivariate_normal(np.zeros(ASSETS), covariance, 100_000)
        return -np.quantile(np.expm1(changes) @ values, 0.01)

    ours, result = timed(lambda: value_at_risk(replace(market), None, "monte-carlo", **settings))
    theirs, figure = timed(peer, 3)
    assert abs(result.var - figure) < 5 * result["monte-carlo"].standard_error
    compare("Monte Carlo, plain draws", ours, "multivariate_normal", theirs, 2.5)


def monte_carlo_error() -> None:
    from skfolio.datasets import load_sp500_dataset

    market = MarketData.from_frame(load_sp500_dataset())

    def runs(seeds: range, **settings: Any) -> list[Any]:
        return [
            value_at_risk(market, None, "monte-carlo", seed=seed, **settings)["monte-carlo"] for seed in seeds
        ]

    truth = np.mean([run.var for run in runs(range(1000, 1003), scenarios=4_000_000)])
    for sampling in ("stratified", "plain"):
        sample = runs(range(400), sampling=sampling)
        errors = np.array([run.var for run in sample]) / truth - 1
        stated = np.mean([run.standard_error for run in sample]) / truth
        covered = np.mean([run.interval[0] <= truth <= run.interval[1] for run in sample])
        print(
            f"Monte Carlo, {sampling}, 400 seeds: error {errors.std():.3%}, bias {errors.mean():+.3%}, "
            f"stated error {stated:.3%}, 95% interval covers {covered:.1%}"
        )


def monte_carlo_memory() -> None:
    program = (
        "import riskcore, time; from tests.markets import simulated_prices as prices; start = time.perf_counter();"
        f"riskcore.value_at_risk(prices(1001, {ASSETS}), None, 'monte-carlo',"
        "scenarios=10**6, covariance='equal', window=1000);"
        "peak = [line for line in open('/proc/self/status') if 'VmHWM' in line][0].split()[1];"
        "print(f'{int(peak) / 1000:.0f} MB (target 700), {time.perf_counter() - start:.1f} s')"
    )
    print(
        "Monte Carlo, 1,000,000 scenarios:",
        subprocess.check_output([sys.executable, "-c", program], text=True),
        end="",
    )


def mixed_backtest() -> None:
    market, portfolio = read_market(*SAMPLES["mixed"].uploads()), SAMPLES["mixed"].portfolio()
    seconds, backtest = timed(lambda: run_backtest(replace(market), portfolio, last=1_000), 3)
    assert [result.observations for result in backtest.results] == [1_000] * 4
    print(f"backtest of four methods, mixed sample, 1,000 days: {seconds} (target 3 s)")


def command_line() -> None:
    compile_sources()
    for sample in SAMPLES:
        cost = Cost.median_of(process("-m", "riskcore", "var", "--sample", sample)[0] for _run in range(5))
        print(f"riskcore var --sample {sample}: {replace(cost, megabytes=0)} (target 1.5 s)")


def scaling() -> None:
    def measure(days: int, assets: int, work: Callable[[pd.DataFrame], Any]) -> str:
        prices = simulated_prices(days, assets)
        seconds, _result = timed(lambda: work(prices), 3)
        tracemalloc.start()
        work(prices)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return f"{seconds}, {peak / 1e6:.0f} MB"

    def backtest(prices: pd.DataFrame) -> Any:
        return run_backtest(prices, None, ["recommended", "delta-normal", "historical"])

    def simulate(count: int) -> Callable[[pd.DataFrame], Any]:
        return lambda prices: value_at_risk(prices, None, "monte-carlo", scenarios=count)

    print(
        "backtest, 100 assets, 1,000 → 10,000 days:",
        measure(1_501, 100, backtest),
        "→",
        measure(10_501, 100, backtest),
    )
    print(
        "backtest, 1,000 days, 500 → 5,000 assets:",
        measure(1_501, 500, backtest),
        "→",
        measure(1_501, 5_000, backtest),
    )
    print(
        "VaR by four methods, 500 → 5,000 assets:",
        measure(501, 500, value_at_risk),
        "→",
        measure(501, 5_000, value_at_risk),
    )
    print(
        "Monte Carlo, 100 assets, 1e5 → 1e6 scenarios:",
        measure(501, 100, simulate(10**5)),
        "→",
        measure(501, 100, simulate(10**6)),
    )


if __name__ == "__main__":
    for part in (
        backtests,
        monte_carlo,
        monte_carlo_error,
        monte_carlo_memory,
        mixed_backtest,
        command_line,
        scaling,
    ):
        if not sys.argv[1:] or part.__name__ in sys.argv[1:]:
            part()
