import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.driver import Visitor

pytestmark = pytest.mark.browser


def test_a_report_downloads_in_the_visitors_language_with_the_figure_on_screen(browser, server):
    visitor = Visitor(browser, server.url, "es-CO").open("reports?sample=shares&confidence=95")
    figure = visitor.main.locator("p", has_text="95%").locator("strong").first.inner_text()
    with visitor.page.expect_download() as download:
        visitor.click("Descargar PDF")
    first_page = " ".join(PdfReader(download.value.path()).pages[0].extract_text().split())
    assert figure.replace("\u2060", "") in first_page and "¿Cuánto podemos perder?" in first_page
    visitor.unfold("Vista previa")
    expect(visitor.page.frame_locator("iframe").locator("#notes")).to_contain_text("mexico_2003.csv")
    assert all(url.startswith((server.url, "data:", "blob:")) for url in visitor.requests)
    visitor.context.close()
