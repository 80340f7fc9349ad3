"""Full revaluation of bonds beside QuantLib: `python -m benchmarks.bonds`.

QuantLib is timed on some of the scenarios and scaled to them all. It is given each scenario's curve already
bootstrapped, and its bonds already built. Its P&L must agree with ours.
"""

import time
from datetime import date, timedelta

import numpy as np
import QuantLib as ql

from benchmarks.speed import timed
from riskcore.curves.curve import Curve, Node
from riskcore.curves.discounting import Discounter
from riskcore.instruments.position import Position
from riskcore.market.given import GivenMarket
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings
from tests.instruments.oracles import quantlib_bond, quantlib_zero_curve

BONDS, SCENARIOS, PEER_SCENARIOS = 1_000, 10_000, 50
TODAY = date(2024, 6, 14)
TENORS = (30, 91, 182, 364, 728, 1092, 1820, 2548, 3640, 7280, 11102)


def revaluation(kind: str, compounding: str) -> None:
    generator = np.random.default_rng(1)
    levels = {f"Y {days}": 0.04 + 0.01 * days / TENORS[-1] for days in TENORS}
    market = GivenMarket.from_volatilities(levels, [0.0007] * len(levels), 0.9, as_of=TODAY)
    bonds = tuple(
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
    )
    portfolio = Portfolio(bonds, curves=(Curve("Y", tuple(map(Node, levels, TENORS)), kind, compounding),))
    changes = generator.multivariate_normal(np.zeros(len(levels)), market.covariance, SCENARIOS)
    building, holdings = timed(lambda: prepare(market, portfolio, Settings()).holdings, 3)
    ours, pnl = timed(lambda: holdings.pnl(changes), 3)

    yields = holdings.valuation.instruments[0].yields
    days = yields.knots(TENORS[-1])[0]
    scenarios = holdings.levels + np.vstack([np.zeros(len(levels)), changes[: PEER_SCENARIOS - 1]])
    zero_rates = Discounter(yields, days, list(levels)).zero_rates(scenarios)
    handle = ql.RelinkableYieldTermStructureHandle()
    engine, peers = ql.DiscountingBondEngine(handle), [quantlib_bond(bond, TODAY)[0] for bond in bonds]
    for peer in peers:
        peer.setPricingEngine(engine)
    values, start = [], time.perf_counter()
    for rates in zero_rates:
        handle.linkTo(quantlib_zero_curve(TODAY, days, rates))
        values.append(sum(bond.quantity * peer.NPV() for bond, peer in zip(bonds, peers, strict=True)))
    theirs = (time.perf_counter() - start) * SCENARIOS / PEER_SCENARIOS
    np.testing.assert_allclose(pnl[: PEER_SCENARIOS - 1], np.array(values[1:]) - values[0], rtol=1e-7)
    print(
        f"{BONDS:,} bonds × {SCENARIOS:,} scenarios, {kind} curve: {ours:.2f} s (target 2), after {building:.2f} s "
        f"to build them; QuantLib {theirs:.0f} s; {theirs / ours:.0f} times faster (target 50)"
    )


if __name__ == "__main__":
    revaluation("zero", "continuous-365")
    revaluation("par", "bono-m")
