"""Rows that mature or expire: today's figures leave them out, and the past keeps them."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskcore import InputError, Portfolio, Position, Settings, value_at_risk
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from tests.review.desk import PRICES, desk, review_of

MARKET = PRICES.assign(**{"Bill yield": (7 + 5 * np.log(PRICES["A2"] / PRICES["A2"].iloc[0])).round(4)})
TODAY = date(2024, 12, 31)
SHARE, OTHER = Position("A0", 100, book="Shares"), Position("A1", 300)
STRIKE = round(PRICES["A0"].iloc[-1])
DUE = {"name": "Due", "book": "Short", "maturity": TODAY}
BILL = Position("Bill yield", 1000, type="bill", **DUE)
CALL = Position("A0", -500, type="option", right="call", strike=STRIKE, volatility=0.3, **DUE)
ROWS = [
    BILL,
    replace(BILL, type="bond", coupon=0.06),
    CALL,
    Position("A0", 50, type="forward", strike=STRIKE, **DUE),
]


@pytest.fixture
def store(tmp_path):
    return RunStore(tmp_path / "store.sqlite")


def review(rows, prices=MARKET, store=None, **more):
    return review_of(desk(prices, Portfolio(rows), **more), store)


@pytest.mark.parametrize("row", [*ROWS, replace(BILL, maturity=None, days=0)])
def test_a_matured_row_is_set_aside_with_a_warning_and_its_book_uses_nothing(row):
    got = review([row, SHARE], limits=(Limit(10, "Short"), Limit(10, "Renamed")))
    assert got.var == pytest.approx(value_at_risk(PRICES, {"A0": 100}, "delta-normal", window=100).var)
    assert str(got.warnings[0]).startswith("Due") and "matured" in str(got.warnings[0])
    assert [(use.used, use.status) for use in got.limits] == [(None, "unchecked"), (0, "fine")]


def test_a_share_with_a_past_date_is_kept(store):
    rows = [replace(SHARE, maturity=date(2020, 1, 1))]
    store.add(review(rows, MARKET.iloc[:-1]))
    got = review(rows, store=store)
    assert (got.value, got.change.trades) == (pytest.approx(100 * PRICES["A0"].iloc[-1]), ())


def test_a_row_is_alive_on_an_earlier_valuation_date():
    late = MARKET.assign(A0=MARKET["A0"].iloc[:-1])
    dated = review([BILL, SHARE], settings=Settings(window=100, as_of=date(2024, 12, 30)))
    assert review([BILL, SHARE], late).value == dated.value > 99_000


def test_the_other_rows_keep_their_labels_and_numbers():
    bill = replace(BILL, name=None)
    assert review([bill, replace(bill, maturity=date(2025, 3, 3))]).contributors[0].label == "Bill yield (2)"
    with pytest.raises(InputError, match="Position 2"):
        review([bill, Position("Unknown", 1)])


def test_a_portfolio_with_nothing_left_is_refused():
    with pytest.raises(InputError, match=r"Every position has matured or expired: Due \(31 Dec 2024\)"):
        review([BILL])


@pytest.mark.parametrize("prices", [MARKET, PRICES, MARKET.assign(**{"Bill yield": MARKET.iloc[:-1, -1]})])
def test_a_maturity_is_no_trade_and_the_day_is_settled_whether_or_not_its_yield_goes_on(store, prices):
    store.add(review([BILL, SHARE], MARKET.iloc[:-1]))
    run = store.add(got := review([BILL, SHARE], prices, store))
    assert (got.as_of, got.change.trades, got.change.parts["trades"]) == (TODAY, (), 0)
    assert got.change.parts["time"] != 0
    # A day's bill on 100,000 moves by a few hundredths.
    assert store.runs()[0].outcome.pnl == pytest.approx(100 * PRICES["A0"].diff().iloc[-1], abs=0.5)
    assert store.inputs(run).result.var == got.var


@pytest.mark.parametrize(("row", "prices"), [*((row, MARKET) for row in ROWS), (BILL, PRICES)])
def test_a_maturity_leaves_the_past_as_it_was(store, row, prices):
    store.add(first := review([row, SHARE], MARKET.iloc[:-1]))
    got = review([OTHER], prices, store)
    pd.testing.assert_frame_equal(got.timeline.iloc[:-2], first.timeline.iloc[:-1])


def test_an_option_that_is_still_held_does_not_age_in_the_past(store):
    rows = [replace(CALL, maturity=date(2025, 1, 3))]
    store.add(first := review(rows, MARKET.iloc[:-5]))
    timeline = review(rows, store=store).timeline
    pd.testing.assert_frame_equal(timeline.iloc[:-6], first.timeline.iloc[:-1])
    assert list(timeline.index[-6:]) == list(MARKET.index[-6:]) and timeline["pnl"].iloc[:-1].notna().all()


def test_dates_that_only_todays_positions_can_fill_are_counted(store):
    store.add(review([SHARE], PRICES.iloc[:-4]))
    got = review([OTHER], PRICES[["A1"]], store)
    assert any(str(one).endswith("for those held then: 3.") for one in got.notes)


def test_with_time_decay_an_option_that_expires_within_the_horizon_pays_at_that_days_price(store):
    settings = Settings(window=100, horizon=5, time_decay=True)
    start, expiry = PRICES.index[-16], PRICES.index[-13]
    call = replace(CALL, quantity=1, strike=STRIKE / 2, maturity=expiry.date())
    store.add(first := review([call], PRICES.loc[:start], settings=settings))
    (outcome,) = review([call, OTHER], PRICES, store, settings=settings).outcomes.values()
    assert outcome.pnl == pytest.approx(PRICES["A0"][expiry] - STRIKE / 2 - first.value)
