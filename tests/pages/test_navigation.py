"""Released routes, and the pages' own words for flags and for the samples' names."""

import io
import json
import re
import zipfile
from pathlib import Path

import pytest
from streamlit.delta_generator import DeltaGenerator

from pages.common.navigation import GROUPS, MERGED
from riskcore import InputError, read_market
from riskcore.instruments.position import COLUMNS
from riskcore.readers import Upload
from riskcore.review.workspace import Workspace
from riskcore.samples import SAMPLES
from riskcore.text import message, speaking
from riskcore.text.controls import with_labels, without_flags
from riskcore.text.language import catalogue, on_pages, translate
from riskcore.text.sample_names import SPANISH
from scripts import translations
from tests.pages.app import open_page, text_of

FLAG = re.compile(r"(?<![\w-])--[a-z]")


def test_every_released_route_is_in_the_menu_or_opens_its_part_of_another_page():
    in_menu = {route for group in GROUPS.values() for route in group}
    for file in (Path(__file__).parent.parent / "release").glob("*/routes.json"):
        assert set(json.loads(file.read_bytes())["routes"]) <= in_menu | MERGED.keys()
    assert "with the most risk of its own" in text_of(open_page("positions"))
    assert "Published:" in text_of(open_page("worked_examples"))
    assert "Published:" not in text_of(open_page("calculator"))


@pytest.mark.parametrize("locale", ["en", "es"])
def test_no_message_names_a_flag_on_a_page(locale):
    library, pages = translations.SOURCES
    sources = (
        pages,
        *(path for path in library.iterdir() if path.name != "cli" and path.suffix in ("", ".py")),
    )
    flagged = list(filter(FLAG.search, translations.templates(sources)[0] | translations.released()))
    assert len(flagged) > 30
    with speaking(locale):
        for template in map(translate, flagged):
            assert not FLAG.search(shown := without_flags(template)), shown
            assert translations.fields(shown) == translations.fields(template), shown


def test_a_flag_that_is_a_value_becomes_its_control_on_pages_alone():
    with pytest.raises(InputError) as refusal:
        read_market(Upload("a.csv", b"date,A\n01/02/2024,10.5\n02/01/2024,10.7"))
    assert "--date-order dmy" in str(refusal.value)
    with on_pages():
        assert "“Order of the dates: Day first” or “Order of the dates: Month first”" in str(refusal.value)
        assert str(message("{name}", name="--my-series")) == "--my-series"


def test_only_a_samples_books_are_translated():
    books = {book for sample in SAMPLES.values() for book in sample.portfolio().books}
    assert {part for book in books for part in book.split("/")} <= SPANISH.keys()
    book = message("{name}", name="Treasury/Rates")
    with speaking("es"):
        with on_pages(is_sample=True):
            assert str(book) == "Tesorería/Tasas"
        with on_pages():
            assert str(book) == "Treasury/Rates"


@pytest.mark.parametrize("locale", ["en", "es"])
def test_no_message_names_a_files_column_on_a_page(locale):
    column = re.compile(f"“({'|'.join(COLUMNS)})”|(?<!{{)(issue_date|foreign_rate)")
    with speaking(locale):
        naming = [one for one in catalogue("es") if column.search(translate(one))]
        kept = [one for one in naming if column.search(with_labels(one, translate(one), {})[0])]
    assert len(naming) > 15
    assert {one[:8] for one in kept} <= {"{file}: ", "“spread”"}


def test_a_column_becomes_its_label_on_pages_alone_and_a_users_word_stays():
    missing = message("Fill in its column “{column}”.", column="face")
    assert str(missing) == "Fill in its column “face”."
    with on_pages():
        assert str(message("“{name}”", name="face")) == "“face”"
        assert str(message("{file} has no column “{column}”.", file="a", column="face")).endswith("“face”.")
        with speaking("es"):
            assert "“Valor nominal”" in str(missing)


def test_a_downloaded_report_speaks_as_the_page_does(monkeypatch):
    downloads, offer = {}, DeltaGenerator.download_button

    def keep(column, label, content, name, *more, **options):
        downloads[name.rpartition(".")[2]] = content
        return offer(column, label, content, name, *more, **options)

    monkeypatch.setattr(DeltaGenerator, "download_button", keep)
    open_page("reports", Workspace.from_sample("hedged"), "es_MX", report_sections=["attribution"])
    sheets = zipfile.ZipFile(io.BytesIO(downloads["xlsx"]()))
    cells = "".join(sheets.read(name).decode() for name in sheets.namelist() if name.endswith(".xml"))
    for text in (downloads["html"]().decode().partition("<body")[2], cells):
        assert "Sin cobertura" in text and "Unhedged" not in text and "Pay fixed" not in text
        assert (
            "“Sobretasa" in text and "“spread”" not in text and not FLAG.search(re.sub("<[^>]*>", "", text))
        )
