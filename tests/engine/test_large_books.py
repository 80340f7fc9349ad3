"""The shortcuts that a large book takes, each against the plain way."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import Curve, MarketData, Node, Portfolio, Position, Settings, run_backtest, value_at_risk
from riskcore.backtest.run import prepare_rolling
from riskcore.curves.compounding import COMPOUNDINGS
from riskcore.curves.discounting import Discounter, Yields
from riskcore.engine import tail_pruning
from riskcore.methods import METHODS
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import PricedBlock
from tests import treasury
from tests.test_properties import market_of, random_book, random_frame

NODES = tuple(Node(f"CETES {days}", days) for days in (91, 364, 1800))
CURVES = [
    Curve("CETES", NODES, "zero", name) for name in ("simple-360", "discount-360", "continuous-365", "annual")
]
CURVES += [
    Curve("CETES", NODES, "par", name)
    for name, one in COMPOUNDINGS.items()
    if one.formula == "periodic" or one.is_of_swaps
]


def wide_book(frame, seed):
    """Every type, with options on several underlyings, bonds with spreads, and a future on another's currency."""
    draw, last = np.random.default_rng(seed), frame.iloc[-1]
    spots = {"S": last["S"], "T": last["T"], "1/USD": 1 / last["USD"], "S/T": last["S"] / last["T"]}
    terms = [
        {
            "type": "option",
            "series": name,
            "right": right,
            "strike": spot * draw.uniform(0.9, 1.1),
            "days": days,
        }
        | {"volatility": draw.uniform(0.05, 0.5), "rate": 0.05, "foreign_rate": 0.02, "fx": fx}
        for name, spot in spots.items()
        for right, days, fx in (("call", 3, None), ("put", 200, None), ("call", 40, "USD"))
    ]
    terms += [
        {"type": kind, "series": "CETES", "days": int(draw.integers(30, 1700)), "spread": spread, **more}
        for kind, more in (("bond", {"coupon": 0.08, "fx": "USD"}), ("bond", {"coupon": 0.03}), ("bill", {}))
        for spread in (None, 0.04, -0.01)
    ]
    terms += [{"type": "future", "series": "USD"}, {"type": "future", "series": "S", "fx": "USD"}]
    return random_book(frame, seed) + [Position(quantity=draw.uniform(-500, 500), **one) for one in terms]


def holdings_of(seed, curve=CURVES[0], **settings):
    frame = random_frame(seed)
    book = Portfolio(wide_book(frame, seed), curves=(curve,))
    rolling = prepare_rolling(market_of(frame), book, Settings(window=260, **settings), 4)
    return rolling.holdings, rolling.history.changes


@pytest.mark.parametrize("seed", range(len(CURVES)))
def test_a_floor_is_never_above_the_pnl_and_is_near_it(seed):
    holdings, past = holdings_of(seed, CURVES[seed], price_changes=("log", "absolute")[seed % 2])
    blocks = [
        block
        for days in (0, 7)
        for block in holdings.valuation.blocks_after(days)
        if isinstance(block, PricedBlock)
    ]
    for block in blocks:
        for size in (0.1, 1, 6):
            changes = np.broadcast_to(size * past, (4, *past.shape))
            for held in (holdings.held_in(block), -np.abs(holdings.held_in(block))):
                pnl = block.pnl(holdings.levels, held, changes)
                gaps = pnl - block.pnl_floor(holdings.levels, held, changes[..., block.columns])
                assert gaps.min() > -1e-7
                assert size > 0.1 or np.median(gaps) <= 0.05 * pnl.std() + 1e-7


@pytest.mark.parametrize("settings", [{}, {"horizon": 5, "time_decay": True}, {"price_changes": "absolute"}])
def test_screening_scenarios_changes_no_forecast(settings, monkeypatch):
    frame, figures = random_frame(1), []
    for least in (0, np.inf):
        monkeypatch.setattr(tail_pruning, "MIN_CELLS", least)
        backtest = run_backtest(
            market_of(frame), wide_book(frame, 1), ["recommended", "filtered-ewma"], window=260, **settings
        )
        figures.append(np.array([one.days[["var", "es"]] for one in backtest.results]))
    assert figures[0] == approx(figures[1], rel=1e-10)


def test_factors_bumped_together_give_what_each_gives_alone():
    holdings, past = holdings_of(2)
    changes = 5 * past[:8].reshape(4, 2, -1)
    alone = [holdings.pnl(changes * only) for only in np.eye(past.shape[1])]
    assert holdings.lone_pnl(changes) == approx(np.dstack(alone), rel=1e-9, abs=1e-7)


@pytest.mark.parametrize("seed", range(len(CURVES)))
def test_many_days_exposures_are_each_days(seed):
    holdings = holdings_of(seed, CURVES[seed])[0]
    days = [
        Holdings(holdings.valuation, *day) for day in zip(holdings.levels, holdings.quantities, strict=True)
    ]
    assert holdings.exposures == approx(
        np.array([day.position_exposures().sum(axis=0) for day in days]), rel=1e-9
    )


def test_options_on_different_underlyings_are_priced_together_as_apart():
    frame = random_frame(3)
    market, options = market_of(frame), [row for row in wide_book(frame, 3) if row.type == "option"]
    options += [replace(row, rate="CETES", volatility="VOL") for row in options[1:7]]
    together = value_at_risk(market, options, "historical")
    apart = [value_at_risk(market, [row], "historical") for row in options]
    assert len(together.inputs.holdings.valuation.blocks) < len(options) / 2
    assert together["historical"].simulation.pnl == approx(
        sum(one["historical"].simulation.pnl for one in apart)
    )
    exposures = pd.concat(pd.Series(one.inputs.exposures, one.inputs.factors.names) for one in apart)
    assert together.inputs.exposures == approx(
        exposures.groupby(level=0).sum()[list(together.inputs.factors.names)]
    )


@pytest.mark.parametrize("curve", CURVES, ids=lambda one: f"{one.kind}-{one.compounding}")
def test_condensed_payments_have_the_value_of_all_of_them(curve):
    draw, names, days = np.random.default_rng(0), [node.series for node in NODES], np.arange(-20.0, 2_500)
    discounter = Discounter(Yields(NODES, COMPOUNDINGS[curve.compounding], curve.kind == "par"), days, names)
    assert len(discounter._condensed[0].days) < len(days) / 5
    # Steep, inverted and negative curves, far beyond any day's move.
    levels, amounts = draw.uniform(-0.02, 0.13, (3, 50, 3)), draw.normal(size=(3, len(days)))
    each = np.einsum("dsk,dk->ds", discounter.discounts(levels), amounts)
    assert discounter.present_value(levels, amounts) == approx(each, abs=1e-9)


def test_a_treasurys_backtest_equals_a_plain_loop():
    prices, yields = treasury.prices_and_yields(30, 264)
    market = MarketData.from_frame(prices.join(yields))
    rolling = prepare_rolling(market, treasury.book(prices, 20, 12), Settings(window=260))
    assert tail_pruning.can_prune(rolling)
    for name in ("recommended", "historical"):
        days = [rolling.on_day(day) for day in range(len(rolling))]
        changes = [METHODS[name].forecast(day).simulation.changes(np.arange(260)) for day in days]
        third_worst = [-np.sort(treasury.plain_pnl(*day))[2] for day in zip(days, changes, strict=True)]
        assert METHODS[name].roll(rolling).var == approx(third_worst, rel=1e-9)
