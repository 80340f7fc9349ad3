import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from riskcore.analytics.greeks import nonlinearity_note
from riskcore.analytics.rates import (
    Band,
    Split,
    bands_of,
    factor_tenors,
    key_rate_dv01,
    map_cash_flows,
    rate_risk,
    repricing_gap,
    term_structure,
)
from riskcore.analytics.rates.cash_flow_mapping import variance_shares
from riskcore.analytics.rates.gap import BAND_ENDS
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.given import GivenMarket
from riskcore.risk.prepare import prepare
from riskcore.risk.result import value_at_risk
from riskcore.settings import Settings
from tests.instruments.books import BOOK, as_market, market_frame
from tests.instruments.oracles import holdings_of

MARKET = as_market(market_frame())


def share(*figures):
    shares, splits = variance_shares(*(np.array([float(figure)]) for figure in figures))
    return shares[0], splits[0]


@given(st.floats(1e-5, 1e-2), st.floats(1e-5, 1e-2), st.floats(-1, 1), st.floats(0, 1))
def test_a_share_keeps_variance_and_sign(shorter, longer, correlation, linear):
    own = linear * shorter + (1 - linear) * longer
    alpha, _split = share(shorter, longer, correlation, own, linear)
    first, second = alpha * shorter, (1 - alpha) * longer
    assert 0 <= alpha <= 1
    assert first**2 + second**2 + 2 * correlation * first * second == approx(own**2, rel=1e-6, abs=1e-16)


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ((1, 1, 0.5, 1, 0.7), (1, Split.TWO_ROOTS)),
        ((1, 1, 0.5, 1, 0.3), (0, Split.TWO_ROOTS)),
        ((1, 1, 1, 1, 0.3), (0.3, Split.ANY_SHARE)),
        ((0, 0, 0, 0, 0.3), (0.3, Split.ANY_SHARE)),
        ((1, 2, 1, 1.7, 0.3), (0.3, Split.ONE_ROOT)),
        ((1, 2, 0.5, 2.1, 0.5), (0, Split.NO_ROOT)),
        ((1, 1, 0, 0.1, 0.9), (0.5, Split.NO_ROOT)),
    ],
)
def test_the_share_is_defined_where_there_is_no_single_root(figures, expected):
    alpha, split = share(*figures)
    assert (alpha, split) == (approx(expected[0]), expected[1])


@pytest.mark.parametrize("changes", ["absolute", "log"])
def test_mapping_keeps_the_value_variance_and_sign_on_zero_and_par_curves(changes):
    inputs = prepare(MARKET, BOOK, Settings(rate_changes=changes))
    mapping = map_cash_flows(inputs)
    assert mapping.nodes["value"].sum() == approx(inputs.holdings.values[[1, 2, 4, 5, 6]].sum())
    one_payment = map_cash_flows(prepare(MARKET, [replace(BOOK[6], fx=None)], Settings(rate_changes=changes)))
    assert one_payment.var == approx(one_payment.flows["var"].item())
    assert (one_payment.nodes["value"] <= 0).all()


@pytest.mark.parametrize("names", [("Y 180", "Y 1800", "Y 3600"), ("6 Mo", "5 Yr", "10 Yr")])
def test_mapping_changes_no_var_where_the_nodes_move_together(names):
    market = GivenMarket.from_volatilities(dict.fromkeys(names, 0.05), [0.001] * 3, 1.0)
    mapping = map_cash_flows(prepare(market, [replace(BOOK[5], fx=None)], Settings()))
    assert mapping.var == approx(mapping.unmapped_var, rel=1e-9)


@pytest.mark.parametrize("convention", ["simple-360", "discount-360", "continuous-365"])
def test_a_bills_duration_and_convexity_agree_with_finite_differences(convention):
    bill = Position("Y", -7, type="bill", days=300, convention=convention, fx="USD")
    holdings = holdings_of({"Y": 0.09, "USD": 20}, bill, rate_changes="log")
    down, up = (holdings_of({"Y": rate, "USD": 20}, bill).values[0] for rate in (0.0899, 0.0901))
    total = rate_risk(holdings).total
    assert (total["dv01"], key_rate_dv01(holdings).iloc[0, 0]) == approx([(down - up) / 2] * 2, rel=1e-6)
    assert total["convexity"] == approx((down + up - 2 * total["value"]) / 1e-8 / total["value"], abs=1e-5)


def test_a_hedged_book_has_a_dv01_but_no_duration():
    long, short = (
        Position("Y", value=value, type="bill", days=days) for value, days in ((100, 360), (-100, 30))
    )
    total = rate_risk(holdings_of({"Y": 0.0}, long, short)).total
    assert total["dv01"] == approx(100 * 330 / 360 * 1e-4)
    assert math.isnan(total["modified"])


def test_every_rate_has_a_tenor():
    tenors = factor_tenors(prepare(MARKET, BOOK, Settings()).holdings.valuation)
    assert [tenors[name] for name in ("CETES 91", "6 Mo", "10 Yr", "REAL")] == approx(
        [91 / 365, 0.5, 10, 2000 / 365]
    )
    assert list(tenors.values()) == sorted(tenors.values())


def test_the_term_structure_is_in_fractions_as_of_the_date():
    curve, day = (
        prepare(MARKET, BOOK, Settings()).holdings.valuation.context.curves[0],
        MARKET.frame.index[-9],
    )
    as_of, table = term_structure(curve, MARKET, day.date())
    quoted = MARKET.frame.loc[day, "CETES 364"] / 100
    assert as_of == day.date()
    assert table.loc["CETES 364", "discount"] == approx(1 / (1 + quoted * 364 / 360))
    assert table["year_before"].isna().all()


def test_the_textbook_repricing_gap():
    assets, liabilities = (307, 361, 389, 179, 36, 35, 75), (279, 314, 348, 239, 54, 55, 100)
    gap = repricing_gap(list(map(Band, BAND_ENDS, assets, liabilities))[::-1], capital=50)
    assert list(gap.bands["gap"]) == [28, 47, 41, -60, -18, -20, -25]
    assert list(gap.bands["cumulative"]) == [28, 75, 116, 56, 38, 18, -7]
    assert gap.total["ratio"] == approx(0.99496, abs=5e-6)
    assert list(gap.bands.loc[1, ["to_capital", "to_assets", "margin"]]) == approx(
        [0.94, 0.13019, 0.47], abs=5e-6
    )
    assert list(gap.bands["first_year"].iloc[[3, 6]]) == approx([-0.6 * 225 / 360, 0])


def test_positions_reprice_their_face_at_maturity():
    bills = [Position("Y", 2, type="bill", days=30, fx="USD"), Position("Y", -3, type="bill", days=31)]
    bands = bands_of(holdings_of({"Y": 0.1, "USD": 20}, *bills, Position("USD", 5)))
    assert bands[:3] == (Band(7, 0, 0), Band(30, 4000, 0), Band(90, 0, 300))


@pytest.mark.parametrize("bands", [[], [Band(7, -1, 0)], [Band(0, 1, 1)], [Band(7, 1, 1)] * 2])
def test_an_impossible_gap_table_is_refused(bands):
    with pytest.raises(InputError, match=r"(?i)band"):
        repricing_gap(bands)


@pytest.mark.parametrize("methods", [["delta-normal"], ["delta-normal", "monte-carlo"]])
def test_the_note_on_curvature_names_the_option_and_the_reason(methods):
    market = GivenMarket.from_volatilities({"S": 100}, [0.02])

    def said(quantity):
        option = Position(
            "S", quantity, name="Call", type="option", right="call", strike=100, days=10, volatility=0.3
        )
        return nonlinearity_note(value_at_risk(market, [Position("S", 10), option], methods))

    sold, bought = said(-100), said(100)
    assert sold.is_warning and "understates" in str(sold) and "The cause is Call. A sold option" in str(sold)
    assert not bought.is_warning and "The cause is Call. A bought option" in str(bought)
    assert said(0) is None
