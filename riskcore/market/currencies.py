"""Currencies: their codes, the pair that an exchange rate quotes, and the way from one to another."""

import re
from collections import defaultdict, deque
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeAlias

from riskcore.market.data import RETURN_KINDS, MarketData, SeriesKind
from riskcore.market.guessing.words import CURRENCIES, fold

# Series with their exponents: their product is a price or an exchange rate.
Powers: TypeAlias = tuple[tuple[str, int], ...]
# One unit of the first currency costs so much of the second.
Pair: TypeAlias = tuple[str, str]

HUNDREDTHS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}
# Units of account, which a central bank prices in its own currency.
INDEXED_UNITS = {"UDI": "MXN", "UVR": "COP", "CLF": "CLP"}
KNOWN_CURRENCIES = frozenset({*CURRENCIES, *HUNDREDTHS, *INDEXED_UNITS})
_SIGNS = {
    "GBp": "GBX",
    "€": "EUR",
    "£": "GBP",
    "US$": "USD",
    "U$S": "USD",
    "R$": "BRL",
    "MX$": "MXN",
    "C$": "CAD",
}
_WORDS = {
    word: code
    for code, words in {
        "EUR": "euro, euros",
        "USD": "dollar, dollars, us dollar, us dollars, dolar, dolares, dls, dlls",
        "MXN": "mxp, peso mexicano, pesos mexicanos, mexican peso, mexican pesos",
        "COP": "peso colombiano, pesos colombianos, colombian peso, colombian pesos",
        "GBP": "sterling, pound sterling, libra esterlina, libras esterlinas",
        "GBX": "pence, peniques",
        "UDI": "udis, mxv",
        "UVR": "cou",
    }.items()
    for word in words.split(", ")
}
# The central banks' own names for a rate.
_OFFICIAL = {"fix": ("USD", "MXN"), "sf43718": ("USD", "MXN"), "trm": ("USD", "COP"), "ptax": ("USD", "BRL")}
_OFFICIAL |= {"udi": ("UDI", "MXN"), "udis": ("UDI", "MXN"), "sp68257": ("UDI", "MXN"), "uvr": ("UVR", "COP")}
# FRED's DEXMXUS is pesos per dollar.
_FRED_COUNTRIES = (
    "US USD, EU EUR, UK GBP, JP JPY, CA CAD, MX MXN, BZ BRL, SZ CHF, CH CNY, AL AUD, NZ NZD, HK HKD"
)
_FRED_COUNTRIES += ", IN INR, KO KRW, SF ZAR, SD SEK, NO NOK, DN DKK, SI SGD, TA TWD, TH THB, MA MYR"
_FRED = dict(entry.split() for entry in _FRED_COUNTRIES.split(", "))
# Other codes are also shares, as COP and NOK are, so a series of that name must have been read as an exchange rate.
_NEVER_TICKERS = frozenset(("USD", "EUR", "GBP", "JPY", "CHF", "MXN", "BRL", "UDI", "UVR"))
MAX_RATES_IN_CROSS = 3


@lru_cache(maxsize=256)
def currency_code(text: str | None) -> str | None:
    """The code of a currency as people write it: `usd`, `€`, `GBp`. None where it names none for certain."""
    text = (text or "").strip()
    if code := _SIGNS.get(text) or _WORDS.get(fold(text)):
        return code
    return text.upper() if text.upper() in KNOWN_CURRENCIES or re.fullmatch("[A-Z]{3}", text) else None


def main_unit(code: str) -> tuple[str, float]:
    """The currency that a code is a unit of, and how much of it: GBP and 0.01 for pence."""
    return (HUNDREDTHS[code], 0.01) if code in HUNDREDTHS else (code, 1.0)


def currency_pairs(market: MarketData) -> dict[str, Pair]:
    """The pair of each series whose name, file or declared currency says that it is an exchange rate."""
    pairs, per_euro = {}, _per_euro(market)
    for name in market.names:
        info = market.describe(name)
        if info.kind in (SeriesKind.RATE, *RETURN_KINDS):
            continue
        is_rate, code = info.kind is SeriesKind.EXCHANGE_RATE, currency_code(name)
        if info.currency and code in (KNOWN_CURRENCIES if is_rate else _NEVER_TICKERS):
            pairs[name] = (str(code), info.currency)
        elif pair := ("EUR", name) if name in per_euro else _pair_in(name, is_rate):
            pairs[name] = (pair[1], pair[0]) if info.is_inverted else pair
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _pair_in(name: str, is_rate: bool) -> Pair | None:
    """Only a series that was read as an exchange rate may have other words around its pair."""
    folded, text = fold(name), name.upper()
    words = folded.split() if is_rate else [folded]
    if (dex := re.fullmatch("DEX(..)(..)", text)) and dex[1] in _FRED and dex[2] in _FRED:
        return _FRED[dex[2]], _FRED[dex[1]]
    if (yahoo := re.fullmatch("([A-Z]{3})=X", text)) and yahoo[1] in CURRENCIES:
        return "USD", yahoo[1]
    pattern = r"(?<![A-Z])(?=([A-Z]{3})( PER | POR |[ /_.-]?)([A-Z]{3})(?![A-Z]))"
    for first, between, second in re.findall(pattern, text) if is_rate or len(text) <= 8 else ():
        if first in KNOWN_CURRENCIES and second in KNOWN_CURRENCIES:
            return (second, first) if len(between) > 1 else (first, second)
    return next((_OFFICIAL[word] for word in words if word in _OFFICIAL and (is_rate or word != "fix")), None)


def _per_euro(market: MarketData) -> set[str]:
    """The bare codes of a table like the ECB's, which has the dollar near 1, the yen in hundreds, and no euro."""
    by_source = defaultdict(set)
    for name in CURRENCIES.intersection(market.names):
        by_source[market.describe(name).source].add(name)
    for codes in by_source.values():
        if {"USD", "JPY"} <= codes and "EUR" not in codes:
            dollar, yen = (market.frame[name].median() for name in ("USD", "JPY"))
            if 0.7 < dollar < 1.7 and dollar != 1 and yen > 50 and not market.describe("USD").is_inverted:
                return codes
    return set()


def find_rate(pairs: Mapping[str, Pair], own: str, base: str) -> Powers | None:
    """The fewest series whose product is `base` per unit of `own`; of equals, the first in `pairs`."""
    routes: deque[tuple[str, Powers]] = deque([(own, ())])
    seen = {own}
    while routes:
        reached, powers = routes.popleft()
        if reached == base:
            return powers
        for name, (unit, price) in pairs.items() if len(powers) < MAX_RATES_IN_CROSS else ():
            for start, end, power in ((unit, price, 1), (price, unit, -1)):
                if start == reached and end not in seen:
                    seen.add(end)
                    routes.append((end, (*powers, (name, power))))
    return None


def pair_of(pairs: Mapping[str, Pair], powers: Powers) -> Pair | None:
    """The pair that a product of series quotes, where each series' is known and they chain into one."""
    net: dict[str, int] = defaultdict(int)
    for name, power in powers:
        if name not in pairs:
            return None
        net[pairs[name][0]] -= power
        net[pairs[name][1]] += power
    ends = sorted((count, code) for code, count in net.items() if count)
    return (ends[0][1], ends[1][1]) if [count for count, _code in ends] == [-1, 1] else None
