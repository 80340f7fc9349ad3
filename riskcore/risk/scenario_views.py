"""Other ways to read a result: as F × σ, scenario by scenario, and as one setting varies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import normal_factors, sample_measures
from riskcore.engine.method import Simulation
from riskcore.errors import InputError
from riskcore.estimators.covariance import Weighting, ewma_weights
from riskcore.methods import METHODS
from riskcore.risk.result import RiskResult


def simulation_of(result: RiskResult, method: str) -> Simulation:
    """A method's scenarios. Raises InputError for a method that is a formula."""
    simulation = result[method].simulation
    if simulation is None:
        raise InputError("{method} has no scenarios: it is a formula.", method=METHODS[method].label)
    return simulation


def normal_reading(result: RiskResult, method: str, *, mean: bool = False, ewma: bool = False) -> float:
    """The VaR of a normal distribution fitted to a method's simulated P&L, as some textbooks read it.

    Parameters
    ----------
    result : RiskResult
    method : str
        One of the result's methods that has scenarios.
    mean : bool, default False
        Give F × σ − mean, with σ taken about the mean. Otherwise F × σ, with σ taken about zero.
    ewma : bool, default False
        Weight the scenarios by the settings' decay, the last as the newest. This suits only dated scenarios.

    Returns
    -------
    float
        In the base currency, positive for a loss.

    Examples
    --------
    >>> result = riskcore.value_at_risk(prices, {"CEMEX-B": 1000}, "historical", confidence=0.95)
    >>> round(riskcore.normal_reading(result, "historical"))
    393
    """
    pnl, decay = simulation_of(result, method).pnl, result.settings.decay
    count = len(pnl)
    mean_weights = ewma_weights(count, decay) if ewma else np.full(count, 1 / count)
    weights = np.full(count, 1 / (count - 1)) if mean and not ewma else mean_weights
    volatility = np.sqrt(Weighting(weights, mean_weights if mean else None).variance(pnl))
    return float(normal_factors(result.settings)[0] * volatility - (pnl @ mean_weights if mean else 0.0))


def worst_scenarios(result: RiskResult, method: str, count: int = 10) -> pd.DataFrame:
    """Indexed by rank: the scenario's number and date, its P&L, the position that lost most, and `sets_var`."""
    simulation = simulation_of(result, method)
    worst = np.argsort(simulation.pnl, kind="stable")[:count]
    by_position = result.inputs.position_pnl(simulation.changes(worst)) * simulation.scale
    ranks = np.arange(1, len(worst) + 1)
    return pd.DataFrame(
        {
            "scenario": worst + 1,
            "date": pd.NaT if simulation.dates is None else simulation.dates[worst],
            "pnl": simulation.pnl[worst],
            "worst_position": [result.portfolio.labels[row] for row in by_position.argmin(axis=1)],
            "worst_position_pnl": by_position.min(axis=1),
            "sets_var": np.isin(ranks, np.flatnonzero(simulation.tail.var_weights) + 1),
        },
        index=ranks,
    )


def filled_shares(result: RiskResult, method: str) -> Floats:
    """For each of a method's scenarios, the share of the risk that was filled in. Undated ones have the window's."""
    simulation, window = simulation_of(result, method), result.inputs.window
    if simulation.dates is None or window.filled is None:
        return np.full(len(simulation.pnl), result.filled_share)
    ends = window.dates.get_indexer(simulation.dates)
    periods = min(int(ends.min()), result.settings.horizon)
    return np.convolve(window.filled_shares, np.ones(periods) / periods, "valid")[ends - periods]


def measures_at(result: RiskResult, name: str, confidences: Sequence[float]) -> list[tuple[float, float]]:
    """A method's VaR and ES at each confidence, with the other settings kept; NaN where it cannot run."""
    method, simulation = METHODS[name], result[name].simulation
    if method.at_confidences:
        return method.at_confidences(result.inputs, confidences)
    if method.shares_scenarios and simulation:
        found = (
            sample_measures(simulation.pnl, result.settings.change(confidence=one)) for one in confidences
        )
        return [(float(var), float(es)) for var, es in found]
    return [_measures(name, result.inputs.change(confidence=one)) for one in confidences]


def _measures(method: str, inputs: ForecastInputs) -> tuple[float, float]:
    try:
        figures = METHODS[method].forecast(inputs)
    except InputError:
        return np.nan, np.nan
    return figures.var, figures.es


def var_against(result: RiskResult, setting: str, values: Iterable[float]) -> pd.DataFrame:
    """Each method's VaR with `setting` at each of `values`; NaN where a method cannot run."""
    values, methods = list(values), [one.method for one in result.results]
    if setting == "confidence":
        # A given factor belongs to one confidence.
        exact = replace(result, situation=result.inputs.change(normal_factor=None))
        found = {method: measures_at(exact, method, values) for method in methods}
    else:
        each = [result.inputs.change(**{setting: value}) for value in values]
        found = {method: [_measures(method, inputs) for inputs in each] for method in methods}
    return pd.DataFrame({method: [var for var, _es in found[method]] for method in methods}, index=values)
