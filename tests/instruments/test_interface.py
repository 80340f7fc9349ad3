"""What each type of instrument says of itself agrees with its price."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore import Position, Settings
from riskcore.curves.discounting import Discounter
from riskcore.instruments import INSTRUMENTS
from riskcore.market.factors import Role
from riskcore.risk.prepare import prepare
from tests.instruments.books import BOOK, as_market, market_frame

HELD = (
    *BOOK,
    Position(type="cash", quantity=5, fx="USD"),
    Position("SHARE", 2, type="future", multiplier=10),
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
    assert bool(instrument.cash_flows) == (HELD[row].type in ("bill", "bond"))
    for leg in instrument.cash_flows:
        discounts = Discounter(leg.yields, leg.discount_days, VALUATION.factors.names).discounts(LEVELS)
        assert leg.sign * discounts @ leg.amounts == approx(price_after(row, 0))


@pytest.mark.parametrize("row", [row for row, one in enumerate(HELD) if one.days and one.type != "bond"])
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
