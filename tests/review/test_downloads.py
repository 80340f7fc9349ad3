"""From positions to all that they need, the daily update, and what must never leave or be stored."""

import logging
from dataclasses import replace
from datetime import UTC, datetime
from urllib.parse import urlsplit

import pandas as pd
import pytest
import requests

from riskcore import Portfolio, Position, value_at_risk
from riskcore.portfolio.resolution import resolution_of
from riskcore.readers import Upload
from riskcore.review.configuration import configuration_path
from riskcore.review.downloads.configuration import downloads_allowed, open_client
from riskcore.review.downloads.download import Downloader
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspace_file import export_workspace, import_workspace
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.review.workspace import Workspace
from tests.sources.fakes import TOKEN, walk

LATER = datetime(2025, 6, 27, 23, tzinfo=UTC)


def downloaded(workspace, *symbols):
    downloader = Downloader(workspace, open_client())
    downloader.get_symbols(symbols)
    downloader.get_for_positions()
    downloader.get_new_days()
    return downloader.result()


def holding(*rows, currency=""):
    return Workspace(portfolio=Portfolio(rows), currency=currency)


def configure(text):
    configuration_path().parent.mkdir(exist_ok=True)
    configuration_path().write_text(text)


def test_holdings_alone_are_valued_in_the_base_currency(services):
    rows = Position("WALMEX*", 1000, currency="MXN"), Position("VOD LN", 2000), Position("COP", 30)
    download = downloaded(holding(*rows, currency="COP"))
    assert not download.problems
    workspace = import_workspace("", export_workspace(download.workspace))
    market = workspace.market()

    def last(*arguments):
        return walk(*arguments)["2025-06-20"]

    euro = last("USD", 1.15, 0.004)
    dollars = (
        1000 * last("WALMEX.MX", 62) / last("MXN", 22.0, 0.004) * euro
        + 2000 * last("VOD.L", 76) / 100 / last("GBP", 0.85, 0.004) * euro
        # ConocoPhillips, which is not the Colombian peso.
        + 30 * last("COP", 90)
    )
    result = value_at_risk(market, workspace.held(market), "delta-normal")
    assert result.value == pytest.approx(dollars * last("TRM", 4100, 0.006))
    assert {urlsplit(one.url).hostname.split(".", 1)[1] for one in services.requests} <= {
        "yahoo.com",
        "finance.yahoo.com",
        "ecb.europa.eu",
        "datos.gov.co",
    }
    assert not any(one.body for one in services.requests)


def test_underlyings_and_curves_come_and_a_line_without_a_source_blocks_nothing(services, monkeypatch):
    monkeypatch.setenv("BANXICO_TOKEN", TOKEN)
    workspace = holding(
        Position(name="My private fund", value=5),
        Position("MSFT", 100, type="option", right="put", strike=450, days=60, volatility=0.25, fx="FIX"),
        Position("BRKB", 1, name="Berkshire Hathaway CL B", currency="USD"),
        Position("BI CETES 260115", 100, type="bill", days=100),
        Position("912797XX1", 100, name="US Treasury bill", type="bill", days=100),
        currency="MXN",
    )
    download = downloaded(workspace)
    assert [str(one)[:38] for one in download.problems] == ["No source is known for My private fund"]
    market = download.workspace.market()
    resolution = resolution_of(download.workspace.held(market), market)
    assert [line.number for line in resolution.unpriced] == [1]
    assert [(row.series, row.fx) for row in resolution.outcomes[1:]] == [
        ("MSFT", "FIX"),
        ("BRK-B", "FIX"),
        ("CETES", None),
        ("DGS", "FIX"),
    ]
    assert not services.asked("private")


def test_yahoo_stands_in_for_an_official_rate_that_fails_or_does_not_exist(services):
    services.faults["datos"] = (503, "")
    for base in ("COP", "CLP"):
        download = downloaded(holding(Position(quantity=5, type="cash", currency="USD"), currency=base))
        assert [(one.name, one.source) for one in download.new] == [(f"USD{base}", "yahoo")]


def test_a_listing_in_another_currency_is_not_used(services):
    download = downloaded(holding(Position("AAPL US", 1, currency="EUR")))
    assert not download.arrived and "held in EUR, but the source has AAPL in USD" in str(download.problems)


def test_an_update_asks_for_the_last_days_and_equals_a_whole_download(services):
    services.splits["AAPL"], services.dividends["MSFT"] = ("2025-06-24", 0.25), ("2025-06-25", 0.99)
    first = downloaded(Workspace(), "AAPL", "MSFT", "DGS10").workspace
    assert downloaded(first).workspace == first
    services.time, services.requests = LATER, []
    update = downloaded(first)
    assert "cosd=2025-06-06" in services.asked("fred")[0].url and len(services.asked("chart")) == 2
    assert [str(one)[:33] for one in update.notes] == [
        "The past closes of AAPL are now 2",
        "The history of MSFT was adjusted ",
    ]
    ours, whole = (
        update.workspace.market(),
        downloaded(Workspace(), "AAPL", "MSFT", "DGS10").workspace.market(),
    )
    pd.testing.assert_frame_equal(ours.frame, whole.frame, rtol=1e-7)
    pd.testing.assert_frame_equal(ours.closing_prices, whole.closing_prices, rtol=1e-7)
    assert len(update.workspace.uploads) == 1

    services.faults[""] = requests.ConnectionError()
    offline = downloaded(update.workspace)
    assert offline.workspace == update.workspace and len(offline.problems) == 2


def test_the_users_own_series_is_continued_only_by_the_same_thing(services):
    own = pd.DataFrame({"AAPL": services.prices("AAPL")[0].round(2), "MSFT": services.prices("SPY")[0]})
    # On its legal dates, the TRM is a day behind the download.
    own["TRM"] = walk("TRM", 4100, 0.006).shift().bfill()
    services.time = LATER
    download = downloaded(Workspace(uploads=(Upload("mine.csv", own.to_csv(index_label="date").encode()),)))
    assert download.workspace.market().frame.count().to_dict() == {
        "AAPL": len(own) + 5,
        "MSFT": len(own),
        "TRM": len(own),
    }
    assert "does not match the last values of MSFT" in str(download.problems)


@pytest.mark.parametrize("token", [TOKEN, "wr0ng" * 9, "wr0ng" * 9 + "ñ"])
def test_the_token_goes_to_its_service_and_nowhere_else(services, command, tmp_path, caplog, token):
    caplog.set_level(logging.DEBUG)
    configure(f'banxico_token = "{token}"'.replace("ñ", "\\u00f1"))
    _status, printed, errors = command("fetch", "FIX", "EURUSD", "--output", tmp_path / "prices.csv")
    assert ("does not accept the token" in errors) == (token != TOKEN)
    assert token[:12] not in printed + errors + caplog.text + (tmp_path / "prices.csv").read_text()
    assert all(token[:12] not in one.url + str(one.headers) for one in services.asked("ecb"))
    assert all(token[:12] not in one.url for one in services.requests)


def test_a_faulty_configuration_is_not_quoted(command):
    configure(f"banxico_token = {TOKEN}")
    status, _printed, errors = command("fetch", "--check")
    assert status == 2 and "config.toml cannot be read" in errors and TOKEN not in errors


def test_downloads_are_off_when_shared_or_switched_off(services, command, monkeypatch):
    assert downloads_allowed() and not downloads_allowed("0.0.0.0")
    configure("downloads = false")
    assert "switched off" in command("fetch", "--check")[2] and not services.requests
    monkeypatch.setenv("RISKCORE_DOWNLOADS", "on")
    assert downloads_allowed("0.0.0.0")


def test_fetch_does_not_write_over_another_file(services, command, tmp_path):
    (mine := tmp_path / "mine.csv").write_text("date,A\n")
    assert "would be lost" in command("fetch", "AAPL", "--output", mine)[2]
    assert mine.read_text() == "date,A\n" and not services.requests


def test_daily_adds_the_new_days_to_a_workspace_and_goes_on_when_offline(
    services, command, tmp_path, monkeypatch
):
    monkeypatch.setenv("BANXICO_TOKEN", TOKEN)
    book = replace(holding(Position("AAPL", 10), currency="MXN"), name="Fund", method="delta-normal")
    WorkspaceStore(store_path()).create(downloaded(book).workspace)
    daily = ("daily", "--workspace", "Fund", "--fetch", "--json")
    services.time = LATER
    status, review, _errors = command(*daily, "--output", tmp_path / "review.html")
    assert (status, review["as_of"]) == (0, "2025-06-27")
    assert review["value"] == pytest.approx(
        10 * (walk("AAPL", 200) * walk("SF43718", 19.0, 0.004))["2025-06-27"]
    )
    saved = WorkspaceStore(store_path()).load("Fund").workspace
    assert len(saved.uploads) == 1 and saved.market().frame.index[-1] == pd.Timestamp("2025-06-27")
    written = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert TOKEN not in f"{review}{saved}{written!r}{saved.uploads[0].content!r}"

    services.faults[""] = requests.ConnectionError()
    status, review, _errors = command(*daily)
    assert (status, review["as_of"]) == (0, "2025-06-27") and "could not be reached" in str(review["notes"])
