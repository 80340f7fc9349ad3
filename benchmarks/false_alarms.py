"""How often each backtest rejects a right model (its size), and what verdict right and wrong models get.

python benchmarks/false_alarms.py [RUNS]

The P&L is simulated: GARCH(1,1) with Student-t shocks of 5 degrees of freedom, whose true VaR and ES are known.
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats

from riskcore.backtest.ranking import diebold_mariano
from riskcore.backtest.result import MethodBacktest
from riskcore.backtest.stats.coverage import SIGNIFICANCE
from riskcore.backtest.verdict import STATUS_LABELS, weigh_evidence

CASES = ((0.99, 250), (0.99, 500), (0.99, 1_000), (0.95, 250), (0.95, 1_000))
DEGREES, REACTION, MEMORY, WARM_UP = 5, 0.08, 0.90, 300
SCALE = np.sqrt((DEGREES - 2) / DEGREES)


def simulate(runs: int, days: int, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The P&L and its true volatility: (runs, days) each."""
    shocks = SCALE * generator.standard_t(DEGREES, (days + WARM_UP, runs))
    variance = np.ones_like(shocks)
    for day in range(1, len(shocks)):
        variance[day] = 1 - REACTION - MEMORY + (REACTION * shocks[day - 1] ** 2 + MEMORY) * variance[day - 1]
    volatility = np.sqrt(variance[WARM_UP:].T)
    return shocks[WARM_UP:].T * volatility, volatility


def true_factors(confidence: float) -> tuple[float, float]:
    """The VaR and the ES at a volatility of 1."""
    quantile = stats.t.ppf(confidence, DEGREES)
    beyond = stats.t.pdf(quantile, DEGREES) * (DEGREES + quantile**2) / (DEGREES - 1) / (1 - confidence)
    return SCALE * quantile, SCALE * beyond


def record(
    pnl: np.ndarray, volatility: np.ndarray, factors: tuple[float, float], confidence: float
) -> MethodBacktest:
    var, es = factors[0] * volatility, factors[1] * volatility
    days = pd.DataFrame({"pnl": pnl, "var": var, "es": es, "exception": -pnl > var})
    return MethodBacktest("supplied", confidence, days)


def rates(confidence: float, days: int, runs: int, *, wrong_models: bool = True) -> pd.Series:
    """A test's rate is among the runs in which it could be computed."""
    generator, right = np.random.default_rng(7), true_factors(confidence)
    twice_as_often = true_factors(1 - 2 * (1 - confidence))
    rows: list[dict[str, bool]] = []
    for pnl, volatility in zip(*simulate(runs, days, generator), strict=True):
        result, row = record(pnl, volatility, right, confidence), {}
        for test in result.tests.values():
            if not test.obstacle:
                row[str(test.label)] = test.rejected
                if "asymptotic_p_value" in test.working:
                    row[f"{test.label}, had χ² been used"] = test.working["asymptotic_p_value"] < SIGNIFICANCE
        row["Any of the ten"] = any(test.rejected for test in result.tests.values())
        status = weigh_evidence(result)[0]
        row |= {f"Verdict: {label}": status == name for name, label in STATUS_LABELS.items()}
        blurred = (volatility * generator.lognormal(0, 0.1, days) for _each in range(2))
        losses = [record(pnl, guess, right, confidence).quantile_losses for guess in blurred]
        row["Diebold-Mariano, two equally good models"] = diebold_mariano(*losses) < SIGNIFICANCE
        if wrong_models and len(rows) < runs // 4:
            for name, wrong in {
                "twice the exceptions": record(pnl, volatility, twice_as_often, confidence),
                "constant VaR": record(pnl, np.ones(days), right, confidence),
            }.items():
                row[f"Wrong model trusted: {name}"] = weigh_evidence(wrong)[0] == "trusted"
        rows.append(row)
    fullest = max(rows, key=len)
    return pd.DataFrame(rows, columns=list(fullest)).astype(float).mean()


def main() -> None:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 2_000
    table = pd.DataFrame({f"{level:.0%}, {days:,} days": rates(level, days, runs) for level, days in CASES})
    print(f"| % of {runs:,} runs | {' | '.join(table)} |\n|{' --- |' * (len(CASES) + 1)}")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(f'{100 * rate:.1f}' for rate in row)} |")


if __name__ == "__main__":
    main()
