"""riskcore inspect"""

from riskcore.cli.output import add_json, print_json, print_notes, print_table
from riskcore.cli.parsing import Arguments, Parser
from riskcore.cli.reading import add_reading, reading_options
from riskcore.present.tables import Table
from riskcore.readers import read_market
from riskcore.text import _


def add_arguments(parser: Parser) -> None:
    add_reading(parser)
    add_json(parser)


def run(arguments: Arguments) -> int:
    market = read_market(*arguments.files, **reading_options(arguments))
    series = []
    for name in market.names:
        values = market.frame[name].dropna()
        ends = {
            "first_date": values.index[0],
            "first": values.iloc[0],
            "last_date": values.index[-1],
            "last": values.iloc[-1],
        }
        series.append({"name": name, "observations": len(values), **ends})
    if arguments.json:
        print_json({"series": series}, market.notes)
    else:
        print_table(Table.of((_("Series"), [row["name"] for row in series])))
        print_notes(market.notes)
    return 0
