"""Figures printed in textbooks and papers, through the public API."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import riskcore
from riskcore import GivenMarket, InputError, MarketData, Portfolio, Position, value_at_risk
from riskcore.estimators.covariance import ewma_weights
from riskcore.risk.scenario_views import worst_scenarios

THOUSAND_EACH = {"ALFA-A": 1000, "CEMEX-B": 1000, "TELMEX-L": 1000}


def symmetric(upper, diagonal=None):
    size = len(upper) + (diagonal is not None)
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, diagonal is not None)] = np.concatenate(upper)
    matrix += np.triu(matrix, 1).T
    return matrix if diagonal is None else matrix + diagonal * np.eye(size)


def delta_normal(market, positions, **settings):
    return value_at_risk(market, positions, "delta-normal", **settings)


@pytest.mark.parametrize(("factor", "printed"), [(1.65, 6236.41), (1.645, 6217.52), (None, 6216.96)])
def test_one_share_with_an_annual_volatility(factor, printed):
    market = GivenMarket.from_volatilities({"S": 30}, [0.2], periods_per_year=252)
    assert delta_normal(market, {"S": 10_000}, confidence=0.95, normal_factor=factor).var == approx(
        printed, abs=0.005
    )


def test_dollars():
    market = GivenMarket.from_volatilities({"USD": 9.5}, [0.008])
    dollars = [Position(type="cash", fx="USD", quantity=500_000)]
    assert delta_normal(market, dollars, normal_factor=1.645).var == approx(62_510.00, abs=0.005)


def test_foreign_shares_have_two_factors():
    market = GivenMarket.from_volatilities({"ADR": 20, "USD": 10.22}, [0.04, 0.038], 0.8)
    result = delta_normal(market, [Position("ADR", 200_000, fx="USD")], normal_factor=1.645)
    parts = result.diversification(by="factor")
    assert (result.value, result.var, parts.benefit) == approx(
        (40_880_000, 4_976_322.40, 268_990.40), abs=0.005
    )
    assert list(parts.standalone) == approx([2_689_904.00, 2_555_408.80], abs=0.005)


@pytest.mark.parametrize(("include_mean", "printed"), [(False, 1.43265), (True, 1.42522)])
def test_with_and_without_the_mean(include_mean, printed):
    market = GivenMarket.from_volatilities({"S": 24.2}, [0.035988], means={"S": 0.000307})
    assert delta_normal(market, {"S": 1}, normal_factor=1.645, include_mean=include_mean).var == approx(
        printed, abs=5e-6
    )


def test_two_shares_and_their_cholesky_factor():
    market = GivenMarket.from_volatilities({"A": 24.2, "B": 50.8}, [0.035988, 0.041942], 0.36801)
    result = delta_normal(market, {"A": 1, "B": 1}, normal_factor=1.645)
    assert result.var == approx(4.2465, abs=5e-5)
    assert result.cholesky.to_numpy() == approx(np.array([[0.035988, 0], [0.015435, 0.038998]]), abs=1e-6)


class TestImpossibleCorrelations:
    portfolio = Portfolio.from_values(dict(zip("ABCDE", (2000, 1500, 500, 300, 700), strict=True)))
    market = GivenMarket.from_volatilities(
        dict.fromkeys("ABCDE", 1.0),
        [0.20, 0.26, 0.26, 0.123, 0.097],
        symmetric([[0.38, 0.43, -0.23, -0.18], [0.24, 0.65, -0.085], [-0.98, 0.72], [0.07]], 1),
        periods_per_year=252,
    )

    def test_the_printed_figure_comes_with_a_warning(self):
        result = delta_normal(self.market, self.portfolio, normal_factor=2.326)
        parts = result.diversification()
        assert list(parts.standalone) == approx([58.6097, 57.1444, 19.0481, 5.4067, 9.9490], abs=5e-5)
        assert (parts.undiversified, result.var, parts.benefit) == approx(
            (150.1580, 106.0543, 44.1037), abs=5e-5
        )
        assert any(note.is_warning and "−0.488" in str(note) for note in result.notes)

    def test_it_is_never_simulated(self):
        with pytest.raises(InputError, match="cannot all hold"):
            value_at_risk(self.market, self.portfolio, "monte-carlo")
        assert "monte-carlo" not in value_at_risk(self.market, self.portfolio)

    def test_it_can_be_repaired(self):
        result = value_at_risk(
            riskcore.repair(self.market),
            self.portfolio,
            ["delta-normal", "monte-carlo"],
            revaluation="linear",
        )
        assert result["monte-carlo"].var == approx(result.var, rel=0.002)
        assert any("nearest valid" in str(note) for note in result.notes)


def test_decay_from_a_tolerance():
    decay = riskcore.decay_from_tolerance(0.01, 66)
    weights = ewma_weights(66, decay, scaled=False)
    assert (decay, weights.sum(), weights[-1]) == approx((0.9326, 0.99, 0.0674), abs=5e-5)


def test_three_shares_by_historical_simulation(mexico):
    linear = value_at_risk(mexico, THOUSAND_EACH, "historical", confidence=0.95, revaluation="linear")
    worst = worst_scenarios(linear, "historical", 5)
    assert list(worst["pnl"]) == approx([-1708.49, -1471.97, -1439.49, -1214.75, -1170.45], abs=0.005)
    assert list(worst["sets_var"]) == [False] * 4 + [True]
    assert (linear.value, linear.var) == approx((55_460, 1170.45), abs=0.005)
    assert value_at_risk(mexico, THOUSAND_EACH, "historical", confidence=0.95).var == approx(
        1157.80, abs=0.005
    )
    assert delta_normal(mexico, THOUSAND_EACH, confidence=0.95, covariance="equal").var == approx(
        1182.06, abs=0.005
    )


def test_three_shares_with_a_given_covariance(mexico):
    market = GivenMarket(
        mexico.iloc[-1], symmetric([[0.000278, 0.00008934, 0.0001148], [0.00021, 0.0001357], [0.0003024]])
    )
    result = value_at_risk(market, THOUSAND_EACH, ["delta-normal", "monte-carlo"], confidence=0.95)
    printed = [[0.016673, 0, 0], [0.005358, 0.013464, 0], [0.006885, 0.007338, 0.014182]]
    assert result.var == approx(1170.52, abs=0.005)
    assert result.cholesky.to_numpy() == approx(np.array(printed), abs=1e-6)
    assert 1131.88 < result["monte-carlo"].var < 1207.90


def test_foreign_bonds_over_ten_days():
    market = GivenMarket.from_volatilities({"bonds": 10_183_908, "USD": 2389.75}, [0.022, 0.0042], -0.8)
    terms = {"methods": "monte-carlo", "confidence": 0.95, "horizon": 10}
    result = value_at_risk(market, [Position("bonds", 1, fx="USD")], scenarios=200_000, **terms)
    assert result.var == approx(2268.3e6, abs=0.3e6)
    assert result.share(result.var) == approx(0.0932, abs=5e-5)
    as_printed = value_at_risk(
        market, [Position("bonds", 1, fx="USD")], scenarios=5000, sampling="plain", **terms
    )
    assert as_printed["monte-carlo"].standard_error == approx(39e6, rel=0.25)


def test_hull():
    market = GivenMarket.from_volatilities({"A": 1, "B": 1}, [0.02, 0.01], 0.3)
    result = delta_normal(market, {"A": 10e6, "B": 5e6}, horizon=10)
    assert (result.var, result.es) == approx((1_620_114, 1_856_107), abs=0.5)


def test_higham():
    nearest = riskcore.nearest_correlation(np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert nearest == approx(symmetric([[0.76069, 0.15730], [0.76069]], 1), abs=5e-6)


class TestFaultsOfOtherTools:
    returns = pd.Series(np.arange(-10, 10) / 100, pd.bdate_range("2024-01-01", periods=20), name="R")
    with_blanks = pd.Series(
        np.insert(returns.to_numpy(), range(1, 20, 2), np.nan),
        pd.bdate_range("2024-01-01", periods=30),
        name="R",
    )

    def measures(self, returns, method, **settings):
        result = value_at_risk(
            MarketData.from_frame(returns, "return"), Portfolio.from_values({"R": 1}), method, **settings
        )
        return result.var, result.es

    @pytest.mark.parametrize(
        "returns", [returns, with_blanks, pd.DataFrame({"R": returns, "other": -returns})]
    )
    def test_twenty_returns(self, returns):
        assert self.measures(returns, "historical", confidence=0.9) == approx((0.09, 0.095))
        normal = self.measures(returns, "delta-normal", covariance="equal", include_mean=True)
        assert normal == approx((0.142629, 0.162676), abs=5e-7)

    def test_blanks_leave_a_note(self):
        result = value_at_risk(MarketData.from_frame(self.with_blanks, "return"), methods="historical")
        assert any("10 dates are blank" in str(note) for note in result.notes)

    def test_three_prices_give_two_changes(self):
        changes = delta_normal(pd.Series([100, 99, 101], name="P"), None).inputs.changes
        assert changes.ravel() == approx([math.log(0.99), math.log(101 / 99)])

    def test_a_zero_price_is_refused_by_name_and_date(self):
        prices = pd.Series([100, 0, 101], pd.date_range("2024-03-04", periods=3), name="P")
        with pytest.raises(InputError, match=r"P is 0 on 5 Mar 2024.*--drop-nonpositive"):
            value_at_risk(prices)

    def test_declared_returns_stay_returns(self):
        market = MarketData.from_frame(pd.Series([0.01, 1.5, -0.2], name="R"), "return")
        assert delta_normal(market, None).inputs.changes.ravel() == approx([0.01, 1.5, -0.2])

    def test_one_percent_a_day_over_ten_days(self):
        result = delta_normal(GivenMarket.from_volatilities({"A": 1}, [0.01]), {"A": 1}, horizon=10)
        assert result.var == approx(0.073566, abs=5e-7)

    def test_confidence_as_a_percentage_is_explained(self, mexico):
        with pytest.raises(InputError, match=r"pass 0\.99"):
            value_at_risk(mexico, confidence=99)
