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
    assert editor_columns("asset") == ["series", "amount", "measure", "fx", "name", "book"]


def test_edit_delete_and_add():
    cash = Position(type="cash", quantity=5)
    positions = (Position("A", 1), cash, Position("B", 2), Position("C", weight=0.07))
    rows = to_rows([one for one in positions if one is not cash], "asset")
    rows.loc[2, "amount"] = 12.5
    added = pd.DataFrame(
        [{"series": "D", "measure": "value", "amount": -9.0}, {"measure": "quantity"}], index=[3, 4]
    )
    edited = with_edits(positions, "asset", pd.concat([rows.drop(0), added]))
    assert edited == (cash, positions[2], replace(positions[3], weight=0.125), Position("D", value=-9))


@pytest.mark.parametrize(("typed", "meant"), [("12,5%", 0.125), ("0.2", 0.2), ("VIX", "VIX")])
def test_a_volatility_is_a_number_or_a_series(typed, meant):
    assert from_row({"volatility": typed}, "option").volatility == meant


def test_the_downloaded_file_reads_back():
    assert read_positions(Upload("positions.csv", positions_file(MIXED).to_csv())).positions == MIXED
