"""The charts of the interest-rate analytics."""

from datetime import date
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from riskcore.analytics.rates import Gap
from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.present.common import style
from riskcore.present.common.sentences import with_unit
from riskcore.present.rates.tables import BASIS_POINTS, band_names
from riskcore.text import _


def _line(name: str, values: pd.Series, colour: str, dash: str, **more: Any) -> style.Spec:
    line = {"color": colour, "dash": dash, "width": 3 if dash == "solid" else 2}
    return style.line_trace(name, values.index.to_numpy(), values.to_numpy(), line, **more)


def curve_chart(structure: pd.DataFrame, as_of: date) -> go.Figure:
    """The yield curve today, a month and a year before, and today's zero rates."""
    rates = structure.set_axis(structure["days"] / DAYS_IN_YEAR)
    lines = [
        _line(
            _("Quoted on {date}", date=as_of), rates["quoted"], style.ACCENT, "solid", mode="lines+markers"
        ),
        _line(_("A month before"), rates["month_before"].dropna(), style.SERIES_COLOURS[1], "dash"),
        _line(_("A year before"), rates["year_before"].dropna(), style.NEUTRAL, "dot"),
        _line(_("Zero rate, compounded annually"), rates["zero"], style.SERIES_COLOURS[2], "dashdot"),
    ]
    return style.chart(
        [line for line in lines if len(line["x"])],
        x={"title": _("Years to maturity"), "hoverformat": ".2f", "rangemode": "tozero"},
        y={"title": _("Yield, a year"), "tickformat": ".2%", "hoverformat": ".3%"},
        hovermode="x unified",
    )


def bars_by_node(amounts: pd.Series, title: str) -> go.Figure:
    """A bar for the amount at each node of a curve, such as its key rate DV01."""
    bars = {
        "type": "bar",
        "x": style.labels(amounts.index),
        "y": amounts.to_numpy(),
        "marker": {"color": style.ACCENT},
        "hovertemplate": f"%{{x}}: %{{y:{style.money_format(amounts.abs().max())}}}<extra></extra>",
    }
    # A lone bar would otherwise fill the chart.
    gap = 0.3 if len(amounts) > 3 else 0.75
    return style.chart(
        [bars], x={"title": _("Interest rate"), "type": "category"}, y=title, height=320, bargap=gap
    )


def price_yield_chart(values: pd.DataFrame, title: str) -> go.Figure:
    """The value against a move in yield: exact, by duration, and by duration and convexity."""
    values = values.set_axis(values.index * BASIS_POINTS)
    return style.chart(
        [
            _line(_("Exact"), values["exact"], style.ACCENT, "solid"),
            _line(_("By duration"), values["duration"], style.SERIES_COLOURS[1], "dash"),
            _line(_("By duration and convexity"), values["convexity"], style.SERIES_COLOURS[3], "dot"),
        ],
        x={"title": _("Move of the yield (bp)"), "hoverformat": "+,.0f"},
        y={"title": title, "hoverformat": style.money_format(values["exact"].abs().max())},
        hovermode="x unified",
    )


def gap_chart(gap: Gap, currency: str) -> go.Figure:
    """Assets and liabilities by repricing band, with the cumulative gap."""
    bands = gap.bands.set_axis(band_names(gap))
    names = list(bands.index)
    owed = {"color": style.SERIES_COLOURS[1], "pattern": {"shape": "/"}}
    cumulative = _line(
        _("Cumulative gap"), bands["cumulative"], style.SERIES_COLOURS[2], "solid", mode="lines+markers"
    )
    bars = [
        {"type": "bar", "name": name, "x": names, "y": bands[side].to_numpy(), "marker": marker}
        for name, side, marker in (
            (_("Assets"), "assets", {"color": style.ACCENT}),
            (_("Liabilities"), "liabilities", owed),
        )
    ]
    return style.chart(
        [*bars, cumulative | {"x": names}],
        x={"title": _("Days until the rate is set again"), "type": "category"},
        y={"title": with_unit(_("Amount"), currency), "hoverformat": style.money_format(gap.total["assets"])},
        hovermode="x unified",
    )
