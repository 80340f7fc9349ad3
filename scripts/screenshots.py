"""Take the manual's screenshots by following "Getting started" in Chromium, from an empty store.

python -m scripts.screenshots    needs the test dependencies, and Chromium on PATH
"""

import io
import tempfile
from pathlib import Path

from PIL import Image

from riskcore.locations import SAMPLE_FOLDER
from riskcore.text import _, speaking
from tests.browser.driver import Visitor, browsing, serving
from tests.browser.grids import type_down

DOCS = Path(__file__).resolve().parent.parent / "docs"
LOCALES = {"en": "en-US", "es": "es-MX"}
WINDOW = (1280, 720)
COLOURS = 256


def save(visitor: Visitor, path: Path) -> None:
    """The window as a PNG with a palette, which is a third of the size."""
    visitor.page.mouse.move(WINDOW[0] - 100, 0)
    visitor.main.evaluate("main => main.scrollTo(0, 0)")
    visitor.page.wait_for_timeout(1000)
    image = Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")
    path.parent.mkdir(exist_ok=True)
    image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def follow_the_page(visitor: Visitor, language: str) -> None:
    """The steps of the page in one language, with a picture of each."""

    def picture(name: str) -> None:
        save(visitor, DOCS / "images" / f"{name}.{language}.png")

    visitor.open()
    # The README shows the English one too.
    save(visitor, DOCS / ("daily-review.png" if language == "en" else f"images/daily-review.{language}.png"))
    visitor.go(_("Data")).upload(_("Price files"), SAMPLE_FOLDER / "mexico_2003.csv")
    type_down(visitor, "1000", "-500")
    picture("positions")
    visitor.go(_("Value at Risk")).type(_("Confidence"), 95).page.evaluate("document.activeElement.blur()")
    picture("value-at-risk")


def main() -> None:
    """Write every picture."""
    with browsing() as browser:
        for language, locale in LOCALES.items():
            with tempfile.TemporaryDirectory() as store, serving(store) as server, speaking(locale):
                follow_the_page(Visitor(browser, server.url, locale, WINDOW), language)


if __name__ == "__main__":
    main()
