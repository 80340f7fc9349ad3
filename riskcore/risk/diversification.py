"""What each part would risk alone, and how much less the whole risks."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.arrays import Floats, batches
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import normal_factors, rank_weights
from riskcore.engine.method import MethodResult, Simulation
from riskcore.errors import InputError
from riskcore.methods import METHODS, delta_normal


@dataclass(frozen=True, eq=False)
class Diversification:
    """`standalone` is each part's own VaR, and `diversified` the portfolio's."""

    standalone: pd.Series
    diversified: float

    @property
    def undiversified(self) -> float:
        """The sum of the stand-alone VaRs."""
        return float(self.standalone.sum())

    @property
    def benefit(self) -> float:
        """How much less the whole risks than the sum of its parts."""
        return self.undiversified - self.diversified


def diversification(inputs: ForecastInputs, result: MethodResult, by: str) -> Diversification:
    """Each position's or factor's stand-alone VaR, under the method of `result`."""
    method, labels = METHODS[result.method], inputs.holdings.valuation.portfolio.labels
    if (by, method.name) == ("factor", delta_normal.NAME):
        exposures, labels = inputs.exposures, inputs.factors.names
        own = _normal(inputs, exposures**2 * inputs.sigma.variances, exposures * inputs.means)
    elif by != "position":
        raise InputError("Stand-alone VaR is by position, or by factor for the delta-normal method.")
    elif method.name == delta_normal.NAME:
        own = (
            _normal(inputs, position_variances(inputs), inputs.holdings.linear_pnl(inputs.means))
            - inputs.decay
        )
    elif method.shares_scenarios and result.simulation:
        own = _simulated_by_position(inputs, result.simulation)
    else:
        own = np.array([method.forecast(inputs.only([row])).var for row in range(len(labels))])
    return Diversification(pd.Series(own, index=labels), result.var)


def _normal(inputs: ForecastInputs, variances: Floats, means: Floats) -> Floats:
    horizon = inputs.settings.horizon
    factor = normal_factors(inputs.settings)[0] * math.sqrt(horizon)
    return factor * np.sqrt(np.maximum(variances, 0)) - means * horizon


def position_variances(inputs: ForecastInputs) -> Floats:
    """xᵢᵀΣxᵢ for each position i."""
    own, sigma = inputs.holdings.sparse_exposures(), inputs.sigma
    if sigma.given is not None:
        return own.multiply(own @ sigma.given).sum(axis=1)
    root = np.ascontiguousarray(sigma.root.T)
    shared = [np.square(own[part] @ root).sum(axis=1) for part in batches(own.shape[0], root.shape[1])]
    return np.concatenate(shared) + own.multiply(own) @ sigma.own


def _simulated_by_position(inputs: ForecastInputs, simulation: Simulation) -> Floats:
    """Only each position's worst outcomes are kept, so that memory does not grow with the scenarios."""
    count, positions = len(simulation.pnl), len(inputs.holdings.quantities)
    var_weights, _es_weights = rank_weights(count, inputs.settings)
    depth = len(var_weights)
    worst = np.empty((0, positions))
    for part in batches(count, positions):
        changes = simulation.changes(np.arange(part.start, part.stop))
        worst = np.vstack([worst, simulation.scale * inputs.position_pnl(changes)])
        if len(worst) > depth:
            worst = np.partition(worst, depth - 1, axis=0)[:depth]
    return 0.0 - var_weights @ np.sort(worst, axis=0)
