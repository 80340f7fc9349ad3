import subprocess
import sys

import pytest

import riskcore
from tests.markets import simulated_prices

NAME = "<img src=x onerror=alert(1)>"
PRICES = simulated_prices(260).rename(columns={"A0": NAME})
PRICES.iloc[-12:, 0] = PRICES.iloc[-12, 0]
METHODS = ["historical", "delta-normal"]


@pytest.fixture(scope="module")
def result():
    return riskcore.value_at_risk(PRICES, None, METHODS)


@pytest.fixture(scope="module")
def backtest():
    return riskcore.run_backtest(PRICES, None, METHODS, window=100, confidence=0.95)


def test_results_show_as_tables_with_their_names_escaped(result, backtest):
    split = riskcore.components(result)
    test = riskcore.standard_stress(result, [riskcore.Scenario(NAME, (riskcore.Shock(NAME, -30),))])
    record = backtest["historical"]
    for shown, figure, has_name in (
        (result, f"{result['delta-normal'].var:,.2f}", True),
        (result["historical"], f"{result['historical'].es:,.2f}", False),
        (split, f"{split.frame['es'].iloc[0]:,.2f}", True),
        (test, NAME.replace("<", "&lt;").replace(">", "&gt;"), True),
        (backtest, f"{record.average_var:,.2f}", False),
        (record, f"{record.tests['kupiec'].p_value:.4f}", False),
        (riskcore.backtest_pnl(record.days, confidence=0.95), f"{record.average_var:,.2f}", False),
    ):
        html = shown._repr_html_()
        assert f">{figure}</td>" in html and "<img" not in html
        assert "&lt;img" in html or not has_name
    with riskcore.speaking("es"):
        assert "de confianza" in result._repr_html_()


def test_plot_draws_the_method_asked_for(result, backtest):
    figures, days = result["delta-normal"], backtest["historical"].days
    lines = riskcore.plot(result, "delta-normal").layout.shapes[:2]
    assert [line.x0 for line in lines] == [-figures.var, -figures.es]
    crosses = riskcore.plot(backtest).data[-1]
    assert list(crosses.x) == list(days.index[days["exception"]].strftime("%Y-%m-%d"))
    assert list(crosses.y) == days["pnl"][days["exception"]].tolist()
    assert "Your VaR" in riskcore.plot(riskcore.backtest_pnl(days, confidence=0.95)).to_json()
    with pytest.raises(riskcore.InputError, match="It has historical, delta-normal"):
        riskcore.plot(result, "recommended")
    with pytest.raises(riskcore.InputError, match="not a DataFrame"):
        riskcore.plot(PRICES)


def test_importing_loads_nothing_that_draws():
    check = "import riskcore, sys; assert not {'plotly', 'riskcore.present'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
