"""The VaR in a worse market: the worst year of the history, or higher volatilities and correlations."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from riskcore.analytics.attribution import Components, components
from riskcore.arrays import Floats, batches
from riskcore.engine.inputs import ForecastInputs, Progress, no_progress
from riskcore.engine.measures import sample_measures
from riskcore.errors import InputError
from riskcore.estimators.covariance import volatilities_and_correlation
from riskcore.market.factors import Role
from riskcore.market.history import History
from riskcore.methods import historical, monte_carlo
from riskcore.risk.result import RiskResult, assess
from riskcore.text import Note, message, note, warning

DIRECTIONS = {"together": message("All assets together"), "adverse": message("Against the portfolio")}
MAX_MULTIPLE = 10


@dataclass(frozen=True, eq=False)
class StressedVar:
    """One method's VaR in the `usual` market and in a `stressed` one, which may run from `start` to `end`."""

    usual: RiskResult
    stressed: RiskResult
    notes: tuple[Note, ...]
    start: date | None = None
    end: date | None = None

    @cached_property
    def usual_parts(self) -> Components:
        """Each position's component of the usual VaR."""
        return components(self.usual)

    @cached_property
    def stressed_parts(self) -> Components:
        """Each position's component of the stressed VaR."""
        return components(self.stressed)


def worst_window(inputs: ForecastInputs, history: History) -> History:
    """The year of `history` in which the holdings have the highest historical VaR; all of it, if it is shorter."""
    length = min(max(history.frequency.periods_per_year, 2), len(history.dates) - 1)
    periods = historical.periods_and_scale(length, inputs.settings)[0]
    years = sliding_window_view(inputs.pnl(history.changes_over(periods)), length - periods + 1)
    var, es = np.hstack(
        [sample_measures(years[part], inputs.settings) for part in batches(len(years), length)]
    )
    first = int(np.where(var == var.max(), es, -np.inf).argmax())
    return replace(history.rows(first, first + length + 1), notes=())


def worst_year(result: RiskResult, history: History) -> StressedVar:
    """Stressed VaR: historical simulation on the year with the highest VaR, every day weighing the same.

    Years that share their worst days tie on the VaR; the highest ES and then the earliest decides.

    References
    ----------
    Basel Committee on Banking Supervision (2009), Revisions to the Basel II Market Risk Framework.
    """
    inputs = result.inputs.change(covariance="equal", revaluation="full")
    available, year = len(history.dates) - 1, max(history.frequency.periods_per_year, 2)
    window = worst_window(inputs, history)
    stressed = assess(inputs.with_window(window), historical.NAME)
    notes = [
        replace(note("Stressed VaR: {text}", text=entry), is_warning=entry.is_warning)
        for entry in stressed.results[0].notes
    ]
    if available < 2 * year:
        short = warning(
            "With only {span} of history, the worst year may not be one of stress. Load more history.",
            span=history.frequency.span(available),
        )
        notes.insert(0, short)
    usual = assess(inputs, historical.NAME)
    return StressedVar(usual, stressed, tuple(notes), window.dates[0].date(), window.dates[-1].date())


def pushed_covariance(covariance: Floats, multiple: float, push: float, signs: Floats) -> Floats:
    """A stressed covariance: volatilities × `multiple`, and correlations (1 − push) R + push · s sᵀ.

    That blends two valid matrices, so it is valid too. s holds the `signs`.
    """
    volatilities, correlation = volatilities_and_correlation(covariance)
    blend = (1 - push) * correlation + push * np.outer(signs, signs)
    return blend * np.outer(volatilities, volatilities) * multiple**2


def pushed_up(
    result: RiskResult,
    multiple: float = 2.0,
    push: float = 0.5,
    direction: str = "together",
    progress: Progress = no_progress,
) -> StressedVar:
    """The Monte Carlo VaR, with full revaluation, under higher volatilities and correlations.

    Correlations go the share `push` of the way to all assets' prices moving as one, or, in the adverse
    `direction`, to every factor losing together.
    """
    if not (1 <= multiple <= MAX_MULTIPLE and 0 <= push <= 1):
        raise InputError(
            "Volatilities are multiplied by 1 to {most}, and correlations pushed by 0 to 1.",
            most=MAX_MULTIPLE,
        )
    if direction not in DIRECTIONS:
        raise InputError(
            "“{value}” is not a choice for {setting}. Use one of {choices}.",
            value=direction,
            setting="direction",
            choices=list(DIRECTIONS),
        )
    inputs = result.inputs.change(revaluation="full")
    # A yield rises as a bond's price falls, and an implied volatility as markets do.
    opposite = [role in (Role.RATE, Role.VOLATILITY) for role in inputs.factors.roles]
    signs = np.where(inputs.exposures < 0 if direction == "adverse" else opposite, -1.0, 1.0)
    covariance = pushed_covariance(inputs.covariance, multiple, push, signs)
    stressed = assess(replace(inputs, given=(covariance, inputs.means)), monte_carlo.NAME, progress=progress)
    if monte_carlo.NAME in result and result.settings.revaluation == "full":
        usual = replace(result, results=(result[monte_carlo.NAME],))
    else:
        usual = assess(inputs, monte_carlo.NAME)
    exposures, notes = inputs.exposures, []
    usual_variance = exposures @ inputs.covariance @ exposures
    if exposures @ covariance @ exposures < (1 - 1e-9) * multiple**2 * usual_variance:
        notes.append(
            note(
                "Higher correlations lower this portfolio's risk, since its longs and shorts then offset better. "
                "Push them against the portfolio to see its hedges fail."
            )
        )
    return StressedVar(usual, stressed, tuple(notes))
