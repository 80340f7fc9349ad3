"""`riskcore backup`: copy the store, even while the dashboard or a scheduled run is using it."""

import sys
from dataclasses import asdict
from pathlib import Path

from riskcore.cli import BAD_INPUT
from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.cli.arguments.store import add_store_path
from riskcore.cli.output import add_json, print_json, print_sentence
from riskcore.errors import InputError
from riskcore.review.storage.backup import back_up
from riskcore.review.storage.location import store_path
from riskcore.text import _, message, warning


def add_arguments(parser: Parser) -> None:
    """Declare the command's options."""
    add = parser.add_argument
    add("--output", metavar="FILE", help=_("a new file, or a folder to put a dated one in"))
    add_store_path(add)
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Write the backup and say what it holds. The exit status is 2 if any of that is damaged."""
    if not arguments.output:
        raise InputError("Say where to write the backup, as in --output backup.sqlite.")
    # A Path forgets its last slash, and a missing folder would become a file of that name.
    if arguments.output.endswith(("/", "\\")) and not Path(arguments.output).is_dir():
        raise InputError(
            "The folder {folder} does not exist. Create it, or choose another.", folder=arguments.output
        )
    made = back_up(arguments.store or store_path(), Path(arguments.output))
    facts = asdict(made)
    path = str(facts.pop("path"))
    damage = warning(
        "The store has damaged content, and so has this backup. Items affected: {count}. Keep your earlier backups.",
        count=made.damaged,
    )
    if arguments.json:
        print_json({"output": path} | facts, [damage] if made.damaged else [])
    else:
        print_sentence(
            message(
                "Backed up to {path}, and checked. Portfolios: {portfolios}. Runs: {runs}. Sign-offs and "
                "comments: {remarks}.",
                path=path,
                portfolios=made.portfolios,
                runs=made.runs,
                remarks=made.remarks,
            )
        )
    if made.damaged:
        print(damage, file=sys.stderr)
    return BAD_INPUT if made.damaged else 0
