"""Yahoo Finance, through yfinance: shares, funds, indices, futures and exchange rates."""

import re
import threading
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from riskcore.market.currencies import KNOWN_CURRENCIES, currency_code, main_unit
from riskcore.market.series import SeriesKind
from riskcore.market.symbols import Symbol
from riskcore.sources.base import Source
from riskcore.sources.failures import Failure, SourceError
from riskcore.sources.quotes import Quotes, by_date
from riskcore.sources.transport import TIMEOUT_SECONDS, Transport, connection_error
from riskcore.text import message, note

YAHOO_TERMS = message(
    "Yahoo's data is for personal use only. For business use, upload files from a source that you are licensed for."
)
_MARKETS = (
    "US:USD: MX:MXN:.MX GB:GBP:.L CH:CHF:.SW SE:SEK:.ST NO:NOK:.OL DK:DKK:.CO PL:PLN:.WA CA:CAD:.TO BR:BRL:.SA "
    "CO:COP:.CL CL:CLP:.SN AR:ARS:.BA JP:JPY:.T HK:HKD:.HK KR:KRW:.KS TW:TWD:.TW IN:INR:.NS SG:SGD:.SI AU:AUD:.AX "
    "ZA:ZAR:.JO IL:ILS:.TA TR:TRY:.IS ES:EUR:.MC FR:EUR:.PA DE:EUR:.DE NL:EUR:.AS IT:EUR:.MI BE:EUR:.BR PT:EUR:.LS "
    "FI:EUR:.HE AT:EUR:.VI IE:EUR:.IR"
)
_ENTRIES = [entry.split(":") for entry in _MARKETS.split()]
_SUFFIXES = {country: suffix for country, _code, suffix in _ENTRIES}
# The euro has many markets, and SAN is one company in Madrid and another in Paris.
_HOME_MARKETS = {code: country for country, code, _suffix in _ENTRIES if code != "EUR"}
_OTHER_VENDORS = (".US", ".O", ".OQ", ".N", ".UK")
# Shares whose symbols would be taken for exchange rates, as ConocoPhillips' COP and Nokia's NOK would.
_LIKE_RATES = KNOWN_CURRENCIES | {"FIX", "TRM", "PTAX", "UDIS", "EURO", "DLS", "MXP", "MXV", "COU"}
# yfinance keeps its settings and its session in globals.
_ONE_AT_A_TIME = threading.Lock()


class Yahoo(Source):
    """Daily closes and adjusted closes, in the currency and unit that Yahoo states. A symbol may be an ISIN."""

    key, example, symbol_pattern = "yahoo", "SPY", r"\^?[A-Z0-9][A-Z0-9&.=-]{0,23}"
    label = message("Yahoo Finance")

    def fetch(self, symbol: str, start: date, transport: Transport, token: str) -> Quotes:
        table, meta = _history(symbol, start, transport)
        if table.empty:
            raise SourceError(Failure.EMPTY)
        quotes = self._quotes(meta, table.index.tz_localize(None), table["Close"], table["Adj Close"])
        session = meta.get("currentTradingPeriod", {}).get("regular")
        if not (session and len(quotes.values) and session["start"] <= transport.now() < session["end"]):
            return quotes
        today = pd.Timestamp(transport.now()).tz_convert(meta["exchangeTimezoneName"]).date()
        if quotes.last < today:
            return quotes
        still_open = note(
            "Where a market is still open, today's price was left out, since it is not yet a close."
        )
        return replace(quotes, values=quotes.values.iloc[:-1], notes=(still_open,))

    def read_json(self, answer: Any, name: str) -> list[Quotes]:
        is_own = isinstance(answer, dict) and "chart" in answer
        return [self._chart(chart) for chart in answer["chart"]["result"]] if is_own else []

    def _chart(self, chart: dict[str, Any]) -> Quotes:
        meta, indicators = chart["meta"], chart["indicators"]
        times = pd.to_datetime(chart["timestamp"], unit="s", utc=True).tz_convert(
            meta["exchangeTimezoneName"]
        )
        closes = indicators["quote"][0]["close"]
        adjusted = indicators["adjclose"][0]["adjclose"] if "adjclose" in indicators else closes
        return self._quotes(meta, times.tz_localize(None), closes, adjusted)

    def _quotes(self, meta: Mapping[str, Any], days: Any, closes: Any, adjusted: Any) -> Quotes:
        symbol = str(meta["symbol"])
        # An index may be a yield or a volatility, which its name and numbers tell.
        kinds = {"CURRENCY": SeriesKind.EXCHANGE_RATE, "INDEX": None}
        return Quotes(
            f"{symbol}.US" if symbol in _LIKE_RATES else symbol,
            self.key,
            symbol,
            by_date(days, adjusted),
            by_date(days, closes),
            kinds.get(meta.get("instrumentType", ""), SeriesKind.PRICE),
            currency_code(meta.get("currency")) or "",
            meta.get("longName") or meta.get("shortName") or "",
        )


def _history(symbol: str, start: date, transport: Transport) -> tuple[Any, Mapping[str, Any]]:
    try:
        import yfinance
        from yfinance import exceptions
    except ImportError:
        raise SourceError(Failure.NOT_INSTALLED) from None
    with _ONE_AT_A_TIME:
        # With its exceptions hidden, yfinance reports a lost connection as a delisting.
        debug = yfinance.config.debug
        was_hiding, debug.hide_exceptions = debug.hide_exceptions, False
        try:
            ticker = yfinance.Ticker(symbol, session=transport.yahoo_session)
            table = ticker.history(start=start.isoformat(), auto_adjust=False, timeout=TIMEOUT_SECONDS)
            return table, ticker.history_metadata
        except exceptions.YFRateLimitError:
            raise SourceError(Failure.RATE_LIMIT) from None
        except exceptions.YFPricesMissingError:
            raise SourceError(Failure.EMPTY) from None
        except exceptions.YFTickerMissingError:
            raise SourceError(Failure.UNKNOWN_SYMBOL) from None
        except (exceptions.YFException, ValueError) as error:
            raise SourceError(
                Failure.UNKNOWN_SYMBOL if "ISIN" in str(error) else Failure.UNAVAILABLE
            ) from None
        except OSError as error:
            # After an unknown symbol's chart, yfinance tries its quote, and raises whatever status that has.
            if status := getattr(getattr(error, "response", None), "status_code", 0):
                raise SourceError(Failure.UNKNOWN_SYMBOL if status < 500 else Failure.UNAVAILABLE) from None
            raise connection_error(error) from None
        finally:
            debug.hide_exceptions = was_hiding


def yahoo_spelling(text: str, currency: str | None = None, isin: str | None = None) -> str | None:
    """Yahoo's symbol for another vendor's: BRK-B for BRK/B, VOD.L for VOD LN, WALMEX.MX for WALMEX* in pesos.

    The market is the one in the symbol, or else that of the currency. None where nothing tells which it is.
    """
    text = " ".join(text.upper().split())
    country = Symbol.of(text).country
    if re.search(r"[\^=]|-[A-Z]{3}$", text) or (re.search(r"\.[A-Z]{2}$", text) and not country):
        return text
    if country:
        if re.fullmatch(r"[^ :]+\.[A-Z]{1,2}", text) and not text.endswith(_OTHER_VENDORS):
            return re.sub(r"[./]", "-", text[: text.rindex(".")]).replace("*", "") + text[text.rindex(".") :]
        text = re.sub(r"^[A-Z]+: ?|\.[A-Z]{1,2}$| [A-Z]{2}( EQUITY)?$", "", text, count=1)
    elif currency == "EUR":
        country = (isin or "")[:2] if (isin or "")[:2] not in _HOME_MARKETS.values() else None
    elif currency:
        country = _HOME_MARKETS.get(main_unit(currency)[0])
    else:
        country = "MX" if re.search(r"[^*]\*$", text) else "US"
    # A name or an amount is no symbol, and must not be sent.
    is_symbol = re.fullmatch(r"[A-Z0-9&*./-]{1,12}( ([A-Z0-9*-]{1,3}|ISHRS))?", text)
    if country not in _SUFFIXES or not is_symbol or re.fullmatch(r"-?\d*\.\d+", text):
        return None
    root = re.sub(r"[ ./]", "" if country == "MX" else "-", text.replace("*", "").strip(" ./"))
    return (root.zfill(4) if country == "HK" else root) + _SUFFIXES[country]
