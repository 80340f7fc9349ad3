"""The arguments that the computing commands share: files, positions and settings."""

from dataclasses import replace

from riskcore.cli.arguments.files import add_reading, reading_options, with_positions_file
from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.errors import InputError, nearest_names
from riskcore.market.data import MarketData
from riskcore.market.remedies import Remedy
from riskcore.methods import METHODS
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import Upload
from riskcore.readers.common.options import flag
from riskcore.review.base_currency import in_currency
from riskcore.review.workspace import Workspace
from riskcore.samples import SAMPLES
from riskcore.settings import SETTINGS, Settings, parse_confidence
from riskcore.text import _, message


def add_inputs(parser: Parser) -> None:
    """Add the arguments for the price files, the portfolio, the methods and every setting."""
    add_reading(parser)
    add = parser.add_argument_group(_("portfolio")).add_argument
    add("--positions", metavar="FILE", help=_("the positions; without it, equal weights"))
    add("--value", metavar="TOTAL", type=number, help=_("the total value that weights are shares of"))
    add("--currency", metavar="CODE", help=_("the base currency, which other positions are converted into"))
    add("--match", action="append", metavar="SYMBOL=SERIES", help=_("repeatable: the series of a line"))
    add(
        "--proxy",
        action="append",
        metavar="SYMBOL=SERIES",
        help=_("repeatable: a stand-in for a line without prices"),
    )
    add("--leave-out-unpriced", action="store_true", help=_("do without the lines that cannot be priced"))
    add("--sample", metavar="|".join(SAMPLES), help=_("use a sample instead of files"))
    add("--drop-nonpositive", action="store_true", help=_("drop prices that are zero or negative"))

    add = parser.add_argument_group(_("settings")).add_argument
    add("--method", action="append", metavar="NAME", help=_("repeatable: {names}", names=", ".join(METHODS)))
    for name, setting in SETTINGS.items():
        default = getattr(Settings, name)
        is_switch, parts = isinstance(default, bool), [setting.label, setting.help]
        if not is_switch and (usual := setting.blank or default) is not None:
            parts.append(message("{value} by default", value=usual))
        explanation = "; ".join(map(str, filter(None, parts)))
        if is_switch:
            add(flag_of(name), dest=name, action="store_true", default=None, help=explanation)
        else:
            metavar = "|".join(setting.choices) or ("N" if setting.bounds else "DATE")
            convert = number if setting.bounds and name != "confidence" else str
            add(flag_of(name), dest=name, metavar=metavar, type=convert, help=explanation)


def flag_of(name: str) -> str:
    """The flag that sets a setting, or any other argument."""
    return (name in SETTINGS and SETTINGS[name].flag) or flag(name)


def read_settings(arguments: Arguments, base: Settings | None = None) -> Settings:
    """The settings: `base`, or the defaults, with what the flags change."""
    given = {name: getattr(arguments, name, None) for name in SETTINGS}
    if given["confidence"] is not None:
        given["confidence"] = parse_confidence(given["confidence"])
    return (base or Settings()).change(**{name: value for name, value in given.items() if value is not None})


def read_workspace(arguments: Arguments, base: Workspace | None = None) -> Workspace:
    """What the arguments say, on top of a saved workspace or a sample. Files are added after its own."""
    base = base or (Workspace.from_sample(arguments.sample) if arguments.sample else Workspace())
    settings, options = read_settings(arguments, base.settings), reading_options(arguments)
    uploads = (*base.uploads, *(Upload.of(file, **options) for file in arguments.files))
    if not (uploads or getattr(arguments, "fetch", False)):
        raise InputError(
            "Give at least one file of prices, or try --sample {name}.", name=next(iter(SAMPLES))
        )
    remedies = base.remedies + ((Remedy("drop-nonpositive"),) if arguments.drop_nonpositive else ())
    workspace = replace(base, uploads=uploads, remedies=remedies, settings=settings)
    if arguments.currency and arguments.currency != base.currency:
        # Only saved positions were entered in another base currency, and only they need the prices read for it.
        is_saved = base.portfolio is not None
        workspace = (
            in_currency(workspace, workspace.market(), arguments.currency)
            if is_saved
            else replace(workspace, currency=arguments.currency)
        )
    if arguments.positions:
        workspace = with_positions_file(workspace, arguments)
    portfolio = workspace.portfolio and _with_choices(workspace.portfolio, arguments)
    return replace(
        workspace, portfolio=portfolio, total=workspace.total if arguments.value is None else arguments.value
    )


def _with_choices(portfolio: Portfolio, arguments: Arguments) -> Portfolio:
    symbols = list(dict.fromkeys(row.symbol for row in portfolio.positions))
    for field, texts in (("series", arguments.match), ("proxy", arguments.proxy)):
        for text in texts or ():
            # Either name may hold the sign itself, as MXN=X does.
            symbol = max((one for one in symbols if text.startswith(f"{one}=")), key=len, default=None)
            if symbol is None:
                raise InputError(
                    "“{text}” must be a line's symbol, then =, then a series. Nearest symbols: {nearest}.",
                    text=text,
                    nearest=nearest_names(text.partition("=")[0], symbols),
                )
            portfolio = portfolio.with_choice(symbol, **{field: text[len(symbol) + 1 :].strip() or None})
    return replace(portfolio, leave_out_unpriced=arguments.leave_out_unpriced)


def read_inputs(arguments: Arguments) -> tuple[MarketData, Portfolio, Settings]:
    """The market data, portfolio and settings that the arguments describe."""
    workspace = read_workspace(arguments)
    market = workspace.market()
    return market, workspace.held(market), workspace.settings
