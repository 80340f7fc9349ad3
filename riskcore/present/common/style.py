"""Colours and the common look of every chart. The colours read on both a light and a dark page."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from riskcore.methods import METHODS
from riskcore.text import formats
from riskcore.text.sample_names import shown_name

if TYPE_CHECKING:
    import plotly.graph_objects as go

# Part of a figure as Plotly's JSON has it: a trace, an axis, a line, a marker or a shape.
Spec: TypeAlias = dict[str, Any]

ACCENT = "#0E8F86"
NEUTRAL = "#8792A2"
LOSS = "#D64545"
GAIN = "#2E9E5B"
# No method has a colour near this one.
HEDGE = "#64707F"
CAUTION = "#D9900B"
ZONE_COLOURS = {"green": GAIN, "yellow": CAUTION, "red": LOSS}
# For things that are not methods: series, books, positions.
SERIES_COLOURS = (ACCENT, "#C9794A", "#6C8EBF", "#B56FA6", "#8A9A3B", "#5FB3CE", "#A68A64", NEUTRAL)
# Light throughout, so that dark figures read on every cell.
DIVERGING = [[0, "#E8965A"], [0.5, "#EEF1F4"], [1, "#35B0A6"]]
ON_HEAT_MAP = "#1B2733"
DATE_AXIS: Spec = {"type": "date", "hoverformat": "%-d %b %Y"}

_MAIN_METHODS = {
    "recommended": (ACCENT, "solid", "circle"),
    "delta-normal": ("#3B78D8", "dash", "square"),
    "historical": ("#E07B1A", "dot", "diamond"),
    "monte-carlo": ("#9466D1", "dashdot", "triangle-up"),
}
_MORE_COLOURS = (
    *("#C2559B", "#8A9A3B", "#3FA7D6", "#A6763D", "#E0708F", "#5C6BC0"),
    *("#5BA86B", "#B8A000", "#7E8CA0", "#B0584A", "#48B5A8", "#A98BE8"),
)
_MORE_DASHES = ("longdash", "longdashdot", "dash", "dot")
_MORE_SYMBOLS = ("cross", "star", "triangle-down", "pentagon", "hexagon", "bowtie")


def _method_style(method: str) -> tuple[str, str, str]:
    if method in _MAIN_METHODS or method not in METHODS:
        return _MAIN_METHODS.get(method, _MAIN_METHODS["recommended"])
    number = [name for name in METHODS if name not in _MAIN_METHODS].index(method)
    colour, dash, symbol = (
        options[number % len(options)] for options in (_MORE_COLOURS, _MORE_DASHES, _MORE_SYMBOLS)
    )
    return colour, dash, symbol


def method_colour(method: str) -> str:
    """The colour that a VaR method has in every chart."""
    return _method_style(method)[0]


def method_line(method: str, width: float = 2) -> Spec:
    """A method's colour and dash, so that colour is never the only sign."""
    colour, dash, _symbol = _method_style(method)
    return {"color": colour, "dash": dash, "width": width}


def method_marker(method: str, size: float = 7) -> Spec:
    """A method's colour and symbol, for points."""
    colour, _dash, symbol = _method_style(method)
    return {"color": colour, "symbol": symbol, "size": size}


def as_text(text: object) -> str:
    """A user's text for a chart, where Plotly would otherwise draw its tags and fill its %{fields}."""
    return escape(shown_name(str(text)), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def labels(texts: Iterable[object]) -> list[str]:
    """Names for an axis, which must also have `type="category"` or a ticker like 7203 turns it numeric."""
    return [as_text(text) for text in texts]


def iso_dates(dates: pd.Index) -> list[str]:
    """Dates as a date axis takes them: 2024-12-31."""
    return pd.DatetimeIndex(dates).strftime("%Y-%m-%d").tolist()


def line_trace(name: str, x: object, y: object, line: Spec, **more: Any) -> Spec:
    """Points joined by a line."""
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": line} | more


def marker_trace(name: str, x: object, y: object, marker: Spec, **more: Any) -> Spec:
    """Points drawn apart, as in a scatter plot."""
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker} | more


def vertical_line(x: object, line: Spec, top: float = 1) -> Spec:
    """A shape that marks one value of the x axis. `top` is a share of the plot's height."""
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": top, "line": line}


def rows_axis(texts: list[str], **more: Any) -> Spec:
    """An axis with a name at each of 0, 1, 2…, so that two rows with the same name stay apart."""
    ticks = {"tickvals": list(range(len(texts))), "ticktext": texts}
    return ticks | {"showgrid": False, "zeroline": False} | more


def chart(
    traces: Iterable[Spec],
    *,
    x: str | Spec = "",
    y: str | Spec = "",
    height: int = 360,
    **layout: Any,
) -> "go.Figure":
    """A figure from plain trace dictionaries. `x` and `y` are an axis title, or an axis' whole layout.

    Plotly's validation takes longer than most of our arithmetic, so it is skipped; tests turn it on.
    Write nested dictionaries in full: `{"line": {"color": …}}`, never `line_color`.
    """
    common = {
        "height": height,
        "separators": "".join(formats.separators()),
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": _axis(x),
        "yaxis": _axis(y),
    }
    return figure_of(list(traces), common | layout)


def figure_of(traces: object, layout: Spec) -> "go.Figure":
    """A figure, unchecked. Plotly is imported here, so that a command that draws nothing does not load it."""
    import plotly.graph_objects as go

    return go.Figure({"data": traces, "layout": layout}, _validate=VALIDATE)


VALIDATE = False


def _axis(axis: str | Spec) -> Spec:
    chosen: Spec = {"title": axis} if isinstance(axis, str) else dict(axis)
    if isinstance(chosen.get("title"), str):
        chosen["title"] = {"text": as_text(chosen["title"])}
    # Plotly's default writes a thousand million as "B", which a Spanish reader takes for a million million.
    return {"automargin": True, "exponentformat": "none", "separatethousands": True} | chosen


def money_format(size: float) -> str:
    """The d3 format for amounts of about this size, for hover labels."""
    return f",.{formats.money_decimals(size)}f"
