"""Volatility as an average of twelve threshold-GARCH models and a constant, weighted by how well each fits.

With uₜ the size of the move rₜ, both in units of the window's mean size, and E_λ an exponential average:

    σₜ = reaction × (E_decay[u]ₜ − asymmetry × E_decay[r]ₜ) + (1 − reaction) × baseₜ
    baseₜ = SLOW_SHARE × E_SLOW_DECAY[u]ₜ + (1 − SLOW_SHARE)

Sizes, not squares, keep one jump from ruling the following month. Nothing is optimised, so nothing can fail
to converge. `docs/development/validation.md` says on which data the constants were chosen.

The ensemble is our own. Its members, like Zakoian's model, follow σ and not σ².

References
----------
Zakoian (1994), Threshold Heteroskedastic Models, Journal of Economic Dynamics and Control 18(5).
"""

from itertools import product

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.estimators.ewma import Smoother, Volatility, in_units, starting_level

DECAYS = (0.8, 0.92)
REACTIONS = (0.45, 0.75)
# Symmetric, so that a short position has the volatility of the long one.
ASYMMETRIES = (-0.65, 0.0, 0.65)
_GRID = list(product(DECAYS, REACTIONS, ASYMMETRIES))
# The last is the constant, which takes over where volatility does not cluster.
MODELS = pd.MultiIndex.from_tuples([*_GRID, (1.0, 0.0, 0.0)], names=["decay", "reaction", "asymmetry"])
SLOW_DECAY = 0.985
SLOW_SHARE = 0.75
# The likelihood is Student's t with 6 degrees of freedom, whose standard deviation is 4/3 of its mean size.
DEGREES = 6
VOLATILITY_PER_SIZE = 4 / 3
# The likelihood is raised to this power: none of the models is true, so none should take all the weight.
TEMPERING = 0.4
# A variance lies between 1/256 and a few times the window's length squared, so a product of this many is finite.
TERMS_IN_PRODUCT = 10

# Every model is a weighted sum of the same parts: a constant, the slow average, then sizes and moves by decay.
_PART_DECAYS = np.array([0.0, SLOW_DECAY, *DECAYS, *DECAYS])
_FOLLOWS_SIZE = np.array([0, 1, *(1 for _decay in DECAYS), *(0 for _decay in DECAYS)])
_LOADINGS = np.array(
    [
        [
            (1 - reaction) * (1 - SLOW_SHARE),
            (1 - reaction) * SLOW_SHARE,
            *(reaction * (decay == own) for own in DECAYS),
            *(-reaction * asymmetry * (decay == own) for own in DECAYS),
        ]
        for decay, reaction, asymmetry in _GRID
    ]
    + [[1.0, *(0.0 for _part in _PART_DECAYS[1:])]]
)


def averaged_volatility(moves: Floats, sizes: Floats, horizon: int) -> tuple[Volatility, Floats]:
    """The ensemble's volatility for windows (D, W) with sizes ≥ |moves|, and each model's weight (D, 13)."""
    unit = sizes.mean(axis=1)
    moves, sizes = in_units(moves, unit), in_units(sizes, unit)
    parts = _parts(moves, sizes)
    weights = _weights(_LOADINGS @ parts[..., :-1], sizes)
    loadings = weights @ _LOADINGS
    path = (loadings[:, None] @ parts)[:, 0]
    ahead = _ahead(loadings, parts[..., -1], horizon)
    return Volatility.of(path, ahead, unit * VOLATILITY_PER_SIZE), weights


def _parts(moves: Floats, sizes: Floats) -> Floats:
    days, count = sizes.shape
    start = starting_level(sizes)
    parts = np.ones((days, len(_PART_DECAYS), count + 1))
    parts[:, 1] = Smoother(SLOW_DECAY, count)(sizes, (start + 1) / 2)
    for place, decay in enumerate(DECAYS, start=2):
        smooth = Smoother(decay, count)
        parts[:, place], parts[:, place + len(DECAYS)] = smooth(sizes, start), smooth(moves, 0.0)
    return parts


def _weights(paths: Floats, sizes: Floats) -> Floats:
    variances = np.square(paths, out=paths)
    spread = variances + (np.square(sizes / VOLATILITY_PER_SIZE) / (DEGREES - 2))[:, None]
    of_variances, of_spread = _sum_of_logs(variances), _sum_of_logs(spread)
    fit = TEMPERING * (DEGREES * of_variances - (DEGREES + 1) * of_spread) / 2
    weights = np.exp(fit - fit.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


def _sum_of_logs(terms: Floats) -> Floats:
    """Along the last axis. A product costs less than a logarithm, so the terms are multiplied in groups first."""
    grouped = terms.shape[-1] // TERMS_IN_PRODUCT * TERMS_IN_PRODUCT
    products = (
        terms[..., :grouped]
        .reshape(*terms.shape[:-1], TERMS_IN_PRODUCT, grouped // TERMS_IN_PRODUCT)
        .prod(axis=-2)
    )
    return np.log(products).sum(axis=-1) + np.log(terms[..., grouped:].prod(axis=-1))


def _ahead(loadings: Floats, parts: Floats, horizon: int) -> Floats:
    """√Σσ² over the horizon, where each coming size is expected to be σ and each coming move zero."""
    variance = np.zeros(len(parts))
    for _period in range(horizon):
        expected = (loadings * parts).sum(axis=1)
        variance += expected**2
        parts = _PART_DECAYS * parts + (1 - _PART_DECAYS) * _FOLLOWS_SIZE * expected[:, None]
        parts[:, 0] = 1
    return np.sqrt(variance)
