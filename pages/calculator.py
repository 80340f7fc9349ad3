"""VaR from typed volatilities and correlations, with no file."""

import streamlit as st

from pages.common import navigation, shell
from pages.common.inputs import callback, tabs
from pages.common.text import say, show_answer, show_error
from pages.parts import classroom_results
from pages.parts.classroom_editor import CALCULATOR, show_editor
from pages.parts.classroom_links import followed_link, write_link
from riskcore.errors import InputError
from riskcore.estimators.factorisation import invalidity
from riskcore.learn.exercise import STARTER
from riskcore.present.wording import headline
from riskcore.text import _

ANSWER_HEIGHT = 64


def render() -> None:
    st.title(_("Calculator"))
    if asked := followed_link("calculator", CALCULATOR.link("exercise"), "exercise"):
        CALCULATOR.follow(asked["exercise"])
    # Its height is fixed, so that the tables do not move under the cursor when a half-typed row is refused.
    answer = st.container(height=ANSWER_HEIGHT, border=False)
    show_editor(CALCULATOR)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            _("Start again"),
            icon=":material/restart_alt:",
            disabled=CALCULATOR.exercise == STARTER,
            on_click=callback(lambda: CALCULATOR.load(STARTER)),
        )
        navigation.link("worked_examples", _("Start from a worked example"))
    exercise = CALCULATOR.exercise
    try:
        classroom_results.show_validity(CALCULATOR)
        result = exercise.solve()
    except InputError as error:
        show_error(error)
        with answer:
            show_answer(say("There is no VaR yet. {problem}", problem=error.problems[0]))
    else:
        with answer:
            show_answer(
                say(
                    "The formula gives a VaR of {var:money}, but **these correlations are impossible**. See "
                    "why below the tables.",
                    var=result.var,
                )
                if invalidity(result.situation.covariance)
                else headline(result)
            )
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
    write_link("calculator", CALCULATOR.link("exercise"))


shell.page(render, uses_settings=False)
