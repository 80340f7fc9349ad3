"""Each service's answers and failures, as the user meets them through `riskcore fetch`."""

import json
import subprocess
import sys
from datetime import UTC, date, datetime

import curl_cffi
import pandas as pd
import pytest
import requests

from riskcore import InputError, read_market
from riskcore.readers import Upload
from riskcore.sources.client import SourceClient
from riskcore.sources.download_file import read_download, write_download
from riskcore.sources.yahoo import yahoo_spelling
from tests.sources.fakes import TOKEN, walk


@pytest.fixture
def output(tmp_path):
    return tmp_path / "prices.csv"


def uploaded(answer, name="answer.json"):
    return read_market(Upload(name, json.dumps(answer).encode()))


def test_every_source_gives_its_series_with_currency_kind_and_time(services, command, output, monkeypatch):
    monkeypatch.setenv("BANXICO_TOKEN", TOKEN)
    services.dividends["VOD.L"] = ("2025-03-03", 0.98)
    status, _printed, errors = command(
        "fetch", "vod.l,EURUSD", "DGS10", "CETES", "28", "TRM", "--output", output
    )
    assert (status, errors) == (0, "")
    market = read_market(output)
    assert {name: (info.kind.value, info.currency) for name, info in market.info.items()} == {
        "VOD.L": ("price", "GBX"),
        "EURUSD": ("fx", "USD"),
        "DGS10": ("rate", "USD"),
        "CETES 28": ("rate", "MXN"),
        "TRM": ("fx", "COP"),
    }
    close = walk("VOD.L", 76)["2025-02-28"]
    assert market.closing_prices["VOD.L"]["2025-02-28"] == close
    assert market.frame["VOD.L"]["2025-02-28"] == pytest.approx(0.98 * close)
    assert market.frame["TRM"].tolist() == walk("TRM", 4100, 0.006)[:"2025-06-20"].tolist()
    assert market.frame["DGS10"].isna().sum() == 2 and market.describe("CETES 28").in_percent
    assert "Downloaded from FRED on 20 Jun 2025 at 23:00 UTC: DGS10." in map(str, market.notes)


def test_the_price_of_an_open_market_is_no_close(services):
    services.time = datetime(2025, 6, 20, 15, tzinfo=UTC)
    quotes = SourceClient({}).fetch("yahoo", "AAPL", date(2025, 6, 1))
    assert quotes.last == date(2025, 6, 19) and "still open" in str(quotes.notes)


LIMIT = {"error": {"mensaje": "Límite de consultas superado.", "detalle": "Con este token, espere."}}


@pytest.mark.parametrize(
    ("symbols", "host", "fault", "said", "requests_made"),
    [
        (
            "DGS1 DGS2 DGS3",
            "fred",
            requests.ConnectionError(),
            "could not be reached for DGS1, DGS2, DGS3",
            3,
        ),
        ("DGS1 DGS2 DGS3", "fred", requests.ReadTimeout(), "did not answer in time", 6),
        ("DGS1", "fred", (503, ""), "out of service", 3),
        ("DGS1", "fred", (200, "<html>\nmaintenance"), "could not be read", 1),
        ("DGS1", "fred", (200, "observation_date,DGS1\n2025-06-19,.\n"), "has no values of DGS1", 1),
        ("DGS1 DGS2", "fred", (429, "", {"Retry-After": "600"}), "too many requests", 1),
        ("fred:NOPE", "fred", None, "FRED does not know NOPE", 1),
        ("fred:../x?y", "fred", None, "does not know", 0),
        ("TRM", "datos", (200, []), "has no values of TRM", 1),
        (
            "FIX UDIS",
            "banxico",
            (400, LIMIT),
            "too many requests, so these were not downloaded: FIX, UDIS",
            1,
        ),
        ("FIX", "banxico", (302, "", {"Location": "/elsewhere"}), "refused the request", 3),
        ("NOPE", "chart/NOPE", None, "Yahoo Finance does not know NOPE", 2),
        ("AAPL MSFT", "chart/", (429, "Too Many Requests"), "too many requests", 2),
        ("AAPL MSFT", "chart/", curl_cffi.requests.exceptions.DNSError("no host"), "could not be reached", 3),
        ("AAPL", "chart/", (502, "<html>"), "out of service", 2 * 3),
    ],
)
def test_each_failure_has_its_message_and_the_rest_is_kept(
    services, command, output, monkeypatch, symbols, host, fault, said, requests_made
):
    monkeypatch.setenv("BANXICO_TOKEN", TOKEN)
    services.faults[host] = fault
    status, _printed, errors = command(
        "fetch", *symbols.split(), "EURUSD", "--output", output, "--start=2025-06-01"
    )
    assert status == 2 and said in errors
    assert 0 < len(services.asked(host)) <= requests_made or requests_made == len(services.asked(host)) == 0
    assert [one.name for one in read_download("", output.read_bytes())] == ["EURUSD"]
    assert not any(one.options["allow_redirects"] for one in services.asked("banxico"))


def test_a_short_wait_is_respected_and_requests_are_paced(services):
    services.faults["fred"] = [(429, "", {"Retry-After": "7"})]
    client = SourceClient({"banxico": TOKEN})
    assert client.fetch("fred", "DGS10", date(2025, 6, 1)).last == date(2025, 6, 20) and services.slept >= 7
    services.slept = 0
    for _request in range(3):
        client.fetch("banxico", "SF43718", date(2025, 6, 1))
    assert services.slept / 2 >= 300 / 200


def test_one_command_checks_every_source(services, command):
    status, printed, _errors = command("fetch", "--check")
    assert status == 2 and printed.count(" answers: ") == 4 and "BANXICO_TOKEN" in printed


def test_yfinance_is_imported_only_to_download():
    code = (
        "import sys, riskcore.cli.commands.fetch; sys.exit(bool({'yfinance', 'requests'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_uploaded_answer_of_banxico():
    udis = [("13/06/2025", "8.49"), ("14/06/2025", "8.50"), ("16/06/2025", "N/E")]
    series = [
        {"idSerie": "SP68257", "datos": [{"fecha": day, "dato": value} for day, value in udis]},
        {"idSerie": "SF1", "titulo": "Un   índice", "datos": [{"fecha": "02/06/2025", "dato": "57,123.45"}]},
        {"idSerie": "SF43718", "titulo": "FIX"},
    ]
    market = uploaded({"bmx": {"series": series}})
    assert market.frame.stack().dropna().to_dict() == {
        (pd.Timestamp("2025-06-02"), "SF1"): 57123.45,
        (pd.Timestamp("2025-06-13"), "UDIS"): 8.49,
    }
    assert "Saturdays" in str(market.notes) and "no values of FIX" in str(market.notes)


def test_uploaded_trm_is_dated_the_day_it_traded():
    # Monday 2 June was a holiday, so Friday's rate was in force until Tuesday.
    rows = [("2025-05-30", "4100"), ("2025-05-31", "4150.5"), ("2025-06-04", "4120")]
    market = uploaded([{"valor": value, "vigenciadesde": f"{day}T00:00:00.000"} for day, value in rows])
    assert market.frame["TRM"].rename("{:%m-%d}".format).to_dict() == {
        "05-29": 4100,
        "05-30": 4150.5,
        "06-03": 4120,
    }


def test_uploaded_answers_of_fred_and_yahoo():
    rows = [{"date": "2025-06-18", "value": "4.38"}, {"date": "2025-06-19", "value": "."}]
    market = uploaded({"realtime_start": "2025-06-20", "observations": rows}, "DGS10.json")
    assert market.frame["DGS10"].tolist() == [4.38] and market.describe("DGS10").in_percent
    # Midnight in London is the day before in UTC.
    meta = {
        "symbol": "MXN=X",
        "currency": "MXN",
        "instrumentType": "CURRENCY",
        "exchangeTimezoneName": "Europe/London",
    }
    chart = {
        "meta": meta,
        "timestamp": [1750201200, 1750287600],
        "indicators": {"quote": [{"close": [19.0, None]}]},
    }
    assert uploaded({"chart": {"result": [chart]}}).frame["MXN=X"].to_dict() == {
        pd.Timestamp("2025-06-18"): 19.0
    }
    with pytest.raises(InputError, match="Yahoo Finance with no prices"):
        uploaded({"chart": {"result": None, "error": {"code": "Not Found"}}})


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:-3],
        lambda text: text.replace(b",", b";"),
        lambda text: text.replace(b"-06-", b"/6/"),
    ],
)
def test_a_download_that_was_changed_is_refused_rather_than_read_without_its_currency(services, damage):
    content = write_download([SourceClient({}).fetch("ecb", "USD", date(2025, 6, 1))])
    with pytest.raises(InputError, match="changed or cut short"):
        read_market(Upload("prices.csv", damage(content)))


@pytest.mark.parametrize(
    ("written", "spelled"),
    [
        (("BRK/B", "USD"), "BRK-B"),
        (("brk.b",), "BRK-B"),
        (("WALMEX*",), "WALMEX.MX"),
        (("AMX B", "MXN"), "AMXB.MX"),
        (("PE&OLES* MM Equity",), "PE&OLES.MX"),
        (("BP.", "GBX"), "BP.L"),
        (("BT.A", "GBP"), "BT-A.L"),
        (("LSE:VOD",), "VOD.L"),
        (("AAPL.O",), "AAPL"),
        (("700 HK",), "0700.HK"),
        (("SAN", "EUR", "ES0113900J37"), "SAN.MC"),
        (("SAN", "EUR"), None),
        (("^MXX", "MXN"), "^MXX"),
        (("Futures Cash",), None),
        (("15678.89",), None),
        (("My private fund, class 2",), None),
    ],
)
def test_vendors_symbols_in_yahoos_spelling(written, spelled):
    assert yahoo_spelling(*written) == spelled
