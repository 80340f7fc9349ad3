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
