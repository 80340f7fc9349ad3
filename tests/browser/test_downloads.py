"""From a broker's export alone to a VaR, with made-up data services."""

import sys

from riskcore import read_positions, value_at_risk
from riskcore.review.downloads.configuration import open_client
from riskcore.review.downloads.download import Downloader
from riskcore.review.workspace import Workspace
from riskcore.text import formats
from tests.browser.driver import Visitor, serving

EXPORT = """Symbol,Description,Quantity,Currency,Market Value
AAPL,APPLE INC,120,USD,
BRK/B,BERKSHIRE HATHAWAY INC CLASS B,15,USD,
MSFT,MICROSOFT CORP,40,USD,
WALMEX*,WAL-MART DE MEXICO,3000,MXN,
VOD,VODAFONE GROUP PLC,9000,GBP,
"""


def test_from_holdings_alone_to_a_var_in_four_clicks(browser, services, tmp_path):
    (export := tmp_path / "holdings.csv").write_text(EXPORT)
    downloader = Downloader(Workspace(portfolio=read_positions(export)), open_client())
    downloader.get_for_positions()
    workspace = downloader.result().workspace
    expected = value_at_risk(workspace.market(), workspace.portfolio)
    with serving(tmp_path / "server", command=(sys.executable, "-m", "tests.sources.fakes")) as server:
        visitor = Visitor(browser, server.url).open()
        visitor.click("Use your own files")
        visitor.upload("Positions file", export)
        visitor.click("Get all that the positions need").sees("8 series were downloaded")
        visitor.click("See the VaR", "link").sees(f"{formats.money(expected.var)} USD")
        assert not visitor.outside_requests
        visitor.context.close()
