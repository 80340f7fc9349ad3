"""Colombia's official exchange rate, the TRM, from the government's open data portal."""

import json
from datetime import date
from typing import Any

import numpy as np

from riskcore.market.series import SeriesKind
from riskcore.sources.base import Source
from riskcore.sources.failures import Failure, SourceError
from riskcore.sources.quotes import Quotes, by_date
from riskcore.sources.transport import Transport
from riskcore.text import message, note


class Trm(Source):
    """Pesos per dollar. A rate is in force from the day after it traded, and is dated here the day it traded.

    Left on its legal date, it would move a day after the prices that it converts, and hide their correlation.
    """

    key, example, symbol_pattern = "trm", "TRM", "TRM"
    label = message("Datos Abiertos Colombia")

    def fetch(self, symbol: str, start: date, transport: Transport, token: str) -> Quotes:
        query = {
            "$where": f"vigenciadesde > '{start}T00:00:00'",
            "$order": "vigenciadesde",
            "$limit": "50000",
        }
        answer = json.loads(
            transport.get("https://www.datos.gov.co/resource/32sa-8pi3.json", query).checked()
        )
        if answer == []:
            raise SourceError(Failure.EMPTY)
        return self.read_json(answer, symbol)[0]

    def read_json(self, answer: Any, name: str) -> list[Quotes]:
        if not (
            answer
            and isinstance(answer, list)
            and isinstance(answer[0], dict)
            and "vigenciadesde" in answer[0]
        ):
            return []
        # Newest first, so that of the rows which repeat Friday's rate over a weekend, the earliest is kept.
        rows = sorted(answer, key=lambda row: row["vigenciadesde"], reverse=True)
        in_force = np.array([row["vigenciadesde"][:10] for row in rows], "datetime64[D]")
        traded = np.busday_offset(in_force - 1, 0, roll="backward")
        values = by_date(traded, [row["valor"] for row in rows])
        dating = note("The TRM is dated the day it traded, which is the weekday before it comes into force.")
        return [
            Quotes(
                "TRM", self.key, "TRM", values, kind=SeriesKind.EXCHANGE_RATE, currency="COP", notes=(dating,)
            )
        ]
