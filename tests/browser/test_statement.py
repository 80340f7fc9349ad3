"""A broker's export, as it comes."""

import pytest

from tests.markets import simulated_prices

pytestmark = pytest.mark.browser

LAST = {"ACME": 100, "BRK-B": 400, "NORD.DE": 50, "EURUSD=X": 1.1}
EXPORT = """Harbour Securities: positions as of 2024-12-31
Base currency,USD

Symbol,Description,Quantity,Currency,Last Price,Market Value (USD),% of Account,Sector
ACME,ACME CORP,"1,000",USD,100.00,"$100,000.00",50.0%,Industrials
BRK/B,BERKSHIRE HATHAWAY CL B,100,USD,400.00,"$40,000.00",20.0%,Financials
NORD,NORDWERK AG,800,EUR,50.00,"$44,000.00",22.0%,Industrials
ACME  250620P00095000,PUT ACME CORP $95 EXP 06/20/25,10,USD,6.00,"$6,000.00",3.0%,Industrials
QZX,QUIZZEX PRIVATE HOLDINGS,1250,USD,8.00,"$10,000.00",5.0%,Technology
Total,,,,,"$200,000.00",100.0%,

"Prices are indicative, and are no offer to buy or sell."
"""


def test_from_a_brokers_export_to_a_reconciled_var(visitor, tmp_path):
    prices = simulated_prices(120, len(LAST)).set_axis(list(LAST), axis=1)
    (prices / prices.iloc[-1] * list(LAST.values())).to_csv(tmp_path / "prices.csv")
    (tmp_path / "export.csv").write_text(EXPORT)
    visitor.open("data?sample=shares").upload("Price files", tmp_path / "prices.csv")
    visitor.upload("Positions file", tmp_path / "export.csv").sees("1 of the 5 lines cannot be priced")
    visitor.go("Value at Risk").click("Settle the lines", "link").sees("QUIZZEX")
    # 100,000 + 40,000 + 800 × 50 × 1.1 + 10 × 100 × 6, which is 95% of the statement's 200,000.
    visitor.click("Leave it out").sees("agrees with the statement: 190,000 USD against its 190,000 USD")
    visitor.sees("Asset: 3, Option: 1").sees("EURUSD=X")
    visitor.click("See the VaR", "link").sees("For the lines that could be priced, the VaR at 99%")
    visitor.sees("cover 95.0% of the book by value. 1 line is left out").sees("Value 190,000 USD")
