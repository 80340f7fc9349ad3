"""The results of a classroom exercise: its VaR, matrices and simulation."""

from dataclasses import replace

import streamlit as st

from pages.common.cache import shared
from pages.common.figures import Card, show_cards, show_chart, show_table
from pages.common.inputs import choose
from pages.common.results import progress_bar
from pages.common.text import say, show_error, show_notes
from pages.parts.derivations import show_working
from riskcore.derivations.steps import cents
from riskcore.errors import InputError
from riskcore.estimators.factorisation import invalidity
from riskcore.learn.exercise import Exercise
from riskcore.learn.glossary import define
from riskcore.learn.invalid_correlation import clash
from riskcore.present.common.sentences import headline, terms
from riskcore.present.common.style import GAIN, method_colour
from riskcore.present.common.table import Table
from riskcore.present.var import charts as var_charts
from riskcore.present.var import tables as var_tables
from riskcore.risk.result import RiskResult, assess
from riskcore.text import Message, _, formats


def impossibility(exercise: Exercise) -> str | None:
    """Why the matrix in use is not a valid correlation matrix, as a page's headline; None if it is valid."""
    if exercise.repaired or (reason := clash(exercise)) is None:
        return None
    return f"{say(reason)} {say('Correct the matrix, or use the nearest valid one.')}"


def show_problems(error: InputError, exercise: Exercise | None) -> None:
    """Show why an exercise cannot be solved, unless the page already leads with the reason."""
    said = str(invalidity(exercise.market().covariance)) if exercise and impossibility(exercise) else None
    if list(map(str, error.problems)) != [said]:
        show_error(error)


def show_other_notes(result: RiskResult) -> None:
    """Show all notes but the one about an impossible matrix, which `impossibility` gives in full."""
    impossible = str(invalidity(result.inputs.covariance) or "")
    show_notes(entry for entry in result.notes if not impossible or impossible not in str(entry))


def to_the_cent(value: float) -> str:
    """An amount written to the cent, so that it can be checked by hand."""
    return formats.formatted(value, cents(value))


def sentence(result: RiskResult) -> Message:
    """The usual headline, with its amounts as on the cards."""
    usual = headline(result)
    return replace(
        usual, values={**usual.values, "var": to_the_cent(result.var), "es": to_the_cent(result.es)}
    )


def show_totals(result: RiskResult) -> None:
    """Cards of the diversified and undiversified VaR, their difference, and the portfolio's value."""
    parts, basis = result.diversification(), terms(result)
    show_cards(
        [
            Card(
                _("Diversified VaR"),
                to_the_cent(result.var),
                (f"{_('Delta-normal')} · {basis}",),
                method_colour("delta-normal"),
                define("var"),
            ),
            Card(
                _("Undiversified VaR (the sum)"),
                to_the_cent(parts.undiversified),
                (basis,),
                help=define("standalone_var"),
            ),
            Card(
                _("Diversification benefit"),
                to_the_cent(parts.benefit),
                (basis,),
                GAIN,
                define("diversification"),
            ),
            Card(_("Value of the portfolio"), to_the_cent(result.value), ()),
        ]
    )


def show_standalone(result: RiskResult) -> None:
    """Stand-alone VaR by position or risk factor, with the delta-normal working."""
    splits = {"position": _("Position"), "factor": _("Risk factor")}
    by = choose(_("Split by"), splits, "calculator-by", widget=st.segmented_control)
    parts = result.diversification(by=by)
    chart = var_charts.diversification_chart(parts, result, "delta-normal")
    chart.data[0].text = [to_the_cent(size) for size in chart.data[0].x]
    show_chart(chart, "standalone")
    table = var_tables.diversification_table(parts, splits[by], "")
    show_table(replace(table, formats=dict.fromkeys(table.formats, cents(result.var))), "standalone_var")
    show_working(result, "delta-normal", "calculator-working")


def show_matrices(result: RiskResult) -> None:
    """The correlation and covariance matrices, and the Cholesky factor."""
    heading = _("Risk factor")
    for name, title in (
        ("correlation", _("Correlations")),
        ("covariance", _("Daily covariances")),
        ("cholesky", _("Cholesky factor")),
    ):
        st.markdown(f"**{title}**", help=define(name))
        if name == "cholesky" and invalidity(result.inputs.covariance):
            st.info(_("An impossible matrix has no Cholesky factor."))
            return
        show_table(Table.of_frame(getattr(result, name), heading), name)
    show_notes(result.inputs.factorisation.notes)


def show_simulation(exercise: Exercise, normal: RiskResult) -> None:
    """The exercise's Monte Carlo VaR, beside the delta-normal one in `normal`."""
    if invalidity(normal.inputs.covariance):
        st.info(
            _("Nothing can be simulated from an impossible matrix. Correct it, or use the nearest valid one.")
        )
        return
    with progress_bar(_("Computing the VaR…")) as progress:
        result = shared.get(
            ("exercise", exercise),
            lambda: assess(normal.inputs.change(normal_factor=None), "monte-carlo", progress=progress),
        )
    figures = result["monte-carlo"]
    assert figures.simulation is not None
    st.markdown(
        say(
            "From {count} scenarios, the Monte Carlo VaR at {terms} is **{var:money}**, with a standard "
            "error of {error:money}. Delta-normal gives {normal}; Monte Carlo differs by luck, and "
            "because it reprices each position in full.",
            count=len(figures.simulation.pnl),
            terms=terms(result),
            var=figures.var,
            error=figures.standard_error,
            normal=to_the_cent(normal.var),
        )
    )
    if exercise.settings.normal_factor:
        st.caption(
            _("Monte Carlo reads a percentile at the confidence level, so it does not use the factor F.")
        )
    show_chart(var_charts.pnl_histogram(result, "monte-carlo"), "simulated")
    show_notes(result.notes, normal.notes)
    show_working(result, "monte-carlo", "calculator-working")
