"""Full revaluation of bonds and swaps beside QuantLib: `python -m benchmarks.bonds`.

QuantLib is timed on some of the scenarios and scaled to them all. It is given each scenario's curve already
bootstrapped, and its instruments already built. Its P&L must agree with ours.
"""

import time
from datetime import date, timedelta

import numpy as np
import pandas as pd
import QuantLib as ql

from benchmarks.speed import timed
from riskcore.curves.curve import Curve, Node
from riskcore.curves.discounting import Discounter
from riskcore.instruments.position import Position
from riskcore.market.given import GivenMarket
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings
from tests.instruments.oracles import quantlib_bond, quantlib_index, quantlib_swap, quantlib_zero_curve

BONDS, SWAPS, SCENARIOS, PEER_SCENARIOS = 1_000, 500, 10_000, 50
OVERNIGHT = 0.04
TODAY = date(2024, 6, 14)
TENORS = (30, 91, 182, 364, 728, 1092, 1820, 2548, 3640, 7280, 11102)


def random_bonds(generator: np.random.Generator) -> list[Position]:
    return [
        Position(
            "Y",
            float(generator.integers(100, 10_000)),
            type="bond",
            maturity=TODAY + timedelta(int(generator.integers(30, 30 * 365))),
            coupon=float(generator.uniform(0.01, 0.1)),
            frequency=2,
            face=100,
            convention="act-act",
        )
        for _bond in range(BONDS)
    ]


def random_swaps(generator: np.random.Generator, convention: str) -> list[Position]:
    """Payers and receivers of up to 30 years, most of them seasoned."""
    return [
        Position(
            "Y",
            float(generator.choice([-1, 1])),
            type="swap",
            face=1e6 * float(generator.integers(1, 100)),
            issue_date=TODAY - timedelta(int(generator.integers(0, 700))),
            maturity=TODAY + timedelta(int(generator.integers(30, 30 * 365))),
            coupon=float(generator.uniform(0.03, 0.06)),
            convention=convention,
            fixing="ON",
        )
        for _swap in range(SWAPS)
    ]


def peers_of(
    positions: list[Position], index: ql.OvernightIndex, handle: ql.YieldTermStructureHandle
) -> list[ql.Instrument]:
    if positions[0].type == "swap":
        return [quantlib_swap(swap, index, handle, telescopic=True) for swap in positions]
    peers = [quantlib_bond(bond, TODAY)[0] for bond in positions]
    for peer in peers:
        peer.setPricingEngine(ql.DiscountingBondEngine(handle))
    return peers


def revaluation(what: str, positions: list[Position], kind: str, compounding: str) -> None:
    levels = {f"Y {days}": 0.04 + 0.01 * days / TENORS[-1] for days in TENORS}
    market = GivenMarket.from_volatilities(
        levels | {"ON": OVERNIGHT}, [0.0007] * (len(levels) + 1), 0.9, as_of=TODAY
    )
    portfolio = Portfolio(
        positions, curves=(Curve("Y", tuple(map(Node, levels, TENORS)), kind, compounding),)
    )
    changes = np.random.default_rng(2).multivariate_normal(
        np.zeros(len(levels)), market.covariance[:-1, :-1], SCENARIOS
    )
    building, holdings = timed(lambda: prepare(market, portfolio, Settings()).holdings, 3)
    ours, pnl = timed(lambda: holdings.pnl(changes), 3)

    yields = holdings.valuation.instruments[0].cash_flows[0].yields
    days = yields.knots(TENORS[-1])[0]
    scenarios = holdings.levels + np.vstack([np.zeros(len(levels)), changes[: PEER_SCENARIOS - 1]])
    zero_rates = Discounter(yields, days, list(levels)).zero_rates(scenarios)
    index, handle = quantlib_index(pd.Series(OVERNIGHT, pd.date_range(end=TODAY, periods=800)))
    peers = peers_of(positions, index, handle)
    values, start = [], time.perf_counter()
    for rates in zero_rates:
        handle.linkTo(quantlib_zero_curve(TODAY, days, rates))
        values.append(sum(one.quantity * peer.NPV() for one, peer in zip(positions, peers, strict=True)))
    theirs = (time.perf_counter() - start) * SCENARIOS / PEER_SCENARIOS
    # With one day of data, a period that began days ago accrues as over a weekend, and QuantLib's daily.
    np.testing.assert_allclose(holdings.values.sum(), values[0], rtol=1e-5)
    np.testing.assert_allclose(pnl[: PEER_SCENARIOS - 1], np.array(values[1:]) - values[0], rtol=1e-7)
    print(
        f"{len(positions):,} {what} × {SCENARIOS:,} scenarios, {kind} curve: {ours} (target 2 s), after "
        f"{building} to build them; QuantLib {theirs:.0f} s; {theirs / ours.wall:.0f} times faster (target 50)"
    )


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    bonds = random_bonds(generator)
    revaluation("bonds", bonds, "zero", "continuous-365")
    revaluation("bonds", bonds, "par", "bono-m")
    for convention, name in {"tiie-f": "Funding TIIE swaps", "sofr": "SOFR swaps"}.items():
        swaps = random_swaps(generator, convention)
        revaluation(name, swaps, "zero", "continuous-365")
        revaluation(name, swaps, "par", convention)
