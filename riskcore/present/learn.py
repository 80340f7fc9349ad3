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


def _points(outcome: LessonOutcome) -> list[Any]:
    return [str(point) if isinstance(point, Message) else point for point in outcome.points]


def lesson_chart(outcome: LessonOutcome) -> go.Figure:
    """A lesson's series as lines, points or bars, with its marked value."""
    points = _points(outcome)
    is_named = isinstance(points[0], str)
    hover = {"x": points, "yhoverformat": outcome.y.specification}
    # A bar of zero would be invisible without its figure.
    written = {
        "texttemplate": f"%{{y:{outcome.y.specification}}}",
        "textposition": "outside",
        "cliponaxis": False,
    }
    traces = [
        _trace(curve, number) | hover | (written if is_named and curve.shape == "bars" else {})
        for number, curve in enumerate(outcome.curves)
    ]
    marks: style.Spec = {}
    if outcome.mark:
        place, label = outcome.mark
        # On a logarithmic axis, Plotly places a line by its value and a label by its logarithm.
        text = {"x": np.log10(place) if outcome.x.logarithmic else place, "yref": "paper", "y": 1}
        side = "right" if place > points[len(points) * 3 // 4] else "left"
        marks = {
            "shapes": [style.vertical_line(place, {"color": style.NEUTRAL, "width": 1, "dash": "dot"})],
            "annotations": [
                text | {"text": str(label), "showarrow": False, "xanchor": side, "yanchor": "top"}
            ],
        }
    return style.chart(
        traces,
        x=_axis(outcome.x) | ({"type": "category"} if is_named else {}),
        y=_axis(outcome.y),
        height=380,
        hovermode="x unified",
        barmode="group" if is_named else "overlay",
        **marks,
    )


def _trace(curve: ChartSeries, number: int) -> style.Spec:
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


def _axis(axis: LessonAxis) -> style.Spec:
    layout: style.Spec = {"title": str(axis.title), "tickformat": axis.specification}
    if axis.limits:
        layout["range"] = list(axis.limits)
    return layout | ({"type": "log", "dtick": "D2"} if axis.logarithmic else {})


def lesson_table(outcome: LessonOutcome) -> Table:
    """The numbers behind a lesson's chart."""
    return Table.of(
        (str(outcome.x.title), _points(outcome), outcome.x.specification),
        *((str(curve.name), curve.values, outcome.y.specification) for curve in outcome.curves),
    )


def comparison_table() -> Table:
    """Each VaR method's assumption, strength, weakness and use."""
    profiles = PROFILES.values()
    return Table.of(
        (_("Method"), map(method_name, PROFILES)),
        (_("Assumption"), [str(profile.assumes) for profile in profiles]),
        (_("Strength"), [str(profile.strength) for profile in profiles]),
        (_("Weakness"), [str(profile.weakness) for profile in profiles]),
        (_("Suits"), [str(profile.suits) for profile in profiles]),
    )


def prices_table(result: RiskResult) -> Table:
    """The prices in a worked example's window."""
    window = result.inputs.window
    prices = zip(window.factors.names, window.levels.T, strict=True)
    return Table.of((_("Date"), window.dates), *((name, levels, ",.2f") for name, levels in prices))


def as_published(text: str | None) -> str:
    """A source's figure in the current locale, with the decimals that the source printed."""
    return formats.MISSING if text is None else formats.formatted(float(text), f",.{decimals_of(text)}f")


def as_computed(figure: Figure) -> str:
    """Our own value of a worked example's figure, with that figure's decimals."""
    return formats.formatted(figure.value, f",.{figure.decimals}f")


@dataclass(frozen=True, eq=False, kw_only=True)
class _AsPrinted(Table):
    """Each row is shown with its own decimals, as text, and downloaded as `numbers`."""

    numbers: Table

    def to_csv(self) -> bytes:
        return self.numbers.to_csv()


def figures_table(figures: Sequence[Figure], *, is_changed: bool) -> Table:
    """A worked example's figures beside the published ones, with whether they agree.

    With changed inputs, the published figures answer another question, and are left out.
    """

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

    def table(computed: Sequence[str | float], published: Sequence[str | float]) -> Table:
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
