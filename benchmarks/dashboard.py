"""The dashboard in Chromium beside an empty three-chart Streamlit page: `python -m benchmarks.dashboard`."""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.timing import compile_sources
from riskcore import value_at_risk
from tests.browser.driver import Visitor, browsing, serving
from tests.markets import simulated_prices

CHANGES = 9
PAGES = ("Daily review", "Value at Risk", "Backtest", "Attribution", "Stress", "Matrices", "Assumptions")
EMPTY_PAGE = """
import numpy as np, plotly.graph_objects as go, streamlit as st
st.set_page_config(layout="wide")
st.title("Empty")
seed = round(float(st.sidebar.text_input("Confidence", "99")) * 100)
for draws in np.random.default_rng(seed).normal(size=(3, 500)):
    st.plotly_chart(go.Figure(go.Scatter(y=draws)))
"""
# Takes the words of `riskcore app --no-browser --port N`, so that both servers are started and awaited alike.
EMPTY_COMMAND = """
import sys
from streamlit.web import cli
sys.argv = ["streamlit", "run", sys.argv[1], "--server.headless=true", "--server.port=" + sys.argv[-1]]
cli.main()
"""
# From the key press until the script has run and the page has stopped changing; the wait for quiet is not counted.
REDRAW = """() => { window.redrawn = new Promise((done, fail) => {
    setTimeout(() => fail(new Error('the page was not redrawn')), 15000);
    const app = document.querySelector('[data-testid=stApp]');
    let start, last, ran = false;
    document.addEventListener('keydown', () => start = performance.now(), {once: true, capture: true});
    const watcher = new MutationObserver(changes => {
        // A busy page may never show that the script is running.
        ran ||= start !== undefined && changes.some(change => change.type === 'attributes');
        requestAnimationFrame(() => last = performance.now());
    });
    const attributeFilter = ['data-test-script-state', 'd'];
    watcher.observe(app, {subtree: true, childList: true, characterData: true, attributeFilter});
    const timer = setInterval(() => {
        if (ran && app.dataset.testScriptState === 'notRunning' && performance.now() - last > 700) {
            clearInterval(timer); watcher.disconnect(); done((last - start) / 1000);
        }
    }, 50);
}); }"""


def redraw(visitor: Visitor, confidence: float) -> float:
    field = visitor.page.locator('input[aria-label="Confidence"]')
    field.fill(f"{confidence:.2f}")
    visitor.page.evaluate(REDRAW)
    field.press("Enter")
    return visitor.page.evaluate("window.redrawn")


def compare(title: str, visitor: Visitor, empty: Visitor, start: float) -> None:
    """Medians over changes of confidence that no cache has seen, by turns so that both meet the same load."""
    turns = [[redraw(one, start + change / 100) for one in (visitor, empty)] for change in range(CHANGES)]
    ours, floor = (median(times) for times in zip(*turns, strict=True))
    visitor.settle()
    print(f"redraw, {title}: {ours:.2f} s; empty page {floor:.2f} s; {ours / floor:.1f} times")


def launch(browser: Any, folder: Path, **how: Any) -> float:
    visitor, start = Visitor(browser, ""), time.perf_counter()
    with serving(folder, **how) as server:
        visitor.page.goto(server.url)
        visitor.page.locator(".js-plotly-plot .main-svg").first.wait_for()
        seconds = time.perf_counter() - start
    visitor.context.close()
    return seconds


def main(folder: Path, sizes: list[int]) -> None:
    (folder / "empty.py").write_text(EMPTY_PAGE)
    empty = {"command": (sys.executable, "-c", EMPTY_COMMAND, str(folder / "empty.py"))}
    compile_sources()
    with browsing() as browser:
        launches = [(launch(browser, folder, **empty), launch(browser, folder)) for _run in range(5)]
        floor, ours = (median(times) for times in zip(*launches, strict=True))
        print(
            f"launch to first chart: {ours:.2f} s; empty page {floor:.2f} s; {ours / floor:.2f} times (target 1.5)"
        )
        with serving(folder, **empty) as other, serving(folder) as server:
            blank = Visitor(browser, other.url).open()
            for assets in sizes:
                prices = simulated_prices(1_600, assets).round(4)
                prices.to_csv(folder / "prices.csv")
                visitor = (
                    Visitor(browser, server.url).open("data").upload("Price files", folder / "prices.csv")
                )
                visitor.sees(f"{assets} series")
                for number, title in enumerate(PAGES):
                    compare(f"{assets} assets, {title}", visitor.go(title), blank, 97 + number / 10)
                visitor.go("Value at Risk").type("Confidence", 99)
                visitor.sees(f"{value_at_risk(prices).var:,.2f}")
            visitor = Visitor(browser, server.url).open("interest_rates?sample=mixed")
            compare("mixed sample, Interest rates", visitor, blank, 98)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), [int(size) for size in sys.argv[1:]] or [20, 500])
