"""The methods that draw their changes at random from a covariance matrix."""

from collections.abc import Iterator

import numpy as np

from riskcore.derivations import scenarios
from riskcore.derivations.covariance import cholesky_step, covariance_step
from riskcore.derivations.steps import MAX_COLUMNS, Step, added, equation, equations, product, step, term, tex
from riskcore.engine.method import MethodResult, Simulation
from riskcore.engine.random_scenarios import NormalScenarios
from riskcore.methods.monte_carlo import NormalWorking
from riskcore.methods.monte_carlo_t import StudentWorking
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.risk.scenario_views import simulation_of
from riskcore.text import message

MAX_WRITTEN_CHANGES = 3


def monte_carlo(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From independent draws, through the Cholesky factor, to the VaR."""
    inputs, simulation = result.inputs, simulation_of(result, figures.method)
    # The first rows of a Cholesky factor depend on the first factors alone, so those are the ones followed.
    columns = np.arange(min(len(inputs.factors), MAX_COLUMNS))
    yield covariance_step(inputs, columns)
    yield cholesky_step(inputs)
    normal = figures.working_as(NormalWorking)["scenarios"]
    yield _independent_draws(normal, simulation)
    yield _correlated_draws(result, normal, simulation)
    yield from scenarios.closing_steps(result, figures, columns)


def _independent_draws(normal: NormalScenarios, simulation: Simulation) -> Step:
    rows, emphasis = scenarios.sample_rows(simulation)
    draws = normal.draws(rows)[:, :MAX_COLUMNS]
    return step(
        message("Independent draws"),
        message(
            "Each of the {count} scenarios starts from independent standard normal numbers z, drawn with "
            "the seed {seed:d}. We follow scenario {followed}, in bold, since it turns out to set the VaR.",
            count=normal.count,
            seed=normal.seed,
            followed=simulation.tail.scenario + 1,
        ),
        None
        if normal.direction is None
        else message(
            "The draws are stratified: in the direction in which this portfolio gains and loses, one falls "
            "in each of {count} equally likely slices. The distribution is the same, with less left to "
            "luck.",
            count=normal.count,
        ),
        Table.of(
            scenarios.scenario_column(simulation, rows),
            *((f"z{number}", values, ".6f") for number, values in enumerate(draws.T, 1)),
            emphasis=emphasis,
        ),
    )


def _correlated_draws(result: RiskResult, normal: NormalScenarios, simulation: Simulation) -> Step:
    factor, settings = result.inputs.factorisation, result.settings
    draws = normal.draws(np.array([simulation.tail.scenario]))[0]
    changes = scenarios.followed_changes(simulation)

    def written(row: int) -> tuple[str, ...]:
        count = row + 1 if factor.is_cholesky else len(draws)
        numbers = added(count, lambda column: product(factor.matrix[row, column], draws[column]), 3)
        if settings.horizon > 1:
            numbers = rf"\sqrt{{{settings.horizon}}} \times ({numbers})"
        if settings.include_mean:
            numbers += f" + {term(normal.drift[row])}"
        return f"r_{{{row + 1}}}", numbers, tex(changes[row])

    stretch = r"\sqrt{h}\," if settings.horizon > 1 else ""
    drift = r" + \mu\,h" if settings.include_mean else ""
    return step(
        message("Correlated changes"),
        message("Multiplying by L gives the draws the volatilities and correlations of Σ."),
        equation("r", rf"{stretch}L\,z{drift}"),
        equations(*map(written, range(min(len(changes), MAX_WRITTEN_CHANGES)))),
        scenarios.changes_table(
            result,
            simulation,
            np.arange(min(len(changes), MAX_COLUMNS)),
            simulation.changes(scenarios.sample_rows(simulation)[0]),
        ),
    )


def student_monte_carlo(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From fat-tailed draws to the VaR."""
    inputs, simulation = result.inputs, simulation_of(result, figures.method)
    columns = np.arange(min(len(inputs.factors), MAX_COLUMNS))
    degrees = figures.working_as(StudentWorking)["degrees_of_freedom"]
    yield covariance_step(inputs, columns)
    yield cholesky_step(inputs)
    yield step(
        message("Fat-tailed changes"),
        message(
            "Each of the {count} scenarios is distributed as correlated normal changes L × z, all stretched "
            "by one χ² draw W with ν = {degrees} degrees of freedom, so that they crash together. We follow "
            "scenario {followed}, in bold, which sets the VaR.",
            count=len(simulation.pnl),
            degrees=degrees,
            followed=simulation.tail.scenario + 1,
        ),
        equation(
            "r",
            rf"\sqrt{{\frac{{{tex(degrees)} - 2}}{{W}}}} \times \sqrt{{{result.settings.horizon}}}\,L\,z"
            + (r" + \mu\,h" if result.settings.include_mean else ""),
        ),
        scenarios.changes_table(
            result, simulation, columns, simulation.changes(scenarios.sample_rows(simulation)[0])
        ),
    )
    yield from scenarios.closing_steps(result, figures, columns)
