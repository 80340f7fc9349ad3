"""The `riskcore` command. Exit status: 0 done, 2 bad input, 3 a limit is breached."""

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

from riskcore import start_up
from riskcore.cli.arguments.parser import Parser, language_asked
from riskcore.cli.arguments.paths import settle_files
from riskcore.cli.streams import unfailing_streams
from riskcore.errors import InputError
from riskcore.text import _, message, speaking
from riskcore.version import __version__

BAD_INPUT = 2

# Each has its module in `commands/`, imported only when it is used.
COMMANDS = {
    "app": message("Open the dashboard."),
    "fetch": message("Download prices, exchange rates and yields."),
    "inspect": message("Show what was read from some files."),
    "var": message("Compute VaR and expected shortfall."),
    "backtest": message("Test past forecasts against what happened."),
    "stress": message("Revalue the portfolio under stress scenarios."),
    "report": message("Write a report as HTML, PDF or Excel."),
    "daily": message("Run the daily review, store it and check the limits."),
    "history": message("List the stored runs."),
    "overview": message("Show every portfolio's latest review, those needing attention first."),
    "backup": message("Copy the store, even while it is in use."),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in `argv`, by default the process's arguments, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None:
        start_up.own_process(is_short_lived="app" not in words)
    with speaking(language_asked(words)), unfailing_streams():
        try:
            return _run(words)
        except InputError as error:
            print(error, file=sys.stderr)
            return BAD_INPUT
        except KeyboardInterrupt:
            return 130


def _run(words: list[str]) -> int:
    name = next((word for word in words if word in COMMANDS), None)
    if name is None:
        listing = "\n".join(f"  {command:10}{summary}" for command, summary in COMMANDS.items())
        parser = Parser("riskcore", _("Value at Risk from your own price files.") + "\n\n" + listing)
        parser.add_argument("command", nargs="?", help=_("one of the commands above"))
        parser.add_argument("--version", action="version", version=__version__, help=_("show the version"))
        if unknown := parser.parse_known_args(words)[0].command:
            raise InputError(
                "“{name}” is not a command. Use one of: {choices}.", name=unknown, choices=", ".join(COMMANDS)
            )
        parser.print_help()
        return 0
    words.remove(name)
    command = import_module(f"riskcore.cli.commands.{'inspection' if name == 'inspect' else name}")
    parser = Parser(f"riskcore {name}", str(COMMANDS[name]))
    command.add_arguments(parser)
    arguments = parser.read(words)
    # A command may have someone to tell of its failure, even of a wildcard that matches no file.
    with getattr(command, "telling_of_failure", nullcontext)(arguments):
        settle_files(arguments, parser.file_flags)
        return int(command.run(arguments))
