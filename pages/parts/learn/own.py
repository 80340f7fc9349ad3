"""VaR from typed volatilities and correlations, with no file."""

import streamlit as st

from pages.common.inputs import callback, tabs
from pages.common.text import say, show_answer
from pages.parts.learn import results as classroom_results
from pages.parts.learn.editor import CALCULATOR, show_editor
from pages.parts.learn.style import answer_slot
from riskcore.errors import InputError
from riskcore.learn.exercise import STARTER
from riskcore.text import _


def show_own() -> None:
    """The visitor's own delta-normal exercise, and its results."""
    answer = answer_slot("calculator")
    show_editor(CALCULATOR)
    st.button(
        _("Start again"),
        icon=":material/restart_alt:",
        disabled=CALCULATOR.exercise == STARTER,
        on_click=callback(lambda: CALCULATOR.load(STARTER)),
    )
    exercise = CALCULATOR.exercise
    impossible = classroom_results.impossibility(exercise)
    try:
        result = exercise.solve()
    except InputError as error:
        classroom_results.show_problems(error, exercise)
        with answer:
            show_answer(impossible or say("There is no VaR yet. {problem}", problem=error.problems[0]))
    else:
        with answer:
            show_answer(impossible or classroom_results.sentence(result))
        if impossible:
            st.warning(_("The formula still gives these figures, but they rest on an impossible matrix."))
        classroom_results.show_totals(result)
        classroom_results.show_other_notes(result)
        tabs(
            "calculator-section",
            {
                _("Stand-alone VaR"): lambda: classroom_results.show_standalone(result),
                _("Covariance and Cholesky"): lambda: classroom_results.show_matrices(result),
                _("Monte Carlo"): lambda: classroom_results.show_simulation(exercise, result),
            },
        )
