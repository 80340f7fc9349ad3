"""Credit spreads, TES, Udibonos and short first coupons, against QuantLib and published prices."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from pytest import approx

from riskcore import Curve, InputError, MarketData, Node, Portfolio, Position, value_at_risk
from riskcore.analytics.rates import key_rate_dv01, rate_risk
from riskcore.curves.curve import find_curves
from tests.instruments.books import as_market, market_frame
from tests.instruments.oracles import TODAY, holdings_of, quantlib_bond, quantlib_date, quantlib_zero_curve

TENORS = (30, 365, 1825, 3650, 7400)
CURVE = Curve("Y", tuple(Node(f"Y{days}", days) for days in TENORS), compounding="continuous-365")
LEVELS = dict(zip(CURVE.series, (0.05, 0.056, 0.06, 0.058, 0.065), strict=True))
MARKET = as_market(market_frame())
BOND = Position("CETES", 10, name="Mine", type="bond", face=100, days=1500, coupon=0.08, convention="bono-m")
SWAP = replace(BOND, type="swap", convention="tiie-f")
FLOATER = replace(BOND, type="floater", convention="bonde", coupon=None)


def figures(levels, position, **options):
    return rate_risk(holdings_of(levels, position, **options)).positions.iloc[0]


def random_bond(draw, **terms):
    return Position(
        quantity=1,
        type="bond",
        face=100,
        maturity=TODAY + timedelta(int(draw.integers(200, 7000))),
        coupon=draw.uniform(0.01, 0.12),
        **{"frequency": int(draw.choice([1, 2, 4])), "convention": "act-act"} | terms,
    )


@pytest.mark.parametrize(
    ("coupon", "maturity", "day", "rate", "published"),
    [
        (0.0725, date(2034, 10, 18), date(2020, 4, 24), 0.0735, {"dirty": 102.796490, "accrued": 3.734247}),
        (0.0625, date(2025, 11, 26), date(2020, 5, 11), 0.0524, {"dirty": 107.556858}),
        (0.0625, date(2025, 11, 26), date(2023, 10, 18), 0.1080, {"clean": 91.782287}),
    ],
)
def test_tes_prices_from_a_colombian_course(coupon, maturity, day, rate, published):
    tes = Position("Y", 1, type="bond", maturity=maturity, coupon=coupon, convention="tes")
    ours = figures({"Y": rate}, tes, as_of=day)
    assert ours[list(published)].to_dict() == approx(published, abs=1e-6)
    assert ours["yield"] == approx(rate)


@pytest.mark.parametrize("seed", range(24))
def test_a_short_first_coupon_and_the_tes_day_count(seed):
    draw, convention = np.random.default_rng(seed), ("act-act", "30-360", "tes")[seed % 3]
    today = date(2024, 2, 29) if seed == 2 else TODAY
    bond = random_bond(
        draw, series="Y", convention=convention, issue_date=today - timedelta(int(draw.integers(0, 200)))
    )
    bond, rate = replace(bond, frequency=1) if convention == "tes" else bond, draw.uniform(0.01, 0.12)
    peer, count = quantlib_bond(bond, today)
    quoted = ql.InterestRate(rate, count, ql.Compounded, bond.frequency)
    ours = figures({"Y": rate}, bond, as_of=today)
    assert ours["accrued"] == approx(peer.accruedAmount(), abs=1e-9)
    assert ours["clean"] == approx(ql.BondFunctions.cleanPrice(peer, quoted), abs=1e-9)
    assert ours["modified"] == approx(ql.BondFunctions.duration(peer, quoted, ql.Duration.Modified))


def test_a_bond_that_is_not_yet_issued_has_accrued_nothing():
    bond = replace(random_bond(np.random.default_rng(1), series="Y"), maturity=date(2030, 7, 1), frequency=4)
    bond = replace(bond, issue_date=TODAY + timedelta(40))
    peer = quantlib_bond(bond, TODAY)[0]
    curve = quantlib_zero_curve(TODAY, TENORS, list(LEVELS.values()))
    ours = figures(LEVELS, bond, curves=[CURVE])
    assert (ours["dirty"], ours["accrued"]) == approx((ql.CashFlows.npv(peer.cashflows(), curve, False), 0))


@pytest.mark.parametrize("seed", range(12))
def test_a_spread_on_a_curve_is_quantlibs_z_spread(seed):
    draw = np.random.default_rng(seed)
    spread = draw.uniform(-0.005, 0.08)
    bond = random_bond(draw, series="Y", spread=("S", spread)[seed % 2])
    peer, rates = quantlib_bond(bond, TODAY)[0], np.array(list(LEVELS.values()))

    def dirty(rates, spread):
        base = ql.YieldTermStructureHandle(quantlib_zero_curve(TODAY, TENORS, rates))
        curve = ql.ZeroSpreadedTermStructure(
            base, ql.QuoteHandle(ql.SimpleQuote(spread)), ql.Compounded, bond.frequency
        )
        return ql.CashFlows.npv(peer.cashflows(), curve, False, quantlib_date(TODAY))

    # Others with other spreads share its pricer.
    others = replace(bond, spread=0.01), replace(bond, spread=None)
    holdings = holdings_of(LEVELS | {"S": spread}, bond, *others, curves=[CURVE])
    ours, step = rate_risk(holdings).positions.iloc[0], 1e-6
    assert holdings.values == approx([dirty(rates, one) for one in (spread, 0.01, 0)], rel=1e-10)
    assert ours["spread_dv01"] == approx((dirty(rates, spread - step) - dirty(rates, spread + step)) * 50)
    by_node = [
        (dirty(rates - one, spread) - dirty(rates + one, spread)) * 50 for one in step * np.eye(len(rates))
    ]
    assert key_rate_dv01(holdings).iloc[0].reindex(CURVE.series, fill_value=0).tolist() == approx(
        by_node, abs=1e-9
    )
    if seed % 2 == 0:
        assert holdings.position_exposures()[0, holdings.valuation.factors.column["S"]] == approx(
            -1e4 * ours["spread_dv01"]
        )
    priced = replace(bond, spread=None, price=dirty(rates, spread) - peer.accruedAmount())
    assert figures(LEVELS, priced, curves=[CURVE])["spread"] == approx(spread, abs=1e-10)


@pytest.mark.parametrize(
    "convention", ["simple-360", "discount-360", "continuous-365", "bono-m", "30-360", "tes"]
)
@pytest.mark.parametrize("spread", [0.015, "150 bp", "150pb", "s"])
def test_on_one_yield_a_spread_is_added_to_it(convention, spread):
    kind = {"type": "bond", "coupon": 0.07} if convention in ("bono-m", "30-360", "tes") else {"type": "bill"}
    plain = Position("Y", 1, days=700, convention=convention, **kind)
    ours, theirs = (
        figures({"Y": 0.06, "S": 0.015}, replace(plain, spread=spread)),
        figures({"Y": 0.075}, plain),
    )
    assert (ours["dirty"], ours["yield"], ours["spread_dv01"]) == approx(
        (theirs["dirty"], 0.075, theirs["dv01"])
    )


def spread_of(position, market=MARKET, **settings):
    result = value_at_risk(market, [position], "delta-normal", **settings)
    return result.inputs.holdings.valuation.instruments[0].fixed_spread, " ".join(map(str, result.notes))


@pytest.mark.parametrize("position", [BOND, FLOATER, Position("CETES", 10, type="bill", face=10, days=200)])
def test_a_price_implies_the_spread_of_its_own_date(position):
    then = MARKET.frame.index[-30].date()
    dated = replace(position, days=None, maturity=then + timedelta(position.days))
    holdings = value_at_risk(
        MARKET, [replace(dated, spread=0.012)], "delta-normal", as_of=then
    ).inputs.holdings
    clean = rate_risk(holdings).positions["clean"].iloc[0]
    for price in (clean, clean * 100 / position.face):
        assert spread_of(replace(dated, price=price, stated_on=then))[0] == approx(0.012)
    assert spread_of(replace(dated, price=clean, spread=0.03))[0] == 0.03


def test_a_price_that_no_spread_gives_is_said_and_not_used():
    for price in (1.02, 1020.0, 0.0, -5.0):
        spread, said = spread_of(replace(BOND, price=price))
        assert spread is None and "No spread gives the price of Mine" in said
    spread, said = spread_of(replace(BOND, price=99.0, stated_on=date(1990, 1, 1)))
    assert spread is None and "imply no spread" in said
    assert "which is unusual" in spread_of(replace(BOND, price=60.0))[1]


def test_a_tes_whose_quantity_looks_like_its_face_amount_is_doubted():
    tes = replace(BOND, convention="tes", quantity=1e9, face=None)
    assert "TES trade by face amount" in spread_of(tes)[1]
    for sure in (replace(tes, face=1), replace(tes, quantity=1000)):
        assert "TES trade by face amount" not in spread_of(sure)[1]


def test_an_udibono_is_a_bono_m_in_udis():
    udibono, in_udis = (
        replace(BOND, series="REAL", convention="udibono"),
        replace(BOND, series="REAL", fx="UDI"),
    )
    ours, theirs = (
        value_at_risk(MARKET, [Position("SHARE", 5), one], "historical") for one in (udibono, in_udis)
    )
    assert (ours.value, ours.var) == approx((theirs.value, theirs.var))
    assert ours.portfolio.currency == "MXN"
    assert "100 UDIS" in spread_of(replace(udibono, currency="MXN"))[1]
    with pytest.raises(InputError, match="UDI"):
        value_at_risk(as_market(market_frame().drop(columns="UDI")), Portfolio([udibono], currency="MXN"))


@pytest.mark.parametrize(
    ("position", "said"),
    [
        (replace(SWAP, convention=None), "Give its convention"),
        (replace(SWAP, convention="bonde"), "not a choice"),
        (replace(SWAP, coupon=None), "“coupon”"),
        (replace(SWAP, coupon=8), "Write 8%"),
        (replace(SWAP, face=-1), "above zero"),
        (replace(SWAP, quantity=None, value=1e6), "Give a quantity"),
        (replace(SWAP, days=9000), "ends at"),
        (replace(SWAP, frequency=5), "payments a year"),
        (replace(SWAP, issue_date=date(2100, 1, 1)), "before its maturity"),
        (replace(SWAP, fixing="NOTHING"), "NOTHING"),
        (replace(SWAP, fixing="SHARE"), "too high for a rate"),
        (replace(SWAP, fixing=7), "Write 8%"),
        (replace(FLOATER, margin=30), "Write 8%"),
        (replace(FLOATER, coupon=0.06, fixing=0.06), "not in both"),
        (replace(FLOATER, days=None, maturity=date(2001, 1, 1)), "matured"),
        (replace(BOND, spread=150), "150 bp"),
        (replace(BOND, spread="9000 bp"), "150 bp"),
        (replace(BOND, spread="1.2.3 bp"), "1.2.3"),
        (replace(BOND, spread=float("nan")), "150 bp"),
        (replace(BOND, spread="CETES 91"), "also a yield"),
        (replace(BOND, convention="tes", frequency=2), "once a year"),
        (replace(BOND, convention="udibono", frequency=1), "182 days"),
    ],
)
def test_an_impossible_term_names_its_row(position, said):
    with pytest.raises(InputError, match=rf"Position 2 \(Mine\).*{said}"):
        value_at_risk(MARKET, [Position("SHARE", 1), position])


@pytest.mark.parametrize(
    ("position", "said"),
    [
        (replace(SWAP, face=None), "quantity is taken as its notional"),
        (replace(SWAP, convention="sofr", days=1100 + 30), "began before the data"),
        (replace(SWAP, series="2 Yr", days=730 + 400, convention="ibr"), "accrued at 2 Yr"),
        (replace(SWAP, convention="ibr", days=400), "taken as new"),
        (replace(FLOATER, coupon=0.003), "goes in “margin”"),
        (FLOATER, "main risk is its spread"),
        (replace(FLOATER, days=9000), "nearest node"),
        (replace(BOND, spread=0.25), "2,500 bp"),
    ],
)
def test_a_doubtful_term_is_said(position, said):
    assert said in spread_of(position)[1]


@pytest.mark.parametrize(
    ("names", "days", "kind", "compounding"),
    [
        (["TIIE ON", "TIIE 3x1", "TIIE 26x1"], [1, 84, 728], "par", "tiie-f"),
        (["Swap 13x1", "Swap 65x1"], [364, 1820], "par", "tiie-f"),
        (["IBR overnight", "IBR 18M", "IBR 2Y"], [1, 547.5, 730], "par", "ibr"),
        (["SOFR 1Y", "SOFR 5Y"], [365, 1825], "par", "sofr"),
        (["€STR 1Y", "€STR 5Y"], [365, 1825], "par", "estr"),
        (["SOFR zero 1Y", "SOFR zero 5Y"], [365, 1825], "zero", "annual"),
        (["TIIE 28", "TIIE 91"], [28, 91], "zero", "simple-360"),
        (["Fibra 1Y", "Fibra 5Y"], [365, 1825], "par", "semiannual"),
    ],
)
def test_a_swap_curve_is_known_by_its_names(names, days, kind, compounding):
    frame = pd.DataFrame(5.0, pd.bdate_range("2024-01-01", periods=5), names)
    market = MarketData.from_frame(frame, dict.fromkeys(names, "rate"), "percent")
    (curve,) = find_curves(market)
    assert ([node.days for node in curve.nodes], curve.kind, curve.compounding) == (days, kind, compounding)
    # A run that an earlier release stored is recomputed on the curve that it had.
    assert all(one.compounding != "sofr" for one in find_curves(replace(market, legacy=True)))


def test_a_swap_takes_the_curve_and_not_the_overnight_rate_of_the_same_name():
    frame = pd.DataFrame(
        {"SOFR": 5.3, "SOFR 1Y": 4.5, "SOFR 5Y": 4.0}, pd.bdate_range(end=TODAY, periods=300)
    )
    market = MarketData.from_frame(frame, dict.fromkeys(frame, "rate"), "percent")
    swap = Position("SOFR", 1, type="swap", face=1e6, days=1600, coupon=0.04)
    result = value_at_risk(market, [swap], "delta-normal")
    assert result.inputs.factors.names == ("SOFR 1Y", "SOFR 5Y")
    assert result.value == value_at_risk(market, [replace(swap, fixing="SOFR", convention="sofr")]).value


def test_a_narrow_spread_in_percent_is_not_read_as_a_wide_one():
    frame = market_frame()[["CETES 28", "CETES 91"]]
    for name in ("Sobretasa", "Spread AA"):
        market = MarketData.from_frame(frame.assign(**{name: frame["CETES 28"] / 50}))
        assert market.describe(name).in_percent
