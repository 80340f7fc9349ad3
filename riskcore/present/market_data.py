"""Tables and charts of the loaded data."""

from collections.abc import Sequence

import plotly.graph_objects as go

from riskcore.market.data import KIND_LABELS, RETURN_KINDS, MarketData, SeriesKind
from riskcore.market.frequency import Frequency
from riskcore.market.quality import coverage
from riskcore.present.common import style
from riskcore.present.common.table import Table
from riskcore.text import _

_DASHES = ("solid", "dash", "dot", "dashdot")


def kind_name(market: MarketData, name: str) -> str:
    """What a series holds, in words, with its scale if it is a rate or a return."""
    info = market.describe(name)
    label = str(KIND_LABELS[info.kind])
    if info.in_percent is None or info.kind not in (SeriesKind.RATE, *RETURN_KINDS):
        return label
    return _("{kind}, in percent", kind=label) if info.in_percent else _("{kind}, as a fraction", kind=label)


def coverage_table(market: MarketData, used: tuple[str, ...]) -> Table:
    """Each series' kind, frequency and span, and the dates that its gaps cost the `used` series."""
    covered = coverage(market, used)
    return Table.of(
        (_("Series"), covered.index),
        (_("Kind"), [kind_name(market, name) for name in covered.index]),
        (_("Frequency"), [str(Frequency(frequency).label) for frequency in covered["frequency"]]),
        (_("Values"), covered["observations"]),
        (_("First date"), covered["first_date"]),
        (_("Last date"), covered["last_date"]),
        (_("Last value"), covered["last"], ",.8g"),
        (_("Dates lost for lack of it"), covered["dates_lost"], ",.0f"),
        (_("File"), [market.describe(name).source for name in covered.index]),
    )


def series_chart(market: MarketData, names: Sequence[str], rebased: bool) -> go.Figure:
    """Series as lines over time. `rebased` sets each to 100 on the first date that all have begun."""
    frame = market.frame[list(names)]
    if rebased and len(names):
        start = int(frame.notna().to_numpy().argmax(axis=0).max())
        frame = 100 * frame / frame.ffill().iloc[start].where(lambda first: first > 0)
    traces = []
    for number, name in enumerate(names):
        values = frame[name].dropna()
        colours = style.SERIES_COLOURS
        line = {
            "color": colours[number % len(colours)],
            "dash": _DASHES[number // 3 % len(_DASHES)],
            "width": 1.4,
        }
        dates = values.index.to_numpy("datetime64[ms]").astype(float)
        traces.append(style.line_trace(style.as_text(name), dates, values.to_numpy(), line))
    title = _("Index, 100 on the first shared date") if rebased else _("As in the file")
    return style.chart(
        traces,
        x={"type": "date"},
        y={"title": title, "hoverformat": ",.6~g"},
        hovermode="x unified",
        showlegend=True,
    )
