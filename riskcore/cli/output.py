"""Write results to the terminal, as text or as strict JSON."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import date, datetime
from typing import Literal

import numpy as np

from riskcore.cli.arguments.parser import Parser
from riskcore.present.common.sentences import plain
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import Message, Note, _
from riskcore.text.console import in_encoding


def add_json(parser: Parser) -> None:
    """Add the --json switch."""
    parser.add_argument("--json", action="store_true", help=_("print one JSON object"))


def print_json(content: Mapping[str, object], notes: Iterable[Note] = ()) -> None:
    """Print one JSON object, with its `notes`. Dates are in ISO form, and NaN and infinity are null."""
    print(json.dumps(_json_safe({**content, "notes": list(notes)}), allow_nan=False))


def statement_json(result: RiskResult) -> dict[str, object]:
    """The JSON keys `filled_share`, `coverage` and `reconciliation`. The last is null if nothing is stated."""
    found, (stated, ours) = result.reconciliation, result.reconciliation.totals
    lines = [{key: value for key, value in asdict(line).items() if key != "row"} for line in found.lines]
    reconciled = {"agrees": found.agrees, "stated_value": stated, "value": ours, "lines": lines}
    return {
        "filled_share": result.filled_share,
        "coverage": asdict(result.coverage),
        "reconciliation": reconciled if lines else None,
    }


def _json_safe(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(key): _json_safe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_safe(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, date | datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value) if isinstance(value, Message) else value


def print_sentence(sentence: Message) -> None:
    """Print a message as plain text."""
    print(_printable(plain(sentence)))


def print_table(table: Table) -> None:
    """Print a table in aligned columns, with numbers to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as TerminalTable
    from rich.text import Text

    shown = TerminalTable(box=box.SIMPLE_HEAD)
    for column, heading in enumerate(table.frame.columns):
        justify: Literal["left", "right"] = "right" if table.is_numeric(column) else "left"
        shown.add_column(Text(_printable(str(heading))), justify=justify, overflow="fold")
    for row in table.text_rows():
        shown.add_row(*(Text(_printable(cell)) for cell in row))
    # In a file or a pipe there is no screen to fit, and a number must not be folded.
    Console(width=None if sys.stdout.isatty() else 400).print(shown)


def print_notes(notes: Iterable[Note]) -> None:
    """Print one line a note, warnings first."""
    for entry in sorted(notes, key=lambda entry: not entry.is_warning):
        line = _("Warning: {text}", text=entry) if entry.is_warning else _("Note: {text}", text=entry)
        print(_printable(line))


def _printable(text: str) -> str:
    """A name from a file must not send control codes to the terminal.

    Stand-ins go in here, before a table's columns are measured.
    """
    text = "".join(character if character.isprintable() else " " for character in text)
    return in_encoding(text, sys.stdout.encoding or "utf-8")
