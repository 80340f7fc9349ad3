import pytest

from riskcore.analytics.equity.market_model import market_model
from riskcore.instruments.position import Position
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.workspace import Workspace
from riskcore.risk.prepare import prepare
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of

PRICES = simulated_prices(days=60)
TABS = (
    "Índice",
    "Específico",
    "línea del mercado",
    "Estos factores",
    "error de seguimiento",
    "Mínima varianza",
)


def holding(prices, *positions):
    return Workspace(uploads=(as_upload(prices),), portfolio=Portfolio(positions) if positions else None)


def test_the_page_finds_the_index_that_is_not_held_and_shows_the_librarys_beta():
    workspace = Workspace.from_sample("mixed")
    market = workspace.market()
    model = market_model(market, prepare(market, workspace.held(market), workspace.settings), "SIM-INDEX")
    text = text_of(open_page("market_model", workspace))
    assert f"beta is {model.portfolio['beta']:.2f}**: when SIM-INDEX" in text
    assert "stands in" not in text


@pytest.mark.parametrize("tab", range(len(TABS)))
def test_every_tab_in_spanish(tab):
    app = open_page(
        "market_model", Workspace.from_sample("mixed"), "es_MX", market_section=tab, market_shorts=True
    )
    assert not app.error and TABS[tab].lower() in text_of(app).lower()


@pytest.mark.parametrize(
    ("workspace", "expected"),
    [
        (holding(PRICES[["A0"]]), "beta is 1.00"),
        (holding(PRICES[["A0"]] * 0 + 5), "never moves"),
        (holding(PRICES.assign(flat=5.0), Position("flat", 1)), "beta is 0"),
        (holding(PRICES, Position("A0", value=5), Position("A1", value=-5)), "longs plus shorts"),
        (
            holding(simulated_prices(days=12, frequency="ME"), Position("A0", -1), Position("A1", -2)),
            "11 months",
        ),
    ],
)
def test_awkward_portfolios(workspace, expected):
    app = open_page("market_model", workspace)
    assert expected in text_of(app)
    for tab in range(1, len(TABS)):
        app.session_state["kept"]["market-section"] = tab
        assert not app.run().exception
