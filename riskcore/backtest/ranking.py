"""Rank methods by quantile loss, and say which differences are more than chance."""

import math
from dataclasses import dataclass

import numpy as np

from riskcore.arrays import Floats
from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.stats.coverage import SIGNIFICANCE

# With fewer exceptions expected, a low VaR that was merely lucky looks surely better than a right one.
MIN_EXPECTED = 10


@dataclass(frozen=True)
class Rank:
    """A method's place in a ranking: its quantile loss as a multiple of the best method's.

    `p_value` is that of doing as well as the best; NaN for the best itself, and for too short a record.
    """

    result: MethodBacktest
    relative_loss: float
    p_value: float

    @property
    def is_worse(self) -> bool:
        """Whether it did worse than the best by more than chance, at 5%."""
        return self.p_value < SIGNIFICANCE


def rank_methods(backtest: Backtest) -> list[Rank]:
    """The methods from the lowest quantile loss, each tested against the best with Holm's adjustment."""
    best, *rest = sorted(backtest.results, key=lambda result: result.quantile_loss)
    p_values = np.full(len(rest), math.nan)
    if round(best.expected_exceptions, 8) >= MIN_EXPECTED:
        unadjusted = [diebold_mariano(one.quantile_losses, best.quantile_losses) for one in rest]
        p_values = holm(np.array(unadjusted))
    return [
        Rank(result, result.quantile_loss / best.quantile_loss if best.quantile_loss else math.nan, p_value)
        for result, p_value in zip([best, *rest], [math.nan, *p_values.tolist()], strict=True)
    ]


def diebold_mariano(losses: Floats, others: Floats) -> float:
    """The Diebold-Mariano test's two-sided p-value that two forecasts have the same mean loss.

    With dₜ = lossesₜ − othersₜ, DM = mean(d) / √(V / n) is standard normal, where V is Newey and West's
    long-run variance of d over ⌊4 (n/100)^(2/9)⌋ lags.

    References
    ----------
    Diebold and Mariano (1995), Comparing Predictive Accuracy, Journal of Business & Economic Statistics
        13(3).
    Newey and West (1987), A Simple, Positive Semi-Definite, Heteroskedasticity and Autocorrelation Consistent
        Covariance Matrix, Econometrica 55(3).
    """
    differences, count = losses - others, len(losses)
    if np.abs(differences).max() <= 1e-9 * np.abs(losses).max():
        return 1.0
    centred, lags = differences - differences.mean(), int(4 * (count / 100) ** (2 / 9))
    variance = centred @ centred + 2 * sum(
        (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)
    )
    return math.erfc(abs(differences.sum()) / math.sqrt(2 * variance)) if variance > 0 else 0.0


def holm(p_values: Floats) -> Floats:
    """Holm's adjustment of m p-values for multiple tests: the i-th smallest becomes maxⱼ≤ᵢ (m − j + 1) pⱼ.

    References
    ----------
    Holm (1979), A Simple Sequentially Rejective Multiple Test Procedure, Scandinavian Journal of Statistics
        6(2).
    """
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)
