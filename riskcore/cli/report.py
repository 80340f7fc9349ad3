"""riskcore report"""

from dataclasses import replace
from pathlib import Path

from riskcore.cli.history import add_store
from riskcore.cli.inputs import add_inputs, read_workspace
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence
from riskcore.cli.parsing import Arguments, Parser, number
from riskcore.errors import InputError
from riskcore.methods import find_methods
from riskcore.present.report import SECTIONS, check_destination, write_report
from riskcore.present.review_wording import summary
from riskcore.review.daily import build_review
from riskcore.review.limits import Limit, with_limit
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.review.workspace import Workspace, clean_name
from riskcore.text import _, message


def add_arguments(parser: Parser) -> None:
    add_inputs(parser)
    add_store(parser)
    add = parser.add_argument_group(_("report")).add_argument
    add("--output", metavar="FILE", type=Path, help=_("where to write it: a .pdf, .html or .xlsx file"))
    add(
        "--section", action="append", metavar="NAME", help=_("repeatable: {names}", names=", ".join(SECTIONS))
    )
    add("--workspace", metavar="NAME", help=_("a saved workspace, which is left unchanged"))
    add("--limit", metavar="AMOUNT", type=number, help=_("a limit on the whole portfolio's VaR"))
    add_json(parser)


def run(arguments: Arguments) -> int:
    if arguments.output is None:
        raise InputError("Say where to write the report, as in --output report.pdf.")
    check_destination(arguments.output)
    check_not_an_input(arguments)
    workspace = _workspace(arguments)
    past = RunStore(arguments.store or store_path()).past(workspace.name) if workspace.name else None
    review = build_review(workspace.market(), workspace, past)
    path = write_report(
        arguments.output, review, workspace, methods=arguments.method, sections=arguments.section
    )
    if arguments.json:
        keys = ("as_of", "value", "method", "var", "es", "status")
        print_json({"output": str(path)} | {key: getattr(review, key) for key in keys}, review.notes)
        return 0
    for sentence in summary(review):
        print_sentence(sentence)
    print_notes(review.warnings)
    print_sentence(message("The report is in {path}.", path=str(path)))
    return 0


def check_not_an_input(arguments: Arguments) -> None:
    """Prices and positions come in .xlsx and .html files too."""
    inputs = [Path(name) for name in (*arguments.files, arguments.positions, arguments.store) if name]
    if arguments.output.resolve() in {path.resolve() for path in inputs}:
        raise InputError(
            "--output names {path}, which is one of the inputs. Choose another file.",
            path=str(arguments.output),
        )


def _workspace(arguments: Arguments) -> Workspace:
    if arguments.workspace and arguments.sample:
        raise InputError("Give --workspace or --sample, not both.")
    saved = arguments.workspace or (None if arguments.files or arguments.sample else arguments.name)
    base = (
        WorkspaceStore(arguments.store or store_path()).load(clean_name(saved)).workspace if saved else None
    )
    workspace = read_workspace(arguments, base)
    if base and workspace.portfolio:
        workspace = replace(workspace, portfolio=base.with_positions(workspace.portfolio).portfolio)
    if arguments.name:
        workspace = replace(workspace, name=clean_name(arguments.name))
    if arguments.method:
        workspace = replace(workspace, method=find_methods(arguments.method)[0].name)
    if arguments.limit is None:
        return workspace
    limit = Limit(
        arguments.limit, confidence=workspace.settings.confidence, horizon=workspace.settings.horizon
    )
    return replace(
        workspace, limits=with_limit(() if workspace.has_sample_limits else workspace.limits, limit)
    )
