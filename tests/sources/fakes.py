"""Made-up data services that answer in the real ones' shapes, and a guard against real connections.

`python -m tests.sources.fakes app` runs any command with them.
"""

import io
import json
import os
import socket
import sys
import zlib
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import curl_cffi
import numpy as np
import pandas as pd
import requests

from riskcore.review.storage.location import is_loopback
from riskcore.sources import client
from riskcore.sources.transport import Transport

TOKEN = "5ecre7" * 8
DAYS = pd.bdate_range("2023-01-02", "2025-06-30")
NEW_YORK, MEXICO, LONDON = "America/New_York", "America/Mexico_City", "Europe/London"
# By symbol: the price in mid-2025, the currency, the time zone and the name.
LISTED = {
    "AAPL": (200, "USD", NEW_YORK, "Apple Inc."),
    "MSFT": (480, "USD", NEW_YORK, "Microsoft Corporation"),
    "BRK-B": (490, "USD", NEW_YORK, "Berkshire Hathaway Inc."),
    "COP": (90, "USD", NEW_YORK, "ConocoPhillips"),
    "SPY": (600, "USD", NEW_YORK, "SPDR S&P 500 ETF"),
    "WALMEX.MX": (62, "MXN", MEXICO, "Wal-Mart de México"),
    "VOD.L": (76, "GBp", LONDON, "Vodafone Group"),
    "USDCLP=X": (940, "CLP", LONDON, "USD/CLP"),
    "USDCOP=X": (4100, "COP", LONDON, "USD/COP"),
}
PER_EURO = {"USD": 1.15, "GBP": 0.85, "MXN": 22.0}
BANXICO = {"SF43718": 19.0, "SP68257": 8.5, "SF331451": 8.0, "SF45470": 8.0, "SF45471": 8.1, "SF45472": 8.2}


def forbid_connections(replace):
    """Make every connection fail but those to this computer. `replace` is `setattr`, or a monkeypatch's."""
    connect, connect_ex, send = (
        socket.socket.connect,
        socket.socket.connect_ex,
        requests.adapters.HTTPAdapter.send,
    )

    def check(host):
        if not is_loopback(host):
            raise AssertionError(f"a test tried to reach {host}")

    def guarded(real):
        def connect_locally(self, address):
            if isinstance(address, tuple):
                check(address[0])
            return real(self, address)

        return connect_locally

    def send_locally(self, request, **options):
        check(urlsplit(request.url).hostname)
        return send(self, request, **options)

    replace(socket.socket, "connect", guarded(connect))
    replace(socket.socket, "connect_ex", guarded(connect_ex))
    # A proxy on this computer would pass the check on sockets, and curl has sockets of its own.
    replace(requests.adapters.HTTPAdapter, "send", send_locally)
    replace(curl_cffi.Curl, "perform", lambda *_arguments, **_options: check("a host through curl"))


@cache
def walk(name, level, volatility=0.01):
    """A random walk of its own for each name, which ends at `level`."""
    steps = np.random.default_rng(zlib.crc32(name.encode())).normal(0, volatility, len(DAYS)).cumsum()
    return pd.Series(level * np.exp(steps - steps[-1]), DAYS).round(4)


class FakeServices(Transport):
    """The five services as of `time`. `faults` has, by a part of an address, what to raise or (status, body)."""

    def __init__(self):
        self.time = datetime(2025, 6, 20, 23, tzinfo=UTC)
        self.requests, self.faults, self.slept = [], {}, 0.0
        # By symbol: the first date after the event, and the factor on the prices before it.
        self.splits, self.dividends = {}, {}
        self.session = requests.Session()
        self.session.request = self.request

    def install(self, replace, folder):
        replace(client, "Transport", lambda: self)
        self.folder = folder
        return self

    @property
    def yahoo_session(self):
        import yfinance

        if self.folder:
            yfinance.set_tz_cache_location(str(self.folder))
            yfinance.data.YfData.cache_get.cache_clear()
            self.folder = None
        return self.session

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.slept += seconds

    def asked(self, part):
        return [one for one in self.requests if part in one.url]

    def known(self, series, start):
        return series[pd.Timestamp(start) : pd.Timestamp(self.time.date())]

    def request(self, method, url, params=None, headers=None, **options):
        assert options["timeout"]
        sent = requests.Request(method, url, params=params, headers=headers).prepare()
        sent.options = options
        self.requests.append(sent)
        fault = next((fault for part, fault in self.faults.items() if part in unquote(sent.url)), None)
        if isinstance(fault, list):
            fault = fault.pop(0) if fault else None
        if isinstance(fault, Exception):
            raise fault
        status, body, *extra = fault or self.answer(urlsplit(url), params or {}, headers or {})
        response = requests.Response()
        response.status_code, response.url, response.encoding = status, sent.url, "utf-8"
        response.raw = io.BytesIO((body if isinstance(body, str) else json.dumps(body)).encode())
        response.headers.update(*extra)
        return response

    def answer(self, address, query, headers):
        parts = address.path.split("/")
        if address.hostname.endswith(".yahoo.com"):
            if "/chart/" in address.path:
                return self.chart(parts[-1], query)
            return 200, {"quoteResponse": {"result": []}} if "quote" in parts else "crumb"
        if address.hostname == "data-api.ecb.europa.eu":
            if (code := parts[-1].split(".")[1]) not in PER_EURO:
                return 404, "No results found."
            rates = self.known(walk(code, PER_EURO[code], 0.004), query["startPeriod"])
            rows = (f"D,{code},{day:%Y-%m-%d},{rate}\n" for day, rate in rates.items())
            return 200, "FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE\n" + "".join(rows)
        if address.hostname == "fred.stlouisfed.org":
            if not query["id"].startswith("DGS"):
                return 404, "<html>Not found</html>"
            yields = self.known(walk("DGS", 4.3), query["cosd"]).round(2)
            rows = (
                f"{day:%Y-%m-%d},{'.' if day.day_of_year == 185 else one}\n" for day, one in yields.items()
            )
            return 200, f"observation_date,{query['id']}\n" + "".join(rows)
        if address.hostname == "www.banxico.org.mx":
            if headers["Bmx-Token"] != TOKEN:
                return 400, {
                    "error": {"mensaje": "Token inválido", "detalle": f"{headers['Bmx-Token']} no existe"}
                }
            values = self.known(walk(parts[-4], BANXICO[parts[-4]], 0.004), parts[-2])
            rows = [{"fecha": f"{day:%d/%m/%Y}", "dato": f"{one:,.4f}"} for day, one in values.items()]
            return 200, {"bmx": {"series": [{"idSerie": parts[-4], "titulo": "Una serie", "datos": rows}]}}
        assert address.hostname == "www.datos.gov.co"
        rates = self.known(walk("TRM", 4100, 0.006), query["$where"].split("'")[1])
        return 200, [
            {
                "valor": str(one),
                "unidad": "COP",
                "vigenciadesde": f"{day + timedelta(1):%Y-%m-%d}T00:00:00.000",
            }
            for day, one in rates.items()
        ]

    def prices(self, symbol, start="2000-01-01"):
        """The closes and the adjusted closes that Yahoo would give now."""
        closes = self.known(walk(symbol, LISTED[symbol][0]), start)
        day, factor = self.splits.get(symbol, ("2100-01-01", 1))
        closes = closes * (factor if day <= f"{self.time:%Y-%m-%d}" else 1)
        day, factor = self.dividends.get(symbol, ("2100-01-01", 1))
        return closes, closes.where(
            closes.index >= day, closes * (factor if day <= f"{self.time:%Y-%m-%d}" else 1)
        )

    def chart(self, symbol, query):
        if symbol not in LISTED:
            return 404, {
                "chart": {"result": None, "error": {"code": "Not Found", "description": "No data found"}}
            }
        _level, currency, zone, name = LISTED[symbol]
        start = pd.Timestamp(query.get("period1", self.time.timestamp() - 4 * 86400), unit="s").round("D")
        closes, adjusted = self.prices(symbol, start)
        opens = (
            (closes.index + pd.Timedelta(hours=9.5)).tz_localize(zone).as_unit("s").astype("int64").tolist()
        )
        session = {"timezone": "", "gmtoffset": 0, "start": opens[-1], "end": opens[-1] + 23_400}
        meta = {
            "currency": currency,
            "symbol": symbol,
            "instrumentType": "CURRENCY" if "=" in symbol else "EQUITY",
            "exchangeTimezoneName": zone,
            "longName": name,
            "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), session),
            "validRanges": ["1d", "max"],
        }
        quote = dict.fromkeys(("open", "high", "low", "close"), closes.tolist()) | {
            "volume": [100] * len(opens)
        }
        indicators = {"quote": [quote], "adjclose": [{"adjclose": adjusted.tolist()}]}
        return 200, {
            "chart": {"result": [{"meta": meta, "timestamp": opens, "indicators": indicators}], "error": None}
        }


if __name__ == "__main__":
    from riskcore.cli import main

    forbid_connections(setattr)
    FakeServices().install(setattr, Path(os.environ["RISKCORE_HOME"]) / "yfinance")
    sys.exit(main())
