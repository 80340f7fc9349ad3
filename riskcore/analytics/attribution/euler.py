"""Component VaR and ES: each part's size × the figure's slope in that size (Euler's allocation)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.attribution import parts
from riskcore.analytics.attribution.paths import factor_pnl
from riskcore.analytics.attribution.scenario_weights import scenario_weights
from riskcore.arrays import Floats, batches, sum_by
from riskcore.methods import delta_normal, student
from riskcore.methods.base import MethodResult, Simulation
from riskcore.methods.situation import Progress, Situation, no_progress
from riskcore.risk.result import RiskResult
from riskcore.text import Note, note

# A slope by finite differences costs two forecasts, so only the largest parts get their own.
MOST_DIFFERENCED = 40
STEP = 1e-3
# Below this share of the gross value, an amount is rounding.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Components:
    """`frame` has a row a part, largest component VaR first. Positions without a book are under "".

    Its `var` and `es` add up to this object's, and `var_share` and `es_share` to 1. `size` is the part's
    value, or a factor's exposure; `marginal_var` and `marginal_es` are the change for 1 more of that size.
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
    """Split a method's VaR and ES `by` position, book or factor. `depth` cuts nested books to so many levels."""
    parts.check_split(by)
    figures, situation = parts.figures_of(result, method), result.situation
    totals, rounding = np.array([figures.var, figures.es]), ROUNDING * result.gross_value
    by_factor = by == "factor"
    sizes = situation.exposures if by_factor else situation.holdings.values
    labels = situation.factors.names if by_factor else result.portfolio.labels
    notes: list[Note] = []
    if np.abs(totals).max() <= rounding:
        split: Floats = np.zeros((2, len(sizes)))
    elif figures.simulation:
        split = _simulated(situation, figures, figures.simulation, by_factor, progress)
    elif figures.method in (delta_normal.NAME, student.NAME):
        split = _by_covariance(situation, figures, by_factor)
    else:
        split = _differenced(situation, figures, by_factor, progress, notes)
    columns = np.vstack([sizes, parts.summing_to(split, totals)])
    if by == "book":
        books = parts.book_rows(result.portfolio, depth)
        labels, columns = tuple(books), np.array([columns[:, rows].sum(axis=1) for rows in books.values()]).T
    frame = pd.DataFrame(columns.T, index=pd.Index(labels, dtype=object), columns=["size", "var", "es"])
    for name, total in zip(("var", "es"), totals, strict=True):
        frame[f"{name}_share"] = frame[name] / total if abs(total) > rounding else np.nan
        frame[f"marginal_{name}"] = frame[name] / frame["size"].where(frame["size"].abs() > rounding)
    frame = frame.sort_values("var", ascending=False, kind="stable")
    return Components(figures.method, by, figures.var, figures.es, frame, tuple(notes), depth)


def _simulated(
    situation: Situation, figures: MethodResult, simulation: Simulation, by_factor: bool, progress: Progress
) -> Floats:
    weights = scenario_weights(figures, simulation, situation.settings.confidence)
    used = np.flatnonzero(weights.any(axis=0))
    factors, positions = len(situation.factors), len(situation.holdings.quantities)
    split = np.zeros((2, factors if by_factor else positions))
    for part in batches(len(used), factors + positions):
        changes = np.asarray(simulation.changes(used[part]), dtype=float)
        if not by_factor:
            pnl = situation.position_pnl(changes)
        elif situation.settings.revaluation == "linear":
            pnl = changes * situation.exposures
        else:
            pnl = factor_pnl(situation.holdings, changes)
        split -= simulation.scale * weights[:, used[part]] @ pnl
        progress(part.stop / len(used))
    return split


def _by_covariance(situation: Situation, figures: MethodResult, by_factor: bool) -> Floats:
    """(figure + mean) × xⱼ(Σx)ⱼ / xᵀΣx − the part's own mean."""
    exposures = situation.exposures
    covariances = situation.covariance @ exposures
    variance = exposures @ covariances
    betas = covariances / variance if variance > 0 else 0 * covariances
    spreads = np.array([figures.var, figures.es]) + figures.mean
    slopes = np.outer(spreads, betas) - situation.means * situation.settings.horizon
    if by_factor:
        return slopes * exposures
    rows, columns, amounts = situation.holdings.sensitivities
    return sum_by(slopes[:, columns] * amounts, rows, len(situation.holdings.quantities))


def _differenced(
    situation: Situation, figures: MethodResult, by_factor: bool, progress: Progress, notes: list[Note]
) -> Floats:
    """Central differences of the method itself, which need know nothing about its formula."""
    scaled = parts.with_factors_scaled if by_factor else parts.with_positions_scaled
    split = _by_covariance(situation, figures, by_factor)
    order = np.argsort(-np.abs(split[0]), kind="stable")
    groups = [order[place : place + 1] for place in range(min(len(order), MOST_DIFFERENCED))]
    if len(order) > MOST_DIFFERENCED:
        groups.append(order[MOST_DIFFERENCED:])
        notes.append(
            note(
                "The {count} largest parts have their own slope. The rest have one slope together, "
                "shared out through the covariance.",
                count=MOST_DIFFERENCED,
            )
        )
    for done, group in enumerate(groups, start=1):
        up, down = (
            parts.measures(scaled(situation, group, 1 + step), figures.method) for step in (STEP, -STEP)
        )
        split[:, group] = parts.summing_to(split[:, group], (up - down) / (2 * STEP))
        progress(done / len(groups))
    return split
