"""Slips in debt and swaps are warned of, honest terms are not, and contracts alone have no percentages."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from riskcore import MarketData, Portfolio, Position, components, value_at_risk
from riskcore.market.data import SeriesInfo, SeriesKind
from riskcore.present.attribution import components_table
from riskcore.present.common.sentences import headline
from riskcore.present.trade import first_size
from riskcore.present.var.tables import methods_table
from riskcore.review.limits import Limit, check_limits, limit_warnings

CURVES = {"TIIE": 8.0, "SOFR": 4.0, "ESTR": 2.0, "IBR": 9.0}
RATES = {f"{name} {tenor}": level for name, level in CURVES.items() for tenor in ("1D", "1Y", "5Y")}
RATES |= {"Udibono 2035": 4.5, "Yield": 8.0}
LEVELS = RATES | {"USDMXN": 18.0, "EURMXN": 20.0, "UDI": 8.5, "ACME": 50.0}
WALK = np.exp(np.random.default_rng(1).normal(0, 0.004, (300, len(LEVELS))).cumsum(axis=0))
FRAME = pd.DataFrame(
    WALK / WALK[-1] * list(LEVELS.values()), pd.bdate_range(end="2026-06-30", periods=300), list(LEVELS)
)

SWAP = Position("TIIE", -1, name="Mine", type="swap", face=1e8, days=1800, coupon=0.083, convention="tiie-f")
SOFR = replace(SWAP, series="SOFR", convention="sofr", coupon=0.04, currency="USD")
BOND = replace(SWAP, type="bond", quantity=1e4, face=100, convention="bono-m")
FLOATER = replace(BOND, type="floater", convention="bonde", coupon=None)
UDIBONO = replace(BOND, series="Udibono 2035", convention="udibono", coupon=0.04)
FORWARD = Position("USDMXN", 1e6, type="forward", strike=17.9, days=90)
FUTURE = Position("ACME", 10, type="future", multiplier=100)


def risk(*rows, currency="MXN", without=()):
    frame = FRAME.drop(columns=[name for name in FRAME if name.split()[0] in without])
    info = {name: SeriesInfo(SeriesKind.RATE, in_percent=True) for name in RATES if name in frame}
    return value_at_risk(MarketData(frame, info), Portfolio(rows, currency=currency), "historical")


def doubts(*rows, **options):
    return [str(one) for one in risk(*rows, **options).notes if one.is_warning and "Mine" in str(one)]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (replace(SOFR, currency=None), "taken as MXN, but its convention or curve belongs to USD"),
        (replace(SOFR, currency=None, convention=None), "set its “currency” to USD"),
        (replace(SOFR, currency=None, fx="EURMXN"), "taken as EUR"),
        (replace(SWAP, currency="USD"), "taken as USD, but its convention or curve belongs to MXN"),
        (replace(BOND, series="SOFR", convention="act-act"), "belongs to USD"),
        (replace(BOND, series="Yield", convention="tes"), "belongs to COP"),
        (replace(SOFR, series="TIIE"), "its yields, TIIE, are rates in MXN"),
        (replace(SOFR, series="TIIE 5Y"), "its yields, TIIE 5Y, are rates in MXN"),
        (replace(UDIBONO, series="TIIE"), "its yields, TIIE, are nominal"),
        (replace(UDIBONO, convention="bono-m"), "are real, but its payments are not"),
        (replace(FLOATER, margin=0.25), "“margin” of Mine is read as 25%"),
        (replace(SWAP, coupon=0.00083), "read as 0.083% a year, far from the market's 8.00%"),
        (replace(SWAP, coupon=0.0083), "read as 0.83%"),
        (replace(SWAP, coupon=0.83), "hard to believe"),
        (replace(SOFR, coupon=0.00036), "read as 0.036%"),
        (replace(BOND, coupon=0.0007), "read as 0.07%"),
        (replace(SWAP, fixing=0.7), "“fixing” of Mine is read as 70%"),
        (replace(SWAP, fixing=0.0007), "far from the 8.00% of TIIE 1D"),
        (replace(SWAP, fixing="SOFR 1D"), "“fixing” of Mine is read as 4%"),
        (replace(FLOATER, fixing=0.0007), "“fixing” of Mine"),
        (replace(FLOATER, coupon=0.0007), "far from its curve's shortest rate"),
        (replace(SOFR, series="ESTR", convention="estr", currency="EUR", fixing=0.0002), "“fixing” of Mine"),
    ],
)
def test_a_slip_gets_one_warning_that_names_the_row(row, said):
    (doubt,) = doubts(row)
    assert said in doubt


@pytest.mark.parametrize(
    "row",
    [
        *(SWAP, SOFR, BOND, FLOATER, UDIBONO),
        *(replace(SWAP, coupon=coupon) for coupon in (0.04, 0.115)),
        replace(SOFR, coupon=0.003),
        replace(SOFR, currency=None, fx="USDMXN"),
        replace(SOFR, series="ESTR", convention="estr", currency="EUR", coupon=-0.003),
        replace(BOND, coupon=0.0),
        replace(BOND, series="SOFR", convention="act-act", currency="USD", coupon=0.00125),
        replace(UDIBONO, convention="bono-m", currency="UDI"),
        replace(FLOATER, margin=0.025, fixing=0.075),
        replace(FLOATER, series="Yield", convention=None, currency="USD"),
        replace(SWAP, fixing="TIIE 1D"),
    ],
)
def test_honest_terms_get_none(row):
    assert doubts(row) == []


def test_without_a_base_currency_only_a_mix_of_markets_is_doubted():
    bare = replace(SOFR, currency=None)
    assert doubts(bare, currency="") == []
    assert "Mine (USD), Mine (2) (MXN)" in doubts(bare, SWAP, currency="")[0]


def test_the_only_curve_is_doubted_for_a_row_that_names_another():
    only = {"without": ("SOFR", "ESTR", "IBR")}
    bond = replace(BOND, convention="act-act", currency="MXN")
    assert "TIIE, are rates in MXN" in doubts(replace(SOFR, series="curva"), **only)[0]
    assert "TIIE, are rates in MXN" in doubts(replace(bond, series="curva", name="Mine SOFR"), **only)[0]
    assert "No curve is named SOFR" in doubts(replace(bond, series="SOFR", price=100), **only)[0]
    assert doubts(replace(bond, series="M 310529", price=100), **only) == []


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"price": 1.005}, "price unit"),
        ({"price": 1005}, "price unit"),
        ({"stated_value": 1e5}, "size"),
        ({"price": 100.5, "stated_value": 1e5}, "multiplier"),
    ],
)
def test_a_gap_of_a_power_of_ten_has_its_own_cause(stated, cause):
    assert risk(replace(BOND, **stated)).reconciliation.lines[0].cause == cause


@pytest.mark.parametrize(
    "rows",
    [[SWAP], [replace(SWAP, quantity=1)], [FORWARD], [FUTURE], [FORWARD, Position(quantity=10, type="cash")]],
)
def test_contracts_alone_have_no_percentage_and_no_limit_that_is_one(rows):
    result = risk(*rows)
    assert math.isnan(result.share(result.var))
    assert "(" not in str(headline(result))
    assert not any("% of" in heading for heading in methods_table(result).frame)
    limits = [Limit(1e9, measure="es"), Limit(0.02, is_share=True), Limit.of_ucits()]
    uses = check_limits(result, limits)
    assert [use.status for use in uses] == ["fine", "unchecked", "unchecked"]
    assert sum("was not checked" in str(one) for one in limit_warnings(uses, result)) == 2


def test_cash_beside_a_swap_brings_the_percentage_back():
    result = risk(SWAP, Position(quantity=2e7, type="cash"))
    assert result.share(result.var) == result.var / result.value
    assert check_limits(result, [Limit(0.5, is_share=True)])[0].allowed == result.value / 2


def test_a_trade_opens_with_a_tenth_of_what_is_held():
    result = risk(SWAP, FUTURE, FORWARD)
    assert first_size(result, "notional", "Mine") == first_size(result, "notional", None) == 1e7
    assert [first_size(result, "units", name) for name in ("ACME", "USDMXN", None)] == [1, 1e5, 100]


def test_a_price_that_set_the_spread_is_not_taken_for_a_check():
    rows = [
        replace(BOND, name="Fitted", price=97.0),
        replace(BOND, name="Checked", price=97.0, spread=0.01),
        Position("ACME", 100, price=50.0),
    ]
    (caveat,) = (str(one) for one in risk(*rows).notes if "by construction" in str(one))
    assert caveat.startswith("The stated prices of Fitted set")
    assert risk(*rows[1:]).reconciliation.caveat is None


def test_contracts_have_no_marginal_for_each_unit_of_their_value():
    result = risk(
        replace(SWAP, book="Hedges"), replace(FORWARD, book="Mixed"), Position("ACME", 1e5, book="Mixed")
    )
    for by, blank in (("position", {"Mine", "USDMXN"}), ("book", {"Hedges"})):
        frame = components_table(components(result, by=by), result).frame
        assert set(frame.iloc[:, 0][frame["Marginal VaR"].isna()]) == {*blank, "Total"}
