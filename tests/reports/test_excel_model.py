"""LibreOffice calculates every formula from nothing, and must arrive at the library's figures."""

import math
import os
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.reports.excel_model import add_live_sheets
from riskcore.reports.excel_model.model import live_model
from riskcore.reports.xlsx_cells import XlsxBook
from riskcore.risk.result import value_at_risk
from riskcore.text import speaking
from tests.markets import simulated_prices

METHODS = ("delta-normal", "historical", "monte-carlo")
DRAWS = 200
PRICES = simulated_prices(days=61)
BOOK = [
    Position("A0", 1000),
    Position("A1", -4, fx="A2"),
    Position("A0", 9000, fx="1/A2", name="=1+1"),
    Position(type="cash", quantity=500),
]
WITH_BILL = MarketData.from_frame(PRICES[["A0"]].assign(rate=PRICES["A1"] / 15), {"rate": "rate"}, "percent")
BILL = [Position("A0", 100), Position("rate", 2000, type="bill", face=100, days=182)]
# Name: market, positions, settings when written, and cells changed afterwards with what they stand for.
CASES = {
    "written": (PRICES, BOOK, {}, {}, {}),
    "changed": (
        PRICES,
        BOOK,
        {},
        {"ConfidenceLevel": 0.95, "Decay": 0.8},
        {"confidence": 0.95, "decay": 0.8},
    ),
    "all-changed": (
        PRICES,
        BOOK,
        {"price_changes": "absolute"},
        {"Horizon": 10, "Weighting": 2, "QuantileRule": 2, "IncludeMean": 1, "GivenFactor": 1.65},
        {
            "horizon": 10,
            "covariance": "equal",
            "quantile": "linear",
            "include_mean": True,
            "normal_factor": 1.65,
        },
    ),
    "bill": (
        WITH_BILL,
        BILL,
        {"revaluation": "linear", "horizon": 5, "covariance": "ewma-centered", "confidence": 0.975},
        {"HorizonRule": 2},
        {"horizon_rule": "square-root"},
    ),
    "contracts": (
        PRICES,
        [Position("A0", 10, multiplier=100), Position("A1", -3, type="future", multiplier=50, fx="A2")],
        {"revaluation": "linear"},
        {},
        {},
    ),
    "singular": (PRICES[["A0"]].assign(flat=3.0, twin=PRICES["A0"] * 2), None, {"horizon": 3}, {}, {}),
    "one": (simulated_prices(days=180, assets=1), None, {"decay": 0.01}, {}, {}),
}


def write(path, market, positions, settings):
    with xlsxwriter.Workbook(path) as workbook:
        model = live_model(value_at_risk(market, positions, METHODS, **settings))
        add_live_sheets(XlsxBook(workbook), replace(model, scenarios=DRAWS))


def values(path):
    workbook = CalamineWorkbook.from_path(path)
    return [workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Each case as written, and under `calculated` as LibreOffice left it."""
    if not (soffice := shutil.which("soffice")):
        if os.environ.get("CI"):
            pytest.fail("CI must recalculate the workbook, and there is no soffice on PATH")
        pytest.skip("there is no LibreOffice (soffice) on PATH")
    root = tmp_path_factory.mktemp("live")
    (root / "blank").mkdir()
    for name, (market, positions, settings, cells, _meaning) in CASES.items():
        with speaking("es" if name == "changed" else "en"):
            write(root / f"{name}.xlsx", market, positions, settings)
        # openpyxl keeps the formulas and drops their cached values.
        workbook = openpyxl.load_workbook(root / f"{name}.xlsx")
        for cell_name, value in cells.items():
            sheet, address = next(workbook.defined_names[cell_name].destinations)
            workbook[sheet][address] = value
        workbook.save(root / "blank" / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(root / 'profile').as_uri()}"
    convert = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", root / "calculated"]
    subprocess.run([*convert, *(root / "blank").iterdir()], check=True, capture_output=True, timeout=300)
    return root


@pytest.mark.parametrize("name", CASES)
def test_recalculated_figures_are_the_librarys(folder, name):
    market, positions, settings, _cells, meaning = CASES[name]
    expected = value_at_risk(
        market, positions, METHODS, scenarios=DRAWS, sampling="plain", **settings | meaning
    )
    rows = values(folder / "calculated" / f"{name}.xlsx")[0][4:7]
    for method, row in zip(METHODS, rows, strict=True):
        # For a singular covariance the library turns the draws by another factor: see the next test.
        if (name, method) != ("singular", "monte-carlo"):
            assert row[1:3] == pytest.approx([expected[method].var, expected[method].es], rel=1e-9), method


def test_twins_and_a_constant_simulate_as_one_asset(folder):
    sheets = values(folder / "calculated" / "singular.xlsx")
    volatility = value_at_risk(PRICES[["A0"]], None, METHODS[0]).volatilities["A0"]
    second_lowest_draw = sorted(row[6] for row in sheets[-1][-DRAWS:])[1]
    assert sheets[0][6][1] == pytest.approx(-2e6 / 3 * math.expm1(3**0.5 * volatility * second_lowest_draw))


@pytest.mark.parametrize("name", ["written", "singular", "one"])
def test_every_cached_value_is_what_its_formula_gives(folder, name):
    cached, calculated = values(folder / f"{name}.xlsx"), values(folder / "calculated" / f"{name}.xlsx")
    for sheet, again in zip(cached, calculated, strict=True):
        for row, other in zip(sheet, again, strict=False):
            for one, two in zip(row, other, strict=False):
                assert abs(one - two) <= 1e-9 * abs(one) + 1e-8 if isinstance(one, float) else one == two


def test_the_recursion_ends_at_the_matrixs_volatility(folder):
    ewma = values(folder / "calculated" / "changed.xlsx")[5]
    assert ewma[-1][3] == pytest.approx(
        value_at_risk(PRICES, BOOK, METHODS[0], decay=0.8).results[0].volatility
    )


def test_it_says_what_it_cannot_express():
    large = live_model(value_at_risk(simulated_prices(days=1200, assets=45), None, METHODS[0], window=1100))
    assert large.inputs.changes.shape == (1000, 30)
    assert "30 of the 45 positions" in str(large.notes[0])
    assert "last 1,000 of the window's 1,100" in str(large.notes[1])
    assert "curvature" in str(live_model(value_at_risk(WITH_BILL, BILL, METHODS[0])).notes[0])
    with pytest.raises(InputError, match="no formulas"):
        live_model(value_at_risk(PRICES, BOOK[-1:], METHODS[0]))
