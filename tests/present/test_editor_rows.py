from dataclasses import replace

import pandas as pd
import pytest

from riskcore import Position, speaking
from riskcore.instruments import INSTRUMENTS
from riskcore.present.positions.editor_rows import (
    Sizing,
    column_heading,
    editor_columns,
    from_row,
    named,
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
    assert editor_columns("asset") == ["series", "size", "currency", "fx", "name", "book"]
    assert {"price", "multiplier"} <= set(editor_columns("option")) and "multiplier" in editor_columns(
        "future"
    )


def test_edit_delete_and_add():
    cash = Position(type="cash", quantity=5)
    positions = (Position("A", 1), cash, Position("B", 2), Position("C", weight=0.07))
    sizing = Sizing("weight", {0: 1 / 3})
    rows = to_rows([one for one in positions if one is not cash], "asset", sizing=sizing)
    assert rows["size"].fillna(0).tolist() == [33.33, 0, 7]
    assert with_edits(positions, "asset", rows, sizing) == positions
    rows.loc[2, "size"] = 12.5
    added = pd.DataFrame([{"series": "D", "size": -9.0}, {}], index=[3, 4])
    edited = with_edits(positions, "asset", pd.concat([rows.drop(0), added]), sizing)
    assert edited == (cash, positions[2], replace(positions[3], weight=0.125), Position("D", weight=-0.09))


@pytest.mark.parametrize(("typed", "meant"), [("12,5%", 0.125), ("20", 0.2), ("VIX", "VIX")])
def test_a_volatility_is_a_number_or_a_series(typed, meant):
    assert from_row({"volatility": typed}, "option").volatility == meant


@pytest.mark.parametrize(("typed", "meant"), [("0.2", 0.002), ("0.2%", 0.002), ("20 bp", "20 bp")])
def test_a_spread_is_in_percent_as_its_heading_says(typed, meant):
    row = from_row({"spread": typed, "margin": 0.2}, "floater")
    assert (row.spread, row.margin) == (meant, 0.002)
    assert column_heading("spread") == "Credit spread (% a year)"


def test_typed_debt_is_named_and_the_name_follows_its_terms():
    old = Position("TIIE", 1, type="swap", days=364, coupon=0.07)
    typed = pd.DataFrame([{"series": "TIIE", "size": -1.0, "days": 1820.0, "coupon": 8.3}], index=[1])
    rows = with_edits([old], "swap", pd.concat([to_rows([old], "swap"), typed]))
    assert [row.label for row in rows] == ["TIIE", "Swap TIIE 8.3% 1820d"]
    rows = (*rows, replace(rows[1], name="Mine"))
    edited = with_edits(rows, "swap", to_rows(rows, "swap").assign(coupon=9.0))
    assert [row.label for row in edited] == ["TIIE", "Swap TIIE 9% 1820d", "Mine"]


def test_a_name_given_in_spanish_follows_an_edit_in_english():
    with speaking("es"):
        bond = named(Position("TIIE", 1, type="bond", days=364, coupon=0.07))
    assert bond.name == "Bono TIIE 7% 364d"
    assert with_edits([bond], "bond", to_rows([bond], "bond").assign(days=91.0))[0].name == "Bond TIIE 7% 91d"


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
        ({"tag:Sector": "Oil"}, {"tags": {"Sector": "Oil", "size": "Big"}}),
        ({"tag:size": None, "tag:Trader": "Ana"}, {"tags": {"Sector": "Energy", "Trader": "Ana"}}),
    ],
)
def test_an_edit_changes_its_cells_and_keeps_every_other_field(cells, changes):
    rows = to_rows([STATED], "asset", ["Trader"]).assign(**cells)
    assert with_edits([STATED], "asset", rows) == (replace(STATED, **changes),)


@pytest.mark.parametrize("typed", [120.0, None])
def test_a_size_typed_in_another_measure_is_the_only_one_left(typed):
    sizing = Sizing("value", {0: 99.0})
    rows = to_rows([STATED], "asset", sizing=sizing).assign(size=typed)
    assert with_edits([STATED], "asset", rows, sizing) == (replace(STATED, quantity=None, value=typed),)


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
