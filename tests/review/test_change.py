"""The split of a change in VaR, against closed forms and plain arithmetic."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from riskcore import MarketData, Portfolio, Position, Settings, value_at_risk
from riskcore.review.runs import RunInputs
from riskcore.review.var_explain import explain_change
from tests.markets import simulated_prices

PRICES = simulated_prices(160)
HELD = {"A0": 100, "A1": -40, "A2": 70}
SETTINGS = Settings(window=100, scenarios=512)
Z99 = 2.3263478740408408


def day(prices, positions=HELD, method="delta-normal", kinds="price", **changes):
    portfolio = Portfolio.from_quantities(positions) if isinstance(positions, dict) else positions
    return RunInputs(MarketData.from_frame(prices, kinds), portfolio, SETTINGS.change(**changes), method)


def by_hand(quantities, levels_of, window_of):
    changes = np.log(window_of).diff().iloc[-100:].to_numpy()
    weights = 0.94 ** np.arange(99, -1, -1)
    exposures = np.array(quantities) * levels_of.iloc[-1].to_numpy()
    return Z99 * np.sqrt(weights @ (changes @ exposures) ** 2 / weights.sum())


@pytest.mark.parametrize("days_apart", [1, 7])
def test_the_three_parts_match_a_hand_calculation(days_apart):
    then, old, new = PRICES.iloc[:-days_apart], [100, -40, 70], [160, -40, 70]
    change = explain_change(day(then), day(PRICES, HELD | {"A0": 160}))
    assert change.parts == pytest.approx(
        {
            "levels": by_hand(old, PRICES, then) - by_hand(old, then, then),
            "volatility": by_hand(old, PRICES, PRICES) - by_hand(old, PRICES, then),
            "trades": by_hand(new, PRICES, PRICES) - by_hand(old, PRICES, PRICES),
        }
    )
    (trade,) = change.trades
    assert (trade.label, trade.before, trade.after) == ("A0", 100, 160)
    assert trade.value == pytest.approx(60 * PRICES["A0"].iloc[-1])


rows = some.lists(
    some.builds(
        lambda series, how, size: Position(series, **{how: size / 10 if how == "weight" else size * 100.0}),
        some.sampled_from(["A0", "A1", "A2"]),
        some.sampled_from(["quantity", "value", "weight"]),
        some.integers(-3, 3),
    ),
    min_size=1,
    max_size=4,
)
methods = some.sampled_from(["delta-normal", "historical", "monte-carlo", "recommended"])


@settings(max_examples=20)
@given(rows, rows, methods, methods, some.sampled_from([0.95, 0.99]), some.integers(0, 3))
def test_parts_and_positions_always_add_up(old, new, old_method, new_method, confidence, days_apart):
    then = day(PRICES.iloc[: len(PRICES) - days_apart], Portfolio(old), old_method, confidence=confidence)
    now = day(PRICES, Portfolio(new), new_method)
    change, tolerance = explain_change(then, now), 1e-9 * (then.result.var + now.result.var) + 1e-9
    assert sum(change.parts.values()) == pytest.approx(now.result.var - then.result.var, abs=tolerance)
    for part, amount in change.parts.items():
        assert sum(row.parts[part] for row in change.positions) == pytest.approx(amount, abs=tolerance)
    for row in change.positions:
        assert row.before + sum(row.parts.values()) == pytest.approx(row.after, abs=tolerance)


@pytest.mark.parametrize("method", ["delta-normal", "monte-carlo", "recommended"])
def test_reordering_renaming_splitting_and_rebooking_are_no_trades(method):
    same = [
        Position("A2", 70, name="New", book="B"),
        Position("A1", -40),
        Position("A0", 30),
        Position("A0", 70),
    ]
    change = explain_change(day(PRICES.iloc[:-1], method=method), day(PRICES, Portfolio(same), method))
    assert (change.parts["trades"], change.trades) == (0, ())


@pytest.mark.parametrize(
    "portfolio", [Portfolio.from_values({"A0": 5000}), Portfolio.from_weights({"A0": 1})]
)
def test_a_value_or_weight_left_as_it_was_is_no_trade(portfolio):
    change = explain_change(day(PRICES.iloc[:-1], portfolio), day(PRICES, portfolio))
    assert (change.parts["trades"], change.parts["levels"], change.trades) == (0, 0, ())


def test_a_value_marked_to_market_is_no_trade_and_anything_beyond_is():
    then, growth = (
        day(PRICES.iloc[:-1], Portfolio.from_values({"A0": 5000})),
        PRICES["A0"].pct_change().iloc[-1],
    )
    marked = explain_change(then, day(PRICES, Portfolio.from_values({"A0": 5000 * (1 + growth)})))
    assert (marked.parts["trades"], marked.trades) == (0, ())
    assert marked.parts["levels"] == pytest.approx(marked.before * growth)
    bought = explain_change(then, day(PRICES, Portfolio.from_values({"A0": 8000})))
    assert bought.trades[0].value == pytest.approx(8000 - 5000 * (1 + growth))


def test_a_change_of_settings_is_its_own_part():
    then, now = day(PRICES.iloc[:-1], horizon=4), day(PRICES)
    change, plain = explain_change(then, now), explain_change(day(PRICES.iloc[:-1]), now)
    assert change.parts == pytest.approx(plain.parts | {"settings": -then.result.var / 2})


def test_a_stored_figure_that_no_longer_recomputes_counts_as_the_model():
    then = day(PRICES.iloc[:-1])
    change = explain_change(then, day(PRICES), then.result.var + 5)
    assert change.parts["model"] == pytest.approx(-5)
    assert sum(change.parts.values()) == pytest.approx(change.total)


def test_a_corrected_price_is_its_own_part():
    mistyped = PRICES.iloc[:-1].copy()
    mistyped.iloc[-3, 0] *= 1.1
    change, plain = (
        explain_change(day(mistyped), day(PRICES)),
        explain_change(day(PRICES.iloc[:-1]), day(PRICES)),
    )
    assert change.parts == pytest.approx(plain.parts | {"revisions": plain.before - change.before})


def test_a_download_that_starts_a_day_later_is_no_revision():
    assert "revisions" not in explain_change(day(PRICES.iloc[-61:-1]), day(PRICES.iloc[-60:])).parts


@pytest.mark.parametrize("kept", [{"A0": 100, "A1": -40}, {"B": 10}])
def test_a_series_that_left_the_data_was_sold(kept):
    today = PRICES.assign(B=PRICES["A2"] * 2)[list(kept)]
    change = explain_change(day(PRICES.iloc[:-1]), day(today, kept))
    sold = next(trade for trade in change.trades if trade.label == "A2")
    assert (sold.before, sold.after, sold.value) == (70, 0, pytest.approx(-70 * PRICES["A2"].iloc[-2]))
    assert sum(change.parts.values()) == pytest.approx(
        value_at_risk(today, kept, "delta-normal", window=100).var - change.before
    )


YIELDS = (0.07 + np.log(PRICES[["A0"]] / PRICES["A0"].iloc[0]) / 20).rename(columns={"A0": "Y"})
BILL = Position("Y", 1000, type="bill", face=10, days=91)


def bills(before, after):
    then = day(YIELDS.iloc[:-1], Portfolio(before), kinds="rate")
    return explain_change(then, day(YIELDS, Portfolio(after), kinds="rate"))


def test_days_left_as_they_were_keep_their_distance():
    change = bills([BILL], [BILL])
    assert ("time" in change.parts, change.parts["trades"], change.trades) == (False, 0, ())


@pytest.mark.parametrize(
    "terms", [({"days": 91}, {"days": 90}), ({"days": None, "maturity": date(2025, 3, 31)},) * 2]
)
def test_a_bill_that_ages_is_no_trade(terms):
    change, rate = bills([replace(BILL, **terms[0])], [replace(BILL, **terms[1])]), YIELDS["Y"].iloc[-1]
    older, newer = (days / (1 + rate * days / 360) ** 2 for days in (91, 90))
    assert (change.parts["trades"], change.trades) == (0, ())
    assert change.parts["time"] == pytest.approx(change.after * (1 - older / newer))


def test_a_bill_that_matured_was_not_sold():
    change = bills([replace(BILL, days=None, maturity=date(2024, 12, 31), name="Due")], [BILL])
    assert [trade.label for trade in change.trades] == ["Y"]
    assert change.parts["trades"] == pytest.approx(change.after)
