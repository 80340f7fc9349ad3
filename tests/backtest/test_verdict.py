import math

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from statsmodels.stats.multitest import multipletests

from riskcore import InputError, backtest_pnl, run_backtest
from riskcore.backtest.capital import basel_capital
from riskcore.backtest.ranking import diebold_mariano, holm, rank_methods
from riskcore.backtest.result import side_by_side
from riskcore.backtest.traffic_light import rolling_traffic_light, traffic_light
from riskcore.backtest.verdict import judge
from riskcore.present.backtest.charts import has_shares, pnl_against_var
from riskcore.present.backtest.tables import ranking_sentence
from riskcore.reports.static_charts.layout import picture
from riskcore.reports.static_charts.marks import Label
from tests.backtest.records import SCATTERED, backtest_of, hits_on, named, random_hits, table_of
from tests.markets import simulated_prices

CUMULATIVE = (8.11, 28.58, 54.32, 75.81, 89.22, 95.88, 98.63, 99.60, 99.89, 99.97, 99.99)


def test_the_basel_table():
    lights = [traffic_light(count, 250, 0.99) for count in range(11)]
    assert [100 * light.probability for light in lights] == approx(CUMULATIVE, abs=0.005)
    assert [light.zone for light in lights] == ["green"] * 5 + ["yellow"] * 5 + ["red"]
    factors = [basel_capital(backtest_of(hits_on(range(count), 250))).plus_factor for count in range(12)]
    assert factors == [0, 0, 0, 0, 0, 0.40, 0.50, 0.65, 0.75, 0.85, 1, 1]


def test_capital_takes_the_last_250_days_and_the_larger_figure():
    hits, var = hits_on([0, 49, 50, 90, 120, 150, 180], 300), np.r_[np.full(240, 50.0), np.full(60, 100.0)]
    assert basel_capital(backtest_of(hits, var=var)).amount == approx(3.4 * 100 * math.sqrt(10))
    var[-1] = 1000
    assert basel_capital(backtest_of(hits, var=var)).amount == approx(1000 * math.sqrt(10))


def test_capital_is_refused_outside_its_terms():
    for backtest, words in (
        (backtest_of(hits_on([], 249)), "250 daily forecasts"),
        (backtest_of(hits_on([], 250), 0.95), "99% over 1 day"),
        (run_backtest(simulated_prices(), None, "historical", horizon=2), "99% over 1 day"),
        (run_backtest(simulated_prices(frequency="W"), None, "historical"), "weekly"),
    ):
        with pytest.raises(InputError, match=words):
            basel_capital(backtest)


def test_the_rolling_light_is_the_light_of_each_250_days():
    exceptions = backtest_of(random_hits(4, 700, np.linspace(0, 0.07, 700))).results[0].days["exception"]
    rolling = rolling_traffic_light(exceptions, 0.99)
    zones = [traffic_light(exceptions.iloc[end - 250 : end].sum(), 250, 0.99).zone for end in range(250, 701)]
    assert rolling["zone"].tolist() == zones
    assert set(zones) == {"green", "yellow", "red"}
    assert rolling.index[0] == exceptions.index[249]


def test_worked_example_16():
    backtest = backtest_of(hits_on(range(12, 250, 25), 250), 0.95)
    result = backtest.results[0]
    assert (result.exceptions, result.exception_rate, result.efficiency) == approx((10, 0.04, 0.96))
    # Evenly spaced exceptions fail the duration test, and are no danger.
    assert (result.tests["duration"].rejected, judge(backtest).status) == (True, "trusted")
    result.days["value"] = 5000.0
    figure = pnl_against_var(backtest, as_share=True, limit=0.03, limit_is_share=True)
    _pnl, upper, lower, marked, warning, limit = figure.data
    assert [set(np.round(trace.y, 9)) for trace in (upper, lower, warning, limit)] == [
        {0.02},
        {-0.02},
        {-0.024},
        {-0.03},
    ]
    assert (list(marked.y), warning.name) == ([-0.024] * 10, "80% of the limit")
    assert pnl_against_var(backtest, as_share=True, limit=200).data[-1].y == approx([-0.04] * 250)
    assert pnl_against_var(backtest, limit=0.03, limit_is_share=True).data[-1].y == approx([-150] * 250)
    assert limit.visible is None
    far = pnl_against_var(backtest, as_share=True, limit=0.2, limit_is_share=True)
    assert (far.data[-1].name, far.data[-1].visible) == ("Limit: 20.00%, off the scale", "legendonly")
    printed = [mark.text for mark in picture(far, 500, 200).marks if isinstance(mark, Label)]
    assert far.data[-1].name in printed and not any(text.startswith(("−10", "−20")) for text in printed)


def test_no_share_of_a_value_that_changes_sign():
    prices = simulated_prices(assets=2)
    prices /= prices.iloc[-50]
    assert not has_shares(run_backtest(prices, {"A0": 1, "A1": -1}, "historical").results[0])
    assert has_shares(run_backtest(prices, {"A0": -1}, "historical").results[0])


@pytest.mark.parametrize(
    ("backtest", "status", "words"),
    [
        (backtest_of(hits_on(SCATTERED, 1000)), "trusted", "10 times in 1,000 days, against 10.0"),
        (backtest_of(hits_on([0, *SCATTERED], 1000)), "trusted", "Rejects at 5%: Time to first failure"),
        (backtest_of(hits_on([70, 190], 250)), "trusted", "as high as 2.5%"),
        (backtest_of(hits_on([30, 70, 130, 190, 215], 250)), "watch", "high side"),
        (backtest_of(hits_on(SCATTERED, 1000), loss=250, es=115), "watch", "2.17 times"),
        (backtest_of(random_hits(0, 1000, 0.025)), "rejected", "too many exceptions"),
        (backtest_of(hits_on(range(300, 330, 3), 1000)), "rejected", "bunches"),
        (
            backtest_of(hits_on([500, 1100, 1500, 2300, *range(2760, 3000, 22)], 3000)),
            "rejected",
            "zone: Red",
        ),
        (backtest_of(hits_on([3, 11, 19, 28], 30)), "rejected", "too many exceptions"),
        (backtest_of(hits_on([300, 800], 1000)), "cautious", "overstates"),
        (backtest_of(hits_on([], 1000)), "cautious", "overstates"),
        (backtest_of(hits_on([], 250)), "unproven", "no exception"),
        (backtest_of(hits_on([70, 190], 249)), "unproven", "at least 250"),
        (backtest_of(hits_on([9, 15, 40, 55, 70], 60), 0.9), "unproven", "at least 100"),
        (backtest_pnl(table_of(np.zeros(1000), 0.0)), "unproven", "zero throughout"),
    ],
)
def test_the_verdict(backtest, status, words):
    trust = judge(backtest)
    assert trust.status == status
    assert words in " ".join(map(str, trust.sentences))


def test_the_advice_is_the_best_method_that_held():
    # With 11 losses of 120 in 1,000 days, the nearer a VaR is to 120, the lower its quantile loss.
    pnl = np.where(hits_on([*SCATTERED, 160], 1000), -120.0, np.where(random_hits(1, 1000, 0.02), -60.0, 5.0))
    levels = {"delta-normal": 55.0, "historical": 110.0, "monte-carlo": 115.0, "recommended": 500.0}
    each = {name: named(backtest_pnl(table_of(pnl, var)), name) for name, var in levels.items()}
    together = side_by_side(list(each.values()))
    assert judge(together, "historical").status == "trusted"
    assert judge(together).alternative == "monte-carlo"
    assert judge(together, "monte-carlo").advice is None
    assert "safe side" in str(judge(side_by_side([each["delta-normal"], each["recommended"]])).advice)
    assert judge(side_by_side([each["recommended"], each["delta-normal"]])).alternative is None


def test_diebold_mariano_and_holm_agree_with_statsmodels():
    generator = np.random.default_rng(0)
    losses, others = generator.exponential(1, (2, 1000))
    losses = np.convolve(losses, [0.5, 0.3, 0.25], "same")
    fit = sm.OLS(losses - others, np.ones(1000)).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
    assert diebold_mariano(losses, others) == approx(fit.pvalues[0])
    assert diebold_mariano(losses, losses) == 1
    p_values = generator.random(7) ** 3
    assert holm(p_values) == approx(multipletests(p_values, method="holm")[1])


def test_the_ranking_says_which_gaps_are_chance():
    pnl = np.random.default_rng(5).standard_normal(2000)
    levels = {"delta-normal": 4.0, "historical": 2.326, "monte-carlo": 2.36}

    def together(count):
        return side_by_side(
            [named(backtest_pnl(table_of(pnl[:count], var)), name) for name, var in levels.items()]
        )

    ranks = rank_methods(together(2000))
    assert [rank.is_worse for rank in ranks] == [False, False, True]
    worst = ranks[-1].result
    assert (worst.method, worst.average_var) == ("delta-normal", 4)
    assert worst.quantile_loss == approx(
        np.mean([0.01 * (x + 4) if x > -4 else 0.99 * (-4 - x) for x in pnl])
    )
    assert "not significant" in str(ranking_sentence(together(2000)))
    assert "too short" in str(ranking_sentence(together(250)))
