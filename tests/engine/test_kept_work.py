"""What is kept on the market data between calculations must never show in a figure."""

from dataclasses import replace

import numpy as np
import pytest

from riskcore import MarketData, Portfolio, Position, Settings, run_backtest, value_at_risk
from riskcore.analytics.stress import Scenario, Shock
from riskcore.engine import todays_mix, windows, worst_outcomes
from riskcore.engine.filtering import Filter
from riskcore.methods import METHODS
from riskcore.review.contributions import worst_stress
from riskcore.review.limits import Limit
from riskcore.review.storage import codec
from riskcore.review.storage.history import RunStore
from tests.markets import simulated_prices
from tests.review.desk import desk, review_of

PRICES = simulated_prices(330, 14)
SHARES = [Position(name, 100 - 20 * number) for number, name in enumerate(PRICES)]
PUT = Position("A0", 900, type="option", right="put", strike=PRICES["A0"].iloc[-1], days=40, volatility=0.3)
CHANGES = [
    *({"confidence": level} for level in (0.99, 0.975, 0.9, 0.6, 0.999, 0.9999)),
    {"decay": 0.85},
    {"horizon": 3},
    {"horizon": 3, "time_decay": True},
    {"window": 220},
    {"price_changes": "absolute"},
    {"quantile": "linear"},
    {"as_of": PRICES.index[-9].date()},
    {"strikes": "fixed"},
    {"short_history": "cut"},
    {"carry_forward": 2},
]


@pytest.mark.parametrize("cheap_cells", [0, worst_outcomes.CHEAP_CELLS])
@pytest.mark.parametrize("method", ["recommended", "filtered-ewma"])
def test_a_backtest_after_others_is_the_same_as_a_first(method, cheap_cells, monkeypatch):
    monkeypatch.setattr(worst_outcomes, "CHEAP_CELLS", cheap_cells)
    market, usual = MarketData.from_frame(PRICES), Settings(window=250)
    books = [SHARES, SHARES[1:], [*SHARES, PUT], [*SHARES, replace(PUT, volatility=0.2)]]
    for book, changes in [*((books[2], one) for one in CHANGES), *((book, {}) for book in books)]:
        run_backtest(market, books[2], method, settings=usual, last=12)
        after, first = (
            run_backtest(data, book, method, settings=usual.change(**changes), last=12)
            for data in (market, replace(market))
        )
        np.testing.assert_allclose(
            after[method].days[["var", "es"]], first[method].days[["var", "es"]], 1e-12
        )
        assert list(map(str, after.notes)) == list(map(str, first.notes))


def test_a_var_after_others_is_the_same_as_a_first():
    gappy = PRICES.copy()
    gappy.iloc[:200, 1] = gappy.iloc[250, 2] = np.nan
    market = MarketData.from_frame(gappy)

    def check(book, **changes):
        after, first = (
            value_at_risk(data, book, "historical", **changes) for data in (market, replace(market))
        )
        assert (after.var, list(map(str, after.notes))) == (first.var, list(map(str, first.notes)))
        return after.var

    for changes in CHANGES:
        check(SHARES, **changes)
    check([replace(one, quantity=5000) if one.series == "A1" else one for one in SHARES])
    before = check(SHARES)
    market.frame.iloc[-1, 0] *= 2
    assert check(SHARES) != before


def test_another_confidence_or_decay_makes_no_scenarios_again(monkeypatch):
    market = MarketData.from_frame(PRICES)
    before = run_backtest(market, SHARES, "recommended", window=250)["recommended"]
    monkeypatch.delattr(Filter, "scenarios")
    after = run_backtest(market, SHARES, "recommended", window=250, confidence=0.9, decay=0.8)["recommended"]
    assert (after.days["var"] < before.days["var"]).all()


def test_stress_after_other_settings_is_the_same_as_a_first():
    market, spreading = MarketData.from_frame(PRICES), [Scenario("Fall", (Shock("A0", -90),), spread=True)]
    for changes in [{}, *CHANGES[5:]]:
        for own in ((), spreading):
            after, first = (
                worst_stress(value_at_risk(data, [*SHARES, PUT], "delta-normal", **changes), own)
                for data in (market, replace(market))
            )
            assert after == first


@pytest.mark.parametrize("method", [name for name, one in METHODS.items() if not one.estimates_with])
def test_a_review_under_another_idle_decay_is_the_one_that_would_be_computed(method, tmp_path):
    book = Portfolio([*SHARES[:3], PUT])
    usual = desk(PRICES.iloc[:, :3], book, method=method, settings=Settings(window=320), limits=(Limit(900),))
    other = replace(usual, settings=usual.settings.change(decay=0.8, covariance="equal"))
    store = RunStore(tmp_path / "store.sqlite")
    for _earlier_runs in range(2):
        kept, fresh = review_of(usual, store).under(other.settings), review_of(other, store)
        assert codec.dumps(kept.figures) == codec.dumps(fresh.figures)
        assert kept.inputs.settings == other.settings
        store.add(review_of(replace(usual, settings=usual.settings.change(as_of=PRICES.index[-2].date()))))


@pytest.mark.parametrize("kept_cells", [0, todays_mix.MAX_CELLS_KEPT])
def test_each_horizons_backtest_after_the_others_equals_single_forecasts(kept_cells, monkeypatch):
    monkeypatch.setattr(todays_mix, "MAX_CELLS_KEPT", kept_cells)
    monkeypatch.setattr(windows, "DATES_IN_BAND", 20)
    smoothed = PRICES.assign(A1=PRICES["A1"].rolling(4, min_periods=1).mean())
    market = MarketData.from_frame(smoothed)
    for horizon, window in ((2, 250), (7, 250), (7, 220), (30, 220)):
        settings = Settings(horizon=horizon, window=window)
        days = run_backtest(market, SHARES, "recommended", settings=settings, last=12)["recommended"].days
        for ends, var in days["var"].iloc[::2].items():
            known = smoothed.iloc[: smoothed.index.get_loc(ends) - horizon + 1]
            assert var == pytest.approx(
                value_at_risk(known, SHARES, "recommended", settings=settings).var, 1e-9
            )
