"""Value at Risk by several methods, with everything that stands behind the figures."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs, Progress, no_progress
from riskcore.engine.method import Method, MethodResult
from riskcore.errors import InputError
from riskcore.estimators.covariance import volatilities_and_correlation
from riskcore.market.given import GivenMarket
from riskcore.methods import METHODS
from riskcore.portfolio.coverage import BookCoverage
from riskcore.portfolio.portfolio import Portfolio
from riskcore.portfolio.reconciliation import Reconciliation, reconcile
from riskcore.risk.diversification import Diversification, diversification
from riskcore.risk.prepare import MarketLike, PortfolioLike, prepare
from riskcore.risk.run_methods import notes_by_method, run_methods
from riskcore.risk.time_decay import time_decay_notes
from riskcore.settings import Settings
from riskcore.text import Message, Note, message, note, warning

# Where longs and shorts nearly cancel, a percentage of the net value says nothing.
MIN_NET_SHARE = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class RiskResult:
    """VaR and expected shortfall by several methods. `result["historical"]` is one method's figures.

    Attributes
    ----------
    results : tuple of MethodResult
        Each method's `var`, `es`, `interval`, `simulation` and `working`, in the order asked for.
    var, es : float
        The first method's, in the base currency and positive for a loss.
    value : float
        The portfolio's net value, in the base currency.
    notes : tuple of Note
        Whatever was assumed, left out or doubted. `is_warning` marks the doubts.
    settings : Settings
    as_of : date

    Examples
    --------
    >>> result = riskcore.value_at_risk(prices, {"CEMEX-B": 1000}, ["historical", "delta-normal"], confidence=0.95)
    >>> result.to_frame()[["var", "es"]].round()
                    var     es
    historical    347.0  514.0
    delta-normal  344.0  431.0
    """

    results: tuple[MethodResult, ...]
    notes: tuple[Note, ...]
    situation: ForecastInputs = field(repr=False)

    @property
    def inputs(self) -> ForecastInputs:
        """What the methods were given. The field keeps the name that it was released under."""
        return self.situation

    def __getitem__(self, method: str) -> MethodResult:
        return {result.method: result for result in self.results}[method]

    def __contains__(self, method: str) -> bool:
        return any(result.method == method for result in self.results)

    @property
    def var(self) -> float:
        """The first method's Value at Risk."""
        return self.results[0].var

    @property
    def es(self) -> float:
        """The first method's expected shortfall."""
        return self.results[0].es

    @property
    def settings(self) -> Settings:
        """The settings behind the figures."""
        return self.inputs.settings

    @property
    def portfolio(self) -> Portfolio:
        """The positions that were valued."""
        return self.inputs.holdings.valuation.portfolio

    @property
    def as_of(self) -> date:
        """The valuation date."""
        return self.inputs.window.dates[-1].date()

    @property
    def horizon(self) -> Message:
        """The horizon in words, in the data's own periods."""
        return self.inputs.window.frequency.span(self.settings.horizon)

    @property
    def value(self) -> float:
        """The net value in the base currency."""
        return float(self.inputs.holdings.values.sum())

    @property
    def gross_value(self) -> float:
        """Longs plus shorts."""
        return float(np.abs(self.inputs.holdings.values).sum())

    @property
    def filled_share(self) -> float:
        """The share of the risk that rests on changes which were filled in from a proxy."""
        return self.inputs.window.filled_share

    @cached_property
    def coverage(self) -> BookCoverage:
        """The share of the book that the figures cover, and the lines that were left out."""
        return BookCoverage.of(self.inputs.holdings)

    @cached_property
    def reconciliation(self) -> Reconciliation:
        """Our prices and values beside those that the positions state."""
        return reconcile(self.inputs.holdings)

    @property
    def percent_is_of_gross(self) -> bool:
        """Whether the net value is too small to be the base of percentages."""
        return self.value <= MIN_NET_SHARE * self.gross_value

    @property
    def base(self) -> float:
        """What percentages are of. It is 0, and there are none, for swaps, forwards and futures alone."""
        if self.inputs.holdings.is_unfunded:
            return 0.0
        return self.gross_value if self.percent_is_of_gross else self.value

    def share(self, amount: float) -> float:
        """`amount` as a fraction of the net value, or of the gross where the net is negative or small.

        NaN for a book of swaps, forwards and futures alone, whose value says nothing of its size.
        """
        return amount / base if (base := self.base) else float("nan")

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the factors' changes over one period."""
        return self._labelled(self.inputs.covariance)

    @property
    def correlation(self) -> pd.DataFrame:
        """The correlation of the factors' changes."""
        return self._labelled(volatilities_and_correlation(self.inputs.covariance)[1])

    @property
    def volatilities(self) -> pd.Series:
        """The standard deviation of each factor's change over one period."""
        return pd.Series(np.sqrt(self.inputs.sigma.variances), index=self.inputs.factors.names)

    @property
    def cholesky(self) -> pd.DataFrame:
        """L with L·Lᵀ = covariance. For a singular covariance, an eigenvalue factor with numbered columns."""
        factor, names = self.inputs.factorisation, self.inputs.factors.names
        columns = names if factor.is_cholesky else range(1, factor.matrix.shape[1] + 1)
        return pd.DataFrame(factor.matrix, index=names, columns=columns)

    def diversification(self, method: str = "delta-normal", by: str = "position") -> Diversification:
        """Stand-alone, undiversified and diversified VaR, `by` position or (delta-normal only) by factor."""
        known = self[method] if method in self else assess(self.inputs, method)[method]
        return diversification(self.inputs, known, by)

    def to_frame(self) -> pd.DataFrame:
        """One row a method: var, es, and each as a fraction of the value."""
        rows = {
            one.method: (one.var, one.es, self.share(one.var), self.share(one.es)) for one in self.results
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["var", "es", "var_share", "es_share"])

    def __repr__(self) -> str:
        heading = message(
            "VaR at {confidence:level} over {horizon}, as of {as_of}; value {value:money}",
            confidence=self.settings.confidence,
            horizon=self.horizon,
            as_of=self.as_of,
            value=self.value,
        )
        return "\n".join([str(heading), self.to_frame().to_string(), *(f"- {entry}" for entry in self.notes)])

    def _labelled(self, matrix: Floats) -> pd.DataFrame:
        names = self.inputs.factors.names
        return pd.DataFrame(matrix, index=names, columns=names)


def value_at_risk(
    market: MarketLike | GivenMarket,
    positions: PortfolioLike = None,
    methods: str | Iterable[str] | None = None,
    *,
    settings: Settings | None = None,
    **changes: object,
) -> RiskResult:
    """Value at Risk and expected shortfall of a portfolio, by one method or several.

    Parameters
    ----------
    market : DataFrame, MarketData or GivenMarket
        Prices and rates, with dates as the index and one column a series.
    positions : Portfolio, iterable of Position, or mapping, optional
        A mapping gives quantities by series. Without any, 1,000,000 is split equally.
    methods : str or iterable of str, optional
        By default "recommended", "delta-normal", "historical" and "monte-carlo".
    settings : Settings, optional
    **changes
        Any field of Settings, such as `confidence=0.95` or `horizon=10`.

    Returns
    -------
    RiskResult
        Amounts are in the base currency, and a loss is positive.

    Raises
    ------
    InputError
        For bad input, or if a method that was asked for cannot run. A default one leaves a warning instead.

    Examples
    --------
    >>> held = {"ALFA-A": 1000, "CEMEX-B": 1000, "TELMEX-L": 1000}
    >>> result = riskcore.value_at_risk(prices, held, "historical", confidence=0.95)
    >>> round(result.value), round(result.var), round(result.es)
    (55460, 1158, 1380)
    """
    inputs = prepare(market, positions, (settings or Settings()).change(**changes))
    return assess(inputs, methods, skip_failures=methods is None)


def assess(
    inputs: ForecastInputs,
    methods: str | Iterable[str] | None = None,
    *,
    skip_failures: bool = False,
    progress: Progress = no_progress,
    check_time_decay: bool = True,
) -> RiskResult:
    """The result of some methods on a prepared day. Where its notes will not be read, skip `check_time_decay`."""

    def forecast(method: Method, report: Progress, inputs: ForecastInputs = inputs) -> MethodResult:
        with np.errstate(over="ignore", invalid="ignore"):
            result = method.forecast(inputs.with_progress(report))
        if not np.isfinite([result.var, result.es]).all():
            raise InputError(
                "The scenarios are too extreme to be valued. Check the data, or shorten the horizon."
            )
        return result

    results, failures = run_methods(methods, forecast, progress, skip_failures=skip_failures)
    own_notes = notes_by_method((METHODS[result.method], result.notes) for result in results)
    first = METHODS[results[0].method]

    def var_of(other: ForecastInputs) -> float:
        return forecast(first, no_progress, other).var

    of_time = time_decay_notes(inputs, results[0].var, var_of) if check_time_decay else ()
    notes = [*inputs.window.notes, *of_time, *failures, *own_notes, *_factor_notes(inputs.settings)]
    return RiskResult(tuple(results), tuple(notes), inputs)


def _factor_notes(settings: Settings) -> Iterator[Note]:
    if not settings.normal_factor:
        return
    tail = NormalDist().cdf(-settings.normal_factor)
    is_rounding = math.isclose(tail, 1 - settings.confidence, rel_tol=0.1)
    yield (note if is_rounding else warning)(
        message(
            "The normal factor is {factor}, as given, which stands for a confidence of {implied:percent}.",
            factor=settings.normal_factor,
            implied=1 - tail,
        )
    )
