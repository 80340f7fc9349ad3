import io
import os
import re
import zipfile
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.portfolio.portfolio import Portfolio
from riskcore.present.common import style
from riskcore.present.common.table import Table
from riskcore.reports import FORMATS, build_report, sections, theme, write_report
from riskcore.reports.document import Listing
from riskcore.reports.static_charts.layout import picture
from riskcore.reports.static_charts.marks import Area, Label, Stroke
from riskcore.review.daily import build_review
from riskcore.review.limits import Limit
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.review.workspace import Workspace
from riskcore.risk.result import value_at_risk
from riskcore.text import formats, speaking
from tests.markets import as_upload, simulated_prices

PRICES = simulated_prices(days=80)
METHODS = ["delta-normal", "historical"]
NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "![](x)",
    "**a** <b>&amp;",
    "{=A1}",
    "<r><t>&</r>",
    "http://x.test",
]


def workspace_of(prices=PRICES, positions=None, **more):
    portfolio = positions and Portfolio(positions)
    return Workspace(uploads=(as_upload(prices),), portfolio=portfolio, method="delta-normal", **more)


def report_of(workspace, **options):
    return build_report(build_review(workspace.market(), workspace), workspace, methods=METHODS, **options)


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(re.sub(r"<style>.*?</style>", "", content.decode(), count=1, flags=re.DOTALL))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.texts.append(data)


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def sheets_of(content):
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names}


@pytest.mark.parametrize(("locale", "heading"), [("en", "Data notes"), ("es_CO", "Notas sobre los datos")])
def test_every_format_has_the_librarys_figures(locale, heading):
    expected = value_at_risk(PRICES, None, METHODS)
    with speaking(locale):
        report = report_of(workspace_of(limits=(Limit(1_000),)))
        figures = [formats.money(value) for one in expected.results for value in (one.var, one.es)]
    pages, page = pdf_pages(report.render("pdf")), Page(report.render("html"))
    assert figures[0] in pages[0] and figures[1] in pages[0]
    assert pages[1].count(report.document.sections[1].title) >= 1
    for text in (" ".join(pages), " ".join(page.texts)):
        assert all(wanted in text for wanted in (*figures, heading, "λ", "−"))
    assert "typeface" not in pages[-1] and "tipografía" not in pages[-1]
    sheets = sheets_of(report.render("xlsx"))
    assert heading in sheets and len(sheets) == 18
    numbers = [cell for row in list(sheets.values())[2] for cell in row if isinstance(cell, float)]
    assert pytest.approx(expected["historical"].var, rel=1e-12) in numbers


def test_names_stay_text_in_every_format():
    prices = simulated_prices(days=40, assets=len(NAMES)).set_axis(NAMES, axis=1)
    positions = [
        Position(f"A{number % 3}", 10 + number, name=name, book=name) for number, name in enumerate(NAMES)
    ]
    positions += [Position(NAMES[1], 5, name="bell\x07 株")]
    workspace = workspace_of(PRICES.iloc[-40:].join(prices), positions, name=NAMES[0], currency="<i>")
    report = report_of(workspace)

    page = Page(report.render("html"))
    assert not page.tags & {"script", "img", "b", "i", "r", "link", "iframe"}
    assert all(link.startswith("#") for link in page.links)
    assert set(NAMES) <= set(page.texts)

    content = report.render("pdf")
    text = "".join(pdf_pages(content)).replace(" ", "")
    assert all(name.replace(" ", "") in text for name in NAMES)
    assert "bell?" in text and "typefacelacks" in text
    assert not any("/Annots" in one for one in PdfReader(io.BytesIO(content)).pages)

    content = report.render("xlsx")
    cells = {str(cell).strip() for row in sheets_of(content)["Data notes"] for cell in row}
    assert set(NAMES) <= cells
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        ElementTree.fromstring(parts.read("xl/sharedStrings.xml"))
        sheets = [
            parts.read(name).decode() for name in parts.namelist() if name.startswith("xl/worksheets/s")
        ]
    assert not any("<f" in re.sub("<fit|<formula", "", sheet) for sheet in sheets[:8])
    assert not any(re.search(r"<f[^>]*>(1\+1|A1)</f>|<hyperlink", sheet) for sheet in sheets)


AWKWARD = {
    "one constant price": workspace_of(PRICES[["A0"]] * 0 + 5),
    "no net value": workspace_of(PRICES.iloc[:30], [Position("A0", value=9e9), Position("A1", value=-9e9)]),
    "only cash": workspace_of(PRICES, [Position(type="cash", quantity=5)]),
    "four months": workspace_of(simulated_prices(days=4, frequency="ME"), [Position("A0", -1)]),
    "many limits, long names": workspace_of(
        PRICES,
        [
            Position("A0", 1 + row, name="x" * 900 + str(row), book=f"Book {row} " * 9 + "z")
            for row in range(30)
        ],
        limits=tuple(Limit(9, f"Book {row} " * 9 + "z") for row in range(30)),
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_portfolios_still_get_a_report(name):
    report = report_of(AWKWARD[name])
    pages = pdf_pages(report.render("pdf"))
    assert "How much can we lose?" in pages[0] and "Change in VaR" in pages[1]
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(pages))


def test_a_workbook_without_formulas_says_why():
    sheets = sheets_of(report_of(AWKWARD["only cash"], sections=[]).render("xlsx"))
    assert list(sheets) == ["Daily review", "Data notes", "Live model"]
    assert "no formulas" in sheets["Live model"][0][0]


def test_a_section_that_cannot_be_computed_says_why():
    workspace = workspace_of(PRICES.iloc[:4])
    texts = Page(report_of(workspace).render("html")).texts
    with pytest.raises(InputError) as refusal:
        sections.prepare_rolling(workspace.market(), workspace.held(workspace.market()), workspace.settings)
    assert any("could not be computed" in text and str(refusal.value) in text for text in texts)
    assert "Every scenario" in texts


def test_a_sample_says_where_its_data_comes_from():
    workspace = replace(Workspace.from_sample("mixed"), method="delta-normal")
    assert "simulated" in pdf_pages(report_of(workspace, sections=[]).render("pdf"))[0]


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    workspace, path = workspace_of(), tmp_path / "report.html"
    path.write_text("yesterday")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_report(path, build_review(workspace.market(), workspace), workspace, sections=[])
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "yesterday"


def test_a_long_table_keeps_its_total():
    table = Table.of(("Name", map(str, range(100))), ("Value", [*[1.0] * 99, 1e6], "money"), emphasis=(-1,))
    rows, strong, remark = Listing("", table, 3).shown()
    assert rows == [["0", "1"], ["1", "1"], ["2", "1"], ["99", "1,000,000"]]
    assert strong == {3} and "3 of 100" in remark


def test_marks_stand_where_the_axes_say():
    bars = {"type": "bar", "x": [1, 2], "y": [1_000, -2_000], "marker": {"color": "#112233"}}
    line = {"type": "scatter", "mode": "lines", "x": [1, 2, 3, 4, 5], "y": [0, 2_000, None, 0, 1_000]}
    with speaking("es_CO"):
        marks = picture(style.chart([bars, line | {"line": {"color": "#445566"}}]), 400, 200).marks
    level = {mark.text: mark.at[1] for mark in marks if isinstance(mark, Label) and mark.anchor == 1}

    def heights(kind, colour):
        return np.array(
            [
                sorted({y for _x, y in one.points})
                for one in marks
                if type(one) is kind and one.colour == colour
            ]
        )

    expected = [[level["1.000"], level["0"]], [level["0"], level["−2.000"]]]
    assert heights(Area, "#112233") == pytest.approx(np.array(expected))
    assert heights(Stroke, "#445566") == pytest.approx(np.array([[level["2.000"], level["0"]], expected[0]]))


def test_the_typeface_has_the_fields_symbols():
    symbols = "λσβαρχΣ−×÷√±²≤≥áéíóúñ¿¡“”–…€£¥"
    assert theme.drawable(symbols) == symbols


@pytest.mark.parametrize("kind", FORMATS)
def test_the_command_writes_each_format(command, tmp_path, kind):
    path = tmp_path / f"informe.{kind.upper()}"
    words = ("--sample", "shares", "--method", "historical", "--confidence", "95", "--lang", "es", "--json")
    status, output, _errors = command("report", *words, "--section", "methods", "--output", path)
    assert status == 0 and output["var"] == command("var", *words)[1]["results"][0]["var"]
    assert path.read_bytes().startswith({"pdf": b"%PDF", "html": b"<!DOCTYPE", "xlsx": b"PK"}[kind])


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "--output report.pdf"),
        (["--output", "a.docx"], "must end in"),
        (["--output", "missing/a.pdf"], "does not exist"),
        (["--output", "folder.pdf", "--section", "change"], "cannot be written"),
        (["--output", "a.pdf", "--section", "weather"], "no section"),
        (["prices.xlsx", "--output", "./prices.xlsx"], "one of the inputs"),
    ],
)
def test_the_command_refuses_plainly(command, tmp_path, monkeypatch, words, complaint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder.pdf").mkdir()
    status, _output, errors = command("report", "--sample", "shares", *words)
    assert status == 2 and complaint in errors
    assert [path.name for path in tmp_path.iterdir()] == ["folder.pdf"]


def test_a_saved_workspace_is_reported_against_its_stored_runs(command, tmp_path):
    store, path = tmp_path / "store.sqlite", tmp_path / "report.html"
    WorkspaceStore(store).create(workspace_of(name="Desk", limits=(Limit(1),)))
    command("daily", "--workspace", "Desk", "--store", store, "--as-of", PRICES.index[-3].date())
    words = ("--workspace", "Desk", "--store", store)
    assert command("report", *words, "--section", "change", "--output", path)[0] == 0
    text = " ".join(Page(path.read_bytes()).texts)
    assert "Against the review of 27 Dec 2024" in text and "Breach" in text and "· Desk" in text
    assert len(command("history", "--store", store, "--json")[1]["runs"]) == 1
