"""The terms of options, futures, bills and bonds, from the ways in which symbols and descriptions spell them."""

import re
from dataclasses import dataclass
from datetime import date

from riskcore.market.guessing.words import unaccented
from riskcore.readers.positions.titles import DATE, days_in

_ROOT = r"[-+.]?(?P<root>[A-Z/][A-Z0-9./]{0,7}?)"
_OCC = re.compile(rf"(?:O:)?{_ROOT} *(?P<day>\d{{6}}) ?(?P<right>[CP]) ?(?P<strike>\d+(?:\.\d+)?)(?: .*)?")
_COMPACT = re.compile(
    rf"{_ROOT}[ _](?P<day>\d{{6}}|\d{{8}}) (?P<strike>\d+(?:\.\d+)?) ?(?P<right>[CP])(?:ALL|UT)?"
)
_MONTH_FIRST = re.compile(
    rf"{_ROOT}_(?P<month>\d{{4}})(?P<year>\d\d)(?P<right>[CP])(?P<strike>\d+(?:\.\d+)?)"
)
_RIGHT = re.compile(r"\b(CALL|PUT)S?\b")
_LETTER = re.compile(r"(?<![A-Z&/.])([CP])(?![A-Z&/.])")
_NUMBER = r"\d+(?:,\d{3})*(?:[.,]\d+)?"
_SHARES = re.compile(r"\((\d+) SHS\)")
_NOT_A_ROOT = {
    "CALL",
    "PUT",
    "CALLS",
    "PUTS",
    "EXP",
    "WEEKLYS",
    "QUARTERLYS",
    "OPTION",
    "US",
    "EQUITY",
    "INDEX",
}
_FUTURE = re.compile(r"/[A-Z0-9]{1,4}([FGHJKMNQUVXZ]\d\d?)?(:\w+)?")
_FUTURE_CODE = re.compile(r"[A-Z0-9]{1,4}[FGHJKMNQUVXZ]\d\d?( (INDEX|COMDTY|CURNCY))?")
_FUTURE_WORDS = re.compile(r"\b(FUT|FUTR|FUTURES?|FUTUROS?|E-?MINI)\b")
_FUND = re.compile(r"\b(ETF|ETN|ETC|UCITS|FUND|FD|FONDO|FONDS|PFD|PREFERRED)\b")
_BILL = re.compile(r"\b(T-? ?BILLS?|BILLS?\d*|CETES|LETRAS?|LTN|BUBILL|STRIPS?|ZERO (CPN|COUPON))\b")
_DEBT = re.compile(
    r"\b(TREAS\w*|BONDS?|NOTES?|NTS?|BDS?|BONOS?|GILT|OAT|BUND|BTP|TES|DUE|MTD|CPN|CD|OBLIG\w*|ANLEIHE)\b"
)
_FLOATING = re.compile(r"\b(FRN|FLOAT\w*|FLTG?|BONDES\w?|BPA\w*|LFT|SELIC)\b")
_COUPON = re.compile(r"(?<![\d./])(\d{1,2}(?:[.,]\d+)?|\.\d+)(?: (\d)/(\d{1,2}))? ?%")
_BARE_COUPON = re.compile(r"(?<![\d./])(\d{1,2}\.\d{1,5}|\d{1,2}(?= \d/\d| *$))(?: (\d)/(\d{1,2}))?(?![\d/])")
_MEXICAN = re.compile(
    r"(?:(?P<kind>[A-Z]{1,2}|9\d)[ _]+)?(?P<issuer>CETES|BONOS|UDIBONO|BONDES ?[DFG]?|BPA\w*?)[ _]*(?P<day>\d{6})"
)
# By tipo de valor: bank notes, commercial paper and corporate bonds.
_MEXICAN_DEBT = {"I": "bill", "93": "bill"} | dict.fromkeys(
    ("2", "2U", "90", "91", "94", "95", "97", "CD", "F", "JI", "D1", "D2", "D8"), "bond"
)


@dataclass(frozen=True)
class Contract:
    """What a text says of a security. `maturities` has two days where the day and month could be swapped.

    `face` is that of one title, where the market fixes it.
    """

    type: str
    underlying: str | None = None
    right: str | None = None
    strike: float | None = None
    maturities: tuple[date, ...] = ()
    multiplier: float | None = None
    coupon: float | None = None
    face: float | None = None
    convention: str | None = None
    currency: str | None = None


def _upper(text: str) -> str:
    return " ".join(unaccented(text[:200]).upper().split())


def _day(digits: str) -> tuple[date, ...]:
    try:
        return (date(int(digits[:-4]) % 2000 + 2000, int(digits[-4:-2]), int(digits[-2:])),)
    except ValueError:
        return ()


def _number(text: str) -> float:
    return float(re.sub(r",(?=\d{3}(?!\d))", "", text).replace(",", "."))


def option_in(text: str, order: str | None) -> Contract | None:
    """The option that a symbol or a description spells out: it needs a right, a strike and an expiry."""
    text = _upper(text)
    if found := _OCC.fullmatch(text) or _COMPACT.fullmatch(text) or _MONTH_FIRST.fullmatch(text):
        parts = found.groupdict()
        # The clearing house's strike is in thousandths.
        strike = float(parts["strike"]) / (1000 if re.fullmatch(r"\d{8}", parts["strike"]) else 1)
        if expiry := _day(parts.get("day") or parts["year"] + parts["month"]):
            return Contract(
                "option", parts["root"], "call" if parts["right"] == "C" else "put", strike, expiry
            )
    dates = [
        match for start in range(len(text)) if (match := DATE.match(text, start)) and days_in(match[1], None)
    ]
    if not dates or "%" in text or not (_RIGHT.search(text) or _LETTER.search(text)):
        return None
    # In “16 OCT 26 365” and “JAN 25 19” alike, the date is the one that starts first, unless that is a strike.
    for written in dates:
        rest = _SHARES.sub(" ", f"{text[: written.start()]} | {text[written.end() :]}")
        letters = list(_LETTER.finditer(rest, 1))
        right = _RIGHT.search(rest) or (letters[-1] if letters and len(rest.split()) <= 6 else None)
        if right is None:
            continue
        rest = f"{rest[: right.start()]} ¦ {rest[right.end() :]}"
        patterns = (
            rf"[$@] ?({_NUMBER})",
            rf"(?<![\w.])({_NUMBER}) +¦",
            rf"¦ +({_NUMBER})\b",
            rf"\| +({_NUMBER})\b",
            rf"(?<![\w.])({_NUMBER}) +(?:EXP\w* +)?\|",
        )
        struck = next(filter(None, (re.search(pattern, rest) for pattern in patterns)), None)
        if struck is None or (
            written is not dates[-1]
            and re.match(r"\d+ [A-Z]+ \d+ \d{4}\b(?! ?[CP])", text[written.start() :])
        ):
            continue
        size = _SHARES.search(text) or re.match(r"(\d+) (\(|\d\d? [A-Z]{3} )", text)
        # Listed options with dates in figures are American, and so is their order.
        expiry = tuple(days_in(written[1], order or (None if "." in written[1] else "mdy")))
        side = "call" if right[1][0] == "C" else "put"
        return Contract(
            "option", _root(rest), side, _number(struck[1]), expiry, float(size[1]) if size else None
        )
    return None


def _root(text: str) -> str | None:
    """The ticker in brackets, or else the words before the terms."""
    bracketed = [word for word in re.findall(r"\(([A-Z][A-Z0-9./]{0,6})\)", text) if word not in _NOT_A_ROOT]
    before = re.split(r"[|$@]| \d", re.sub(r"\(.*?\)", " ", text).lstrip("¦ -") + " ")[0].split("¦")[0]
    words = [word for word in before.split() if word not in _NOT_A_ROOT and not word[0].isdigit()]
    return bracketed[0] if bracketed else " ".join(words) or None


def is_future(symbol: str, name: str) -> bool:
    """Whether a symbol is a future's: `/ESZ6`, or a code such as `ESM3` beside a name that says so."""
    symbol, name = _upper(symbol), _upper(name)
    if _FUTURE.fullmatch(symbol):
        return True
    is_dated = bool(re.search(r"\b(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC) ?\d\d", name))
    is_coded = bool(_FUTURE_CODE.fullmatch(symbol))
    return not is_fund(name) and is_dated + is_coded + bool(_FUTURE_WORDS.search(name)) >= 2


def is_fund(name: str) -> bool:
    """Whether a name is that of a fund or a preferred share, whatever that invests in."""
    return bool(_FUND.search(_upper(name)))


def debt_in(text: str, order: str | None, is_debt: bool) -> Contract | None:
    """The terms of a bill or a bond in a description. Unless it `is_debt` anyway, the text must show that it is."""
    text = re.sub(r"\b(EAI|EY): ?\S+|\b(DTD|DATED|CALLABLE|CALL|ISSUED?) \S*\d\S*", " ", _upper(text))
    text = re.sub(r"(?<=%)(?=\S)", " ", text)
    due = re.search(r"\b(?:DUE|MTD|MAT\w*|VTO|VENC\w*)\W+(\S+( \S+ \d+)?)", text)
    maturities = tuple(days_in(due[1].split()[0], order) if due else ()) or tuple(days_in(text, order))
    undated = DATE.sub(lambda match: " " if days_in(match[1], None) else match[0], text)
    rate = _COUPON.search(undated) or (_BARE_COUPON.search(undated) if maturities else None)
    coupon = None
    if rate:
        percent = float(rate[1].replace(",", ".")) + (int(rate[2]) / max(int(rate[3]), 1) if rate[2] else 0)
        coupon = round(percent / 100, 10)
    is_bill = bool(_BILL.search(text))
    if not is_debt and (is_fund(text) or not maturities or not (rate or is_bill or _DEBT.search(text))):
        return None
    maturities = tuple(day.replace(year=day.year + 100) if day.year < 1990 else day for day in maturities)
    if _FLOATING.search(text):
        return Contract("floater", maturities=maturities)
    return Contract(
        "bill" if (is_bill and not coupon) or coupon == 0 else "bond",
        maturities=maturities,
        coupon=coupon or None,
    )


def mexican_debt(security_class: str, text: str) -> Contract | None:
    """Debt by its tipo de valor, emisora and serie. The government's serie is its maturity, as yymmdd."""
    found = _MEXICAN.fullmatch(_upper(text))
    if found is None:
        kind = _MEXICAN_DEBT.get(security_class.upper())
        return Contract(kind, face=1.0 if security_class.upper() == "I" else None) if kind else None
    day, issuer = _day(found["day"]), found["issuer"]
    if issuer == "CETES":
        return Contract("bill", maturities=day, face=10.0)
    if issuer in ("BONOS", "UDIBONO"):
        unit = "UDI" if issuer == "UDIBONO" else None
        return Contract("bond", maturities=day, face=100.0, convention="bono-m", currency=unit)
    # The savings protection bonds pay a term rate, which leaves their convention to the user.
    return Contract("floater", maturities=day, face=100.0, convention="bonde" if "BONDE" in issuer else None)


def colombian_debt(symbol: str) -> Contract | None:
    """A TES by its mnemonic: TFIT in pesos or TUVT in UVR, its term in years, and its maturity as ddmmyy."""
    found = re.fullmatch(r"T(FI|UV)T\d\d(\d\d)(\d\d)(\d\d)", _upper(symbol))
    if found is None:
        return None
    maturity, unit = _day(found[4] + found[3] + found[2]), "UVR" if found[1] == "UV" else None
    return Contract("bond", maturities=maturity, face=1.0, convention="tes", currency=unit)
