"""VaR relative to a benchmark: that of the portfolio less the same value held in the benchmark."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from riskcore.analytics.equity.returns import check_index
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.risk.prepare import prepare
from riskcore.risk.result import MIN_NET_SHARE, RiskResult, assess
from riskcore.text import Note

RELATIVE_METHODS = ("historical", "delta-normal")


@dataclass(frozen=True, eq=False)
class RelativeRisk:
    """The risk of the portfolio, of its benchmark, and of the one less the other, on the same dates.

    `tracking_error` is the yearly volatility of the difference in returns.
    """

    name: str
    value: float
    relative: RiskResult
    portfolio: RiskResult
    benchmark: RiskResult
    tracking_error: float

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was dropped, filled or assumed on the way to the relative VaR."""
        return self.relative.notes


def relative_risk(
    market: MarketData,
    inputs: ForecastInputs,
    benchmark: str,
    fx: str | None = None,
    methods: Iterable[str] = RELATIVE_METHODS,
) -> RelativeRisk:
    """The VaR and tracking error against `benchmark`. `fx` converts one that is quoted in another currency."""
    check_index(market, benchmark)
    own = inputs.holdings.valuation.portfolio
    both = replace(own, positions=(*own.positions, Position(benchmark, value=1.0, fx=fx)))
    joint = prepare(market, both, inputs.settings)
    values = joint.holdings.values[:-1]
    value = float(values.sum())
    if value <= MIN_NET_SHARE * np.abs(values).sum() or inputs.holdings.is_unfunded:
        raise InputError(
            "The portfolio's net value is negative or small beside its positions, so there is no sum to hold "
            "in a benchmark instead. Its ordinary VaR is the figure to use."
        )

    def holding(in_portfolio: float, in_benchmark: float) -> ForecastInputs:
        scales = np.append(np.full(len(values), in_portfolio), in_benchmark * value)
        return replace(joint, holdings=replace(joint.holdings, quantities=joint.holdings.quantities * scales))

    active = holding(1, -1)
    relative = assess(active, tuple(methods), skip_failures=True)
    ran = [figures.method for figures in relative.results]
    variance = max(float(active.exposures @ active.covariance @ active.exposures), 0.0)
    return RelativeRisk(
        benchmark,
        value,
        relative,
        assess(holding(1, 0), ran),
        assess(holding(0, 1), ran),
        math.sqrt(variance * joint.window.frequency.periods_per_year) / value,
    )
