"""The charts of the market model."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.analytics.equity.factor_model import FactorModel
from riskcore.analytics.equity.frontier import Efficient, Frontier
from riskcore.analytics.equity.market_model import MarketModel
from riskcore.analytics.equity.markowitz import EfficientPortfolio
from riskcore.analytics.equity.returns import has_optionality
from riskcore.present.common import style
from riskcore.present.equity.tables import by_size
from riskcore.text import _, formats

MAX_BARS = 12
MAX_POINTS = 60
MAX_NAMED_POINTS = 12

_FAINT = "rgba(135,146,162,0.35)"
_PORTFOLIO = {"color": style.SERIES_COLOURS[1], "symbol": "star", "size": 17}


def _percent_axis(title: str, **more: Any) -> style.Spec:
    return {"title": title, "tickformat": ",.1~%", "hoverformat": ",.2%"} | more


def _rows_axis(names: pd.Index) -> style.Spec:
    return style.rows_axis(style.labels(names), range=[len(names) - 0.5, -0.5])


def _line(name: str, x: object, y: object, **line: Any) -> style.Spec:
    return style.line_trace(name, x, y, {"width": 2} | line)


def _point(name: str, x: float, y: float, marker: style.Spec) -> style.Spec:
    return style.marker_trace(name, [x], [y], marker)


def _assets(name: str, x: pd.Series, y: pd.Series, margins: pd.Series | None) -> style.Spec:
    trace = {
        "type": "scatter",
        "mode": "markers+text" if len(x) <= MAX_NAMED_POINTS else "markers",
        "name": name,
        "x": x.to_numpy(),
        "y": y.to_numpy(),
        "text": style.labels(x.index),
        "textposition": "middle right",
        "cliponaxis": False,
        "marker": {"color": style.NEUTRAL, "size": 8},
        "hovertemplate": "%{text}: %{x}, %{y}<extra></extra>",
    }
    if margins is None:
        return trace
    return trace | {"error_y": {"array": margins.to_numpy(), "color": _FAINT, "thickness": 1.5, "width": 3}}


def characteristic_chart(model: MarketModel) -> go.Figure:
    """Each period's return of the portfolio against the index's, and the line whose slope is beta."""
    ends = np.array([model.index_returns.min(), model.index_returns.max()])
    period = model.replay.frequency.span(1)
    points = {
        "type": "scatter",
        "mode": "markers",
        "name": _("Past returns"),
        "x": model.index_returns,
        "y": model.returns,
        "text": style.iso_dates(model.replay.dates[1:]),
        "marker": {"color": style.NEUTRAL, "size": 5, "opacity": 0.55},
        "hovertemplate": "%{text}: %{x}, %{y}<extra></extra>",
    }
    slope = _("Slope β = {beta:.2f}", beta=model.portfolio["beta"])
    return style.chart(
        [points, _line(slope, ends, model.fitted(ends), color=style.ACCENT, width=3)],
        x=_percent_axis(_("Return of {name} over {period}", name=model.index, period=period)),
        y=_percent_axis(_("Portfolio's return")),
        height=380,
    )


def _interval_chart(rows: pd.DataFrame, margin: float, title: str, height: int) -> go.Figure:
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": rows["beta"].to_numpy(),
        "y": list(range(len(rows))),
        "error_x": {"array": rows["beta_error"].to_numpy() * margin, "color": style.ACCENT, "width": 4},
        "marker": {"color": style.ACCENT, "size": 8},
        "text": style.labels(rows.index),
        "hovertemplate": "%{text}: %{x:,.3f}<extra></extra>",
    }
    axis = {"title": title, "rangemode": "tozero", "zeroline": True, "showgrid": True}
    return style.chart([points], x=axis, y=_rows_axis(rows.index), height=height)


def beta_chart(model: MarketModel) -> go.Figure:
    """The betas of the portfolio and its largest positions, with 95% intervals. Options are left out."""
    is_option = has_optionality(model.replay.inputs.holdings)
    rows = by_size(replace(model, positions=model.positions[~is_option]), MAX_BARS).dropna(subset="beta")
    return _interval_chart(rows, model.t_critical, _("Beta, with its 95% interval"), 380)


def factor_chart(model: FactorModel) -> go.Figure:
    """The portfolio's beta to each factor, with its 95% interval."""
    title = _("Beta, with its 95% interval")
    return _interval_chart(model.factors, model.t_critical, title, 120 + 34 * len(model.factors))


def split_chart(model: MarketModel) -> go.Figure:
    """Stacked bars of the systematic and the specific share of each position's variance."""
    shares = by_size(model, MAX_BARS)["r_squared"].dropna()
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": sizes.to_numpy(),
            "y": list(range(len(shares))),
            "marker": {"color": colour},
            "text": [formats.percent(size, 0) for size in sizes],
            "textposition": "inside",
            "textangle": 0,
            "hoverinfo": "name+text",
        }
        for name, sizes, colour in (
            (_("Systematic"), shares, style.ACCENT),
            (_("Specific"), 1 - shares, _FAINT),
        )
    ]
    return style.chart(
        bars,
        x=_percent_axis(_("Share of the variance"), range=[0, 1]),
        y=_rows_axis(shares.index),
        height=120 + 30 * len(shares),
        barmode="stack",
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    )


def security_line_chart(model: MarketModel) -> go.Figure:
    """The security market line, with each position's mean return against its beta.

    Only shares, funds and currencies are drawn: an option's beta would flatten everything else.
    """
    rows = model.positions[model.replay.is_priced].dropna(subset="beta")
    rows = rows.loc[rows["value"].abs().nlargest(MAX_POINTS).index]
    whole = model.portfolio
    betas = np.nan_to_num([0, 1, whole["beta"], *rows["beta"]])
    ends = np.array([betas.min(), betas.max()]) + np.ptp(betas) * np.array([-0.03, 0.12])
    margins = rows["mean_error"] * model.t_critical
    index_marker = {"color": style.ACCENT, "symbol": "diamond", "size": 12}
    traces = [
        _line(_("Security market line"), ends, model.required_return(ends), color=style.ACCENT),
        _assets(_("Positions, with 95% intervals"), rows["beta"], rows["mean"], margins),
        _point(style.as_text(model.index), 1, model.index_mean, index_marker),
        _point(_("Today's portfolio"), whole["beta"], whole["mean"], _PORTFOLIO),
    ]
    x = {"title": _("Beta"), "hoverformat": ",.3f"}
    return style.chart(traces, x=x, y=_percent_axis(_("Mean return a year")), height=440)


def frontier_chart(frontier: Frontier, chosen: Efficient, intervals: bool = False) -> go.Figure:
    """The efficient frontiers with and without short sales, and the assets.

    The `chosen` one has its capital market line, and its tangency and minimum variance portfolios.
    """

    def mark(name: str, mix: EfficientPortfolio | None, marker: style.Spec) -> list[style.Spec]:
        return [_point(name, mix.volatility, mix.mean, marker)] if mix else []

    assets, traces = frontier.assets, []
    curves = (
        (_("Frontier, no short sales"), frontier.long_only, "solid"),
        (_("Frontier with short sales"), frontier.with_shorts, "dot"),
    )
    for name, efficient, dash in curves:
        if efficient:
            x, y = zip(*((mix.volatility, mix.mean) for mix in efficient.curve), strict=True)
            colour, width = (style.ACCENT, 3) if efficient is chosen else (style.NEUTRAL, 1.5)
            traces.append(_line(name, x, y, color=colour, width=width, dash=dash))
    if (best := chosen.tangency) and best.volatility:
        # A tangency portfolio can be hugely leveraged, and would then squeeze the assets into a corner.
        reach = min(1.3 * best.volatility, max(1.3 * assets["volatility"].max(), chosen.curve[-1].volatility))
        line = [frontier.risk_free, frontier.risk_free + reach * best.sharpe(frontier.risk_free)]
        colour = style.SERIES_COLOURS[2]
        traces.append(_line(_("Capital market line"), [0, reach], line, color=colour, dash="dash"))
        if best.volatility <= reach:
            traces += mark(_("Tangency portfolio"), best, {"color": colour, "symbol": "diamond", "size": 13})
    margins = assets["mean_error"] * frontier.t_critical if intervals else None
    traces += [
        *mark(
            _("Minimum variance"),
            chosen.min_variance,
            {"color": style.ACCENT, "symbol": "square", "size": 10},
        ),
        _assets(_("Assets"), assets["volatility"], assets["mean"], margins),
        *mark(_("Today's portfolio"), frontier.today, _PORTFOLIO),
    ]
    x_axis = _percent_axis(_("Volatility a year"), rangemode="tozero")
    return style.chart(traces, x=x_axis, y=_percent_axis(_("Mean return a year")), height=460)
