"""The server's processor time for a changed setting: `python -m benchmarks.reruns [FOLDER] [--assets 20 500]`.

FOLDER holds another version of the source, such as a release's, which then takes turns with this one. It needs Linux.
"""

import argparse
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks.timing import compile_sources
from tests.browser.driver import Visitor, browsing, serving
from tests.markets import simulated_prices

ROUTES = {"Daily review": "", "Backtest": "backtest", "Value at Risk": "value_at_risk"}
# Values that no cache has seen. The first of each only warms the page up.
CHANGES = {
    "Confidence": [f"{98.9 + step / 100:.2f}" for step in range(8)],
    "λ": [f"{0.941 + step / 1000:.3f}" for step in range(8)],
    "Horizon": list(range(2, 10)),
}
IN_FOLDER = "import os, sys; os.chdir(sys.argv.pop(1)); from riskcore.cli import main; main()"
# The menu differs between versions, and Back and Forward do not.
GO = """route => {
    history.pushState({}, '', '/' + route + location.search); dispatchEvent(new PopStateEvent('popstate'));
}"""


def processor_seconds(process: int) -> float:
    """All its threads', those that have ended too. This is the clock that clock_getcpuclockid names."""
    return time.clock_gettime((~process << 3) | 2)


def change(visitor: Visitor, server: int, label: str, value: object) -> float:
    field = visitor.page.get_by_test_id("stSidebar").locator(f'input[type=text][aria-label*="{label}"]').first
    field.fill(str(value))
    before = processor_seconds(server)
    field.press("Enter")
    while True:
        spent = processor_seconds(server) - before
        visitor.settle()
        if spent > 0.005 and processor_seconds(server) - before < spent + 0.005:
            return spent


def main(scratch: Path, folders: list[Path], sizes: list[int]) -> None:
    for folder in folders:
        compile_sources(folder)
    with browsing() as browser:
        for assets in sizes:
            simulated_prices(1_600, assets).round(4).to_csv(prices := scratch / "prices.csv")
            with ExitStack() as stack:
                sessions = []
                for number, folder in enumerate(folders):
                    command = sys.executable, "-c", IN_FOLDER, str(folder)
                    server = stack.enter_context(serving(scratch / f"{assets}-{number}", command=command))
                    visitor = Visitor(browser, server.url).open("data").upload("Price files", prices)
                    stack.callback(visitor.context.close)
                    sessions.append((visitor.sees(f"{assets} series"), server.pid))
                for page, route in ROUTES.items():
                    for visitor, _server in sessions:
                        visitor.page.evaluate(GO, route)
                        visitor.main.locator("h1", has_text=page).wait_for()
                        visitor.settle()
                    for label, values in CHANGES.items():
                        turns = [[change(*one, label, value) for one in sessions] for value in values]
                        ours, *other = (median(times[1:]) for times in zip(*turns, strict=True))
                        beside = (
                            f"; other version {other[0]:.3f} s; {ours / other[0]:.0%} of it" if other else ""
                        )
                        print(f"{assets} assets, {page}, {label}: CPU {ours:.3f} s{beside}", flush=True)
                    for session in sessions:
                        change(*session, "Horizon", 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--assets", nargs="+", type=int, default=[20, 500])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), [Path.cwd(), *filter(None, [arguments.folder])], arguments.assets)
