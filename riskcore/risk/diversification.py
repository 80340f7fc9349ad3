"""What each part would risk alone, and how much less the whole risks."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.arrays import Floats, batches
from riskcore.errors import InputError
from riskcore.methods import METHODS, delta_normal
from riskcore.methods.base import MethodResult, Simulation
from riskcore.methods.situation import Situation
from riskcore.methods.tail import normal_factors, rank_weights


@dataclass(frozen=True, eq=False)
class Diversification:
    """`standalone` is each part's own VaR, and `diversified` the portfolio's."""

    standalone: pd.Series
    diversified: float

    @property
    def undiversified(self) -> float:
        return float(self.standalone.sum())

    @property
    def benefit(self) -> float:
        return self.undiversified - self.diversified


def diversification(situation: Situation, result: MethodResult, by: str) -> Diversification:
    method, labels = METHODS[result.method], situation.holdings.valuation.portfolio.labels
    if (by, method.name) == ("factor", delta_normal.NAME):
        exposures, labels = situation.exposures, situation.factors.names
        own = _normal(situation, exposures**2 * np.diag(situation.covariance), exposures * situation.means)
    elif by != "position":
        raise InputError("Stand-alone VaR is by position, or by factor for the delta-normal method.")
    elif method.name == delta_normal.NAME:
        own = _normal(
            situation, position_variances(situation), situation.holdings.linear_pnl(situation.means)
        )
    elif method.shares_scenarios and result.simulation:
        own = _simulated_by_position(situation, result.simulation)
    else:
        own = np.array([method.forecast(situation.only([row])).var for row in range(len(labels))])
    return Diversification(pd.Series(own, index=labels), result.var)


def _normal(situation: Situation, variances: Floats, means: Floats) -> Floats:
    horizon = situation.settings.horizon
    factor = normal_factors(situation.settings)[0] * math.sqrt(horizon)
    return factor * np.sqrt(np.maximum(variances, 0)) - means * horizon


def position_variances(situation: Situation) -> Floats:
    """xᵢᵀΣxᵢ for each position i."""
    from scipy.sparse import csr_array

    rows, columns, amounts = situation.holdings.sensitivities
    count, covariance = len(situation.holdings.quantities), situation.covariance
    own = csr_array((amounts, (rows, columns)), shape=(count, len(covariance)))
    parts = batches(count, len(covariance))
    return np.concatenate([own[part].multiply(own[part] @ covariance).sum(axis=1) for part in parts])


def _simulated_by_position(situation: Situation, simulation: Simulation) -> Floats:
    """Only each position's worst outcomes are kept, so that memory does not grow with the scenarios."""
    count, positions = len(simulation.pnl), len(situation.holdings.quantities)
    var_weights, _es_weights = rank_weights(count, situation.settings)
    depth = len(var_weights)
    worst = np.empty((0, positions))
    for part in batches(count, positions):
        changes = simulation.changes(np.arange(part.start, part.stop))
        worst = np.vstack([worst, simulation.scale * situation.position_pnl(changes)])
        if len(worst) > depth:
            worst = np.partition(worst, depth - 1, axis=0)[:depth]
    return 0.0 - var_weights @ np.sort(worst, axis=0)
