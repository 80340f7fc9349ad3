"""One reading of kinds and units for files and frames, from the past alone, and doubts about absurd ones."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import riskcore
from riskcore import InputError, MarketData, Portfolio, Position, Settings
from riskcore.curves.curve import find_curves
from riskcore.market.remedies import Remedy, apply_remedy
from riskcore.readers import Upload
from riskcore.review.storage import codec, market_diffs
from riskcore.review.storage.history import RunStore
from tests.markets import as_upload, simulated_prices
from tests.review.desk import desk, review_of

PRICES = simulated_prices(200)
DATES = PRICES.index
NOISE = np.random.default_rng(5).normal(size=(6, 200))
WALK = NOISE[0].cumsum()


def table(**columns):
    return pd.DataFrame(columns, DATES)


def readings(market):
    return {name: (market.describe(name).kind, market.describe(name).in_percent) for name in market.names}


def doubts(market, *positions):
    result = riskcore.value_at_risk(market, list(positions), "historical")
    return " ".join(str(note) for note in result.notes if note.is_warning)


def bill(series):
    return [Position(series, 1, type="bill", face=100, days=360)]


SMOOTH = pd.Series(4 * NOISE[3], DATES).ewm(alpha=0.08).mean() + 0.6
TABLES = [
    (table(EURCOP=4000 + WALK, Ecopetrol=PRICES.A0), [("fx", None), ("price", None)]),
    (table(Tasa=(0.3 + 0.005 * WALK).round(2)), [("rate", True)]),
    (table(Yield=0.05 + 0.0003 * WALK), [("rate", False)]),
    (table(A=2 * NOISE[1], B=3 * NOISE[2], Property=SMOOTH), [("return", True)] * 3),
    (table(A=NOISE[1] / 50, B=NOISE[2] / 50, Property=SMOOTH / 100), [("return", False)] * 3),
    (table(A=NOISE[1], RF=np.where(np.arange(200) == 9, -0.002, 0.01)), [("return", True)] * 2),
    (
        table(Yield=4 + 0.05 * WALK, X7=3 + 0.05 * WALK + 0.005 * NOISE[1], Penny=4 + NOISE[2].cumsum() / 20),
        [("rate", True), ("rate", True), ("price", None)],
    ),
]


@pytest.mark.parametrize(("frame", "expected"), TABLES)
def test_a_frame_is_read_as_its_file_is(frame, expected):
    for market in (MarketData.from_frame(frame), riskcore.read_market(as_upload(frame))):
        assert list(readings(market).values()) == expected


def test_what_is_declared_wins_and_the_rest_is_guessed():
    frame = table(USDMXN=PRICES.A0, Yield=4 + 0.05 * WALK)
    assert set(readings(MarketData.from_frame(frame, "price")).values()) == {("price", None)}
    partly = MarketData.from_frame(frame, {"USDMXN": "price"}, "fraction")
    assert readings(partly) == {"USDMXN": ("price", False), "Yield": ("rate", False)}
    for size, in_percent in ((0.25, False), (2, True)):
        assert (
            MarketData.from_frame(table(A=size * NOISE[1]), "return").describe("A").in_percent is in_percent
        )
    declared = apply_remedy(MarketData.from_frame(frame), Remedy("declare", "Yield", text="price"))
    assert declared.until(DATES[100]).describe("Yield").kind == "price"


@pytest.mark.parametrize("name", ["UST yield", "Z"])
def test_a_low_yield_with_two_decimals_is_in_percent(name):
    frame = table(**{name: (0.3 + 0.005 * WALK).round(2)})
    for market in (frame, riskcore.read_market(as_upload(frame))):
        assert riskcore.value_at_risk(market, bill(name)).value == approx(
            100 / (1 + frame[name].iloc[-1] / 100)
        )


@pytest.mark.parametrize("name", ["UST yield", "Z"])
def test_no_guess_rests_on_later_dates(name, tmp_path):
    frame = table(**{name: (0.05 + 0.0003 * WALK) * np.where(np.arange(200) > 150, 100, 1)})
    day, value = DATES[150].date(), approx(100 / (1 + frame[name].iloc[150]))
    for market in (frame, riskcore.read_market(as_upload(frame))):
        result = riskcore.value_at_risk(market, bill(name), "historical", as_of=day)
        assert result.value == value and not any("in percent (5" in str(note) for note in result.notes)
    store = RunStore(tmp_path / "store.sqlite")
    run = store.add(
        review_of(desk(frame, Portfolio(tuple(bill(name))), settings=Settings(window=100, as_of=day)))
    )
    assert store.inputs(run).result.value == run.value == value


def test_a_run_from_version_1_of_the_store_keeps_the_units_and_tenors_of_its_time():
    frame = table(DTB3=(0.3 + 0.005 * WALK).round(2), DTB6=(0.4 + 0.005 * WALK).round(2))
    packed = market_diffs.pack(MarketData(frame), None)
    old = market_diffs.unpack(packed.replace(b',"closes":[]', b"", 1), None)
    assert riskcore.value_at_risk(old, bill("DTB3")).value == approx(100 / (1 + frame.DTB3.iloc[-1]))
    assert [node.days for node in find_curves(old)[0].nodes] == [3 * 365, 6 * 365]
    assert b"clues" not in codec.dumps(MarketData.from_frame(frame).describe("DTB3"))


@pytest.mark.parametrize(
    ("names", "months"),
    [
        (["DTB3", "DTB6"], [3, 6]),
        (["Euribor 1", "Euribor 3"], [1, 3]),
        (["Letras 6", "Letras 9", "Letras 12"], [6, 9, 12]),
        (["DGS3MO", "DGS1", "DGS3"], [3, 12, 36]),
        (["DGS1", "DGS2", "DGS3"], [12, 24, 36]),
    ],
)
def test_bare_tenors_are_months_on_a_money_market_curve(names, months):
    (curve,) = find_curves(MarketData.from_frame(table(**dict.fromkeys(names, 4 + 0.02 * WALK)), "rate"))
    assert [node.days for node in curve.nodes] == approx([365 * one / 12 for one in months])


def test_bills_quoted_at_a_discount_are_priced_so():
    frame = table(DTB3=5.0 + 0.01 * WALK, DTB6=5.0 + 0.01 * WALK)
    value = riskcore.value_at_risk(frame, [Position("DTB", 1, type="bill", face=100, days=180)]).value
    assert value == approx(100 - frame.DTB6.iloc[-1] / 2)


def test_absurd_readings_are_doubted_and_real_ones_are_not():
    market = table(Yield=4 + 0.02 * WALK, Tasa=30 + 0.02 * WALK, Share=100 + WALK)
    bond = Position("Yield", 1, type="bond", days=900, coupon=0.375)
    assert "“coupon” of Yield" in doubts(market, bond) and "37.5%" in doubts(market, bond)
    assert "coupon" not in doubts(market, replace(bond, coupon=0.1), replace(bond, series="Tasa"))
    call = Position("Share", 1, type="option", right="call", strike=100, days=90, volatility=0.2, rate=0.05)
    assert "hard to believe" not in doubts(market, call)
    assert "“rate”" in doubts(market, replace(call, rate=0.5))
    assert "“volatility”" in doubts(market, replace(call, volatility=0.002))
    assert "held as if it were a price" in doubts(market, Position("Yield", 1))


def test_a_negative_price_is_offered_absolute_changes():
    oil = table(Oil=np.where(np.arange(200) == 150, -37.0, 50 + WALK))
    with pytest.raises(InputError, match="--price-changes absolute"):
        riskcore.value_at_risk(oil, {"Oil": 1})
    result = riskcore.value_at_risk(oil, {"Oil": 1}, "historical", price_changes="absolute", confidence=0.995)
    assert result.var == approx(oil.Oil.iloc[149] + 37)


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (1e300 * (100 + WALK), None),
        (1e-300 * (100 + WALK), None),
        (900 + WALK, "log-return"),
        (900 + WALK, "return"),
    ],
)
def test_extreme_numbers_get_plain_words(values, kind):
    with warnings.catch_warnings(action="error"), pytest.raises(InputError) as refusal:
        market = riskcore.read_market(as_upload(table(A=values)), kind=kind)
        riskcore.value_at_risk(market)
    assert "1e" not in str(refusal.value) and "Data page" in str(refusal.value)


@pytest.mark.parametrize(
    "times",
    [
        ("11:30 AM", "4:00 PM"),
        ("12:05 a. m.", "9:00 a. m."),
        ("11 am", "12 pm"),
        ("9:30:15", "16:00"),
        ("0.395", "0.5"),
    ],
)
def test_the_last_price_of_a_day_goes_by_the_clock(times):
    rows = [
        f"2024-03-{day},{time},{day + late}"
        for day in (11, 12, 13)
        for late, time in ((0.5, times[1]), (0, times[0]))
    ]
    market = riskcore.read_market(Upload("a.csv", "\n".join(["Date,Time,Close", *rows]).encode()))
    assert market.frame.iloc[:, 0].tolist() == [11.5, 12.5, 13.5]


def curve_of(heading, terms=("ON", "3M", "1Y", "5Y"), level=4.0):
    return {
        heading.format(term): (level + step / 10 + 0.02 * WALK).round(4) for step, term in enumerate(terms)
    }


@pytest.mark.parametrize(
    ("heading", "is_sure"),
    [
        ("SOFR {}", True), ("€STR {}", True), ("OIS {}", True), ("Swap {}", True), ("USD OIS {}", True),
        ("SOFR {} (%)", True), ("IBR_{} %", True), ("{} SOFR", True), ("{}", True), ("Corporativa AAA {}", False),
    ],
)  # fmt: skip
def test_a_curve_is_found_whole_beside_another(heading, is_sure):
    market = riskcore.read_market(
        as_upload(table(**curve_of(heading), **curve_of("TIIE {}", ("1D", "13x1"), 9)))
    )
    assert set(readings(market).values()) == {("rate", True)}
    assert any(note.is_warning and "--kind" in str(note) for note in market.notes) is not is_sure
    days = sorted([node.days for node in curve.nodes] for curve in find_curves(market))
    assert days == [[1, 91.25, 365, 1825], [1, 364]]


def test_a_swap_is_priced_on_its_own_curve_or_asks_which():
    swap = Position("SOFR", -1, type="swap", face=1e7, days=1400, coupon=0.036, convention="sofr")
    both = table(**curve_of("SOFR {}"), **curve_of("TIIE {}", level=9))
    alone = MarketData.from_frame(table(**curve_of("SOFR {}")), "rate")
    assert riskcore.value_at_risk(both, [swap]).value == approx(riskcore.value_at_risk(alone, [swap]).value)
    with pytest.raises(InputError, match="any of the curves"):
        riskcore.value_at_risk(both, [replace(swap, series="curva")])


@pytest.mark.parametrize(
    "columns",
    [
        {"3M": 100 + WALK, "ON": 15 + WALK / 10, "OIS": 5 + WALK / 20, "STR": 18 + WALK / 10},
        {"PETR ON": 15 + WALK / 10, "PETR PN": 14 + WALK / 10},
        curve_of("SOFR {}", ("1M", "3M"), 96),
        curve_of("Pemex {}", level=98),
        curve_of("HH {}", ("1M", "6M", "1Y")),
        curve_of("Gas swap {}", ("1Y", "2Y", "5Y")),
    ],
)
def test_tickers_and_prices_by_term_stay_prices(columns):
    assert set(readings(MarketData.from_frame(table(**columns))).values()) == {("price", None)}


def test_an_overnight_rate_gives_way_to_a_node_of_one_day():
    (curve,) = find_curves(MarketData.from_frame(table(**curve_of("Libor {}", ("ON", "1D", "3M")))))
    assert curve.series == ("Libor 1D", "Libor 3M")
