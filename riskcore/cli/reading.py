"""The arguments that say which files to read, and how."""

from typing import Any

from riskcore.cli.parsing import Arguments, Parser
from riskcore.text import _


def add_reading(parser: Parser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help=_("files of prices or rates"))
    group = parser.add_argument_group(_("reading files"))
    group.add_argument("--rate-unit", metavar="percent|fraction", help=_("the unit of yields and returns"))


def reading_options(arguments: Arguments) -> dict[str, Any]:
    """The fields of ReadOptions that the flags set."""
    return {"rate_unit": arguments.rate_unit}
