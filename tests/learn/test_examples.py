import math
import re
from dataclasses import replace

import pytest

from riskcore import InputError, speaking
from riskcore.derivations.mapping import mapping_steps
from riskcore.learn.examples import EXAMPLES
from riskcore.learn.examples.base import ExampleInputs, Figure
from riskcore.present.learn import figures_table, lesson_chart
from tests.derivations.formulas import chains, check_arithmetic


def changed(number, **numbers):
    example = EXAMPLES[number]
    numbers = {name.replace("_", "-"): value for name, value in numbers.items()}
    return example.solve(ExampleInputs({**example.inputs.numbers, **numbers}, example.exercises))


def test_all_are_there():
    assert list(EXAMPLES) == list(range(1, 23))


@pytest.mark.parametrize("number", EXAMPLES)
def test_every_published_figure_is_reproduced(number):
    solution = EXAMPLES[number].solve()
    assert [(str(one.label), one.value, one.right) for one in solution.figures if not one.agrees] == []
    if any(figure.printed for figure in solution.figures):
        assert EXAMPLES[number].slip
    if solution.chart:
        assert len(lesson_chart(solution.chart).data) == len(solution.chart.curves)


def test_a_figure_one_digit_off_does_not_agree():
    assert Figure("", 6236.414, "6236.41").agrees
    assert not Figure("", 6236.416, "6236.41").agrees


@pytest.mark.parametrize("number", EXAMPLES)
def test_figures_are_computed_from_the_inputs(number):
    example = EXAMPLES[number]
    numbers = {name: one.value + 1 if one.whole else one.value * 0.9 for name, one in example.fields.items()}
    exercises = [replace(one, settings=one.settings.change(horizon=4)) for one in example.exercises]
    if number == 22:
        numbers["variance"] = 1
    figures = example.solve(ExampleInputs(numbers, exercises)).figures
    assert not figures[0].agrees
    assert not example.is_as_published(ExampleInputs(numbers, exercises))
    assert list(figures_table(figures, is_changed=True).frame) == ["Figure", "With your data"]


def test_another_seed_answers_the_same_question():
    (own,) = EXAMPLES[15].exercises
    drawn = replace(own, settings=own.settings.change(seed=7, scenarios=5000))
    assert EXAMPLES[15].is_as_published(ExampleInputs({}, [drawn]))


@pytest.mark.parametrize("number", [2, 3, 4, 5, 15])
def test_a_short_question_states_its_data(number):
    example = EXAMPLES[number]
    stated = {float(text) for text in re.findall(r"\d+\.?\d*", str(example.question).replace(",", ""))}
    (exercise,) = example.exercises
    needed = {one for row in exercise.rows for one in (row.level, row.volatility, row.mean)}
    # A holding given by its value has a price of 1.
    assert needed | {exercise.settings.normal_factor, abs(exercise.cells[-1, 0])} <= stated | {None, 1}


@pytest.mark.parametrize(
    "number", [number for number, one in EXAMPLES.items() if one.fields and number != 14]
)
def test_each_input_at_its_limits_gives_figures_or_a_message(number):
    solved = 0
    for name, field in list(EXAMPLES[number].fields.items())[-6:]:
        for value in (field.lowest, field.highest):
            try:
                assert math.isfinite(changed(number, **{name: value}).figures[0].value)
                solved += 1
            except InputError as error:
                assert str(error)
        with pytest.raises(InputError, match="must be from"):
            changed(number, **{name: math.nan})
    assert solved


def test_the_unrounded_rate_of_example_9_by_hand():
    rate, years = 0.0788 + (0.0801 - 0.0788) * 12 / 27, 13 / 365
    assert changed(9).figures[-1].value == pytest.approx(
        1.645 * years * 150e6 * math.exp(-rate * years) * rate * 0.09
    )


def test_the_table_downloads_as_numbers():
    assert b'361+",-7.0,7.0,' in figures_table(changed(21).figures, is_changed=False).to_csv()


def test_the_table_follows_the_locale():
    with speaking("es_CO"):
        row = figures_table(changed(10).figures, is_changed=False).text_rows()[0]
    assert row == ["VaR", "125.878,34", "125.877,24", "La fuente difiere: vea abajo por qué"]


@pytest.mark.parametrize(
    "numbers", [{}, {"quantity": -1e6, "correlation": -0.3}, {"correlation": 1}, {"long_volatility": 5.25}]
)
def test_the_mapping_arithmetic_is_true(numbers):
    mapping = changed(10, **numbers).mapping
    derivation = mapping_steps(mapping)
    assert check_arithmetic(derivation) >= 7
    assert dict(chains(derivation))[r"\alpha"] == pytest.approx([mapping.flows["share"][1]], abs=1e-6)
    assert str(mapping_steps(mapping, 0)[0].title) == "Nothing to split"
