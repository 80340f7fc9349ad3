"""From a Plotly figure's own data to marks, so that a report's chart cannot disagree with the screen's.

It knows lines, markers, bars, and straight shapes and annotations: what the reports' charts use.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from riskcore.arrays import Floats
from riskcore.present.common.style import Spec
from riskcore.reports import theme
from riskcore.reports.static_charts.axes import ChartAxis, numbers
from riskcore.reports.static_charts.marks import (
    DASHES,
    POINTS_PER_PIXEL,
    TEXT_SIZE,
    Area,
    Label,
    Mark,
    Picture,
    Point,
    Stroke,
    box,
    on_white,
    plain_text,
    symbol,
    width_of,
)

LINE_HEIGHT = 11.0
_ANCHORS = {"left": 0.0, "right": 1.0}


def picture(figure: go.Figure, width: float, height: float) -> Picture:
    """Lay out a Plotly figure as marks, in a space of `width` by `height` points."""
    layout = figure.layout.to_plotly_json()
    settings = {name: layout.get(f"{name}axis", {}) for name in "xy"}
    listed = [_read(trace.to_plotly_json(), settings) for trace in figure.data]
    traces = [trace for trace in listed if trace.get("visible") != "legendonly"]
    has_texts = any(trace["type"] == "bar" and "text" in trace for trace in traces)
    x, y = (
        ChartAxis.around(settings[name], [values for trace in traces for values in trace[f"{name}s"]], room)
        for name, room in (("x", 0.2 if has_texts else 0.01), ("y", 0.05))
    )
    legend = list(_legend(listed, width)) if layout.get("showlegend", len(listed) > 1) else []
    top = max([0.0, *(mark.at[1] + 6 for mark in legend if isinstance(mark, Label))]) + 4
    top += (
        2
        * LINE_HEIGHT
        * any(one.get("y", 0) > 1 for one in layout.get("annotations", ()) if one.get("yref") == "paper")
    )
    top += LINE_HEIGHT * any(one.get("yanchor") == "bottom" for one in layout.get("annotations", ()))
    y.start, y.end = height - LINE_HEIGHT * (2.4 if x.title else 1.3), top
    rows = [
        (value, theme.shortened(text, TEXT_SIZE, max(width * 0.36, 125)))
        for value, text in y.ticks(max(3, int((y.start - y.end) / 18)))
    ]
    x.start = max([0.0, *(width_of(text) for _value, text in rows)]) + 6 + 1.2 * LINE_HEIGHT * bool(y.title)
    x.end = width - 4
    shapes = layout.get("shapes", ())
    marks = [
        *(_shape(shape, x, y) for shape in shapes if shape["type"] == "rect"),
        *_frame(x, y, rows, width, height),
        *(mark for trace in traces for mark in (_bars if trace["type"] == "bar" else _scatter)(trace, x, y)),
        *(_shape(shape, x, y) for shape in shapes if shape["type"] == "line"),
        *(_annotation(annotation, x, y) for annotation in layout.get("annotations", ())),
        *legend,
    ]
    return Picture(width, height, marks)


def _read(trace: Spec, settings: dict[str, Spec]) -> Spec:
    """A trace with `xs` and `ys` added: a scatter's values, or the two edges of each bar."""
    if trace["type"] not in ("bar", "scatter"):
        raise NotImplementedError(f"a report cannot draw a {trace['type']} trace")
    values = {name: numbers(trace[name], settings[name]) for name in "xy"}
    if trace["type"] == "scatter":
        return trace | {"xs": [values["x"]], "ys": [values["y"]]}
    along, across = ("x", "y") if trace.get("orientation") == "h" else ("y", "x")
    base = np.zeros(len(values[along])) + np.array(trace.get("base", 0.0), dtype=float)
    gaps = np.diff(np.unique(values[across]))
    half = (gaps.min() if len(gaps) else 1.0) * (0.34 if along == "x" else 0.46)
    return trace | {
        f"{along}s": [base, base + values[along]],
        f"{across}s": [values[across] - half, values[across] + half],
    }


def _frame(
    x: ChartAxis, y: ChartAxis, rows: list[tuple[float, str]], width: float, height: float
) -> Iterator[Mark]:
    has_rows = y.settings.get("showgrid", True)
    for value, text in rows:
        level = y.place(value)
        yield Label((x.start - 4, level), text, 1.0, theme.INK if "tickvals" in y.settings else theme.MUTED)
        if has_rows:
            yield Stroke([(x.start, level), (x.end, level)], theme.GRID if value else theme.RULE)
    widest = max([20.0, *(width_of(text) for _value, text in x.ticks(6))])
    for value, text in x.ticks(max(2, min(10, int((x.end - x.start) / (widest + 10))))):
        place = x.place(value)
        yield Label((min(place, width - width_of(text) / 2), y.start + 7), text, 0.5)
        is_grid = "tickvals" in y.settings
        colour = theme.GRID if is_grid and value else theme.RULE
        yield Stroke([(place, y.end if is_grid else y.start), (place, y.start + 2)], colour)
    yield Stroke([(x.start, y.start), (x.end, y.start)], theme.RULE)
    if x.title:
        title = theme.shortened(x.title, TEXT_SIZE, width)
        middle = min((x.start + x.end) / 2, width - width_of(title) / 2)
        yield Label((middle, height - 6), title, 0.5)
    if y.title:
        title = theme.shortened(y.title, TEXT_SIZE, height)
        middle = float(np.clip((y.start + y.end) / 2, width_of(title) / 2, height - width_of(title) / 2))
        yield Label((5, middle), title, 0.5, is_vertical=True)


def _each(value: Any, count: int) -> list[Any]:
    return list(value) if np.ndim(value) else [value] * count


def _colours(trace: Spec) -> list[str]:
    marker, count = trace.get("marker", {}), len(trace["xs"][0])
    pairs = zip(_each(marker.get("color"), count), _each(marker.get("opacity", 1.0), count), strict=True)
    return [on_white(colour, opacity * trace.get("opacity", 1.0)) for colour, opacity in pairs]


def _bars(trace: Spec, x: ChartAxis, y: ChartAxis) -> Iterator[Mark]:
    edges = np.column_stack([*map(x.place, trace["xs"]), *map(y.place, trace["ys"])]).tolist()
    texts = _each(trace.get("text", ""), len(edges))
    for (start, end, bottom, top), colour, text in zip(edges, _colours(trace), texts, strict=True):
        if np.isnan([start, end, bottom, top]).any():
            continue
        yield box(start, top, end, bottom, colour)
        if text := plain_text(text):
            # Past the bar's end where there is room, and otherwise beside its start.
            needed, middle = width_of(text) + 3, (top + bottom) / 2
            fits_left, fits_right = min(start, end) - needed > x.start, max(start, end) + needed < x.end + 4
            if fits_left and (end < start or not fits_right):
                yield Label((min(start, end) - 3, middle), text, 1.0, theme.INK)
            elif fits_right:
                yield Label((max(start, end) + 3, middle), text, 0.0, theme.INK)
            else:
                yield Label(((start + end) / 2, middle), text, 0.5, "#ffffff")


def _stroke(points: Sequence[Point], line: Spec, opacity: float = 1.0) -> Stroke:
    width, dashes = line.get("width", 2) * POINTS_PER_PIXEL, DASHES[line.get("dash", "solid")]
    return Stroke(points, on_white(line.get("color"), opacity), width, dashes)


def _runs(points: Floats) -> Iterator[Floats]:
    """The stretches between gaps."""
    known = np.flatnonzero(~np.isnan(points).any(axis=1))
    for rows in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        if len(rows) > 1:
            yield points[rows]


def _scatter(trace: Spec, x: ChartAxis, y: ChartAxis) -> Iterator[Mark]:
    points = np.column_stack([x.place(trace["xs"][0]), y.place(trace["ys"][0])])
    mode, line, marker = trace.get("mode", "lines"), trace.get("line", {}), trace.get("marker", {})
    for run in _runs(points) if "lines" in mode else ():
        if line.get("shape") == "hv":
            run = np.column_stack([np.repeat(run[:, 0], 2)[1:], np.repeat(run[:, 1], 2)[:-1]])
        if trace.get("fill") == "tozeroy":
            floor = [(run[-1, 0], y.place(0)), (run[0, 0], y.place(0))]
            yield Area([*run.tolist(), *floor], on_white(line.get("color"), 0.35))
        yield _stroke(run.tolist(), line, trace.get("opacity", 1.0))
    if "markers" in mode:
        for point, colour in zip(points.tolist(), _colours(trace), strict=True):
            if not np.isnan(point).any():
                yield from symbol(marker.get("symbol", "circle"), point, marker.get("size", 6), colour)


def _on_axis(part: Spec, key: str, axis: ChartAxis) -> float:
    if part.get(f"{key[0]}ref") == "paper":
        return axis.start + part[key] * (axis.end - axis.start)
    return float(axis.place(numbers([part[key]], axis.settings)[0]))


def _shape(shape: Spec, x: ChartAxis, y: ChartAxis) -> Mark:
    first, second = ((_on_axis(shape, f"x{end}", x), _on_axis(shape, f"y{end}", y)) for end in "01")
    if shape["type"] == "rect":
        return box(*first, *second, on_white(shape.get("fillcolor"), shape.get("opacity", 1.0)))
    return _stroke([first, second], shape.get("line", {}))


def _annotation(annotation: Spec, x: ChartAxis, y: ChartAxis) -> Label:
    text, anchor = plain_text(annotation["text"]), _ANCHORS.get(annotation.get("xanchor", ""), 0.5)
    across = min(_on_axis(annotation, "x", x) + 6 * (0.5 - anchor), x.end - width_of(text) * (1 - anchor))
    down = _on_axis(annotation, "y", y) + {"top": 6, "bottom": -6}.get(annotation.get("yanchor", ""), 0)
    return Label((across, down), text, anchor, on_white(annotation.get("font", {}).get("color")))


def _legend(traces: list[Spec], width: float) -> Iterator[Mark]:
    left, middle = 0.0, 5.0
    for trace in traces:
        if not trace.get("name") or trace.get("showlegend") is False or not len(trace["xs"][0]):
            continue
        name = theme.shortened(plain_text(trace["name"]), TEXT_SIZE, width - 20)
        if left and left + 18 + width_of(name) > width:
            left, middle = 0.0, middle + LINE_HEIGHT
        if trace["type"] == "bar":
            yield box(left + 4, middle - 3, left + 11, middle + 3, _colours(trace)[-1])
        elif "lines" in trace.get("mode", "lines"):
            yield _stroke([(left, middle), (left + 14, middle)], trace.get("line", {}))
        else:
            shape = trace.get("marker", {}).get("symbol", "circle")
            yield from symbol(shape, (left + 8, middle), 7, _colours(trace)[0])
        yield Label((left + 17, middle), name)
        left += 29 + width_of(name)
