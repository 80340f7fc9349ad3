"""The methods that replay past changes: as they were, reweighted, rescaled or joined into paths."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from riskcore.derivations import scenarios
from riskcore.derivations.steps import Part, Step, added, equation, equations, step, term, tex
from riskcore.engine.filtering import MAX_VOLATILITIES, FilterWorking
from riskcore.engine.method import MethodResult
from riskcore.market.factors import Rule
from riskcore.methods.bootstrap import BootstrapWorking
from riskcore.methods.filtered_historical import GarchWorking
from riskcore.methods.recommended import EnsembleWorking
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.risk.scenario_views import simulation_of
from riskcore.text import Message, _, message


def historical(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From past changes to the historical VaR."""
    yield scenarios.past_changes_step(result, simulation_of(result, figures.method))
    yield from scenarios.closing_steps(result, figures)


def age_weighted(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """The historical derivation, with each scenario's probability."""
    simulation, decay = simulation_of(result, figures.method), tex(result.settings.age_decay)
    assert simulation.probabilities is not None
    count, followed = len(simulation.pnl), simulation.tail.scenario
    yield scenarios.past_changes_step(result, simulation)
    yield step(
        message("Probability of that scenario"),
        message("A scenario's probability falls by λ with each period of its age a."),
        equation(
            "p",
            r"\frac{(1 - \lambda)\,\lambda^a}{1 - \lambda^n}",
            rf"\frac{{(1 - {decay}) \times {decay}^{{{count - 1 - followed}}}}}{{1 - {decay}^{{{count}}}}}",
            tex(simulation.probabilities[followed]),
        ),
    )
    yield from scenarios.closing_steps(result, figures)


def filtered(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From past changes, through their rescaling, to the VaR."""
    simulation = simulation_of(result, figures.method)
    column = scenarios.moved_most(result, simulation)[0]
    change = f"r_{{{column + 1}}}", term(result.inputs.changes[simulation.tail.scenario, column])
    yield scenarios.past_changes_step(result, simulation)
    yield volatility_step(result, figures)
    yield step(message("Rescaled to today's volatility"), *rescaling(result, figures, change, {}, ()))
    yield from scenarios.closing_steps(result, figures)


def volatility_step(result: RiskResult, figures: MethodResult) -> Step:
    """A filter's volatility today and on some past dates."""
    simulation, working = simulation_of(result, figures.method), figures.working_as(FilterWorking)
    rows, emphasis = scenarios.sample_rows(simulation)
    return step(
        message("Volatility, then and now"),
        *_volatility_model(result, figures),
        message(
            "It is now {today:money} a period, and σₕ = {ahead:money} over {horizon}.",
            today=working["volatility_today"],
            ahead=working["volatility_ahead"],
            horizon=result.horizon,
        ),
        Table.of(
            scenarios.scenario_column(simulation, rows),
            (_("Volatility on that date"), working["past_volatilities"][rows], "money"),
            (_("Multiplier m"), working["multipliers"][rows], "number"),
            emphasis=emphasis,
        ),
    )


def _volatility_model(result: RiskResult, figures: MethodResult) -> Iterator[Part]:
    if "model_weights" in figures.working:
        yield message(
            "Today's portfolio is given a volatility for each past date, from the moves before it. This is "
            "an average of {count} GARCH-type models, weighted by how well each explains the window.",
            count=len(figures.working_as(EnsembleWorking)["model_weights"]),
        )
    elif "omega" in figures.working:
        yield message(
            "Today's portfolio is given a volatility for each past date by a GJR-GARCH model fitted to its "
            "moves e. I is 1 after a loss, and 0 after a gain."
        )
        fit = figures.working_as(GarchWorking)
        omega, alpha, gamma, beta = map(term, (fit["omega"], fit["alpha"], fit["gamma"], fit["beta"]))
        yield equation(r"\sigma_{t+1}^2", rf"{omega} + ({alpha} + {gamma}\,I_t)\,e_t^2 + {beta}\,\sigma_t^2")
    else:
        decay = result.settings.decay
        yield message("Today's portfolio is given a volatility for each past date by an EWMA of its moves e.")
        yield equation(r"\sigma_{t+1}^2", rf"{tex(decay)}\,\sigma_t^2 + {tex(1 - decay)}\,e_t^2")


def rescaling(
    result: RiskResult,
    figures: MethodResult,
    change: tuple[str, str],
    factors: Mapping[str, float],
    remarks: Iterable[Message],
) -> Iterator[Part]:
    """The multiplier with its further `factors`, applied to a `change` that is given in symbols and in numbers."""
    simulation, working = simulation_of(result, figures.method), figures.working_as(FilterWorking)
    followed, ahead = simulation.tail.scenario, working["volatility_ahead"]
    past, multiplier = working["past_volatilities"][followed], working["multipliers"][followed]
    symbols = r"\,".join([r"\frac{\sigma_h}{\sigma_t}", *factors])
    numbers = r" \times ".join([rf"\frac{{{tex(ahead)}}}{{{tex(past)}}}", *map(tex, factors.values())])
    yield message("Each date's changes are multiplied by m: the volatility ahead, divided by that date's.")
    yield from remarks
    if not (is_plain := past > 0 and np.isclose(multiplier * past, ahead * math.prod(factors.values()))):
        yield message(
            "That date's volatility was so low that m is limited: no move is enlarged beyond {most} of "
            "today's volatilities.",
            most=MAX_VOLATILITIES,
        )
    rescaled = scenarios.followed_changes(simulation)[scenarios.moved_most(result, simulation)[0]]
    yield equations(
        ("m", symbols, numbers, tex(multiplier)) if is_plain else ("m", tex(multiplier)),
        (rf"m\,{change[0]}", rf"{tex(multiplier)} \times {change[1]}", tex(rescaled)),
    )


def bootstrap(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From the dates that a path drew to the VaR."""
    inputs, simulation = result.inputs, simulation_of(result, figures.method)
    path = figures.working_as(BootstrapWorking)["paths"][simulation.tail.scenario].astype(int)
    column = scenarios.moved_most(result, simulation)[0]
    changes = inputs.changes[path, column]
    if inputs.factors.rules[column] is Rule.SIMPLE:
        logarithms = added(len(path), lambda row: rf"\ln(1 + {term(changes[row])})")
        joined = rf"\exp({logarithms}) - 1"
    else:
        joined = added(len(path), lambda row: term(changes[row]))
    yield step(
        message("Paths of past dates"),
        message(
            "Each of the {count} scenarios joins the changes of dates drawn at random from the window. The "
            "one that sets the VaR drew {dates}. For {name}, that gives:",
            count=len(simulation.pnl),
            dates=list(inputs.window.dates[1:][path]),
            name=inputs.factors.names[column],
        ),
        equation(
            f"r_{{{column + 1}}}",
            *[joined][: len(path) - 1],
            tex(scenarios.followed_changes(simulation)[column]),
        ),
    )
    yield from scenarios.closing_steps(result, figures)
