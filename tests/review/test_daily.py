"""Limits, the track record and the sentences of a review."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from riskcore import InputError, Portfolio, Position, Settings, run_backtest, value_at_risk
from riskcore.backtest.verdict import judge
from riskcore.present.common.sentences import plain
from riskcore.present.review import charts as review_charts
from riskcore.present.review import history as review_history
from riskcore.present.review import sentences as review_sentences
from riskcore.present.review import tables as review_tables
from riskcore.review import track_record
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from riskcore.review.workspace import Workspace
from riskcore.samples import SAMPLES
from riskcore.text import speaking, warning
from tests.markets import as_upload, simulated_prices
from tests.review.desk import BOOKS, PRICES, desk, review_of


@pytest.fixture
def store(tmp_path):
    return RunStore(tmp_path / "store.sqlite")


def var_of(positions, **changes):
    return value_at_risk(PRICES, positions, "delta-normal", window=100, **changes)


@pytest.mark.parametrize(
    ("use", "warn_from", "status"),
    [
        (0.79, 0.8, "fine"),
        (0.801, 0.8, "warning"),
        (0.85, 0.9, "fine"),
        (1, 0.8, "warning"),
        (1.001, 1, "breach"),
    ],
)
def test_a_limit_is_fine_close_or_breached(use, warn_from, status):
    var = review_of(desk()).var
    review = review_of(desk(limits=(Limit(var / use),), warn_from=warn_from))
    assert (review.status, review.limits[0].share) == (status, pytest.approx(use))


def test_each_limit_measures_its_own_book_measure_and_terms():
    limits = (
        Limit(1, "Shares"),
        Limit(1, "Shares/Hedge"),
        Limit(1, measure="es", confidence=0.975, horizon=10),
        Limit(0.05, is_share=True),
    )
    uses = {
        use.limit: use
        for use in review_of(desk(limits=limits, settings=Settings(window=100, confidence=0.9))).limits
    }
    assert uses[limits[0]].used == pytest.approx(var_of({"A0": 100, "A1": -40}).var)
    assert uses[limits[1]].used == pytest.approx(var_of({"A1": -40}).var)
    assert uses[limits[2]].used == pytest.approx(var_of(BOOKS, confidence=0.975, horizon=10).es)
    assert uses[limits[3]].allowed == pytest.approx(0.05 * PRICES.iloc[-1] @ [100, -40, 70])


def test_a_limit_on_a_book_that_is_gone_is_not_called_fine():
    review = review_of(desk(limits=(Limit(1e9), Limit(5, "Closed"))))
    assert review.status == "unchecked"
    assert "No position is in the book Closed" in str(review.warnings[0])
    assert "1 limit was not checked: Closed" in plain(review_sentences.limits_sentence(review))
    breached = review_of(desk(limits=(Limit(1), Limit(5, "Closed"))))
    assert "1 limit was not checked: Closed." in map(plain, review_sentences.summary(breached))


@pytest.mark.parametrize("amount", [0, -1, float("nan"), float("inf")])
def test_an_impossible_limit_is_refused(amount):
    with pytest.raises(InputError, match="above 0"):
        Limit(amount)


def test_a_slight_breach_does_not_read_as_100_percent():
    assert [review_sentences.limit_share(share) for share in (0.795, 0.29, 1.007, 1.002, 0.997, 1.2)] == [
        "79%",
        "29%",
        "100.70%",
        "100.20%",
        "99.70%",
        "120%",
    ]


@pytest.mark.parametrize(
    ("last", "today", "is_stale"),
    [
        ("2024-12-27", "2024-12-30", False),
        ("2024-12-27", "2024-12-31", True),
        ("2024-12-31", "2024-12-31", False),
    ],
)
def test_prices_older_than_the_last_weekday_are_stale(last, today, is_stale):
    review = review_of(desk(PRICES.loc[:last]), today=date.fromisoformat(today))
    assert any("The latest prices are from" in str(entry) for entry in review.warnings) == is_stale


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_answers_all_four_questions_calmly(name):
    review = review_of(Workspace.from_sample(name), today=date(2040, 1, 1))
    assert review.has_sample_limits and review.status in ("fine", "warning")
    assert review.change and review.track and review.stress and not review.dating.is_warning
    assert sum(row.var for row in review.contributors) == pytest.approx(review.var)


def test_doubtful_data_lowers_the_trust():
    frozen = PRICES.copy()
    frozen.iloc[-12:, 0] = frozen.iloc[-12, 0]
    assert not any("A0" in str(entry) for entry in review_of(desk()).warnings)
    review = review_of(desk(frozen))
    assert any("A0" in str(entry) for entry in review.warnings) and review.trust_level != "green"


@pytest.mark.parametrize(
    ("track", "notes", "level"),
    [
        ({}, (), "green"),
        ({}, (warning("Nothing."),), "yellow"),
        ({"verdict": "watch"}, (), "yellow"),
        ({"last_pnl": -1e9}, (), "yellow"),
        ({"zone": "yellow"}, (), "yellow"),
        ({"zone": "red"}, (warning("Nothing."),), "red"),
        (None, (), "yellow"),
    ],
)
def test_only_a_clean_record_is_trusted_and_only_a_red_light_is_not(track, notes, level):
    review = review_of(desk())
    clean = replace(review.track, zone="green", verdict="trusted", last_pnl=0.0)
    track = None if track is None else replace(clean, **track)
    assert replace(review, track=track, notes=notes).trust_level == level


def test_without_stored_runs_the_history_is_reconstructed():
    review = review_of(desk())
    yesterday = value_at_risk(PRICES.iloc[:-1], BOOKS, "delta-normal", window=100).var
    assert (review.track.last_var, review.change.before, review.trend[-2]) == pytest.approx([yesterday] * 3)
    assert review.track.last_pnl == pytest.approx(PRICES.diff().iloc[-1] @ [100, -40, 70])
    assert "reconstructed" in str(review_sentences.history_sentence(review))


def test_a_stored_var_meets_the_pnl_of_the_positions_held_then(store):
    first = store.add(review_of(desk(PRICES.iloc[:-1], Portfolio.from_values({"A0": 9000})), store))
    review = review_of(desk(), store)
    assert (review.track.last_is_stored, review.track.last_var, review.track.stored) == (True, first.var, 1)
    assert review.track.last_pnl == pytest.approx(9000 * PRICES["A0"].pct_change().iloc[-1])
    assert (review.change.is_stored, review.change.before) == (True, first.var)


def test_dates_without_a_run_have_the_positions_last_known(store):
    for back, quantity in ((6, 1), (3, 10)):
        store.add(review_of(desk(PRICES.iloc[:-back], Portfolio.from_quantities({"A0": quantity})), store))
    timeline = review_of(desk(portfolio=Portfolio.from_quantities({"A0": 100})), store).timeline.iloc[-9:]
    for day, quantity in zip(timeline.index, [1] * 5 + [10] * 3 + [100], strict=True):
        assert timeline["var"][day] == pytest.approx(var_of({"A0": quantity}, as_of=day).var)
    assert list(np.flatnonzero(timeline["stored"])) == [2, 5]


def test_runs_days_apart_are_tested_over_their_own_horizon(store):
    store.add(review_of(desk(PRICES.iloc[:-6]), store))
    store.add(review := review_of(desk(), store))
    outcome = store.runs()[0].outcome
    assert (outcome.ends, outcome.pnl) == (
        PRICES.index[-6].date(),
        pytest.approx(PRICES.diff().iloc[-6] @ [100, -40, 70]),
    )
    assert (review.track.last_ends, review.track.last_is_stored) == (review.as_of, False)


def test_a_longer_horizon_waits_for_its_end_and_is_tested_without_overlap(store):
    settings = Settings(window=100, horizon=3)
    for back in range(7, -1, -1):
        store.add(review := review_of(desk(PRICES.iloc[: len(PRICES) - back], settings=settings), store))
    runs = store.runs()
    assert [run.outcome is None for run in runs] == [False] * 5 + [True] * 3
    assert [run.outcome.pnl for run in runs[:5]] == pytest.approx(
        list(PRICES.diff(3).iloc[-5:] @ [100, -40, 70])
    )
    assert list(
        track_record.tested(track_record.stored_rows(runs).set_index("as_of"), "", 0.99).days["var"]
    ) == [
        runs[0].var,
        runs[3].var,
    ]
    assert np.diff(PRICES.index.get_indexer(review.backtest.days.index)).min() >= 3


def test_a_split_adjustment_is_no_pnl_and_a_corrected_close_is_settled_again(store):
    store.add(review_of(desk(PRICES.iloc[:-1]), store))
    mistyped = PRICES.copy()
    mistyped.iloc[-1, 0] /= 2
    store.add(review_of(desk(mistyped), store))
    assert store.runs()[0].is_exception
    store.add(review_of(desk(PRICES.assign(A0=PRICES["A0"] / 2)), store))
    assert store.runs()[0].outcome.pnl == pytest.approx(PRICES.diff().iloc[-1] @ [100, -40, 70])
    assert store.figures(store.runs()[1]).track.last_is_exception


def store_days(store, *backs, **more):
    return [store.add(review_of(desk(PRICES.iloc[: len(PRICES) - back], **more), store)) for back in backs]


@pytest.mark.parametrize("split", [1, 4])
@pytest.mark.parametrize("back", [0, 2])
def test_a_correction_settles_both_days_that_it_touches(store, split, back):
    store_days(store, 4, 3, 2, 1, 0)
    corrected = PRICES.copy()
    corrected.iloc[-3, 0] *= 1.07
    settings = Settings(window=100, as_of=PRICES.index[-1 - back])
    workspace = desk(corrected.assign(A0=corrected["A0"] / split), settings=settings)
    store.add(review := review_of(workspace, store))
    first_revisions = [run for run in store.runs() if run.revision == 1][:-1]
    expected = corrected.diff().iloc[-4:] @ [100, -40, 70]
    assert [run.outcome.pnl for run in first_revisions] == pytest.approx(list(expected), abs=1e-3)
    assert "Corrected prices change the stored P&L of 27 Dec 2024, 30 Dec 2024." in map(str, review.notes)
    assert not review_of(workspace, store).outcomes.keys() & {run.id for run in first_revisions}


@pytest.mark.parametrize("has_later_prices", [True, False])
def test_a_date_run_again_keeps_the_pnl_that_followed(store, has_later_prices):
    store_days(store, 1, 0)
    prices = PRICES if has_later_prices else PRICES.iloc[:-1]
    store.add(review_of(desk(prices, settings=Settings(window=100, as_of=PRICES.index[-2])), store))
    assert store.runs()[1].outcome.pnl == pytest.approx(PRICES.diff().iloc[-1] @ [100, -40, 70])


def test_a_sign_off_carries_over_to_a_mere_repeat_only(store):
    store.add_remark(store_days(store, 1, 0)[-1], "sign-off", "Reviewer")
    store.add(review_of(desk(), store, today=date(2025, 2, 1)))
    store_days(store, 0)
    store_days(store, 0, limits=(Limit(1e9),))
    store_days(store, 0)
    signed = {remark.run for remark in store.remarks() if remark.is_sign_off}
    assert [run.id in signed for run in store.runs()[1:]] == [True, True, True, False, False]


def test_a_breach_is_as_old_as_its_own_limits_unbroken_series(store):
    for back, book in ((4, "Other"), (3, "Shares"), (2, "Other"), (1, "Other")):
        store_days(store, back, limits=(Limit(1, book),))
    sentence = review_sentences.limits_sentence(review_of(desk(limits=(Limit(2, "Other"),)), store))
    assert "in breach since 27 Dec 2024" in str(sentence)
    assert review_of(desk(limits=(Limit(1),)), store).breach_since is None


def test_the_positions_behind_a_change_show_their_whole_change():
    change = review_of(desk()).change
    first = max(change.positions, key=lambda one: (one.after - one.before) * change.total)
    whole = review_sentences.signed(sum(first.parts.values()), change.after)
    assert f"it: {first.label} ({whole})" in str(review_sentences.behind_sentence(change, ""))


def test_an_exception_is_dated_by_the_day_of_the_loss(store):
    store_days(store, 1)
    crashed = PRICES.copy()
    crashed.iloc[-1] *= 0.8
    store.add(review := review_of(desk(crashed), store))
    traces = {trace.name: trace for trace in review_charts.timeline_chart(review).data}
    assert traces["Exception"].x[-1] == traces["VaR, stored"].x[-1] == "2024-12-30"
    assert traces["Exception"].customdata[-1] == "Exception on 31 Dec 2024"
    assert review_history.runs_table(store.runs(), ()).frame["Exception on"][0] == date(2024, 12, 31)
    assert review_tables.timeline_table(review).frame["Exception on"][1] == date(2024, 12, 31)


@pytest.mark.parametrize(
    ("crashes", "words"), [((-1,), "not enough to judge"), ((-1, -15, -40), "already reject")]
)
def test_a_short_record_says_when_tests_already_reject(crashes, words):
    prices = PRICES.copy()
    for row in crashes:
        prices.iloc[row:] *= 0.9
    trust = judge(run_backtest(prices, BOOKS, "delta-normal", window=92))
    assert trust.status == "unproven" and words in str(trust.headline)
    assert str(trust.reasons[0]).startswith("Failed so far: ")


def test_stored_vars_at_other_terms_are_not_mixed_in(store):
    store.add(review_of(desk(PRICES.iloc[:-1], settings=Settings(window=100, confidence=0.9)), store))
    review = review_of(desk(), store)
    assert review.track.stored == 0 and review.change.main_part == "settings"


def test_a_trade_on_the_first_day_is_compared_with_that_days_run(store):
    store.add(review_of(desk(), store))
    change = review_of(desk(portfolio=Portfolio((*BOOKS.positions, Position("A0", 50)))), store).change
    assert change.parts == {"trades": pytest.approx(change.total), "levels": 0, "volatility": 0}


def test_a_past_date_knows_nothing_of_later_runs(store):
    earlier = desk(settings=Settings(window=100, as_of=PRICES.index[-3]))
    alone = review_of(earlier)
    for back in (2, 1, 0):
        store.add(review_of(desk(PRICES.iloc[: len(PRICES) - back]), store))
    assert review_of(earlier, store).track == alone.track


ODD = {
    "one asset": (PRICES[["A0"]], None),
    "a constant price": (PRICES[["A0"]] * 0 + 5, None),
    "zero net value": (PRICES, Portfolio.from_values({"A0": 100, "A1": -100})),
    "nothing held": (PRICES, Portfolio.from_quantities({"A0": 0})),
    "only shorts": (PRICES, Portfolio.from_quantities({"A0": -5})),
    "only cash": (PRICES, Portfolio((Position(type="cash", quantity=1000),))),
    "three days": (PRICES.iloc[:3], None),
    "thirty days": (PRICES.iloc[:30], None),
    "monthly": (simulated_prices(60, frequency="ME"), None),
    "many positions": (PRICES, Portfolio(tuple(Position(f"A{row % 3}", row + 1) for row in range(60)))),
}


@pytest.mark.parametrize("case", ODD)
def test_odd_portfolios_are_reviewed_shown_and_stored(case, store):
    prices, portfolio = ODD[case]
    workspace = Workspace(
        name="Odd", uploads=(as_upload(prices),), portfolio=portfolio, limits=(Limit(0.1, is_share=True),)
    )
    run = store.add(review := review_of(workspace))
    with speaking("es"):
        said = [plain(sentence) for sentence in review_sentences.summary(review)]
        assert said == [plain(sentence) for sentence in review_sentences.summary(store.figures(run))]
        assert "nan" not in " ".join(said).lower().split()
        assert len(review_tables.timeline_table(review).text_rows()) == len(review.timeline)
        assert review_charts.timeline_chart(review).data and review_charts.contributors_chart(review).data
    assert store.inputs(run).result.var == review.var


@pytest.mark.parametrize(("strikes", "is_explained"), [("moneyness", True), ("fixed", False)])
def test_two_figures_for_the_day_before_are_explained(strikes, is_explained):
    terms = {"right": "call", "strike": PRICES["A0"].iloc[-1], "days": 20, "volatility": 0.2}
    book = Portfolio([Position("A0", 1000, type="option", **terms)])
    review = review_of(desk(PRICES, book, settings=Settings(window=100, strikes=strikes)))
    assert (review.trend[-2] != pytest.approx(review.change.before)) == is_explained
    assert any("the change starts from" in str(one) for one in review.notes) == is_explained
