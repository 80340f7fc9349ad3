"""Multipliers, futures and implied volatilities."""

from dataclasses import replace
from datetime import timedelta

import pytest
import QuantLib as ql
from pytest import approx

from riskcore import InputError, Position, components, run_backtest, standard_stress, value_at_risk
from riskcore.analytics.greeks import option_greeks
from riskcore.analytics.rates import rate_risk
from riskcore.methods import METHODS
from tests.instruments.books import BOOK, as_market, market_frame

FRAME = market_frame(260)
MARKET, SHARE, USD = as_market(FRAME), FRAME["SHARE"], FRAME["USD"]
FUTURE = Position("SHARE", -4, type="future", multiplier=50, fx="USD")
PUT = Position("SHARE", 1, type="option", right="put", strike=97, days=60, rate=0.04, foreign_rate=0)


@pytest.mark.parametrize("method", METHODS)
def test_a_multiplier_is_so_many_times_the_quantity(method):
    plain = [one for one in BOOK if one.quantity]
    contracts = [replace(one, quantity=one.quantity / 20, multiplier=20) for one in plain]
    one, other = (
        value_at_risk(MARKET, book, method, scenarios=300, horizon=5, time_decay=True)
        for book in (plain, contracts)
    )
    assert (other.value, other.var, other.es) == approx((one.value, one.var, one.es), rel=1e-6)


def test_greeks_and_durations_count_the_multiplier():
    plain = [one for one in BOOK if one.quantity]
    contracts = [replace(one, quantity=one.quantity / 20, multiplier=20) for one in plain]
    one, other = (value_at_risk(MARKET, book, "historical").inputs.holdings for book in (plain, contracts))
    assert option_greeks(other).to_numpy() == approx(option_greeks(one).to_numpy())
    assert rate_risk(other).total == approx(rate_risk(one).total)


def test_a_future_is_worth_nothing_and_only_its_pnl_is_converted():
    result = value_at_risk(MARKET, [FUTURE], ["historical", "delta-normal"])
    expected = -200 * 100 * SHARE.pct_change() * 20 * (1 + USD.pct_change())
    assert result.value == 0 and result["historical"].simulation.pnl == approx(expected.to_numpy()[1:])
    assert dict(zip(result.inputs.factors.names, result.inputs.exposures, strict=True)) == approx(
        {"SHARE": -400_000, "USD": 0}
    )
    assert components(result, by="factor").frame["var"].sum() == approx(result.var)
    stress = {one.key: one.pnl for one in standard_stress(result).outcomes}
    assert (stress["prices-10"], stress["currencies+20"]) == approx((40_000, 0))
    days = run_backtest(MARKET, [FUTURE], "historical", window=200).results[0].days
    assert days["pnl"].to_numpy() == approx((-200 * SHARE.diff() * USD)[201:].to_numpy())


def test_a_future_needs_a_quantity_and_doubts_a_missing_multiplier():
    with pytest.raises(InputError, match="Give a quantity"):
        value_at_risk(MARKET, [replace(FUTURE, quantity=None, value=5)])
    assert any(
        "no multiplier" in str(one) for one in value_at_risk(MARKET, [replace(FUTURE, multiplier=None)]).notes
    )


def black(spot, days, volatility):
    years, discount = (
        days / 365,
        ql.InterestRate(0.04, ql.Actual365Fixed(), ql.Continuous, 1).discountFactor(days / 365),
    )
    return ql.blackFormula(ql.Option.Put, 97, spot / discount, volatility * years**0.5, discount)


def test_a_stated_price_implies_the_volatility_of_its_own_date():
    today, then = (day.date() for day in FRAME.index[[-1, -4]])
    dated = replace(PUT, days=None, maturity=today + timedelta(60), stated_on=then)
    for row in (
        replace(PUT, price=black(100, 60, 0.31)),
        replace(dated, price=black(SHARE.iloc[-4], 60 + (today - then).days, 0.31)),
    ):
        result = value_at_risk(MARKET, [row], "historical")
        assert result.value == approx(black(100, 60, 0.31))
        assert any("American options are priced as European" in str(one) for one in result.notes)


def test_a_price_that_no_volatility_gives_is_doubted():
    result = value_at_risk(MARKET, [replace(PUT, strike=150, price=1)], "historical")
    assert any(one.is_warning and "No volatility gives" in str(one) for one in result.notes)
