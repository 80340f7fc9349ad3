"""Do the changes behave as the methods assume?"""

from datetime import date

import streamlit as st

from pages.common import navigation, results, shell, sidebar, state
from pages.common.figures import Card, download_table, show_cards, show_chart, show_table
from pages.common.inputs import choose, tabs
from pages.common.text import escape, say, show_answer, show_notes
from riskcore.analytics.diagnostics import Diagnostics, diagnose_portfolio, diagnose_series
from riskcore.backtest.stats.coverage import SIGNIFICANCE
from riskcore.present.backtest.tables import outcomes_table
from riskcore.present.diagnostics import sentences, views
from riskcore.risk.prepare import value_on_history
from riskcore.settings import DEFAULT_WINDOW, bounds_of
from riskcore.text import _

# The portfolio's key among the series, none of which has an empty name.
PORTFOLIO = ""


def render() -> None:
    """The Assumptions page: tests of normality, steady volatility and the square-root-of-time rule."""
    st.title(_("Assumptions"))
    diagnostics, since = choose_diagnostics()
    show_answer(sentences.conclusion(diagnostics))
    st.caption(escape(sentences.basis(diagnostics, since)))
    show_cards(
        Card(
            str(one.question),
            str(sentences.ANSWER_LABELS[one.answer]),
            (str(one.figure),),
            views.ANSWER_COLOURS[one.answer],
        )
        for one in sentences.findings(diagnostics)
    )
    show_notes(diagnostics.notes)
    sidebar.say_what_moves(unused=("confidence", "decay"))
    tabs(
        "assumptions-section",
        {
            _("Shape and tails"): lambda: shape(diagnostics),
            _("Volatility clusters"): lambda: clusters(diagnostics),
            _("Square root of time"): lambda: time_rule(diagnostics),
            _("Tests"): lambda: tests(diagnostics),
        },
    )
    navigation.link("backtest", _("See which method held in the backtest"))


def choose_diagnostics() -> tuple[Diagnostics, date]:
    """The diagnostics of the series or portfolio that the visitor picked, and the date of its first price."""
    market, (left, right) = results.market(), st.columns(2)
    with left:
        subjects = {PORTFOLIO: _("This portfolio")} | {name: name for name in market.names}
        name = choose(_("What to test"), subjects, "assumptions-subject")
    with right:
        periods = {"window": _("The VaR's window"), "all": _("All the history")}
        period = choose(_("Period tested"), periods, "assumptions-period", widget=st.segmented_control)
    settings = state.settings()
    if period == "all":
        settings = settings.change(window=bounds_of("window")[1])

    def diagnose() -> tuple[Diagnostics, date]:
        if name != PORTFOLIO:
            found, dates = diagnose_series(market, name, settings), market.frame[name].dropna().index
            return found, dates[dates < found.changes.index[0]][-1]
        portfolio = results.outstanding()
        history = value_on_history(market, portfolio, settings, settings.window or DEFAULT_WINDOW)[1]
        found = diagnose_portfolio(market, portfolio, settings)
        return found, history.dates[history.dates < found.changes.index[0]][-1]

    return results.cached("diagnostics", diagnose, name, period)


def explain(finding: sentences.AssumptionFinding) -> None:
    """The evidence on one assumption, and what follows for the method and the horizon."""
    st.markdown(" ".join(map(say, finding.evidence)))
    st.markdown(
        say("- **For the choice of method.** {text}", text=finding.for_method)
        + "\n"
        + say("- **For the square-root-of-time rule.** {text}", text=finding.for_horizon)
    )


def shape(diagnostics: Diagnostics) -> None:
    """The normality tab: a Q-Q plot and the moments."""
    sidebar.say_what_moves(unused=("decay",))
    left, right = st.columns([2, 3], gap="large")
    with left:
        explain(sentences.normality(diagnostics))
    with right:
        show_chart(views.qq_plot(diagnostics), "qq")
        download_table(views.quantiles_table(diagnostics), "qq_plot")
        st.caption(_("Q-Q plot. Points below the line on the left, or above it on the right, are fat tails."))
    show_table(views.moments_table(diagnostics, results.currency()), "moments")


def clusters(diagnostics: Diagnostics) -> None:
    """The volatility-clustering tab: the changes over time, and the autocorrelations of their squares."""
    sidebar.say_what_moves(unused=("confidence",))
    explain(sentences.steady_volatility(diagnostics))
    left, right = st.columns(2)
    with left:
        show_chart(views.changes_chart(diagnostics, results.currency()), "changes")
    with right:
        correlogram(diagnostics, "squares")


def time_rule(diagnostics: Diagnostics) -> None:
    """The square-root-of-time tab: the autocorrelations of the changes."""
    explain(sentences.square_root_of_time(diagnostics))
    correlogram(diagnostics, "changes")


def correlogram(diagnostics: Diagnostics, of: str) -> None:
    """The autocorrelations by lag, `of` the "changes" or of their "squares"."""
    show_chart(views.correlogram(diagnostics, of), f"correlogram-{of}")
    download_table(views.autocorrelation_table(diagnostics), "autocorrelations")
    st.caption(_("Were the changes independent, only about one bar in twenty would cross the dashed lines."))


def tests(diagnostics: Diagnostics) -> None:
    """The table of statistical tests, with their p-values."""
    show_table(outcomes_table(diagnostics.tests.values()), "assumption_tests")
    st.caption(
        _(
            "A test fails when its p-value is below {level}. Ljung-Box takes the first {lags} lags.",
            level=SIGNIFICANCE,
            lags=diagnostics.tests["ljung_box"].working["degrees"],
        )
    )


shell.page(render)
