"""The charts and tables of the lessons and of the worked examples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from riskcore.learn.comparison import PROFILES
from riskcore.learn.examples.base import Figure, decimals_of
from riskcore.learn.lessons.base import ChartSeries, LessonAxis, LessonOutcome
from riskcore.methods import METHODS
from riskcore.present.common import style
from riskcore.present.common.sentences import method_name
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, formats

_TONES = {"main": style.ACCENT, "other": style.NEUTRAL, "loss": style.LOSS}
_SYMBOLS = ("circle", "diamond", "x")


def _points(finding: LessonOutcome) -> list[Any]:
    return [str(point) if isinstance(point, Message) else point for point in finding.points]


def lesson_chart(finding: LessonOutcome) -> go.Figure:
    points = _points(finding)
    is_named = isinstance(points[0], str)
    hover = {"x": points, "yhoverformat": finding.y.specification}
    # A bar of zero would be invisible without its figure.
    written = {
        "texttemplate": f"%{{y:{finding.y.specification}}}",
        "textposition": "outside",
        "cliponaxis": False,
    }
    traces = [
        _trace(curve, number) | hover | (written if is_named and curve.shape == "bars" else {})
        for number, curve in enumerate(finding.curves)
    ]
    marks: dict[str, Any] = {}
    if finding.mark:
        place, label = finding.mark
        line = {"type": "line", "x0": place, "x1": place, "yref": "paper", "y0": 0, "y1": 1}
        # On a logarithmic axis, Plotly places a line by its value and a label by its logarithm.
        text = {"x": np.log10(place) if finding.x.logarithmic else place, "yref": "paper", "y": 1}
        side = "right" if place > points[len(points) * 3 // 4] else "left"
        marks = {
            "shapes": [line | {"line": {"color": style.NEUTRAL, "width": 1, "dash": "dot"}}],
            "annotations": [
                text | {"text": str(label), "showarrow": False, "xanchor": side, "yanchor": "top"}
            ],
        }
    return style.chart(
        traces,
        x=_axis(finding.x) | ({"type": "category"} if is_named else {}),
        y=_axis(finding.y),
        height=380,
        hovermode="x unified",
        barmode="group" if is_named else "overlay",
        **marks,
    )


def _trace(curve: ChartSeries, number: int) -> dict[str, Any]:
    colour = style.method_colour(curve.tone) if curve.tone in METHODS else _TONES[curve.tone]
    common = {"name": str(curve.name), "y": np.asarray(curve.values)}
    if curve.shape == "bars":
        pattern = {"shape": "/" if curve.tone == "other" and number == 0 else ""}
        return common | {"type": "bar", "marker": {"color": colour, "pattern": pattern}}
    if curve.shape == "points":
        marker = {"color": colour, "size": 9, "symbol": _SYMBOLS[(number - 1) % len(_SYMBOLS)]}
        return common | {
            "type": "scatter",
            "mode": "markers",
            "marker": marker | {"line": {"color": "white", "width": 1}},
        }
    line = {"color": colour, "width": 2.5, "dash": "dash" if curve.shape == "dashes" else "solid"}
    return common | {"type": "scatter", "mode": "lines", "line": line}


def _axis(axis: LessonAxis) -> dict[str, Any]:
    layout: dict[str, Any] = {"title": str(axis.title), "tickformat": axis.specification}
    if axis.limits:
        layout["range"] = list(axis.limits)
    return layout | ({"type": "log", "dtick": "D2"} if axis.logarithmic else {})


def lesson_table(finding: LessonOutcome) -> Table:
    return Table.of(
        (str(finding.x.title), _points(finding), finding.x.specification),
        *((str(curve.name), curve.values, finding.y.specification) for curve in finding.curves),
    )


def comparison_table() -> Table:
    profiles = PROFILES.values()
    return Table.of(
        (_("Method"), map(method_name, PROFILES)),
        (_("Assumption"), [str(profile.assumes) for profile in profiles]),
        (_("Strength"), [str(profile.strength) for profile in profiles]),
        (_("Weakness"), [str(profile.weakness) for profile in profiles]),
        (_("Suits"), [str(profile.suits) for profile in profiles]),
    )


def prices_table(result: RiskResult) -> Table:
    window = result.inputs.window
    prices = zip(window.factors.names, window.levels.T, strict=True)
    return Table.of((_("Date"), window.dates), *((name, levels, ",.2f") for name, levels in prices))


def as_published(text: str | None) -> str:
    return formats.MISSING if text is None else formats.formatted(float(text), f",.{decimals_of(text)}f")


def as_computed(figure: Figure) -> str:
    return formats.formatted(figure.value, f",.{figure.decimals}f")


@dataclass(frozen=True, eq=False, kw_only=True)
class _AsPrinted(Table):
    """Each row is shown with its own decimals, as text, and downloaded as `numbers`."""

    numbers: Table

    def to_csv(self) -> bytes:
        return self.numbers.to_csv()


def figures_table(figures: Sequence[Figure], *, is_changed: bool) -> Table:
    """With changed inputs, the published figures answer another question, and are left out."""

    def remark(figure: Figure) -> str:
        if not figure.agrees:
            return _("Differs")
        if not figure.is_published:
            return _("For comparison")
        if figure.printed:
            return _("The source differs: see why below")
        return (
            _("✓ Agrees")
            if as_computed(figure) == as_published(figure.published)
            else _("✓ Agrees but for rounding")
        )

    def table(computed: list[Any], published: list[Any]) -> Table:
        labels = (_("Figure"), [str(figure.label) for figure in figures])
        if is_changed:
            return Table.of(labels, (_("With your data"), computed))
        return Table.of(
            labels,
            (_("Computed now"), computed),
            (_("Published"), published),
            (_("Remark"), map(remark, figures)),
        )

    shown = table([as_computed(one) for one in figures], [as_published(one.published) for one in figures])
    numbers = table([one.value for one in figures], [float(one.published or "nan") for one in figures])
    return _AsPrinted(shown.frame, emphasis=(0,), numbers=numbers)
