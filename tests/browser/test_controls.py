"""The sliders, and what the pages say and draw as they move."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from riskcore import Portfolio, Position, Settings, value_at_risk
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.browser.driver import Visitor, serving
from tests.markets import simulated_prices
from tests.review.desk import desk, review_of

pytestmark = pytest.mark.browser

# What Plotly drew, with its arrays unpacked.
DRAWN = """plot => ({
    lines: (plot.layout.shapes ?? []).filter(one => one.type === 'line').map(one => one.x0),
    traces: Object.fromEntries(plot._fullData.map(one => [one.name, {
        x: Array.from(one.x), y: Array.from(one.y), colour: one.marker?.color, hatching: one.marker?.pattern?.shape,
        opacity: one.marker?.opacity,
    }])),
})"""


def chart(visitor, key):
    plot = visitor.page.locator(f".st-key-chart-{key} .js-plotly-plot")
    plot.locator(".main-svg").first.wait_for()
    return plot


def drawn(visitor, key):
    return chart(visitor, key).evaluate(DRAWN)


def column(table, number):
    return table.locator(f"tbody td:nth-child({number})").all_inner_texts()


def test_the_var_page_follows_the_sliders(browser, server, mexico):
    visitor = Visitor(browser, server.url, size=(1280, 720)).open("value_at_risk?sample=shares&confidence=95")
    page, held = visitor.page, dict.fromkeys(mexico, 1000)

    def card(method):
        return page.locator(f".st-key-method-{method}")

    def shows(method, **settings):
        result = value_at_risk(mexico, held, **settings)
        for one in result.results:
            expect(card(one.method)).to_contain_text(
                re.compile(f"VaR {one.var:,.2f} MXN.*ES {one.es:,.2f} MXN")
            )
        var, es = result[method].var, result[method].es
        page.wait_for_function(
            "x => Math.abs(document.querySelector('.js-plotly-plot')?.layout?.shapes[0].x0 - x) < 1e-6",
            arg=-var,
        )
        found = drawn(visitor, "histogram")
        assert found["lines"] == pytest.approx([-var, -es])
        if bars := found["traces"].get("Scenarios"):
            assert [shade == 1 for shade in bars["opacity"]] == [middle <= -var for middle in bars["x"]]
        return result

    first = shows("recommended", confidence=0.95)
    visitor.sees("no more than about 1,200 MXN").sees("95% interval: 873 to 1,650")
    expect(card("recommended")).to_contain_text("Student's t simulation")
    box = chart(visitor, "histogram").bounding_box()
    assert box["width"] > 900 and box["height"] >= 340 and box["y"] + box["height"] <= 720

    # With the button held down, and nothing sent to the server.
    slider = page.get_by_role("slider", name="Confidence", exact=True)
    track, address = slider.bounding_box(), page.url
    page.mouse.move(track["x"] + track["width"] * 0.55, track["y"] + 10)
    page.mouse.down()
    page.mouse.move(track["x"] + 1, track["y"] + 10, steps=5)
    dragged = shows("recommended", confidence=0.8)
    visitor.sees("With 80% confidence").sees("against: Confidence 95%")
    assert page.url == address and slider.get_attribute("aria-valuetext") == "80%"
    page.mouse.up()
    expect(page).to_have_url(re.compile("confidence=0.8"))
    visitor.settle()
    expect(card("recommended")).to_contain_text(f"VaR ▼ {1 - dragged.var / first.var:.1%}")

    # A typed value moves the slider, and a chart that was seen before does not keep the dragged lines.
    visitor.type("Confidence", "95")
    shows("recommended", confidence=0.95)
    visitor.type("Confidence", "97.3").click("Delta-normal")
    expect(slider).to_have_attribute("aria-valuetext", "97.3%")
    horizon = page.get_by_role("slider", name="Horizon", exact=True)
    for _press in range(3):
        horizon.press("ArrowRight")
    expect(page).to_have_url(re.compile("horizon=4"))
    shows("delta-normal", confidence=0.973, horizon=4)
    page.get_by_role("slider", name="Decay λ", exact=True).press("Home")
    shows("delta-normal", confidence=0.973, horizon=4, decay=0.8)
    expect(card("historical")).to_contain_text("Unchanged")
    assert visitor.settle().reads("Confidence", "Horizon", "Decay λ") == ["97.3%", "4", "0.8"]

    visitor.click("Worst scenarios", "tab").type("How many", 90)
    table = page.locator(".st-key-table-worst_scenarios")
    visitor.click("P&L (MXN)")
    pnl = [float(text.replace(",", "").replace("−", "-")) for text in column(table, 3)]
    assert len(pnl) == 90 and pnl == sorted(pnl, reverse=True) and pnl[0] > 1000 > -1000 > pnl[-1]
    expect(table.get_by_role("button", name="P&L (MXN)").first).to_be_focused()
    visitor.type("Filter the rows", "cemex")
    assert set(column(table, 5)) == {"CEMEX-B"}
    with page.expect_download() as download:
        visitor.click("Download as CSV")
    assert len(pd.read_csv(download.value.path())) == 90
    assert table.get_by_role("button", name="Download as CSV").bounding_box()["width"] < 40
    assert visitor.barriers() == []

    visitor.select("Language", "Colombia").type("Factor λ", "0,97").type("Fecha de valoración", "5/6/2003")
    assert visitor.reads("Factor λ", "Fecha de valoración") == ["0,97", "2003-06-05"]
    expect(page.get_by_placeholder("aaaa-mm-dd")).to_be_visible()
    visitor.sees("al 5 jun 2003").type("Fecha de valoración", "ayer").sees("“ayer” no es una fecha")
    visitor.context.close()


def test_a_book_with_a_hedge_a_warning_and_a_line_left_out(browser, tmp_path):
    prices = simulated_prices(300)
    prices["A1"] = prices["A0"] * 0.9 + prices["A1"] * 0.1
    prices.iloc[-12:, 2] = prices.iloc[-12, 2]
    book = Portfolio(
        [Position("A0", 100), Position("A1", -40), Position("A2", 10)],
        left_out=(Position("PRIVATE", value=500),),
    )
    terms = {"method": "recommended", "settings": Settings(window=200), "limits": (Limit(900),)}
    days = [desk(prices.iloc[:end], book, **terms) for end in (-2, -1, None)]
    WorkspaceStore(tmp_path / "riskcore.sqlite").create(days[-1])
    store = RunStore(tmp_path / "riskcore.sqlite")
    for day in days:
        store.add(review_of(day, store))

    with serving(tmp_path) as server:
        visitor = Visitor(browser, server.url, size=(1280, 720)).open()
        page, main = visitor.page, visitor.main
        loss, trust = main.locator(".answer").first, main.locator(".answer").last
        expect(page.locator(".idle-controls")).to_contain_text(
            "do not move Recommended. They move Delta-normal"
        )
        expect(loss).to_contain_text("Recommended: filtered historical")
        assert trust.locator(".check").count() <= 3 and not trust.locator(".green").count()
        assert not re.search("Kupiec|Failed|PRIVATE", trust.inner_text())
        visitor.sees("For the lines that could be priced")
        stale = main.get_by_test_id("stAlert").filter(has_text="A2")
        expect(stale).to_have_count(1)
        assert max(drawn(visitor, "review-timeline")["traces"]["VaR"]["y"]) < 0
        visitor.type("Decay λ", 0.9)
        expect(loss).to_contain_text("Unchanged, against: Decay λ 0.94")
        visitor.type("Confidence", 90)
        expect(loss).to_contain_text(re.compile("VaR ▼.*ES ▼.*against: Confidence 99%"))

        visitor.click("Largest contributors", "tab").sees("A1 (hedge)")
        bars = next(iter(drawn(visitor, "review-contributors")["traces"].values()))
        looks = {
            (size < 0, *look) for size, *look in zip(bars["x"], bars["colour"], bars["hatching"], strict=True)
        }
        assert looks == {(False, "#0E8F86", ""), (True, "#64707F", "/")}

        # The warning was given once. Every page still says that it is not the whole book.
        visitor.go("Value at Risk").sees(re.compile(r"warnings?, among"))
        expect(stale).to_have_count(0)
        expect(main.get_by_text("Part of the book: 1 line left out")).to_be_in_viewport()
        assert "base currency" not in main.inner_text()

        visitor.go("History")
        lines, table = drawn(visitor, "history")["traces"], page.locator(".st-key-table-history")
        assert lines["VaR"]["x"][::-1] == [str(pd.Timestamp(day).date()) for day in column(table, 1)]
        assert [f"{-var:,.2f}" for var in lines["VaR"]["y"][::-1]] == column(table, 5)
        assert [f"{pnl:,.2f}" for pnl in lines["P&L that followed"]["y"][1::-1]] == [
            text.replace("−", "-") for text in column(table, 7)[1:]
        ]
        visitor.context.close()
