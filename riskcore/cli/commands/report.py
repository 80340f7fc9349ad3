"""`riskcore report`: write the risk report without storing a run."""

from dataclasses import replace
from pathlib import Path

from riskcore.cli.arguments.inputs import add_inputs, read_workspace
from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.cli.arguments.review import (
    add_rule,
    as_it_was,
    saved_workspace,
    undated,
    with_review_options,
)
from riskcore.cli.commands.history import add_store
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence
from riskcore.errors import InputError
from riskcore.present.review.fund import fund_sentences
from riskcore.present.review.sentences import summary
from riskcore.reports import SECTIONS, check_destination, write_report
from riskcore.review.daily import build_review
from riskcore.review.past_day import run_of_date, stored_review
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.text import Note, _, message


def add_arguments(parser: Parser) -> None:
    """Add the shared inputs, and the flags for the report's file, sections and limit."""
    add_inputs(parser)
    add_store(parser)
    add = parser.add_argument_group(_("report")).add_argument
    add("--output", metavar="FILE", type=Path, help=_("where to write it: a .pdf, .html or .xlsx file"))
    add(
        "--section", action="append", metavar="NAME", help=_("repeatable: {names}", names=", ".join(SECTIONS))
    )
    add("--workspace", metavar="NAME", help=_("a saved workspace, which is left unchanged"))
    add("--limit", metavar="AMOUNT", type=number, help=_("a limit on the whole portfolio's VaR"))
    add_rule(parser)
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Write the report to --output, and print its summary."""
    if arguments.output is None:
        raise InputError("Say where to write the report, as in --output report.pdf.")
    check_destination(arguments.output)
    saved = saved_workspace(arguments, WorkspaceStore(arguments.store or store_path()))
    workspace = with_review_options(read_workspace(arguments, undated(saved)), arguments)
    store, market = RunStore(arguments.store or store_path()), workspace.market()
    is_as_saved = saved is not None and workspace.undated == saved.workspace.undated
    if is_as_saved and (stored := run_of_date(workspace, market, store.runs(workspace.name))):
        review = stored_review(store, stored, workspace)
        past_date: Note | None = review.notes[0]
    else:
        workspace, past_date = (
            as_it_was(workspace, market, store, arguments, may_revise=False) if saved else (workspace, None)
        )
        review = build_review(market, workspace, store.past(workspace.name) if workspace.name else None)
        review = replace(review, notes=(*filter(None, [past_date]), *review.notes))
    path = write_report(
        arguments.output,
        review,
        workspace,
        methods=arguments.method,
        sections=arguments.section,
        standing=store.standing(review) if workspace.name else None,
    )
    if arguments.json:
        keys = ("as_of", "value", "method", "var", "es", "status")
        print_json({"output": str(path)} | {key: getattr(review, key) for key in keys}, review.notes)
        return 0
    for sentence in (*summary(review), *fund_sentences(review)):
        print_sentence(sentence)
    print_notes(entry for entry in review.notes if entry.is_warning or entry is past_date)
    print_sentence(message("The report is in {path}.", path=str(path)))
    return 0
