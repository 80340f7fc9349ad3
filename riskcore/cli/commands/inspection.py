"""`riskcore inspect`: show how files of prices and positions are read, computing nothing."""

from dataclasses import asdict
from typing import Any

from riskcore.cli.arguments.files import add_reading, positions_upload, reading_choices, reading_options
from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence, print_table
from riskcore.instruments.position import COLUMNS, SIZES, Position
from riskcore.market.data import KIND_LABELS, MarketData
from riskcore.market.frequency import Frequency
from riskcore.present.common.table import Table
from riskcore.present.positions.reading import columns_table, positions_table
from riskcore.readers import (
    PositionsReading,
    Reading,
    ReadingChoices,
    Upload,
    merge,
    read_upload,
    understand_positions,
)
from riskcore.readers.common.options import flag, spelled
from riskcore.text import Note, _, message


def add_arguments(parser: Parser) -> None:
    """Add the price files, the positions file and their reading flags."""
    add_reading(parser)
    parser.add_argument("--positions", metavar="FILE", help=_("a positions file, which needs no prices here"))
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Print what was read: each series with the flags that would read it so, and each column and position."""
    content: dict[str, object] = {}
    notes: list[Note] = []
    if arguments.files or not arguments.positions:
        notes += _inspect_prices(arguments, content)
    if arguments.positions:
        upload = positions_upload(arguments)
        reading = understand_positions(upload, reading_choices(arguments, upload, ReadingChoices()))
        notes += reading.portfolio.notes
        content |= _positions_json(reading)
        if not arguments.json:
            print_table(columns_table(reading))
            print_table(positions_table(reading.portfolio))
    if arguments.json:
        print_json(content, notes)
    else:
        print_notes(notes)
    return 0


def _inspect_prices(arguments: Arguments, content: dict[str, object]) -> tuple[Note, ...]:
    options = reading_options(arguments)
    readings = [reading for file in arguments.files for reading in read_upload(Upload.of(file, **options))]
    market = merge(readings)
    series = [_summary(market, name) for name in market.names]
    files = [{"name": reading.name, "understood": asdict(reading.understood)} for reading in readings]
    content |= {"series": series, "files": files}
    if not arguments.json:
        print_table(_table(series))
        for reading in readings:
            print_sentence(message("{file} was read as: {flags}", file=reading.name, flags=_flags(reading)))
    return market.notes


def _positions_json(reading: PositionsReading) -> dict[str, object]:
    portfolio = reading.portfolio
    return {
        "positions": [_position_json(row) for row in portfolio.positions],
        "currency": portfolio.currency or None,
        "columns": {column.heading: column.meaning for column in reading.columns},
        "earlier_dates": [snapshot.day for snapshot in portfolio.snapshots],
    }


def _position_json(row: Position) -> dict[str, object]:
    """Only the size that rules is given. An amount is a value, in its `value_currency`."""
    ruling = next((size for size in SIZES if getattr(row, size) is not None), None)
    content = {name: None if name in SIZES and name != ruling else getattr(row, name) for name in COLUMNS}
    if (amount := content.pop("amount")) is not None:
        content |= {"value": amount, "value_currency": row.currency}
    return content | {"tags": dict(row.tags)}


def _summary(market: MarketData, name: str) -> dict[str, Any]:
    values, info = market.frame[name].dropna(), market.describe(name)
    return {
        "name": name,
        "observations": len(values),
        "first_date": values.index[0] if market.dated else None,
        "first": values.iloc[0],
        "last_date": values.index[-1] if market.dated else None,
        "last": values.iloc[-1],
        "kind": info.kind,
        "in_percent": info.in_percent,
        "frequency": Frequency.of(values.index),
        "source": info.source,
        "description": info.description,
    }


def _table(series: list[dict[str, Any]]) -> Table:
    def column(key: str) -> list[Any]:
        return [row[key] for row in series]

    kinds = [f"{KIND_LABELS[row['kind']]}{' (%)' if row['in_percent'] else ''}" for row in series]
    return Table.of(
        (_("Series"), column("name")),
        (_("Kind"), kinds),
        (_("Frequency"), [str(frequency.label) for frequency in column("frequency")]),
        (_("Observations"), column("observations")),
        (_("First date"), column("first_date")),
        (_("First value"), column("first"), ",.10g"),
        (_("Last date"), column("last_date")),
        (_("Last value"), column("last"), ",.10g"),
    )


def _flags(reading: Reading) -> str:
    """The guesses as the flags that would override them."""
    words = []
    for option, value in asdict(reading.understood).items():
        if value is not None:
            text = spelled(option, str(value))
            words += [flag(option), text if text.replace("-", "").isalnum() else f'"{text}"']
    return " ".join(words)
