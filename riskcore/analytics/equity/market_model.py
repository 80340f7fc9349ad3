"""The market model: rₜ − r_f = α + β (mₜ − r_f) + eₜ, for each position and for the portfolio.

References
----------
Sharpe (1963), A Simplified Model for Portfolio Analysis, Management Science 9(2).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.equity.regression import ratio, regress, t_critical
from riskcore.analytics.equity.returns import Replay, check_index, check_risk_free, has_optionality, replay
from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import normal_factors
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.text import Note, note, warning

MIN_CHANGES = 30


def beta(covariance: float, index_variance: float) -> float:
    """An asset's beta: β = Cov(r, m) / Var(m), where m is the index's return."""
    if not index_variance > 0:
        raise InputError("The variance of the index must be above zero, not {value}.", value=index_variance)
    return covariance / index_variance


@dataclass(frozen=True, eq=False)
class MarketModel:
    """Beta, alpha, and systematic and specific risk against one index.

    `positions` has one row a position, and `portfolio` the same entries for the whole.

    beta, alpha, mean (each with its standard `_error`), r_squared, and required (the return that the security
    market line asks of that beta). volatility² = systematic² + specific². All are fractions a year.
    In the base currency: value, and exposure, the holding of the index that has the same systematic risk.
    `returns` are the portfolio's, and `index_returns` the index's, over each period.
    """

    index: str
    risk_free: float
    positions: pd.DataFrame
    portfolio: pd.Series
    index_mean: float
    index_mean_error: float
    index_volatility: float
    t_critical: float
    replay: Replay
    returns: Floats
    notes: tuple[Note, ...]

    @property
    def index_returns(self) -> Floats:
        """The index's simple return over each period."""
        return self.replay.moves[:, 0]

    def required_return(self, betas: Floats) -> Floats:
        """The yearly return that the security market line asks of each beta: r_f + β (E[m] − r_f)."""
        return self.risk_free + betas * (self.index_mean - self.risk_free)

    def fitted(self, index_returns: Floats) -> Floats:
        """The portfolio's characteristic line, over one period."""
        return self.returns.mean() + self.portfolio["beta"] * (index_returns - self.index_returns.mean())

    def var(self, part: str = "volatility") -> float:
        """The normal VaR of the portfolio's `systematic` or `specific` risk, or of both."""
        settings = self.replay.inputs.settings
        years = settings.horizon / self.replay.frequency.periods_per_year
        return float(normal_factors(settings)[0] * self.portfolio[part] * math.sqrt(years) * self.replay.base)


def market_model(
    market: MarketData, inputs: ForecastInputs, index: str, risk_free: float = 0.0, *, robust: bool = False
) -> MarketModel:
    """Regress today's positions on `index`, which need not be held. `risk_free` is a fraction a year."""
    check_index(market, index)
    check_risk_free(risk_free)
    past = replay(inputs, market, [index])
    periods = past.frequency.periods_per_year
    # A bond's or a derivative's P&L has no carry in it, so it is already a return above the risk-free rate.
    excess = past.pnl - np.where(past.is_priced, past.values, 0.0) * risk_free / periods
    excess = np.column_stack([excess, excess.sum(axis=1)])
    fit = regress(excess, past.moves - risk_free / periods, (index,), robust=robust)
    bases = np.append(sizes(past), past.base)
    volatility = ratio(np.sqrt((fit.explained_variance + fit.residual_variance) * periods), np.abs(bases))
    index_mean = float(past.moves.mean() * periods)
    index_volatility = float(past.moves.std(ddof=1) * math.sqrt(periods))
    betas = ratio(fit.coefficients[1], bases)
    frame = pd.DataFrame(
        {
            "value": np.append(past.values, past.values.sum()),
            "exposure": fit.coefficients[1],
            "beta": betas,
            "beta_error": ratio(fit.errors[1], np.abs(bases)),
            "alpha": ratio(fit.coefficients[0] * periods, bases),
            "alpha_error": ratio(fit.errors[0] * periods, np.abs(bases)),
            "r_squared": fit.r_squared,
            "volatility": volatility,
            "systematic": ratio(np.sqrt(fit.explained_variance * periods), np.abs(bases)),
            "specific": ratio(np.sqrt(fit.residual_variance * periods), np.abs(bases)),
            "mean": risk_free + ratio(excess.mean(axis=0) * periods, bases),
            "mean_error": volatility / math.sqrt(past.years),
            "required": risk_free + betas * (index_mean - risk_free),
        }
    )
    return MarketModel(
        index,
        risk_free,
        frame.iloc[:-1].set_axis(list(inputs.holdings.valuation.portfolio.labels)),
        frame.iloc[-1].rename(None),
        index_mean,
        index_volatility / math.sqrt(past.years),
        index_volatility,
        t_critical(fit.df_resid),
        past,
        ratio(past.pnl.sum(axis=1), np.array(past.base)),
        (*past.notes, *regression_notes(past), *_carry_notes(past)),
    )


def sizes(past: Replay) -> Floats:
    """What each position's return is a share of. A forward is worth about nothing, so it has no return."""
    return np.where([one.is_unfunded for one in past.inputs.holdings.valuation.instruments], 0.0, past.values)


def regression_notes(past: Replay) -> Iterator[Note]:
    """Notes on a short sample, and on returns that are shares of the gross value."""
    if len(past.pnl) < MIN_CHANGES:
        yield warning(
            "Only {count} changes stand behind these figures, so they are very imprecise.",
            count=len(past.pnl),
        )
    if past.uses_gross_value:
        yield note(
            "The net value is negative or small, so the portfolio's returns are shares of its longs plus "
            "shorts, {base:money}.",
            base=past.base,
        )


def _carry_notes(past: Replay) -> Iterator[Note]:
    yield prices_only_note()
    if not past.is_priced.all():
        labels = past.inputs.holdings.valuation.portfolio.labels
        yield note(
            "Taken to earn the risk-free rate on top of their changes in value: {labels}.",
            labels=[labels[row] for row in np.flatnonzero(~past.is_priced)],
        )
    if has_optionality(past.inputs.holdings).any():
        yield note(
            "An option's time decay is taken to offset, on average, what it gains from curvature. Its beta is "
            "large because it is leveraged, so the charts of betas leave it out."
        )


def prices_only_note() -> Note:
    """The reminder that means and alphas leave out dividends and interest."""
    return note(
        "Returns come from the prices as loaded. Dividends and interest that are not in them are missing "
        "from every mean and alpha."
    )
