import importlib.util
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore.backtest.run import run_backtest
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.locations import SAMPLE_FOLDER
from riskcore.methods import METHODS
from riskcore.review.workspace import Workspace
from riskcore.risk.prepare import prepare
from riskcore.risk.result import value_at_risk
from riskcore.settings import Settings
from tests.instruments.books import BOOK, UST, as_market, market_frame
from tests.instruments.oracles import holdings_of

MARKET = as_market(market_frame())


@pytest.mark.parametrize("changes", [{}, {"rate_changes": "log"}, {"price_changes": "absolute"}])
def test_sensitivities_agree_with_finite_differences(changes):
    holdings = prepare(MARKET, BOOK, Settings(**changes)).holdings
    steps = 1e-6 * np.eye(len(holdings.levels))
    differences = (holdings.position_pnl(steps) - holdings.position_pnl(-steps)).T / 2e-6
    assert holdings.position_exposures() == approx(differences, rel=1e-6, abs=1e-3)


def test_the_whole_is_the_sum_of_positions_priced_alone_even_from_single_precision():
    inputs = prepare(MARKET, BOOK, Settings())
    changes = inputs.changes.astype(np.float32)
    total = 0
    for position in BOOK:
        alone = prepare(MARKET, [position], Settings())
        columns = [inputs.factors.column[name] for name in alone.factors.names]
        total += alone.pnl(changes[:, columns].astype(float))
    assert inputs.pnl(changes.astype(float)) == approx(total, abs=1e-7)
    assert inputs.pnl(changes) == approx(total, abs=1e-7 * np.abs(inputs.holdings.values).sum())


@pytest.mark.parametrize("method", METHODS)
def test_every_method_backtests_every_instrument_as_it_forecasts_it(method):
    market, settings = (
        as_market(market_frame(303)),
        Settings(window=300, scenarios=500, confidence=0.95, strikes="fixed"),
    )
    days = run_backtest(market, BOOK, method, settings=settings).results[0].days
    before, after = (
        value_at_risk(market, BOOK, method, settings=settings, as_of=day) for day in days.index[-2:]
    )
    # A fitted model is refitted only now and then in a backtest.
    assert days["var"].iloc[-1] == approx(before.var, rel=0.1 if "garch" in method else 1e-3)
    assert before.var > 0
    move = before.inputs.window.factors.changes(before.inputs.holdings.levels, after.inputs.holdings.levels)
    assert days["pnl"].iloc[-1] == approx(before.inputs.pnl(move[None])[0], rel=0.02)


def test_a_foreign_bond_is_its_own_price_times_the_exchange_rate():
    bond = Position("Y", 3, type="bond", days=900, coupon=0.04)
    values = holdings_of(
        {"Y": 0.03, "UDI": 8.2}, bond, replace(bond, fx="UDI"), replace(bond, fx="1/UDI")
    ).values
    assert values == approx(values[0] * np.array([1, 8.2, 1 / 8.2]))


def test_zero_and_negative_rates_work_but_not_with_log_changes():
    frame = market_frame(level=-0.4)
    frame.loc[frame.index[-1], "CETES 91"] = 0.0
    result = value_at_risk(as_market(frame), BOOK, ["delta-normal", "historical", "monte-carlo"])
    assert all(figures.var > 0 for figures in result.results)
    assert holdings_of({"Y": -0.01}, Position("Y", 1, type="bill", days=360)).values[0] == approx(100 / 0.99)
    with pytest.raises(InputError, match="where a log change does not exist"):
        value_at_risk(as_market(frame), BOOK, rate_changes="log")


def test_a_blank_in_a_node_that_is_not_needed_costs_no_dates():
    frame = market_frame()
    frame.loc[frame.index[5::2], ["CETES 1820", "10 Yr"]] = np.nan
    positions = [BOOK[1], Position(UST, 1, type="bond", days=700, coupon=0.05)]
    inputs = prepare(as_market(frame), positions, Settings())
    assert len(inputs.window.dates) == len(frame)
    assert {"CETES 28", "CETES 91", "2 Yr"} <= set(inputs.factors.names)
    assert not {"CETES 364", "5 Yr"} & set(inputs.factors.names)


@pytest.mark.parametrize("days", [10, 91.25, 100, 182.5, 200, 365, 366, 730, 1000, 3650, 4000])
@pytest.mark.parametrize("coupon", [0, 0.05])
def test_the_nodes_used_are_exactly_those_that_move_the_price(days, coupon):
    levels = {"1 Mo": 0.05, "3 Mo": 0.06, "9 Mo": 0.04, "2 Yr": 0.05, "5 Yr": 0.03, "10 Yr": 0.05}
    bond = Position("curve", 1, type="bond", days=days, coupon=coupon)
    alone = holdings_of(levels, bond)
    every_node = [Position("curve", 0, type="bond", days=4400, coupon=0.05, frequency=12)]
    together = holdings_of(levels, bond, *every_node)
    assert together.valuation.factors.names == tuple(levels)
    assert alone.values[0] == approx(together.values[0], rel=1e-12)
    assert alone.valuation.factors.names == tuple(np.array(list(levels))[together.exposures != 0])


def test_the_mixed_sample_is_what_its_script_writes_and_has_fat_clustered_tails():
    path = SAMPLE_FOLDER.parent / "scripts" / "make_mixed_sample.py"
    specification = importlib.util.spec_from_file_location("make_mixed_sample", path)
    script = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(script)
    for name, text in script.simulate().items():
        assert (SAMPLE_FOLDER / name).read_text() == text
    workspace = Workspace.from_sample("mixed")
    market = workspace.market()
    changes = np.log(market.frame["SIM-INDEX"].dropna()).diff()
    assert changes.kurt() > 1
    assert changes.abs().autocorr() > 0.05
    backtest = run_backtest(market, workspace.portfolio, "historical", last=1000)
    assert len(backtest.results[0].days) == 1000
    assert not any(entry.is_warning for entry in backtest.notes)
