from dataclasses import replace

import pytest

from riskcore.curves.curve import Curve, Node
from riskcore.instruments.position import Position
from riskcore.portfolio.portfolio import Portfolio
from riskcore.present.rates.tables import greeks_table
from riskcore.review.workspace import Workspace
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings
from tests.instruments.books import BOOK, as_market, market_frame
from tests.markets import as_upload
from tests.pages.app import open_page, text_of

BILL = Position("CETES", value=1e6, type="bill", days=50)


def workspace_of(*positions, frame=None, curves=()):
    frame = market_frame(30)[["CETES 28", "CETES 91"]] if frame is None else frame
    return Workspace(uploads=(as_upload(frame),), portfolio=Portfolio(positions, curves=curves))


@pytest.mark.parametrize(
    ("tab", "expected"),
    list(
        enumerate(
            [
                "Precio sucio",
                "BONO 5Y",
                "Por duración y convexidad",
                "Una raíz",
                "Factor de descuento",
                "Brecha acumulada",
            ]
        )
    ),
)
def test_every_tab_of_the_sample_in_spanish(tab, expected):
    app = open_page(
        "interest_rates", Workspace.from_sample("mixed"), "es_MX", rates_section=tab, bond_prices=True
    )
    assert not app.error
    assert expected in text_of(app)


@pytest.mark.parametrize("tab", range(6))
def test_a_book_of_no_net_value_on_constant_rates(tab):
    frame = market_frame(30)[["CETES 28", "CETES 91"]] * 0 + 7.0
    workspace = workspace_of(BILL, replace(BILL, value=-1e6, days=80), frame=frame)
    app = open_page("interest_rates", workspace, rates_section=tab, priced_position="", mapped_position="")
    assert not app.error
    assert "gain" in text_of(app) and "nearly cancel" in text_of(app)
    assert "nan" not in text_of(app).split()


def test_without_bonds_the_typed_gap_table_remains():
    text = text_of(open_page("interest_rates", rates_section_without_bonds=1))
    assert "no bills or bonds" in text and "13.02%" in text


def test_a_curve_with_a_missing_node_can_be_mended_on_the_page():
    broken = Curve("CETES", (Node("CETES 28", 28), Node("GONE", 91)))
    app = open_page("interest_rates", workspace_of(BILL, curves=(broken,)), curve_editor=True)
    assert "needs the node GONE" in text_of(app)
    next(button for button in app.button if button.label.startswith("Discard")).click().run()
    assert not app.error and not app.exception
    assert app.session_state["workspace"].portfolio.curves == ()


def test_the_greeks_table_has_a_row_an_option():
    rows = greeks_table(prepare(as_market(market_frame()), BOOK, Settings()).holdings).text_rows()
    assert [row[0] for row in rows] == ["SHARE (2)", "EUR/USD"]
    assert rows[0][4].startswith("−") and not rows[1][4].startswith("−")
