"""The menu, the released routes, Back, and a trade: in Spanish, in a small window, and with axe-core watching."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor

pytestmark = pytest.mark.browser

IN_VIEW = ("Revisión diaria", "Valor en riesgo", "Backtesting", "Matrices", "Datos")


def analyses(visitor):
    visitor.page.get_by_test_id("stTopNavSection").locator("visible=true").first.click()
    menu = visitor.page.get_by_test_id("stTopNavPopover")
    text = menu.inner_text()
    visitor.page.keyboard.press("Escape")
    menu.wait_for(state="detached")
    return text


def test_the_main_pages_are_in_view_and_a_trade_is_tried_and_applied(browser, server):
    visitor = Visitor(browser, server.url, "es-MX", (1280, 720)).open("?sample=currencies")
    page = visitor.page
    expect(page.get_by_test_id("stSidebarLogo")).to_be_in_viewport()
    assert "Tasas de interés" not in (menu := analyses(visitor)) and "Modelo de mercado" not in menu
    for title in IN_VIEW:
        link = page.get_by_test_id("stTopNavLink").filter(has_text=title).locator("visible=true")
        expect(link).to_be_in_viewport(ratio=1)
        assert not visitor.go(title).barriers()
        assert not re.search(r"Liquidity|Funding", visitor.main.inner_text())

    visitor.open("positions?sample=mixed&confidence=95").sees("con más riesgo propio").sees("95%")
    assert "Tasas de interés" in (menu := analyses(visitor)) and "Modelo de mercado" in menu
    assert not visitor.click("Libro", "radio").sees("Tesorería/Tasas").barriers()
    assert "Treasury" not in visitor.main.inner_text()

    visitor.go("Probar una operación").sees("Excedería el límite de Renta variable").select(
        "Instrumento", "nuevo: Futuro"
    )
    visitor.select("Serie", "SIM-BANK").select("Libro", "Renta variable").type("Monto", "900,000")
    assert not visitor.sees("Bien → Excedido").barriers()
    visitor.click("Aplicar esta operación").sees("ya está en las posiciones del borrador")
    visitor.go("Datos").click("Posiciones", "tab").sees("11 posiciones")
    visitor.context.close()


def test_back_steps_through_lessons_and_examples(browser, server):
    visitor = Visitor(browser, server.url, theme="dark").open(
        "worked_examples?sample=shares&example=19&coupon=9"
    )
    page = visitor.sees("You have changed the inputs").page
    assert not visitor.barriers()
    visitor.click("Next example").go("Lessons").click("Next lesson")
    visitor.main.get_by_role("slider").press("ArrowRight")
    moved = visitor.settle().main.locator(".st-key-answer-answer").inner_text()
    assert not visitor.click("Next lesson").sees("With λ = 0.94").barriers()
    page.go_back()
    visitor.sees(moved).settle()
    for view in ("lesson=meaning", "example=20", "example=19"):
        page.go_back()
        assert view in visitor.settle().page.url and "sample=shares" in page.url
    assert visitor.sees("You have changed the inputs").reads("Coupon (% a year)") == ["9"]
    visitor.context.close()
