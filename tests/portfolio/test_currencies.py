"""Currencies, against each holding's worth in the base currency worked out date by date."""

from dataclasses import replace

import pytest
from pytest import approx

from riskcore import InputError, MarketData, Portfolio, Position, run_backtest, value_at_risk
from riskcore.instruments.quote import Quote
from riskcore.market.currencies import currency_code, currency_pairs
from riskcore.market.remedies import Remedy, apply_remedy
from riskcore.review.base_currency import in_currency
from riskcore.review.limits import Limit
from riskcore.review.workspace import Workspace
from tests.markets import as_upload, simulated_prices

LEVELS = {"FUND": 100, "BP.L": 480, "USDMXN": 18, "GBPUSD": 1.27, "EURUSD": 1.08, "UDIS": 8.3}
PRICES = simulated_prices(201, len(LEVELS)).set_axis(list(LEVELS), axis=1)
PRICES = PRICES / PRICES.iloc[-1] * list(LEVELS.values())
FUND, BP, USDMXN, GBPUSD, EURUSD, UDIS = (PRICES[name] for name in LEVELS)


def risk(*rows, base="", market=PRICES):
    return value_at_risk(market, Portfolio(rows, currency=base), "historical", confidence=0.95)


def said(result):
    return " ".join(str(entry) for entry in result.notes if entry.is_warning)


def assert_worth(result, worth):
    assert result.value == approx(worth.iloc[-1])
    assert result["historical"].simulation.pnl == approx(worth.iloc[-1] * worth.pct_change().to_numpy()[1:])


@pytest.mark.parametrize(
    ("row", "base", "worth"),
    [
        (Position("FUND", 7, currency="usd"), "MXN", 7 * FUND * USDMXN),
        (Position("FUND", 7, currency="USD"), "€", 7 * FUND / EURUSD),
        (Position("FUND", 7, currency="MXN"), "EUR", 7 * FUND / USDMXN / EURUSD),
        (Position("BP.L", 7, currency="GBp"), "GBP", 0.07 * BP),
        (Position("BP.L", 7, currency="GBX"), "", 0.07 * BP),
        (Position("BP.L", 7, currency="GBp"), "MXN", 0.07 * BP * GBPUSD * USDMXN),
        (Position("BP.L", amount=4_800, currency="GBp"), "EUR", 0.1 * BP * GBPUSD / EURUSD),
        (Position("FUND", value=1_800, currency="USD"), "MXN", FUND * USDMXN),
        (Position("FUND", amount=1_800), "MXN", 18 * FUND),
        (Position("FUND", 7, currency="UDI"), "USD", 7 * FUND * UDIS / USDMXN),
        (Position(type="cash", amount=5, currency="GBP"), "MXN", 5 * GBPUSD * USDMXN),
        (Position("USD", 5, type="cash"), "MXN", 5 * USDMXN),
        (Position("USDMXN", 5, type="cash", currency="USD"), "MXN", 5 * USDMXN),
        (Position("USDMXN", 5, currency="USD"), "MXN", 5 * USDMXN),
        (Position("FUND", 7, currency="USD", fx="USDMXN"), "MXN", 7 * FUND * USDMXN),
        (Position("FUND", 7, currency="GBP", fx="GBPUSD"), "MXN", 7 * FUND * GBPUSD * USDMXN),
        (Position("FUND", 7, currency="USD", fx="USDMXN"), "USD", 7 * FUND),
    ],
)
def test_a_holding_is_worth_its_price_at_the_rate_that_is_found(row, base, worth):
    assert_worth(result := risk(row, base=base), worth)
    assert not said(result)
    again = value_at_risk(PRICES, result.portfolio, "historical", confidence=0.95)
    assert (again.portfolio, again.notes) == (result.portfolio, result.notes)


def test_a_backtest_keeps_an_amount_in_its_own_currency():
    book = Portfolio([Position("FUND", amount=100, currency="USD")], currency="MXN")
    days = run_backtest(PRICES, book, "historical", window=100).results[0].days
    assert days["pnl"].to_numpy() == approx(
        (100 * USDMXN.shift() * (FUND * USDMXN).pct_change())[101:].to_numpy()
    )


@pytest.mark.parametrize(
    ("name", "pair"),
    [
        ("EUR/USD", ("EUR", "USD")),
        ("MXNUSD=X", ("MXN", "USD")),
        ("MXN=X", ("USD", "MXN")),
        ("USDCOP Curncy", ("USD", "COP")),
        ("Datos históricos USD_MXN", ("USD", "MXN")),
        ("Tipo de cambio MXN por USD", ("USD", "MXN")),
        ("DEXMXUS", ("USD", "MXN")),
        ("DEXUSEU", ("EUR", "USD")),
        ("FIX", ("USD", "MXN")),
        ("TRM", ("USD", "COP")),
        ("USD", None),
        ("USDMXN vol", None),
        ("EURO STOXX", None),
    ],
)
def test_the_pair_of_a_name(name, pair):
    assert currency_pairs(MarketData.from_frame(USDMXN.rename(name))).get(name) == pair


def test_bare_codes_are_per_euro_only_in_a_table_like_the_ecbs():
    table = PRICES[["FUND"]].assign(USD=EURUSD, JPY=160 * EURUSD, MXN=USDMXN * EURUSD)
    assert_worth(risk(Position("FUND", 1, currency="USD"), base="MXN", market=table), FUND * USDMXN)
    pesos = MarketData.from_frame(PRICES[["FUND"]].assign(USD=USDMXN, JPY=USDMXN / 150))
    with pytest.raises(InputError, match="no exchange rate from USD to MXN"):
        risk(Position("FUND", 1, currency="USD"), base="MXN", market=pesos)
    declared = apply_remedy(pesos, Remedy("currency", "USD", text="MXN"))
    assert_worth(risk(Position("FUND", 1, currency="USD"), base="MXN", market=declared), FUND * USDMXN)


def test_an_inverted_series_is_still_read_the_right_way_up():
    market = apply_remedy(MarketData.from_frame(PRICES), Remedy("invert", "USDMXN"))
    assert_worth(risk(Position("FUND", 1, currency="USD"), base="MXN", market=market), FUND * USDMXN)


def test_a_series_own_currency_rules():
    market = apply_remedy(MarketData.from_frame(PRICES), Remedy("currency", "BP.L", text="GBp"))
    for row in (
        Position("BP.L", 100),
        Position("BP.L", 100, currency="GBP", price=4.8),
        Position("BP.L", 100, currency="USD", price=6.1),
    ):
        assert_worth(result := risk(row, base="USD", market=market), BP * GBPUSD)
        assert not said(result)


def test_a_rate_upside_down_is_refused_or_doubted():
    with pytest.raises(InputError, match="Write 1/EURUSD"):
        risk(Position("FUND", 1, currency="USD", fx="EURUSD"), base="EUR")
    assert "Write 1/EURUSD" in said(risk(Position("FUND", 1, fx="EURUSD"), base="EUR"))
    assert not said(risk(Position("FUND", 1, fx="1/EURUSD"), base="EUR"))


def test_without_a_base_currency_most_positions_give_it():
    rows = [Position("FUND", 1, currency=code) for code in ("USD", "MXN", "USD")]
    result = risk(*rows)
    assert (result.portfolio.currency, result.value) == ("USD", approx(200 + 100 / 18))
    assert "so the base currency is USD" in said(risk(*rows, base="pesos"))


def test_suffixes_that_mix_currencies_raise_a_question():
    assert "different currencies? Their suffixes suggest so: BP.L (GBX)" in said(
        risk(Position("FUND", 1), Position("BP.L", 1))
    )
    assert "hundredths" in said(risk(Position("BP.L", 1, currency="GBP")))


@pytest.mark.parametrize("text", ["A", "1/A", "A/B*", "A*B*/C/D", "1/C/D/A"])
def test_a_quote_reads_back(text):
    assert str(Quote.parse(text, ["A", "B*", "C/D"])) == text


def test_codes():
    assert [currency_code(text) for text in ("GBp", "gbp", "ZAc", "Dólares", "$", "pesos")] == [
        "GBX",
        "GBP",
        "ZAC",
        "USD",
        None,
        None,
    ]


def test_another_base_currency_is_one_choice():
    rows = (
        Position("FUND", 3),
        Position("FUND", 5, fx="USDMXN"),
        Position("FUND", value=900),
        Position("FUND", weight=0.5),
        Position("USDMXN", 40, type="cash"),
        Position(type="cash", quantity=70),
        Position("BP.L", 10, currency="GBp"),
    )
    pesos = Workspace(
        uploads=(as_upload(PRICES),),
        portfolio=Portfolio(rows),
        currency="MXN",
        total=360,
        limits=(Limit(1_800),),
    )
    market = pesos.market()
    dollars = in_currency(pesos, market, "USD")
    back = in_currency(dollars, market, "MXN")
    before, after, again = (
        value_at_risk(market, one.held(market), "historical") for one in (pesos, dollars, back)
    )
    assert after.inputs.holdings.values == approx(before.inputs.holdings.values / 18)
    assert after.inputs.position_pnl(after.inputs.changes)[:, 4] == approx(0)
    assert after.portfolio.labels == before.portfolio.labels
    assert (dollars.limits[0].amount, again.var) == approx((100, before.var))
    with pytest.raises(InputError, match="from MXN to JPY"):
        in_currency(pesos, market, "JPY")
    assert in_currency(pesos, market, "pesos") == replace(pesos, currency="pesos")


def test_a_share_named_like_a_currency_is_no_exchange_rate():
    market = MarketData.from_frame(PRICES[["FUND"]].assign(COP=BP))
    assert currency_pairs(apply_remedy(market, Remedy("currency", "COP", text="USD"))) == {}
