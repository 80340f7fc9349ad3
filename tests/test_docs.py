"""The manual's examples run, its links lead somewhere, and it leaves out nothing that is offered."""

import re
import shlex
import shutil

import pytest

import riskcore
from riskcore.cli import COMMANDS
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS
from riskcore.locations import APP_FOLDER, SAMPLE_FOLDER
from riskcore.methods import METHODS
from riskcore.settings import SETTINGS
from tests.release import surface

DOCS = APP_FOLDER / "docs"
PAGES = [*sorted(APP_FOLDER.glob("README*.md")), *sorted(DOCS.rglob("*.md"))]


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
    manual = text(DOCS / "reference" / "python.md")
    assert [name for name in riskcore.__all__ if name not in manual] == ["__version__"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_that_it_names_exist(page):
    paths = re.findall(r"`((?:riskcore|pages|tests|scripts|sample_data)/[\w./]*)`", text(page))
    modules = re.findall(r"python -m ((?:benchmarks|tests)[\w.]+)", text(page))
    paths += [module.replace(".", "/") + ".py" for module in modules]
    # The wheel's folder exists only once it is built.
    assert [one for one in paths if not (APP_FOLDER / one).exists() and one != "riskcore/_app/"] == []


def test_the_source_names_only_pages_that_exist():
    files = [
        file for folder in ("riskcore", "pages", "benchmarks") for file in (APP_FOLDER / folder).rglob("*.py")
    ]
    named = {path for file in files for path in re.findall(r"docs/[\w/-]+\.md", text(file))}
    assert [path for path in named if not (APP_FOLDER / path).exists()] == []


def test_the_readme_lists_every_page():
    listed = {
        APP_FOLDER / path for path in re.findall(r"\((docs/[^)#]+\.md)", text(APP_FOLDER / "README.md"))
    }
    assert listed == set(DOCS.rglob("*.md"))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("methodology/conventions.md", SETTINGS),
        ("methodology/methods.md", METHODS),
        ("methodology/instruments.md", INSTRUMENTS),
        ("reference/files.md", [*COLUMNS, *INSTRUMENTS]),
    ],
)
def test_every_setting_method_type_and_column_is_documented(page, names):
    assert [name for name in names if f"`{name}`" not in text(DOCS / page)] == []


def test_the_flags_documented_are_those_of_the_commands():
    by_command = surface.flags()
    offered = {entry.split()[0] for command in COMMANDS for entry in by_command[command]}
    documented = set(re.findall(r"`(?:riskcore )?(--[a-z-]+)", text(DOCS / "reference" / "command-line.md")))
    assert documented == offered | {"--version"}


def test_every_json_key_is_documented_under_its_command():
    sections = re.split(r"### JSON of `(\w+)`", text(DOCS / "reference" / "command-line.md"))
    documented = dict(zip(sections[1::2], sections[2::2], strict=True))
    for command, paths in surface.json_keys().items():
        # Under `positions`, the keys are the user's own names.
        keys = {path.split(".")[-1] for path in paths if ".positions." not in path} - {"notes"}
        assert [key for key in keys if f"`{key}`" not in documented[command]] == [], command


def test_getting_started_prints_what_it_shows(tmp_path, monkeypatch):
    page = text(DOCS / "getting-started.md")
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE_FOLDER / "mexico_2003.csv", "prices.csv")
    (tmp_path / "book.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    sessions = re.findall(r"```console\n\$ python run.py (.*?)\n(.*?)```", page, re.DOTALL)
    assert len(sessions) == 3
    for command, shown in sessions:
        printed = " ".join(surface.run(*shlex.split(command)).split())
        lines = [" ".join(line.split()) for line in shown.splitlines() if line != "..."]
        assert [line for line in lines if line not in printed] == []


def test_every_source_that_a_docstring_cites_is_in_the_bibliography():
    source = "\n".join(map(text, (APP_FOLDER / "riskcore").rglob("*.py")))
    sections = re.findall(r"References\n *-+\n(.*?)(?:\n\n|\"\"\")", source, re.DOTALL)
    cited = set(re.findall(r"^ *([A-Z][^(\n]* \(\d{4}\))", "\n".join(sections), re.MULTILINE))
    bibliography = text(DOCS / "methodology" / "references.md")
    assert cited and sorted(one for one in cited if one not in bibliography) == []
