import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import InputError, MarketData, Position, Settings, value_at_risk
from riskcore.settings import parse_confidence
from tests.markets import simulated_prices

PRICES = simulated_prices(60, 3)


def assessed(prices, positions=None, **settings):
    result = value_at_risk(prices, positions, "historical", **settings)
    return result, "\n".join(map(str, result.notes))


def with_gaps(*rows, series="A1"):
    prices = PRICES.copy()
    prices.loc[prices.index[list(rows)], series] = np.nan
    return prices


def test_a_gap_drops_the_date_and_is_never_a_zero():
    result, notes = assessed(with_gaps(10, 11))
    assert result.inputs.changes == approx(np.log(with_gaps(10, 11).dropna()).diff().to_numpy()[1:])
    assert "2 dates were left out because they have no value for A1" in notes


def test_a_series_that_is_not_held_costs_nothing():
    result, notes = assessed(with_gaps(10, 59), {"A0": 1})
    assert len(result.inputs.changes) == 59
    assert "A1" not in notes


def test_values_are_carried_forward_up_to_the_limit():
    result, notes = assessed(with_gaps(10, 11, 12), carry_forward=2)
    assert result.inputs.window.levels == approx(with_gaps(10, 11, 12).ffill(limit=2).dropna().to_numpy())
    assert "carried forward from an earlier date: 2, in A1" in notes
    assert "1 date was left out" in notes


def test_a_late_series_moves_the_valuation_date_with_a_warning():
    result, _notes = assessed(with_gaps(58, 59))
    assert result.as_of == PRICES.index[57].date()
    assert any(note.is_warning and "for want of later values of A1" in str(note) for note in result.notes)


def test_nothing_after_the_valuation_date_is_used():
    assert assessed(PRICES, as_of=PRICES.index[40])[0].var == assessed(PRICES[:41])[0].var


def test_a_long_hole_is_flagged():
    assert "counts as one change" in assessed(PRICES.drop(PRICES.index[20:40]))[1]


def test_a_zero_before_the_window_does_no_harm():
    assert assessed(with_gaps(3).fillna(0), window=30)[0].var == assessed(PRICES, window=30)[0].var


@pytest.mark.parametrize(
    ("frequency", "words"), [("B", "2 days"), ("D", "2 days"), ("W", "2 weeks"), ("ME", "2 months")]
)
def test_the_horizon_is_named_in_the_datas_own_periods(frequency, words):
    assert str(assessed(simulated_prices(40, frequency=frequency), horizon=2)[0].horizon) == words


@pytest.mark.parametrize(
    "shape",
    [
        lambda prices: prices[::-1],
        lambda prices: prices.reset_index(),
        lambda prices: prices.tz_localize("America/Mexico_City"),
        lambda prices: prices.set_axis(prices.index.strftime("%Y-%m-%d")),
        lambda prices: prices.set_axis(prices.index.strftime("%Y%m%d").astype(int)),
        lambda prices: prices.reset_index(drop=True),
        lambda prices: prices.astype(str),
        lambda prices: prices.convert_dtypes(),
    ],
)
def test_the_usual_shapes_of_a_dataframe(shape):
    assert assessed(shape(PRICES))[0].var == approx(assessed(PRICES)[0].var)


def test_returns_beside_prices_are_compounded_across_a_gap():
    mixed = with_gaps(10).assign(A0=PRICES["A0"].pct_change())
    result, _notes = assessed(MarketData.from_frame(mixed, {"A0": "return"}))
    assert result["historical"].simulation.pnl == approx(
        assessed(with_gaps(10))[0]["historical"].simulation.pnl
    )


@pytest.mark.parametrize(
    ("prices", "settings", "words"),
    [
        (PRICES[:2], {}, "Too little history"),
        (PRICES.assign(A1=np.nan), {}, r"A1 \(no values\)"),
        (PRICES.assign(A1="n/a"), {}, "A1 on .* is “n/a”"),
        (PRICES.assign(A1=np.inf), {}, "not a number"),
        (PRICES.set_axis(PRICES.index.strftime("%d/%m/%Y")), {}, "not a date"),
        (pd.DataFrame(), {}, "empty"),
        (PRICES, {"as_of": "1999-01-01"}, "after the valuation date"),
        (PRICES, {"horizon": 59}, "too short to replay"),
        (PRICES, {"horizon": 1.5}, "whole number"),
        (PRICES, {"decay": 1.2}, "λ must be from"),
        (PRICES, {"confidence": float("nan")}, "Confidence must be from"),
        (PRICES, {"covariance": "garch"}, "Use one of ewma"),
        (PRICES, {"horizn": 2}, "Nearest names: horizon"),
    ],
)
def test_bad_input_is_explained(prices, settings, words):
    with pytest.raises(InputError, match=words):
        assessed(prices, **settings)


def test_every_bad_row_is_reported_at_once():
    rows = [Position("A00", 1), Position("A1", 1), Position("A2"), Position("A2", 1, type="swaption")]
    with pytest.raises(InputError) as refusal:
        value_at_risk(PRICES, rows)
    first, second, third, _advice = map(str, refusal.value.problems)
    assert first.startswith("Position 1 (A00)") and "Nearest names: A0" in first
    assert "Position 3" in second and "amount is missing" in second
    assert "Position 4" in third and "swaption" in third


@pytest.mark.parametrize("text", ["0.975", "97.5", "97,5 %", " 97.5%", 97.5])
def test_confidence_as_people_type_it(text):
    assert Settings(confidence=parse_confidence(text)).confidence == 0.975


def test_a_low_short_rate_takes_its_unit_from_the_rest_of_its_file():
    yields = (
        PRICES.iloc[:, :2].set_axis(["short", "long"], axis=1) / PRICES.iloc[-1, :2].to_numpy() * [0.05, 1.5]
    )
    bill = Position("short", 1, type="bill", face=100, days=360)
    result, notes = assessed(MarketData.from_frame(yields, "rate"), [bill])
    assert result.value == approx(100 / 1.0005)
    assert "in percent (5 is 5%): short" in notes


@pytest.mark.parametrize(
    ("position", "words"),
    [
        (Position("A0", 1, fx="A1"), "read as an interest rate"),
        (Position("A0", 1, fx="18.5"), "not a fixed rate"),
        (Position("A2", 1, type="bond", days=900, coupon=0.05), "at 98 it looks like a price"),
        (Position("huge", 1), "far too large or too small on"),
    ],
)
def test_a_series_in_the_wrong_role_is_refused(position, words):
    with pytest.raises(InputError, match=words):
        assessed(MarketData.from_frame(PRICES.assign(A2=98.0, huge=1e300), {"A1": "rate"}), [position])


def test_a_blank_convention_is_simple_360_on_a_curve_too():
    curve = MarketData.from_frame((PRICES / 20).set_axis(["3M", "2Y", "10Y"], axis=1), "rate", "percent")
    blank, stated = (
        assessed(curve, [Position("curve", 1, type="bill", days=365, convention=one)])[0]
        for one in (None, "simple-360")
    )
    assert (blank.value, blank.var) == (stated.value, stated.var)


@pytest.mark.parametrize(
    ("positions", "settings", "words"),
    [
        (
            [Position("A0", 1, fx="A1"), Position("A0", 1, fx="1/A1")],
            {},
            "converted at 1/A1 and others at A1",
        ),
        (
            [Position("A0", 1, type="option", right="put", strike=9e3, days=30, volatility=0.2)],
            {},
            "very far",
        ),
        ([Position("A2", 1, type="bill", days=30)], {}, "over 100% a year: A2"),
        ({"A0": 1}, {"normal_factor": 1.65}, "confidence of 95.05%"),
    ],
)
def test_a_likely_slip_gives_a_warning(positions, settings, words):
    result, _notes = assessed(
        MarketData.from_frame(PRICES, {"A2": "rate"}, "fraction"), positions, **settings
    )
    assert any(note.is_warning and words in str(note) for note in result.notes)


def test_losing_a_day_every_week_is_a_warning():
    result, _notes = assessed(with_gaps(*range(1, 56, 5)))
    assert any(note.is_warning and "11 dates were left out" in str(note) for note in result.notes)
