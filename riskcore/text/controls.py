"""The dashboard's controls, which a page names where a message of the library names a flag or a file's column.

Messages are rewritten when they are shown, so that this holds for the notes of stored runs too.
"""

import re
from collections.abc import Mapping
from typing import Any

from riskcore.text.messages import Message, _, message

# The Data page's controls for how a price file is read, by option.
OPTION_LABELS = {
    "sheet": message("Sheet"),
    "encoding": message("Encoding"),
    "separator": message("Separator"),
    "decimal": message("Decimal mark"),
    "date_order": message("Order of the dates"),
    "layout": message("Layout"),
    "date_column": message("Column of dates"),
    "name_column": message("Column of names"),
    "value_column": message("Column of values"),
    "kind": message("Kind of series"),
    "rate_unit": message("Unit of rates and returns"),
    "row_order": message("Order of rows without dates"),
    "header_row": message("Line of the headings"),
}
_CONTROLS = OPTION_LABELS | {"positions_column": message("Read as")}
_VALUES = {
    "rate": message("Interest rate"),
    "return": message("Returns"),
    "price": message("Price"),
    "comma": message("Comma"),
    "semicolon": message("Semicolon"),
    "point": message("Decimal point"),
    "dmy": message("Day first"),
    "mdy": message("Month first"),
    "ymd": message("Year first"),
    "none": message("No dates"),
}

# The grid's label for each column of a positions file. `instruments.position`, which declares them, fills it.
COLUMN_LABELS: dict[str, Message] = {}
# A column's name is in quotes, or is told from a word by its underscore.
_COLUMN = re.compile(r"“([a-z_]+)”|(?<![{\w])([a-z]+_[a-z]+)\b(?![}:])")
# What these name is to be written in a file, so it stays as the file has it.
_ABOUT_A_FILE = re.compile(r"\{file\}|must be true or false")

_NAME = r"--[a-z][a-z-]*"
_FLAG = re.compile(rf"({_NAME})(?: ({'|'.join(_VALUES)})\b)?")
# Where a message already says what to do on a page: "(--flag value)", and "on the Data page or with --flag".
_ASIDE = re.compile(rf" \({_NAME}[^()]*\)|,? (?:or with|o con) {_NAME}(?: (?:or|o) {_NAME})?(?: percent)?")
_SENTENCE_END = re.compile(r"(?<=\.) ")


def without_flags(template: str) -> str:
    """A translated template with each flag replaced by its control. A sentence on a flag that has none is dropped."""
    sentences = _SENTENCE_END.split(_ASIDE.sub("", template))
    kept = [
        one for one in sentences if all(_option(flag) in _CONTROLS for flag, _value in _FLAG.findall(one))
    ]
    text, count = _FLAG.subn(_control, " ".join(kept or sentences))
    page = _("Data")
    return _("{advice} See the Data page.", advice=text) if count and page not in text else text


def with_labels(english: str, template: str, values: Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    """A translated template and its values, with the grid's label in place of each column of a positions file."""
    if _ABOUT_A_FILE.search(english):
        return template, values

    def labelled(found: re.Match[str]) -> str:
        label = COLUMN_LABELS.get(found[1] or found[2])
        return f"“{label}”" if label else found[0]

    named = {
        field: COLUMN_LABELS[values[field]]
        for field in ("column", "setting")
        if "“" in english and isinstance(values.get(field), str) and values[field] in COLUMN_LABELS
    }
    return _COLUMN.sub(labelled, template), {**values, **named}


def control_for(value: str) -> str:
    """The control for a flag that a message has as a value, such as "--date-order dmy". Other text stays."""
    found = _FLAG.match(value)
    return _FLAG.sub(_control, value) if found and _option(found[1]) in _CONTROLS else value


def _option(flag: str) -> str:
    option = flag.removeprefix("--").replace("-", "_")
    return option if option in _CONTROLS else option.removeprefix("positions_")


def _control(found: re.Match[str]) -> str:
    flag, value = found.groups()
    label = _CONTROLS.get(_option(flag)) or flag.removeprefix("--")
    return f"“{label}: {_VALUES[value]}”" if value else f"“{label}”"
