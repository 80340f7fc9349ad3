"""Volatilities, correlations, covariance and the Cholesky factor."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.common import results, shell, sidebar
from pages.common.figures import download_table, show_chart, show_table
from pages.common.inputs import choose, tabs
from pages.common.text import escape, say, show_answer, show_filled_share, show_notes
from pages.parts.derivations import show_ewma_working, show_working
from riskcore.engine.random_scenarios import NormalScenarios
from riskcore.estimators.decay import half_life
from riskcore.present import covariance as charts
from riskcore.present.common import style
from riskcore.present.common.filled import shaded
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.settings import SETTINGS
from riskcore.text import Message, _, message

DRAWS_SHOWN = 1_500
# The matrices are of one period, and know nothing of a tail.
UNUSED = ("confidence", "horizon")


def render() -> None:
    """The Matrices page: the covariance of the risk factors, and what is derived from it."""
    st.title(_("Matrices"))
    result = results.risk(["delta-normal"])
    if not len(result.inputs.factors):
        show_answer(say("The portfolio holds only cash in its own currency, so it has no risk factors."))
        return
    show_answer(results.cached("matrix-answer", lambda: answer(result)))
    window, settings = result.inputs.window, result.settings
    weighting = str(SETTINGS["covariance"].choices[settings.covariance])
    st.caption(
        say(
            "Changes over {period}, from {first} to {last}. Weighting: {weighting}.",
            period=window.frequency.span(1),
            first=window.dates[0],
            last=window.dates[-1],
            weighting=weighting
            + (_(", λ = {decay}", decay=settings.decay) if "ewma" in settings.covariance else ""),
        )
    )
    show_filled_share(result.filled_share)
    show_notes(result.notes)
    tabs(
        "matrices-section",
        {
            _("Correlation"): lambda: correlation(result),
            _("Volatilities"): lambda: volatilities(result),
            _("Covariance"): lambda: covariance(result),
            _("Cholesky factor"): lambda: cholesky(result),
            _("Correlated draws"): lambda: draws(result),
            _("EWMA"): lambda: ewma(result),
        },
    )


def answer(result: RiskResult) -> Message:
    """The headline: the mean correlation, and the most correlated pair."""
    names = result.inputs.factors.names
    if len(names) == 1:
        return message(
            "The portfolio has one risk factor, **{name}**, so each matrix is a single number.", name=names[0]
        )
    first, second, closest = result.inputs.sigma.closest_pair()
    return message(
        "The {count} risk factors have an average correlation of **{average:.2f}**. The closest pair is {first} "
        "and {second}, at {closest:.2f}.",
        count=len(names),
        average=result.inputs.sigma.mean_correlation(),
        first=names[first],
        second=names[second],
        closest=closest,
    )


def show_matrix(result: RiskResult, name: str, figures: str, limit: float | None = None) -> None:
    """A heat map of a matrix's riskiest factors, in the format `figures`, and a download of all of it."""
    factors = len(result.inputs.factors)
    sizes = [size for size in charts.HEAT_MAP_SIZES if size < factors]
    sizes = list(dict.fromkeys([*sizes, min(factors, charts.HEAT_MAP_SIZES[-1])]))
    label, usual = _("Factors drawn"), sizes[:2][-1]
    count = (
        choose(label, sizes, "heat-map-size", usual, widget=st.segmented_control) if len(sizes) > 1 else usual
    )
    shown = charts.largest_factors(result, count)
    if len(shown) < factors:
        st.caption(
            _(
                "The {count} factors with the most risk are drawn. The download has them all.",
                count=len(shown),
            )
        )
    show_chart(charts.heat_map(charts.matrix_part(result, name, shown), figures, limit), name)
    download_table(lambda: Table.of_frame(getattr(result, name), _("Risk factor")), name)


def correlation(result: RiskResult) -> None:
    """The correlation matrix."""
    sidebar.say_what_moves(["delta-normal"], UNUSED)
    show_matrix(result, "correlation", ".2f", 1.0)


def volatilities(result: RiskResult) -> None:
    """Each factor's volatility."""
    sidebar.say_what_moves(["delta-normal"], UNUSED)
    show_table(charts.volatility_table(result), "volatilities")


def covariance(result: RiskResult) -> None:
    """The covariance matrix Σ."""
    sidebar.say_what_moves(["delta-normal"], UNUSED)
    st.markdown(
        _("Each entry is two volatilities times their correlation, with changes as fractions: 0.01 is 1%.")
    )
    show_matrix(result, "covariance", ".3e")


def cholesky(result: RiskResult) -> None:
    """The Cholesky factor L, with a check that L·Lᵀ = Σ."""
    factorisation = result.inputs.factorisation
    error = results.cached("cholesky-error", lambda: factorisation.error(result.inputs.sigma))
    st.markdown(
        say(
            "L turns independent random draws into correlated changes. Check that **L·Lᵀ = Σ**: the largest "
            "difference is {error:.1e}, beside entries of up to {largest:.1e}.",
            error=error,
            largest=result.inputs.sigma.variances.max(),
        )
    )
    for entry in factorisation.notes:
        st.info(escape(entry))
    show_matrix(result, "cholesky", ".6f")
    show_working(results.risk(["monte-carlo"]), "monte-carlo")


def draws(result: RiskResult) -> None:
    """Monte Carlo draws for two factors, before and after they are correlated."""
    sidebar.say_what_moves(["delta-normal"], ["confidence"])
    factors, rank = result.inputs.factors, result.inputs.factorisation.matrix.shape[1]
    if rank < 2:
        st.info(_("Correlation needs at least two risk factors that do not move as one."))
        return
    left, right = st.columns(2)
    with left:
        first = choose(_("First factor"), factors.names, "draws-first")
    with right:
        second = choose(_("Second factor"), [name for name in factors.names if name != first], "draws-second")
    scenarios = NormalScenarios.of(result.inputs)
    rows, pair = np.arange(min(DRAWS_SHOWN, scenarios.count)), [factors.column[first], factors.column[second]]
    numbers = pair if max(pair) < rank else [0, 1]
    before, after = scenarios.draws(rows)[:, numbers], scenarios.changes(rows)[:, pair]
    units = [charts.change_unit(factors, name) for name in (first, second)]
    titles = [_("Draw {number}", number=number + 1) for number in numbers]
    titles += [
        f"{name}, {result.horizon} ({unit})"
        for name, (_scale, unit) in zip((first, second), units, strict=True)
    ]
    after = after * [scale for scale, _unit in units]
    with left:
        st.markdown(say("**Before:** the first {count} independent draws", count=len(rows)))
        show_chart(charts.draws_chart(before, titles[0], titles[1], style.NEUTRAL), "before")
    with right:
        st.markdown(
            say(
                "**After** multiplying by L: correlation {correlation:.2f}",
                correlation=charts.matrix_part(result, "correlation", np.array(pair)).iat[0, 1],
            )
        )
        show_chart(
            charts.draws_chart(after, titles[2], titles[3], style.method_colour("monte-carlo")), "after"
        )
    download_table(Table(pd.DataFrame(np.hstack([before, after]), columns=titles)), "draws")


def ewma(result: RiskResult) -> None:
    """One factor's EWMA and equal-weight volatility over time, and the weight of each past change."""
    sidebar.say_what_moves(unused=UNUSED)
    settings, factors = result.settings, result.inputs.factors
    st.markdown(
        say(
            "With λ = {decay}, a change loses half of its weight every **{periods:.1f} periods**. EWMA volatility "
            "therefore rises at once after a shock and fades smoothly; with equal weights it rises little, "
            "and drops when the shock leaves the window.",
            decay=settings.decay,
            periods=half_life(settings.decay),
        )
    )
    name = choose(_("Risk factor"), factors.names, "ewma-factor")
    history = results.whole_history()
    window = min(len(result.inputs.changes), max(len(history.changes) // 2, 2))
    scale, unit = charts.change_unit(factors, name)
    paths = (
        charts.volatility_paths(
            history.dates[1:], history.changes[:, factors.column[name]], window, settings.decay
        )
        * scale
    )
    title = _("Volatility over {span}", span=history.frequency.span(1)) + f" ({unit})"
    left, right = st.columns([2, 1])
    with left:
        figure = charts.volatility_chart(paths, title)
        if history.filled is not None:
            filled = history.dates[1:][history.filled[:, factors.column[name]]]
            figure = shaded(figure, paths.index, paths.index.isin(filled), _("Shaded: filled in"))
        show_chart(figure, "volatility")
        st.caption(_("Each point uses the {count} changes up to its date.", count=window))
        download_table(Table.of_frame(paths, _("Date")), "volatility_over_time")
    with right:
        show_chart(charts.weights_chart(result), "weights")
        download_table(charts.weights_table(result), "ewma_weights")
    show_ewma_working(result, name)


shell.page(render)
