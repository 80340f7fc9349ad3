"""What the sliders rest on: the figures at each stop, and the claims about what a control moves."""

from dataclasses import replace

import pytest

from riskcore import Portfolio, Position, Settings, speaking, value_at_risk
from riskcore.methods import METHODS
from riskcore.present.common.controls import idle_controls, movement, settings_before
from riskcore.present.common.sentences import rounded, technique
from riskcore.present.review.answers import answers
from riskcore.risk.scenario_views import measures_at
from riskcore.text import message
from tests.markets import simulated_prices
from tests.review.desk import desk, review_of

PRICES = simulated_prices(301)
BOOK = Portfolio(
    [
        Position("A0", 100),
        Position("A1", -40),
        Position(
            "A2",
            -30,
            type="option",
            right="put",
            strike=PRICES["A2"].iloc[-1],
            days=90,
            volatility=0.3,
            rate=0.03,
        ),
    ]
)


def figures(method, **changes):
    result = value_at_risk(PRICES, BOOK, method, scenarios=1000, **changes)
    return result.var, result.es


@pytest.mark.parametrize(("method", "window"), [*((name, 300) for name in METHODS), ("recommended", 30)])
def test_the_figures_at_each_stop_are_those_of_a_run_at_that_confidence(method, window):
    levels, settings = (0.9, 0.985, 0.999), {"window": window, "horizon": 3}
    result = value_at_risk(PRICES, BOOK, method, scenarios=1000, **settings)
    for level, found in zip(levels, measures_at(result, method, levels), strict=True):
        assert found == pytest.approx(figures(method, confidence=level, **settings), rel=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_method_declares_what_moves_it(method):
    # GARCH reads λ only where it cannot be fitted.
    window = 50 if method == "filtered-garch" else 300
    for weighting in ("ewma", "equal"):
        usual, settings = figures(method, covariance=weighting, window=window), Settings(covariance=weighting)
        for name, value in (("decay", 0.85), ("covariance", "shrinkage")):
            is_moved = figures(method, window=window, **{"covariance": weighting, name: value}) != usual
            assert METHODS[method].is_moved_by(name, settings) == is_moved


def test_an_idle_control_says_what_it_moves():
    assert idle_controls(Settings(), ["delta-normal"]) == []
    (said,) = idle_controls(Settings(covariance="equal"), ["delta-normal"])
    assert str(said).startswith("With this weighting, λ moves only Filtered historical (EWMA)")


def test_recommended_names_the_technique_that_it_used():
    assert technique(value_at_risk(PRICES, window=30), "recommended") == "Student's t simulation"


def test_a_move_is_a_percentage_only_between_two_losses():
    assert movement((100, 200), (125, 150)).split() == ["VaR", "▲", "25.0%", "·", "ES", "▼", "25.0%"]
    assert movement((-50, 20), (30, 20)).split() == ["VaR", "▲", "80.00", "·", "ES", "="]
    assert settings_before(Settings(), Settings(window=9, covariance="equal")) == "Window 500, Weighting EWMA"


@pytest.mark.parametrize(
    ("value", "text"),
    [(2_407_939, "2.410.000"), (999.6, "1.000"), (12.345, "12,3"), (-0.012349, "−0,0123"), (1e-13, "0")],
)
def test_a_headline_has_three_digits(value, text):
    with speaking("es-CO"):
        assert rounded(value) == text


@pytest.mark.parametrize("verdict", ["watch", "unproven", "rejected"])
def test_the_trust_card_names_no_test_and_ticks_nothing_beside_a_doubt(verdict):
    review = review_of(desk()).figures
    reasons = (message("Failed so far: {tests}.", tests=["Kupiec"]),)
    track = replace(review.track, zone="green", verdict=verdict, reasons=reasons, last_pnl=0)
    trust = answers(replace(review, notes=(), track=track)).trust
    assert (trust.verdict, [line.tone for line in trust.lines]) == ("With care", ["yellow"])
    assert "Kupiec" not in repr(trust) and "Green" not in repr(trust)
