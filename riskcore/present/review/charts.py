"""The charts of a review."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.present.common import style
from riskcore.present.common.bars import risk_bars, signed_bars
from riskcore.present.common.filled import scenario_bars
from riskcore.present.common.limit_lines import within_scale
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
        limit=None if limit is None else [limit.allowed] * len(review.timeline),
        warn_from=review.warn_from,
        height=height,
    )


def var_over_time(
    rows: pd.DataFrame,
    method: str,
    title: str,
    *,
    limit: Sequence[float | None] | None = None,
    warn_from: float | None = None,
    height: int = 380,
) -> go.Figure:
    """The P&L as bars above the line of −VaR, with any limit and its warning level.

    `rows` as in a review's timeline. Each VaR is drawn on its own date, as the tables list it, with the P&L that
    followed. Losses point down, so an exception is a bar that crosses the line.
    """
    rows = rows.assign(limit=np.array(limit, dtype=float)).sort_index(kind="stable")
    days = rows.index.to_numpy("datetime64[D]")
    dates, gap = np.datetime_as_string(days).astype("U10"), min(np.diff(days).astype(int).tolist(), default=1)
    var, pnl, stored, limits = (rows[name].to_numpy() for name in ("var", "pnl", "stored", "limit"))
    size, is_exception = style.money_format(np.abs(var).max()), -pnl > var
    hover, loss_hover = f"%{{y:{size}}}", f"%{{customdata:{size}}}"
    traces: list[style.Spec] = [
        {
            "type": "bar",
            "name": _("P&L that followed"),
            "x": dates,
            "y": pnl,
            "marker": {"color": style.NEUTRAL, "opacity": 0.55, "line": {"width": 0}},
            "width": 0.7 * DAY * (gap if gap > 4 else 1),
            "hovertemplate": hover,
        },
        style.line_trace(
            _("VaR") if stored.any() else _("VaR, reconstructed"),
            dates,
            -var,
            style.method_line(method),
            customdata=var,
            hovertemplate=loss_hover,
        ),
    ]
    if stored.any():
        marker = style.method_marker(method, 7 if stored.sum() < 60 else 4)
        traces.append(
            style.marker_trace(_("VaR, stored"), dates[stored], -var[stored], marker, hoverinfo="skip")
        )
    if is_exception.any():
        traces.append(
            style.marker_trace(
                _("Exception"),
                dates[is_exception],
                pnl[is_exception],
                {"color": style.LOSS, "symbol": "x", "size": 9},
                customdata=[_("Exception on {date}", date=day) for day in rows["ends"][is_exception]],
                hovertemplate="%{customdata}<extra></extra>",
            )
        )
    lines = ((_("Limit"), 1.0, style.LOSS, "solid"), (_("Warning level"), warn_from, style.CAUTION, "dash"))
    limit_lines = [
        style.line_trace(
            name,
            dates,
            -share * limits,
            {"color": colour, "dash": dash, "width": 1.5, "shape": "hv"},
            customdata=share * limits,
            hovertemplate=loss_hover,
        )
        for name, share, colour, dash in lines
        if share and limit and any(limit)
    ]
    traces += [within_scale(line, np.append(pnl, var).astype(float)) for line in limit_lines]
    is_short = (rows.index[-1] - rows.index[0]).days < MIN_DAYS_FOR_OWN_TICKS
    x = style.DATE_AXIS | ({"dtick": DAY, "tickformat": "%-d %b"} if is_short else {})
    return style.chart(traces, x=x, y=_("P&L and −{var}", var=title), height=height, hovermode="x unified")


def change_chart(review: Figures, change: VarExplain) -> go.Figure:
    """Bars of the change in VaR by cause."""
    names = [str(PART_LABELS[part]) for part in change.parts]
    title = with_unit(_("Change in VaR, {terms}", terms=terms(review)), review.currency)
    return signed_bars(names, list(change.parts.values()), title, (style.LOSS, style.GAIN))


def contributors_chart(review: Figures) -> go.Figure:
    """Bars of the largest component VaRs."""
    names = [row.label or _("All the others") for row in review.contributors]
    title = with_unit(f"{_('Contribution to VaR')}, {terms(review)}", review.currency)
    return risk_bars(names, [row.var for row in review.contributors], title, review.method)


def stress_chart(review: Figures) -> go.Figure:
    """Bars of the P&L in the worst stress scenarios."""
    names, pnl = [str(row.label) for row in review.stress], [row.pnl for row in review.stress]
    shares = [row.filled_share for row in review.stress]
    return scenario_bars(names, pnl, shares, with_unit(_("P&L"), review.currency))
