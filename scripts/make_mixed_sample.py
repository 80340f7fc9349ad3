"""Simulate the share prices and the yield curve of the mixed sample, on the dates of the real USD/MXN.

    python scripts/make_mixed_sample.py

Shocks are Student-t, for fat tails, and scaled by a GARCH(1, 1), for clusters of volatility. Part of each is
the day's real move of the peso, so that shares tend to fall and yields to rise when the peso weakens.
"""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parent.parent / "sample_data"
SEED, DAYS = 2024, 1_800
DEGREES_OF_FREEDOM, REACTION, PERSISTENCE = 5, 0.08, 0.89

# Each invented company's beta, its own daily volatility and its last price.
SHARES = {
    "SIM-BANK": (1.25, 0.011, 142.0),
    "SIM-CEMENT": (1.10, 0.014, 18.5),
    "SIM-RETAIL": (0.70, 0.010, 61.0),
    "SIM-TELECOM": (0.85, 0.012, 16.4),
}
CETES_DAYS, BOND_YEARS = (28, 91, 182, 364), (1, 3, 5, 10)


def clustered(generator: np.random.Generator, peso: np.ndarray, correlation: float = 0.0) -> np.ndarray:
    """Shocks with a long-run variance of 1."""
    own = generator.standard_t(DEGREES_OF_FREEDOM, len(peso)) * np.sqrt(1 - 2 / DEGREES_OF_FREEDOM)
    shocks, variance = np.empty(len(peso)), 1.0
    for day, draw in enumerate(own):
        shocks[day] = np.sqrt(variance) * draw
        variance = 1 - REACTION - PERSISTENCE + REACTION * shocks[day] ** 2 + PERSISTENCE * variance
    return correlation * peso + np.sqrt(1 - correlation**2) * shocks


def share_prices(generator: np.random.Generator, peso: np.ndarray) -> dict[str, np.ndarray]:
    def ending_at(last: float, changes: np.ndarray) -> np.ndarray:
        return last * np.exp(changes.cumsum() - changes.sum())

    index = 0.0004 + 0.010 * clustered(generator, peso, -0.35)
    prices = {
        name: ending_at(last, beta * index + own * clustered(generator, peso))
        for name, (beta, own, last) in SHARES.items()
    }
    return prices | {"SIM-INDEX": ending_at(56_000, index)}


def yields(generator: np.random.Generator, peso: np.ndarray) -> dict[str, np.ndarray]:
    """A Nelson-Siegel curve whose three factors revert to their means, quoted in percent as the market does."""

    def reverting(mean: float, shocks: np.ndarray, pull: float = 0.004) -> np.ndarray:
        gaps = np.zeros(len(shocks))
        for day in range(1, len(shocks)):
            gaps[day] = (1 - pull) * gaps[day - 1] + shocks[day]
        return mean + gaps

    long = reverting(0.088, 0.0006 * clustered(generator, peso, 0.35))
    short = reverting(0.074, 0.0003 * clustered(generator, peso, 0.15))
    hump = reverting(0.0, 0.0008 * clustered(generator, peso), pull=0.01)

    def discount(days: int) -> np.ndarray:
        scaled = days / 365 / 1.5
        near = -np.expm1(-scaled) / scaled
        return np.exp(-(long + (short - long) * near + hump * (near - np.exp(-scaled))) * days / 365)

    def par_yield(days: int) -> np.ndarray:
        return (1 - discount(days)) / sum(map(discount, range(182, days + 1, 182))) * 360 / 182

    quotes = {f"CETES {days}": (1 / discount(days) - 1) * 360 / days for days in CETES_DAYS}
    quotes |= {f"BONO {years}Y": par_yield(364 * years) for years in BOND_YEARS}
    return {
        name: 100 * (quote + reverting(0.0, 0.0001 * clustered(generator, peso), pull=0.1))
        for name, quote in quotes.items()
    }


def simulate() -> dict[str, str]:
    """The text of each file, by name."""
    dollar = pd.read_csv(FOLDER / "peso_exchange_rates.csv", index_col="date")["USDMXN"]
    moves = np.log(dollar).diff().iloc[-DAYS:]
    peso, generator = (moves / moves.std()).to_numpy(), np.random.default_rng(SEED)
    tables = {
        "simulated_shares.csv": (share_prices(generator, peso), "%.3f"),
        "simulated_yield_curve.csv": (yields(generator, peso), "%.4f"),
    }
    return {
        name: pd.DataFrame(columns, index=moves.index).to_csv(float_format=digits, lineterminator="\n")
        for name, (columns, digits) in tables.items()
    }


if __name__ == "__main__":
    for name, text in simulate().items():
        (FOLDER / name).write_text(text, newline="\n")
