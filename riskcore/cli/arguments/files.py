"""The arguments that say which files to read, and how."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import OPTION_CHOICES, ReadOptions, read_positions
from riskcore.readers.common.options import POSITIONS_FLAGS, chosen_value, flag, spelled
from riskcore.text import _

_FOR_POSITIONS = ("decimal", "date_order")


def add_reading(parser: Parser, positions: bool = True) -> None:
    """Add the price files, and a flag for each guess that the reader makes."""
    parser.add_argument("files", nargs="*", metavar="FILE", help=_("files of prices or rates"))
    group = parser.add_argument_group(
        _("reading files (each is guessed unless given, for all the price files)")
    )

    def add(
        option: str,
        explanation: str,
        metavar: str = "",
        prefix: str = "--",
        type: Callable[[str], object] = str,
    ) -> None:
        metavar = metavar or "|".join(spelled(option, choice) for choice in OPTION_CHOICES[option])
        group.add_argument(flag(option, prefix), metavar=metavar, help=explanation, type=type)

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
    if positions:
        add("decimal", _("the decimal mark of the positions file"), prefix=POSITIONS_FLAGS)
        add("date_order", _("the order of the dates in the positions file"), prefix=POSITIONS_FLAGS)


def reading_options(arguments: Arguments) -> dict[str, Any]:
    """The fields of ReadOptions that the flags set."""
    return {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}


def read_positions_file(arguments: Arguments) -> Portfolio:
    """The portfolio in --positions. It has flags of its own, so that settling a doubt in it changes no price."""
    options = {
        option: chosen_value(option, given, POSITIONS_FLAGS)
        for option in _FOR_POSITIONS
        if (given := getattr(arguments, f"positions_{option}")) is not None
    }
    return read_positions(arguments.positions, **options)
