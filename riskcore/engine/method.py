"""What a method is, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from riskcore.arrays import Floats, Integers
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.text import Message, Note


@dataclass(frozen=True, eq=False)
class Simulation:
    """Scenarios and their P&L over the horizon: pnl = scale × inputs.pnl(changes).

    `changes(scenarios)` gives their rows (K, F); Monte Carlo draws them again rather than keep them all.
    `scale` is √horizon where one-period scenarios were stretched. Without `probabilities`, all are equal.
    """

    pnl: Floats
    tail: Tail
    changes: Callable[[Integers], Floats]
    dates: pd.DatetimeIndex | None = None
    scale: float = 1.0
    probabilities: Floats | None = None


@dataclass(frozen=True, eq=False)
class MethodResult:
    """One method's VaR and ES: positive for a loss, in the base currency, over the horizon.

    `mean` and `volatility` are those of the P&L over the horizon. `standard_error` is the sampling error of
    the VaR, and `interval` its 95% confidence interval. `working` holds a method's intermediate figures.
    """

    method: str
    var: float
    es: float
    mean: float
    volatility: float
    simulation: Simulation | None = field(default=None, repr=False)
    standard_error: float | None = None
    interval: tuple[float, float] | None = None
    working: Mapping[str, Any] = field(default_factory=dict, repr=False)
    notes: tuple[Note, ...] = ()

    @classmethod
    def simulated(cls, method: str, simulation: Simulation, **more: Any) -> "MethodResult":
        pnl, probabilities = simulation.pnl, simulation.probabilities
        mean = float(np.average(pnl, weights=probabilities))
        volatility = float(np.sqrt(np.average((pnl - mean) ** 2, weights=probabilities)))
        return cls(method, *simulation.tail.measures(pnl), mean, volatility, simulation, **more)


@dataclass(frozen=True)
class Method:
    """`rolling` must give what `forecast` gives day by day, only faster.

    `shares_scenarios` says that a position's own figure can be read from the portfolio's scenarios.
    """

    name: str
    label: Message
    summary: Message
    forecast: Callable[[ForecastInputs], MethodResult]
    rolling: Callable[[RollingInputs], Forecasts] | None = None
    shares_scenarios: bool = False

    def roll(self, rolling: RollingInputs) -> Forecasts:
        return self.rolling(rolling) if self.rolling else day_by_day(self.forecast, rolling)


def day_by_day(forecast: Callable[[ForecastInputs], MethodResult], rolling: RollingInputs) -> Forecasts:
    """The plain loop. Of each kind of note, the latest is kept."""
    var, es = np.empty(len(rolling)), np.empty(len(rolling))
    notes: dict[str, Note] = {}
    for day in range(len(rolling)):
        result = forecast(rolling.on_day(day))
        var[day], es[day] = result.var, result.es
        notes |= {entry.template: entry for entry in result.notes}
        rolling.progress((day + 1) / len(rolling))
    return Forecasts(var, es, tuple(notes.values()))
