import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from riskcore import run_backtest, speaking
from riskcore.backtest.external import backtest_file
from riskcore.present.backtest.tables import days_table
from riskcore.readers import Upload
from tests.backtest.records import hits_on, table_of
from tests.markets import simulated_prices


@pytest.fixture
def prices(tmp_path):
    simulated_prices(420).to_csv(path := tmp_path / "prices.csv")
    return path


def test_the_json_has_every_day_as_a_plain_loop_finds_it(command, prices, tmp_path):
    (positions := tmp_path / "positions.csv").write_text("series,quantity\nA0,100\n")
    words = ("--positions", positions, "--method", "historical", "--window", 100, "--confidence", 95)
    status, output, _errors = command("backtest", prices, *words, "--json")
    (result,), closes = output["results"], simulated_prices(420)["A0"]
    expected = []
    for today in range(101, 420):
        past = closes.iloc[today - 101 : today].to_numpy()
        var, pnl = (
            -100 * past[-1] * np.sort(past[1:] / past[:-1] - 1)[4],
            100 * (closes.iloc[today] - past[-1]),
        )
        expected.append((f"{closes.index[today]:%Y-%m-%d}", approx(var), approx(pnl), -pnl > var))
    assert [(day["date"], day["var"], day["pnl"], day["exception"]) for day in result["days"]] == expected
    assert (status, result["observations"], result["exceptions"]) == (0, 319, sum(day[3] for day in expected))
    for name, degrees in (("kupiec", 1), ("independence", 1), ("conditional_coverage", 2)):
        test = result["tests"][name]
        assert test["p_value"] == approx(stats.chi2.sf(test["statistic"], degrees))
    assert command("backtest", prices, *words, "--last", 50, "--json")[1]["results"][0]["observations"] == 50


def test_a_var_made_elsewhere(command, tmp_path):
    table_of(np.where(hits_on([5, 80, 170], 250), -101, -100), 100).to_csv(path := tmp_path / "pnl.csv")
    (result,) = command("backtest", "--pnl", path, "--confidence", "95%", "--json")[1]["results"]
    assert (result["exceptions"], result["zone"], result["basel"]) == (3, "green", None)
    assert result["tests"]["kupiec"]["statistic"] == approx(10.812, abs=5e-4)
    assert result["tests"]["es_conditional"] == {
        "statistic": None,
        "p_value": None,
        "outcome": "not-computed",
    }
    assert "demasiado prudente" in command("backtest", "--pnl", path, "--confidence", 95, "--lang", "es")[1]
    assert "Basel capital: 948.68." in command("backtest", "--pnl", path)[1]


@pytest.mark.parametrize("locale", ["en", "es-MX", "es-CO"])
@pytest.mark.parametrize("quantity", [1e-4, 1, 1e9])
def test_an_export_reads_back_with_the_same_exceptions(locale, quantity):
    # Prices that move by whole ticks make many losses equal to the VaR.
    steps = np.random.default_rng(0).choice([-0.2, -0.1, 0, 0.1, 0.2], 400, p=[0.04, 0.26, 0.4, 0.26, 0.04])
    prices = pd.DataFrame({"A": 50 + steps.cumsum()}, pd.bdate_range("2020-01-01", periods=400))
    shown = run_backtest(
        prices, {"A": quantity}, "historical", confidence=0.95, window=60, price_changes="absolute"
    )
    days = shown.results[0].days
    assert (days["pnl"] == -days["var"]).any() and days["exception"].any()
    with speaking(locale.replace("-", "_")):
        again = backtest_file(Upload("backtest.csv", days_table(shown.results[0]).to_csv()), 0.95)
    assert again.results[0].days["exception"].to_dict() == days["exception"].to_dict()
    assert again.to_frame().iloc[0].tolist() == shown.to_frame().iloc[0].tolist()


def test_the_output_file_is_read_by_pnl(command, prices, tmp_path):
    words, path = ("--confidence", 90, "--lang", "es", "--json"), tmp_path / "out.csv"
    first = command("backtest", prices, "--method", "delta-normal", "--output", path, *words)[1]
    assert command("backtest", "--pnl", path, *words)[1]["results"][0]["days"] == first["results"][0]["days"]


def test_bad_input_gets_one_message(command, prices, tmp_path):
    quick = (prices, "--method", "historical")
    for words, message in (
        (("--pnl", prices), "date, pnl and var"),
        (("--pnl", tmp_path / "none.csv"), "There is no file"),
        (("--pnl", prices, "--lambda", 0.9), "Leave out: --lambda"),
        ((*quick, "--window", 500), "needs at least 501"),
        ((*quick, "--last", 0), "1 or more"),
        ((*quick, "--output", tmp_path / "out.xlsx"), ".csv"),
        ((*quick, "--output", prices), "is one of the inputs"),
        ((*quick, "--output", tmp_path / "absent" / "out.csv"), "cannot be written"),
    ):
        status, output, errors = command("backtest", *words)
        assert (status, output) == (2, "")
        assert message in errors


def test_one_days_price_moves_the_next_forecast_and_not_its_own():
    prices = simulated_prices(140)
    shocked = prices.copy()
    shocked.iloc[125] *= 0.8
    held, day = dict.fromkeys(prices, 10), prices.index[125]
    for before, after in zip(
        *(run_backtest(one, held, window=120).results for one in (prices, shocked)), strict=True
    ):
        assert after.days["var"][:day].to_numpy() == approx(before.days["var"][:day].to_numpy())
        assert after.days["var"][prices.index[126]] != approx(before.days["var"][prices.index[126]])


def test_longer_horizons_do_not_overlap():
    prices = simulated_prices(200, 1)
    days = run_backtest(prices, {"A0": 1}, "delta-normal", window=50, horizon=10).results[0].days
    assert days["pnl"].to_dict() == approx(prices["A0"].iloc[50::10].diff().dropna().to_dict())


def test_a_confidence_in_the_heading_is_the_one_tested(command, tmp_path):
    days = [f"2024-01-{day:02},{-day},20" for day in range(1, 29)]
    (tmp_path / "own.csv").write_text("\n".join(["date,pnl,VaR 95%", *days]))
    answer = command("backtest", "--pnl", tmp_path / "own.csv", "--json")[1]
    assert (answer["confidence"], answer["results"][0]["exceptions"]) == (0.95, 8)
