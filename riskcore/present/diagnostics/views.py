"""The charts and tables of the diagnostics."""

import numpy as np
import plotly.graph_objects as go

from riskcore.analytics.diagnostics import Diagnostics
from riskcore.present.common import style
from riskcore.present.common.filled import shaded
from riskcore.present.common.sentences import with_unit
from riskcore.present.common.table import Table
from riskcore.text import _

ANSWER_COLOURS = {"holds": style.GAIN, "fails": style.CAUTION, "unknown": style.NEUTRAL}


def change_title(diagnostics: Diagnostics, currency: str = "") -> str:
    """What is being examined, for an axis: a portfolio's P&L or a series' change."""
    span = diagnostics.frequency.span(1)
    if diagnostics.unit == "money":
        return with_unit(_("P&L over {horizon}", horizon=span), currency)
    return _("Change over {span}", span=span)


def qq_plot(diagnostics: Diagnostics, height: int = 380) -> go.Figure:
    """The Q-Q plot of the standardised changes against the normal distribution."""
    quantiles = diagnostics.quantiles
    ends = quantiles["normal"].to_numpy()[[0, -1]]
    points = style.marker_trace(
        _("Observed"),
        quantiles["normal"].to_numpy(),
        quantiles["observed"].to_numpy(),
        {"color": style.ACCENT, "size": 5},
        customdata=style.iso_dates(quantiles.index),
        hovertemplate="%{customdata}: %{y:.2f} σ<extra></extra>",
    )
    dashed = {"color": style.NEUTRAL, "dash": "dash"}
    return style.chart(
        [points, style.line_trace(_("If normal"), ends, ends, dashed, hoverinfo="skip")],
        x=_("Normal quantile (standard deviations)"),
        y=_("Observed (standard deviations)"),
        height=height,
    )


def changes_chart(diagnostics: Diagnostics, currency: str = "", height: int = 320) -> go.Figure:
    """The changes over time, in which clusters of volatility show."""
    dates = style.iso_dates(diagnostics.changes.index)
    line = style.line_trace("", dates, diagnostics.values, {"color": style.ACCENT, "width": 1})
    hover = ".3%" if diagnostics.unit == "share" else style.money_format(np.abs(diagnostics.values).max())
    axis = {"title": change_title(diagnostics, currency), "hoverformat": hover}
    if diagnostics.unit == "share":
        axis["tickformat"] = ".3~%"
    figure = style.chart([line], x=style.DATE_AXIS, y=axis, height=height)
    return shaded(
        figure, diagnostics.changes.index, diagnostics.filled_shares > 0, _("Shaded: partly filled in")
    )


def correlogram(diagnostics: Diagnostics, of: str, height: int = 320) -> go.Figure:
    """Autocorrelations by lag, with the 95% band of white noise. `of` is changes or squares."""
    values, band = diagnostics.autocorrelations[of], diagnostics.band
    bars = {
        "type": "bar",
        "name": _("Autocorrelation"),
        "showlegend": False,
        "x": values.index.to_numpy(),
        "y": values.to_numpy(),
        "marker": {"color": np.where(values.abs() > band, style.ACCENT, style.NEUTRAL).tolist()},
        "hovertemplate": "%{x}: %{y:.3f}<extra></extra>",
    }
    ends = [0.5, len(values) + 0.5]
    bands = style.line_trace(
        _("±{factor}/√T = ±{band:.3f}", factor=1.96, band=band),
        [*ends, None, *ends],
        [band, band, None, -band, -band],
        {"color": style.CAUTION, "dash": "dash", "width": 1.5},
        hoverinfo="skip",
    )
    return style.chart(
        [bars, bands],
        x=_("Lag, in periods of {period}", period=diagnostics.frequency.span(1)),
        y=_correlation_titles()[of],
        height=height,
        showlegend=True,
    )


def _correlation_titles() -> dict[str, str]:
    return {"changes": _("Autocorrelation of the changes"), "squares": _("Autocorrelation of their squares")}


def autocorrelation_table(diagnostics: Diagnostics) -> Table:
    """The autocorrelations of the changes and of their squares, by lag."""
    return Table.of_frame(diagnostics.autocorrelations.rename(columns=_correlation_titles()), _("Lag"), ".4f")


def quantiles_table(diagnostics: Diagnostics) -> Table:
    """The points of the Q-Q plot, with their dates."""
    headings = {
        "normal": _("Normal quantile (standard deviations)"),
        "observed": _("Observed (standard deviations)"),
    }
    return Table.of_frame(diagnostics.quantiles.rename(columns=headings), _("Date"), ".3f")


def moments_table(diagnostics: Diagnostics, currency: str = "") -> Table:
    """The changes' mean, standard deviation, extremes, skewness and excess kurtosis."""
    values = diagnostics.values
    unit = {"money": "money", "share": ".4%", "level": "number"}[diagnostics.unit]
    return Table.of(
        (_("Measured on"), [change_title(diagnostics, currency)]),
        (_("Observations"), [diagnostics.count]),
        (_("Mean"), [values.mean()], unit),
        (_("Standard deviation"), [values.std(ddof=1)], unit),
        (_("Minimum"), [values.min()], unit),
        (_("Maximum"), [values.max()], unit),
        (_("Skewness"), [diagnostics.skewness], ".3f"),
        (_("Excess kurtosis"), [diagnostics.excess_kurtosis], ".3f"),
    )
