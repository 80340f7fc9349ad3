"""Tables and charts of the loaded data."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from riskcore.market.data import KIND_LABELS, RETURN_KINDS, MarketData, SeriesKind
from riskcore.market.filling import Filling, describe_fit
from riskcore.market.frequency import Frequency
from riskcore.market.quality import coverage
from riskcore.market.quality.short_series import ShortSeries
from riskcore.present.common import style
from riskcore.present.common.table import Table
from riskcore.text import Message, _, message

_DASHES = ("solid", "dash", "longdash", "dashdot")


def kind_name(market: MarketData, name: str) -> str:
    """What a series holds, in words, with its scale if it is a rate or a return."""
    info = market.describe(name)
    label = str(KIND_LABELS[info.kind])
    if info.in_percent is None or info.kind not in (SeriesKind.RATE, *RETURN_KINDS):
        return label
    return _("{kind}, in percent", kind=label) if info.in_percent else _("{kind}, as a fraction", kind=label)


def coverage_table(market: MarketData, used: tuple[str, ...], filling: Filling | None = None) -> Table:
    """Each series' kind, frequency and span, and the dates that its gaps cost the `used` series."""
    covered = coverage(market, used, filling)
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


def short_series_sentence(series: ShortSeries) -> Message:
    """When a short series starts or ends, and how it is filled in, if it is."""
    facts = {"name": series.name, "count": series.count, "total": series.total}
    span = (
        message("{name} ended on {last}, and has {count} of the {total} dates.", **facts, last=series.last)
        if series.has_ended
        else message(
            "{name} starts on {first}, and has {count} of the {total} dates.", **facts, first=series.first
        )
    )
    if series.fit is None:
        return message("{span} It is not filled in, so the other series lose those that it lacks.", span=span)
    return message(
        "{span} It holds {weight:percent} of the risk, and is filled in by {proxy}.",
        span=span,
        weight=series.weight,
        proxy=describe_fit(series.fit),
    )


def series_chart(
    market: MarketData, names: Sequence[str], rebased: bool, filling: Filling | None = None
) -> go.Figure:
    """Series as lines over time, each followed by a dotted one where the `filling` continues it.

    `rebased` sets each to 100 on the first date that all have begun.
    """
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
        if filling and (path := _filled_path(market, filling, values)) is not None:
            label, dates = (
                _("{name}, filled in", name=name),
                path.index.to_numpy("datetime64[ms]").astype(float),
            )
            dots = line | {"dash": "dot", "width": 1}
            traces.append(style.line_trace(style.as_text(label), dates, path.to_numpy(), dots, opacity=0.7))
    title = _("Index, 100 on the first shared date") if rebased else _("As in the file")
    return style.chart(
        traces,
        x={"type": "date"},
        y={"title": title, "hoverformat": ",.6~g"},
        hovermode="x unified",
        showlegend=True,
    )


def _filled_path(market: MarketData, filling: Filling, drawn: pd.Series) -> pd.Series | None:
    """The filled-in levels of a series, on the scale on which it is `drawn`. Returns have no levels to draw."""
    column = filling.factors.column.get(name := str(drawn.name))
    if column is None or not filling.missing[:, column].any() or market.describe(name).kind in RETURN_KINDS:
        return None
    real = pd.Series(filling.levels[:, column], filling.dates)
    return filling.continued(name) * (drawn / real.where(real != 0)).median()
