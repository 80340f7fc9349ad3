"""The arguments that say which files to read, and how."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.errors import InputError, nearest_names
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import OPTION_CHOICES, ReadingChoices, ReadOptions, Upload, understand_positions
from riskcore.readers.common.options import POSITIONS_FLAGS, chosen_value, flag, spelled
from riskcore.review.workspace import Workspace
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

    add("sheet", _("the sheet of a workbook; * reads all the visible ones"), "NAME")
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
        add("sheet", _("the sheet of the positions file"), "NAME", POSITIONS_FLAGS)
        for option, metavar, explanation in (
            (
                "column",
                "HEADING=MEANING",
                _("repeatable: what a column of the positions file means, such as quantity, tag or ignored"),
            ),
            (
                "row",
                "SYMBOL=TYPE",
                _("repeatable: what a row of the positions file is, such as cash or ignored"),
            ),
        ):
            group.add_argument(
                flag(option, POSITIONS_FLAGS), action="append", metavar=metavar, help=explanation
            )


def reading_options(arguments: Arguments) -> dict[str, Any]:
    """The fields of ReadOptions that the flags set."""
    return {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}


def positions_options(arguments: Arguments) -> dict[str, Any]:
    """The fields of ReadOptions that the flags for the positions' decimals and dates set."""
    return {
        option: chosen_value(option, given, POSITIONS_FLAGS)
        for option in _FOR_POSITIONS
        if (given := getattr(arguments, f"positions_{option}")) is not None
    }


def positions_upload(arguments: Arguments) -> Upload:
    """The file in --positions. It has flags of its own, so that settling a doubt in it changes no price."""
    return Upload.of(arguments.positions, sheet=arguments.positions_sheet, **positions_options(arguments))


def reading_choices(arguments: Arguments, upload: Upload, saved: ReadingChoices) -> ReadingChoices:
    """The `saved` choices with those of the flags, each of which must fit something in the file."""
    given = ReadingChoices(_pairs(arguments.positions_column), _pairs(arguments.positions_row))
    choices = saved.updated(given)
    if given.columns or given.rows:
        reading = understand_positions(upload, choices)
        headings = [heading.casefold() for heading in reading.headings]
        texts = [row.text for row in reading.rows]
        unknown = [
            (text, reading.headings) for text in given.columns if headings and text.casefold() not in headings
        ]
        for text, known in unknown + [
            (text, tuple(texts)) for text in given.rows if texts and text not in texts
        ]:
            raise InputError(
                "{file} has no column or row “{text}”. The nearest are {nearest}.",
                file=upload.name,
                text=text,
                nearest=nearest_names(text, known),
            )
    return choices


def _pairs(texts: list[str] | None) -> dict[str, str]:
    # A symbol may hold the sign itself, as MXN=X does.
    parts = [text.rpartition("=") for text in texts or ()]
    return {
        (name or meaning).strip(): meaning.strip().lower() if name else "" for name, _sign, meaning in parts
    }


def with_positions_file(workspace: Workspace, arguments: Arguments) -> Workspace:
    """The workspace with the positions in --positions, read with its saved choices and the flags."""
    upload = positions_upload(arguments)
    return workspace.with_positions_file(
        upload, reading_choices(arguments, upload, workspace.reading_choices)
    )


def read_positions_file(arguments: Arguments) -> Portfolio:
    """The portfolio in --positions, read as the flags say."""
    upload = positions_upload(arguments)
    return understand_positions(upload, reading_choices(arguments, upload, ReadingChoices())).portfolio
