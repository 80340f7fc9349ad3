"""From scenarios to a VaR: one scenario followed through, then all of them sorted."""

from collections.abc import Iterator

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.derivations.covariance import left_out, numbered
from riskcore.derivations.delta_normal import by_position, decay_step
from riskcore.derivations.steps import (
    MAX_COLUMNS,
    Step,
    added,
    amounts,
    answer,
    equation,
    equations,
    largest,
    precise,
    product,
    step,
    term,
    tex,
)
from riskcore.engine.measures import tail_size
from riskcore.engine.method import MethodResult, Simulation
from riskcore.market.factors import Rule
from riskcore.present.common.sentences import with_unit
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, message

MAX_SORTED_ROWS = 16
NEIGHBOURS = 2

# From the earlier and the later level; and from today's level and the change.
_MEASURES = {Rule.LOG: r"\ln\frac{<1>}{<0>}", Rule.SIMPLE: r"\frac{<1>}{<0>} - 1", Rule.ABSOLUTE: "<1> - <0>"}
_SHOCKS = {Rule.LOG: r"<0> \times e^{<1>}", Rule.SIMPLE: r"<0> \times (1 + <1>)", Rule.ABSOLUTE: "<0> + <1>"}


def _filled(pattern: str, first: str, second: str) -> str:
    return pattern.replace("<0>", first).replace("<1>", second)


def followed_changes(simulation: Simulation) -> Floats:
    """The changes of the scenario that set the VaR."""
    return simulation.changes(np.array([simulation.tail.scenario]))[0]


def moved_most(result: RiskResult, simulation: Simulation) -> Integers:
    """The columns of the factors that count most in the scenario that set the VaR."""
    return largest(result.inputs.exposures * followed_changes(simulation), MAX_COLUMNS)


def sample_rows(simulation: Simulation) -> tuple[Integers, tuple[int, ...]]:
    """The first and last scenarios with the one followed, and the place of that one among them."""
    count, followed = len(simulation.pnl), simulation.tail.scenario
    rows = np.unique(np.clip([0, 1, 2, followed, count - 1], 0, count - 1))
    return rows, (int(np.searchsorted(rows, followed)),)


def scenario_column(simulation: Simulation, rows: Integers) -> tuple[str, object]:
    """A table's first column: the scenarios' dates, or their numbers."""
    return (_("Scenario"), rows + 1) if simulation.dates is None else (_("Date"), simulation.dates[rows])


def changes_table(result: RiskResult, simulation: Simulation, columns: Integers, changes: Floats) -> Table:
    """`changes` has a row for each of `sample_rows`."""
    rows, emphasis = sample_rows(simulation)
    names = numbered(result.inputs, columns)
    return Table.of(
        scenario_column(simulation, rows),
        *((name, changes[:, column], ",.7f") for name, column in zip(names, columns, strict=True)),
        emphasis=emphasis,
    )


def past_changes_step(result: RiskResult, simulation: Simulation) -> Step:
    """How past levels become scenarios."""
    window, followed, columns = (
        result.inputs.window,
        simulation.tail.scenario,
        moved_most(result, simulation),
    )
    periods = len(window.dates) - len(simulation.pnl)
    changes, first = window.changes_over(periods), columns[0]
    pattern = _MEASURES[window.factors.rules[first]]
    return step(
        message("Past changes"),
        message(
            "The window gives {count} changes over {span}, one scenario each. We follow the one that ended "
            "on {date}, in bold, since it turns out to set the VaR.",
            count=len(changes),
            span=window.frequency.span(periods),
            date=window.dates[followed + periods],
        ),
        equation(
            f"r_{{{first + 1}}}",
            _filled(pattern, f"S_{{t-{periods}}}", "S_t"),
            _filled(
                pattern,
                precise(window.levels[followed, first]),
                precise(window.levels[followed + periods, first]),
            ),
            tex(changes[followed, first]),
        ),
        changes_table(result, simulation, columns, changes[sample_rows(simulation)[0]]),
        left_out(len(columns), len(window.factors)),
        _filled_remark(result, followed, periods),
    )


def _filled_remark(result: RiskResult, row: int, periods: int) -> Message | None:
    """Which factors had no real change over the followed `periods` from a `row` of the window; None if all had."""
    window = result.inputs.window
    if window.filled is None or not (filled := window.filled[row : row + periods].any(axis=0)).any():
        return None
    return message(
        "On that date, the change of {names} was not observed: it was filled in from a proxy.",
        names=[window.factors.names[column] for column in np.flatnonzero(filled)],
    )


def revaluation_steps(result: RiskResult, simulation: Simulation, columns: Integers) -> Iterator[Step]:
    """How the scenario that set the VaR becomes a P&L."""
    if result.inputs.ageing_days:
        yield decay_step(result)
    if result.settings.revaluation == "full":
        yield _levels_step(result, simulation, columns)
    yield _pnl_step(result, simulation)


def _levels_step(result: RiskResult, simulation: Simulation, columns: Integers) -> Step:
    inputs, changes, first = result.inputs, followed_changes(simulation), columns[0]
    levels, pattern = inputs.holdings.levels, _SHOCKS[inputs.factors.rules[first]]
    shocked = inputs.factors.shock(levels, changes)
    return step(
        message("Prices in that scenario"),
        message("Each change is applied to today's level."),
        equation(
            f"S_{{{first + 1}}}^{{*}}",
            _filled(pattern, f"S_{{{first + 1}}}", f"r_{{{first + 1}}}"),
            _filled(pattern, term(levels[first]), term(changes[first])),
            tex(shocked[first]),
        ),
        Table.of(
            (_("Risk factor"), numbered(inputs, columns)),
            (_("Level today"), levels[columns], "number"),
            (_("Change"), changes[columns], "number"),
            (_("Level in the scenario"), shocked[columns], "number"),
        ),
    )


def _pnl_step(result: RiskResult, simulation: Simulation) -> Step:
    inputs, changes = result.inputs, followed_changes(simulation)
    own, total = inputs.position_pnl(changes[None])[0], simulation.pnl[simulation.tail.scenario]
    _rows, labels, shown = by_position(result, own)
    unscaled = total / simulation.scale
    *written, whole = amounts(np.append(own, unscaled))
    if result.settings.revaluation == "linear":
        how = message("Revaluation is linear: each exposure x times its factor's change r.")
        symbols = r"\textstyle\sum_i x_i\,r_i"
        terms = added(len(changes), lambda column: product(inputs.exposures[column], changes[column]), 3)
        if inputs.ageing_days:
            symbols, terms = symbols + r" + \Theta", f"{terms} + {term(inputs.decay.sum())}"
    else:
        how = message("Each position is priced again at those levels. Its P&L is that value less today's.")
        symbols, terms = r"\textstyle\sum (V^{*} - V)", added(len(own), written.__getitem__)
    rows: list[tuple[str, ...]] = [(r"\Delta V", symbols, terms, whole.strip("()"))]
    if simulation.scale != 1:
        rows.append((r"\Delta V_h", r"\Delta V \sqrt{h}", product(unscaled, simulation.scale), tex(total)))
    return step(
        message("P&L of that scenario"),
        how,
        equations(*rows),
        Table.of(
            (_("Position"), labels),
            (with_unit(_("P&L"), result.portfolio.currency), shown, "money"),
            emphasis=(-1,),
        ),
    )


def sorted_step(result: RiskResult, simulation: Simulation) -> Step:
    """The worst scenarios, in order."""
    tail, pnl = simulation.tail, simulation.pnl
    order = np.argsort(pnl, kind="stable")
    # Among equal outcomes, the tail's own choice of scenarios stands.
    order = np.concatenate([tail.scenarios, order[~np.isin(order, tail.scenarios)]])
    chosen = np.flatnonzero(tail.var_weights)
    places = np.arange(min(chosen[-1] + NEIGHBOURS + 1, len(pnl)))
    if len(places) > MAX_SORTED_ROWS:
        places = places[(places <= NEIGHBOURS) | (places >= chosen[0] - NEIGHBOURS)]
    probabilities = simulation.probabilities
    reached = (places + 1) / len(pnl) if probabilities is None else np.cumsum(probabilities[order])[places]
    return step(
        message("All scenarios, worst first"),
        _which_place(result, simulation),
        Table.of(
            (_("Rank"), places + 1),
            scenario_column(simulation, order[places]),
            (with_unit(_("P&L"), result.portfolio.currency), pnl[order[places]], "money"),
            (_("Cumulative probability"), reached, ".3%"),
            (_("Remark"), [_("Sets the VaR") if place in chosen else "" for place in places]),
            emphasis=tuple(np.flatnonzero(np.isin(places, chosen)).tolist()),
        ),
    )


def _which_place(result: RiskResult, simulation: Simulation) -> Message:
    count, confidence = len(simulation.pnl), result.settings.confidence
    facts = {"count": count, "rest": 1 - confidence, "rank": simulation.tail.rank}
    if simulation.probabilities is not None:
        return message(
            "The {count} scenarios are not equally likely. The VaR lies where their probabilities, added up "
            "from the worst, reach {rest:level}.",
            **facts,
        )
    if result.settings.quantile == "linear":
        return message(
            "The VaR is read at place 1 + ({count} − 1) × {rest:level} = {place}, between the two nearest "
            "scenarios if that is not a whole number.",
            place=1 + tail_size(count - 1, confidence),
            **facts,
        )
    return message(
        "{count} scenarios × {rest:level} = {size}. Rounding up, the VaR is the loss in place {rank}.",
        size=tail_size(count, confidence),
        **facts,
    )


def quantile_step(figures: MethodResult, simulation: Simulation) -> Step:
    """The VaR and ES, read from the worst scenarios."""
    tail = simulation.tail
    losses = 0.0 - simulation.pnl[tail.scenarios]
    return step(
        message("VaR and ES"),
        message(
            "The VaR is the marked P&L with its sign changed. The ES averages the losses in the tail, each "
            "by its share of the tail's probability."
        ),
        equations(
            (r"\mathrm{VaR}", weighted_losses(tail.var_weights, losses), answer(figures.var)),
            (r"\mathrm{ES}", weighted_losses(tail.es_weights, losses), answer(figures.es)),
        ),
        sampling_remark(figures),
    )


def weighted_losses(weights: Floats, losses: Floats) -> str:
    """A weighted sum of the worst losses, as LaTeX."""
    places = np.flatnonzero(weights)
    if len(places) == 1:
        return rf"-\Delta V_{{({places[0] + 1})}}"
    return added(len(places), lambda number: product(weights[places[number]], losses[places[number]]))


def sampling_remark(figures: MethodResult) -> Message | None:
    """The sentence on the VaR's standard error, if it has one."""
    if figures.standard_error is None:
        return None
    return message(
        "Another sample would give a different VaR: its standard error is {error:money}.",
        error=figures.standard_error,
    )


def closing_steps(
    result: RiskResult, figures: MethodResult, columns: Integers | None = None
) -> Iterator[Step]:
    """What every simulation does once it has its changes."""
    simulation = figures.simulation
    assert simulation is not None
    yield from revaluation_steps(
        result, simulation, moved_most(result, simulation) if columns is None else columns
    )
    yield sorted_step(result, simulation)
    yield quantile_step(figures, simulation)
