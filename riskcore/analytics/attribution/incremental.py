"""The VaR after closing a part, or after the best trade in one position."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from riskcore.analytics.attribution import parts
from riskcore.analytics.attribution.euler import Components
from riskcore.arrays import Floats, batches
from riskcore.engine.inputs import ForecastInputs, Progress, no_progress
from riskcore.engine.measures import sample_measures
from riskcore.engine.method import MethodResult, Simulation
from riskcore.methods import METHODS
from riskcore.risk.diversification import position_variances
from riskcore.risk.result import RiskResult

# Each costs one more run of the method.
MAX_RESIZED = 25
MAX_CELLS_KEPT = 20_000_000


def incremental(
    result: RiskResult, split: Components, most: int = MAX_RESIZED, progress: Progress = no_progress
) -> pd.DataFrame:
    """Incremental VaR and ES: how much closing each part would save, largest saving first.

    Only the `most` parts of `split` with the largest components, in either direction, are tried.
    `var_without` is the VaR with the part closed, or the factor frozen, and `var` is how much that saves;
    likewise `es`.
    """
    figures, inputs = parts.figures_of(result, split.method), result.inputs
    labels = split.frame["var"].abs().sort_values(ascending=False, kind="stable").index[:most]
    if split.by == "factor":
        without: Floats = np.empty((len(labels), 2))
        for place, name in enumerate(labels):
            frozen = parts.with_factors_scaled(inputs, [inputs.factors.column[name]], 0.0)
            without[place] = parts.measures(frozen, figures.method)
            progress((place + 1) / len(labels))
    else:
        grouping = parts.split_of(result, split.by)[1]
        members = (
            grouping.partition(split.depth)
            if grouping
            else {label: [row] for row, label in enumerate(result.portfolio.labels)}
        )
        groups = [members[label] for label in labels]
        without = _resized(inputs, figures, groups, np.zeros(len(labels)), progress)
    frame = pd.DataFrame(without, index=labels, columns=["var_without", "es_without"])
    frame = frame.assign(var=figures.var - frame["var_without"], es=figures.es - frame["es_without"])
    return frame.sort_values("var", ascending=False, kind="stable")


def best_hedges(
    result: RiskResult, method: str | None = None, most: int = MAX_RESIZED, progress: Progress = no_progress
) -> pd.DataFrame:
    """Each position's best hedge: the trade in it alone that leaves the least variance.

    The trade is −Cov(P&Lᵢ, P&L) / Var(P&Lᵢ) times position i. Of the `most` that remove the most variance,
    the lowest `var_after` comes first. `multiple` is the trade over the position held, so −1 closes it;
    `quantity` and `value` are the trade's. They are zero where that trade would not lower the VaR.

    References
    ----------
    Litterman (1996), Hot Spots and Hedges, Journal of Portfolio Management 23(5).
    """
    figures, inputs = parts.figures_of(result, method), result.inputs
    covariances, variances = (
        _simulated_moments(inputs, figures.simulation) if figures.simulation else _moments(inputs)
    )
    moving = np.flatnonzero(variances > 1e-20 * variances.max())
    rows = moving[np.argsort(-(covariances[moving] ** 2) / variances[moving], kind="stable")[:most]]
    multiples = -covariances[rows] / variances[rows]
    after = _resized(inputs, figures, [[row] for row in rows], 1 + multiples, progress)
    # Less variance need not mean a lower percentile.
    useless = after[:, 0] >= figures.var
    multiples[useless], after[useless] = 0.0, (figures.var, figures.es)
    holdings = inputs.holdings
    columns = {
        "held": holdings.values[rows],
        "multiple": multiples,
        "quantity": multiples * holdings.quantities[rows],
        "value": multiples * holdings.values[rows],
        "var_after": after[:, 0],
        "es_after": after[:, 1],
        "var_change": after[:, 0] / figures.var - 1 if figures.var > 0 else np.nan,
    }
    labels = [result.portfolio.labels[row] for row in rows]
    return pd.DataFrame(columns, index=labels).sort_values("var_after", kind="stable")


def _moments(inputs: ForecastInputs) -> tuple[Floats, Floats]:
    """Each position's covariance with the portfolio, and its variance."""
    return inputs.holdings.linear_pnl(inputs.sigma.times(inputs.exposures)), position_variances(inputs)


def _simulated_moments(inputs: ForecastInputs, simulation: Simulation) -> tuple[Floats, Floats]:
    count = len(simulation.pnl)
    weights = np.full(count, 1 / count) if simulation.probabilities is None else simulation.probabilities
    weighted_pnl = weights * (simulation.pnl - weights @ simulation.pnl)
    means, squares, covariances = np.zeros((3, len(inputs.holdings.quantities)))
    for part, pnl in _position_pnl(inputs, simulation):
        means += weights[part] @ pnl
        squares += weights[part] @ pnl**2
        covariances += weighted_pnl[part] @ pnl
    return covariances, squares - means**2


def _position_pnl(inputs: ForecastInputs, simulation: Simulation) -> Iterator[tuple[slice, Floats]]:
    for part in batches(len(simulation.pnl), len(inputs.holdings.quantities) + len(inputs.factors)):
        changes = simulation.changes(np.arange(part.start, part.stop))
        yield part, simulation.scale * inputs.position_pnl(changes)


def _resized(
    inputs: ForecastInputs,
    figures: MethodResult,
    groups: Sequence[Sequence[int]],
    multiples: Floats,
    progress: Progress,
) -> Floats:
    """The VaR and ES with each group in turn at its multiple: (groups, 2)."""
    simulation = figures.simulation
    if simulation and _can_reuse(inputs, figures, simulation, len(groups)):
        pnl = np.empty((len(groups), len(simulation.pnl)))
        for part, own in _position_pnl(inputs, simulation):
            total = own.sum(axis=1)
            for place, rows in enumerate(groups):
                pnl[place, part] = total + (multiples[place] - 1) * own[:, list(rows)].sum(axis=1)
            progress(part.stop / len(simulation.pnl))
        return np.column_stack(sample_measures(pnl, inputs.settings))
    after = np.empty((len(groups), 2))
    for place, rows in enumerate(groups):
        resized = parts.with_positions_scaled(inputs, rows, multiples[place])
        after[place] = parts.measures(resized, figures.method)
        progress((place + 1) / len(groups))
    return after


def _can_reuse(inputs: ForecastInputs, figures: MethodResult, simulation: Simulation, count: int) -> bool:
    """The same scenarios are quicker, and keep sampling noise out of a difference between two figures."""
    return (
        METHODS[figures.method].shares_scenarios
        and count * len(simulation.pnl) <= MAX_CELLS_KEPT
        and np.allclose(sample_measures(simulation.pnl, inputs.settings), (figures.var, figures.es), 1e-9, 0)
    )
