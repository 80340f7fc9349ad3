"""Published examples, computed live beside the published figures."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import streamlit as st

from pages.common import state
from pages.common.figures import show_chart, show_table
from pages.common.inputs import callback, choose, fold, in_rows, number_box
from pages.common.text import explaining_errors, say, show_answer
from pages.parts import derivations
from pages.parts.learn import results as classroom_results
from pages.parts.learn.editor import CALCULATOR, ExerciseSheet, show_editor
from pages.parts.learn.style import answer_slot
from riskcore.errors import InputError
from riskcore.learn.examples import EXAMPLES, SOURCES
from riskcore.learn.examples.backtest import LIMIT
from riskcore.learn.examples.base import Example, ExampleInputs, Solution
from riskcore.present import learn as classroom
from riskcore.present.backtest.charts import pnl_against_var
from riskcore.present.common.sentences import terms
from riskcore.present.var.tables import readings_table
from riskcore.text import _

FIELDS_IN_ROW = 4
# The state keeps the number of the example on show, or OWN for the visitor's own exercise.
CHOSEN, OWN = "example", 0


def show_example(number: int) -> None:
    """A published example, with inputs that can be changed."""
    example, typed = EXAMPLES[number], inputs(number)
    is_changed, solution = not example.is_as_published(typed), None
    st.markdown(
        _(
            "You have changed the inputs, so the published question, figures and conclusions no longer "
            "apply. They return with the published inputs."
        )
        if is_changed
        else say(example.question)
    )
    answer = answer_slot("example")
    shown = show_inputs(number, typed != example.inputs)
    exercise = typed.exercises[shown] if typed.exercises else None
    try:
        solution = example.solve(typed)
        show_table(classroom.figures_table(solution.figures, is_changed=is_changed), f"example_{number}")
    except InputError as error:
        classroom_results.show_problems(error, exercise)
    with answer:
        if impossible := exercise and classroom_results.impossibility(exercise):
            st.warning(impossible, icon=":material/warning:")
        if solution or not impossible:
            show_answer(sentence(solution, is_changed))
    show_commentary(example, is_changed)
    if solution:
        show_details(solution, shown)
    st.caption(say(SOURCES))


def show_commentary(example: Example, is_changed: bool) -> None:
    """An example's explanation and, while its inputs are the published ones, its conclusion and errata."""
    texts = (example.explanation, None if is_changed else example.conclusion)
    st.info(" ".join(say(text) for text in texts if text), icon=":material/lightbulb:")
    if example.slip and not is_changed:
        st.warning(
            say("**About the published figures.** {slip}", slip=example.slip), icon=":material/edit_note:"
        )


def sheets(number: int) -> list[ExerciseSheet]:
    """The editable exercises of an example."""
    return [
        ExerciseSheet(f"example-{number}-{place}", start)
        for place, start in enumerate(EXAMPLES[number].exercises)
    ]


def inputs(number: int) -> ExampleInputs:
    """An example's inputs, with the visitor's changes."""
    numbers = {**EXAMPLES[number].inputs.numbers, **state.kept(f"example-{number}", {})}
    return ExampleInputs(numbers, tuple(sheet.exercise for sheet in sheets(number)))


def set_number(number: int, name: str, value: float) -> None:
    """Change one of an example's inputs. A value out of its range raises `InputError`."""
    EXAMPLES[number].fields[name].check(value)
    state.keep(f"example-{number}", {**inputs(number).numbers, name: value})


def reset(number: int) -> None:
    """Restore an example's published inputs."""
    state.keep(f"example-{number}", {})
    for sheet in sheets(number):
        sheet.load(sheet.start)


def link(number: int) -> dict[str, str]:
    """The query that reopens an example with the visitor's changes."""
    fields = EXAMPLES[number].fields
    query = {"example": str(number)} | {
        name: f"{value:.15g}" for name, value in inputs(number).numbers.items() if value != fields[name].value
    }
    for name, sheet in _tables(number).items():
        query |= sheet.link(name)
    return query


def _tables(number: int) -> dict[str, ExerciseSheet]:
    return {f"table-{place}": sheet for place, sheet in enumerate(sheets(number), 1)}


def follow(number: int, asked: Mapping[str, str]) -> None:
    """Give an example the inputs that a link has, and the published ones for the rest."""
    tables = _tables(number)
    reset(number)
    for name, value in asked.items():
        if name in tables:
            tables[name].follow(value)
        elif name in EXAMPLES[number].fields:
            with explaining_errors():
                set_number(number, name, as_number(value))


def as_number(text: str) -> float:
    """A link's text as a number; NaN, which every field refuses, if it is not one."""
    with suppress(ValueError):
        return float(text)
    return float("nan")


def show_inputs(number: int, is_changed: bool) -> int:
    """Draw an example's editable inputs, and return which of its exercises is on show."""
    example, shown = EXAMPLES[number], 0
    if example.variants:
        shown = choose(
            _("Matrix"),
            dict(enumerate(example.variants)),
            f"example-{number}-variant",
            widget=st.segmented_control,
        )
    if example.exercises:
        show_editor(sheets(number)[shown])
    values = inputs(number).numbers
    for column, name in in_rows(list(example.fields), FIELDS_IN_ROW, vertical_alignment="bottom"):
        label, store = say(example.fields[name].label), partial(set_number, number, name)
        with column:
            number_box(label, float(values[name]), store, f"example-{number}-{name}")
    with st.container(horizontal=True):
        st.button(
            _("Back to the published inputs"),
            icon=":material/restart_alt:",
            disabled=not is_changed,
            on_click=callback(lambda: reset(number)),
        )
        if example.exercises:
            st.button(
                _("Copy it into your own exercise"),
                icon=":material/content_copy:",
                on_click=callback(partial(copy_to_own, sheets(number)[shown])),
            )
    return shown


def copy_to_own(sheet: ExerciseSheet) -> None:
    """Go on with an example's tables as the visitor's own exercise, which has more results."""
    CALCULATOR.load(sheet.exercise)
    state.keep(CHOSEN, OWN)


def sentence(solution: Solution | None, is_changed: bool) -> str:
    """The headline: the example's main figure, beside the published one while that applies."""
    if solution is None:
        return say("There is no answer yet. See what is needed below the inputs.")
    figure = solution.figures[0]
    facts = {"label": figure.label, "value": classroom.as_computed(figure)}
    if is_changed and solution.results:
        return say(
            "With your data ({terms}). {label}: **{value}**.", **facts, terms=terms(solution.results[0])
        )
    if is_changed:
        return say("With your data. {label}: **{value}**.", **facts)
    if figure.published is None:
        return say("{label}: **{value}**.", **facts)
    return say(
        "{label}: **{value}**. Published: {published}.",
        **facts,
        published=classroom.as_published(figure.published),
    )


def show_details(solution: Solution, shown: int) -> None:
    """The charts, tables and working behind an example's solution."""
    if solution.chart:
        st.markdown(say(solution.chart.sentence))
        show_chart(classroom.lesson_chart(solution.chart), "example")
    if solution.backtest:
        st.markdown(
            say(
                "The source gives only the counts, so the days below are **simulated** to match them, with "
                "a limit of {limit:level} of the value.",
                limit=LIMIT,
            )
        )
        show_chart(
            pnl_against_var(solution.backtest, as_share=True, limit=LIMIT, limit_is_share=True), "example"
        )
        derivations.show_backtest_working(
            solution.backtest, solution.backtest.results[0].method, "example-working"
        )
    if solution.mapping:
        derivations.show_mapping_working(solution.mapping, key="example-mapping")
    if solution.results:
        result = solution.results[shown]
        if "historical" in result:
            fold(
                _("The closing prices"),
                "example-prices",
                lambda: show_table(classroom.prices_table(result), "prices"),
                ":material/table:",
            )
            st.markdown(_("The same scenarios can also be read through their volatility, as some texts do:"))
            show_table(readings_table(result, "historical"), "readings")
        classroom_results.show_other_notes(result)
        for figures in result.results:
            derivations.show_working(result, figures.method, "example-working")
