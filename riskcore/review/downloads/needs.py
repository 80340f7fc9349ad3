"""From typed symbols, and from the lines of a portfolio, to what to ask of which source."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from riskcore.curves.curve import Curve, choose_curve, find_curves
from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import Position, columns_of
from riskcore.instruments.quote import Quote, find_series
from riskcore.instruments.term_parser import basis_points_in
from riskcore.market.currencies import (
    INDEXED_UNITS,
    KNOWN_CURRENCIES,
    Pair,
    currency_code,
    find_rate,
    main_unit,
)
from riskcore.market.data import MarketData
from riskcore.market.guessing.words import CURRENCIES, fold
from riskcore.market.symbols import ISIN, SeriesFinder, Symbol
from riskcore.portfolio.portfolio import LineChoice
from riskcore.portfolio.resolution import Resolution
from riskcore.sources import SOURCES
from riskcore.sources.banxico import BANXICO_SERIES, CETES_CURVE
from riskcore.sources.ecb import ECB_CURRENCIES
from riskcore.sources.fred import TREASURY_CURVE
from riskcore.sources.yahoo import yahoo_spelling

# By its name once it is loaded: a curve's currency and its series.
CURVES = {"DGS": ("USD", TREASURY_CURVE), "CETES": ("MXN", tuple(CETES_CURVE))}
_ALIASES = {"TREASURY": "DGS", "UST": "DGS", "UDI": "UDIS", "TIIEF": "TIIE-F", "FTIIE": "TIIE-F"}
_FRED_SYMBOL = re.compile(r"DGS\d+(MO)?|DTB\d+(WK|YR)?|DEX[A-Z]{4}|SOFR")
_TREASURY = re.compile(r"\b(treasury|treas|ust|t bills?|dgs|(us)?912\w{6,7})\b")


@dataclass(frozen=True)
class Need:
    """A series to download: each (source, symbol) of `choices` is tried until one answers in the right `currency`.

    `label` is what the user calls it. `name` is the series' name, where the source's own would not be matched.
    """

    label: str
    choices: tuple[tuple[str, str], ...]
    name: str | None = None
    currency: str | None = None
    isin: str | None = None


def split_symbols(text: str) -> list[str]:
    """The symbols in what was typed, apart at commas, semicolons or spaces. `CETES 28` and `VOD LN Equity` are one."""
    return re.findall(r"(?i)CETES \d+\b|[^\s,;]+ [A-Z]{2} EQUITY\b|[^\s,;]+", text)


def needs_of_symbol(text: str, has_token: bool) -> list[Need]:
    """What a typed symbol means: one series, or those of a curve. `has_token` is about Banco de México."""
    text = " ".join(text.upper().split())
    key, colon, rest = text.partition(":")
    if colon and key.lower() in SOURCES:
        return [Need(rest, ((key.lower(), BANXICO_SERIES.get(rest, rest) if key == "BANXICO" else rest),))]
    if official := _official(text, has_token):
        return official
    symbol = text if ISIN.fullmatch(text) else yahoo_spelling(text)
    return [Need(text, (("yahoo", symbol),) if symbol else (), isin=text if ISIN.fullmatch(text) else None)]


def _official(text: str, has_token: bool) -> list[Need]:
    """The series of a central bank, curve or currency pair that a name stands for, if any."""
    name = _ALIASES.get(text.upper(), re.sub(r"^CETES?[ _-]?(\d+)D?$", r"CETES \1", text.upper()))
    if name in CURVES:
        return [need for one in CURVES[name][1] for need in _official(one, has_token)]
    if name in BANXICO_SERIES or re.fullmatch(r"S[FP]\d{2,9}", name):
        return [Need(name, (("banxico", BANXICO_SERIES.get(name, name)),))]
    if name == "TRM" or _FRED_SYMBOL.fullmatch(name):
        return [Need(name, (("trm" if name == "TRM" else "fred", name),))]
    if (pair := re.fullmatch("([A-Z]{3})/?([A-Z]{3})", name)) and {*pair.groups()} <= CURRENCIES:
        first = _official_rates(has_token).get((pair[1], pair[2]))
        choices = (*([first] if first else []), ("yahoo", f"{pair[1]}{pair[2]}=X"))
        return [Need(name, choices, name)]
    return []


def _official_rates(has_token: bool) -> dict[Pair, tuple[str, str]]:
    fix = {("USD", "MXN"): ("banxico", BANXICO_SERIES["FIX"])} if has_token else {}
    return fix | {("USD", "COP"): ("trm", "TRM")} | {("EUR", code): ("ecb", code) for code in ECB_CURRENCIES}


def needs_of_lines(resolution: Resolution, has_token: bool) -> Iterator[Need]:
    """The prices, curves and other series that the lines name and the data lacks."""
    names, base = resolution.market.names, currency_code(resolution.portfolio.currency)
    lacking = {line.number for line in resolution.unpriced if line.lacks_series}
    curves = find_curves(resolution.market, resolution.portfolio.curves)
    for number, row in enumerate(resolution.rows, start=1):
        choice = _choice(resolution, row)
        if (kind := INSTRUMENTS.get(row.type)) is None or choice.leave_out:
            continue
        row = replace(row, currency=choice.currency or row.currency)
        rates = (getattr(row, column) for column in columns_of("rate"))
        terms = (text for text in rates if isinstance(text, str) and not basis_points_in(text))
        for text in (choice.series, choice.proxy or row.proxy, row.fx, *terms):
            if isinstance(text, str) and text and not _series_of(text, resolution.market, curves):
                yield from _named(text, names, has_token)
        if number not in lacking or choice.series:
            continue
        if not kind.takes_curve:
            yield from _security(row, base, has_token)
        elif named := _official(row.series or "", has_token):
            yield from (_as_written(need, row.series, len(named)) for need in named)
        elif curve := curve_for(row):
            yield from _official(curve, has_token)
        else:
            yield Need(row.symbol, ())


def _named(text: str, loaded: Collection[str], has_token: bool) -> Iterator[Need]:
    """The series in a column such as `fx`, under the names that it uses."""
    is_product = not _official(text, has_token) and re.search(r"[*/]\w{3}", text)
    for part in (part.strip() for part in (re.split("[*/]", text) if is_product else [text])):
        is_settled = part == "1" or part.upper() in CURRENCIES or Quote.find(part, loaded)
        needs = [] if is_settled else needs_of_symbol(part, has_token)
        yield from (_as_written(need, part, len(needs)) for need in needs)


def _as_written(need: Need, text: str | None, count: int) -> Need:
    """A single series takes the name that the positions use, and a curve's series keep their own."""
    return replace(need, name=text) if count == 1 and text else need


def _security(row: Position, base: str | None, has_token: bool) -> Iterator[Need]:
    text, code = row.series or "", currency_code(row.currency)
    # FIX is also a share, which a statement gives in dollars, or with a price or an ISIN.
    is_share = text.isalpha() and len(text) <= 4 and (row.isin or code == "USD" or (row.price and not code))
    if not is_share and len(official := _official(text, has_token)) == 1:
        yield replace(official[0], name=text)
        return
    isin = text.upper() if ISIN.fullmatch(text.upper()) else row.isin and row.isin.upper()
    symbols = []
    if text and text.upper() != isin:
        symbols = [yahoo_spelling(text, code, isin), yahoo_spelling(text, code or base, isin)]
        # Some brokers write BRK-B as BRKB.
        if symbols[0] and re.fullmatch(rf"(?i).*\b(cl|class) {re.escape(text[-1])}\b.*", row.name or ""):
            symbols.append(re.sub(r"^([A-Z]{2,4})([A-Z])$", r"\1-\2", symbols[0]))
    choices = tuple(("yahoo", symbol) for symbol in dict.fromkeys([*symbols, isin]) if symbol)
    own, first = Symbol.of(text), Symbol.of(choices[0][1] if choices else "")
    name = None if not text or text.upper() == isin or own.root in (first.root, first.whole) else text
    yield Need(row.symbol, choices, name, code, isin)


def curve_for(row: Position) -> str | None:
    """The curve of `CURVES` for a bill or a bond: CETES for CETES, and the Treasury's for any in dollars."""
    words, code = fold(f"{row.series or ''} {row.name or ''} {row.isin or ''}"), currency_code(row.currency)
    if code in (None, "MXN") and re.search(r"\b(bi ?)?cetes?(?![a-z])", words):
        return "CETES"
    return "DGS" if code == "USD" or (code is None and _TREASURY.search(words)) else None


def needs_of_currencies(resolution: Resolution, has_token: bool, failed: Collection[str]) -> Iterator[Need]:
    """The fewest exchange rates that take every currency held into the base: official ones, or else Yahoo's.

    `failed` are the labels of the needs that could not be met.
    """
    if (base := resolution.converter.base) is None:
        return
    offered = {
        f"{unit}{price}": ((unit, price), one) for (unit, price), one in _official_rates(has_token).items()
    }
    offered["UDIS"] = (("UDI", "MXN"), ("banxico", BANXICO_SERIES["UDIS"]))
    loaded = resolution.converter.pairs
    pairs = loaded | {name: one[0] for name, one in offered.items() if name not in {*failed, *loaded}}
    for own in _currencies(resolution):
        if find_rate(loaded, own, base) is not None:
            continue
        if route := find_rate(pairs, own, base):
            yield from (Need(name, (offered[name][1],), name) for name, _power in route if name not in loaded)
        elif (quoted := INDEXED_UNITS.get(own, own)) != base and quoted in CURRENCIES:
            yield Need(f"{quoted}{base}=X", (("yahoo", f"{quoted}{base}=X"),), f"{quoted}{base}")


def _currencies(resolution: Resolution) -> list[str]:
    """Those of the lines that have a series, and of their series. A line's own `fx` needs no other rate."""
    market, finder = resolution.market, SeriesFinder(resolution.market)
    texts: list[str | None] = []
    for row, outcome in zip(resolution.rows, resolution.outcomes, strict=True):
        choice = _choice(resolution, row)
        own, proxy = choice.currency or row.currency, choice.proxy or row.proxy
        if isinstance(outcome, Position):
            texts.append(outcome.value_currency)
        elif proxy or not outcome.lacks_series:
            match = finder.sure(row.series, row.isin, row.name, currency_code(own))
            named = (
                find_series(text or "", market.names) for text in (choice.series, row.series, match, proxy)
            )
            series = next(filter(None, named), None)
            # Cash may give its currency in place of a series.
            declared = market.describe(series).currency if series else currency_code(row.series)
            is_known = declared in KNOWN_CURRENCIES
            texts += [own, row.value_currency, declared if is_known else None]
    return sorted({main_unit(code)[0] for text in texts if (code := currency_code(text))})


def _choice(resolution: Resolution, row: Position) -> LineChoice:
    return resolution.portfolio.choice_by_symbol.get(row.symbol, LineChoice(row.symbol))


def series_in_use(resolution: Resolution) -> list[str]:
    """The loaded series that the lines are priced from, with every node of a curve that one names."""
    curves = find_curves(resolution.market, resolution.portfolio.curves)
    rows = (one for one in resolution.outcomes if isinstance(one, Position))
    texts = dict.fromkeys(getattr(row, column) for row in rows for column in columns_of("series", "rate"))
    used = (_series_of(text, resolution.market, curves) for text in texts if isinstance(text, str) and text)
    return list(dict.fromkeys(name for names in used for name in names))


def _series_of(text: str, market: MarketData, curves: Sequence[Curve]) -> tuple[str, ...]:
    """The loaded series of the quote or the curve that a text names, if any."""
    if quote := Quote.find(text, market.names):
        return tuple(name for name, _power in quote.powers)
    try:
        return choose_curve(text, curves, market).series
    except InputError:
        return ()
