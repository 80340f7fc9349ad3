"""Values and sensitivities on seeded random terms."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from riskcore.analytics.greeks import option_greeks
from riskcore.analytics.rates import key_rate_dv01, rate_risk
from riskcore.curves.curve import Curve, Node
from riskcore.instruments.position import Position
from tests.instruments.oracles import TODAY, holdings_of, quantlib_bond, quantlib_date, quantlib_zero_curve

TENORS = (28, 91, 182, 364, 728, 1820, 3640, 7280)


def random_bond(generator, as_of, convention="act-act"):
    maturity = as_of + timedelta(int(generator.integers(5, 7000)))
    if convention == "30-360":
        # From the 28th on, QuantLib's coupons vary with February; ours are fixed.
        maturity = max(maturity.replace(day=min(maturity.day, 27)), (as_of + timedelta(40)).replace(day=1))
    elif generator.random() < 0.3:
        maturity = (maturity + timedelta(45)).replace(day=1) - timedelta(int(generator.integers(1, 3)))
    frequency, coupon = int(generator.choice([1, 2, 4, 12])), float(generator.uniform(0, 0.15))
    terms = {"maturity": maturity, "coupon": coupon, "frequency": frequency, "convention": convention}
    return Position("Y", 1, type="bond", face=100, **terms)


@pytest.mark.parametrize("convention", ["act-act", "30-360"])
def test_bonds_from_one_yield(convention):
    generator = np.random.default_rng(1)
    for _case in range(80):
        as_of = date(2023, 1, 1) + timedelta(int(generator.integers(0, 731)))
        position, rate = random_bond(generator, as_of, convention), float(generator.uniform(-0.01, 0.2))
        peer, count = quantlib_bond(position, as_of)
        quoted, functions = ql.InterestRate(rate, count, ql.Compounded, position.frequency), ql.BondFunctions
        expected = {
            "clean": functions.cleanPrice(peer, quoted),
            "accrued": peer.accruedAmount(),
            "yield": rate,
            "macaulay": functions.duration(peer, quoted, ql.Duration.Macaulay),
            "modified": functions.duration(peer, quoted, ql.Duration.Modified),
            "convexity": functions.convexity(peer, quoted),
        }
        row = rate_risk(holdings_of({"Y": rate}, position, as_of=as_of)).positions.iloc[0]
        assert row[list(expected)].to_dict() == approx(expected, rel=1e-9, abs=1e-11), (position, as_of)


def zero_curve(rates):
    return quantlib_zero_curve(TODAY, TENORS, rates)


def par_curve(rates):
    """QuantLib's own bootstrap, of a bill at each short node and a par bond at every 182 days."""
    today, calendar, count = quantlib_date(TODAY), ql.NullCalendar(), ql.Actual360()
    helpers = []
    for days in (28, 91, *range(182, TENORS[-1] + 1, 182)):
        schedule = ql.Schedule([today + day for day in (*range(0, days, 182), days)], calendar, ql.Unadjusted)
        coupon = [float(np.interp(days, TENORS, rates))]
        helpers.append(ql.FixedRateBondHelper(ql.makeQuoteHandle(100), 0, 100, schedule, coupon, count))
    return ql.PiecewiseLinearZero(today, helpers, ql.Actual365Fixed())


@pytest.mark.parametrize(
    ("kind", "compounding", "build"), [("zero", "continuous-365", zero_curve), ("par", "bono-m", par_curve)]
)
def test_bonds_and_key_rates_on_a_curve(kind, compounding, build):
    generator = np.random.default_rng(2)
    positions = [random_bond(generator, TODAY) for _bond in range(120)]
    peers = [quantlib_bond(position, TODAY)[0] for position in positions]

    def prices(rates):
        engine = ql.DiscountingBondEngine(ql.YieldTermStructureHandle(build(rates)))
        for peer in peers:
            peer.setPricingEngine(engine)
        return np.array([peer.NPV() for peer in peers])

    rates = 0.05 + generator.normal(0, 0.004, len(TENORS))
    levels = dict(zip((f"Y {days}" for days in TENORS), rates, strict=True))
    curve = Curve("Y", tuple(map(Node, levels, TENORS)), kind, compounding)
    holdings, bumps = holdings_of(levels, *positions, curves=[curve]), 1e-5 * np.eye(len(TENORS))
    assert holdings.values == approx(prices(rates), rel=1e-9)
    key_rates = [(prices(rates - bump) - prices(rates + bump)) * 5 for bump in bumps]
    assert approx(np.array(key_rates), abs=1e-7) == key_rate_dv01(holdings).to_numpy().T
    change = generator.normal(0, 0.002, len(TENORS))
    assert holdings.pnl(change[None])[0] == approx((prices(rates + change) - prices(rates)).sum(), rel=1e-7)


def test_options_and_forwards():
    generator, today, count = np.random.default_rng(3), quantlib_date(TODAY), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    for _case in range(60):
        spot, strike, rate, foreign, volatility = generator.uniform(
            (60, 60, -0.01, 0, 0.05), (140, 140, 0.12, 0.06, 0.8)
        )
        days, right = int(generator.integers(1, 1500)), str(generator.choice(["call", "put"]))
        curves = [ql.YieldTermStructureHandle(ql.FlatForward(today, one, count)) for one in (foreign, rate)]
        surface = ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), volatility, count)
        )
        engine = ql.AnalyticEuropeanEngine(
            ql.GarmanKohlagenProcess(ql.makeQuoteHandle(spot), *curves, surface)
        )
        peers = {}
        for name, side in (("call", ql.Option.Call), ("put", ql.Option.Put)):
            peers[name] = ql.VanillaOption(
                ql.PlainVanillaPayoff(side, strike), ql.EuropeanExercise(today + days)
            )
            peers[name].setPricingEngine(engine)
        peer, terms = peers[right], {"strike": strike, "days": days, "foreign_rate": foreign}
        holdings = holdings_of(
            {"S": spot, "R": rate, "V": volatility},
            Position("S", 1, type="option", right=right, volatility=volatility, rate=rate, **terms),
            Position("S", 1, type="option", right=right, volatility="V", rate="R", **terms),
            Position("S", 1, type="forward", rate="R", **terms),
        )
        forward = peers["call"].NPV() - peers["put"].NPV()
        assert holdings.values == approx([peer.NPV(), peer.NPV(), forward], abs=1e-9)
        per_point = np.array([peer.vega(), peer.rho(), peer.dividendRho()]) / 100
        expected = [peer.delta(), peer.gamma(), peer.thetaPerDay(), *per_point]
        greeks = option_greeks(holdings)[["delta", "gamma", "theta", "vega", "rho", "foreign_rho"]]
        assert greeks.to_numpy() == approx(np.array([expected] * 2), abs=1e-9)
        exposures = [peer.delta() * spot, peer.rho(), peer.vega() * volatility]
        assert holdings.position_exposures()[1] == approx(exposures, abs=1e-8)
