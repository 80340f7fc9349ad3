import sys

import numpy as np
import pandas as pd
import pytest

from riskcore import GivenMarket, Portfolio, backtest_pnl, run_backtest, speaking, value_at_risk
from riskcore.analytics.rates import map_cash_flows
from riskcore.derivations import DERIVATIONS, hypothesis_tests, method_steps, steps
from riskcore.derivations.backtest import backtest_steps
from riskcore.derivations.ewma import ewma_steps
from riskcore.derivations.mapping import mapping_steps
from riskcore.derivations.steps import Formula, tex
from riskcore.methods import METHODS
from riskcore.present.common.table import Table
from riskcore.readers import merge, read_upload
from riskcore.samples import SAMPLES
from tests.derivations.formulas import chains, check_arithmetic
from tests.markets import simulated_prices

PRICES = simulated_prices(230, 3)
HELD = {"A0": 100, "A1": -30, "A2": 250}
SETTINGS = [
    {},
    {"include_mean": True, "horizon": 3, "covariance": "equal", "sampling": "plain"},
    {"revaluation": "linear", "quantile": "linear", "covariance": "ewma-centered", "confidence": 0.95},
    {"price_changes": "absolute", "horizon": 10, "horizon_rule": "square-root", "normal_factor": 2.33},
    {"covariance": "shrinkage", "window": 120, "confidence": 0.85},
    {"confidence": 0.999, "horizon": 2},
]


@pytest.fixture
def in_full(monkeypatch):
    """Every term of every sum, so that each can be added up."""

    def added(count, write, most=0):
        return " + ".join(map(write, range(count))) or "0"

    shortened = steps.added
    for name, module in list(sys.modules.items()):
        if name.startswith("riskcore.derivations") and getattr(module, "added", None) is shortened:
            monkeypatch.setattr(module, "added", added)


def parts(derivation, kind):
    return [part for step in derivation for part in step.parts if isinstance(part, kind)]


def latex(formula):
    return "\n".join(map(" = ".join, formula.rows))


def written(derivation):
    texts = (
        latex(part) if isinstance(part, Formula) else part.to_html() if isinstance(part, Table) else str(part)
        for step in derivation
        for part in step.parts
    )
    return "\n".join(texts)


def test_every_method_and_test_has_its_own_derivation():
    assert set(DERIVATIONS) == set(METHODS)
    assert set(hypothesis_tests.DERIVATIONS) == set(run_backtest(PRICES, HELD, "historical").results[0].tests)


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("method", METHODS)
def test_the_arithmetic_shown_is_true_and_ends_in_the_result(method, settings, in_full):
    result = value_at_risk(PRICES, HELD, method, scenarios=500, **settings)
    derivation = method_steps(result, method)
    assert check_arithmetic(derivation) >= 1
    shown = dict(chains(derivation))
    assert shown[r"\mathrm{VaR}"][-1] == pytest.approx(result.var, abs=0.005)
    assert shown[r"\mathrm{ES}"][-1] == pytest.approx(result.es, abs=0.005)


@pytest.mark.parametrize(
    "settings", [*SETTINGS[:2], *(SETTINGS[row] | {"time_decay": True} for row in (1, 2, 3))]
)
def test_bills_bonds_options_and_currencies_give_true_arithmetic(settings, in_full):
    sample = SAMPLES["mixed"]
    market = merge(reading for upload in sample.uploads() for reading in read_upload(upload))
    result = value_at_risk(market, sample.portfolio(), METHODS, scenarios=500, window=250, **settings)
    for method in METHODS:
        assert check_arithmetic(method_steps(result, method)) >= 1
    assert check_arithmetic(mapping_steps(map_cash_flows(result.inputs))) >= 6


def test_the_check_catches_a_false_sum():
    with pytest.raises(AssertionError):
        check_arithmetic([steps.Step("", (steps.equation("x", steps.product(2, -3), tex(-6.01)),))])


def test_the_marked_row_is_the_published_one(mexico):
    result = value_at_risk(
        mexico, dict.fromkeys(mexico, 1000), "historical", confidence=0.95, revaluation="linear"
    )
    table = parts(method_steps(result, "historical"), Table)[-1]
    assert table.emphasis == (4,)
    assert table.frame.iloc[:5, 2].round(2).tolist() == [-1708.49, -1471.97, -1439.49, -1214.75, -1170.45]


def test_cholesky_is_shown_entry_by_entry():
    market = GivenMarket.from_volatilities({"A": 24.2, "B": 50.8}, [0.035988, 0.041942], 0.36801)
    shown = dict(chains(method_steps(value_at_risk(market, {"A": 1, "B": 1}, "monte-carlo"), "monte-carlo")))
    entries = [shown[f"L_{{{place}}}"][0] for place in ("1,1", "2,1", "2,2")]
    assert entries == pytest.approx([0.035988, 0.015435, 0.038998], abs=1e-6)


@pytest.mark.parametrize(
    "prices",
    [PRICES[["A0"]], PRICES.assign(A1=PRICES["A0"]), PRICES.assign(A0=5.0), PRICES * 0 + 5, PRICES.iloc[:30]],
    ids=["one asset", "singular", "one constant", "all constant", "short"],
)
def test_odd_data_gives_true_arithmetic(prices, in_full):
    methods = [name for name in METHODS if name != "extreme-value" or len(prices) > 100]
    result = value_at_risk(prices, dict.fromkeys(prices, -10), methods, scenarios=200)
    for method in methods:
        derivation = method_steps(result, method)
        check_arithmetic(derivation)
        assert r"\text{–}" not in written(derivation)


@pytest.mark.parametrize("method", ["delta-normal", "historical", "monte-carlo", "recommended"])
def test_500_assets_stay_readable(method):
    derivation = method_steps(value_at_risk(simulated_prices(210, 500), None, method, scenarios=2000), method)
    assert max(max(table.frame.shape) for table in parts(derivation, Table)) <= 16
    assert max(len(latex(formula)) for formula in parts(derivation, Formula)) < 1500
    assert "of the 500 risk factors" in written(derivation)


def test_names_never_enter_a_formula():
    prices = PRICES.rename(columns=lambda name: rf"\href{{x}}{name}")
    result = value_at_risk(prices, Portfolio.from_values(dict.fromkeys(prices, 100)), METHODS, scenarios=200)
    derivation = [step for method in METHODS for step in method_steps(result, method)]
    derivation += ewma_steps(result, prices.columns[0])
    assert not any("href" in latex(formula) for formula in parts(derivation, Formula))


def test_numbers_follow_the_locale():
    assert [tex(value) for value in (-1234.56, 0.00008934, 2e-14, 1e6, -0.0)] == [
        "-1{,}234.56",
        "0.00008934",
        r"2 \cdot 10^{-14}",
        "1{,}000{,}000",
        "0",
    ]
    with speaking("es_CO"):
        assert tex(-1234.56) == "-1.234{,}56"


def test_the_amounts_of_a_formula_have_the_same_decimals():
    with speaking("es_CO"):
        formula = steps.equation("x", f"{tex(-17394.0)} + {tex(-4060.35)} + {tex(17394.04)}", tex(123456.7))
        assert latex(formula) == "x = -17.394{,}00 + -4.060{,}35 + 17.394{,}04 = 123.456{,}70"
        assert latex(steps.equation("x", steps.product(1000, 0.125))) == r"x = 1.000 \times 0{,}125"
    assert latex(steps.equation("x", tex(2000), tex(1000.5))) == "x = 2{,}000.00 = 1{,}000.50"
    assert steps.amounts([-17394, 523.456]) == ["(-17{,}394.00)", "523.46"]


@pytest.mark.parametrize("covariance", ["ewma", "ewma-centered", "equal"])
def test_the_ewma_recursion_is_true_in_a_short_window(covariance):
    result = value_at_risk(PRICES, HELD, "delta-normal", window=12, covariance=covariance)
    derivation = ewma_steps(result, "A1")
    assert check_arithmetic(derivation) == 3
    if covariance != "ewma-centered":
        squares = np.log(PRICES["A1"]).diff().iloc[-12:] ** 2
        expected = squares.ewm(alpha=0.06).mean().iloc[-1] ** 0.5
        assert dict(chains(derivation))[r"\sigma_t"][-1] == pytest.approx(expected, rel=1e-5)


def test_the_backtest_arithmetic_is_true(in_full):
    backtest = run_backtest(simulated_prices(600, 3), HELD, "delta-normal", window=100)
    derivation = backtest_steps(backtest, "delta-normal")
    assert check_arithmetic(derivation) >= 17
    assert "could not be made" not in written(derivation)


@pytest.mark.parametrize("loss", [0.0, 2.0])
def test_a_test_that_could_not_be_made_gives_no_verdict(loss, in_full):
    table = pd.DataFrame({"pnl": -loss, "var": 1.0}, index=pd.bdate_range("2024-01-01", periods=250))
    derivation = backtest_steps(backtest_pnl(table), "supplied")
    check_arithmetic(derivation)
    independence = written([step for step in derivation if str(step.title) == "Independence"])
    assert "could not be made" in independence
    assert "rejected" not in independence
