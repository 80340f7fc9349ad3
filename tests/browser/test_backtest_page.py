import pytest

from riskcore import run_backtest

pytestmark = pytest.mark.browser


def test_a_downloaded_backtest_uploads_with_the_same_exceptions(visitor, mexico, tmp_path):
    count = (
        run_backtest(mexico, dict.fromkeys(mexico, 1000), "recommended", confidence=0.8).results[0].exceptions
    )
    record = f"superó el VaR {count} veces en 50 días"
    visitor.open("backtest?sample=shares&confidence=80&lang=es").sees(record)
    with visitor.page.expect_download() as download:
        visitor.click("Descargar todos los pronósticos")
    download.value.save_as(path := tmp_path / "exported.csv")
    visitor.click("Mi propio VaR", "radio").upload("Una tabla", path).sees("exported.csv").sees(record)
    (tmp_path / "wrong.csv").write_text("date,price\n2024-01-02,1\n2024-01-03,2\n")
    visitor.upload("Una tabla", tmp_path / "wrong.csv").sees("wrong.csv").sees(record)


def test_a_failed_backtest_shows_no_green_and_says_which_methods_passed(visitor):
    # Its count of exceptions is in the green zone, but they come in clusters.
    visitor.open("backtest?sample=currencies&confidence=95").select("Method", "Historical")
    visitor.click("Tests", "tab").sees("cannot be trusted").sees("Failed").sees("Not too many")
    assert "Green" not in visitor.main.locator(".cards").inner_text()
    visitor.click("Compare methods", "tab")
    lead = visitor.main.get_by_role("tabpanel").locator("visible=true").inner_text().strip().splitlines()[0]
    assert lead.startswith("Passed: Recommended") and lead.endswith("Not trusted: Historical.")
    visitor.click("P&L against VaR", "tab").sees("Show as")
    assert not visitor.main.get_by_role("textbox").count()
