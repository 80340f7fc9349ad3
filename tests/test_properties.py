"""What must hold for every method, on random books of every instrument."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import MarketData, Position, run_backtest, value_at_risk
from riskcore.analytics.attribution import components
from riskcore.instruments import INSTRUMENTS
from riskcore.methods import METHODS
from tests.markets import simulated_prices

SETTINGS = {"window": 260, "scenarios": 2000, "confidence": 0.975}
KINDS = {"USD": "fx", "CETES 91": "rate", "CETES 364": "rate", "CETES 1800": "rate"}
ROUGH = {"rel": 1e-6, "abs": 1e-6}


def random_frame(seed):
    prices = simulated_prices(300, 7, seed).set_axis(["S", "T", "VOL", *KINDS], axis=1)
    relative = prices / prices.iloc[-1]
    rates = {name: 0.07 + 0.03 * np.log(relative[name]) for name in KINDS if name != "USD"}
    return prices.assign(USD=20 * relative["USD"], VOL=0.3 * relative["VOL"], **rates)


def random_book(frame, seed):
    """One position of each type, long or short at random, and an option on a volatility series."""
    draw, last = np.random.default_rng(seed), frame.iloc[-1]
    terms = [
        {"series": "S"},
        {"series": "T", "fx": "USD"},
        {"type": "cash", "fx": "USD"},
        {"type": "future", "series": "T", "fx": "USD", "multiplier": 0.5},
        {"type": "bill", "series": "CETES", "days": int(draw.integers(30, 360))},
        {"type": "bond", "series": "CETES", "days": int(draw.integers(400, 1700)), "coupon": 0.08},
        {"type": "floater", "series": "CETES", "days": 900, "margin": 0.01, "spread": 0.02},
        {"type": "swap", "series": "CETES", "days": 1000, "coupon": 0.07, "face": 50, "convention": "tiie-f"},
        {
            "type": "forward",
            "series": "USD",
            "strike": 20.5,
            "days": 90,
            "rate": "CETES 91",
            "foreign_rate": 0.04,
        },
        {
            "type": "option",
            "series": "S",
            "right": "put",
            "strike": last["S"] * draw.uniform(0.9, 1.1),
            "days": 60,
            "volatility": "VOL",
        },
    ]
    assert {one.get("type", "asset") for one in terms} == set(INSTRUMENTS)
    return [Position(quantity=float(draw.choice([-1, 1]) * draw.integers(50, 500)), **one) for one in terms]


def market_of(frame):
    return MarketData.from_frame(frame, KINDS, "fraction")


@pytest.fixture(params=range(3))
def case(request):
    frame = random_frame(request.param)
    return (
        market_of(frame),
        random_book(frame, request.param),
        SETTINGS | {"horizon": (1, 1, 5)[request.param], "time_decay": request.param == 1},
    )


@pytest.mark.parametrize("method", METHODS)
class TestEveryMethod:
    def test_var_scales_with_the_positions_and_ignores_their_order(self, method, case):
        market, book, settings = case
        changed = [replace(position, quantity=37.5 * position.quantity) for position in reversed(book)]
        one, other = (value_at_risk(market, held, method, **settings) for held in (book, changed))
        # Where GARCH's likelihood is flat, rounding decides where its fit stops.
        within = {"rel": 0.01} if method == "filtered-garch" else ROUGH
        assert (other.var, other.es) == approx((37.5 * one.var, 37.5 * one.es), **within)

    def test_var_rises_with_confidence_and_never_exceeds_es(self, method, case):
        market, book, settings = case
        results = [
            value_at_risk(market, book, method, **settings | {"confidence": one})
            for one in (0.8, 0.95, 0.975, 0.99, 0.999)
        ]
        figures = [result.var for result in results]
        assert figures == sorted(figures) and 0 < figures[1] < figures[-1]
        assert all(result.var <= result.es for result in results)

    def test_components_sum_to_the_total(self, method, case):
        market, book, settings = case
        result = value_at_risk(market, book, method, **settings)
        for by in ("position", "factor"):
            parts = components(result, method, by).frame
            assert (parts["var"].sum(), parts["es"].sum()) == approx((result.var, result.es), **ROUGH)

    def test_no_forecast_depends_on_later_data(self, method):
        frame = random_frame(9)
        book, changed = random_book(frame, 9), frame.copy()
        changed.iloc[285:] *= np.random.default_rng(0).uniform(0.7, 1.3, changed.iloc[285:].shape)
        before, after = (
            run_backtest(market_of(one), book, method, strikes="fixed", **SETTINGS)[method].days["var"]
            for one in (frame, changed)
        )
        known = pd.Timestamp(frame.index[285])
        assert after[:known].to_numpy() == approx(before[:known].to_numpy(), **ROUGH)
        assert after[frame.index[286]] != approx(before[frame.index[286]], rel=1e-3)
