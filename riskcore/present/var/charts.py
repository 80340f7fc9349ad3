"""The charts of a VaR result."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.engine.method import MethodResult
from riskcore.present.common import style
from riskcore.present.common.sentences import method_name, terms, with_unit
from riskcore.risk.diversification import Diversification
from riskcore.risk.result import RiskResult
from riskcore.text import _, formats

BINS = 70
MAX_BARS = 12


def pnl_range(result: RiskResult, reaching: float = 0.0) -> tuple[float, float]:
    """One range for every method's histogram, to compare them by eye. It has room for a loss of `reaching`."""
    low, high = -1.1 * reaching, 0.0
    for figures in result.results:
        pnl = (
            figures.simulation.pnl
            if figures.simulation
            else figures.mean + figures.volatility * np.array([-4, 4])
        )
        # Among many thousand scenarios, the last few would stretch the axis and show no bar.
        ends = np.quantile(pnl, [0.0005, 0.9995]) if len(pnl) > 5_000 else (pnl.min(), pnl.max())
        low, high = min(low, ends[0], -1.1 * figures.es), max(high, ends[1])
    margin = 0.02 * (high - low) or 1.0
    return float(low - margin), float(high + margin)


class TailMarks(NamedTuple):
    """What the confidence changes in a histogram: the axis' range, the lines, their labels and the bars' shades."""

    range: list[float]
    shapes: list[style.Spec]
    labels: list[style.Spec]
    opacities: list[float]


def tail_marks(figures: MethodResult, span: tuple[float, float]) -> TailMarks:
    """The lines at the VaR and the ES, and the shaded tail, for a histogram over `span`."""
    left, width = min(span[0], -1.05 * figures.es), (span[1] - span[0]) / BINS
    marks = [(_("VaR"), figures.var, "solid", 1.0), (_("ES"), figures.es, "dot", 1.1)]
    tail = {
        "type": "rect",
        "x0": left,
        "x1": -figures.var,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
    }
    lines = [
        style.vertical_line(-loss, {"color": style.LOSS, "dash": dash, "width": 2}, top)
        for _name, loss, dash, top in marks
    ]
    labels = [
        {"x": -loss, "yref": "paper", "y": top, "xanchor": "left", "yanchor": "middle", "showarrow": False}
        | {"text": f"{name} {formats.money(loss)}", "font": {"color": style.LOSS, "size": 14}}
        for name, loss, _dash, top in marks
    ]
    return TailMarks(
        [left, span[1]],
        [*lines, tail | {"fillcolor": style.LOSS, "opacity": 0.08, "line": {"width": 0}}],
        labels,
        [1 if span[0] + (bar + 0.5) * width <= -figures.var else 0.45 for bar in range(BINS)],
    )


def pnl_histogram(
    result: RiskResult, method: str, height: int = 300, span: tuple[float, float] | None = None
) -> go.Figure:
    """The P&L's distribution, with the VaR, the ES and the normal curve of the same mean and volatility."""
    figures, colour = result[method], style.method_colour(method)
    span = span or pnl_range(result)
    edges, marks = np.linspace(*span, BINS + 1), tail_marks(figures, span)
    middles, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    hover = f"%{{x:{style.money_format(edges[-1])}}}: %{{y:.2%}}<extra></extra>"
    traces: list[style.Spec] = []
    if simulation := figures.simulation:
        counts = np.histogram(
            np.clip(simulation.pnl, edges[0], edges[-1]), edges, weights=simulation.probabilities
        )[0]
        marker = {"color": colour, "opacity": marks.opacities}
        bars = {"x": middles, "y": counts / counts.sum(), "marker": marker, "hovertemplate": hover}
        traces.append({"type": "bar", "name": _("Scenarios"), **bars})
    if figures.volatility > width / 4:
        traces.append(_normal_curve(figures, edges, colour) | {"hovertemplate": hover})
    title = with_unit(_("P&L over {horizon}", horizon=result.horizon), result.portfolio.currency)
    if result.filled_share:
        title = _("{title} · {share:percent} filled in", title=title, share=result.filled_share)
    return style.chart(
        traces,
        x={
            "title": title,
            "range": marks.range,
            "automargin": False,
        },
        y={"title": _("Probability"), "tickformat": ".0%", "rangemode": "tozero", "automargin": False},
        height=height,
        bargap=0.06,
        showlegend=True,
        # Fixed margins, or Plotly draws each of these charts twice to find them.
        margin={"l": 62, "r": 10, "t": 40, "b": 56},
        legend={"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"},
        shapes=marks.shapes,
        annotations=marks.labels,
    )


def _normal_curve(figures: MethodResult, edges: np.ndarray, colour: str) -> style.Spec:
    points = np.linspace(edges[0], edges[-1], 160)
    scores = (points - figures.mean) / figures.volatility
    heights = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi) / figures.volatility * (edges[1] - edges[0])
    if figures.simulation:
        return style.line_trace(_("Normal curve"), points, heights, {"color": style.NEUTRAL, "width": 2})
    return style.line_trace(_("Normal curve"), points, heights, {"color": colour, "width": 2}, fill="tozeroy")


def diversification_chart(parts: Diversification, result: RiskResult, method: str) -> go.Figure:
    """Each part's own VaR, adding up to the undiversified figure, and the step down to the portfolio's."""
    own = parts.standalone.sort_values(ascending=False)
    names, sizes = style.labels(own.index[:MAX_BARS]), own.iloc[:MAX_BARS].tolist()
    if len(own) > MAX_BARS:
        names.append(_("{count} others", count=len(own) - MAX_BARS))
        sizes.append(own.iloc[MAX_BARS:].sum())
    starts = [*np.cumsum([0, *sizes]), 0]
    names += [_("Diversification benefit"), _("Diversified VaR")]
    colours = [style.NEUTRAL] * len(sizes) + [style.GAIN, style.method_colour(method)]
    sizes += [-parts.benefit, parts.diversified]
    decimals = formats.money_decimals(parts.undiversified)
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": sizes,
        "base": starts,
        "marker": {"color": colours},
        "text": [formats.formatted(size, f",.{decimals}f") for size in sizes],
        "textposition": "auto",
        "hoverinfo": "text",
    }
    return style.chart(
        [bars],
        x=with_unit(_("VaR at {terms}", terms=terms(result)), result.portfolio.currency),
        y=style.rows_axis(names, autorange="reversed"),
        height=110 + 30 * len(names),
    )


def var_curves(curves: pd.DataFrame, axis: style.Spec, title: str, current: float) -> go.Figure:
    """The VaR against one setting, one line a method, with the `current` value marked."""
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": method_name(method),
            "x": curves.index.to_numpy(),
            "y": curves[method].to_numpy(),
            "line": style.method_line(method),
            "marker": style.method_marker(method),
            "yhoverformat": style.money_format(curves.abs().max().max()),
        }
        for method in curves.columns
    ]
    return style.chart(
        traces,
        x=axis,
        y={"title": title, "rangemode": "tozero"},
        hovermode="x unified",
        shapes=[style.vertical_line(current, {"color": style.NEUTRAL, "width": 1})],
    )
