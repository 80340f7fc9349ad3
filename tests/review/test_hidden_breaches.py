"""Neither a setting nor a purchase with no cash leg clears a limit in silence."""

from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from riskcore import Portfolio, Position, Settings
from riskcore.present.review.answers import answers
from riskcore.present.review.history import runs_table
from riskcore.present.review.sentences import summary
from riskcore.review.limits import Limit, check_limits
from riskcore.review.overview import overview
from riskcore.review.storage.history import RunStore
from tests.review.desk import PRICES, desk, review_of

TODAY, LAST = date(2024, 12, 31), PRICES["A0"].iloc[-1]


@pytest.fixture
def store(tmp_path):
    return RunStore(tmp_path / "store.sqlite")


@pytest.mark.parametrize(
    ("method", "tried", "sound"),
    [
        ("delta-normal", {"normal_factor": 0.3}, {}),
        ("delta-gamma", {"normal_factor": 2.3}, {}),
        ("delta-normal", {"normal_factor": 2.33}, {"normal_factor": 2.33}),
        ("historical", {"window": 3}, {"window": 100}),
        ("monte-carlo", {"scenarios": 100, "confidence": 0.999}, {"scenarios": 1000, "confidence": 0.999}),
    ],
)
def test_a_limit_keeps_its_confidence_whatever_the_settings(method, tried, sound):
    limits = tuple(Limit(100, book, confidence=tried.get("confidence", 0.99)) for book in (None, "Other"))
    review, wanted = (
        review_of(desk(method=method, settings=Settings(**one), limits=limits)) for one in (tried, sound)
    )
    assert [use.used for use in review.limits] == approx([wanted.var, wanted.limits[1].used])
    assert ("keeps that confidence" in str(list(map(str, review.warnings)))) == (tried != sound)
    assert (review.var_limit is None) == (tried != sound)


def test_a_breach_that_a_change_of_settings_clears_needs_attention(store):
    settings = [Settings(window=100, decay=decay) for decay in (0.94, 0.01, 0.5)]
    low, *_between, high = sorted(settings, key=lambda one: review_of(desk(settings=one)).var)
    lowest, highest = (review_of(desk(settings=one)).var for one in (low, high))
    limits = (Limit((lowest + highest) / 2),)
    store.add(review_of(desk(settings=high, limits=limits)))
    store.add(review := review_of(desk(settings=low, limits=limits), store))
    assert review.status != "breach" and review.possible_breach.values["share"] == approx(
        highest / limits[0].amount
    )
    assert overview(store, TODAY)[0].concerns[0] == "possible-breach"


def fund(limit, shares, cash, *others, prices=PRICES):
    rows = (Position("A0", shares), Position(type="cash", quantity=cash, name="Cash"), *others)
    return desk(prices, Portfolio(rows), limits=(limit,))


@pytest.mark.parametrize("limit", [Limit.of_ucits(), Limit(0.05, is_share=True)])
@pytest.mark.parametrize("stored", [PRICES[:-1], PRICES])
def test_a_purchase_with_no_cash_leg_is_measured_on_the_earlier_net_assets(store, limit, stored):
    store.add(review_of(fund(limit, 100, 1_000, prices=stored)))
    store.add(review := review_of(fund(limit, 900, 1_000), store))
    before = 100 * LAST + 1_000
    paid = review_of(fund(limit, 900, 1_000 - 800 * LAST), store)
    share = check_limits(review.result, [limit])[0].used / (limit.amount * before)
    assert review.status != "breach" and share > 1
    assert [review.possible_breach.values[name] for name in ("share", "before")] == approx([share, before])
    assert review.warnings[0] == review.possible_breach and "may be breached" in str(summary(review)[1])
    assert answers(review).limits.tone == "yellow"
    assert overview(store, TODAY)[0].concerns[0] == "possible-breach"
    table = runs_table(runs := store.runs(), (), store.in_doubt(runs)).frame
    assert [one == "In doubt" for one in table["Limits"]] == [False, True]
    assert paid.possible_breach is None and paid.change.unpaid == approx(0, abs=1e-6)


def test_a_smaller_purchase_is_only_a_warning_and_a_limit_in_money_needs_none(store):
    store.add(review_of(fund(Limit.of_ucits(), 100, 9_000, prices=PRICES[:-1])))
    for limit, count in ((Limit.of_ucits(), 1), (Limit(1e6), 0)):
        review = review_of(fund(limit, 110, 9_000), store)
        assert sum("no matching cash" in str(one) for one in review.warnings) == count
        assert review.possible_breach is None


def test_new_cash_a_future_and_the_proceeds_of_a_sale_are_no_unpaid_purchase(store):
    rule, sold = Limit.of_ucits(), Position("A1", 500)
    store.add(review_of(fund(rule, 100, 1_000, sold, prices=PRICES[:-1])))
    future = Position("A2", 500, type="future", maturity=date(2025, 6, 20), rate=0.05)
    switched = fund(rule, 100 + 500 * PRICES["A1"].iloc[-2] / LAST, 1_000)
    delisted = replace(switched, uploads=desk(PRICES.drop(columns="A1")).uploads)
    for today in (fund(rule, 100, 90_000, sold), fund(rule, 100, 1_000, sold, future), delisted):
        assert review_of(today, store).change.unpaid == approx(0, abs=1e-6)
