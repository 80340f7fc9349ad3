"""`riskcore inspect`: show how price files are read, computing nothing."""

from dataclasses import asdict
from typing import Any

from riskcore.cli.arguments.files import add_reading, reading_options
from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence, print_table
from riskcore.market.data import KIND_LABELS, MarketData
from riskcore.market.frequency import Frequency
from riskcore.present.common.table import Table
from riskcore.readers import Reading, Upload, merge, read_upload
from riskcore.readers.common.options import flag, spelled
from riskcore.text import _, message


def add_arguments(parser: Parser) -> None:
    """Add the price files and their reading flags."""
    add_reading(parser, positions=False)
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Print a summary of each series, and the flags that would reproduce each file's reading."""
    options = reading_options(arguments)
    readings = [reading for file in arguments.files for reading in read_upload(Upload.of(file, **options))]
    market = merge(readings)
    series = [_summary(market, name) for name in market.names]
    if arguments.json:
        files = [{"name": reading.name, "understood": asdict(reading.understood)} for reading in readings]
        print_json({"series": series, "files": files}, market.notes)
        return 0
    print_table(_table(series))
    for reading in readings:
        print_sentence(message("{file} was read as: {flags}", file=reading.name, flags=_flags(reading)))
    print_notes(market.notes)
    return 0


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
