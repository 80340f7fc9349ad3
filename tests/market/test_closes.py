"""With a close and an adjusted close, the first values a holding and the second moves it."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import riskcore
from riskcore import MarketData, Portfolio, Position, Settings
from riskcore.analytics.stress import Scenario
from riskcore.analytics.stress.historical import replay, whole_history
from riskcore.market.remedies import Remedy, apply_remedies
from riskcore.readers import Upload
from riskcore.review.append_prices import add_prices
from riskcore.review.storage.history import RunStore
from tests.markets import as_upload, simulated_prices
from tests.review.desk import desk, review_of

GROWTH = simulated_prices(160, 1)["A0"]
DATES = GROWTH.index
# A dividend of 3% leaves the close on each of these rows.
PAYOUTS = (40, 90, 150)
CLOSE = GROWTH * [0.97 ** sum(row >= one for one in PAYOUTS) for row in range(160)]
PAST = DATES[120]
VERSION_2 = Path(__file__).parents[1] / "review" / "version_2.sqlite"


def download(first=0, stop=160, close=CLOSE):
    """As a vendor gives it on its last day, when the two prices meet."""
    adjusted = GROWTH * close.iloc[stop - 1] / GROWTH.iloc[stop - 1]
    adjusted.iloc[stop - 1] = close.iloc[stop - 1]
    return pd.DataFrame({"Close": close, "Adj Close": adjusted}).iloc[first:stop]


def read(*tables):
    return riskcore.read_market(*(as_upload(table, f"OIL ({n}).csv") for n, table in enumerate(tables)))


def check(market, name="OIL", close=CLOSE, day=PAST):
    result = riskcore.value_at_risk(market, {name: 10}, "historical", as_of=day.date(), window=100)
    assert result.value == approx(10 * close[day])
    assert result.var == approx(-result.value * GROWTH[:day].pct_change()[-100:].min())
    return result


def layouts():
    both = pd.concat({"OIL": download(), "GAS": download() * [7, 5]}, axis=1, names=["Ticker", "Price"])
    long = both.stack("Ticker")
    return {
        "one quote": download(),
        "ticker over field": both,
        "field over ticker": both.swaplevel(axis=1).sort_index(axis=1),
        "joined headings": both.set_axis([" ".join(pair) for pair in both.columns], axis=1),
        "long": long,
        "long by field": long.stack().rename("value").rename_axis(["date", "ticker", "field"]),
        "Spanish": download().set_axis(["Cierre", "Cierre ajustado"], axis=1).iloc[::-1],
    }


@pytest.mark.parametrize("layout", layouts())
def test_every_layout_keeps_both_prices(layout):
    result = check(riskcore.read_market(as_upload(layouts()[layout], "OIL.csv")))
    assert any("valued at the close" in str(note) for note in result.notes)


def test_a_frame_takes_its_closes_as_an_argument():
    check(MarketData.from_frame(download()["Adj Close"].rename("OIL"), closes=CLOSE.rename("OIL")))


def test_each_day_of_a_backtest_is_valued_at_its_close_and_no_dividend_is_a_loss():
    days = riskcore.run_backtest(read(download()), {"OIL": 10}, "historical", window=30)["historical"].days
    held, returns = 10 * CLOSE.to_numpy()[30:-1], GROWTH.pct_change().to_numpy()
    assert days["value"].to_numpy() == approx(held)
    assert days["pnl"].to_numpy() == approx(held * returns[31:])
    assert days["var"].to_numpy() == approx([-held[n] * returns[n + 1 : n + 31].min() for n in range(129)])


def test_an_option_is_priced_at_the_close_and_a_replay_keeps_the_dividend():
    market, forward = read(download()), Position("OIL", 1, type="forward", strike=50, days=30)
    result = riskcore.value_at_risk(market, [forward], "historical", as_of=PAST.date())
    assert result.value == approx(CLOSE[PAST] - 50)
    outcome = replay(
        result, whole_history(result), Scenario("x", start=DATES[85].date(), end=DATES[95].date())
    )
    assert outcome.pnl == approx(CLOSE[PAST] * (GROWTH.iloc[95] / GROWTH.iloc[85] - 1))


def test_a_close_that_ignores_a_split_values_the_shares_of_the_valuation_date():
    raw = CLOSE.where(DATES[140] <= DATES, 4 * CLOSE)
    market = read(download(close=raw))
    check(market, close=raw)
    backtest = riskcore.run_backtest(market, {"OIL": 10}, "historical", window=30)
    assert backtest["historical"].days["value"].to_numpy() == approx(10 * CLOSE.to_numpy()[30:-1])
    assert any("split" in str(note) for note in backtest.notes)


def test_a_wild_close_on_the_valuation_date_is_doubted():
    result = riskcore.value_at_risk(read(download().assign(Close=CLOSE.where(DATES[-1] > DATES, 2900))))
    assert any(note.is_warning and "correct the close" in str(note) for note in result.notes)


def test_a_missing_close_is_worked_out_and_noted():
    result = check(read(download().assign(Close=CLOSE.mask(DATES == PAST))))
    assert any("has no close on" in str(note) for note in result.notes)


@pytest.mark.parametrize("first", [140, 145])
@pytest.mark.parametrize("order", [1, -1])
def test_downloads_either_side_of_a_dividend_join_without_a_false_loss(first, order):
    market = read(*[download(0, 145), download(first)][::order])
    assert market.frame["OIL"].pct_change()[1:].to_numpy() == approx(GROWTH.pct_change()[1:].to_numpy())
    assert not any(note.is_warning for note in market.notes)
    check(market)


def test_remedies_carry_the_closes():
    remedies = [
        Remedy("rename", "OIL", text="CRUDE"),
        Remedy("drop-value", "CRUDE", str(DATES[3].date())),
        Remedy("shift", "CRUDE", amount=1),
    ]
    market = apply_remedies(read(download()), remedies)
    assert riskcore.value_at_risk(market, {"CRUDE": 1}, as_of=PAST.date()).value == approx(CLOSE.iloc[119])
    weekly = apply_remedies(read(download()), [Remedy("resample", text="weekly")])
    assert weekly.closing_prices["OIL"].to_numpy() == approx(CLOSE[weekly.frame.index].to_numpy())


def oil_desk(stop=160, **settings):
    uploads = (Upload("OIL.csv", download(0, stop).to_csv().encode()),)
    workspace = desk(portfolio=Portfolio((Position("OIL", 10),)), method="historical")
    return replace(workspace, uploads=uploads, settings=Settings(window=100, **settings))


def test_a_dividend_revises_no_price_of_a_workspace():
    for first in (0, 148):
        addition = add_prices(oil_desk(150), [as_upload(download(first), "OIL (1).csv")])
        assert (len(addition.new_dates), len(addition.revisions)) == (10, 0)
        check(addition.market)


def test_stored_runs_keep_their_closes_and_settle_with_the_dividend(tmp_path):
    store = RunStore(tmp_path / "store.sqlite")
    for workspace in (oil_desk(150), oil_desk(151), oil_desk(as_of=PAST.date())):
        store.add(review_of(workspace, store))
    past, before, _after = runs = store.runs()
    assert [store.inputs(run).result.var for run in runs] == [run.var for run in runs]
    assert past.value == approx(10 * CLOSE[PAST])
    assert before.outcome.pnl == approx(10 * CLOSE.iloc[149] * GROWTH.pct_change().iloc[150])


def test_a_store_of_version_2_opens_with_its_closes(tmp_path):
    store = RunStore(Path(shutil.copy(VERSION_2, tmp_path)))
    run = store.runs()[0]
    assert store.inputs(run).result.var == approx(run.var) == check(store.inputs(run).market).var


def test_a_store_of_version_1_becomes_version_2_when_written_to(tmp_path):
    released = Path(__file__).parents[1] / "release" / "2e81520" / "version_1.sqlite"
    store = RunStore(Path(shutil.copy(released, tmp_path)))

    def version():
        with closing(sqlite3.connect(store.path)) as connection:
            return connection.execute("PRAGMA user_version").fetchone()[0]

    name = store.runs()[0].name
    assert version() == 1
    store.add(review_of(replace(oil_desk(as_of=PAST.date()), name=name)))
    assert version() == 2
    assert np.allclose(
        [store.inputs(run).result.var for run in store.runs()], [run.var for run in store.runs()]
    )
