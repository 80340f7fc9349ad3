import io

import pandas as pd

from riskcore import speaking
from riskcore.present.common.table import Table

NAMES = ["<script>", "=1+1", "-2+3", "ñandú"]
TABLE = Table.of(
    ("Name", NAMES),
    ("Amount", [1234567.891, -0.1, None, 1 / 3], "money"),
    ("Date", pd.date_range("2024-03-01", periods=4)),
)


def test_a_column_of_amounts_shares_its_decimals():
    with speaking("es-CO"):
        assert [row[1] for row in TABLE.text_rows()] == ["1.234.568", "0", "–", "0"]


def test_a_heading_that_promises_percent_gets_percent():
    table = Table.of(("% of value", [0.25], "percent"), ("Rate at 99%", [0.25], "percent"))
    assert table.to_csv().decode().splitlines()[1] == "25.0,0.25"


def test_names_stay_text_in_html():
    assert "<td>&lt;script&gt;</td>" in TABLE.to_html()


def test_a_download_keeps_every_digit_and_runs_no_formula():
    back = pd.read_csv(io.BytesIO(TABLE.to_csv()))
    assert list(back["Name"]) == ["<script>", "'=1+1", "'-2+3", "ñandú"]
    assert back["Amount"].equals(TABLE.frame["Amount"])
    assert back["Date"][0] == "2024-03-01"


def test_a_download_for_a_spreadsheet_with_a_decimal_comma():
    with speaking("es-CO"):
        assert TABLE.to_csv().decode("utf-8-sig").splitlines()[1] == "<script>;1234567,891;2024-03-01"


def test_sorting_is_by_value_and_filtering_by_what_is_shown():
    names, amounts = ["Bond 10", "Bond 9", "Ñandú", "Total"], [900.0, None, 250_000.0, 250_900.0]
    table = Table.of(("Name", names), ("Amount", amounts, "money"), emphasis=(2, -1))

    def shown(view):
        return [row[0] for row in view.text_rows()], view.bold_rows

    assert shown(table.sorted_by(1, True)) == (["Ñandú", "Bond 10", "Bond 9", "Total"], {0, 3})
    assert shown(table.sorted_by(0, False).first(2)) == (["Bond 9", "Bond 10", "Total"], {2})
    assert shown(table.containing("NANDU 250,000")) == (["Ñandú"], {0})
    assert table.containing("900").text_rows() == [["Bond 10", "900"]]
    assert "<tbody></tbody>" in table.containing("nothing").sorted_by(1, False).first(5).to_html()
