"""`riskcore history`: list, export or recompute the stored daily runs."""

from pathlib import Path
from typing import Any

from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.cli.arguments.store import add_store_path
from riskcore.cli.output import add_json, print_json, print_notes, print_table
from riskcore.errors import InputError, nearest_names
from riskcore.present.review.history import earlier_breaches_sentence, remarks_by_run, runs_table
from riskcore.review.runs import Remark, Run, latest_revisions
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.workspace import clean_name
from riskcore.text import _, note, warning


def add_store(parser: Parser) -> None:
    """Add --store and --name, which choose the database and a portfolio in it."""
    add = parser.add_argument_group(_("store")).add_argument
    add_store_path(add)
    add("--name", metavar="PORTFOLIO", help=_("the name that the runs are kept under"))


def add_arguments(parser: Parser) -> None:
    """Add the store's flags, and those for revisions, recomputing and the export."""
    add_store(parser)
    add = parser.add_argument
    add("--revisions", action="store_true", help=_("list every revision, not only each date's latest"))
    add("--recompute", action="store_true", help=_("compute each run again from its stored data"))
    add("--output", metavar="FILE", type=Path, help=_("also write the list as CSV"))
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Print the stored runs; with --recompute, also whether each still gives its VaR."""
    store = RunStore(arguments.store or store_path())
    name = None if arguments.name is None else clean_name(arguments.name)
    runs, remarks = list(store.runs(name)), store.remarks(name)
    notes = []
    if not runs and name and (known := store.names()):
        raise InputError(
            "No runs are stored under “{name}”. Nearest names: {nearest}.",
            name=name,
            nearest=nearest_names(name, known),
        )
    if not runs:
        notes.append(note("No runs are stored in {file} yet.", file=str(store.path)))
    if cleared := earlier_breaches_sentence(runs):
        notes.append(note(cleared))
    runs = runs if arguments.revisions else latest_revisions(runs)
    again = {one.id: store.inputs(one).result.var for one in runs} if arguments.recompute else {}
    if differing := [one.as_of for one in runs if not one.agrees_with(again.get(one.id, one.var))]:
        notes.append(warning("Recomputed, the VaR differs on {dates}.", dates=differing))
    elif again:
        notes.append(note("Runs recomputed, all with the same VaR as stored: {count}.", count=len(again)))
    if arguments.output:
        _write(arguments.output, runs_table(runs, remarks, store.in_doubt(runs), in_full=True).to_csv())
    if arguments.json:
        by_run = remarks_by_run(remarks)
        extra = {number: {"recomputed_var": var} for number, var in again.items()}
        print_json({"runs": [_entry(one, by_run[one.id]) | extra.get(one.id, {}) for one in runs]}, notes)
        return 0
    if runs:
        print_table(runs_table(runs, remarks, store.in_doubt(runs)))
    print_notes(notes)
    return 0


def _entry(run: Run, remarks: list[Remark]) -> dict[str, Any]:
    keys = ("name", "as_of", "revision", "value", "var", "es", "method", "confidence", "horizon", "currency")
    return {key: getattr(run, key) for key in (*keys, "limit", "status", "stored_at", "version")} | {
        "pnl": run.outcome and run.outcome.pnl,
        "pnl_date": run.outcome and run.outcome.ends,
        "exception": run.is_exception,
        "remarks": [
            {"kind": one.kind, "author": one.author, "text": one.text, "time": one.made_at} for one in remarks
        ],
    }


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            "{path} cannot be written: {reason}.", path=str(path), reason=error.strerror or str(error)
        ) from None
