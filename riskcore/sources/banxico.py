"""Banco de México's economic information system (SIE)."""

import json
from datetime import date, datetime
from typing import Any

from riskcore.market.data import dates_of
from riskcore.market.guessing.words import fold
from riskcore.market.series import SeriesKind
from riskcore.sources.base import Source
from riskcore.sources.failures import Failure, SourceError
from riskcore.sources.quotes import Quotes, by_date
from riskcore.sources.transport import Reply, Transport
from riskcore.text import message, note

CETES_CURVE = {"CETES 28": "SF45470", "CETES 91": "SF45471", "CETES 182": "SF45472"}
BANXICO_SERIES = {"FIX": "SF43718", "UDIS": "SP68257", "TIIE-F": "SF331451", **CETES_CURVE}
_NAMES = {code: name for name, code in BANXICO_SERIES.items()}


class Banxico(Source):
    """The SIE's API. A symbol is a series' code, such as SF43718."""

    key, example, symbol_pattern = "banxico", "SF43718", "S[A-Z][0-9]{1,9}"
    label = message("Banco de México")
    token_variable = "BANXICO_TOKEN"
    # It allows 200 requests in 5 minutes.
    seconds_between_requests = 1.5

    def fetch(self, symbol: str, start: date, transport: Transport, token: str) -> Quotes:
        if not (token.isascii() and token.isprintable()):
            raise SourceError(Failure.BAD_TOKEN)
        # UDIS are published ahead, so the dates end today.
        today = transport.now().astimezone().date()
        url = f"https://www.banxico.org.mx/SieAPIRest/service/v1/series/{symbol}/datos/{start}/{today}"
        reply = transport.get(url, {}, {"Bmx-Token": token, "Accept": "application/json"})
        if reply.status in (400, 401, 403):
            raise SourceError(_refusal(reply))
        for quotes in self.read_json(json.loads(reply.checked()), symbol):
            if quotes.symbol == symbol:
                return quotes
        raise SourceError(Failure.UNKNOWN_SYMBOL)

    def read_json(self, answer: Any, name: str) -> list[Quotes]:
        is_own = isinstance(answer, dict) and "bmx" in answer
        return [self._quotes(series) for series in answer["bmx"]["series"]] if is_own else []

    def _quotes(self, series: dict[str, Any]) -> Quotes:
        code = str(series["idSerie"])
        rows = [row for row in series.get("datos") or () if row["dato"] != "N/E"]
        values = by_date(
            [datetime.strptime(row["fecha"], "%d/%m/%Y") for row in rows],
            [row["dato"].replace(",", "") for row in rows],
        )
        if (name := _NAMES.get(code)) is None:
            return Quotes(
                code, self.key, code, values, description=" ".join(series.get("titulo", "").split())
            )
        kind = SeriesKind.EXCHANGE_RATE if name in ("FIX", "UDIS") else SeriesKind.RATE
        is_weekend = dates_of(values).day_of_week >= 5
        left_out = note(
            "{name}: Saturdays and Sundays were left out, since nothing trades on them.", name=name
        )
        notes = (left_out,) if is_weekend.any() else ()
        return Quotes(name, self.key, code, values[~is_weekend], kind=kind, currency="MXN", notes=notes)


def _refusal(reply: Reply) -> Failure:
    """A bad token and the rate limit are both HTTP 400, and the limit's text may mention the token."""
    text = fold(reply.content.decode(errors="replace").replace("\\u00ed", "i"))
    if "limite" in text or b"secondsToReset" in reply.content:
        return Failure.RATE_LIMIT
    return Failure.BAD_TOKEN if "token" in text or reply.status == 401 else Failure.UNAVAILABLE
