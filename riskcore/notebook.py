"""Results in a notebook: as tables, and as charts. What draws them is imported only when it is first used."""

from typing import TYPE_CHECKING

from riskcore.analytics.attribution import Components
from riskcore.analytics.stress import StressTest
from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.engine.method import MethodResult
from riskcore.risk.result import RiskResult

if TYPE_CHECKING:
    import plotly.graph_objects as go


def plot(result: RiskResult | Backtest, method: str | None = None) -> "go.Figure":
    """The chart of a VaR or of a backtest, as the dashboard draws it.

    Parameters
    ----------
    result : RiskResult or Backtest
        A VaR gives the distribution of its P&L, and a backtest each period's P&L against the VaR.
    method : str, optional
        One of the result's methods. By default, the first.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook shows it; elsewhere, call its `show` or `write_html`.

    Raises
    ------
    InputError
        For any other kind of result, or a method that the result lacks.

    Examples
    --------
    >>> result = riskcore.value_at_risk(prices, {"CEMEX-B": 1000}, confidence=0.95)
    >>> riskcore.plot(result, "historical").layout.title.text
    'Historical · 95%, 1 day'
    """
    from riskcore.present.notebook import chart_of

    return chart_of(result, method)


def _repr_html_(result: object) -> str:
    from riskcore.present.notebook import html_of

    return html_of(result)


# Set from here, since a result may not import what presents it.
for _kind in (RiskResult, MethodResult, Backtest, MethodBacktest, Components, StressTest):
    setattr(_kind, "_repr_html_", _repr_html_)  # noqa: B010
