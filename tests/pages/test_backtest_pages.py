import numpy as np
import pytest
from scipy import stats

from riskcore import Portfolio, Settings, run_backtest
from riskcore.review.workspace import Workspace
from tests.backtest.records import backtest_of, hits_on
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of

PRICES = simulated_prices(400)
QUICK = {"backtest_method": "delta-normal", "backtest_compared": ["delta-normal", "historical"]}


def holding(prices, quantities=None, **settings):
    portfolio = quantities and Portfolio.from_quantities(quantities)
    return Workspace(uploads=(as_upload(prices),), portfolio=portfolio, settings=Settings(**settings))


def every_tab(route, workspace, locale="en", **kept):
    app = open_page(route, workspace, locale, **kept)
    texts = [text_of(app)]
    for tab in range(1, len(app.tabs)):
        app.session_state["kept"] |= {f"{route}-section": tab, "backtest-file-section": tab}
        assert not app.run().exception, app.exception[0].stack_trace
        texts.append(text_of(app))
    return texts


def test_the_backtest_shows_the_librarys_figures():
    texts = every_tab("backtest", holding(PRICES, window=100, confidence=0.95), **QUICK)
    backtest = run_backtest(PRICES, None, QUICK["backtest_compared"], window=100, confidence=0.95)
    strict = run_backtest(PRICES, None, "delta-normal", window=100).results[0]
    assert f"{backtest.results[0].exceptions} times in 299 days" in texts[0]
    assert f"{backtest.results[0].tests['duration'].p_value:.4f}" in texts[1]
    assert f"{backtest['historical'].average_var:,.2f}" in texts[2]
    assert f"{strict.average_var:,.2f}" in texts[3]
    assert f"last 250 days: {strict.days['exception'].iloc[-250:].sum()}," in texts[4]


@pytest.mark.parametrize("method", ["recommended", "delta-normal"])
def test_a_backtest_kept_over_a_change_of_decay_is_that_of_the_new_decay(method):
    app = open_page("backtest", holding(PRICES, window=250), backtest_method=method, backtest_compared=[])
    app.text_input(key="setting-decay:en").set_value("0.8").run()
    fresh = run_backtest(PRICES, None, method, window=250, decay=0.8).results[0]
    assert f"{fresh.average_var:,.2f}" in text_of(app)


def test_a_model_that_fails_is_told_which_to_use():
    workspace = holding(PRICES, window=100, confidence=0.95, normal_factor=1.0)
    text = text_of(open_page("backtest", workspace, **QUICK))
    assert "cannot be trusted" in text
    assert "Use “Historical” instead" in text


def test_monte_carlo_waits_to_be_asked_for_when_the_portfolio_is_large(monkeypatch):
    monkeypatch.setattr("riskcore.backtest.run.MAX_SIMULATED", 10)
    app = open_page("backtest", holding(PRICES[:60]), backtest_section=2)
    assert "<td>Monte Carlo" not in text_of(app)
    next(button for button in app.button if "Monte Carlo" in button.label).click().run()
    assert "<td>Monte Carlo" in text_of(app)


def test_a_file_of_ones_own_without_exceptions_passes_nothing_that_was_not_tested():
    upload = as_upload(backtest_of(hits_on([], 250)).results[0].days[["pnl", "var"]], "**mine**.csv")
    texts = every_tab("backtest", Workspace(), backtest_source="file", backtest_file=upload)
    assert "not enough to judge" in texts[0]
    assert (texts[1].count("Passed"), texts[1].count("Not\u00a0computed")) == (1, 8)


@pytest.mark.parametrize(
    ("workspace", "backtest", "assumptions"),
    [
        (holding(PRICES[:30], {"A0": -1}, confidence=0.9), "no basta", "pocos datos"),
        (holding(PRICES[["A0"]] * 0 + 10, window=100), "cero en todo", "iguales en todo"),
        (holding(PRICES.assign(A1=PRICES["A0"]), {"A0": 1, "A1": -1}), "cero en todo", "iguales en todo"),
        (holding(simulated_prices(80, frequency="ME"), horizon=3), "periodos de 3 meses", "79 variaciones"),
    ],
)
def test_awkward_portfolios_in_spanish(workspace, backtest, assumptions):
    assert backtest in every_tab("backtest", workspace, "es_MX", **QUICK)[0]
    assert assumptions in every_tab("assumptions", workspace, "es_MX")[0]


def test_assumptions_of_one_series_over_all_its_history():
    kurtosis = stats.kurtosis(np.diff(np.log(PRICES["A1"])))
    texts = every_tab(
        "assumptions", holding(PRICES, window=50), assumptions_subject="A1", assumptions_period="all"
    )
    assert f"excess kurtosis {kurtosis:.2f}" in texts[0]
    assert "Jarque-Bera" in texts[3]
