"""Horizontal bars of signed amounts, one a name."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskcore.present.common import style
from riskcore.text import _, formats
from riskcore.text.messages import written

if TYPE_CHECKING:
    import plotly.graph_objects as go

MAX_BARS, MAX_LABEL_LENGTH, MAX_LINE_LENGTH = 15, 42, 22
# In pixels: the figures' size, and the most that a digit of that size takes.
FIGURE_SIZE, DIGIT_WIDTH = 12, 7


def largest_and_rest(amounts: pd.Series, most: int = MAX_BARS) -> tuple[list[str], list[float]]:
    """The names and amounts of the largest of either sign, in their own order, and then the others."""
    if len(amounts) <= most + 1:
        return list(amounts.index), amounts.tolist()
    shown = (amounts.abs().rank(ascending=False, method="first") <= most).to_numpy()
    count, rest = len(amounts) - most, float(amounts[~shown].sum())
    if abs(rest) > 2 * amounts.abs().max():
        # Its bar would flatten all the others, so their average stands for them.
        return [*amounts.index[shown], _("Each of {count} others, on average", count=count)], [
            *amounts[shown],
            rest / count,
        ]
    return [*amounts.index[shown], _("{count} others", count=count)], [*amounts[shown], rest]


def _cut(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 1] + "…"


def _label(name: str) -> str:
    """A name for the axis. A long one goes on two lines, which leaves a phone room for the bars."""
    name = _cut(written(name), MAX_LABEL_LENGTH)
    spaces = [place for place, letter in enumerate(name) if letter == " "]
    if len(name) <= MAX_LINE_LENGTH or not spaces:
        return style.as_text(name)
    middle = min(spaces, key=lambda place: abs(2 * place - len(name)))
    return "<br>".join(style.labels([name[:middle], name[middle + 1 :]]))


def signed_bars(
    names: Sequence[str],
    amounts: Sequence[float],
    title: str,
    colours: tuple[str, str],
    reaching: float = 0.0,
    hatched: Sequence[bool] = (),
    **layout: Any,
) -> "go.Figure":
    """A chart of horizontal bars, one for each name, with its amount written out.

    `colours` are those of positive and of negative amounts. The axis extends to `reaching` too. On screen,
    the bars marked in `hatched` are hatched.

    On screen the figures have a column of their own between the names and the bars, so that no width cuts
    one short. A report knows its width, and writes the bars' `text` where it fits.
    """
    low, high = min(0, reaching, *amounts), max(0, reaching, *amounts)
    decimals, room = formats.money_decimals(max(-low, high)), 0.16 * (high - low) or 1.0
    texts = [formats.formatted(size, f",.{decimals}f") for size in amounts]
    labels, column = list(map(_label, names)), DIGIT_WIDTH * max(map(len, texts), default=0) + 6
    ends = [low - room * (low < 0), high + room * (high > 0 or not low)]
    marker: style.Spec = {"color": [colours[bool(size < 0)] for size in amounts]}
    if any(hatched):
        marker["pattern"] = {
            "shape": ["/" if one else "" for one in hatched],
            "fillmode": "overlay",
            "solidity": 0.15,
        }
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": list(amounts),
        "marker": marker,
        "text": texts,
        "textposition": "none",
        "hovertext": [f"{name}: {text}" for name, text in zip(style.labels(names), texts, strict=True)],
        "hoverinfo": "text",
    }
    figures = {
        "type": "scatter",
        "mode": "text",
        "x": [ends[0]] * len(names),
        "y": bars["y"],
        "text": texts,
        "textposition": "middle left",
        "textfont": {"size": FIGURE_SIZE, "weight": 600},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    return style.chart(
        [bars, figures],
        x={"title": title, "range": ends},
        y=style.rows_axis(labels, ticklabelstandoff=column, range=[len(names) - 0.4, -0.6]),
        height=110 + (34 if any("<br>" in label for label in labels) else 28) * len(names),
        margin={"l": column + 10, "r": 10, "t": 30, "b": 10},
        showlegend=False,
        **layout,
    )


def risk_bars(names: Sequence[str], amounts: Sequence[float], title: str, method: str) -> "go.Figure":
    """Bars of contributions to risk in the method's colour. A negative one is a hedge: grey, hatched and named so."""
    is_hedge = [size < 0 for size in amounts]
    mark = _("hedge")
    # Cut first, so that a long name keeps its mark.
    named = [
        f"{_cut(name, MAX_LABEL_LENGTH - len(mark) - 3)} ({mark})" if hedges else name
        for name, hedges in zip(map(written, names), is_hedge, strict=True)
    ]
    return signed_bars(named, amounts, title, (style.method_colour(method), style.HEDGE), hatched=is_hedge)
