"""Bootstrap: each scenario is a path of dates drawn from the window with replacement, one a period.

    r = r[t₁] + … + r[tₕ]

References
----------
Davison, Hinkley and Schechtman (1986), Efficient bootstrap simulation, Biometrika 73(3).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np

from riskcore.arrays import Floats, Integers, batches
from riskcore.engine.confidence_intervals import order_interval, with_error, with_interval
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import Tail, sample_measures, thin_tail_notes
from riskcore.engine.method import Method, MethodResult, Simulation, split_scale
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.engine.scenario_budget import with_fewer_scenarios
from riskcore.errors import InputError
from riskcore.market.factors import Factors, Rule
from riskcore.methods.cornish_fisher import shape
from riskcore.methods.monte_carlo import sampling_error
from riskcore.settings import DEFAULT_SCENARIOS, Settings
from riskcore.text import Note, message

NAME = "bootstrap"

# The paths are kept in memory, at two bytes a step.
MAX_STEPS = 200_000_000


class BootstrapWorking(TypedDict):
    """The row of the window that each scenario drew at each step: (scenarios, periods)."""

    paths: Integers


@dataclass(frozen=True, eq=False)
class Paths:
    """The dates drawn for each path. Every date is drawn equally often at each step: a balanced bootstrap."""

    window: int
    settings: Settings

    @property
    def count(self) -> int:
        """How many paths there are."""
        return self.settings.scenarios or DEFAULT_SCENARIOS

    @property
    def periods(self) -> int:
        """How many dates each path joins."""
        return 1 if self.settings.horizon_rule == "square-root" else self.settings.horizon

    @property
    def scale(self) -> float:
        """What a path's P&L is multiplied by to reach the horizon."""
        return math.sqrt(self.settings.horizon / self.periods)

    @cached_property
    def rows(self) -> Integers:
        """The row of the window that each path takes at each step: (periods, count)."""
        if self.periods * self.count > MAX_STEPS:
            raise InputError(
                "{count} paths of {periods} steps are too many. Ask for at most {most} scenarios.",
                count=self.count,
                periods=self.periods,
                most=MAX_STEPS // self.periods,
            )
        generator = np.random.default_rng([self.settings.seed, 3])
        rows = np.empty((self.periods, self.count), dtype=np.uint16)
        for step in rows:
            step[:] = generator.permutation(np.resize(generator.permutation(self.window), self.count))
        return rows

    def changes(self, past: Floats, factors: Factors, scenarios: Integers | slice) -> Floats:
        """The changes (..., W, F) added up along some paths: (..., K, F). Simple returns compound."""
        simple = np.array([rule is Rule.SIMPLE for rule in factors.rules], dtype=bool)
        if simple.any():
            past = past.copy()
            past[..., simple] = np.log1p(past[..., simple])
        first, *later = self.rows[:, scenarios]
        total = past.take(first, axis=-2)
        for step in later:
            total += past.take(step, axis=-2)
        total[..., simple] = np.expm1(total[..., simple])
        return total

    @property
    def notes(self) -> tuple[Note, ...]:
        """The warning for too few distinct outcomes, if it applies."""
        # Drawing a date again adds no knowledge of the tail, but joining dates into paths does.
        outcomes = min(self.count, self.window ** min(self.periods, 3))
        return tuple(thin_tail_notes(outcomes, self.settings.confidence))


def forecast(inputs: ForecastInputs) -> MethodResult:
    """Today's VaR and ES from resampled paths."""
    settings, past = inputs.settings, inputs.changes
    paths = Paths(len(past), settings)
    stretch, scale = split_scale(paths.scale, inputs.ageing_days)

    def changes(scenarios: Integers | slice) -> Floats:
        return stretch * paths.changes(past, inputs.factors, scenarios)

    single = scale * inputs.pnl(stretch * past)
    if paths.periods == 1:
        pnl = single[paths.rows[0]]
    else:
        pnl = np.empty(paths.count)
        for part in batches(paths.count, past.shape[1], 500_000):
            pnl[part] = inputs.pnl(changes(part))
            inputs.progress(part.stop / paths.count)
    dates = inputs.window.dates[1:][paths.rows[0]] if paths.periods == 1 else None
    simulation = Simulation(pnl, Tail.of(pnl, settings), changes, dates, scale)
    result = MethodResult.simulated(NAME, simulation, BootstrapWorking(paths=paths.rows.T), paths.notes)
    if paths.periods == 1:
        return with_interval(result, *order_interval(single, settings.confidence))
    of_draws = sampling_error(pnl, settings)
    return with_error(result, math.hypot(of_draws, _error_of_window(result, single, paths.periods)))


def _error_of_window(result: MethodResult, single: Floats, periods: int) -> float:
    """A path inherits the errors of the window's mean and volatility, however many paths are drawn."""
    skewness, kurtosis = (float(moment[0]) for moment in shape(single[None], 1))
    of_mean, of_volatility = result.volatility * math.sqrt(periods), (result.var + result.mean) / 2
    variance = of_mean**2 + of_volatility**2 * (kurtosis + 2) - 2 * of_mean * of_volatility * skewness
    return math.sqrt(max(variance, 0) / len(single))


def _roll(rolling: RollingInputs) -> Forecasts:
    paths, history = Paths(rolling.window, rolling.settings), rolling.history
    stretch, scale = split_scale(paths.scale, rolling.ageing_days)
    single = rolling.scenario_pnl(1, stretch) if paths.periods == 1 else None

    def measures(days: slice) -> Floats:
        if single is not None:
            pnl = single[days].take(paths.rows[0], axis=1)
        else:
            past = np.ascontiguousarray(rolling.windows(history.changes, days, rolling.window))
            pnl = rolling.pnl(days, paths.changes(past, history.factors, slice(None)))
        return np.column_stack(sample_measures(pnl, rolling.settings))

    var, es = scale * rolling.in_batches(paths.count, measures).T
    return Forecasts(var, es, paths.notes)


def roll(rolling: RollingInputs) -> Forecasts:
    """The same for every day of a backtest."""
    # Paths of one period need no revaluation of their own, so a backtest can afford them all.
    is_cheap = Paths(rolling.window, rolling.settings).periods == 1
    return _roll(rolling) if is_cheap else with_fewer_scenarios(_roll, rolling)


METHOD = Method(
    NAME,
    message("Bootstrap"),
    message(
        "Joins past changes drawn at random into paths. Suits long horizons, but ignores today's volatility."
    ),
    forecast,
    roll,
    shares_scenarios=True,
)
