"""The arguments that say which files to read, and how."""

from dataclasses import fields
from typing import Any

from riskcore.cli.parsing import Arguments, Parser, number
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import OPTION_CHOICES, AmbiguityError, ReadOptions, read_positions
from riskcore.readers.options import flag, spelled
from riskcore.text import _


def add_reading(parser: Parser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help=_("files of prices or rates"))
    group = parser.add_argument_group(_("reading files (each is guessed unless given, for all the files)"))

    def add(option: str, explanation: str, metavar: str = "", **more: Any) -> None:
        metavar = metavar or "|".join(spelled(option, choice) for choice in OPTION_CHOICES[option])
        group.add_argument(flag(option), metavar=metavar, help=explanation, **more)

    add("sheet", _("the sheet of a workbook; * reads them all"), "NAME")
    add("encoding", _("the encoding of a text file, such as utf-8 or cp1252"), "NAME")
    add("separator", _("what separates the fields"))
    add("decimal", _("the decimal mark"))
    add("date_order", _("whether the day, the month or the year comes first"))
    add("header_row", _("the line of the headings; 0 if there are none"), "N", type=number)
    add("date_column", _("the column of dates: its heading, #2, or none"), "COLUMN")
    add("layout", _("one column a series, one row a series and date, or one quote"))
    add("name_column", _("in a long table, the column that names the series"), "COLUMN")
    add("value_column", _("which column of a quote to use, such as Close"), "COLUMN")
    add("kind", _("what the series are"))
    add("rate_unit", _("the unit of yields and returns"))
    add("row_order", _("the order of the rows in a table without dates"))


def reading_options(arguments: Arguments) -> dict[str, Any]:
    """The fields of ReadOptions that the flags set."""
    return {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}


def read_positions_file(arguments: Arguments) -> Portfolio:
    """The flags describe the price files, so they reach the positions file only to settle a doubt in it."""
    answers: dict[str, Any] = {}
    while True:
        try:
            return read_positions(arguments.positions, **answers)
        except AmbiguityError as question:
            if question.option in answers or getattr(arguments, question.option) is None:
                raise
            answers[question.option] = getattr(arguments, question.option)
