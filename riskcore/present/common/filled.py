"""How sentences, tables and charts say that a figure rests on filled-in data. Never by colour alone."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from riskcore.arrays import Booleans
from riskcore.market.filling import share_note
from riskcore.present.common import style
from riskcore.present.common.bars import signed_bars
from riskcore.text import Message, _, message

if TYPE_CHECKING:
    import plotly.graph_objects as go


def with_filled_share(text: Message, share: float) -> Message:
    """A sentence without bold marks, followed by the share of the risk that rests on filled-in data if any does."""
    return message("{text} {more}", text=text, more=share_note(share)) if share else text


def filled_columns(shares: Sequence[float]) -> list[tuple[str, list[float], str]]:
    """A table's column of each row's filled-in share; none if nothing was filled in."""
    cells = [share or np.nan for share in shares]
    return [(_("Risk on filled-in data"), cells, "percent")] if any(shares) else []


def scenario_bars(
    names: Sequence[str], pnl: Sequence[float], shares: Sequence[float], title: str, **layout: Any
) -> "go.Figure":
    """Bars of scenarios' P&L. Those with a filled-in share have a star, and on screen are hatched."""
    if not any(shares):
        return signed_bars(names, pnl, title, (style.GAIN, style.LOSS), **layout)
    starred = [f"* {name}" if share else name for name, share in zip(names, shares, strict=True)]
    title = _("{title} · * partly filled in", title=title)
    hatched = [bool(share) for share in shares]
    return signed_bars(starred, pnl, title, (style.GAIN, style.LOSS), hatched=hatched, **layout)


def shaded(figure: "go.Figure", dates: pd.Index, is_marked: Booleans, label: str) -> "go.Figure":
    """A chart over time with each marked stretch shaded between dotted lines, and the longest labelled."""
    if not is_marked.any():
        return figure
    edges = np.flatnonzero(np.diff(is_marked.astype(int), prepend=0, append=0)).reshape(-1, 2) - [0, 1]
    days, shapes = style.iso_dates(dates), list[style.Spec]()
    for first, last in edges:
        band = {"type": "rect", "x0": days[first], "x1": days[last], "yref": "paper", "y0": 0, "y1": 1}
        shapes.append(
            band | {"fillcolor": style.NEUTRAL, "opacity": 0.14, "line": {"width": 0}, "layer": "below"}
        )
        dots = {"color": style.NEUTRAL, "dash": "dot", "width": 1}
        shapes += [style.vertical_line(days[row], dots) for row in (first, last)]
    first, last = edges[np.diff(edges).argmax()]
    is_left = first + last <= len(days)
    place = {"x": days[first if is_left else last], "xanchor": "left" if is_left else "right"}
    text = place | {"yref": "paper", "y": 1, "yanchor": "top", "text": label, "showarrow": False}
    drawn = figure.to_dict()
    for key, added in (("shapes", shapes), ("annotations", [text])):
        drawn["layout"][key] = [*drawn["layout"].get(key, ()), *added]
    return style.figure_of(figure.data, drawn["layout"])
