"""Series that start late or have ended, against the whole history that they were cut from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import MarketData, Portfolio, Position, run_backtest, standard_stress, value_at_risk
from riskcore.analytics.attribution.trades import ProposedTrade, what_if
from riskcore.analytics.diagnostics import diagnose_portfolio
from riskcore.analytics.stress.historical import CRISES, whole_history
from riskcore.analytics.stress.stressed_var import worst_year
from riskcore.present.backtest.charts import pnl_against_var
from riskcore.present.common.sentences import basis
from riskcore.present.market_data import series_chart
from riskcore.present.stress import stress_chart
from riskcore.reports.excel_model.model import live_model
from riskcore.reports.static_charts.layout import picture
from riskcore.risk.scenario_views import filled_shares
from tests.instruments.books import as_market, market_frame

NAMES = ["A", "B", "C", "D", "NEW"]
BOOK = Portfolio.from_values(dict.fromkeys(NAMES, 100.0))


def whole(days=900, seed=0, beta=1.0, own=0.008):
    generator = np.random.default_rng(seed)
    market, noise = generator.normal(0, 0.01, (days, 1)), generator.normal(size=(days, 5))
    changes = market * [1, 1, 1, 1, beta] + noise * [0.004, 0.004, 0.004, 0.004, own]
    return pd.DataFrame(
        100 * np.exp(changes.cumsum(axis=0)), pd.bdate_range(end="2022-12-30", periods=days), NAMES
    )


def cut(table, rows, *names):
    table = table.copy()
    table.loc[table.index[rows], list(names or ["NEW"])] = np.nan
    return table


def risk(table, book=BOOK, method="historical", **settings):
    return value_at_risk(table, book, method, **settings)


def said(result, warnings=True):
    return " ".join(str(entry) for entry in result.notes if entry.is_warning or not warnings)


@pytest.mark.parametrize(("beta", "own"), [(1.5, 0.02), (0.05, 0.0005), (-0.8, 0.002)])
def test_a_late_series_keeps_its_volatility_and_its_link_and_the_others_their_history(beta, own):
    found = []
    for seed in range(8):
        table = whole(seed=seed, beta=beta, own=own)
        window, truth = (risk(one).inputs.window for one in (cut(table, slice(-60)), table))
        assert window.dates.equals(truth.dates) and (window.levels[-60:] == truth.levels[-60:]).all()
        assert (window.changes[:, :4] == truth.changes[:, :4]).all()
        filled, others = window.changes[:-60, 4], window.changes[:-60, :4].mean(axis=1)
        found.append([filled.std(), np.corrcoef(filled, others)[0, 1]])
    total = np.hypot(beta * 0.01, own)
    assert np.mean(found, axis=0) == approx([total, beta * 0.01 / total], rel=0.25)


def test_the_result_says_how_much_rests_on_it():
    result = risk(cut(whole(own=0.004), slice(-101)))
    assert result.filled_share == approx(0.2 * 400 / 500, rel=0.15)
    assert "of the risk rests on filled-in data" in said(result)
    assert "NEW before 12 Aug 2022, by the mean of the others (β" in said(result, warnings=False)
    assert risk(whole()).filled_share == risk(cut(whole(), slice(300))).filled_share == 0


def test_cut_keeps_the_shared_dates_and_warns():
    result = risk(table := cut(whole(), slice(-60)), short_history="cut")
    assert result.var == risk(table.dropna()).var and "earlier dates have no value for NEW" in said(result)


def test_too_much_is_not_invented_unless_a_proxy_is_named():
    table = cut(whole(), slice(-60), "B", "C", "D", "NEW")
    result = risk(table)
    assert len(result.inputs.changes) == 59 and "too much would be invented" in said(result)
    alone = risk(table, [Position("NEW", value=100, proxy="A")])
    fit = alone.inputs.window.filling.final[1][0]
    changes = np.log(table[["NEW", "A"]]).diff().dropna().to_numpy().T
    assert len(alone.inputs.changes) == 500
    assert (fit.proxy, fit.beta) == ("A", approx(changes[0] @ changes[1] / (changes[1] @ changes[1])))


def test_a_hedged_pair_that_starts_together_stays_hedged():
    table = whole(own=0.02)
    table["TWIN"] = table["NEW"] * np.exp(np.random.default_rng(1).normal(0, 0.0005, len(table)).cumsum())
    book = Portfolio.from_values({"A": 1_000, "B": 1_000, "NEW": 300, "TWIN": -300})
    assert risk(cut(table, slice(-60), "NEW", "TWIN"), book).var == approx(risk(table, book).var, rel=0.02)


def test_a_listing_of_two_days_is_taken_to_be_like_the_others():
    changes = risk(cut(whole(), slice(-2))).inputs.changes
    assert 1 < changes[:, 4].std() / changes[:, 0].std() < 1.6


def test_an_ended_series_keeps_its_last_price_and_a_risk():
    table = cut(whole(), slice(-120, None))
    result = risk(table, dict.fromkeys(NAMES, 1))
    assert result.as_of == table.index[-1].date() and result.value == approx(table.ffill().iloc[-1].sum())
    assert result.inputs.changes[-120:, 4].std() == approx(np.hypot(0.01, 0.008), rel=0.25)
    assert "NEW since" in said(result)
    # A price that is a few days late is waited for, as before.
    assert risk(cut(whole(), slice(-3, None))).as_of == table.index[-4].date()


def test_adjusted_prices_returns_and_yields_are_filled_too():
    table = cut(whole(), slice(-80))
    plain = risk(table)
    assert risk(MarketData.from_frame(table, closes=table * 1.0)).var == approx(plain.var)
    assert risk(MarketData.from_frame(table.pct_change()[1:], "return")).var == approx(plain.var, rel=0.01)
    curve = market_frame(400)
    book = [Position("curve", 100, type="bond", days=days, coupon=0.05) for days in (700, 1800, 2500)]
    short = risk(as_market(cut(curve, slice(-60), "10 Yr")), book)
    assert short.filled_share > 0 and short.var == approx(risk(as_market(curve), book).var, rel=0.06)


def test_a_monthly_series_is_not_filled_by_the_day():
    table = whole()
    table["NEW"] = table["NEW"][-420::21]
    assert risk(table).filled_share == 0


def test_crises_use_the_same_filling():
    table = cut(whole(), slice(-60))
    result, truth = risk(table), risk(whole())
    found, wanted = ({one.key: one.pnl for one in standard_stress(each).outcomes} for each in (result, truth))
    assert found.keys() == wanted.keys() and "covid" in found
    longer = risk(table, window=800).inputs.changes[-500:]
    assert longer == approx(result.inputs.changes)


@pytest.mark.parametrize(
    "method", ["recommended", "delta-normal", "historical", "monte-carlo", "delta-gamma"]
)
def test_a_backtest_uses_no_later_date_and_no_invented_pnl(method):
    table = cut(cut(whole(480), slice(330)), slice(-40, None), "A")
    later = table.copy()
    later.iloc[400:] *= np.random.default_rng(2).uniform(0.9, 1.1, later.iloc[400:].shape)
    one, other = (run_backtest(each, BOOK, method, window=250, scenarios=200) for each in (table, later))
    days, known = one[method].days, table.index[400]
    assert len(days) == 229 and "is no evidence" in said(one, warnings=False)
    assert other[method].days["var"][:known].to_numpy() == approx(days["var"][:known].to_numpy())
    real = 100 * table.pct_change().loc[days.index]
    with_new = np.isclose(days["pnl"], real.sum(axis=1))
    assert (with_new | np.isclose(days["pnl"], real.drop(columns="NEW").sum(axis=1))).all()
    assert with_new[-110:].all() and list(days["value"].iloc[[0, 150, -1]]) == approx([400, 500, 400])


def test_a_backtests_forecast_is_near_that_days_var_and_ignores_last():
    table, book = (
        cut(whole(600), slice(400)),
        replace(BOOK, positions=tuple(Position(name, 1) for name in NAMES)),
    )
    days, latest = (
        run_backtest(table, book, "delta-normal", window=300, covariance="equal", last=last).results[0].days
        for last in (None, 70)
    )
    assert latest["var"].to_numpy() == approx(days["var"].to_numpy()[-70:])
    then = risk(table[:-1], book, "delta-normal", window=300, covariance="equal")
    assert days["var"].iloc[-1] == approx(then.var, rel=0.01)


def words(figure):
    return " ".join(getattr(mark, "text", "") for mark in picture(figure, 500, 300).marks)


def test_each_outcome_says_how_much_of_it_was_filled_in():
    result = risk(cut(whole(own=0.004), slice(None, 800)), horizon=2, horizon_rule="overlapping")
    test, history = standard_stress(result), whole_history(result)
    shares, weight = {one.key: one.filled_share for one in test.outcomes}, history.filling.weights[4]
    dates = whole().loc["2022-01-04":"2022-10-12"].index
    assert (shares["prices-20"], shares["covid"]) == (0, approx(weight)) and weight == approx(0.2, rel=0.15)
    assert shares["rate-rises"] == approx(weight * (dates <= whole().index[800]).mean())
    assert worst_year(result, history).stressed.filled_share > 0.5 * weight
    assert filled_shares(result, "historical")[399:402] == approx([weight, weight / 2, 0])
    assert "* COVID" in words(stress_chart(test, 20)) and "rests on filled-in data" in str(basis(result))
    assert "were filled in" in said(live_model(result), warnings=False)


@pytest.mark.parametrize(
    ("table", "settings", "reason"),
    [
        (cut(whole(), slice(-60)), {"short_history": "cut"}, "there are no values of NEW before 10 Oct 2022"),
        (cut(whole(), slice(-60), *NAMES[1:]), {}, "too much would be invented"),
        (whole().resample("ME").last(), {}, "the data is monthly"),
        (whole(300), {}, "the data starts on 8 Nov 2021"),
    ],
)
def test_a_crisis_that_cannot_be_replayed_is_listed_with_the_reason(table, settings, reason):
    test = standard_stress(result := risk(table, **settings))
    skipped = {one.key: str(one.reason) for one in test.skipped_crises}
    assert reason in skipped["covid"] and skipped["tariffs"].startswith("the history ends on")
    assert {*skipped, *(one.key for one in test.outcomes if one.kind == "crisis")} == set(CRISES)
    assert (said(result, False) + said(test, False)).count("The history starts on") <= 1


def test_charts_mark_what_was_filled_in_or_left_out():
    table = cut(cut(whole(400), slice(300)), slice(-40, None), "A")
    backtest = run_backtest(table, BOOK, "delta-normal", window=250)
    is_whole = np.isclose(backtest.results[0].days["value"], 500)
    assert backtest.left_out.index.equals(backtest.results[0].days.index[~is_whole])
    assert 0 < backtest.filled_share < 0.2 and "positions left out" in words(pnl_against_var(backtest))
    filling = risk(table).inputs.window.filling
    real, filled = series_chart(MarketData.from_frame(table), ["A"], False, filling).data
    assert filled.name == "A, filled in" and filled.y[-41] == approx(real.y[-1]) and np.isnan(filled.y[-42])


def test_assumptions_are_not_tested_on_invented_changes():
    result = risk(table := cut(whole(), slice(-60)))
    found = diagnose_portfolio(MarketData.from_frame(table), BOOK, result.settings)
    assert found.values == approx(100 * table.pct_change()[-59:].sum(axis=1).to_numpy())
    assert "only 59 of the 500 are tested" in said(found)


def test_a_trade_changes_the_share_that_is_filled_in():
    table = cut(whole(), slice(-60))
    after = what_if(risk(table), ProposedTrade("NEW", 200)).after
    held = Portfolio.from_values(dict.fromkeys(NAMES, 100.0) | {"NEW": 300.0})
    assert (after.var, after.filled_share) == approx((risk(table, held).var, risk(table, held).filled_share))
