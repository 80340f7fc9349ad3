from dataclasses import replace

import pandas as pd
import pytest

from riskcore import Position
from riskcore.instruments import INSTRUMENTS
from riskcore.present.positions.editor_rows import (
    editor_columns,
    from_row,
    positions_file,
    to_rows,
    with_edits,
)
from riskcore.readers import Upload, read_positions
from riskcore.samples import SAMPLES

MIXED = SAMPLES["mixed"].portfolio().positions


@pytest.mark.parametrize("kind", INSTRUMENTS)
def test_opening_the_editor_changes_nothing(kind):
    own = [position for position in MIXED if position.type == kind]
    assert with_edits(MIXED, kind, to_rows(own, kind)) == MIXED
    assert [from_row(row, kind) for row in to_rows(own, kind).to_dict("records")] == own


def test_only_the_fields_of_the_type_are_asked_for():
    assert "coupon" in editor_columns("bond") and "strike" not in editor_columns("bond")
    assert editor_columns("asset") == ["series", "size", "measure", "currency", "fx", "name", "book"]
    assert {"price", "multiplier"} <= set(editor_columns("option")) and "multiplier" in editor_columns(
        "future"
    )


def test_edit_delete_and_add():
    cash = Position(type="cash", quantity=5)
    positions = (Position("A", 1), cash, Position("B", 2), Position("C", weight=0.07))
    rows = to_rows([one for one in positions if one is not cash], "asset")
    rows.loc[2, "size"] = 12.5
    added = pd.DataFrame(
        [{"series": "D", "measure": "value", "size": -9.0}, {"measure": "quantity"}], index=[3, 4]
    )
    edited = with_edits(positions, "asset", pd.concat([rows.drop(0), added]))
    assert edited == (cash, positions[2], replace(positions[3], weight=0.125), Position("D", value=-9))


@pytest.mark.parametrize(("typed", "meant"), [("12,5%", 0.125), ("0.2", 0.2), ("VIX", "VIX")])
def test_a_volatility_is_a_number_or_a_series(typed, meant):
    assert from_row({"volatility": typed}, "option").volatility == meant


STATED = Position(
    "A",
    10,
    value=99.0,
    isin="US0000000001",
    price=9.9,
    stated_value=99.0,
    tags={"Sector": "Energy", "size": "Big"},
)


@pytest.mark.parametrize(
    ("cells", "changes"),
    [
        ({"size": 12.0}, {"quantity": 12}),
        (
            {"measure": "amount", "currency": "USD"},
            {"quantity": None, "value": None, "amount": 10, "currency": "USD"},
        ),
        ({"tag:Sector": "Oil"}, {"tags": {"Sector": "Oil", "size": "Big"}}),
        ({"tag:size": None, "tag:Trader": "Ana"}, {"tags": {"Sector": "Energy", "Trader": "Ana"}}),
    ],
)
def test_an_edit_changes_its_cells_and_keeps_every_other_field(cells, changes):
    rows = to_rows([STATED], "asset", ["Trader"]).assign(**cells)
    assert with_edits([STATED], "asset", rows) == (replace(STATED, **changes),)


def test_cash_from_a_statement_keeps_its_name_out_of_the_exchange_rate():
    cash = Position("US DOLLAR", 5, type="cash", currency="USD")
    assert with_edits([cash], "cash", to_rows([cash], "cash").assign(size=6.0)) == (
        replace(cash, quantity=6),
    )


def test_the_download_has_the_tags():
    frame = positions_file(
        [replace(STATED, tags={"Sector": "Energy", "Type": "Margin"}), Position("B", 1)]
    ).frame
    assert frame.loc[0, ["Sector", "Type (tag)", "type"]].tolist() == ["Energy", "Margin", "asset"]


def test_the_downloaded_file_reads_back():
    assert read_positions(Upload("positions.csv", positions_file(MIXED).to_csv())).positions == MIXED
