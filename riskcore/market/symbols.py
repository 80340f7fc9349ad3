"""A security's symbol or name as different vendors write it, and the series that it most likely means."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

import pandas as pd

from riskcore.market.currencies import main_unit
from riskcore.market.data import MarketData
from riskcore.market.guessing.words import fold

# Each market, by its country, with the currency of its prices and the vendors' suffixes and prefixes for it.
_MARKETS = (
    "US USD: .US .O .OQ .N US UN UW UQ NYSE NASDAQ AMEX NYSEARCA; MX MXN: .MX MM MF BMV; GB GBX: .L .UK LN LSE LON; "
    "ES EUR: .MC SM BME; FR EUR: .PA FP EPA; DE EUR: .DE .F GR GY ETR XETRA; NL EUR: .AS NA AMS; IT EUR: .MI IM BIT; "
    "BE EUR: .BR BB; PT EUR: .LS PL; FI EUR: .HE FH; AT EUR: .VI AV; IE EUR: .IR ID; CH CHF: .SW SW; "
    "SE SEK: .ST SS; NO NOK: .OL NO; DK DKK: .CO DC; PL PLN: .WA PW; CA CAD: .TO .V CN CT TSX; "
    "BR BRL: .SA BZ BVMF; CO COP: .CL CB BVC; CL CLP: .SN CI; AR ARS: .BA AR; JP JPY: .T JP JT TYO; "
    "HK HKD: .HK HK; CN CNY: .SS .SZ CH; KR KRW: .KS KS; TW TWD: .TW TT; IN INR: .NS .BO IN NSE; "
    "SG SGD: .SI SP; AU AUD: .AX AU ASX; ZA ZAC: .JO SJ JSE; IL ILA: .TA IT; TR TRY: .IS TI"
)
_VENUES = {
    mark: (entry[:2], entry[3:6])
    for entry in _MARKETS.split("; ")
    for mark in entry.partition(": ")[2].split()
}
_WITH_VENUE = tuple(
    re.compile(pattern)
    for pattern in (
        r"(?P<root>.+)(?P<venue>\.[A-Z]{1,2})",
        r"(?P<root>.+) (?P<venue>[A-Z]{2})(?: EQUITY)?",
        r"(?P<venue>[A-Z]+): ?(?P<root>.+)",
    )
)
_LEGAL_FORMS = re.compile(
    r"\b(the|inc|incorporated|corp|corporation|co|company|plc|ltd|limited|sa|s a|sab|de cv|ag|nv|se|spa|com|common|"
    r"stock|ord|historical data|datos historicos)\b"
)
ISIN = re.compile(r"(?<![A-Z0-9])[A-Z]{2}[A-Z0-9]{9}[0-9](?![A-Z0-9])")
MAX_SUGGESTIONS = 3
# A stated price this near a series' last is evidence, though no proof, that it is the same security.
SAME_PRICE = 0.005


@dataclass(frozen=True)
class Symbol:
    """A symbol's letters and digits, `whole` and without its market, which is a country and a currency."""

    whole: str
    root: str
    country: str | None = None
    currency: str | None = None

    @classmethod
    def of(cls, text: str) -> "Symbol":
        """The parts of `WALMEX.MX`, `WALMEX* MM Equity` or `BMV:WALMEX`."""
        text = " ".join(text.upper().split())
        for pattern in _WITH_VENUE:
            if (found := pattern.fullmatch(text)) and found["venue"] in _VENUES:
                return cls(_bare(text), _bare(found["root"]), *_VENUES[found["venue"]])
        return cls(_bare(text), _bare(text))


def currency_of_venue(text: str) -> str | None:
    """The currency of a symbol's market. One of letters and digits alone names none."""
    return None if text.isalnum() else Symbol.of(text).currency


def _bare(text: str) -> str:
    # An index, a future or a currency is not the share of the same letters.
    return "".join(letter for letter in text if letter.isalnum() or letter in "^=")


def _company(name: str) -> str:
    return " ".join(_LEGAL_FORMS.sub(" ", fold(re.sub(r"\(.*?\)", " ", name))).split())


@dataclass(frozen=True, eq=False)
class SeriesFinder:
    """Looks up the series of a market by symbol, ISIN and company name."""

    market: MarketData

    def sure(
        self, symbol: str | None, isin: str | None, name: str | None, currency: str | None
    ) -> str | None:
        """The one series with that ISIN, symbol or name, unless its market or currency is another."""
        own = Symbol.of(symbol or "")
        for found in self._candidates(symbol, isin, name):
            fitting = [series for series in found if self._fits(series, own, currency)]
            if found:
                return fitting[0] if len(fitting) == 1 else None
        return None

    def suggestions(
        self, symbol: str | None, isin: str | None, name: str | None, price: float | None
    ) -> list[str]:
        """The series that a line may mean: those of the same symbol or price, and then of a like name."""
        found = [series for group in self._candidates(symbol, isin, name) for series in group]
        if price:
            gaps = (self._last_prices / price - 1).abs()
            found += list(gaps[gaps < SAME_PRICE].sort_values().index)
        for text in filter(None, (fold(symbol or ""), _company(name or ""))):
            found += [
                series
                for words, group in self._by_name.items()
                if f" {text} " in f" {words} "
                for series in group
            ]
            found += [
                series
                for close in get_close_matches(text, self._by_name, cutoff=0.7)
                for series in self._by_name[close]
            ]
        return list(dict.fromkeys(found))[:MAX_SUGGESTIONS]

    def _candidates(self, symbol: str | None, isin: str | None, name: str | None) -> Iterable[list[str]]:
        own = Symbol.of(symbol or "")
        yield self._by_symbol.get((isin or "").upper(), [])
        yield self._by_symbol.get(own.whole, [])
        yield self._by_symbol.get(own.root, [])
        yield self._by_name.get(_company(name or ""), [])
        yield self._by_name.get(_company(symbol or ""), [])

    def _fits(self, series: str, own: Symbol, currency: str | None) -> bool:
        other = Symbol.of(series)
        known = self.market.describe(series).currency or other.currency
        if currency and known and main_unit(currency)[0] != main_unit(known)[0]:
            return False
        # `AMX.L` is a class of shares to those who write `AMXL.MX`. A bare series is most often the US listing.
        return (
            own.country is None
            or own.whole in (other.root, other.whole)
            or own.country == (other.country or "US")
        )

    @cached_property
    def _by_symbol(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in self.market.names:
            symbol, isins = Symbol.of(name), ISIN.findall(f"{name} {self.market.describe(name).description}")
            for key in filter(None, {symbol.whole, symbol.root, *isins}):
                found[key].append(name)
        return dict(found)

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in self.market.names:
            own = _company(name) if re.search("[a-z ]", name) or name.isalpha() else ""
            for key in filter(None, {own, _company(self.market.describe(name).description)}):
                found[key].append(name)
        return dict(found)

    @cached_property
    def _last_prices(self) -> pd.Series:
        return self.market.closing_prices.ffill().iloc[-1]
