import io
import random
import re
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

from riskcore.errors import InputError
from riskcore.readers import Upload, read_market, read_pnl, read_positions
from tests.readers.spreadsheets import ERRORS, WORKBOOKS, Percent, as_csv, as_ods, as_xlsb, as_xlsx, zipped

DAYS = list(pd.bdate_range("2024-01-08", periods=30).date)
FORMATS = ("0%", "0.00%", "#,##0.0%;[Red]-#,##0.0%", '0.00"%"')
each_workbook = pytest.mark.parametrize("write", WORKBOOKS)
each_format = pytest.mark.parametrize("write", [as_csv, *WORKBOOKS])


def saved(write, rows, **options):
    return Upload("f", write({"S": rows}, **options))


def prices(name, value):
    return [["Date", name], *([day, value] for day in DAYS[:3])]


def said(notes):
    return " ".join(map(str, notes))


@pytest.mark.parametrize("seed", range(6))
def test_every_format_gives_the_same_series(seed):
    chance = random.Random(seed)
    code, sign = chance.choice(FORMATS), chance.choice(["", " (%)"])
    truth = {
        "Peñoles": [round(chance.uniform(90, 110), 2) for _day in DAYS],
        f"Yield{sign}": [round(chance.uniform(0.4, 0.5) * 10 ** (seed % 2), 4) for _day in DAYS],
    }
    rows = [[day, price, Percent(rate, code)] for day, price, rate in zip(DAYS, *truth.values(), strict=True)]
    for column, values in enumerate(truth.values(), 1):
        values[column + 3], rows[column + 3][column] = np.nan, chance.choice(list(ERRORS))
    table = [["Date", *truth], *rows[:: chance.choice([1, -1])]]
    table = [*chance.choice([[], [["Closes", None, None], []]]), *table]
    if seed == 0:
        table = list(zip(["Date", *truth], *rows, strict=True))
    for write in (as_csv, *WORKBOOKS):
        market = read_market(saved(write, table))
        assert list(market.frame.index.date) == DAYS
        np.testing.assert_equal(market.frame.to_dict("list"), truth)
        assert [info.in_percent for info in market.info.values()] == [None, True]
        assert said(market.notes).count("taken as a gap") == 2


@pytest.mark.parametrize("seed", range(6))
def test_every_format_gives_the_same_positions(seed):
    chance = random.Random(seed)
    unit, per_percent = [("", 0.01), (" %", 1), (" (percent)", 1), (" (bp)", 100)][seed % 4]

    def cell(percent):
        return chance.choice([Percent(percent, chance.choice(FORMATS)), round(percent * per_percent, 8)])

    truth = [(chance.choice([130, -30, 0.5, 45]), chance.choice([0.875, 0.25, 7])) for _row in range(5)]
    rows = [["bond", "Y", cell(weight), cell(coupon), DAYS[9]] for weight, coupon in truth]
    table = [["type", "series", f"Weight{unit}", f"Coupon{unit}", "maturity"], *rows]
    for write in (as_csv, *WORKBOOKS):
        positions = read_positions(saved(write, table)).positions
        np.testing.assert_allclose([(100 * item.weight, 100 * item.coupon) for item in positions], truth)
        assert {item.maturity for item in positions} == {DAYS[9]}


@each_format
def test_pnl_in_percent_with_an_error(write):
    rows = [["date", "pnl", "var"], [DAYS[0], Percent(-1.5), "#N/A"], [DAYS[1], Percent(0.5), Percent(2)]]
    table = read_pnl(saved(write, rows))
    np.testing.assert_equal(table.to_numpy(), [[-0.015, np.nan], [0.005, 0.02]])
    assert "var has spreadsheet errors" in said(table.attrs["notes"])


@each_format
def test_errors_in_positions_name_their_cells(write):
    rows = [
        ["series", "quantity", "fx", "remark"],
        ["A", 1, "#N/A", None],
        ["#REF!", 2, None, None],
        ["C", "#DIV/0!", None, None],
        ["D", 4, None, "#NAME?"],
        ["Total", "#DIV/0!", None, None],
    ]
    with pytest.raises(InputError) as refusal:
        read_positions(saved(write, rows))
    found = re.findall(r"cell (\w+)\) is “(.*?)”", str(refusal.value))
    assert found == [("C2", "#N/A"), ("A3", "#REF!"), ("B4", "#DIV/0!")]


@pytest.mark.parametrize("error", ["#N/D", "#¡REF!", "#¿NOMBRE?", "#¡VALOR!", "#N/A N/A", "Err:502", "#####"])
def test_an_error_is_neither_a_blank_nor_a_comment(error):
    for row in (f"B;1;{error}", f"{error};1;"):
        with pytest.raises(InputError, match="spreadsheet error"):
            read_positions(Upload("f", f"serie;cantidad;fx\nA;1;\n{row}\n".encode()))


def test_a_formula_never_worked_out_is_not_a_blank():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["series", "quantity", "fx"])
    book.active.append(["A", 1, "=E1"])
    book.save(content)
    with pytest.raises(InputError, match="=E1"):
        read_positions(Upload("f", content.getvalue()))


def test_errors_do_not_hide_a_series_or_name_one():
    rows = [["Date", "A", "B"], *([day, 10, "#REF!" if day < DAYS[25] else 20] for day in DAYS)]
    assert read_market(saved(as_xlsx, rows)).frame["B"].count() == 5
    rows = [
        ["Date", "Ticker", "Close"],
        *([day, name, 9] for day in DAYS for name in "AB"),
        [DAYS[0], "#N/A", 9],
    ]
    assert read_market(saved(as_xlsx, rows)).names == ("A", "B")
    rows = [["A", "B"], ["#DIV/0!", "#DIV/0!"], [0.01, -0.02], [-0.01, 0.03]]
    assert read_market(saved(as_xlsx, rows)).names == ("A", "B")


def test_a_column_only_partly_formatted():
    def read(*cells):
        return read_market(saved(as_xlsx, [["Date", "A"], *zip(DAYS, cells, strict=False)]))

    market = read(Percent(5.1), Percent(5.2), 0.053)
    assert (market.frame["A"].tolist(), market.info["A"].in_percent) == ([5.1, 5.2, 5.3], True)
    assert "only some cells" in said(market.notes)
    assert read(101.5, Percent(10_250), 103.5).frame["A"].tolist() == [101.5, 102.5, 103.5]
    with pytest.raises(InputError, match=r"“5\.3” has no percent sign"):
        read(Percent(5.1), Percent(5.2), 5.3)


def test_fractions_under_a_percent_heading_are_doubted():
    portfolio = read_positions(saved(as_xlsx, [["series", "Weight %"], ["A", 0.6], ["B", 0.4]]))
    assert portfolio.positions[0].weight == 0.006
    assert "only 1%" in said(portfolio.notes)


def test_xml_as_other_programs_write_it():
    rows = [["Date", "A", "B"], [DAYS[0], Percent(5), "#N/A"], [DAYS[1], Percent(6), 20]]
    with zipfile.ZipFile(io.BytesIO(as_xlsx({"S": rows}))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    xml = re.sub(r' r="\w+"', "", parts["xl/worksheets/sheet1.xml"]).replace("xmlns=", "xmlns:x=")
    parts["xl/worksheets/sheet1.xml"] = re.sub(r"<(/?)(?=\w)", r"<\1x:", xml)
    market = read_market(Upload("f", zipped(parts)))
    assert market.frame["A"].tolist() == [5, 6]
    assert "#N/A" in said(market.notes)


def test_percent_in_excels_xml_of_2003():
    cell = '<Cell ss:StyleID="{}"><Data ss:Type="{}">{}</Data></Cell>'.format
    xml = (
        '<?xml version="1.0"?><Workbook><Style ss:ID="a"><Font/></Style>'
        '<Style ss:ID="b"><NumberFormat ss:Format="Percent"/></Style>'
        f"<Row>{cell('a', 'String', 'series')}{cell('a', 'String', 'Weight %')}</Row>"
        f"<Row>{cell('a', 'String', 'A')}{cell('b', 'Number', 1.3)}</Row>"
        f"<Row>{cell('a', 'String', 'B')}{cell('a', 'Number', -30)}</Row></Workbook>"
    )
    assert [item.weight for item in read_positions(Upload("f", xml.encode())).positions] == [1.3, -0.3]


@each_workbook
def test_a_hidden_sheet_never_overrides_a_visible_one(write):
    def beside(old, new):
        return Upload("f", write({"Old": old, "New": new}, hidden=["Old"]))

    book = beside(prices("A", 10), prices("A", 11))
    assert set(read_market(book).frame["A"]) == set(read_market(book, sheet="*").frame["A"]) == {11}
    assert set(read_market(book, sheet="Old").frame["A"]) == {10}
    assert read_market(beside(prices("A", 10), [["B"], [20.5], [21.5]])).names == ("B",)
    with pytest.raises(InputError, match=r"(?s)headings of a positions file.*hidden sheets.*Old"):
        read_positions(beside([["series", "quantity"], ["A", 1]], [["series", "how many"], ["A", 2]]))
    assert "hidden sheet Old was read" in said(read_market(beside(prices("A", 10), [["Cover"]])).notes)


@pytest.mark.parametrize("write", [as_xlsx, as_xlsb, as_ods])
def test_a_stray_far_cell_blocks_only_its_own_sheet(write):
    stray = {0: ["Notes"], 1_000_000: [None] * 16_000 + [1]}
    for sheets in ({"Notes": stray, "Prices": prices("A", 10)}, {"Prices": prices("A", 10), "Notes": stray}):
        book = Upload("f", write(sheets))
        assert read_market(book).names == ("A",)
        assert "Sheet Notes was not read" in said(read_market(book, sheet="*").notes)
        with pytest.raises(InputError, match="stray cells"):
            read_market(book, sheet="Notes")


@each_workbook
def test_dates_counted_from_1904(write):
    serials = [(day - date(1904, 1, 1)).days for day in DAYS]
    for cells in (DAYS, serials):
        market = read_market(saved(write, [["Date", "A"], *([cell, 10] for cell in cells)], from_1904=True))
        assert list(market.frame.index.date) == DAYS
    rows = [["type", "series", "quantity", "maturity"], ["bill", "Y", 1, serials[0]]]
    assert read_positions(saved(write, rows, from_1904=True)).positions[0].maturity == DAYS[0]


def test_serials_whose_weekdays_suit_the_other_count_are_doubted():
    def notes(epoch):
        return said(
            read_market(saved(as_csv, [["Date", "A"], *([(day - epoch).days, 10] for day in DAYS)])).notes
        )

    assert "1904" in notes(date(1904, 1, 1))
    assert "1904" not in notes(date(1899, 12, 30))


@pytest.mark.parametrize(
    ("frequency", "first"), [("D", "2024-02-15"), ("M", "2024-02-01"), ("Q", "2024-01-01")]
)
def test_parquet_with_periods(frequency, first):
    frame = pd.DataFrame({"A": [10.5, 11.5]}, pd.period_range("2024-02-15", periods=2, freq=frequency))
    assert read_market(Upload("f", frame.to_parquet())).frame.index[0] == pd.Timestamp(first)


@pytest.mark.parametrize("written", ["A\u0301guila".encode(), "Águila".encode("cp850")])
def test_names_in_an_archive_that_does_not_state_their_encoding(written):
    stand_in = "x" * len(written)
    content = zipped({f"{stand_in}.csv": "Date,Close\n2024-01-15,10\n"}).replace(stand_in.encode(), written)
    assert read_market(Upload("f.zip", content)).names == ("Águila",)
