"""Forecasts beside what happened."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from riskcore.arrays import Floats
from riskcore.backtest.stats import coverage, durations, shortfall
from riskcore.backtest.stats.coverage import HypothesisTest
from riskcore.backtest.stats.dynamic_quantile import dynamic_quantile
from riskcore.backtest.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from riskcore.market.frequency import Frequency
from riskcore.methods import METHODS
from riskcore.settings import Settings
from riskcore.text import Message, Note, message, plural


@dataclass(frozen=True, eq=False, repr=False)
class MethodBacktest:
    """`days` is indexed by the date on which each P&L ended, with the columns var, pnl and exception.

    It also has es, and value (the portfolio's when the forecast was made), where they are known.
    """

    method: str
    confidence: float
    days: pd.DataFrame

    @property
    def label(self) -> Message:
        return METHODS[self.method].label if self.method in METHODS else message("Your VaR")

    @property
    def observations(self) -> int:
        return len(self.days)

    @cached_property
    def exceptions(self) -> int:
        return int(self.days["exception"].sum())

    @property
    def expected_exceptions(self) -> float:
        return self.observations * (1 - self.confidence)

    @property
    def exception_rate(self) -> float:
        return self.exceptions / self.observations

    @property
    def efficiency(self) -> float:
        """The share of periods in which the VaR held."""
        return 1 - self.exception_rate

    @cached_property
    def traffic_light(self) -> TrafficLight:
        return traffic_light(self.exceptions, self.observations, self.confidence)

    @property
    def zone(self) -> str:
        return self.traffic_light.zone

    @property
    def recent_exceptions(self) -> int:
        """Among the last 250 forecasts, or all if there are fewer."""
        return int(self.days["exception"].to_numpy()[-BASEL_DAYS:].sum())

    @property
    def recent_zone(self) -> str:
        return traffic_light(self.recent_exceptions, min(self.observations, BASEL_DAYS), self.confidence).zone

    @property
    def average_var(self) -> float:
        """The reserve that holding the VaR would have tied up, on average."""
        return float(self.days["var"].mean())

    @cached_property
    def quantile_losses(self) -> Floats:
        """(1 − c − exception) × (P&L + VaR) for each period. The true quantile has the lowest expectation."""
        margin = self.days["pnl"].to_numpy() + self.days["var"].to_numpy()
        return (1 - self.confidence - (margin < 0)) * margin

    @property
    def quantile_loss(self) -> float:
        return float(self.quantile_losses.mean())

    @cached_property
    def coverage_tests(self) -> dict[str, HypothesisTest]:
        """Kupiec's and Christoffersen's tests alone, which need no simulation."""
        frequency = coverage.kupiec(self.exceptions, self.observations, self.confidence)
        runs = coverage.independence(*coverage.transitions(self.days["exception"].to_numpy()))
        return {
            "kupiec": frequency,
            "independence": runs,
            "conditional_coverage": coverage.conditional_coverage(frequency, runs),
        }

    @cached_property
    def tests(self) -> dict[str, HypothesisTest]:
        hits, var, pnl = (self.days[column].to_numpy() for column in ("exception", "var", "pnl"))
        es = self.days["es"].to_numpy() if "es" in self.days else None
        return self.coverage_tests | {
            "binomial": coverage.binomial(self.exceptions, self.observations, self.confidence),
            "first_failure": durations.first_failure(hits, self.confidence),
            "between_failures": durations.between_failures(hits, self.confidence),
            "duration": durations.weibull_duration(hits),
            "dynamic_quantile": dynamic_quantile(hits, var, self.confidence),
            "es_conditional": shortfall.conditional(pnl, var, es),
            "es_unconditional": shortfall.unconditional(pnl, var, es, self.confidence),
        }

    def __repr__(self) -> str:
        return (
            f"MethodBacktest({self.method!r}, exceptions={self.exceptions}, observations={self.observations})"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`backtest["historical"]` is one method's record. `window` is None for a VaR made elsewhere."""

    results: tuple[MethodBacktest, ...]
    settings: Settings
    frequency: Frequency
    window: int | None
    notes: tuple[Note, ...]

    def __getitem__(self, method: str) -> MethodBacktest:
        return {result.method: result for result in self.results}[method]

    def __contains__(self, method: str) -> bool:
        return any(result.method == method for result in self.results)

    @property
    def horizon(self) -> Message:
        return self.frequency.span(self.settings.horizon)

    def periods(self, count: int) -> Message:
        """That many forecasts in words: 250 days, or 25 periods of 10 days."""
        if self.settings.horizon == 1:
            return self.frequency.span(count)
        return plural("{count} period of {span}", "{count} periods of {span}", count, span=self.horizon)

    def to_frame(self) -> pd.DataFrame:
        """One row a method: its counts, its zone, and the p-value of each test that could be made."""
        rows = {
            result.method: {
                "observations": result.observations,
                "exceptions": result.exceptions,
                "expected": result.expected_exceptions,
                "zone": result.zone,
                **{name: None if test.obstacle else test.p_value for name, test in result.tests.items()},
            }
            for result in self.results
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    def __repr__(self) -> str:
        return "\n".join([self.to_frame().to_string(), *(f"- {entry}" for entry in self.notes)])


def side_by_side(backtests: Sequence[Backtest]) -> Backtest:
    """Backtests of different methods over the same forecasts, as one."""
    results = tuple(result for backtest in backtests for result in backtest.results)
    notes = distinct_notes(entry for backtest in backtests for entry in backtest.notes)
    return replace(backtests[0], results=results, notes=notes)


def distinct_notes(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple({str(entry): entry for entry in notes}.values())
