"""Simulate the Funding TIIE swap curve and the credit spreads of the hedged sample.

    python -m scripts.make_hedged_sample

The curve is Nelson-Siegel, quoted as par swap rates. Its shocks are made as those of the mixed sample are.
"""

import numpy as np
import pandas as pd

from scripts.make_mixed_sample import FOLDER, clustered

SEED, DAYS = 7, 1_000
# In periods of 28 days.
SWAPS = (3, 6, 13, 26, 39, 65, 91, 130)
# Each spread's mean and daily volatility.
SPREADS = {"Sobretasa Bondes": (0.0018, 0.00004), "Sobretasa Bono M": (0.0045, 0.00008)}


def simulate() -> dict[str, str]:
    """The text of the file, by its name."""
    dollar = pd.read_csv(FOLDER / "peso_exchange_rates.csv", index_col="date")["USDMXN"]
    moves = np.log(dollar).diff().iloc[-DAYS:]
    peso, generator = (moves / moves.std()).to_numpy(), np.random.default_rng(SEED)

    def reverting(mean: float, size: float, correlation: float = 0.0, pull: float = 0.004) -> np.ndarray:
        gaps, shocks = np.zeros(DAYS), size * clustered(generator, peso, correlation)
        for day in range(1, DAYS):
            gaps[day] = (1 - pull) * gaps[day - 1] + shocks[day]
        return mean + gaps

    long, short = reverting(0.084, 0.0006, 0.35), reverting(0.073, 0.0002, 0.15)
    hump = reverting(0.0, 0.0008, pull=0.01)

    def discount(days: int) -> np.ndarray:
        scaled = days / 365 / 1.5
        near = -np.expm1(-scaled) / scaled
        return np.exp(-(long + (short - long) * near + hump * (near - np.exp(-scaled))) * days / 365)

    quotes = {"TIIE 1D": (1 / discount(1) - 1) * 360}
    for periods in SWAPS:
        annuity = sum(discount(28 * period) for period in range(1, periods + 1)) * 28 / 360
        quotes[f"TIIE {periods}x1"] = (1 - discount(28 * periods)) / annuity + reverting(0, 0.00003, pull=0.1)
    quotes |= {name: reverting(*terms, correlation=0.2, pull=0.01) for name, terms in SPREADS.items()}
    table = pd.DataFrame({name: 100 * quote for name, quote in quotes.items()}, index=moves.index)
    return {"simulated_swap_curve.csv": table.to_csv(float_format="%.4f", lineterminator="\n")}


if __name__ == "__main__":
    for name, text in simulate().items():
        (FOLDER / name).write_text(text, newline="\n")
