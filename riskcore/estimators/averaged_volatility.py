"""Volatility as an average of threshold-GARCH models, each weighted by how well it explains the window."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from riskcore.arrays import Floats
from riskcore.estimators.smoothing import smooth

DECAYS = (0.85, 0.93, 0.97)
REACTIONS = (0.5, 0.75, 0.92)
ASYMMETRIES = (-0.6, 0.0, 0.6)
DECAY, REACTION, ASYMMETRY = np.array(list(product(DECAYS, REACTIONS, ASYMMETRIES))).T


@dataclass(frozen=True, eq=False)
class Volatility:
    """`past` (D, W) is each date's volatility from the dates before it; `ahead` (D) is over the horizon."""

    past: Floats
    today: Floats
    ahead: Floats


def averaged_volatility(moves: Floats, sizes: Floats, horizon: int) -> Volatility:
    unit = sizes.mean(axis=1, keepdims=True)
    divisor = np.where(unit > 0, unit, 1.0)
    moves, sizes = moves / divisor, sizes / divisor
    level = np.stack([smooth(sizes, decay, 1.0) for decay in DECAYS], axis=1).repeat(9, axis=1)
    trend = np.stack([smooth(moves, decay, 0.0) for decay in DECAYS], axis=1).repeat(9, axis=1)
    paths = 1 + REACTION[:, None] * (level - ASYMMETRY[:, None] * trend - 1)
    past = paths[..., :-1]
    fit = 0.5 * (5 * np.log(past) - 3 * np.log(past**2 + sizes[:, None] ** 2 / 5.5)).sum(axis=-1)
    weights = np.exp(fit - fit.max(axis=1, keepdims=True))
    path = (weights[:, None] @ paths)[:, 0] / weights.sum(axis=1, keepdims=True) * unit * 1.3
    return Volatility(path[:, :-1], path[:, -1], path[:, -1] * horizon**0.5)
