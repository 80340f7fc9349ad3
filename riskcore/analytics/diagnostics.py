"""Do the changes behave as the textbook methods assume: normal, of steady volatility, and independent?"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from riskcore.arrays import Floats
from riskcore.backtest.run import ROUNDING
from riskcore.backtest.stats.coverage import HypothesisTest
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import sample_measures
from riskcore.errors import InputError
from riskcore.market.data import MarketData, SeriesKind, unknown_series
from riskcore.market.factors import Factors, Role, Rule
from riskcore.market.filling import NOTABLE_SHARE
from riskcore.market.frequency import Frequency
from riskcore.market.history import History, align
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import Portfolio
from riskcore.portfolio.valuation import change_rule
from riskcore.risk.prepare import value_on_history
from riskcore.settings import DEFAULT_WINDOW, Settings
from riskcore.text import Message, Note, message, warning

MIN_CHANGES = 20
LAGS_SHOWN, LAGS_TESTED = 20, 10
USUAL_HORIZON = 10
# The changes that start the EWMA volatility off, and are not themselves divided by it.
WARM_UP = 30


@dataclass(frozen=True)
class VarianceRatio:
    """The variance over `periods`, divided by `periods` × that over one, with the test that it is 1."""

    periods: int
    ratio: float
    test: HypothesisTest

    @property
    def volatility_ratio(self) -> float:
        """The true volatility over `periods`, divided by what the square-root-of-time rule gives."""
        return math.sqrt(max(self.ratio, 0))


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Statistics and tests of the distribution and the serial dependence of `changes`, one a period.

    `unit` is money for a P&L, share for returns and rates, or else level. `filled_shares` has, for each change, the
    share of the risk that was filled in.
    """

    changes: pd.Series
    settings: Settings
    frequency: Frequency = Frequency.DAILY
    unit: str = "share"
    notes: tuple[Note, ...] = ()
    filled_shares: Floats = field(default_factory=lambda: np.zeros(1), repr=False)

    def __post_init__(self) -> None:
        if self.count < MIN_CHANGES:
            raise InputError(
                "The assumptions cannot be checked on {count} changes; at least {needed} are needed. "
                "Load more history or lengthen the window.",
                count=self.count,
                needed=MIN_CHANGES,
            )
        if not _varies(self.values):
            raise InputError(
                "The changes are the same throughout, so there is no distribution to check. "
                "Choose another series or a longer period."
            )

    @property
    def count(self) -> int:
        """The number of changes, T."""
        return len(self.changes)

    @cached_property
    def values(self) -> Floats:
        """The changes as an array, oldest first."""
        return self.changes.to_numpy(dtype=float)

    @cached_property
    def scores(self) -> Floats:
        """The changes in standard deviations from their mean."""
        return (self.values - self.values.mean()) / self.values.std()

    @property
    def skewness(self) -> float:
        """The sample skewness, the mean of zₜ³: negative where falls are larger than rises."""
        return float(np.mean(self.scores**3))

    @property
    def excess_kurtosis(self) -> float:
        """The mean of zₜ⁴, less a normal distribution's 3: positive for fat tails."""
        return float(np.mean(self.scores**4) - 3)

    @property
    def band(self) -> float:
        """Independent changes leave 95% of their autocorrelations within ± this."""
        return 1.96 / math.sqrt(self.count)

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        """The Q-Q plot: each date's score, lowest first, beside the normal quantile at (rank − ½) / T."""
        order = np.argsort(self.scores, kind="stable")
        normal = ndtri((np.arange(self.count) + 0.5) / self.count)
        return pd.DataFrame({"normal": normal, "observed": self.scores[order]}, self.changes.index[order])

    @property
    def tail_ratios(self) -> tuple[float, float]:
        """The fall and the rise at the confidence in force, each divided by a normal distribution's."""
        fall, rise = sample_measures(np.array([self.scores, -self.scores]), self.settings)[0]
        normal = float(ndtri(self.settings.confidence)) or math.nan
        return float(fall) / normal, float(rise) / normal

    @cached_property
    def scaled_kurtosis(self) -> float:
        """The excess kurtosis left once each change is divided by the EWMA volatility known before it."""
        variance = pd.Series(self.values**2).ewm(alpha=1 - self.settings.decay).mean().to_numpy()
        known = variance[WARM_UP - 1 : -1]
        if len(known) < WARM_UP or known.min() <= 1e-12 * known.max():
            return math.nan
        scaled = self.values[WARM_UP:] / np.sqrt(known)
        if not _varies(scaled):
            return math.nan
        return float(np.mean((scaled - scaled.mean()) ** 4) / scaled.var() ** 2 - 3)

    @cached_property
    def autocorrelations(self) -> pd.DataFrame:
        """The autocorrelations of the changes and of their squares, by lag."""
        lags = min(LAGS_SHOWN, self.count // 4)
        columns = {
            "changes": autocorrelation(self.values, lags),
            "squares": autocorrelation(self.values**2, lags),
        }
        return pd.DataFrame(columns, index=pd.RangeIndex(1, lags + 1, name="lag"))

    @cached_property
    def tests(self) -> dict[str, HypothesisTest]:
        """Tests of normality, autocorrelation, volatility clustering and the variance ratio, by name.

        Jarque-Bera is JB = T (S² + K² / 4) / 6, with skewness S and excess kurtosis K, against χ²(2). The
        robust test is Σₖ ρₖ² / Var(ρₖ), with the variances of Lo and MacKinlay.

        References
        ----------
        Jarque and Bera (1987), A Test for Normality of Observations and Regression Residuals, International
            Statistical Review 55(2).
        Lo and MacKinlay (1988), Stock Market Prices Do Not Follow Random Walks: Evidence from a Simple
            Specification Test, Review of Financial Studies 1(1).
        """
        tested = self.autocorrelations.iloc[:LAGS_TESTED]
        unrelated = message("A change says nothing about the direction of the next ones.")
        related = message("A change helps to foresee the direction of the next ones.")
        changes, variances = tested["changes"].to_numpy(), self._sampling_variances(len(tested))
        return {
            "jarque_bera": _chi_square(
                message("Jarque-Bera"),
                message("The skewness and the kurtosis are those of a normal distribution."),
                message("The changes are not normally distributed."),
                self.count / 6 * (self.skewness**2 + self.excess_kurtosis**2 / 4),
                2,
            ),
            "ljung_box": _chi_square(
                message("Ljung-Box, changes"), unrelated, related, ljung_box(changes, self.count), len(tested)
            ),
            # Clusters of volatility alone make the plain test reject far too often.
            "robust_autocorrelation": _chi_square(
                message("The same, allowing for changing volatility"),
                unrelated,
                related,
                float((changes**2 / variances).sum()),
                len(tested),
            ),
            "ljung_box_squares": _chi_square(
                message("Ljung-Box, squared changes"),
                message("The size of a change says nothing about the size of the next ones."),
                message("The size of a change helps to foresee the size of the next ones."),
                ljung_box(tested["squares"].to_numpy(), self.count),
                len(tested),
            ),
            "variance_ratio": self.variance_ratio.test,
        }

    @cached_property
    def variance_ratio(self) -> VarianceRatio:
        """Lo and MacKinlay's variance ratio, VR = 1 + 2 Σₖ (1 − k/h) ρₖ, with their robust test.

        h is the horizon in force or else 10 periods, and at most T/10.

        References
        ----------
        Lo and MacKinlay (1988), Stock Market Prices Do Not Follow Random Walks: Evidence from a Simple
            Specification Test, Review of Financial Studies 1(1).
        """
        periods = min(self.settings.horizon if self.settings.horizon > 1 else USUAL_HORIZON, self.count // 10)
        weights = 2 * (1 - np.arange(1, periods) / periods)
        excess = float(weights @ autocorrelation(self.values, periods - 1))
        test = _chi_square(
            message("Variance ratio"),
            message("The variance grows in proportion to time."),
            message("The variance grows faster than time.")
            if excess > 0
            else message("The variance grows more slowly than time."),
            excess**2 / float(weights**2 @ self._sampling_variances(periods - 1)),
            1,
        )
        return VarianceRatio(periods, 1 + excess, test)

    def _sampling_variances(self, lags: int) -> Floats:
        """Of each autocorrelation, without assuming a steady volatility: Σ zₜ² zₜ₋ₖ² / T²."""
        return np.maximum(_lagged_products(self.scores**2, lags), 1e-12) / self.count**2


def autocorrelation(values: Floats, lags: int) -> Floats:
    """The sample autocorrelations ρₖ at lags 1 to `lags`; NaN for values that never vary."""
    if not _varies(values):
        return np.full(lags, math.nan)
    centred = values - values.mean()
    return _lagged_products(centred, lags) / (centred @ centred)


def ljung_box(autocorrelations: Floats, count: int) -> float:
    """The Ljung-Box statistic of no autocorrelation: Q = T (T + 2) Σₖ ρₖ² / (T − k).

    References
    ----------
    Ljung and Box (1978), On a Measure of Lack of Fit in Time Series Models, Biometrika 65(2).
    """
    lags = np.arange(1, len(autocorrelations) + 1)
    return float(count * (count + 2) * (autocorrelations**2 / (count - lags)).sum())


def diagnose_portfolio(market: MarketData, portfolio: Portfolio, settings: Settings) -> Diagnostics:
    """The diagnostics of the P&L of today's positions under each change in the window."""
    valuation, history = value_on_history(market, portfolio, settings, settings.window or DEFAULT_WINDOW)
    holdings, history = Holdings.at(valuation, history.levels[-1]), _mostly_real(history)
    inputs = ForecastInputs(holdings, history, settings.change(time_decay=False))
    pnl = pd.Series(inputs.pnl(history.changes), history.dates[1:])
    # A perfect hedge leaves only rounding errors, which have a shape of their own.
    pnl = pnl.where(pnl.abs() > ROUNDING * np.abs(inputs.holdings.values).sum(), 0.0)
    return Diagnostics(pnl, settings, history.frequency, "money", history.notes, history.filled_shares)


def _mostly_real(history: History) -> History:
    """The longest stretch with little filled in. Random draws would pass the tests whatever the real series do."""
    is_real = history.filled_shares <= NOTABLE_SHARE
    if is_real.all():
        return history
    stretches = np.flatnonzero(np.diff(is_real.astype(int), prepend=0, append=0)).reshape(-1, 2).tolist()
    start, stop = max(stretches, key=lambda ends: ends[1] - ends[0], default=(0, 0))
    why = warning(
        "Filled-in changes are no evidence, so only {count} of the {total} are tested: those in which at most "
        "{share:level} of the risk was filled in.",
        count=stop - start,
        total=len(is_real),
        share=NOTABLE_SHARE,
    )
    if stop - start < MIN_CHANGES:
        raise InputError([why, message("That is too few. Test one series at a time.")])
    whole = set(map(str, history.filling_notes[-1:]))
    notes = (why, *(entry for entry in history.notes if str(entry) not in whole))
    return history.rows(start, stop + 1).with_notes(notes)


def diagnose_series(market: MarketData, name: str, settings: Settings) -> Diagnostics:
    """The diagnostics of one series' changes in the window, on its own dates, whether or not it is held."""
    if name not in market.names:
        raise unknown_series(name, market.names)
    kind = market.describe(name).kind
    role = Role.RATE if kind is SeriesKind.RATE else Role.PRICE
    rule = change_rule(role, kind, settings)
    history = align(
        market,
        Factors((name,), (role,), (rule,)),
        as_of=settings.as_of,
        carry_forward=settings.carry_forward,
        last_changes=settings.window or DEFAULT_WINDOW,
    )
    unit = "level" if (role, rule) == (Role.PRICE, Rule.ABSOLUTE) else "share"
    changes = pd.Series(history.changes[:, 0], history.dates[1:], name=name)
    return Diagnostics(changes, settings, history.frequency, unit, history.notes)


def _varies(values: Floats) -> bool:
    return bool(values.std() > 1e-9 * np.abs(values).max())


def _lagged_products(values: Floats, lags: int) -> Floats:
    return np.array([values[lag:] @ values[:-lag] for lag in range(1, lags + 1)])


def _chi_square(
    label: Message, hypothesis: Message, finding: Message, statistic: float, degrees: int
) -> HypothesisTest:
    if math.isnan(statistic):
        return HypothesisTest.impossible(label, hypothesis, message("It needs changes of different sizes."))
    return HypothesisTest(
        label, hypothesis, statistic, float(chdtrc(degrees, statistic)), {"degrees": degrees}, finding
    )
