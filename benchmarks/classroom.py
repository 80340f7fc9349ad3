"""Thirty browser sessions on one local server in its shared mode: `python -m benchmarks.classroom`.

Each uploads its own prices. In every round all change the confidence at once, and each must then show its own
VaR and nobody else's. The browsers share the processors with the server, so latencies are an upper bound.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.reruns import processor_seconds
from riskcore import value_at_risk
from riskcore.text import formats
from tests.browser.driver import Visitor, browsing, serving
from tests.markets import simulated_prices

VISITORS, ROUNDS = 30, 4
# Types the confidence at an agreed moment, and notes how long the new figure takes to appear.
CHANGE = """([moment, figure]) => { window.waited = new Promise(done => setTimeout(() => {
    const field = document.querySelector('input[aria-label="Confidence"]');
    field.dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter', code: 'Enter', keyCode: 13, bubbles: true}));
    const timer = setInterval(() => {
        const shown = document.querySelector('[data-testid=stMain]').textContent.includes(figure);
        const seconds = (Date.now() - moment) / 1000;
        if (shown || seconds > 120) { clearInterval(timer); done(shown ? seconds : null); }
    }, 100);
}, moment - Date.now())); }"""


def megabytes(process: int) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1000


def main(folder: Path) -> None:
    tables = [simulated_prices(750, 20, seed).round(4).add_prefix(f"V{seed:02}-") for seed in range(VISITORS)]
    with serving(folder / "home", "--shared", "--address", "127.0.0.1") as server, browsing() as browser:
        visitors = []
        for prices in tables:
            prices.to_csv(folder / "prices.csv")
            visitor = Visitor(browser, server.url).open("data").upload("Price files", folder / "prices.csv")
            visitors.append(visitor.sees("20 series").go("Value at Risk"))
        print(f"{VISITORS} sessions open: server {megabytes(server.pid):.0f} MB")
        for turn in range(ROUNDS):
            confidence = 95 + turn / 2
            figures = [
                formats.money(value_at_risk(one, None, "recommended", confidence=confidence / 100).var)
                for one in tables
            ]
            for visitor in visitors:
                visitor.page.locator('input[aria-label="Confidence"]').fill(str(confidence))
            busy = processor_seconds(server.pid)
            start = visitors[0].page.evaluate("Date.now()") + 3_000
            for visitor, figure in zip(visitors, figures, strict=True):
                visitor.page.evaluate(CHANGE, [start, figure])
            waits = [visitor.page.evaluate("window.waited") for visitor in visitors]
            assert None not in waits, "a session never showed its own figure"
            for visitor, figure in zip(visitors, figures, strict=True):
                shown = visitor.settle().main.inner_text()
                assert [one for one in figures if one in shown] == [figure]
            print(
                f"round {turn + 1}: median {np.median(waits):.1f} s, "
                f"slowest {max(waits):.1f} s; server {megabytes(server.pid):.0f} MB, "
                f"CPU {processor_seconds(server.pid) - busy:.1f} s",
                flush=True,
            )
        assert not (folder / "home").exists(), "a shared server wrote to its store"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
