import os

import pytest

from tests.browser.driver import CHROMIUM, Visitor, browsing, serving


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        if os.environ.get("CI"):
            pytest.fail("CI must run the browser tests, and there is no Chromium on PATH")
        pytest.skip("there is no Chromium on PATH")
    with browsing() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """One dashboard for the tests that store nothing."""
    with serving(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture
def visitor(browser, server):
    one = Visitor(browser, server.url)
    yield one
    one.context.close()
