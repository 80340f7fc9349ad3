"""`riskcore stress`: stress scenarios, stressed VaR and the reverse stress test."""

from pathlib import Path
from typing import Any

from riskcore.analytics.attribution.parts import split_of
from riskcore.analytics.stress import (
    Scenario,
    StressOutcome,
    dump_scenarios,
    historical,
    load_scenarios,
    run_scenario,
)
from riskcore.analytics.stress.breakdown import factor_moves, pnl_by
from riskcore.analytics.stress.outcome import times_var
from riskcore.analytics.stress.reverse import ReverseStress, reverse_stress
from riskcore.analytics.stress.scenario import CLASSES, MAX_NAME_LENGTH, Shock, added
from riskcore.analytics.stress.standard import standard_stress
from riskcore.analytics.stress.stressed_var import DIRECTIONS, StressedVar, pushed_up, worst_year
from riskcore.cli.arguments.inputs import add_inputs, read_inputs
from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence, print_table
from riskcore.errors import InputError
from riskcore.market.filling import share_note
from riskcore.methods import DEFAULT_METHODS
from riskcore.present import stress as present
from riskcore.present.common.sentences import basis
from riskcore.readers import Upload
from riskcore.risk.result import RiskResult, value_at_risk
from riskcore.text import _, warning

MAX_ROWS_PRINTED = 15


def add_arguments(parser: Parser) -> None:
    """Add the shared inputs, and the flags that define scenarios."""
    add_inputs(parser)
    add = parser.add_argument_group(_("stress scenarios")).add_argument
    add(
        "--shock",
        action="append",
        default=[],
        metavar="NAME=SIZE",
        help=_(
            "repeatable, all in one scenario: a series or one of {classes}, as in {example}",
            classes=list(CLASSES),
            example="prices=-10% rates=100bp",
        ).replace("%", "%%"),
    )
    add("--spread", action="store_true", help=_("let the other factors follow the shocks"))
    add(
        "--replay", action="append", default=[], metavar="START:END", help=_("repeatable: replay these dates")
    )
    add("--scenario-file", action="append", default=[], metavar="FILE", help=_("repeatable: saved scenarios"))
    add("--save-scenarios", metavar="FILE", help=_("write your scenarios to a new file"))
    add(
        "--by",
        metavar="NAME",
        default="position",
        help=_("split the P&L by book, currency, type or a tag, such as Sector"),
    )
    add("--worst", metavar="N", type=number, help=_("list the ten worst stretches of N periods"))
    add("--loss", metavar="AMOUNT", type=number, help=_("find the most plausible scenario that loses this"))
    add("--volatility-times", metavar="M", type=number, help=_("the VaR with volatilities multiplied by M"))
    add(
        "--correlation-push",
        metavar="P",
        type=number,
        help=_("the VaR with correlations pushed, from 0 to 1"),
    )
    add(
        "--correlation-direction",
        metavar="|".join(DIRECTIONS),
        help=_("{value} by default", value="together"),
    )
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Revalue the portfolio under the standard scenarios and the user's, and print the losses."""
    market, portfolio, settings = read_inputs(arguments)
    result = value_at_risk(market, portfolio, arguments.method or DEFAULT_METHODS[0], settings=settings)
    by = split_of(result, arguments.by, ["position"])[0]
    history, typed = historical.whole_history(result), _typed_scenarios(arguments, result)
    # What was typed must run. A saved scenario may be for another portfolio, and is left out with a warning.
    own = [run_scenario(result, scenario, history) for scenario in typed]
    files = map(Upload.of, arguments.scenario_file)
    scenarios = added(typed, *(load_scenarios(file.content, file.name) for file in files))
    test = standard_stress(result, scenarios, history)
    notes, year = [*result.notes, *test.notes], None
    try:
        year = worst_year(result, history)
    except InputError as error:
        notes.append(
            warning("“{name}” was left out. {reason}", name=_("Stressed VaR"), reason=error.problems[0])
        )
    pushed = _pushed_var(arguments, result)
    notes += [entry for figures in (year, pushed) if figures for entry in figures.notes]
    worst = [] if arguments.worst is None else historical.worst_periods(result, history, arguments.worst)
    found = None if arguments.loss is None else reverse_stress(result, arguments.loss, history)
    if arguments.save_scenarios:
        _save(scenarios, arguments.save_scenarios)
    if arguments.json:
        content = {
            "as_of": result.as_of,
            "value": result.value,
            "confidence": settings.confidence,
            "horizon": settings.horizon,
            "frequency": history.frequency.value,
            "results": [{"method": one.method, "var": one.var, "es": one.es} for one in result.results],
            "filled_share": result.filled_share,
            "by": by,
            "scenarios": [_outcome_json(one, result, by) for one in test.outcomes],
            "skipped_crises": [
                {"key": one.key, "name": historical.CRISES[one.key].label, "reason": one.reason}
                for one in test.skipped_crises
            ],
            "stressed_var": year and _var_json(year),
            "pushed_var": pushed and _var_json(pushed),
            "worst_periods": [_outcome_json(one, result, by) for one in worst],
            "reverse": found and _reverse_json(found, result, by),
        }
        print_json(content, notes)
        return 0
    print_sentence(present.stress_headline(test))
    print_sentence(basis(result))
    print_table(present.stress_table(test))
    if test.skipped_crises:
        print_sentence(present.skipped_sentence(test.skipped_crises))
    for outcome in own or [test.worst]:
        print_sentence(present.outcome_headline(outcome, result))
        _print_filled_share(outcome.filled_share)
        print_table(present.breakdown_table(outcome, result, by, MAX_ROWS_PRINTED))
    if worst:
        print_table(present.outcomes_table(worst, result))
    if found:
        print_sentence(present.reverse_headline(found, result))
        print_sentence(present.plausibility(found, result))
        _print_filled_share(found.outcome.filled_share)
        print_table(present.moves_table(found.outcome, result))
        print_table(present.breakdown_table(found.outcome, result, by, MAX_ROWS_PRINTED))
    for figures in filter(None, (year, pushed)):
        print_sentence(present.stressed_var_headline(figures))
        _print_filled_share(figures.stressed.filled_share)
    print_notes(notes)
    return 0


def _print_filled_share(share: float) -> None:
    if share:
        print_sentence(share_note(share))


def _typed_scenarios(arguments: Arguments, result: RiskResult) -> list[Scenario]:
    scenarios = []
    if arguments.shock:
        series = result.inputs.holdings.valuation.context.names
        shocks = tuple(Shock.parse(text, series) for text in arguments.shock)
        scenarios.append(
            Scenario(", ".join(arguments.shock)[:MAX_NAME_LENGTH], shocks, spread=arguments.spread)
        )
    elif arguments.spread:
        raise InputError("--spread needs at least one --shock.")
    for text in arguments.replay:
        start, colon, end = text.partition(":")
        if not colon:
            raise InputError(
                "Write --replay as two dates, such as 2020-02-19:2020-03-23, not “{text}”.", text=text
            )
        scenarios.append(Scenario(text, start=start, end=end))
    return scenarios


def _pushed_var(arguments: Arguments, result: RiskResult) -> StressedVar | None:
    times, push = arguments.volatility_times, arguments.correlation_push
    direction = arguments.correlation_direction
    if direction and push is None:
        raise InputError("--correlation-direction needs --correlation-push.")
    if times is None and push is None:
        return None
    return pushed_up(result, 1 if times is None else times, push or 0, direction or "together")


def _save(scenarios: tuple[Scenario, ...], path: str) -> None:
    if not scenarios:
        raise InputError("There is no scenario to save. Give --shock, --replay or --scenario-file.")
    try:
        with Path(path).open("xb") as file:
            file.write(dump_scenarios(scenarios))
    except OSError:
        raise InputError(
            "{file} cannot be created. Choose a name that is not in use, in a folder you can write to.",
            file=path,
        ) from None


def _outcome_json(outcome: StressOutcome, result: RiskResult, by: str) -> dict[str, Any]:
    moves = factor_moves(result, outcome)
    return {
        "key": outcome.key,
        "kind": outcome.kind,
        "name": outcome.name,
        "start": outcome.start,
        "end": outcome.end,
        "pnl": outcome.pnl,
        "filled_share": outcome.filled_share,
        "times_var": times_var(result, outcome.pnl),
        "positions": dict(zip(result.portfolio.labels, outcome.position_pnl.tolist(), strict=True)),
        "groups": None if by == "position" else pnl_by(result, outcome, by)["pnl"].to_dict(),
        "moves": [
            {"factor": name, unit: move}
            for name, unit, move in zip(moves.index, moves["unit"], moves["move"], strict=True)
        ],
    }


def _reverse_json(found: ReverseStress, result: RiskResult, by: str) -> dict[str, Any]:
    return _outcome_json(found.outcome, result, by) | {
        "distance": found.distance,
        "times": found.times,
        "periods": found.periods,
    }


def _var_json(figures: StressedVar) -> dict[str, Any]:
    return {
        "method": figures.stressed.results[0].method,
        "start": figures.start,
        "end": figures.end,
        "var": figures.stressed.var,
        "es": figures.stressed.es,
        "filled_share": figures.stressed.filled_share,
        "usual_var": figures.usual.var,
        "usual_es": figures.usual.es,
        "positions": figures.stressed_parts.frame["var"].to_dict(),
    }
