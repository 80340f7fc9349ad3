"""Volatilities, matrices as heat maps, and the draws and weights behind them."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.arrays import Floats, Integers
from riskcore.estimators.covariance import ewma_weights
from riskcore.estimators.decay import rolling_volatility
from riskcore.market.factors import Factors, Role, Rule
from riskcore.present.common import style
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import _

MAX_WITH_FIGURES = 12
HEAT_MAP_SIZES = (MAX_WITH_FIGURES, 30, 100)


def largest_factors(result: RiskResult, count: int) -> Integers:
    """The columns of the factors with the most risk of their own, in the order of the data."""
    risk = np.abs(result.inputs.exposures) * np.sqrt(result.inputs.sigma.variances)
    return np.sort(np.argsort(-risk, kind="stable")[:count])


def matrix_part(result: RiskResult, name: str, shown: Integers) -> pd.DataFrame:
    """The "correlation", "covariance" or "cholesky" matrix for some factors, without building the rest."""
    sigma, names = result.inputs.sigma, [result.inputs.factors.names[column] for column in shown]
    if name == "cholesky":
        factor = result.cholesky
        return factor.iloc[shown, shown if result.inputs.factorisation.is_cholesky else slice(len(shown))]
    return pd.DataFrame(
        sigma.part(shown) if name == "covariance" else sigma.correlations(shown, shown), names, names
    )


def change_unit(factors: Factors, name: str) -> tuple[float, str]:
    """What a factor's changes are multiplied by to be shown, and the unit that gives."""
    column = factors.column[name]
    if factors.rules[column] is not Rule.ABSOLUTE:
        return 100.0, "%"
    return (10_000.0, _("basis points")) if factors.roles[column] is Role.RATE else (1.0, _("price units"))


def volatility_table(result: RiskResult) -> Table:
    """Each risk factor's volatility over one period and over a year."""
    window, volatilities = result.inputs.window, result.volatilities
    scales, units = zip(*(change_unit(window.factors, name) for name in volatilities.index), strict=True)
    shown = volatilities * np.array(scales)
    return Table.of(
        (_("Risk factor"), volatilities.index),
        (_("Volatility over {span}", span=window.frequency.span(1)), shown, ",.3f"),
        (_("Volatility over a year"), shown * np.sqrt(window.frequency.periods_per_year), ",.2f"),
        (_("Unit"), units),
    )


def heat_map(matrix: pd.DataFrame, figures: str, limit: float | None = None) -> go.Figure:
    """A matrix as a heat map, with colours that span ±`limit`.

    `figures` is a d3 format. Small matrices show every number; large ones show it on hover.
    """
    rows, columns = matrix.shape
    limit = limit or float(np.abs(matrix.to_numpy()).max(initial=0)) or 1.0
    cells = {
        "type": "heatmap",
        "z": matrix.to_numpy(),
        "x": style.labels(matrix.columns),
        "y": style.labels(matrix.index),
        "zmin": -limit,
        "zmax": limit,
        "colorscale": style.DIVERGING,
        "colorbar": {"thickness": 12, "tickformat": "~g", "outlinewidth": 0, "lenmode": "pixels", "len": 220},
        "xgap": int(rows <= 40),
        "ygap": int(rows <= 40),
        "hovertemplate": "%{y} · %{x}: %{z:.6~g}<extra></extra>",
    }
    if max(rows, columns) <= MAX_WITH_FIGURES:
        cells |= {"texttemplate": f"%{{z:{figures}}}", "textfont": {"size": 13, "color": style.ON_HEAT_MAP}}
    axis = {"type": "category", "dtick": 1, "showgrid": False, "tickfont": {"size": 13 if rows <= 40 else 9}}
    height = 120 + rows * (46 if rows <= MAX_WITH_FIGURES else 20 if rows <= 40 else 11)
    return style.chart(
        [cells], x=axis | {"side": "top"}, y=axis | {"autorange": "reversed"}, height=max(height, 280)
    )


def draws_chart(points: Floats, x: str, y: str, colour: str) -> go.Figure:
    """A scatter plot of simulated pairs, of shape (draws, 2). `x` and `y` are the axes' titles."""
    dots = {"type": "scatter", "mode": "markers", "x": points[:, 0], "y": points[:, 1], "hoverinfo": "skip"}
    return style.chart(
        [dots | {"marker": {"color": colour, "size": 4, "opacity": 0.5}}], x=x, y=y, height=380
    )


def weights_table(result: RiskResult) -> Table:
    """The EWMA weight of each change in the window, the latest first."""
    count = len(result.inputs.changes)
    return Table.of(
        (_("Age"), range(count)),
        (_("Date"), result.inputs.window.dates[:0:-1]),
        (_("Weight"), ewma_weights(count, result.settings.decay)[::-1], ".4%"),
    )


def weights_chart(result: RiskResult) -> go.Figure:
    """The EWMA weights by age, against equal weights."""
    count = len(result.inputs.changes)
    weights = ewma_weights(count, result.settings.decay)[::-1]
    weights = weights[: max(20, int(np.searchsorted(weights.cumsum(), 0.999)) + 1)]
    ages = np.arange(len(weights))
    dashed = {"color": style.SERIES_COLOURS[1], "dash": "dash"}
    return style.chart(
        [
            {"type": "bar", "x": ages, "y": weights, "name": _("EWMA"), "marker": {"color": style.ACCENT}},
            style.line_trace(_("Equal weights"), ages[[0, -1]], [1 / count] * 2, dashed),
        ],
        x=_("Age of the change, in periods"),
        y={"title": _("Weight"), "tickformat": ".1%"},
    )


def volatility_paths(dates: pd.DatetimeIndex, changes: Floats, window: int, decay: float) -> pd.DataFrame:
    """EWMA and equal-weight volatility on each of `dates` that has a full window."""
    paths = {kind: rolling_volatility(changes, window, kind, decay) for kind in ("ewma", "equal")}
    return (
        pd.DataFrame(paths, index=dates)
        .dropna()
        .rename(columns={"ewma": _("EWMA"), "equal": _("Equal weights")})
    )


def volatility_chart(paths: pd.DataFrame, title: str) -> go.Figure:
    """The `volatility_paths` as lines over time."""
    lines = (
        {"color": style.ACCENT, "width": 1.5},
        {"color": style.SERIES_COLOURS[1], "dash": "dash", "width": 2},
    )
    traces = [
        style.line_trace(name, paths.index, paths[name], line)
        for name, line in zip(paths.columns, lines, strict=True)
    ]
    return style.chart(
        traces, y={"title": title, "rangemode": "tozero", "hoverformat": ".3f"}, hovermode="x unified"
    )
