import pytest
from pytest import approx

from tests.markets import simulated_prices

PRICES = simulated_prices(80, 3).set_axis(["FUND", "MXN=X", "INDEX"], axis=1)
PRICES = PRICES / PRICES.iloc[-1] * [100, 20, 50]


@pytest.fixture
def var(command, tmp_path):
    PRICES.to_csv(tmp_path / "prices.csv")
    (tmp_path / "book.csv").write_text("series,quantity,currency,price\nFUND,3,USD,100\nOTHER,40,MXN,50\n")
    return lambda *words: command(
        "var",
        tmp_path / "prices.csv",
        "--positions",
        tmp_path / "book.csv",
        "--currency",
        "MXN",
        "--json",
        *words,
    )


def test_a_line_is_left_out_only_on_a_flag(var):
    status, _output, errors = var()
    assert status == 2 and "--leave-out-unpriced" in errors
    content = var("--leave-out-unpriced")[1]
    assert content["coverage"] == {"share": approx(0.75), "left_out": ["OTHER"], "unvalued": 0}


@pytest.mark.parametrize("flag", ["--match", "--proxy"])
def test_a_line_takes_a_match_or_a_proxy(var, flag):
    content = var(flag, "OTHER=INDEX")[1]
    assert (content["value"], content["reconciliation"]["agrees"]) == (approx(8_000), True)
    assert "Nearest symbols: OTHER" in var(flag, "OTHR=INDEX")[2]


def test_a_sample_in_another_currency_is_converted(command):
    pesos, dollars = (
        command("var", "--sample", "currencies", "--json", *words)[1] for words in ([], ["--currency", "USD"])
    )
    assert dollars["currency"] == "USD" and 15 < pesos["value"] / dollars["value"] < 25
