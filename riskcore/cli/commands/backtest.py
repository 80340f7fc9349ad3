"""`riskcore backtest`: test past VaR forecasts against the P&L that followed."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from riskcore.analytics.stress.stressed_capital import stressed_vars
from riskcore.backtest.capital import Capital, StressedVars, basel_capital
from riskcore.backtest.external import backtest_file
from riskcore.backtest.ranking import Rank, rank_methods
from riskcore.backtest.result import Backtest
from riskcore.backtest.run import run_backtest
from riskcore.backtest.stats.coverage import HypothesisTest
from riskcore.backtest.verdict import judge
from riskcore.cli.arguments.files import reading_options
from riskcore.cli.arguments.inputs import add_inputs, flag_of, read_inputs, read_settings
from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence, print_table
from riskcore.errors import InputError
from riskcore.present.backtest import tables as backtest_tables
from riskcore.present.backtest.rules import (
    CAPITAL_CAVEAT,
    NO_POSITIONS,
    capital_warnings,
    stressed_sentence,
    stressed_table,
    unstressed_note,
)
from riskcore.present.common.sentences import plain
from riskcore.settings import SETTINGS
from riskcore.text import Message, Note, _


def add_arguments(parser: Parser) -> None:
    """Add the shared inputs, and the flags for an external VaR, the period and the export."""
    add_inputs(parser)
    add = parser.add_argument_group(_("backtest")).add_argument
    add(
        "--pnl", metavar="FILE", help=_("test a VaR made elsewhere: columns date, pnl, var and optionally es")
    )
    add("--last", metavar="N", type=number, help=_("test only the latest N forecasts; all by default"))
    add("--output", metavar="FILE", help=_("write the first method's forecasts as a CSV that --pnl reads"))
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Backtest the methods, or the forecasts in --pnl, and print the verdicts."""
    stressed, unstressed = None, NO_POSITIONS
    if arguments.pnl:
        backtest, currency = _external_backtest(arguments), arguments.currency or ""
    else:
        market, portfolio, settings = read_inputs(arguments)
        backtest = run_backtest(market, portfolio, arguments.method, settings=settings, last=arguments.last)
        currency = portfolio.currency
        try:
            stressed = stressed_vars(market, portfolio, settings) if _capitals(backtest) else None
        except InputError as error:
            unstressed = error.problems[0]
    notes = _notes(backtest, stressed.notes if stressed else (unstressed_note(unstressed),))
    if arguments.output:
        _export(backtest, Path(arguments.output))
    if arguments.json:
        print_json(_as_json(backtest, stressed), notes)
    else:
        _print(backtest, stressed, currency)
        print_notes(notes)
    return 0


def _external_backtest(arguments: Arguments) -> Backtest:
    forecasting = [name for name in SETTINGS if name != "confidence"]
    portfolio = ("positions", "value", "sample")
    names = (*portfolio, "method", "last", "positions_decimal", "positions_date_order", *forecasting)
    flags = [flag_of(name) for name in names if getattr(arguments, name, None) is not None]
    if arguments.files or flags:
        raise InputError(
            "--pnl tests the forecasts in its file, and needs only their --confidence. Leave out: {words}.",
            words=[*arguments.files, *flags],
        )
    return backtest_file(arguments.pnl, read_settings(arguments).confidence, **reading_options(arguments))


def _export(backtest: Backtest, path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError("The forecasts are written as CSV: end the name {path} in .csv.", path=str(path))
    try:
        path.write_bytes(backtest_tables.days_table(backtest.results[0]).to_csv())
    except OSError as error:
        raise InputError(
            "{path} cannot be written: {reason}. Choose another file or folder.",
            path=str(path),
            reason=error.strerror,
        ) from None


def _capital(backtest: Backtest, method: str) -> Capital | None:
    with suppress(InputError):
        return basel_capital(backtest, method)
    return None


def _capitals(backtest: Backtest) -> list[tuple[Message, Capital]]:
    return [(one.label, found) for one in backtest.results if (found := _capital(backtest, one.method))]


def _notes(backtest: Backtest, of_stress: tuple[Note, ...]) -> list[Note]:
    capitals = _capitals(backtest)
    return [*capital_warnings(capitals), *backtest.notes, *([*of_stress, CAPITAL_CAVEAT] if capitals else [])]


def _print(backtest: Backtest, stressed: StressedVars | None, currency: str) -> None:
    for sentence in (*judge(backtest).sentences, backtest_tables.tested_period(backtest)):
        print_sentence(sentence)
    for sentence in backtest_tables.passed_sentences(backtest) if len(backtest.results) > 1 else ():
        print_sentence(sentence)
    print_table(backtest_tables.ranking_table(backtest, currency))
    if len(backtest.results) > 1:
        print_sentence(backtest_tables.ranking_sentence(backtest))
        print_table(backtest_tables.p_values_table(backtest))
    else:
        print_table(backtest_tables.verdicts_table(backtest.results[0]))
    if capitals := _capitals(backtest):
        print_sentence(backtest_tables.capital_sentence(capitals[0][1], currency))
        print_table(backtest_tables.capital_table(capitals, currency))
        if stressed:
            print_sentence(stressed_sentence(capitals[0][1], stressed, currency))
            print_table(stressed_table(capitals, stressed, currency))


def _as_json(backtest: Backtest, stressed: StressedVars | None) -> dict[str, Any]:
    ranks = {rank.result.method: (place, rank) for place, rank in enumerate(rank_methods(backtest), 1)}
    return {
        "confidence": backtest.settings.confidence,
        "horizon": backtest.settings.horizon,
        "frequency": backtest.frequency.value,
        "window": backtest.window,
        "filled_share": backtest.filled_share,
        "left_out_share": backtest.left_out_share,
        "results": [_method_json(backtest, stressed, *ranks[result.method]) for result in backtest.results],
    }


def _method_json(backtest: Backtest, stressed: StressedVars | None, place: int, rank: Rank) -> dict[str, Any]:
    result = rank.result
    verdict, capital = judge(backtest, result.method), _capital(backtest, result.method)
    days = result.days.filter(["var", "es", "pnl", "exception"]).rename_axis("date").reset_index()
    return {
        "method": result.method,
        "observations": result.observations,
        "exceptions": result.exceptions,
        "expected": round(result.expected_exceptions, 8),
        "efficiency": result.efficiency,
        "zone": result.zone,
        "verdict": {
            "status": verdict.status,
            "alternative": verdict.alternative,
            "text": " ".join(map(plain, verdict.sentences)),
        },
        "average_var": result.average_var,
        "quantile_loss": result.quantile_loss,
        "rank": place,
        "rank_p_value": rank.p_value,
        "basel": capital and _capital_json(capital, stressed),
        "tests": {name: _test_json(test) for name, test in result.tests.items()},
        "days": days.to_dict("records"),
    }


def _capital_json(capital: Capital, stressed: StressedVars | None) -> dict[str, Any]:
    return asdict(capital) | {
        "capital": capital.amount,
        "stressed": stressed
        and {key: getattr(stressed, key) for key in ("start", "end", "latest_var", "average_var")}
        | {"capital": capital.stressed_amount(stressed)},
        "total_capital": stressed and capital.total(stressed),
        "departures": [one.text for one in capital.departures],
    }


def _test_json(test: HypothesisTest) -> dict[str, Any]:
    return {"statistic": test.statistic, "p_value": test.p_value, "outcome": test.outcome}
