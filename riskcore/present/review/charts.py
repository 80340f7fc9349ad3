"""The charts of a review."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.market.frequency import Frequency
from riskcore.present.common import style
from riskcore.present.common.bars import signed_bars
from riskcore.present.common.filled import scenario_bars
from riskcore.present.common.sentences import terms, with_unit
from riskcore.review.daily import Figures, Review
from riskcore.review.var_explain import PART_LABELS, VarExplain
from riskcore.text import _

# A date axis counts in milliseconds.
DAY = 86_400_000
# Over fewer days, Plotly would mark hours.
MIN_DAYS_FOR_OWN_TICKS = 10


def timeline_chart(review: Review, height: int = 380) -> go.Figure:
    """VaR and P&L over time, with the limit and warning lines."""
    limit = review.var_limit
    return var_over_time(
        review.timeline,
        review.method,
        with_unit(f"{_('VaR')} {terms(review)}", review.currency),
        review.frequency,
        review.settings.horizon,
        limit=None if limit is None else [limit.allowed] * len(review.timeline),
        warn_from=review.warn_from,
        height=height,
    )


def var_over_time(
    rows: pd.DataFrame,
    method: str,
    title: str,
    frequency: Frequency,
    horizon: int,
    *,
    limit: Sequence[float | None] | None = None,
    warn_from: float | None = None,
    height: int = 380,
) -> go.Figure:
    """The VaR as a line over bars of the losses that followed, with any limit and its warning level.

    `rows` as in a review's timeline. Losses point up, so that an exception is a bar that crosses the VaR.

    Each VaR is drawn on the date of the loss that it is tested against, so the latest lies one horizon ahead.
    """
    ahead = (
        pd.offsets.BDay(horizon)
        if frequency is Frequency.DAILY
        else pd.Timedelta(days=round(horizon * 365.25 / frequency.periods_per_year))
    )
    made = [_("VaR of {date}", date=day) for day in rows.index]
    gap = rows.index.diff().min().days if len(rows) > 1 else 1
    due = [day + ahead if pd.isna(end) else end for day, end in zip(rows.index, rows["ends"], strict=True)]
    rows = (
        rows.assign(made=made, limit=np.array(limit, dtype=float))
        .set_axis(pd.DatetimeIndex(due))
        .sort_index(kind="stable")
    )
    dates, hover = style.iso_dates(rows.index), f"%{{y:{style.money_format(rows['var'].abs().max())}}}"
    stored, exceptions = rows[rows["stored"]], rows[-rows["pnl"] > rows["var"]]
    traces: list[style.Spec] = [
        {
            "type": "bar",
            "name": _("Loss (gains below zero)"),
            "x": dates,
            "y": -rows["pnl"].to_numpy(),
            "marker": {"color": style.NEUTRAL, "opacity": 0.55, "line": {"width": 0}},
            "width": 0.7 * DAY * (gap if gap > 4 else 1),
            "hovertemplate": hover,
        },
        style.line_trace(
            _("VaR") if len(stored) else _("VaR, reconstructed"),
            dates,
            rows["var"].to_numpy(),
            style.method_line(method),
            customdata=rows["made"].tolist(),
            hovertemplate=f"%{{customdata}}: {hover}<extra></extra>",
        ),
    ]
    marked = (
        (_("VaR, stored"), stored, stored["var"], style.method_marker(method, 7 if len(stored) < 60 else 4)),
        (_("Exception"), exceptions, -exceptions["pnl"], {"color": style.LOSS, "symbol": "x", "size": 9}),
    )
    traces += [
        style.marker_trace(
            name, style.iso_dates(points.index), amounts.to_numpy(), marker, hovertemplate=hover
        )
        for name, points, amounts, marker in marked
        if len(points)
    ]
    lines = ((_("Limit"), 1.0, style.LOSS, "solid"), (_("Warning level"), warn_from, style.CAUTION, "dash"))
    traces += [
        style.line_trace(
            name,
            dates,
            [None if pd.isna(amount) else share * amount for amount in rows["limit"]],
            {"color": colour, "dash": dash, "width": 1.5, "shape": "hv"},
            hovertemplate=hover,
        )
        for name, share, colour, dash in lines
        if share and limit and any(limit)
    ]
    is_short = (rows.index[-1] - rows.index[0]).days < MIN_DAYS_FOR_OWN_TICKS
    x = style.DATE_AXIS | ({"dtick": DAY, "tickformat": "%-d %b"} if is_short else {})
    return style.chart(traces, x=x, y=title, height=height, hovermode="x unified")


def change_chart(review: Figures, change: VarExplain) -> go.Figure:
    """Bars of the change in VaR by cause."""
    names = [str(PART_LABELS[part]) for part in change.parts]
    title = with_unit(_("Change in VaR, {terms}", terms=terms(review)), review.currency)
    return signed_bars(names, list(change.parts.values()), title, (style.LOSS, style.GAIN))


def contributors_chart(review: Figures) -> go.Figure:
    """Bars of the largest component VaRs."""
    names = [row.label or _("All the others") for row in review.contributors]
    title = with_unit(f"{_('Contribution to VaR')}, {terms(review)}", review.currency)
    colours = (style.method_colour(review.method), style.NEUTRAL)
    return signed_bars(names, [row.var for row in review.contributors], title, colours)


def stress_chart(review: Figures) -> go.Figure:
    """Bars of the P&L in the worst stress scenarios."""
    names, pnl = [str(row.label) for row in review.stress], [row.pnl for row in review.stress]
    shares = [row.filled_share for row in review.stress]
    return scenario_bars(names, pnl, shares, with_unit(_("P&L"), review.currency))
