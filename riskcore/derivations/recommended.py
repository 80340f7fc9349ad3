"""The recommended method: today's mix of volatilities, the portfolio's filter, and the tail beyond the data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskcore.arrays import quotient
from riskcore.derivations import historical, monte_carlo, scenarios
from riskcore.derivations.covariance import numbered
from riskcore.derivations.steps import (
    Part,
    Step,
    added,
    answer,
    equation,
    equations,
    product,
    step,
    term,
    tex,
)
from riskcore.engine.filtering import FilterWorking
from riskcore.engine.measures import tail_size
from riskcore.engine.method import MethodResult, Simulation
from riskcore.engine.tail_model import MEAN_SHARES, MEAN_WEIGHTS
from riskcore.engine.windows import Windows
from riskcore.methods.recommended import FALLBACK, MixWorking, StretchWorking
from riskcore.present.common.sentences import with_unit
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.risk.scenario_views import simulation_of
from riskcore.text import _, message


def steps(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From past changes to the VaR, or the simulation that stands in for that on a short history."""
    if "mix" not in figures.working:
        yield step(message("A short history"), figures.notes[0])
        fallback = replace(result, situation=result.inputs.change(**FALLBACK))
        yield from monte_carlo.student_monte_carlo(fallback, figures)
        return
    simulation, mix = simulation_of(result, figures.method), figures.working_as(MixWorking)["mix"]
    yield scenarios.past_changes_step(result, simulation)
    if is_mixed := bool((mix.by_factor != 1).any()):
        yield _todays_mix(result, mix, simulation)
    yield historical.volatility_step(result, figures)
    yield step(
        message("Rescaled to today's volatility"), *_rescaling(result, figures, "r'" if is_mixed else "r")
    )
    if "stretches" not in figures.working:
        yield from scenarios.closing_steps(result, figures)
        return
    yield from scenarios.revaluation_steps(result, simulation, scenarios.moved_most(result, simulation))
    yield scenarios.sorted_step(result, simulation)
    yield _beyond_the_worst(result, figures, simulation)


def _todays_mix(result: RiskResult, mix: Windows, simulation: Simulation) -> Step:
    inputs, followed = result.inputs, simulation.tail.scenario
    columns = scenarios.moved_most(result, simulation)
    changes, standardised = inputs.changes[followed, columns], mix.table[mix.rows[0, followed], columns]
    then, today = quotient(np.abs(changes), np.abs(standardised), np.nan), mix.by_factor[0, columns]
    mixed, first = standardised * today * (level := mix.by_date[0, followed]), int(np.argmax(changes != 0))
    numbers = rf"{term(changes[first])} \times \frac{{{tex(today[first])}}}{{{tex(then[first])}}} \times {tex(level)}"
    return step(
        message("Each factor at its own volatility"),
        message(
            "A factor that was stormy then and is calm now must move calmly. So each change is multiplied by the "
            "factor's typical change today, v, over that on its date. The ratio s, the same for all factors, gives "
            "the date back its overall level."
        ),
        equation(
            f"r'_{{{columns[first] + 1}}}",
            rf"r_{{{columns[first] + 1}}}\,\frac{{v}}{{v_t}}\,s",
            *([numbers] if changes[first] else []),
            tex(mixed[first]),
        ),
        Table.of(
            (_("Risk factor"), numbered(inputs, columns)),
            (_("Change"), changes, "number"),
            (_("Typical change then"), then, "number"),
            (_("Typical change today"), today, "number"),
            (_("Change at today's mix"), mixed, "number"),
        ),
    )


def _rescaling(result: RiskResult, figures: MethodResult, symbol: str) -> Iterator[Part]:
    simulation, working = simulation_of(result, figures.method), figures.working_as(MixWorking)
    followed, column = simulation.tail.scenario, scenarios.moved_most(result, simulation)[0]
    factors = {"a": working["tail_adjustments"][followed]}
    remarks = [
        message(
            "The window's mean change is taken out first. A factor a, near 1, draws the most extreme moves "
            "part of the way to a Student's t, which steadies the tail."
        )
    ]
    if working["scale"] != 1:
        factors["k"] = working["scale"]
        remarks.append(
            message(
                "One number k gives the scenarios the size that the portfolio's own volatility calls for. It "
                "allows for autocorrelation, which multiplies the variance over the horizon by {ratio:.2f}.",
                ratio=working["variance_ratio"],
            )
        )
    mean = figures.working_as(FilterWorking)["removed_means"][column]
    centred = working["mix"].changes(np.array([[followed]]))[0, 0, column]
    change = rf"({symbol}_{{{column + 1}}} - \bar {symbol}_{{{column + 1}}})"
    numbers = f"({term(centred + mean)} - {term(mean)})"
    if result.settings.include_mean:
        change += r" + \mu\,h"
        numbers += f" + {product(result.inputs.means[column], result.settings.horizon)}"
    yield from historical.rescaling(result, figures, (change, numbers), factors, remarks)


def _beyond_the_worst(result: RiskResult, figures: MethodResult, simulation: Simulation) -> Step:
    working, tail = figures.working_as(StretchWorking), simulation.tail
    share = min(tail_size(len(simulation.pnl), result.settings.confidence), 1)
    stretched, losses = working["stretched_losses"], 0.0 - simulation.pnl[tail.scenarios]
    var = scenarios.weighted_losses(tail.var_weights, losses) if share == 1 else "L_1"
    losses[0] = stretched[1:] @ MEAN_WEIGHTS
    es = scenarios.weighted_losses(tail.es_weights, losses) if np.count_nonzero(tail.es_weights) > 1 else "B"
    return step(
        message("VaR and ES"),
        message(
            "Losses worse than any in the window will come. A Pareto tail, fitted to the largest tenth of the "
            "moves, says how much larger than the worst scenario a move is that comes p times as often. That "
            "scenario is enlarged so much, and priced again."
        ),
        equations(
            ("g", r"1 + b\,\frac{p^{-\xi} - 1}{\xi}"),
            (r"\xi", tex(working["tail_shape"])),
            ("b", tex(working["tail_scale"])),
        ),
        Table.of(
            (_("Point"), ["L₁", "L₂", "L₃"]),
            ("p", share * np.array([1, *MEAN_SHARES]), "number"),
            (_("Enlargement g"), working["stretches"], "number"),
            (with_unit(_("Loss"), result.portfolio.currency), stretched, "money"),
        ),
        message(
            "The mean loss B of that tail is a weighted sum of L₂ and L₃. The ES averages the losses from the VaR "
            "on, with B in place of the worst."
        ),
        equations(
            (r"\mathrm{VaR}", var, answer(figures.var)),
            ("B", added(2, lambda point: product(MEAN_WEIGHTS[point], stretched[point + 1])), tex(losses[0])),
            (r"\mathrm{ES}", es, answer(figures.es)),
        ),
        scenarios.sampling_remark(figures),
    )
