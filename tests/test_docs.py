"""The manual's examples run, and its links lead somewhere."""

import re

import pytest

import riskcore
from riskcore.locations import APP_FOLDER

PAGES = [*APP_FOLDER.glob("README*.md"), *sorted((APP_FOLDER / "docs").glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in text(page)], ids=lambda page: page.name
)
def test_the_examples_run(page, monkeypatch):
    monkeypatch.chdir(APP_FOLDER)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", text(page), re.DOTALL):
        exec(example, names)
    assert len(names) > 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http|x\))([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


def test_the_whole_public_api_is_documented():
    manual = text(APP_FOLDER / "docs" / "python.md")
    assert [name for name in riskcore.__all__ if name not in manual] == ["__version__"]
