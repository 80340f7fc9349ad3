"""The results of a backtest: each method's forecasts beside the P&L that followed, and their tests."""

from collections.abc import Sequence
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
    """One method's record of VaR forecasts, P&L and exceptions, with the tests of it.

    `days` is indexed by the date on which each P&L ended, with the columns var, pnl and exception.

    It also has es, and value (the portfolio's when the forecast was made), where they are known.
    """

    method: str
    confidence: float
    days: pd.DataFrame

    @property
    def label(self) -> Message:
        """The method's name as it is shown."""
        return METHODS[self.method].label if self.method in METHODS else message("Your VaR")

    @property
    def observations(self) -> int:
        """The number of forecasts tested."""
        return len(self.days)

    @cached_property
    def exceptions(self) -> int:
        """The number of periods whose loss was larger than the VaR."""
        return int(self.days["exception"].sum())

    @property
    def expected_exceptions(self) -> float:
        """The number of exceptions that a right model has on average: n (1 − c)."""
        return self.observations * (1 - self.confidence)

    @property
    def exception_rate(self) -> float:
        """The share of periods with an exception."""
        return self.exceptions / self.observations

    @property
    def efficiency(self) -> float:
        """The share of periods in which the VaR held."""
        return 1 - self.exception_rate

    @cached_property
    def traffic_light(self) -> TrafficLight:
        """The Basel traffic light of the whole record."""
        return traffic_light(self.exceptions, self.observations, self.confidence)

    @property
    def zone(self) -> str:
        """The Basel zone of the whole record: green, yellow or red."""
        return self.traffic_light.zone

    @property
    def recent_exceptions(self) -> int:
        """The number of exceptions among the last 250 forecasts, or all if there are fewer."""
        return int(self.days["exception"].to_numpy()[-BASEL_DAYS:].sum())

    @property
    def recent_zone(self) -> str:
        """The Basel zone of the last 250 forecasts, or of all if there are fewer."""
        return traffic_light(self.recent_exceptions, min(self.observations, BASEL_DAYS), self.confidence).zone

    @property
    def average_var(self) -> float:
        """The reserve that holding the VaR would have tied up, on average."""
        return float(self.days["var"].mean())

    @cached_property
    def quantile_losses(self) -> Floats:
        """Each period's quantile (pinball) loss: (1 − c − exceptionₜ) × (P&Lₜ + VaRₜ)."""
        margin = self.days["pnl"].to_numpy() + self.days["var"].to_numpy()
        return (1 - self.confidence - (margin < 0)) * margin

    @property
    def quantile_loss(self) -> float:
        """The mean quantile loss, in money. The true quantile has the lowest in expectation."""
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
        """Every statistical test of the record, by name: coverage, durations, dynamic quantile and ES."""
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
    """The backtest of one or more VaR methods over the same dates. `backtest["historical"]` is one's record.

    Attributes
    ----------
    results : tuple of MethodBacktest
        Each method's record: its `days` of VaR and P&L, its `exceptions`, its Basel `zone` and its `tests`.
    settings : Settings
        Those that the forecasts were made with.
    frequency : Frequency
        Of the data: what one period is.
    window : int or None
        The number of changes behind each forecast; None for a VaR made elsewhere.
    notes : tuple of Note
        What was dropped, filled or assumed.
    filled_share : float
        The mean share of a forecast's risk that rests on filled-in data. No P&L does.
    left_out : Series or None
        For the dates whose test leaves positions out for want of real prices, their share of the risk.

    Examples
    --------
    >>> backtest = riskcore.run_backtest(prices, {"ALFA-A": 1000}, "historical", confidence=0.95, window=50)
    >>> backtest["historical"]
    MethodBacktest('historical', exceptions=2, observations=50)
    >>> round(backtest["historical"].tests["kupiec"].p_value, 3)
    0.737
    """

    results: tuple[MethodBacktest, ...]
    settings: Settings
    frequency: Frequency
    window: int | None
    notes: tuple[Note, ...]
    filled_share: float = 0.0
    left_out: pd.Series | None = None

    def __getitem__(self, method: str) -> MethodBacktest:
        return {result.method: result for result in self.results}[method]

    def __contains__(self, method: str) -> bool:
        return any(result.method == method for result in self.results)

    @property
    def horizon(self) -> Message:
        """The horizon of each forecast in words, such as 10 days."""
        return self.frequency.span(self.settings.horizon)

    @property
    def left_out_share(self) -> float:
        """The share of the risk that is left out of the test, on the mean date."""
        return 0.0 if self.left_out is None else float(self.left_out.sum()) / self.results[0].observations

    def periods(self, count: int) -> Message:
        """`count` forecasts in words: 250 days, or 25 periods of 10 days."""
        if self.settings.horizon == 1:
            return self.frequency.span(count)
        return plural("{count} period of {span}", "{count} periods of {span}", count, span=self.horizon)

    def to_frame(self) -> pd.DataFrame:
        """A table with one row a method: its counts, its zone, and the p-value of each test that could be made."""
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
    notes = {str(entry): entry for backtest in backtests for entry in backtest.notes}
    return replace(backtests[0], results=results, notes=tuple(notes.values()))
