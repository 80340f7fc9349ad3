"""Monte Carlo from a multivariate Student's t whose covariance is h·Σ.

    r = √((ν − 2) / W)·√h·L·z + h·μ,   with z independent standard normals and W one χ² of ν degrees of freedom

References
----------
Glasserman, Heidelberger and Shahabuddin (2002), Portfolio value-at-risk with heavy-tailed risk factors,
    Mathematical Finance 12(3).
"""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.engine.confidence_intervals import with_error
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail, thin_tail_notes
from riskcore.engine.method import Method, MethodResult, Simulation, day_by_day
from riskcore.engine.random_scenarios import NormalScenarios
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.engine.scenario_budget import with_fewer_scenarios
from riskcore.methods.monte_carlo import sampling_error
from riskcore.text import message

NAME = "monte-carlo-t"


@dataclass(frozen=True, eq=False)
class StudentScenarios:
    """Normal scenarios, each multiplied by √((ν − 2) / χ²), one χ² for all the factors so that they crash together.

    Multiplying would undo the stratification. So the stratified draw is moved to the same quantile of the t,
    and the rest are multiplied as that draw implies: by √((ν + t²) / χ²), with one more degree of freedom.
    """

    normal: NormalScenarios
    degrees: float

    def changes(self, scenarios: Integers) -> Floats:
        """The factors' changes in some scenarios: (K, F)."""
        normal, degrees = self.normal, self.degrees
        draws, direction = normal.draws(scenarios), normal.direction
        if direction is None:
            draws *= np.sqrt(degrees / _chi_squares(normal.seed, normal.count, degrees)[scenarios, None])
        else:
            along = draws @ direction
            student = np.sinh(np.interp(along, *_student_quantiles(degrees)))
            mixing = np.sqrt(
                (degrees + student**2) / _chi_squares(normal.seed, normal.count, degrees + 1)[scenarios]
            )
            draws = draws * mixing[:, None] + np.outer(student - mixing * along, direction)
        return draws @ (normal.loadings.T * math.sqrt((degrees - 2) / degrees)) + normal.drift


class StudentWorking(TypedDict):
    """ν, and what draws the scenarios again."""

    degrees_of_freedom: float
    student_scenarios: StudentScenarios


@lru_cache(maxsize=2)
def _chi_squares(seed: int, count: int, degrees: float) -> Floats:
    return np.random.default_rng([seed, 2]).chisquare(degrees, count)


@lru_cache(maxsize=2)
def _student_quantiles(degrees: float) -> tuple[Floats, Floats]:
    """Normal values, and the arcsinh of the t at the same probabilities, which is nearly straight in them."""
    from scipy.special import ndtr, stdtrit

    normal = np.linspace(-8, 8, 1_601)
    return normal, np.sign(normal) * np.arcsinh(-stdtrit(degrees, ndtr(-np.abs(normal))))


def simulate(inputs: ForecastInputs) -> MethodResult:
    """Draw and revalue the scenarios."""
    settings = inputs.settings
    scenarios = StudentScenarios(NormalScenarios.of(inputs), settings.degrees_of_freedom)
    pnl = np.empty(scenarios.normal.count)
    for rows in scenarios.normal.chunks:
        pnl[rows] = inputs.pnl(scenarios.changes(np.arange(rows.start, rows.stop)))
        inputs.progress(rows.stop / len(pnl))
    return MethodResult.simulated(
        NAME,
        Simulation(pnl, Tail.of(pnl, settings), scenarios.changes),
        StudentWorking(degrees_of_freedom=scenarios.degrees, student_scenarios=scenarios),
        (*inputs.factorisation.notes, *thin_tail_notes(len(pnl), settings.confidence)),
    )


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from simulated fat-tailed changes, with their sampling error."""
    result = simulate(inputs)
    assert result.simulation is not None
    slices = result.working_as(StudentWorking)["student_scenarios"].normal.slices
    return with_error(result, sampling_error(result.simulation.pnl, inputs.settings, slices))


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    return with_fewer_scenarios(partial(day_by_day, simulate), rolling)


METHOD = Method(
    NAME,
    message("Monte Carlo (Student's t)"),
    message("Draws correlated fat-tailed changes and revalues in full. Handles options, but is symmetric."),
    forecast,
    roll,
    shares_scenarios=True,
    estimates_with=("covariance",),
)
