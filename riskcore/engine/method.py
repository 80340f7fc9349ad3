"""What a method is, and what it returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from riskcore.arrays import Floats, Integers
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.settings import Settings
from riskcore.text import Message, Note

Working = TypeVar("Working", bound=Mapping[str, object])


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
    """One method's figures, in the base currency and over the horizon.

    Attributes
    ----------
    method : str
        The method's name.
    var, es : float
        Value at Risk and expected shortfall, positive for a loss.
    mean, volatility : float
        Of the P&L.
    simulation : Simulation or None
        The scenarios and their P&L, for a method that has any.
    standard_error : float or None
        The sampling error of the VaR.
    interval : tuple of float, or None
        The 95% confidence interval of the VaR.
    working : mapping
        The intermediate figures. Each method declares its keys as a TypedDict; see `working_as`.
    notes : tuple of Note
        What the method assumed or doubts.
    """

    method: str
    var: float
    es: float
    mean: float
    volatility: float
    simulation: Simulation | None = field(default=None, repr=False)
    standard_error: float | None = None
    interval: tuple[float, float] | None = None
    working: Mapping[str, object] = field(default_factory=dict, repr=False)
    notes: tuple[Note, ...] = ()

    @classmethod
    def simulated(
        cls, method: str, simulation: Simulation, working: Mapping[str, object], notes: Iterable[Note]
    ) -> "MethodResult":
        """The result that a simulation gives."""
        pnl, probabilities = simulation.pnl, simulation.probabilities
        mean = float(np.average(pnl, weights=probabilities))
        volatility = float(np.sqrt(np.average((pnl - mean) ** 2, weights=probabilities)))
        var, es = simulation.tail.measures(pnl)
        return cls(method, var, es, mean, volatility, simulation, working=working, notes=tuple(notes))

    def working_as(self, kind: type[Working]) -> Working:
        """`working`, as the TypedDict that its method declares. Raises KeyError if it is of another kind."""
        for key in kind.__annotations__.keys() - self.working.keys():
            raise KeyError(key)
        return cast(Working, self.working)


@dataclass(frozen=True)
class Method:
    """A way to forecast VaR and ES, under the name that `--method` takes.

    `rolling` must give what `forecast` gives day by day, only faster. `shares_scenarios` says that a position's
    own figure can be read from the portfolio's scenarios. `estimates_with` names which of the settings
    "covariance" and "decay" the method reads. `at_confidences` must give the VaR and ES that `forecast` gives at
    each confidence, only faster.
    """

    name: str
    label: Message
    summary: Message
    forecast: Callable[[ForecastInputs], MethodResult]
    rolling: Callable[[RollingInputs], Forecasts] | None = None
    shares_scenarios: bool = False
    estimates_with: tuple[str, ...] = ()
    at_confidences: Callable[[ForecastInputs, Sequence[float]], list[tuple[float, float]]] | None = None

    def is_moved_by(self, setting: str, settings: Settings) -> bool:
        """Whether "covariance" or "decay" bears on the figures. λ also acts through an EWMA covariance."""
        is_ewma = "covariance" in self.estimates_with and settings.covariance.startswith("ewma")
        return setting in self.estimates_with or (setting == "decay" and is_ewma)

    def roll(self, rolling: RollingInputs) -> Forecasts:
        """The forecasts for every day of a backtest."""
        if rolling.refills:
            parts = [self.roll(run) for run in rolling.runs()]
            notes = {entry.template: entry for part in parts for entry in part.notes}
            var, es = np.hstack([(part.var, part.es) for part in parts])
            return Forecasts(var, es, tuple(notes.values()))
        return self.rolling(rolling) if self.rolling else day_by_day(self.forecast, rolling)


def split_scale(scale: float, ageing_days: float) -> tuple[float, float]:
    """How the square-root rule's `scale` applies: what multiplies the changes, and what the P&L.

    An aged position's P&L is already that of the whole horizon, so the changes are scaled in its place.
    """
    return (scale, 1.0) if ageing_days else (1.0, scale)


def day_by_day(forecast: Callable[[ForecastInputs], MethodResult], rolling: RollingInputs) -> Forecasts:
    """A backtest's forecasts by a plain loop. Of each kind of note, the latest is kept."""
    var, es = np.empty(len(rolling)), np.empty(len(rolling))
    notes: dict[str, Note] = {}
    for day in range(len(rolling)):
        result = forecast(rolling.on_day(day))
        var[day], es[day] = result.var, result.es
        notes |= {entry.template: entry for entry in result.notes}
        rolling.progress((day + 1) / len(rolling))
    return Forecasts(var, es, tuple(notes.values()))
