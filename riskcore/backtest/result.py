"""Forecasts beside what happened."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from riskcore.backtest import coverage
from riskcore.backtest.coverage import Verdict
from riskcore.backtest.traffic_light import TrafficLight, traffic_light
from riskcore.market.frequency import Frequency
from riskcore.methods import METHODS
from riskcore.settings import Settings
from riskcore.text import Message, Note, message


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

    @cached_property
    def tests(self) -> dict[str, Verdict]:
        frequency = coverage.kupiec(self.exceptions, self.observations, self.confidence)
        runs = coverage.independence(*coverage.transitions(self.days["exception"].to_numpy()))
        return {
            "kupiec": frequency,
            "independence": runs,
            "conditional_coverage": coverage.conditional_coverage(frequency, runs),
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

    def to_frame(self) -> pd.DataFrame:
        """One row a method: its counts, its zone, and the p-value of each test."""
        rows = {
            result.method: {
                "observations": result.observations,
                "exceptions": result.exceptions,
                "expected": result.expected_exceptions,
                "zone": result.zone,
                **{name: verdict.p_value for name, verdict in result.tests.items()},
            }
            for result in self.results
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    def __repr__(self) -> str:
        return "\n".join([self.to_frame().to_string(), *(f"- {entry}" for entry in self.notes)])
