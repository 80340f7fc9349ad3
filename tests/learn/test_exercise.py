import base64
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore import GivenMarket, InputError
from riskcore.learn.examples import EXAMPLES
from riskcore.learn.exercise import STARTER, Exercise, Row, lower_triangle, with_factor
from riskcore.learn.exercise_links import from_link, to_link
from riskcore.learn.invalid_correlation import explain_impossible

FIVE = EXAMPLES[6].exercises[0]
EXERCISES = [exercise for example in EXAMPLES.values() for exercise in example.exercises]
VERSION_1_LINK = (
    "1.eJxtjs1qwzAMx99FZ6_EKxvUt-01QgnCUVKBKxfZ62jL3n1yspUNqoMO0u__cQPNnwVC38MbOMBSqIKTj5TW5bt13POf433tXQ"
    "_vj2QvPyr_ULV3ELMqJaycZUn3ZtVtts6vzzMqo0RqPzvMfCaB8F_lYMRLGXC4ECqExd4IMbQBhhc-nhI9bV87g5VOyEojhAlToQ"
    "WdeCRLgdBtdjsHh6x8bUrvQLIeMQ0Txprv7oqVhnhAmVszSHk24xJJrG4uv1RBi2WZW4NqEp7YYu1OLd1_fQNKoHyQ"
)


def test_hulls_example():
    result = STARTER.solve(horizon=10)
    assert (round(result.var), round(result.es)) == (1_620_114, 1_856_107)


def test_either_triangle_will_do_and_a_blank_pair_is_reported():
    assert replace(STARTER, correlations=((None, 0.3), (None, None))).solve().var == STARTER.solve().var
    result = replace(STARTER, correlations=()).solve()
    assert result.var == pytest.approx(2.326348 * np.hypot(200_000, 50_000))
    assert [str(entry) for entry in result.notes if entry.is_warning] == [
        "Blank in the matrix, and taken as zero: A – B."
    ]
    with pytest.raises(InputError, match="other way round"):
        replace(STARTER, correlations=((1, 0.5), (0.3, 1))).solve()


def test_rows_keep_their_correlations():
    a, _b, c, _d, e = FIVE.rows
    fewer = FIVE.with_rows([a, c, e])
    assert fewer.cells[np.tril_indices(3, -1)].tolist() == [0.43, -0.18, 0.72]
    assert fewer.with_rows([a, replace(c, name="Z"), e]).solve().var == fewer.solve().var
    assert fewer.with_rows([a, c, e, Row()]).solve().var == fewer.solve().var


@pytest.mark.parametrize("exercise", EXERCISES)
def test_the_other_kind_of_matrix_and_a_link_give_the_same_var(exercise):
    other = exercise.restated("covariances" if exercise.given == "correlations" else "correlations")
    assert other.solve().var == pytest.approx(exercise.solve().var, rel=1e-9)
    assert other.restated(exercise.given).solve().var == pytest.approx(exercise.solve().var, rel=1e-9)
    assert from_link(to_link(exercise)) == exercise


def test_a_foreign_bill_with_absolute_changes():
    rows = (
        Row("T", "bill", 1000, 5, volatility=0.1, currency="USD", days=180, face=100),
        Row("USD", "cash", level=20, volatility=0),
    )
    result = Exercise(rows, lower_triangle([0], diagonal=1)).solve(rate_changes="absolute", normal_factor=2)
    assert result.value == pytest.approx(2e6 / 1.025)
    assert result.var == pytest.approx(2 * 0.001 * 0.5 * 2e6 / 1.025**2)


@pytest.mark.parametrize(
    ("factor", "confidence"), [(1.65, 0.95), (2.33, 0.99), (1.96, 0.975), (1, 0.84134), (10, 0.99999)]
)
def test_a_factor_brings_its_own_confidence(factor, confidence):
    assert with_factor(STARTER.settings, factor).confidence == confidence


@pytest.mark.parametrize(
    ("row", "remedy"),
    [
        (Row("a", value=1, volatility=1), "Another row has this name"),
        (Row("C", quantity=1, volatility=1), "price or rate"),
        (Row("C", quantity=1, level=1, value=1, volatility=1), "not both"),
        (Row("C", value=1), "volatility"),
        (Row("C", level=1, volatility=1), "Give a quantity or a value"),
        (Row("C", "bill", 1, 8, volatility=1), "days to maturity"),
        (Row("C", value=1, volatility=1, currency="EUR"), "EUR"),
    ],
)
def test_a_bad_row_is_named(row, remedy):
    with pytest.raises(InputError, match=rf"Row 3 \({row.name}\).*{remedy}"):
        STARTER.with_rows([*STARTER.rows, row]).solve()


NUMBERS = st.sampled_from([None, None, 0.0, 1.0, -1.0, 0.3, 91.0, 1e-300, 1e14, 1e300])
NAMES = st.sampled_from([None, "A", "B", "A/B", " "])
ROWS = st.builds(
    Row, NAMES, st.sampled_from(["asset", "cash", "bill"]), *[NUMBERS] * 5, NAMES, NUMBERS, NUMBERS
)


@given(ROWS, NUMBERS, st.sampled_from(["quantity", "level", "value", "volatility", "mean"]), NUMBERS)
def test_whatever_is_typed_gives_a_figure_or_a_message(row, correlation, column, number):
    first, second = STARTER.rows
    for rows in ((first, row), (first, replace(second, **{column: number}))):
        exercise = replace(STARTER, rows=rows, correlations=((1,), (correlation, 1)))
        for one in (exercise, exercise.restated("covariances")):
            try:
                assert np.isfinite(one.solve().var)
            except InputError as error:
                assert str(error)


def test_an_impossible_matrix_is_explained_and_never_simulated():
    reason = explain_impossible(FIVE.market()).values
    assert (reason["first"], reason["second"], reason["third"]) == ("B", "C", "D")
    for limit in (reason["lowest"], reason["highest"]):
        assert np.linalg.det([[1, 0.24, 0.65], [0.24, 1, limit], [0.65, limit, 1]]) == pytest.approx(
            0, abs=1e-12
        )
    with pytest.raises(InputError, match="cannot all hold"):
        FIVE.solve("monte-carlo")
    repaired = replace(FIVE, repaired=True)
    assert explain_impossible(repaired.market()) is None
    assert repaired.solve("monte-carlo").var == pytest.approx(repaired.solve().var, rel=0.03)


def test_correlations_that_clash_only_all_together():
    reason = explain_impossible(GivenMarket.from_volatilities(dict.fromkeys("ABCD", 1), [1] * 4, -0.4))
    assert "would have a variance of −0.2: " in str(reason)


def test_a_link_of_version_1_still_opens():
    assert from_link(VERSION_1_LINK) == STARTER


def packed(content):
    return "1." + base64.urlsafe_b64encode(zlib.compress(content)).decode()


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1.é",
        VERSION_1_LINK[:-9],
        "2" + VERSION_1_LINK[1:],
        packed(b"[]"),
        packed(b" " * 200_000),
        to_link(replace(STARTER, rows=(Row(value="x"),))),
        to_link(replace(STARTER, given="x")),
    ],
    ids=range(8),
)
def test_a_damaged_link_gets_a_message(text):
    with pytest.raises(InputError, match="could not be read"):
        from_link(text)
