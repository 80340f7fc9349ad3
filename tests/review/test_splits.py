"""Splits and dividends between two reviews, against the same two days without them."""

import numpy as np
import pandas as pd
import pytest

from riskcore import MarketData, Portfolio, Position, Settings
from riskcore.review.append_prices import add_prices
from riskcore.review.realised_pnl import realised_pnl
from riskcore.review.runs import RunInputs
from riskcore.review.storage.history import RunStore
from riskcore.review.var_explain import explain_change
from tests.markets import as_upload
from tests.review.desk import PRICES, desk, review_of

HELD = [Position("A0", 1000), Position("A1", -400)]
MOVE = PRICES.diff().iloc[-1]
STRIKE = round(PRICES["A0"].iloc[-1])


def day(prices, rows):
    market = prices if isinstance(prices, MarketData) else MarketData.from_frame(prices, "price")
    return RunInputs(market, Portfolio(rows), Settings(window=100), "delta-normal")


def adjusted(scale):
    return PRICES.assign(A0=PRICES["A0"] / scale)


def compare(prices, rows, before=HELD):
    """The change in VaR, the notes on it, and yesterday's P&L."""
    then, now, notes = day(PRICES.iloc[:-1], before), day(prices, rows), []
    change = explain_change(then, now, notes=notes)
    assert sum(change.parts.values()) == pytest.approx(change.total)
    outcome = realised_pnl(then, now.market, now.result.as_of, now.prepared.holdings.valuation)
    return change, notes, outcome.pnl


def shares(quantity):
    return [Position("A0", quantity), HELD[1]]


@pytest.mark.parametrize(
    ("new", "old"), [(4, 1), (3, 2), (5, 4), (1, 10), (1, 8), (50, 1), (21, 20), (11, 10), (1, 125)]
)
def test_a_split_changes_no_part_of_the_explanation(new, old):
    change, (said,), pnl = compare(adjusted(new / old), shares(1000 * new / old))
    assert change.trades == ()
    assert change.parts == pytest.approx(compare(PRICES, HELD)[0].parts)
    assert pnl == pytest.approx(MOVE @ [1000, -400, 0])
    assert f"split of {new} for {old}" in str(said) and not said.is_warning


def test_rounded_prices_and_a_fraction_of_a_share_are_no_trade():
    change, _notes, _pnl = compare(adjusted(1.5).round(2), shares(1501), shares(1001))
    assert (change.trades, change.parts["trades"]) == ((), 0)


def test_a_trade_on_the_day_of_a_split_is_in_new_shares():
    change, _notes, _pnl = compare(adjusted(4), shares(4600))
    (trade,) = change.trades
    assert (trade.before, trade.after) == (4000, 4600)
    assert trade.value == pytest.approx(150 * PRICES["A0"].iloc[-1])
    assert change.parts == pytest.approx(compare(PRICES, shares(1150))[0].parts)


@pytest.mark.parametrize("split", [1, 4])
@pytest.mark.parametrize("by_value", [False, True])
def test_a_dividend_changes_no_quantity_and_is_no_loss(split, by_value):
    prices = adjusted(split / 0.98)
    before, after = HELD, shares(1000 * split)
    if by_value:
        before = [Position("A0", value=1000 * PRICES["A0"].iloc[-2]), HELD[1]]
        after = [Position("A0", value=1000 * split * prices["A0"].iloc[-1]), HELD[1]]
    change, notes, pnl = compare(prices, after, before)
    assert change.trades == () and "revisions" not in change.parts
    assert not any(one.is_warning for one in notes)
    assert pnl == pytest.approx(MOVE @ [1000, -400, 0])


def test_closes_that_ignore_a_split_beside_an_adjusted_series():
    closes = PRICES[["A0"]].copy()
    closes.iloc[-1] /= 4
    market = MarketData.from_frame(adjusted(4), "price").with_closes(closes)
    change, _notes, pnl = compare(market, shares(4000))
    assert change.parts == pytest.approx(compare(PRICES, HELD)[0].parts)
    assert pnl == pytest.approx(MOVE @ [1000, -400, 0])


@pytest.mark.parametrize("size", [{"value": 50_000}, {"weight": 1}])
def test_a_position_by_value_or_weight_ignores_a_split(size):
    rows = [Position("A0", **size)]
    change, notes, _pnl = compare(adjusted(4), rows, rows)
    assert change.parts == pytest.approx(compare(PRICES, rows, rows)[0].parts)
    assert change.trades == () and not any(one.is_warning for one in notes)


@pytest.mark.parametrize(("ratio", "share", "due"), [(4, "25%", "4,000"), (0.1, "1000%", "100")])
def test_a_quantity_left_as_it_was_is_doubted_and_is_no_sale(ratio, share, due):
    change, notes, pnl = compare(adjusted(ratio), HELD)
    (doubt,) = (str(one) for one in notes if one.is_warning)
    assert f"counts at {share} of its value" in doubt and f"quantity to {due}" in doubt
    assert (change.trades, change.main_part) == ((), "revisions")
    assert pnl == pytest.approx(MOVE @ [1000, -400, 0])


def puts(quantity, strike):
    return [Position("A0", quantity, type="option", right="put", strike=strike, days=60, volatility=0.3)]


@pytest.mark.parametrize("ratio", [4, 3, 1.5])
def test_an_options_strike_is_split_with_its_share(ratio):
    before = puts(600, STRIKE)
    change, _notes, pnl = compare(adjusted(ratio), puts(600 * ratio, round(STRIKE / ratio, 2)), before)
    plain, _notes, plain_pnl = compare(PRICES, before, before)
    assert (change.trades, change.parts["trades"]) == ((), 0)
    assert change.parts["levels"] == pytest.approx(plain.parts["levels"], rel=0.01)
    assert pnl == pytest.approx(plain_pnl)


def test_a_strike_left_as_it_was_is_doubted():
    _change, notes, _pnl = compare(adjusted(4), puts(600, 160), puts(600, 160))
    assert "change the strike to 40" in str(notes[-1]) and notes[-1].is_warning


@pytest.mark.parametrize("ratio", [4, 1.5, 0.1])
def test_a_jump_that_the_quantity_undoes_is_a_split_and_any_other_is_a_loss(ratio):
    prices = PRICES.copy()
    prices.iloc[-1, 0] /= ratio
    change, (said,), pnl = compare(prices, shares(1000 * ratio))
    assert change.trades == () and said.is_warning and "not adjusted" in str(said)
    assert pnl == pytest.approx(MOVE @ [1000, -400, 0])
    assert compare(prices, HELD)[1:] == ([], pytest.approx(prices.diff().iloc[-1] @ [1000, -400, 0]))


def test_doubling_a_holding_is_a_trade():
    change, notes, _pnl = compare(PRICES, shares(2000))
    assert ([(one.before, one.after) for one in change.trades], notes) == ([(1000, 2000)], [])


def test_a_rescaling_that_is_no_split_is_doubted():
    change, (said,), _pnl = compare(adjusted(1 / 0.87), HELD)
    assert change.trades == () and said.is_warning and "87" in str(said)


def test_a_split_leaves_the_past_as_it_was(tmp_path):
    store = RunStore(tmp_path / "store.sqlite")
    store.add(first := review_of(desk(PRICES.iloc[:-3], Portfolio(HELD)), store))
    timeline = review_of(desk(adjusted(4), Portfolio(shares(4000))), store).timeline
    pd.testing.assert_series_equal(timeline["var"].iloc[:-3], first.timeline["var"])
    expected = PRICES.diff().shift(-1).loc[timeline.index] @ [1000, -400, 0]
    np.testing.assert_allclose(timeline["pnl"], expected)


@pytest.mark.parametrize("first", [0, -6])
@pytest.mark.parametrize("scale", [4, 0.1, 1.02])
def test_a_readjusted_download_continues_the_series(first, scale):
    added = add_prices(desk(PRICES.iloc[:-1]), [as_upload(adjusted(scale).iloc[first:], "new.csv")])
    assert added.market.names == ("A0", "A1", "A2")
    np.testing.assert_allclose(added.market.frame, adjusted(scale))
