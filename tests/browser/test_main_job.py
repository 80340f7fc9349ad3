"""Upload prices, change the settings, and find the library's own figures on each page."""

import pytest

from riskcore import run_backtest, value_at_risk
from riskcore.text import formats
from tests.browser.driver import Visitor, serving
from tests.markets import simulated_prices

PRICES = simulated_prices(700, 3, seed=5).round(2)
HELD = {"A0": 1000, "A1": -400, "A2": 250}
SETTINGS = {"confidence": 0.975, "horizon": 5, "decay": 0.9}


@pytest.fixture
def files(tmp_path):
    PRICES.to_csv(tmp_path / "precios.csv", sep=";", decimal=",", date_format="%d/%m/%Y")
    (tmp_path / "book.csv").write_text(
        "serie,cantidad\n" + "".join(f"{name},{held}\n" for name, held in HELD.items())
    )
    return tmp_path


def test_from_upload_to_backtest_with_a_change_of_language(visitor, files):
    visitor.open("data").upload("Price files", files / "precios.csv").sees("Your data has 3 series")
    visitor.upload("Positions file", files / "book.csv").sees("3 positions")
    visitor.go("Value at Risk").sees(formats.money(value_at_risk(PRICES, HELD).var))
    visitor.type("Confidence", "97.5%").type("Horizon", 5).type("Decay λ", 0.9)
    result = value_at_risk(PRICES, HELD, **SETTINGS)
    for figures in result.results:
        visitor.sees(formats.money(figures.var)).sees(formats.money(figures.es))

    visitor.type("Confidence", "250").sees("Confidence must be from").sees(formats.money(result.var))
    visitor.go("Matrices").click("Cholesky factor", "tab").sees(f"{result.cholesky.iloc[2, 1]:.6f}")
    assert visitor.reads("Confidence", "Horizon", "Decay λ") == ["97.5%", "5", "0.9"]
    record = run_backtest(PRICES, HELD, **SETTINGS).results[0]
    visitor.go("Backtest").sees(f"{record.exceptions} in {record.observations}")

    assert visitor.reads("Confidence", "Horizon", "Decay λ") == ["97.5%", "5", "0.9"]

    visitor.go("Value at Risk").select("Weighting", "Equal weights").click("Diversification", "tab")
    visitor.select("Method", "Historical").select("Language", "Colombia").sees("Valor en riesgo")
    result = value_at_risk(PRICES, HELD, covariance="equal", **SETTINGS)
    for figure in (result["delta-normal"].var, result.diversification("historical").undiversified):
        visitor.sees(formats.money(figure).translate(str.maketrans(",.", ".,")))
    assert visitor.outside_requests == []


def test_bad_and_doubtful_files_lose_nothing(visitor, files):
    (files / "broken.csv").write_bytes(bytes(range(256)) * 4)
    (files / "doubt.csv").write_text("date,X\n01/02/2024,10\n03/04/2024,11\n05/06/2024,12\n07/11/2024,11\n")
    PRICES.assign(A0=PRICES["A0"].where(PRICES.index < "2024-06-03", PRICES["A0"] / 2)).to_csv(
        files / "split.csv"
    )
    visitor.open("data").upload("Price files", files / "split.csv").sees("1 point needs a look")
    visitor.upload("Price files", files / "broken.csv").sees("broken.csv").sees("Your data has 3 series")
    visitor.click("Discard broken").click("Quality", "tab").click("Adjust for a split").sees(
        "No doubtful values"
    )
    visitor.go("Value at Risk").sees(formats.money(value_at_risk(PRICES).var))
    visitor.go("Data").click("Undo").sees("like a split of 2 for 1")
    visitor.upload("Price files", files / "doubt.csv").click("Month first").sees("Your data has 4 series")


def test_an_edited_position_outlives_a_change_of_page(visitor, mexico):
    visitor.open("data?sample=shares").click("Positions", "tab").sees("55,460.00 MXN")
    grid = visitor.page.get_by_test_id("stDataFrame").locator(".dvn-scroller")
    grid.click(position={"x": 80, "y": 52})
    visitor.page.keyboard.press("ArrowRight", delay=100)
    visitor.page.keyboard.press("Enter", delay=100)
    visitor.page.locator(".gdg-input").fill("3,000")
    visitor.page.keyboard.press("Enter", delay=100)
    visitor.sees("97,360.00 MXN").settle()
    visitor.go("Value at Risk").sees(
        formats.money(value_at_risk(mexico, {"ALFA-A": 3000, "CEMEX-B": 1000, "TELMEX-L": 1000}).var)
    )
    visitor.go("Data").sees("97,360.00 MXN")


def test_a_deep_link_as_the_servers_first_request(browser, tmp_path):
    with serving(tmp_path) as server:
        visitor = Visitor(browser, server.url, locale="es-MX")
        visitor.open("value_at_risk?sample=shares&confidence=95&covariance=equal").sees("1,182.06 MXN")
        visitor.go("Matrices").sees("Ponderación igual")
        assert not visitor.open("daily_review").page.get_by_role("dialog").count()
        visitor.context.close()
