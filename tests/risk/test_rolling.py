"""The backtest's forecasts are the figures that each day would have shown."""

import numpy as np
import pytest
from pytest import approx

from riskcore import InputError, Portfolio, Position, run_backtest, value_at_risk
from tests.markets import simulated_prices

CLASSIC = ["delta-normal", "historical", "monte-carlo"]
PRICES = simulated_prices(330, 4)
BOOK = [
    Position("A0", 100, fx="1/A3"),
    Position("A1", value=-4000),
    Position("A2", weight=0.01),
    Position(type="cash", quantity=9),
]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"covariance": "equal", "include_mean": True, "quantile": "linear"},
        {"horizon": 5, "covariance": "ewma-centered", "sampling": "plain"},
        {"horizon": 3, "horizon_rule": "square-root", "revaluation": "linear"},
        {"price_changes": "absolute"},
    ],
)
def test_each_forecast_is_the_var_of_the_day_before(settings):
    settings = {"window": 60, "confidence": 0.95, "scenarios": 500, **settings}
    backtest = run_backtest(PRICES, BOOK, CLASSIC, **settings)
    for date in backtest.results[0].days.index[[0, 1, 30, -1]]:
        origin = PRICES.index[PRICES.index.get_loc(date) - backtest.settings.horizon]
        then = value_at_risk(PRICES.loc[:origin], BOOK, CLASSIC, **settings)
        for method in CLASSIC:
            day = backtest[method].days.loc[date]
            assert (day["var"], day["es"], day["value"]) == approx(
                (then[method].var, then[method].es, then.value)
            )


def test_quantities_keep_their_quantity_and_values_their_value():
    days = run_backtest(PRICES, [Position("A0", 10), Position("A1", value=500)], "historical", window=100)[
        "historical"
    ].days
    expected = 10 * PRICES["A0"].diff() + 500 * PRICES["A1"].pct_change()
    assert list(days.index) == list(PRICES.index[101:])
    assert days["pnl"].to_numpy() == approx(expected[101:].to_numpy())
    assert list(days["exception"]) == list(-days["pnl"] > days["var"])


def test_a_price_moves_the_next_forecast_and_not_its_own():
    changed = PRICES.copy()
    changed.iloc[200] *= 0.8
    before, after = (
        run_backtest(prices, None, CLASSIC, window=50, scenarios=200) for prices in (PRICES, changed)
    )
    for method in CLASSIC:
        difference = (after[method].days["var"] - before[method].days["var"]).abs()
        assert difference[: PRICES.index[200]].max() < 1e-6
        assert difference[PRICES.index[201]] > 1000


def test_longer_horizons_do_not_overlap():
    days = run_backtest(PRICES, {"A0": 1}, "historical", window=100, horizon=10)["historical"].days
    assert days["pnl"].to_numpy() == approx(np.diff(PRICES["A0"].to_numpy()[100::10]))


@pytest.mark.parametrize("horizon", [1, 7])
def test_the_latest_forecasts_alone(horizon):
    whole, latest = (
        run_backtest(PRICES, None, "historical", window=100, horizon=horizon, last=last)["historical"].days
        for last in (None, 25)
    )
    assert latest["var"].to_numpy() == approx(whole["var"].to_numpy()[-25:])
    assert list(latest.index) == list(whole.index[-25:])


def test_a_short_history_is_halved_only_for_the_default_window():
    backtest = run_backtest(PRICES, None, "historical")
    assert (backtest.window, backtest["historical"].observations) == (164, 165)
    assert any("half of them, 164" in str(note) for note in backtest.notes)
    with pytest.raises(InputError, match="at least 401 changes, and there are 329"):
        run_backtest(PRICES, window=400)


def test_a_loss_equal_to_the_var_is_no_exception():
    sawtooth = PRICES.assign(A0=np.resize([100.0, 97.0], len(PRICES)))
    record = run_backtest(sawtooth, Portfolio.from_values({"A0": 1234.5}), "historical", window=50)[
        "historical"
    ]
    assert record.exceptions == 0
    assert record.days["pnl"].min() == approx(-record.days["var"].max())


def test_a_backtest_that_would_take_hours_is_refused():
    with pytest.raises(InputError, match="at most 3,030,303"):
        run_backtest(PRICES, None, "monte-carlo", scenarios=5_000_000)
