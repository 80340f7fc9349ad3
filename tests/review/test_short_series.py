"""The daily review, morning after morning, with a recent listing and with a delisted share."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore import Portfolio, Position, Settings, value_at_risk
from riskcore.present.review.sentences import basis_sentence, trust_sentence
from riskcore.review.storage.history import RunStore
from tests.markets import simulated_prices
from tests.review.desk import desk, review_of

PRICES = simulated_prices(190, 5).round(6)
HELD = {"A0": 100, "A1": 100, "A2": 100, "A3": 100}
BOOK = Portfolio.from_quantities(HELD)


def without(rows):
    return PRICES.assign(A3=PRICES["A3"].drop(PRICES.index[rows]))


def mornings(tmp_path, prices, ends, books=None, **more):
    store, reviews = RunStore(tmp_path / "store.sqlite"), []
    for end, book in zip(ends, books or [BOOK] * len(ends), strict=True):
        workspace = desk(prices.iloc[:end], book, **more)
        store.add(review := review_of(workspace, store, prices.index[end - 1].date()))
        reviews.append(review)
    return reviews, store.past("Desk")


def assert_settled_on_real_prices(past, prices):
    moves = (prices.ffill().diff().shift(-1).fillna(0) * 100)[list(HELD)].sum(axis=1)
    for run in {run.as_of: run for run in past.runs[:-1]}.values():
        assert run.outcome.pnl == approx(moves[str(run.as_of)])
    assert [past.inputs(run).result.var for run in past.runs] == approx([run.var for run in past.runs])


@pytest.mark.parametrize(
    ("rows", "ends", "proxy"),
    [(slice(150), [151, 152, 180, 181], "A4"), (slice(140, None), [140, 143, 150, 189, 190], None)],
    ids=["listed", "delisted"],
)
def test_a_refitted_filling_is_no_revision_split_or_trade(tmp_path, rows, ends, proxy):
    book = BOOK.with_choice("A3", proxy=proxy)
    reviews, past = mornings(tmp_path, prices := without(rows), ends, [book] * len(ends))
    for review in (one for one in reviews if one.change and one.change.is_stored):
        change = review.change
        assert set(change.parts) == {"trades", "levels", "volatility"}
        assert not change.trades and change.parts["trades"] == 0
        assert sum(change.parts.values()) == approx(review.var - change.before)
        assert "past prices" not in " ".join(map(str, review.notes))
    last = reviews[-1]
    assert last.change.is_stored and last.as_of == prices.index[ends[-1] - 1].date()
    assert abs(last.change.parts["levels"]) < 0.05 * last.var
    assert_settled_on_real_prices(past, prices)
    assert last.filled_share > 0 and "rests on filled-in data" in str(basis_sentence(last))


def test_a_missing_price_is_waited_for_before_it_counts_as_ended(tmp_path):
    waiting, ended = mornings(tmp_path, without(slice(140, None)), [143, 150])[0]
    assert waiting.as_of == PRICES.index[139].date() and "for want of later values of A3" in " ".join(
        map(str, waiting.warnings)
    )
    assert ended.as_of == PRICES.index[149].date() and "have ended" in " ".join(map(str, ended.warnings))


def test_another_proxy_is_a_setting_and_a_real_split_is_still_found(tmp_path):
    prices = without(slice(170))
    change = mornings(tmp_path, prices, [188, 189], [BOOK, BOOK.with_choice("A3", proxy="A4")])[0][1].change
    assert change.parts["settings"] and not change.parts["trades"]
    store = RunStore(tmp_path / "split.sqlite")
    store.add(review_of(desk(prices[:-1], BOOK), store))
    split = review_of(
        desk(prices.assign(A3=prices["A3"] / 2), Portfolio.from_quantities(HELD | {"A3": 200})), store
    )
    assert not split.change.trades and "a split of 2 for 1" in " ".join(map(str, split.notes))


def test_heavy_filling_lowers_trust():
    review = review_of(desk(without(slice(170)), BOOK))
    green = replace(review.track, zone="green", verdict="trusted", last_pnl=0.0)
    review = replace(review, track=green)
    assert review.filled_share > 0.1 and review.trust_level == "yellow"
    assert "rests on filled-in data" in str(trust_sentence(review))


def test_a_statement_is_compared_on_its_own_date_though_a_series_has_ended():
    prices, day = without(slice(140, None)), PRICES.index[142]
    stated = prices.ffill().loc[day]
    rows = [Position(name, 100, price=stated[name], stated_on=day.date()) for name in HELD]
    found = value_at_risk(prices, rows, "delta-normal", settings=Settings(window=100)).reconciliation
    assert found.agrees and np.isclose(*found.totals)
