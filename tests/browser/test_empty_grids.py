"""Typing: a teacher's positions after an upload, and a first row in every grid that has none."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from riskcore import value_at_risk
from riskcore.instruments import INSTRUMENTS
from riskcore.present.positions.editor_rows import editor_columns
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.text import formats
from tests.browser.driver import Visitor, serving
from tests.browser.grids import SECOND_COLUMN, click_cell, emptied, type_down, type_row
from tests.markets import simulated_prices

pytestmark = pytest.mark.browser

PRICES = simulated_prices(80, 3).set_axis(["ACME", "BOLT", "CORN"], axis=1)
PRICES = PRICES / PRICES.iloc[-1] * [100, 50, 20]
COUNT_CLICKS = "window.clicks = 0; document.addEventListener('pointerdown', () => window.clicks++, true)"


def expect_amounts(visitor, text):
    for row in range(3):
        expect(visitor.page.get_by_test_id(f"glide-cell-2-{row}")).to_have_text(text)


def test_a_teacher_types_positions_saves_them_and_loses_nothing_to_an_upload(browser, tmp_path):
    PRICES.to_csv(prices := tmp_path / "prices.csv")
    (PRICES[["ACME"]] * 2).assign(DUNE=PRICES["BOLT"]).to_csv(other := tmp_path / "other.csv")
    (book := tmp_path / "book.csv").write_text("series,quantity\nDUNE,3\n")
    with serving(tmp_path / "home") as server:
        teacher = Visitor(browser, server.url, "es-CO", (1280, 720)).open()
        teacher.page.evaluate(COUNT_CLICKS)
        with teacher.go("Datos").page.expect_file_chooser() as chooser:
            teacher.page.get_by_test_id("stFileUploaderDropzone").first.click()
        chooser.value.set_files(prices)
        expect(teacher.sees("3 series").page.get_by_test_id("stDataFrame")).to_be_in_viewport(ratio=0.8)
        expect_amounts(teacher.settle(), "")
        type_down(teacher, "180.000", "360.000", "900.000").sees("54.000.000")
        var = value_at_risk(PRICES, {"ACME": 180_000, "BOLT": 360_000, "CORN": 900_000}).var
        teacher.go("Valor en riesgo").sees(formats.money(var).replace(",", "."))
        # The browser's own dialog takes one more, to pick the file.
        assert teacher.page.evaluate("window.clicks") + 1 == 5

        teacher.go("Datos").click("Ponderación (%)", "radio").sees("54.000.000")
        expect_amounts(teacher, "33,33")
        assert not teacher.barriers()
        teacher.select("Language", "English").click("Save…").page.get_by_label("Name", exact=True).fill(
            "Class"
        )
        teacher.page.keyboard.press("Enter")
        teacher.settle().click("Start again with equal weights").sees("held in equal parts")
        teacher.click("Discard").sees("3 positions worth 54,000,000")

        teacher.upload("Price files", other).sees("Your data has 3 series")
        teacher.sees("new series: 1; new dates: 0; changed past values: 80")
        teacher.upload("Positions file", book).sees("would replace all the positions").sees("54,000,000")
        teacher.click("Start a new portfolio from it").sees("Your data has 2 series").sees(
            "1 position worth 150"
        )
        # A file's summary is above the grid, and grows here by a line that cannot be valued.
        type_down(teacher.settle(), "").sees("Its amount is missing")
        teacher.open("data?portfolio=Class&lang=en").sees("Your data has 3 series")
        teacher.click("Positions", "tab").sees("3 positions worth 54,000,000")

        # A colleague trades another row while the grid is open.
        record = (shelf := WorkspaceStore(tmp_path / "home" / "riskcore.sqlite")).load("Class")
        *others, last = (held := record.workspace.portfolio).positions
        traded = replace(held, positions=(*others, replace(last, quantity=7)))
        shelf.update(record, replace(record.workspace, portfolio=traded))
        type_down(teacher, "5", "6").click("Apply").sees("3 positions worth 940")
        assert [row.quantity for row in shelf.load("Class").workspace.portfolio.positions] == [5, 6, 7]
        teacher.click("New").sees("This portfolio is empty")
        teacher.context.close()


def test_nothing_is_lost_to_a_quick_typist_a_discard_or_a_step_back(visitor, tmp_path):
    PRICES.to_csv(tmp_path / "prices.csv")
    page = visitor.open("data?sample=shares").upload("Price files", tmp_path / "prices.csv").page
    processor = visitor.context.new_cdp_session(page)
    for slower, pause, typed, worth in ((1, 0, "10\n20\n30\n", "2,600"), (4, 130, "45\n35\n20\n", "6,650")):
        processor.send("Emulation.setCPUThrottlingRate", {"rate": slower})
        click_cell(visitor, 0, SECOND_COLUMN)
        page.keyboard.type(typed, delay=pause)
        visitor.sees(f"3 positions worth {worth}")
    processor.send("Emulation.setCPUThrottlingRate", {"rate": 1})

    type_down(visitor.settle(), "180.000").sees("“180.000” was read as 180. If you meant 180,000")
    expect(page.get_by_test_id("stToast")).to_be_in_viewport()
    # With no Enter, and straight to another page, which opens at its top.
    page.keyboard.type("2")
    expect(page.locator("#portal textarea")).to_have_value("2")
    visitor.go("Value at Risk").sees("18,500")
    expect(visitor.main.locator("h1")).to_be_in_viewport()

    # An arrow ends an entry, an unreadable cell keeps its amount, and a cleared one is no longer held.
    click_cell(visitor.go("Data"), 0, SECOND_COLUMN)
    for key in ("x", "ArrowDown", "4", "ArrowDown", "Delete"):
        page.keyboard.press(key, delay=60)
    visitor.sees("“x” is not a number").sees("2 positions worth 18,200").go("Try a trade")
    page.locator('input[aria-label="Amount"]').fill("300")
    visitor.click("Apply this trade").sees("The trade is in").go("Value at Risk").sees("18,500")

    visitor.click("New").sees("This portfolio is empty").page.go_back()
    visitor.sees("18,500").click("Discard").sees("has no prices yet")
    page.wait_for_url(lambda address: "undo=" in address)
    page.reload()
    visitor.click("Bring it back").sees("18,500")


# One row of each type, and the value of all of them so far.
FIRST_ROWS = {
    "cash": ({"size": "5,000"}, "5,000.00"),
    # 10,500 / (1 + 5% × 360/360)
    "bill": ({"series": "Yield", "size": "105", "face": "100", "days": "360"}, "15,000.00"),
    # On a coupon date, a bond whose coupon is its yield is at par.
    "bond": ({"series": "Yield", "size": "20", "face": "100", "days": "730", "coupon": "5"}, "17,000.00"),
    # At the money and with no interest, Black-Scholes gives S (2 N(σ √T / 2) − 1) = 7.96557.
    "option": (
        {
            "series": "ACME",
            "size": "100",
            "right": "call",
            "strike": "100",
            "days": "365",
            "volatility": "20%",
        },
        "17,796.56",
    ),
    "forward": ({"series": "ACME", "size": "10", "strike": "90", "maturity": "2099-11-15"}, "17,896.56"),
    "future": ({"series": "ACME", "size": "2"}, "17,896.56"),
    # A note that pays the curve's own rate is at par on a reset date.
    "floater": ({"series": "Yield", "size": "10", "face": "100", "days": "364"}, "18,896.56"),
    "swap": (
        {"series": "Yield", "size": "10", "face": "100", "days": "364", "coupon": "5", "convention": "sofr"},
        None,
    ),
    "asset": ({"series": "ACME", "size": "7"}, None),
}


def test_a_first_row_of_every_type_and_of_every_other_grid(visitor, tmp_path):
    assert FIRST_ROWS.keys() == INSTRUMENTS.keys()
    PRICES[["ACME"]].assign(Yield=PRICES["CORN"] / 4).to_csv(tmp_path / "prices.csv")
    visitor.open("data?sample=shares").upload("Price files", tmp_path / "prices.csv")
    for count, (kind, (cells, value)) in enumerate(FIRST_ROWS.items(), 1):
        columns = editor_columns(kind)
        texts = [cells.get(name) for name in columns[: max(map(columns.index, cells)) + 1]]
        visitor.page.get_by_role("radio", name=str(INSTRUMENTS[kind].label), exact=True).click()
        # The grid of assets lists the loaded price.
        type_row(visitor.settle(), *texts, rows_above=kind == "asset")
        visitor.sees(f"{count} position{'s' * (count > 1)} worth {value or ''}")

    # A note of the library names the page's control where the command line has --kind.
    visitor.go("Interest rates").sees("If that is wrong, set “Kind of series”")
    visitor.click("Curve", "tab").unfold("Define a curve")
    visitor.page.get_by_label("Name", exact=True).fill("Flat")
    type_row(visitor, "Yield", "365").click("Save the curve").sees("The curve Flat is taken as")
    visitor.click("Repricing gap", "tab").click("A table that I type", "radio")
    type_row(emptied(visitor), "90", "1,000", "400").sees("600")

    type_row(emptied(visitor.go("Calculator")), "X", "1,000,000", "1")
    # 2.32634787 × 1% × 1,000,000
    visitor.sees("23,263.48")
