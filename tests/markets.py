"""Seeded simulated data for tests."""

import numpy as np
import pandas as pd

from riskcore.readers import Upload


def simulated_prices(days=300, assets=3, seed=0, frequency="B"):
    """Correlated, fat-tailed prices named A0, A1, …"""
    generator = np.random.default_rng(seed)
    changes = 0.008 * (generator.standard_t(5, (days, assets)) + 0.7 * generator.standard_t(5, (days, 1)))
    prices = generator.uniform(20, 200, assets) * np.exp(changes.cumsum(axis=0))
    dates = pd.date_range(end="2024-12-31", periods=days, freq=frequency, name="date")
    return pd.DataFrame(prices, index=dates, columns=[f"A{number}" for number in range(assets)])


def as_upload(frame, name="prices.csv"):
    return Upload(name, frame.to_csv().encode())
