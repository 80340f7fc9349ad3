"""Regression on several factors, as in arbitrage pricing theory: rₜ = a + Σₖ bₖ fₖₜ + eₜ.

References
----------
Ross (1976), The Arbitrage Theory of Capital Asset Pricing, Journal of Economic Theory 13(3).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.equity.market_model import regression_notes, sizes
from riskcore.analytics.equity.regression import ratio, regress, t_critical
from riskcore.analytics.equity.returns import Replay, replay
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.text import Note, warning

MAX_FACTORS = 12
# Past this variance inflation, nine tenths of a factor's movement is the other factors'.
HIGH_VIF = 10


@dataclass(frozen=True, eq=False)
class FactorModel:
    """A regression of the portfolio's and each position's returns on several factors.

    `factors` has one row a factor, for the portfolio: beta, beta_error, p_value, vif, variance_share
    (these add up to R²), and pnl, that of a rise of 1% in a price or of one point in a rate.

    `betas` has one row a position and one column a factor; `position_r_squared` goes with it.
    """

    factors: pd.DataFrame
    betas: pd.DataFrame
    position_r_squared: pd.Series
    r_squared: float
    adjusted_r_squared: float
    t_critical: float
    replay: Replay
    notes: tuple[Note, ...]


def factor_model(
    market: MarketData, inputs: ForecastInputs, factors: Sequence[str], *, robust: bool = False
) -> FactorModel:
    """Regress today's positions on the returns of some prices and the changes of some rates."""
    names = tuple(dict.fromkeys(factors))
    if not 1 <= len(names) <= MAX_FACTORS:
        raise InputError("Choose from 1 to {most} factors.", most=MAX_FACTORS)
    past = replay(inputs, market, names)
    total = past.pnl.sum(axis=1)
    fit = regress(np.column_stack([past.pnl, total]), past.moves, names, robust=robust)
    slopes, base = fit.coefficients[1:, -1], np.array(past.base)
    covariances = (total - total.mean()) @ past.moves / (len(total) - 1)
    table = {
        "beta": ratio(slopes, base),
        "beta_error": ratio(fit.errors[1:, -1], base),
        "p_value": fit.p_values[1:, -1],
        "vif": fit.vif,
        "variance_share": ratio(slopes * covariances, fit.explained_variance[-1] + fit.residual_variance[-1]),
        "pnl": slopes / 100,
    }
    notes = [*past.notes, *regression_notes(past)]
    if collinear := [names[column] for column in np.flatnonzero(fit.vif > HIGH_VIF)]:
        notes.append(
            warning(
                "These factors move almost as one with the others, so their separate betas are unreliable: "
                "{names}. Remove one of them.",
                names=collinear,
            )
        )
    labels = list(inputs.holdings.valuation.portfolio.labels)
    return FactorModel(
        pd.DataFrame(table, index=list(names)),
        pd.DataFrame(ratio(fit.coefficients[1:, :-1], sizes(past)).T, index=labels, columns=list(names)),
        pd.Series(fit.r_squared[:-1], index=labels),
        float(fit.r_squared[-1]),
        float(fit.adjusted_r_squared[-1]),
        t_critical(fit.df_resid),
        past,
        tuple(notes),
    )
