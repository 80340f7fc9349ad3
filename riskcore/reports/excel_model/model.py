"""The part of a portfolio that formulas can express, with the library's value for each of their cells."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.random_scenarios import independent_draws
from riskcore.errors import InputError
from riskcore.estimators.factorisation import ROUNDING
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.valuation import Valuation
from riskcore.present.positions.tables import futures_exposures
from riskcore.risk.result import RiskResult
from riskcore.settings import SETTINGS
from riskcore.text import Note, note, warning

MAX_FACTORS = 30
MAX_POSITIONS = 40
MAX_CHANGES = 1_000
DRAWS = 1_000
# A weighting's number in the workbook is its place here, from 1.
WEIGHTINGS = ("ewma", "equal", "ewma-centered")


@dataclass(frozen=True, eq=False)
class LiveModel:
    """What the workbook's formulas compute, as the library computes it.

    `inputs` has only the positions, factors and dates that fit. `result` is the report's own.
    """

    result: RiskResult
    inputs: ForecastInputs
    notes: tuple[Note, ...]
    scenarios: int = DRAWS

    @cached_property
    def products(self) -> list[list[tuple[int, int]] | None]:
        """A position's price as (factor, exponent) terms; None where it is no product of prices."""
        valuation, column = self.inputs.holdings.valuation, self.inputs.factors.column
        return [
            [(column[name], power) for name, power in one.quoted_price.powers + fx.powers]
            if one.quoted_price
            else None
            for one, fx in zip(valuation.instruments, valuation.fx, strict=True)
        ]

    def is_revalued(self, position: int) -> bool:
        """Whether a position is revalued in full. Otherwise its P&L is sensitivities × changes."""
        return self.products[position] is not None and self.inputs.settings.revaluation == "full"

    def position_pnl(self, changes: Floats) -> Floats:
        """The P&L as the sheets compute it: (scenarios, positions) from changes of (scenarios, factors)."""
        holdings = self.inputs.holdings
        revalued = [self.is_revalued(position) for position in range(len(self.products))]
        return np.where(revalued, holdings.position_pnl(changes), changes @ holdings.position_exposures().T)

    @cached_property
    def cholesky(self) -> Floats:
        """The lower triangular L for which L·Lᵀ is the covariance.

        A factor that adds nothing to those before it gets a column of zeros, so any covariance has one.
        """
        covariance = self.inputs.covariance
        lower = np.zeros_like(covariance)
        for column in range(len(covariance)):
            rest = covariance[column:, column] - lower[column:, :column] @ lower[column, :column]
            if rest[0] > ROUNDING * covariance[column, column]:
                lower[column:, column] = rest / math.sqrt(rest[0])
        return lower

    @property
    def draws(self) -> Floats:
        """The independent standard normal draws z: those of the library's Monte Carlo with plain sampling."""
        seed, rank = self.inputs.settings.seed, len(self.inputs.factors)
        return independent_draws(seed, 0, self.scenarios, rank, np.dtype(float))

    @property
    def simulated_changes(self) -> Floats:
        """The factors' changes over h periods, √h × L·z + h × μ, one row a scenario."""
        horizon = self.inputs.settings.horizon
        return math.sqrt(horizon) * self.draws @ self.cholesky.T + horizon * self.inputs.means


def live_model(result: RiskResult) -> LiveModel:
    """Cut a result down to what fits in the workbook, with a note on all that is left out or replaced."""
    inputs, notes = result.inputs, [*result.coverage.notes(), *result.inputs.window.filling_notes]
    settings, window, labels = inputs.settings, inputs.window, result.portfolio.labels
    rows = _rows_that_fit(inputs.holdings)
    if len(rows) < len(labels):
        left_out = np.setdiff1d(np.arange(len(labels)), rows)
        notes.append(
            warning(
                "These sheets hold at most {positions} positions and {factors} risk factors, so their VaR is "
                "that of {kept} of the {count} positions, taken from the largest. Left out: {labels}.",
                positions=MAX_POSITIONS,
                factors=MAX_FACTORS,
                kept=len(rows),
                count=len(labels),
                labels=[labels[row] for row in left_out],
            )
        )
    if len(inputs.changes) > MAX_CHANGES:
        window = window.rows(len(window.dates) - MAX_CHANGES - 1, len(window.dates))
        notes.append(
            warning(
                "These sheets hold the last {most} of the window's {count} changes.",
                most=MAX_CHANGES,
                count=len(inputs.changes),
            )
        )
    if settings.covariance not in WEIGHTINGS:
        label = SETTINGS["covariance"].choices[settings.covariance]
        notes.append(
            warning("“{weighting}” has no formula here, so equal weights are used.", weighting=label)
        )
        settings = settings.change(covariance="equal")
    if settings.horizon >= len(window.dates) - 1 and settings.horizon_rule != "square-root":
        settings = settings.change(horizon_rule="square-root")
        notes.append(note("The window is shorter than the horizon, so past changes are scaled by √horizon."))
    if inputs.ageing_days:
        notes.append(warning("Time decay has no formula here, so these sheets leave it out."))
        settings = settings.change(time_decay=False)
    whole = inputs.holdings.valuation
    positions = tuple(replace(whole.portfolio.positions[row], name=labels[row]) for row in rows)
    valuation = Valuation.build(replace(whole.portfolio, positions=positions), whole.context, settings)
    if not len(valuation.factors):
        raise InputError(
            "No position that fits in a spreadsheet depends on a price, so there are no formulas."
        )
    levels = window.levels[:, [window.factors.column[name] for name in valuation.factors.names]]
    holdings = Holdings(valuation, levels[-1], inputs.holdings.quantities[rows])
    futures = [row for row in rows if whole.instruments[row].is_margined]
    if futures:
        notes.append(
            note(
                "A future has no price or value here, as it is settled daily. It enters through today's exposure, "
                "quantity × multiplier × price, among the sensitivities: {labels}.",
                labels=[labels[row] for row in futures],
            )
        )
    if linear := [
        labels[row] for row in rows if not whole.instruments[row].quoted_price and row not in futures
    ]:
        notes.append(
            warning(
                "The prices of bills, bonds, options and forwards are not formulas here. They enter through "
                "today's sensitivities, which is exact for delta-normal but leaves their curvature out of the "
                "historical and Monte Carlo figures: {labels}.",
                labels=linear,
            )
        )
    part = ForecastInputs(
        holdings, replace(window, levels=levels, factors=valuation.factors, filling=None), settings
    )
    return LiveModel(result, part, tuple(notes))


def _rows_that_fit(holdings: Holdings) -> list[int]:
    valuation, rows = holdings.valuation, list[int]()
    used: set[str] = set()
    sizes = np.fmax(np.abs(holdings.values), np.abs(futures_exposures(holdings)))
    for row in np.argsort(-sizes, kind="stable"):
        own = {factor.name for factor in valuation.instruments[row].factors}
        own |= {name for name, _power in valuation.fx[row].powers}
        if len(used | own) <= MAX_FACTORS and len(rows) < MAX_POSITIONS:
            used |= own
            rows.append(int(row))
    if not rows:
        raise InputError(
            "No position that fits in a spreadsheet depends on a price, so there are no formulas."
        )
    return sorted(rows)
