"""A first row, typed into a grid that has none."""

import pytest
from playwright.sync_api import expect

from tests.markets import simulated_prices

pytestmark = pytest.mark.browser

# Headings and a blank row, which adds one when it is clicked.
BLANK_ROW = {"x": 80, "y": 52}
ROW_HEIGHT = 35


def type_first_row(visitor, *cells, rows_above=0):
    """Click the blank row, then type across it with Tab after each cell. None passes over a cell."""
    page, editor = visitor.page, visitor.page.locator("#portal").locator("input, textarea")
    page.get_by_test_id("stDataFrame").first.click(
        position=BLANK_ROW | {"y": BLANK_ROW["y"] + ROW_HEIGHT * rows_above}
    )
    for number, text in enumerate(cells):
        if number and text is not None:
            page.keyboard.press("Enter")
        if text is not None or not number:
            editor.fill(text or "")
            page.wait_for_timeout(150)
        page.keyboard.press("Tab")
        editor.wait_for(state="detached")
        page.wait_for_timeout(150)
    return visitor.settle()


def test_a_first_bond_option_and_cash_line_are_counted_and_valued(visitor, tmp_path):
    prices = simulated_prices(60, 2).set_axis(["ACME", "Yield"], axis=1)
    (prices / prices.iloc[-1] * [100, 5]).to_csv(tmp_path / "prices.csv")
    (tmp_path / "book.csv").write_text("series,quantity\nACME,10\n")
    visitor.open("data?sample=shares").upload("Price files", tmp_path / "prices.csv")
    visitor.upload("Positions file", tmp_path / "book.csv").sees("1 position worth 1,000.00")
    # On a coupon date, a bond whose coupon is its yield is at par.
    type_first_row(visitor.click("Bond", "radio"), "Yield", "20", None, None, "100", None, "730", "5")
    visitor.sees("2 positions worth 3,000.00")
    # At the money and with no interest, Black-Scholes gives S (2 N(σ √T / 2) − 1) = 7.96557.
    type_first_row(
        visitor.click("Option", "radio"), "ACME", "100", None, None, "call", "100", None, "365", "20%"
    )
    visitor.sees("3 positions worth 3,796.56")
    type_first_row(visitor.click("Cash", "radio"), None, "5,000")
    visitor.sees("4 positions worth 8,796.56").sees("Asset: 1, Bond: 1, Option: 1, Cash: 1")


def with_prices_alone(visitor, tmp_path):
    prices = simulated_prices(60, 2).set_axis(["ACME", "Yield"], axis=1)
    (prices / prices.iloc[-1] * [100, 5]).to_csv(tmp_path / "prices.csv")
    visitor.open("data?sample=shares").upload("Price files", tmp_path / "prices.csv")
    return visitor.click("Positions", "tab").sees("1 position worth 1,000,000").sees("only stand in")


def test_the_equal_weights_are_held_only_once_one_of_their_rows_is_edited(visitor, tmp_path):
    type_first_row(with_prices_alone(visitor, tmp_path).click("Cash", "radio"), None, "5,000")
    visitor.sees("1 position worth 5,000.00 (Cash: 1)").click("Start again with equal weights")
    type_first_row(visitor.click("Asset", "radio"), "ACME", "7", rows_above=1)
    page = visitor.sees("1 position worth 700.00").click("Start again with equal weights").page
    grid = page.get_by_test_id("stDataFrame").first
    grid.click(position=BLANK_ROW)
    # The grid takes the focus some frames after a click, and keys that come earlier are lost.
    expect(grid.locator("td:focus")).to_have_text("ACME")
    page.keyboard.press("ArrowRight")
    expect(grid.locator("td:focus")).to_have_text("100")
    page.keyboard.press("Enter")
    page.locator("#portal").locator("input, textarea").fill("50")
    page.wait_for_timeout(150)
    page.keyboard.press("Enter")
    visitor.sees("1 position worth 500,000").sees("Start again with equal weights")
