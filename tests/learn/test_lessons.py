"""Each lesson's numbers against a closed form, and the claims that its text makes."""

import math

import numpy as np
import pytest
from scipy import signal, stats

from riskcore import speaking
from riskcore.learn.comparison import PROFILES
from riskcore.learn.glossary import GLOSSARY, define, find_terms
from riskcore.learn.lessons import LESSONS
from riskcore.methods import METHODS
from riskcore.present.learn import lesson_chart, lesson_table

Z99 = stats.norm.ppf(0.99)


def curves(key, value):
    finding = LESSONS[key].run(value)
    return [dict(zip(finding.points, curve.values, strict=True)) for curve in finding.curves]


def facts(key, value):
    return LESSONS[key].run(value).sentence.values


@pytest.mark.parametrize("key", LESSONS)
def test_the_dial_moves_the_lesson_and_no_curve_leaves_the_chart(key):
    dial = LESSONS[key].dial
    assert dial.start in dial.values
    findings = [LESSONS[key].run(value) for value in (dial.values[0], dial.values[-1])]
    assert str(findings[0].sentence) != str(findings[1].sentence)
    for finding in findings:
        values = lesson_table(finding).frame.iloc[:, 1:].to_numpy()
        lowest, highest = finding.y.limits or (-math.inf, math.inf)
        assert lowest <= np.nanmin(values) <= np.nanmax(values) <= highest
        assert len(lesson_chart(finding).data) == values.shape[1]


def test_meaning():
    assert facts("meaning", 0.95)["var"] == pytest.approx(1157.80, abs=0.005)
    assert facts("meaning", 0.99)["var"] == facts("meaning", 0.99)["es"]


def test_diversification():
    for correlation, var in curves("diversification", 0)[0].items():
        assert var == pytest.approx(Z99 * 1e4 * math.sqrt(5 + 4 * correlation))


def test_the_ghost_leaves_on_day_100():
    ewma, equal = curves("ghost", 0.9)
    assert ewma[0] == pytest.approx(math.sqrt(0.9 * 0.01**2 + 0.1 * 0.08**2), rel=1e-4)
    assert equal[99] == pytest.approx(equal[0], rel=1e-2)
    assert equal[100] == pytest.approx(equal[-1])
    assert equal[99] > 1.2 * equal[100]


@pytest.mark.parametrize("count", [400, 6400])
def test_plain_draws_miss_by_the_standard_error_of_a_quantile(count):
    z = stats.norm.ppf(0.95)
    found = facts("convergence", count)
    assert found["plain"] == pytest.approx(math.sqrt(0.05 * 0.95 / count) / stats.norm.pdf(z) / z, rel=0.35)
    assert found["stratified"] < found["plain"] / 3


@pytest.mark.parametrize("freedom", LESSONS["fat-tails"].dial.values)
def test_fat_tails_are_lower_at_95_and_higher_at_99(freedom):
    fat, normal = curves("fat-tails", freedom)
    assert fat[100] == pytest.approx(1e4 * stats.t.ppf(0.99, freedom) / stats.t.std(freedom))
    assert fat[20] < normal[20]
    assert fat[100] > normal[100]


def test_the_ten_day_var_matches_a_simulated_trend():
    noise = np.random.default_rng(0).normal(0, 1e4 * math.sqrt(1 - 0.3**2), 1_000_000)
    sums = signal.lfilter([1], [1, -0.3], noise).reshape(-1, 10).sum(axis=1)
    assert facts("square-root", 0.3)["true"] == pytest.approx(-np.quantile(sums, 0.01), rel=0.02)


def test_the_short_put_matches_black_scholes():
    def put(spot, years=30 / 365):
        d1 = (math.log(spot / 90) + (0.05 + 0.3**2 / 2) * years) / (0.3 * years**0.5)
        return 90 * math.exp(-0.05 * years) * stats.norm.cdf(0.3 * years**0.5 - d1) - spot * stats.norm.cdf(
            -d1
        )

    fallen = 100 * math.exp(-Z99 * 0.3 * math.sqrt(5 / 252))
    assert facts("short-option", 90)["full"] == pytest.approx(1000 * (put(fallen) - put(100)), rel=0.01)
    assert facts("short-option", 120)["ratio"] == pytest.approx(1, abs=0.05)


def test_the_paradox_appears_where_the_answer_says():
    found = {value: facts("subadditivity", value) for value in LESSONS["subadditivity"].dial.values}
    assert [value for value, one in found.items() if one["together"] > one["apart"]] == [
        0.03,
        0.035,
        0.04,
        0.045,
    ]
    assert all(one["es"] <= one["es_apart"] + 1e-9 for one in found.values())


def test_the_backtest_errors_are_basels():
    year = facts("backtest", 250)
    assert (year["last"], round(year["fails"], 3), round(year["passes"], 3)) == (4, 0.108, 0.439)
    assert facts("backtest", 1750)["passes"] < 0.05 < facts("backtest", 1500)["passes"]


def test_real_rates():
    assert facts("real-rates", 0.25)["real"] == pytest.approx(-0.12)


def test_every_method_is_compared():
    assert list(PROFILES) == list(METHODS)


def test_the_glossary_links_to_lessons_and_is_searched_in_both_languages():
    assert {term.lesson for term in GLOSSARY.values()} == {None, *LESSONS}
    with speaking("es_CO"):
        assert "0,94" in define("decay")
        assert find_terms("PERDIDA esperada")[0] is GLOSSARY["es"]
        assert GLOSSARY["es"] in find_terms("shortfall")
    assert find_terms("no such thingamy") == []


@pytest.mark.parametrize(
    ("words", "key"),
    [
        ("simulación histórica", "historical"),
        ("kupiec", "kupiec"),
        ("curtosis", "kurtosis"),
        ("sesgo", "skewness"),
        ("CVaR", "es"),
        ("parametrico", "delta_normal"),
        ("montecarlo", "monte_carlo"),
        ("cetes", "cetes"),
    ],
)
def test_a_term_is_found_by_the_words_a_student_uses(words, key):
    with speaking("es_CO"):
        assert find_terms(words)[0] is GLOSSARY[key]
