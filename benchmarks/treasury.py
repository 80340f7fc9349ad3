"""A treasury's whole book from the command line: `python -m benchmarks.treasury [figures] [targets] [ten_times]`.

The floor is 250 days × 500 scenarios × 300 Black-Scholes prices in plain NumPy, a day at a time, with nothing imported
or read on its clock. Each command is a whole process.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.special import ndtr

from benchmarks.timing import Cost, compile_sources, cost_of, process
from riskcore import Settings, read_market, read_positions, value_at_risk
from riskcore.backtest.run import prepare_rolling
from riskcore.methods import METHODS
from riskcore.review.storage.history import RunStore
from tests import treasury

FORECASTS, WINDOW, REPEATS = 250, 500, 5
TARGETS = {"first daily": 6, "next morning's daily": 3, "var": 2.5}


def floor() -> Cost:
    generator, count, rate, dividend = np.random.default_rng(0), treasury.OPTIONS, 0.05, 0.01
    spots, signs = generator.uniform(20, 200, count), generator.choice([-1.0, 1.0], count)
    strikes, years = spots * generator.uniform(0.85, 1.15, count), generator.uniform(30, 365, count) / 365
    volatilities = generator.uniform(0.15, 0.45, count)
    spreads, changes = volatilities * np.sqrt(years), generator.normal(0, 0.013, (FORECASTS + WINDOW, count))
    assets, strike_pv = spots * np.exp(-dividend * years), strikes * np.exp(-rate * years)

    def price_all() -> None:
        for day in range(FORECASTS):
            asset_pv = assets * np.exp(changes[day : day + WINDOW])
            d1 = np.log(asset_pv / strike_pv) / spreads + spreads / 2
            (asset_pv * ndtr(signs * d1) - strike_pv * ndtr(signs * (d1 - spreads))) @ signs

    return cost_of(price_all)[0]


def write_files(folder: Path, times: int) -> None:
    """The positions, and the prices and yields of the first day (0) and of the next (1)."""
    prices, yields = treasury.prices_and_yields(times * treasury.SHARES, treasury.DAYS + 1)
    book = treasury.book(prices[:-1], times * treasury.BONDS, times * treasury.OPTIONS)
    treasury.as_table(book).to_csv(folder / "positions.csv", index=False)
    for name, table in (("prices", prices), ("yields", yields)):
        text = table.to_csv()
        (folder / f"{name}1.csv").write_text(text)
        (folder / f"{name}0.csv").write_text(text[: text.rindex("\n", 0, -1) + 1])


def riskcore(command: str, folder: Path, day: int, *flags: object) -> tuple[Cost, str]:
    files = folder / f"prices{day}.csv", folder / f"yields{day}.csv"
    return process("-m", "riskcore", command, *files, "--positions", folder / "positions.csv", *flags)


def commands(folder: Path) -> list[Cost]:
    """One run of each of the TARGETS, from an empty store."""
    (store := folder / "store.sqlite").unlink(missing_ok=True)
    dailies = [riskcore("daily", folder, day, "--store", store)[0] for day in (0, 1)]
    return [*dailies, riskcore("var", folder, 0)[0]]


def targets(folder: Path) -> None:
    runs = [[floor(), *commands(folder)] for _run in range(REPEATS)]
    least, *costs = map(Cost.median_of, zip(*runs, strict=True))
    print(f"floor: {least}")
    for (work, target), cost in zip(TARGETS.items(), costs, strict=True):
        print(f"{work}: {cost}; {cost.times(least)} times the floor (target {target})")


def ten_times(folder: Path) -> None:
    (large := folder / "large").mkdir()
    # In another process, since a child's peak memory counts its parent's.
    process("-c", f"from benchmarks.treasury import *; write_files(Path({str(large)!r}), 10)")
    for work, small, cost in zip(TARGETS, commands(folder), commands(large), strict=True):
        print(
            f"{work}, ten times the positions: {cost}; {cost.times(small)} times as long (targets 12, 2,000 MB)"
        )


def figures(folder: Path) -> None:
    """What the commands print and store, against a loop over days, positions and payments."""
    market, book = (
        read_market(folder / "prices0.csv", folder / "yields0.csv"),
        read_positions(folder / "positions.csv"),
    )
    printed = {
        one["method"]: one["var"] for one in json.loads(riskcore("var", folder, 0, "--json")[1])["results"]
    }
    result = value_at_risk(market, book)
    for method, tolerance in (("recommended", 1e-9), ("historical", 1e-9), ("monte-carlo", 1e-5)):
        count = len(result[method].simulation.pnl)
        pnl = treasury.plain_pnl(result.inputs, result[method].simulation.changes(np.arange(count)))
        # Monte Carlo's scenarios are in single precision.
        np.testing.assert_allclose(printed[method], -np.sort(pnl)[-(-count // 100) - 1], tolerance)

    (store := RunStore(folder / "store.sqlite")).path.unlink(missing_ok=True)
    for day in (0, 1):
        riskcore("daily", folder, day, "--store", store.path)
    first, second = map(store.figures, store.runs())
    rolling = prepare_rolling(market, book, Settings(), FORECASTS)
    for day in range(0, FORECASTS, 10):
        inputs = rolling.on_day(day)
        changes = METHODS["recommended"].forecast(inputs).simulation.changes(np.arange(WINDOW))
        np.testing.assert_allclose(
            first.reconstruction.var[day], -np.sort(treasury.plain_pnl(inputs, changes))[4], 1e-9
        )
    assert second.trend[:-1] == first.trend[1:]
    print(
        "figures: `var` and every tenth reconstructed VaR equal the plain loop's, and the next morning keeps them"
    )


if __name__ == "__main__":
    compile_sources()
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch), 1)
        for part in (targets, ten_times, figures):
            if not sys.argv[1:] or part.__name__ in sys.argv[1:]:
                part(Path(scratch))
