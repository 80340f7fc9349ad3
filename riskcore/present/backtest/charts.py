"""The charts of a backtest."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.traffic_light import BASEL_DAYS, ZONE_LABELS, rolling_traffic_light, traffic_light
from riskcore.present.common import style
from riskcore.present.common.filled import shaded
from riskcore.present.common.limit_lines import within_scale
from riskcore.present.common.sentences import with_unit
from riskcore.text import _

MAX_DOTS = 300
STATUS_COLOURS = {
    "trusted": style.GAIN,
    "watch": style.CAUTION,
    "cautious": style.CAUTION,
    "unproven": style.NEUTRAL,
    "rejected": style.LOSS,
}


def has_shares(result: MethodBacktest) -> bool:
    """Whether a share of the value means anything: not where longs and shorts nearly cancel."""
    if "value" not in result.days:
        return False
    value = result.days["value"]
    return bool(((value > 0).all() or (value < 0).all()) and (result.days["var"].abs() < value.abs()).all())


def pnl_against_var(
    backtest: Backtest,
    method: str | None = None,
    currency: str = "",
    *,
    as_share: bool = False,
    limit: float | None = None,
    limit_is_share: bool = False,
    warn_from: float = 0.8,
    height: int = 400,
) -> go.Figure:
    """Each period's P&L between +VaR and −VaR, with the exceptions marked.

    `as_share` divides by the value on the day of the forecast, where `has_shares`. `limit` is an amount
    or, with `limit_is_share`, a share of that value; a second line marks `warn_from` of it.
    """
    result = backtest[method] if method else backtest.results[0]
    days, dates = result.days, _dates(result.days.index)
    scale = days["value"].abs().to_numpy() if as_share else 1.0
    pnl, var, is_exception = (
        days["pnl"].to_numpy() / scale,
        days["var"].to_numpy() / scale,
        days["exception"].to_numpy(),
    )
    name = _("±VaR at {confidence:level}", confidence=result.confidence)
    line, crosses = style.method_line(result.method, 1.5), {"color": style.LOSS, "symbol": "x", "size": 9}
    band = style.line_trace(name, dates, -var, line, legendgroup="var")
    exceptions = _("Exceptions ({count})", count=result.exceptions)
    traces = [
        _pnl_trace(dates, pnl),
        band | {"y": var, "showlegend": False, "opacity": 0.55, "hoverinfo": "skip"},
        band,
        style.marker_trace(exceptions, dates[is_exception], pnl[is_exception], crosses, hoverinfo="skip"),
    ]
    if limit:
        allowed = limit * (days["value"].abs().to_numpy() if limit_is_share else np.ones(len(days))) / scale
        for level, label, colour, dash in (
            (warn_from, _("{share:level} of the limit", share=warn_from), style.CAUTION, "dash"),
            (1.0, _("Limit"), style.LOSS, "solid"),
        ):
            line = {"color": colour, "dash": dash}
            trace = style.line_trace(label, dates, -level * allowed, line, hoverinfo="skip")
            traces.append(within_scale(trace, np.append(pnl, var), as_share=as_share))
    title = _("P&L over {horizon}", horizon=backtest.horizon)
    axis = (
        {"title": f"{title} ({_('% of value')})", "tickformat": ".1%", "hoverformat": ".2%"}
        if as_share
        else _money_axis(title, currency, var)
    )
    figure = style.chart(traces, x=style.DATE_AXIS, y=axis, height=height, hovermode="x unified")
    return _with_left_out(figure, backtest)


def methods_against_pnl(backtest: Backtest, currency: str = "", height: int = 400) -> go.Figure:
    """A chart of every method's −VaR under the same P&L."""
    days = backtest.results[0].days
    dates = _dates(days.index)
    lines = [
        style.line_trace(
            str(one.label), dates, -one.days["var"].to_numpy(), style.method_line(one.method, 1.6)
        )
        for one in backtest.results
    ]
    title = _(
        "P&L and −VaR, {confidence:level}, {horizon}",
        confidence=backtest.settings.confidence,
        horizon=backtest.horizon,
    )
    figure = style.chart(
        [_pnl_trace(dates, days["pnl"].to_numpy()), *lines],
        x=style.DATE_AXIS,
        y=_money_axis(title, currency, days["var"].to_numpy()),
        height=height,
        hovermode="x unified",
    )
    return _with_left_out(figure, backtest)


def _with_left_out(figure: go.Figure, backtest: Backtest) -> go.Figure:
    if backtest.left_out is None:
        return figure
    dates = backtest.results[0].days.index
    label = _("Shaded: positions left out, up to {share:percent} of the risk", share=backtest.left_out.max())
    return shaded(figure, dates, dates.isin(backtest.left_out.index), label)


def traffic_light_chart(backtest: Backtest, method: str | None = None, height: int = 320) -> go.Figure:
    """The exceptions among the last 250 forecasts, on each date, against the three zones."""
    result = backtest[method] if method else backtest.results[0]
    counts = rolling_traffic_light(result.days["exception"], result.confidence)["exceptions"]
    light = traffic_light(0, BASEL_DAYS, result.confidence)
    top = max(counts.to_numpy().max(initial=0), light.first_red) * 1.1 + 1
    edges = (-0.5, light.first_yellow - 0.5, light.first_red - 0.5, top)
    zones = list(zip(ZONE_LABELS, edges, edges[1:], strict=False))
    steps = {"color": style.method_colour(result.method), "shape": "hv", "width": 2.5}
    mode = "lines" if len(counts) > 1 else "markers"
    line = style.line_trace(_("Exceptions"), _dates(counts.index), counts.to_numpy(), steps, mode=mode)
    title = _("Exceptions in {periods}", periods=backtest.periods(BASEL_DAYS))
    return style.chart(
        [line],
        x=style.DATE_AXIS,
        y={"title": title, "range": [-0.5, top], "showgrid": False, "zeroline": False},
        height=height,
        hovermode="x unified",
        shapes=[
            {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": low, "y1": high, "layer": "below"}
            | {"fillcolor": style.ZONE_COLOURS[zone], "opacity": 0.15, "line": {"width": 0}}
            for zone, low, high in zones
        ],
        annotations=[
            {"xref": "paper", "x": 0, "xanchor": "left", "y": high, "yanchor": "top", "showarrow": False}
            | {"text": str(ZONE_LABELS[zone])}
            for zone, _low, high in zones
        ],
    )


def _dates(index: pd.Index) -> np.ndarray:
    # Fixed-width text, which Plotly copies at once; it would copy objects one by one, several times.
    return np.datetime_as_string(index.to_numpy("datetime64[D]")).astype("U10")


def _pnl_trace(dates: np.ndarray, pnl: np.ndarray) -> style.Spec:
    """The P&L as dots or, over many periods, as one line, since a browser draws dots slowly."""
    if len(pnl) > MAX_DOTS:
        return style.line_trace(_("P&L"), dates, pnl, {"color": style.NEUTRAL, "width": 0.8})
    return style.marker_trace(_("P&L"), dates, pnl, {"color": style.NEUTRAL, "size": 6, "opacity": 0.75})


def _money_axis(title: str, currency: str, var: np.ndarray) -> style.Spec:
    return {"title": with_unit(title, currency), "hoverformat": style.money_format(np.abs(var).max())}
