"""Decide what each line of a statement is: cash, an option, a future, debt, a swap or an asset."""

import html
import math
import re
from dataclasses import replace
from datetime import date

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, COMMON_COLUMNS, Position
from riskcore.market.currencies import INDEXED_UNITS
from riskcore.market.guessing.words import fold
from riskcore.market.symbols import ISIN
from riskcore.readers.common.grid import shortened
from riskcore.readers.common.options import ask
from riskcore.readers.positions.cells import number_at
from riskcore.readers.positions.columns import BRACKETED, TICKER
from riskcore.readers.positions.contracts import (
    Contract,
    colombian_debt,
    debt_in,
    is_fund,
    is_future,
    mexican_debt,
    option_in,
)
from riskcore.readers.positions.headings import spaced
from riskcore.readers.positions.phrases import class_of, currency_in, currency_named, is_cash, mentions_cash
from riskcore.readers.positions.rows import Line
from riskcore.readers.positions.tables import is_figure
from riskcore.readers.positions.titles import DATE
from riskcore.text import message

MAX_NAME = 48
_CUSIP = re.compile(r"\d{3}[0-9A-Z]{5}\d")
_MONEY_FUND = re.compile(r"\b(fund|fnd|fd|gov\w*|treas\w*|liq\w*|prime|bank|money|reserves?|savings|mm)\b")
_DIRTY = re.compile(r"\b(sucio|dirty)\b")
_TERMS = tuple(name for name in COLUMNS if name not in COMMON_COLUMNS)


def is_near(value: float | None, target: float, within: float = 0.02) -> bool:
    """Whether a figure is known, and within a share of a target."""
    return value is not None and abs(value - target) <= within * abs(target)


def worth(row: Position) -> float | None:
    """The value in the holding's own currency if the statement gives it, and otherwise its value."""
    return row.value if row.amount is None else row.amount


def value_ratio(row: Position, value: float | None) -> float | None:
    """A value over quantity × price: 1 for a share, 100 for most options, 0.01 for pence or a bond."""
    return abs(value / row.quantity / row.price) if value and row.quantity and row.price else None


def identify(line: Line, order: str | None) -> None:
    """Give a line's position its type, its series and its terms."""
    row = line.position = _named(line)
    hint = line.chosen or class_of(line.cells.get("type", "")) or class_of(line.section)
    if line.chosen == "cash" or (line.chosen is None and _is_cash(line, hint)):
        row = _cash(line)
    elif line.chosen == "asset":
        row = replace(row, type="asset")
    elif option := _option(line, hint, order):
        row = option
    elif line.chosen in (None, "future") and _is_future(line, hint):
        row = replace(row, type="future")
    elif debt := _debt(line, hint, order):
        row = debt
    elif line.chosen or (hint in ("forward", "swap") and "type" in line.cells):
        row = replace(row, type=str(hint))
    else:
        is_swap = re.search(r"\b(TRS|SWAP)\b", row.series or "") and not is_fund(row.name or row.series or "")
        row = replace(row, type="swap" if is_swap and "series" in line.cells else "asset")
    kept = INSTRUMENTS[row.type].columns if row.type in INSTRUMENTS else _TERMS
    unused = [name for name in _TERMS if name not in kept or (name == "days" and row.maturity)]
    line.position = replace(row, **dict.fromkeys(unused))  # type: ignore[arg-type]


def _named(line: Line) -> Position:
    row, cells = line.position, line.cells
    symbol, name = row.series, row.name and html.unescape(re.sub(r" +EAI:.*", "", row.name))
    if symbol and "issue" in cells:
        is_dated = cells["issue"][0].isdigit() and len(cells["issue"]) > 1
        symbol = f"{symbol} {cells['issue']}" if is_dated else symbol + cells["issue"]
    elif symbol and (parts := re.fullmatch(r"(?:1[A-Z]{0,3}|0|41|5\d|CF)_([A-Z&]+)_(\S+)", symbol)):
        symbol = parts[1] + parts[2]
    isins = (ISIN.search(cells.get(column, "")) for column in ("isin", "series", "identifier", "name"))
    isin = next((found[0] for found in isins if found), None)
    listed = BRACKETED.search(name or "")
    if listed and not (":" in listed[0] or line.layout.has_bracketed_tickers):
        listed = None
    symbol = symbol or (listed and listed[1]) or isin or row.isin or cells.get("identifier") or name
    symbol = symbol or cells.get("underlying")
    if name and not line.layout.is_plain:
        name = shortened(name, MAX_NAME)
    return replace(row, series=symbol, isin=isin, name=None if symbol == row.name else name)


def _texts(line: Line) -> list[str]:
    return [
        html.unescape(line.cells[name]) for name in ("series", "name", "identifier") if name in line.cells
    ]


def _unit_price(row: Position) -> float | None:
    value = worth(row)
    return abs(value / row.quantity) if value and row.quantity else row.price


def _is_cash(line: Line, hint: str | None) -> bool:
    row, cells = line.position, line.cells
    texts, symbol, unit = _texts(line), cells.get("series", ""), _unit_price(line.position)
    if not texts:
        return hint == "cash"
    is_at_par = row.price == 1 or (is_near(unit, 1, 0.0005) and not (hint in ("bill", "bond") and row.price))
    is_unpriced = unit is None or not row.quantity
    if currency_named(texts[0]):
        # A bare list may hold a currency as the series of its exchange rate.
        if line.layout.is_plain and hint != "cash" and not any(map(mentions_cash, texts)):
            return False
        is_said = hint == "cash" or any(map(is_cash, texts)) or any(map(currency_named, texts[1:2]))
        # COP and PEN are also the tickers of companies.
        is_bare = is_unpriced and (len(texts) == 1 or mentions_cash(texts[1]))
        return is_said or is_at_par or is_bare
    if is_cash(texts[0]) or (len(texts) > 1 and is_cash(texts[1]) and not TICKER.fullmatch(symbol)):
        # CASH is also a ticker.
        is_share = (
            symbol == "CASH" and len(texts) > 1 and not is_figure(texts[1]) and not mentions_cash(texts[1])
        )
        return not is_share or is_at_par
    if re.search(r"\breportos?\b", fold(f"{line.section} {cells.get('type', '')}")):
        return True
    name = fold(cells.get("name", symbol))
    is_money_fund = bool(re.fullmatch(r"[A-Z]{3}XX\**|.+\*\*", symbol) or re.search("money m(ar)?ke?t", name))
    if row.maturity or row.coupon or "%" in " ".join(texts) or DATE.search(" ".join(texts)):
        # A bond near par is also worth its quantity.
        return is_at_par and hint == "cash" and row.price in (None, 1) and not row.maturity
    if is_at_par:
        is_unlisted = not symbol and not row.isin and is_near(unit, 1, 1e-6)
        return (
            is_money_fund
            or is_unlisted
            or hint == "cash"
            or mentions_cash(name)
            or bool(_MONEY_FUND.search(name))
        )
    is_said = hint == "cash" or (is_money_fund and "etf" not in name) or any(map(is_cash, texts))
    return is_unpriced and (
        is_said or (not symbol and not line.layout.is_plain and row.quantity is None and mentions_cash(name))
    )


def _cash(line: Line) -> Position:
    """Its `amount` is in its own currency. A `value` alone is in the account's, which is settled later."""
    row, texts, unit = line.position, _texts(line), _unit_price(line.position)
    named = [*filter(None, map(currency_named, texts)), *filter(None, map(currency_in, texts))]
    if "name" in line.cells and is_figure(line.cells["name"]) and row.quantity == 1:
        # It has no description, so its amount and its price of 1 are each a column early.
        amount = number_at(line.layout, line.row, line.layout.columns["name"])
        return replace(row, type="cash", series=None, name=texts[0], quantity=None, price=None, value=amount)
    is_counted = (
        unit is None or is_near(unit, 1) or row.price == 1 or bool(texts and currency_named(texts[0]))
    )
    amount = row.quantity if row.quantity and is_counted else row.amount
    if row.quantity and amount is None and row.value is None:
        amount = row.quantity * (row.price or 1)
    # In a bare list, cash may name its exchange rate.
    symbol = line.cells.get("series", "")
    is_rate = line.layout.is_plain and fold(line.cells.get("type", "")) and not line.chosen and not row.name
    series = symbol if is_rate and symbol and not is_cash(symbol) and not symbol.endswith("XX") else None
    name = row.name or (None if series else shortened(row.series or line.text, MAX_NAME))
    currency = row.currency if series else next(iter(named), row.currency)
    return replace(
        row,
        type="cash",
        series=series,
        name=name,
        isin=None,
        quantity=None,
        price=None,
        amount=amount,
        currency=currency,
        multiplier=None,
    )


def _maturity(line: Line, contract: Contract) -> date | None:
    if line.position.maturity or len(contract.maturities) < 2:
        return line.position.maturity or next(iter(contract.maturities), None)
    question = message(
        "{place}: “{text}” can be {day_first} or {month_first}, and nothing else in the file tells which.",
        place=line.place,
        text=shortened(_texts(line)[-1]),
        day_first=contract.maturities[0],
        month_first=contract.maturities[1],
    )
    raise ask(question, "date_order", ("dmy", "mdy"), line.layout.table.grid.flag_prefix)


def _option(line: Line, hint: str | None, order: str | None) -> Position | None:
    row, cells = line.position, line.cells
    if line.chosen not in (None, "option"):
        return None
    spelled = [found for text in _texts(line) if re.search(r"\d", text) and (found := option_in(text, order))]
    right = row.right if row.right in ("call", "put") else None
    right = right or next(
        (word for word in ("call", "put") if word in fold(cells.get("type", "")).split()), None
    )
    # A section of “Equities and options” has shares too.
    is_said = hint == "option" and (
        "type" in cells or line.chosen or not class_of(re.sub(r"(?i)op[ct]\w+", "", line.section))
    )
    if not (spelled or (right and row.strike) or is_said):
        return None
    terms = spelled[0] if spelled else Contract("option")
    symbol = cells.get("series", "")
    roots = [one.underlying for one in spelled if one.underlying]
    ticker = re.match(r"[-+]?([A-Z][A-Z.]{0,5})(?=$|[ #_])", symbol)
    titled = line.section if TICKER.fullmatch(line.section) else None
    candidates = (
        cells.get("underlying"),
        *(root for root in roots if " " not in root),
        ticker and ticker[1],
        *roots,
        titled,
    )
    row = replace(
        row,
        type="option",
        series=next(filter(None, candidates), row.series),
        isin=None,
        right=right or terms.right,
        strike=row.strike or terms.strike,
        maturity=_maturity(line, terms),
        multiplier=row.multiplier or next((one.multiplier for one in spelled if one.multiplier), None),
    )
    if row.right and row.strike and row.maturity:
        return replace(row, name=f"{row.series} {row.maturity} {row.strike:.10g} {row.right}")
    return replace(row, name=row.name or line.text)


def _is_future(line: Line, hint: str | None) -> bool:
    row = line.position
    if hint == "future" and row.quantity is not None and not is_fund(row.name or ""):
        return True
    return bool(line.chosen) or is_future(line.cells.get("series", ""), line.cells.get("name", ""))


def _debt(line: Line, hint: str | None, order: str | None) -> Position | None:
    row, cells = line.position, line.cells
    # A swap has a coupon and a maturity too.
    if line.chosen not in (None, "bill", "bond", "floater") or (hint == "swap" and "type" in cells):
        return None
    text, symbol = " ".join(_texts(line)[:2]), cells.get("series", "")
    is_per_hundred = is_near(value_ratio(row, worth(row)), 0.01, 0.08)
    is_coded = bool(_CUSIP.fullmatch(symbol)) or (not symbol and bool(row.isin or "identifier" in cells))
    hint = hint or (class_of(cells.get("name", symbol)) if row.maturity else None)
    is_debt = bool(
        line.chosen
        or (row.maturity and (row.coupon is not None or hint in ("bill", "bond") or is_per_hundred))
    )
    is_debt |= not is_fund(text) and (
        (hint in ("bill", "bond") and (is_per_hundred or bool(_CUSIP.fullmatch(symbol))))
        or (is_per_hundred and is_coded and ("%" in text or not row.isin))
    )
    terms = mexican_debt(cells.get("security_class", ""), row.series or "") or colombian_debt(symbol)
    if terms is None and (is_debt or re.search(r"\d", text)):
        is_american = _CUSIP.fullmatch(symbol) or re.search(r"(?i)\b(U ?S|UNITED STATES) TREAS", text)
        terms = debt_in(text, order or ("mdy" if is_american else None), is_debt)
    if terms is None:
        return None
    coupon = row.coupon if row.coupon is not None else terms.coupon
    kind = "bill" if terms.type == "bond" and (coupon == 0 or (hint == "bill" and not coupon)) else terms.type
    row = replace(
        row,
        type=line.chosen or ("bond" if kind == "bill" and coupon else kind),
        maturity=_maturity(line, terms),
        coupon=coupon,
        convention=row.convention or terms.convention,
        multiplier=None,
    )
    row = _by_face_amount(row, terms.face)
    if row.price is not None and _DIRTY.search(spaced(line.layout.heading("price"))):
        # Taken as clean, it would imply a spread that pays for the accrued interest twice.
        value = row.quantity * row.price / 100 if row.quantity and worth(row) is None else row.value
        row = replace(row, price=None, value=value)
    # Its price is in pesos, and its face value in the unit of account.
    return (
        replace(
            row,
            currency=terms.currency,
            price=None,
            amount=None,
            value=worth(row),
            value_currency=INDEXED_UNITS[terms.currency],
        )
        if terms.currency
        else row
    )


def _by_face_amount(row: Position, fixed: float | None) -> Position:
    """The row with its face amount as the quantity, and its price for 100 of that."""
    if row.quantity is None and row.face is not None:
        row = replace(row, quantity=row.face, face=None)
    if not row.quantity:
        return replace(row, face=None)
    is_per_hundred = row.price is not None and 15 < row.price < 250
    ratio, unit = value_ratio(row, worth(row)), _unit_price(row)
    if fixed:
        face = fixed
    elif is_per_hundred:
        # A value in another currency gives no power of ten, and then the quantity is the face amount.
        face = next((size for size in (100.0, 1000.0) if is_near(ratio, size / 100, 0.08)), 1.0)
        face = row.face if ratio is None and row.face in (100, 1000) else face
    else:
        face = 10.0 ** round(math.log10(unit)) if unit and unit > 0.3 else 1.0
    price = row.price if row.price is None or (is_per_hundred and face != 10) else row.price * 100 / face
    return replace(row, quantity=row.quantity * face, face=1.0, price=price)
