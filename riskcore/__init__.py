"""Value at Risk: a DataFrame in, a result out.

    result = riskcore.value_at_risk(prices, {"ALFA-A": 1000, "CEMEX-B": -500}, confidence=0.95)

The names exported here are the public API. Modules below this one may change between releases.
"""

from riskcore.start_up import importing as _importing

with _importing():
    from riskcore.analytics.attribution import components
    from riskcore.analytics.stress import Scenario, Shock, standard_stress
    from riskcore.backtest.external import backtest_pnl
    from riskcore.backtest.result import Backtest
    from riskcore.backtest.run import run_backtest
    from riskcore.curves.curve import Curve, Node
    from riskcore.errors import InputError
    from riskcore.estimators.decay import decay_from_tolerance, fit_decay
    from riskcore.estimators.factorisation import nearest_correlation, repair
    from riskcore.instruments.position import Position
    from riskcore.market.data import MarketData
    from riskcore.market.given import GivenMarket
    from riskcore.notebook import plot
    from riskcore.portfolio.portfolio import Portfolio
    from riskcore.readers import AmbiguityError, read_market, read_pnl, read_positions
    from riskcore.risk.result import RiskResult, value_at_risk
    from riskcore.risk.scenario_views import normal_reading
    from riskcore.settings import Settings
    from riskcore.text import speaking
    from riskcore.text.console import use_stand_ins as _use_stand_ins
    from riskcore.version import __version__

# Results, notes and errors hold characters such as λ and −, on which `print` would fail in cp1252.
_use_stand_ins()

__all__ = [
    "AmbiguityError",
    "Backtest",
    "Curve",
    "GivenMarket",
    "InputError",
    "MarketData",
    "Node",
    "Portfolio",
    "Position",
    "RiskResult",
    "Scenario",
    "Settings",
    "Shock",
    "__version__",
    "backtest_pnl",
    "components",
    "decay_from_tolerance",
    "fit_decay",
    "nearest_correlation",
    "normal_reading",
    "plot",
    "read_market",
    "read_pnl",
    "read_positions",
    "repair",
    "run_backtest",
    "speaking",
    "standard_stress",
    "value_at_risk",
]
