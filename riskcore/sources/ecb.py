"""The European Central Bank's reference rates, in units of a currency per euro."""

import io
from datetime import date

import pandas as pd

from riskcore.market.series import SeriesKind
from riskcore.sources.base import Source
from riskcore.sources.failures import Failure, SourceError
from riskcore.sources.quotes import Quotes, by_date
from riskcore.sources.transport import Transport
from riskcore.text import message

_CODES = (
    "AUD BRL CAD CHF CNY CZK DKK GBP HKD HUF IDR ILS INR ISK JPY KRW MXN MYR NOK NZD PHP PLN RON SEK SGD THB"
)
ECB_CURRENCIES = ("USD", *_CODES.split(), "TRY", "ZAR")


class Ecb(Source):
    """The ECB's data portal. A symbol is a currency's code, and USD gives the series EURUSD."""

    key, example, symbol_pattern = "ecb", "USD", "[A-Z]{3}"
    label = message("European Central Bank")

    def fetch(self, symbol: str, start: date, transport: Transport, token: str) -> Quotes:
        url = f"https://data-api.ecb.europa.eu/service/data/EXR/D.{symbol}.EUR.SP00.A"
        query = {"format": "csvdata", "detail": "dataonly", "startPeriod": start.isoformat()}
        if not (content := transport.get(url, query).checked()).strip():
            raise SourceError(Failure.EMPTY)
        table = pd.read_csv(io.BytesIO(content))
        table = table[table["CURRENCY"] == symbol]
        values = by_date(table["TIME_PERIOD"], table["OBS_VALUE"])
        return Quotes(
            f"EUR{symbol}", self.key, symbol, values, kind=SeriesKind.EXCHANGE_RATE, currency=symbol
        )
