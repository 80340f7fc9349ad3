"""Start the dashboard and use it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# What a test never sees still takes processor time: a software GPU, animations and the browser's own pages.
LEAN = [
    *("--disable-gpu", "--disable-software-rasterizer", "--force-prefers-reduced-motion"),
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,InitialWebUI,"
    "WebUIReloadButton,SpareRendererForSitePerProcess",
    # A page lives too briefly to repay the slowest compiler, or frequent garbage collection.
    "--js-flags=--no-turbofan --min-semi-space-size=64 --initial-old-space-size=512",
]
# A page that asked for another host would be caught by `outside_requests`, and its request never leaves.
LOCAL_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
PATIENCE = int(os.environ.get("BROWSER_PATIENCE", 60_000))

expect.set_options(timeout=PATIENCE)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(data_folder, *flags, command=(sys.executable, "-m", "riskcore"), port=None):
    """A dashboard on a free local port, keeping its store in `data_folder`. Gives its process, with `url`."""
    port = port or free_port()
    server = subprocess.Popen(
        [*command, "app", "--no-browser", "--port", str(port), *flags],
        env=os.environ | {"RISKCORE_HOME": str(data_folder)},
        stdout=subprocess.DEVNULL,
    )
    try:
        for _attempt in range(900):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert server.poll() is None, "the dashboard stopped while starting"
            time.sleep(0.1)
        server.url = f"http://127.0.0.1:{port}"
        yield server
    finally:
        server.kill()
        server.wait()


@contextmanager
def browsing():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, *LEAN, LOCAL_ONLY])
        yield browser
        browser.close()


class Visitor:
    """One browser session. Every action waits until the page has been redrawn."""

    def __init__(self, browser, url, locale="en-US", size=(1366, 768), theme="light"):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(locale=locale, viewport=viewport, color_scheme=theme)
        self.page, self.url, self.requests = self.context.new_page(), url, []
        self.page.set_default_timeout(PATIENCE)
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.main = self.page.get_by_test_id("stMain")

    @property
    def outside_requests(self):
        return [address for address in self.requests if not address.startswith((self.url, "data:", "blob:"))]

    def open(self, route=""):
        """Load an address afresh, which starts a new session."""
        self.page.goto(f"{self.url}/{route}")
        self.main.locator("h1").first.wait_for()
        return self.settle()

    def settle(self):
        idle = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
            && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')"""
        for _look in range(2):
            self.page.wait_for_timeout(200)
            # By default it would look on every frame, and so make the browser draw them all.
            self.page.wait_for_function(idle, polling=50)
        failures = self.page.get_by_test_id("stException")
        assert not failures.count(), failures.first.inner_text()
        return self

    def go(self, *path):
        """Change page through the menu, which keeps the session. Only the last of `path`, the title, is needed."""
        title = path[-1]
        entry = self.page.get_by_test_id("stTopNavLink").filter(has_text=title).locator("visible=true")
        if not entry.count():
            entry = self.page.get_by_test_id("stTopNavPopover").get_by_role("menuitem", name=title)
            for heading in self.page.get_by_test_id("stTopNavSection").locator("visible=true").all():
                heading.click()
                self.page.get_by_test_id("stTopNavPopover").wait_for()
                if entry.count():
                    break
                self.page.keyboard.press("Escape")
                self.page.get_by_test_id("stTopNavPopover").wait_for(state="detached")
        entry.first.click()
        self.page.wait_for_function("title => document.title.startsWith(title)", arg=title)
        return self.settle()

    def type(self, label, text):
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(text))
        field.press("Enter")
        return self.settle()

    def reads(self, *labels):
        return [self.page.locator(f'input[aria-label="{label}"]').input_value() for label in labels]

    def select(self, label, option):
        box = self.page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role("combobox").first
        # A scroll that ends after the click would close the list.
        box.scroll_into_view_if_needed()
        self.page.wait_for_timeout(150)
        box.click()
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).locator("visible=true").first.click()
        return self.settle()

    def unfold(self, label):
        self.page.locator("summary").filter(has_text=label).first.click()
        return self.settle()

    def upload(self, label, *paths):
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        uploader.locator("input[type=file]").first.set_input_files([str(path) for path in paths])
        self.page.wait_for_timeout(500)
        return self.settle()

    def sees(self, text):
        expect(self.main).to_contain_text(text)
        return self

    def barriers(self):
        """axe-core's serious and critical findings on the page, and the accessible names that show an escape."""
        violations = Axe().run(self.page).response["violations"]
        found = [
            f"{one['id']}: {node['html'][:200]}"
            for one in violations
            if one["impact"] in ("serious", "critical")
            for node in one["nodes"]
        ]
        labels = self.page.locator("[aria-label]").evaluate_all("all => all.map(one => one.ariaLabel)")
        return found + [label for label in labels if "\\" in label]

    def screenshot(self, path, whole=True):
        """The page scrolls inside a frame, so the window is stretched to take all of it."""
        size = self.page.viewport_size
        if whole:
            self.page.set_viewport_size(
                size | {"height": min(self.main.evaluate("main => main.scrollHeight"), 4000)}
            )
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=str(path))
        self.page.set_viewport_size(size)
        return self
