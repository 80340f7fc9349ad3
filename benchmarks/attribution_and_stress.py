"""Time attribution and stress on simulated prices: python benchmarks/attribution_and_stress.py [METHOD]"""

import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from riskcore.analytics.attribution import ProposedTrade, best_hedges, components, incremental, what_if
from riskcore.analytics.stress import historical, standard_stress
from riskcore.analytics.stress.reverse import reverse_stress
from riskcore.analytics.stress.stressed_var import pushed_up, worst_year
from riskcore.instruments.position import Position
from riskcore.risk.result import value_at_risk

DAYS = 2_500
SIZES = ((20, 20), (500, 500), (5_000, 500))


def timings(positions: int, series: int, method: str) -> dict[str, float]:
    generator = np.random.default_rng(0)
    changes = 0.008 * (generator.standard_t(5, (DAYS, series)) + generator.standard_t(5, (DAYS, 1)))
    dates = pd.bdate_range(end="2024-12-31", periods=DAYS)
    prices = pd.DataFrame(100 * np.exp(changes.cumsum(axis=0)), dates).add_prefix("A")
    rows = [Position(f"A{row % series}", value=generator.normal(1, 1)) for row in range(positions)]
    result = value_at_risk(prices, rows, method)
    split, history = components(result), historical.whole_history(result)
    tasks: dict[str, Callable[[], object]] = {
        "components by position": lambda: components(result),
        "components by factor": lambda: components(result, by="factor"),
        "incremental": lambda: incremental(result, split),
        "best hedges": lambda: best_hedges(result),
        "what-if": lambda: what_if(result, ProposedTrade("A0", 1)),
        "standard scenarios": lambda: standard_stress(result),
        "worst year": lambda: worst_year(result, history),
        "pushed covariance": lambda: pushed_up(result),
        "reverse stress": lambda: reverse_stress(result, 3 * result.var, history),
    }
    return {name: min(milliseconds(task), milliseconds(task)) for name, task in tasks.items()}


def milliseconds(task: Callable[[], object]) -> float:
    start = time.process_time()
    task()
    return 1000 * (time.process_time() - start)


if __name__ == "__main__":
    chosen = sys.argv[1] if len(sys.argv) > 1 else "recommended"
    print("Processor milliseconds, by number of positions")
    print(pd.DataFrame({size[0]: timings(*size, chosen) for size in SIZES}).round().astype(int))
