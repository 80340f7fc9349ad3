import math
from itertools import combinations

import numpy as np
import pytest
import vartests
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from benchmarks.false_alarms import rates
from riskcore.backtest.stats import coverage, durations, shortfall, simulated_p_values
from riskcore.backtest.stats.dynamic_quantile import dynamic_quantile
from tests.backtest.records import backtest_of, hits_on, random_hits


@pytest.mark.parametrize(
    ("exceptions", "observations", "confidence", "statistic", "p_value"),
    [
        (57, 1043, 0.95, 0.46147, 0.49694),
        (3, 250, 0.95, 10.812, 0.0010083),
        (0, 250, 0.99, 5.0252, stats.chi2.sf(-500 * math.log(0.99), 1)),
        (216, 4015, 0.95, 1.1913, stats.chi2.sf(1.1913, 1)),
    ],
)
def test_kupiec_gives_the_published_figures(exceptions, observations, confidence, statistic, p_value):
    test = coverage.kupiec(exceptions, observations, confidence)
    assert (test.statistic, test.p_value) == approx((statistic, p_value), rel=5e-5)


def test_independence_gives_the_published_figures():
    test = coverage.independence(932, 53, 53, 4)
    assert (test.statistic, test.p_value) == approx((0.25866, 0.61104), abs=5e-6)
    assert coverage.independence(245, 2, 2, 0).statistic == approx(0.032389, abs=5e-7)


def test_conditional_coverage_adds_the_two_statistics():
    hits = hits_on([10, 11, 12, 70, 200], 250)
    tests = backtest_of(hits).results[0].tests
    assert tests["independence"].working["transitions"] == (241, 3, 3, 2)
    runs = stats.chi2_contingency([[241, 3], [3, 2]], correction=False, lambda_="log-likelihood")[0]
    total = runs + vartests.kupiec_test(hits.astype(int))["statistic"]
    assert tests["conditional_coverage"].statistic == approx(total)
    assert tests["conditional_coverage"].p_value == approx(math.exp(-total / 2))


@given(st.integers(1, 3000), st.floats(0, 0.2), st.sampled_from([0.9, 0.95, 0.975, 0.99]))
def test_the_count_tests_agree_with_scipy_and_vartests(observations, rate, confidence):
    count = int(observations * rate)
    test, counts = coverage.binomial(count, observations, confidence), {"x": count, "n": observations}
    assert test.p_value == approx(stats.binomtest(count, observations, 1 - confidence).pvalue, rel=1e-7)
    assert test.working["at_least"] == approx(vartests.binomial_test(None, confidence, **counts)["p-value"])
    assert test.working["at_most"] == approx(stats.binom.cdf(count, observations, 1 - confidence))
    peer = vartests.kupiec_test(None, confidence, **counts)
    assert coverage.kupiec(count, observations, confidence).statistic == approx(peer["statistic"], abs=1e-9)


def wait_ratio(wait, probability):
    return 2 * (stats.geom.logpmf(wait, 1 / wait) - stats.geom.logpmf(wait, probability))


def test_time_to_first_failure():
    # Kupiec's region at 99%: χ² accepts a first failure from day 7 to day 438.
    for wait, is_accepted in ((6, False), (7, True), (438, True), (439, False)):
        test = durations.first_failure(hits_on([wait - 1], 500), 0.99)
        assert test.statistic == approx(wait_ratio(wait, 0.01))
        assert (test.working["asymptotic_p_value"] > 0.05) == is_accepted
    first_day = durations.first_failure(hits_on([0], 250), 0.99)
    assert (first_day.statistic, first_day.p_value) == approx((-2 * math.log(0.01), 0.01 / (1 - 0.99**250)))


def test_time_between_failures_sums_the_ratio_of_each_wait():
    test = durations.between_failures(hits_on([4, 5, 99, 300], 400), 0.99)
    statistic = sum(wait_ratio(wait, 0.01) for wait in (5, 1, 94, 201))
    assert (test.statistic, test.working["asymptotic_p_value"]) == approx(
        (statistic, stats.chi2.sf(statistic, 4))
    )


@pytest.mark.parametrize(
    "hits",
    [
        *map(random_hits, range(6)),
        hits_on([0, 3, 90, 249], 250),
        hits_on([100, 101, 102, 104, 107], 1000),
        hits_on(range(20, 250, 25), 250),
        hits_on([40, 90], 250),
    ],
)
def test_weibull_duration_agrees_with_vartests(hits):
    test, peer = durations.weibull_duration(hits), vartests.duration_test(hits.astype(int))
    assert test.working["shape"] == approx(peer["weibull shape (b)"], abs=1e-4)
    assert test.working["restricted"] == approx(peer["restricted log-likelihood"])
    assert test.statistic == approx(peer["statistic"], abs=1e-4)
    assert test.working["asymptotic_p_value"] == approx(peer["p-value"], abs=1e-4)


def test_shuffling_makes_every_choice_of_days_equally_likely():
    choices, counts = np.unique(simulated_p_values.shuffled_days(3, 6), axis=0, return_counts=True)
    assert list(map(tuple, choices)) == list(combinations(range(6), 3))
    assert stats.chisquare(counts).pvalue > 0.01


@pytest.mark.parametrize("varies", [True, False])
@pytest.mark.parametrize(
    "hits", [random_hits(0), random_hits(1, 60, 0.3), hits_on([0, 2, 4, 497, 499], 500), hits_on([499], 500)]
)
def test_dynamic_quantile_agrees_with_a_plain_regression(hits, varies):
    var = 1e6 * np.random.default_rng(1).lognormal(0, 0.3 * varies, len(hits))
    centred = hits - 0.025
    regressors = [[1, var[day] / 1e6, *centred[day - 4 : day]] for day in range(4, len(hits))]
    fitted = regressors @ np.linalg.lstsq(regressors, centred[4:], rcond=1e-10)[0]
    test = dynamic_quantile(hits, var, 0.975)
    assert test.statistic == approx(fitted @ fitted / (0.025 * 0.975), rel=1e-6)
    assert test.working["degrees"] == np.linalg.matrix_rank(regressors, tol=1e-8)


def test_dynamic_quantile_sees_exceptions_that_come_when_the_var_is_low():
    var = np.random.default_rng(2).lognormal(0, 0.3, 1000)
    tests = backtest_of(var <= np.sort(var)[9], var=var).results[0].tests
    assert tests["dynamic_quantile"].rejected
    assert tests["kupiec"].outcome == "passed"


def test_acerbi_szekely_by_hand():
    pnl, var, es = np.array([-3.0, 1, -2, -6, 0]), np.full(5, 2.0), np.array([4.0, 4, 4, 3, 3])
    assert shortfall.conditional(pnl, var, es).statistic == approx(1 - (3 / 4 + 6 / 3) / 2)
    assert shortfall.unconditional(pnl, var, es, 0.8).statistic == approx(1 - (3 / 4 + 6 / 3) / 1)


def test_the_critical_value_of_z2_is_the_published_one():
    # Acerbi and Székely: about −0.70 for 250 days at 97.5%.
    test = backtest_of(hits_on([9], 250), 0.975, var=1.96, es=2.338).results[0].tests["es_unconditional"]
    assert test.working["critical"] == approx(-0.70, abs=0.04)


def test_z1_sees_losses_far_beyond_a_var_that_is_exceeded_as_often_as_promised():
    hits = random_hits(3, 1000, 0.01)
    assert backtest_of(hits, loss=200, es=120).results[0].tests["es_conditional"].rejected
    assert backtest_of(hits, loss=120, es=120).results[0].tests["es_conditional"].outcome == "passed"


def test_without_exceptions_only_the_count_is_tested():
    tests = backtest_of(hits_on([], 250), es=120).results[0].tests
    assert {name for name, test in tests.items() if not test.obstacle} == {"kupiec", "binomial"}
    assert (tests["independence"].statistic, tests["independence"].outcome) == (0, "not-computed")
    assert backtest_of(hits_on([], 1000)).results[0].tests["conditional_coverage"].rejected


@pytest.mark.parametrize("more", [{}, {"es": 90.0}])
def test_a_missing_or_impossible_es_is_not_tested(more):
    tests = backtest_of(random_hits(0), **more).results[0].tests
    assert tests["es_conditional"].outcome == tests["es_unconditional"].outcome == "not-computed"


@given(st.lists(st.booleans(), min_size=1, max_size=40), st.sampled_from([0.5, 0.95, 0.99999]))
def test_any_record_gives_a_probability_or_a_reason(hits, confidence):
    for test in backtest_of(hits, confidence, es=130).results[0].tests.values():
        assert test.obstacle or (0 <= test.p_value <= 1 and math.isfinite(test.statistic) and test.finding)


def test_a_right_model_is_rejected_about_one_time_in_twenty():
    # With 400 runs a true 5% lies within 5 ± 3.3, at three standard errors.
    found = rates(0.99, 500, 400, wrong_models=False)
    for name in (
        "Time between failures",
        "Weibull duration",
        "Dynamic quantile",
        "Acerbi-Székely Z1",
        "Acerbi-Székely Z2",
        "Time to first failure",
    ):
        assert 0.017 < found[name] < 0.083, name
    for name in ("Exact binomial", "Independence", "Conditional coverage", "Verdict: Not trusted"):
        assert 0 < found[name] < 0.083, name
    # A right model has 0, 1 or over 9 exceptions 7.1% of the time, and that is where χ² rejects.
    assert found["Kupiec"] == approx(0.071, abs=0.038)
    assert found["Any of the ten"] > 3 * found["Verdict: Not trusted"]
