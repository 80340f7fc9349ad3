"""The Backtest page's capital has a second line, which only its own tab computes."""

from tests.markets import simulated_prices
from tests.pages.app import open_page, text_of
from tests.review.desk import desk


def test_the_stressed_charge_and_its_working_are_on_the_last_tab_alone(monkeypatch):
    workspace, kept = desk(simulated_prices(520), name=""), {"backtest_compared": [], "working_capital": True}
    with monkeypatch.context() as patch:
        patch.delattr("pages.parts.backtest.tabs.stressed_vars")
        assert not open_page("backtest", workspace, **kept).error
    text = text_of(open_page("backtest", workspace, backtest_section=4, **kept))
    assert "Stressed VaR (Basel 2.5) adds" in text and "K + K_s" in text
