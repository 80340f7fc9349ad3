"""Horizontal bars of signed amounts, one a name."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from riskcore.present import style
from riskcore.text import _, formats

MOST_BARS, LONGEST_LABEL = 15, 42


def largest_and_rest(amounts: pd.Series, most: int = MOST_BARS) -> tuple[list[str], list[float]]:
    """The largest in either direction, in their own order, and then the sum of the others."""
    if len(amounts) <= most + 1:
        return list(amounts.index), amounts.tolist()
    shown = (amounts.abs().rank(ascending=False, method="first") <= most).to_numpy()
    rest = _("{count} others", count=len(amounts) - most)
    return [*amounts.index[shown], rest], [*amounts[shown], float(amounts[~shown].sum())]


def signed_bars(
    names: Sequence[str],
    amounts: Sequence[float],
    title: str,
    colours: tuple[str, str],
    reaching: float = 0.0,
    **layout: Any,
) -> go.Figure:
    """`colours` are those of positive and of negative amounts. The axis extends to `reaching` too."""
    low, high = min(0, reaching, *amounts), max(0, reaching, *amounts)
    decimals, room = formats.money_decimals(max(-low, high)), 0.16 * (high - low) or 1.0
    texts = [formats.formatted(size, f",.{decimals}f") for size in amounts]
    short = [name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 1] + "…" for name in names]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": list(amounts),
        "marker": {"color": [colours[bool(size < 0)] for size in amounts]},
        "text": texts,
        "textposition": "outside",
        "cliponaxis": False,
        "hovertext": [f"{name}: {text}" for name, text in zip(style.labels(names), texts, strict=True)],
        "hoverinfo": "text",
    }
    return style.chart(
        [bars],
        x={"title": title, "range": [low - room * (low < 0), high + room * (high > 0 or not low)]},
        y={
            "tickvals": bars["y"],
            "ticktext": style.labels(short),
            "range": [len(names) - 0.4, -0.6],
            "showgrid": False,
            "zeroline": False,
        },
        height=110 + 28 * len(names),
        **layout,
    )
