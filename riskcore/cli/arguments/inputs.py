"""The arguments that the computing commands share: files, positions and settings."""

from dataclasses import fields, replace

from riskcore.cli.arguments.files import add_reading, read_positions_file, reading_options
from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.remedies import Remedy
from riskcore.methods import METHODS
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import Upload
from riskcore.review.workspace import Workspace
from riskcore.samples import SAMPLES
from riskcore.settings import CHOICES, Settings, parse_confidence
from riskcore.text import _


def add_inputs(parser: Parser) -> None:
    add_reading(parser)
    add = parser.add_argument_group(_("portfolio")).add_argument
    add("--positions", metavar="FILE", help=_("the positions; without it, equal weights"))
    add("--value", metavar="TOTAL", type=number, help=_("the total value that weights are shares of"))
    add("--currency", metavar="NAME", help=_("the name of the base currency, to label amounts"))
    add("--sample", metavar="|".join(SAMPLES), help=_("use a sample instead of files"))
    add("--drop-nonpositive", action="store_true", help=_("drop prices that are zero or negative"))

    add = parser.add_argument_group(_("settings")).add_argument
    add("--method", action="append", metavar="NAME", help=_("repeatable: {names}", names=", ".join(METHODS)))
    add("--confidence", metavar="C", help=_("0.99 by default; 99 is also understood"))
    add("--horizon", metavar="N", type=number, help=_("in periods of the data; 1 by default"))
    add("--window", metavar="N", type=number, help=_("how many past changes to use; 500 by default"))
    add("--lambda", dest="decay", metavar="L", type=number, help=_("the EWMA decay factor; 0.94 by default"))
    add("--as-of", metavar="DATE", help=_("the valuation date, as 2024-12-31"))
    add("--scenarios", metavar="N", type=number, help=_("how many scenarios to simulate"))
    add("--seed", metavar="N", type=number, help=_("the seed of the simulations"))
    add("--include-mean", action="store_true", default=None, help=_("use the window's mean change, not zero"))
    add("--normal-factor", metavar="F", type=number, help=_("a textbook's rounded factor, such as 1.65"))
    add("--degrees-of-freedom", metavar="N", type=number, help=_("of the Student-t methods; 5 by default"))
    add("--age-decay", metavar="L", type=number, help=_("of the age-weighted method; 0.99 by default"))
    add("--carry-forward", metavar="N", type=number, help=_("fill gaps of up to N dates with the last value"))
    for name, choices in CHOICES.items():
        default = _("{value} by default", value=getattr(Settings, name))
        add("--" + name.replace("_", "-"), metavar="|".join(choices), help=default)


def read_settings(arguments: Arguments, base: Settings | None = None) -> Settings:
    given = {setting.name: getattr(arguments, setting.name, None) for setting in fields(Settings)}
    if given["confidence"] is not None:
        given["confidence"] = parse_confidence(given["confidence"])
    return (base or Settings()).change(**{name: value for name, value in given.items() if value is not None})


def read_workspace(arguments: Arguments, base: Workspace | None = None) -> Workspace:
    """What the arguments say, on top of a saved workspace or a sample. Files are added after its own."""
    base = base or (Workspace.from_sample(arguments.sample) if arguments.sample else Workspace())
    settings, options = read_settings(arguments, base.settings), reading_options(arguments)
    uploads = (*base.uploads, *(Upload.of(file, **options) for file in arguments.files))
    if not uploads:
        raise InputError(
            "Give at least one file of prices, or try --sample {name}.", name=next(iter(SAMPLES))
        )
    return replace(
        base.with_positions(read_positions_file(arguments)) if arguments.positions else base,
        uploads=uploads,
        remedies=base.remedies + ((Remedy("drop-nonpositive"),) if arguments.drop_nonpositive else ()),
        total=base.total if arguments.value is None else arguments.value,
        currency=arguments.currency or base.currency,
        settings=settings,
    )


def read_inputs(arguments: Arguments) -> tuple[MarketData, Portfolio, Settings]:
    workspace = read_workspace(arguments)
    market = workspace.market()
    return market, workspace.held(market), workspace.settings
