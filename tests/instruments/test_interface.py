"""What each type of instrument says of itself agrees with its price."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore import Position, Settings
from riskcore.analytics.rates.legs import held_legs, present_values
from riskcore.instruments import INSTRUMENTS
from riskcore.market.factors import Role
from riskcore.risk.prepare import prepare
from tests.instruments.books import BOOK, UST, as_market, market_frame

HELD = (
    *BOOK,
    Position(type="cash", quantity=5, fx="USD"),
    Position("SHARE", 2, type="future", multiplier=10),
    Position("CETES", 7, type="floater", days=700, margin=0.01, spread=0.02),
    Position(UST, -3, type="swap", face=1000, days=1500, coupon=0.05, convention="sofr", fx="USD"),
)
HOLDINGS = prepare(as_market(market_frame()), HELD, Settings()).holdings
VALUATION, LEVELS = HOLDINGS.valuation, HOLDINGS.levels
ROWS = pytest.mark.parametrize("row", range(len(HELD)))


def price_after(row, days):
    aged = tuple(one.after(days) for one in VALUATION.instruments)
    return replace(VALUATION, instruments=aged).prices(LEVELS)[row] / HOLDINGS.unit_values[row]


def test_the_book_has_every_type():
    assert {position.type for position in HELD} == set(INSTRUMENTS)


@ROWS
def test_its_legs_add_up_to_its_price_and_its_tenors_are_its_rates(row):
    instrument = VALUATION.instruments[row]
    rates = {factor.name for factor in instrument.factors if factor.role is Role.RATE}
    assert {name for name, _days in instrument.rate_tenors} == rates
    assert bool(instrument.cash_flows) == (HELD[row].type in ("bill", "bond", "floater", "swap"))
    if legs := [leg for leg in held_legs(HOLDINGS) if leg.row == row]:
        paid = zip(legs, present_values(legs, HOLDINGS), strict=True)
        assert sum(leg.flows.sign * one.values.sum() for leg, one in paid) == approx(price_after(row, 0))


@pytest.mark.parametrize(
    "row", [row for row, one in enumerate(HELD) if one.type in ("bill", "option", "forward")]
)
def test_later_it_is_the_same_contract_with_fewer_days(row):
    shorter = [replace(one, days=one.days - 10) if one is HELD[row] else one for one in HELD]
    holdings = prepare(as_market(market_frame()), shorter, Settings()).holdings
    assert price_after(row, 10) == approx((holdings.values / holdings.quantities / holdings.unit_values)[row])


def test_after_maturity_it_is_what_it_paid():
    level = dict(zip(VALUATION.factors.names, LEVELS, strict=True))
    assert price_after(1, 99_999) == approx(10)
    assert price_after(4, 99_999) == approx(100 + 9 * 100 * 0.08 * 182 / 360)
    assert price_after(9, 99_999) == approx(np.maximum(1.1 - level["EUR"] / level["USD"], 0), abs=1e-9)
    assert price_after(10, 99_999) == approx(level["USD"] - 20.5)
