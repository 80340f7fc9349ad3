"""Component VaR and ES: each part's size × the figure's slope in that size (Euler's allocation)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.attribution import parts
from riskcore.analytics.attribution.aumann_shapley import factor_pnl
from riskcore.analytics.attribution.scenario_weights import scenario_weights
from riskcore.arrays import Floats, batches, sum_by
from riskcore.engine.inputs import ForecastInputs, Progress, no_progress
from riskcore.engine.method import MethodResult, Simulation
from riskcore.methods import delta_normal, student_t
from riskcore.risk.result import RiskResult
from riskcore.text import Note, note

# A slope by finite differences costs two forecasts, so only the largest parts get their own.
MAX_DIFFERENCED = 40
STEP = 1e-3
# Below this share of the gross value, an amount is rounding.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Components:
    """A VaR and ES split into the components of positions, groups of them, or factors.

    `frame` has a row a part, largest component VaR first. Positions without a book, or the tag, are
    under "". Its `var` and `es` add up to this object's, and `var_share` and `es_share` to 1. `size` is the
    part's value, or a factor's exposure; `marginal_var` and `marginal_es` are the change for 1 more of that size.
    """

    method: str
    by: str
    var: float
    es: float
    frame: pd.DataFrame
    notes: tuple[Note, ...] = ()
    depth: int | None = None


def components(
    result: RiskResult,
    method: str | None = None,
    by: str = "position",
    *,
    depth: int | None = None,
    progress: Progress = no_progress,
) -> Components:
    """Component VaR and ES: each part's contribution, by Euler's allocation.

    A part of size xᵢ has the component xᵢ ∂VaR/∂xᵢ. The components add up to the VaR, and a hedge has a
    negative one. For delta-normal with a mean of zero, that is VaR × xᵢ (Σx)ᵢ / xᵀΣx.

    Parameters
    ----------
    result : RiskResult
        From `value_at_risk`.
    method : str, optional
        Whose figures to split; computed if `result` lacks them. Without it, the first method's.
    by : str
        What the parts are: "position", "book", "factor", "currency", "type", or a tag's heading in any case,
        such as "Sector". "tag:factor" is a tag that has one of the first three as its heading.
    depth : int, optional
        Cuts nested books to so many levels.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    Components
        Its `frame` has a row a part, largest first: `size`, `var` and `es` in the base currency, their
        shares `var_share` and `es_share`, and `marginal_var` and `marginal_es` for 1 more of that size.

    Raises
    ------
    InputError
        If `by` is none of the choices, or the method cannot run.

    References
    ----------
    Tasche (2008), Capital Allocation to Business Units and Sub-Portfolios: the Euler Principle,
        arXiv:0708.2542.

    Examples
    --------
    >>> result = riskcore.value_at_risk(prices, {"ALFA-A": 1000, "CEMEX-B": 500}, "delta-normal")
    >>> riskcore.components(result).frame["var_share"].round(3).to_dict()
    {'ALFA-A': 0.886, 'CEMEX-B': 0.114}
    """
    by, grouping = parts.split_of(result, by)
    figures, inputs = parts.figures_of(result, method), result.inputs
    rounding, by_factor, notes = ROUNDING * result.gross_value, by == "factor", list[Note]()
    sizes = inputs.exposures if by_factor else inputs.holdings.values
    labels = inputs.factors.names if by_factor else result.portfolio.labels
    columns = np.vstack([sizes, allocate(result, figures, by_factor, progress, notes)])
    if by_factor and inputs.ageing_days:
        notes.append(
            note(
                "Time decay belongs to no risk factor, so it is shared among them by the size of their parts."
            )
        )
    if grouping:
        groups = grouping.partition(depth)
        labels, columns = (
            tuple(groups),
            np.array([columns[:, rows].sum(axis=1) for rows in groups.values()]).T,
        )
    table = dict(zip(("size", "var", "es"), columns, strict=True))
    for name, total in (("var", figures.var), ("es", figures.es)):
        table[f"{name}_share"] = table[name] / (total if abs(total) > rounding else np.nan)
        table[f"marginal_{name}"] = table[name] / np.where(np.abs(columns[0]) > rounding, columns[0], np.nan)
    frame = pd.DataFrame(table, index=pd.Index(labels, dtype=object)).iloc[
        np.argsort(-columns[1], kind="stable")
    ]
    return Components(figures.method, by, figures.var, figures.es, frame, tuple(notes), depth)


def allocate(
    result: RiskResult, figures: MethodResult, by_factor: bool, progress: Progress, notes: list[Note]
) -> Floats:
    """The component VaR and ES of each position or factor, in their own order: (2, parts)."""
    inputs, totals = result.inputs, np.array([figures.var, figures.es])
    if np.abs(totals).max() <= ROUNDING * result.gross_value:
        split: Floats = np.zeros((2, len(inputs.factors if by_factor else inputs.holdings.quantities)))
    elif figures.simulation:
        split = _simulated(inputs, figures, figures.simulation, by_factor, progress)
    elif figures.method in (delta_normal.NAME, student_t.NAME):
        split = _by_covariance(inputs, figures, by_factor)
    else:
        split = _differenced(inputs, figures, by_factor, progress, notes)
    return parts.summing_to(split, totals)


def _simulated(
    inputs: ForecastInputs, figures: MethodResult, simulation: Simulation, by_factor: bool, progress: Progress
) -> Floats:
    weights = scenario_weights(figures, simulation, inputs.settings.confidence)
    used = np.flatnonzero(weights.any(axis=0))
    factors, positions = len(inputs.factors), len(inputs.holdings.quantities)
    split = np.zeros((2, factors if by_factor else positions))
    for part in batches(len(used), factors + positions):
        changes = np.asarray(simulation.changes(used[part]), dtype=float)
        if not by_factor:
            pnl = inputs.position_pnl(changes)
        elif inputs.settings.revaluation == "linear":
            pnl = changes * inputs.exposures
        else:
            pnl = factor_pnl(inputs.holdings, changes)
        split -= simulation.scale * weights[:, used[part]] @ pnl
        progress(part.stop / len(used))
    return split


def _by_covariance(inputs: ForecastInputs, figures: MethodResult, by_factor: bool) -> Floats:
    """(figure + mean) × xⱼ(Σx)ⱼ / xᵀΣx − the part's own mean."""
    exposures = inputs.exposures
    covariances = inputs.sigma.times(exposures)
    variance = exposures @ covariances
    betas = covariances / variance if variance > 0 else 0 * covariances
    spreads = np.array([figures.var, figures.es]) + figures.mean
    slopes = np.outer(spreads, betas) - inputs.means * inputs.settings.horizon
    if by_factor:
        return slopes * exposures
    rows, columns, amounts = inputs.holdings.sensitivities
    return sum_by(slopes[:, columns] * amounts, rows, len(inputs.holdings.quantities)) - inputs.decay


def _differenced(
    inputs: ForecastInputs, figures: MethodResult, by_factor: bool, progress: Progress, notes: list[Note]
) -> Floats:
    """Central differences of the method itself, which need know nothing about its formula."""
    scaled = parts.with_factors_scaled if by_factor else parts.with_positions_scaled
    split = _by_covariance(inputs, figures, by_factor)
    order = np.argsort(-np.abs(split[0]), kind="stable")
    groups = [order[place : place + 1] for place in range(min(len(order), MAX_DIFFERENCED))]
    if len(order) > MAX_DIFFERENCED:
        groups.append(order[MAX_DIFFERENCED:])
        notes.append(
            note(
                "The {count} largest parts have their own slope. The rest have one slope together, "
                "shared out through the covariance.",
                count=MAX_DIFFERENCED,
            )
        )
    for done, group in enumerate(groups, start=1):
        up, down = (parts.measures(scaled(inputs, group, 1 + step), figures.method) for step in (STEP, -STEP))
        split[:, group] = parts.summing_to(split[:, group], (up - down) / (2 * STEP))
        progress(done / len(groups))
    return split
