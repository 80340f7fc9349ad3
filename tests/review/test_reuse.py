"""Later mornings take the first run's reconstructed history from the store, but only while it is still right."""

from dataclasses import replace

import pandas as pd
import pytest

from riskcore import Portfolio, Position, Settings
from riskcore.review import track_record
from riskcore.review.daily import begin_review, build_review, finish_review
from riskcore.review.storage.history import RunStore
from tests.markets import simulated_prices
from tests.review.desk import BOOKS, desk, review_of

PRICES = simulated_prices(400).round(6)
PUT = Position(
    "A0", 300, type="option", right="put", strike=PRICES["A0"].iloc[-1], maturity="2025-06-30", volatility=0.3
)
HEDGED = Portfolio((*BOOKS.positions, PUT))


def corrected(row):
    prices = PRICES.copy()
    prices.iloc[row, 0] *= 1.05
    return prices


@pytest.mark.parametrize(
    ("horizon", "morning", "is_reused"),
    [
        (1, {}, True),
        (1, {"portfolio": BOOKS}, True),
        (1, {"prices": PRICES[10:].assign(NEW=PRICES["A1"] * 2)}, True),
        (1, {"prices": corrected(5)}, True),
        (1, {"prices": corrected(60)}, False),
        (1, {"prices": corrected(-3)}, False),
        (1, {"prices": PRICES.drop(PRICES.index[200])}, False),
        (1, {"settings": Settings(window=100, confidence=0.95)}, False),
        (1, {"method": "delta-normal"}, False),
        (5, {}, True),
        (5, {"prices": PRICES[1:]}, False),
    ],
)
def test_the_history_is_what_reconstructing_it_again_gives(
    horizon, morning, is_reused, tmp_path, monkeypatch
):
    store = RunStore(tmp_path / "store.sqlite")
    usual = {"portfolio": HEDGED, "method": "historical", "settings": Settings(window=100, horizon=horizon)}
    store.add(review_of(desk(PRICES[:-2], **usual), store))
    workspace, forecasts, assess = (
        desk(**{"prices": PRICES} | usual | morning),
        [],
        track_record.assess_rolling,
    )
    past = store.past("Desk")
    again = build_review(workspace.market(), workspace, replace(past, reconstruction=lambda run: None))

    def counting(rolling, *arguments, **options):
        forecasts.append(len(rolling))
        return assess(rolling, *arguments, **options)

    monkeypatch.setattr(track_record, "assess_rolling", counting)
    review = build_review(workspace.market(), workspace, past)
    pd.testing.assert_frame_equal(review.timeline, again.timeline, rtol=1e-10)
    assert (sum(forecasts) <= 2) == is_reused
    assert list(map(str, review.notes)) == list(map(str, again.notes))
    assert review.reconstruction is None


def test_the_var_and_limits_come_first_and_are_not_computed_again(monkeypatch):
    workspace, shares = desk(), []
    with monkeypatch.context() as patch:
        patch.delattr(track_record, "reconstruct")
        first = begin_review(workspace.market(), workspace)
    review = finish_review(first, workspace, progress=shares.append)
    assert (
        first.is_partial and first.track is None and not review.is_partial and review.track.observations == 59
    )
    assert review.result is first.result and review.limits == first.limits and shares[-1] == 1
