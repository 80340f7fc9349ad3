"""VaR from typed volatilities and correlations, with no file."""

import streamlit as st

from pages.common import navigation, shell
from pages.common.inputs import callback, tabs
from pages.common.text import explaining_errors, show_answer
from pages.parts import classroom_results
from pages.parts.classroom_editor import CALCULATOR, show_editor
from riskcore.learn.exercise import STARTER
from riskcore.present.wording import headline
from riskcore.text import _


def render() -> None:
    st.title(_("Calculator"))
    # The answer's slot comes first and is filled last, so that an error in it leaves the tables in place.
    answer = st.container()
    show_editor(CALCULATOR)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            _("Start again"),
            icon=":material/restart_alt:",
            disabled=CALCULATOR.exercise == STARTER,
            on_click=callback(lambda: CALCULATOR.load(STARTER)),
        )
        navigation.link("worked_examples", _("Start from a worked example"))
    exercise, result = CALCULATOR.exercise, None
    with answer, explaining_errors():
        classroom_results.show_validity(CALCULATOR)
        result = exercise.solve()
        show_answer(headline(result))
        classroom_results.show_totals(result)
        classroom_results.show_other_notes(result)
    if result is not None:
        tabs(
            "calculator-section",
            {
                _("Stand-alone VaR"): lambda: classroom_results.show_standalone(result),
                _("Covariance and Cholesky"): lambda: classroom_results.show_matrices(result),
                _("Monte Carlo"): lambda: classroom_results.show_simulation(exercise, result),
            },
        )


shell.page(render, uses_settings=False)
