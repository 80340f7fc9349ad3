"""The efficient frontier of the assets that a portfolio holds, with today's portfolio beside it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.equity.market_model import prices_only_note
from riskcore.analytics.equity.markowitz import EfficientPortfolio, Markowitz
from riskcore.analytics.equity.regression import is_constant, t_critical
from riskcore.analytics.equity.returns import Replay, check_risk_free, replay
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.risk.result import MIN_NET_SHARE
from riskcore.text import Note, note, warning

MAX_ASSETS = 40
# With fewer changes an asset than this, the optimiser finds riskless mixes that exist only in the sample.
CHANGES_PER_ASSET = 3


@dataclass(frozen=True, eq=False)
class Efficient:
    """The efficient portfolios with short sales either allowed or barred.

    `tangency` has the highest Sharpe ratio. `same_mean` is the least risky that earned at least today's mean.
    """

    curve: tuple[EfficientPortfolio, ...]
    tangency: EfficientPortfolio | None
    same_mean: EfficientPortfolio | None

    @property
    def min_variance(self) -> EfficientPortfolio:
        """The minimum-variance portfolio, where the frontier starts."""
        return self.curve[0]


@dataclass(frozen=True, eq=False)
class Frontier:
    """The efficient frontier of the assets held, long only and with short sales.

    `assets` has the columns value, mean, mean_error and volatility, in the order of every mix's weights.

    Means and volatilities are fractions a year. `today` is None where the assets' net value is not positive.
    """

    assets: pd.DataFrame
    risk_free: float
    today: EfficientPortfolio | None
    long_only: Efficient
    with_shorts: Efficient | None
    t_critical: float
    replay: Replay
    notes: tuple[Note, ...]


def efficient_frontier(inputs: ForecastInputs, risk_free: float = 0.0) -> Frontier:
    """The mean-variance frontier, from the window's equally weighted simple returns in the base currency."""
    check_risk_free(risk_free)
    past = replay(inputs)
    values, returns, notes = _assets(past)
    periods = past.frequency.periods_per_year
    means, covariance = returns.mean().to_numpy() * periods, np.cov(returns, rowvar=False) * periods
    long_only = Markowitz(means, covariance, short_sales=False)
    today = None
    if values.sum() > MIN_NET_SHARE * values.abs().sum():
        today = long_only.mix((values / values.sum()).to_numpy())
    else:
        notes.append(warning("Today's portfolio is not shown: its assets' net value is negative or small."))
    with_shorts = None
    try:
        with_shorts = _efficient(Markowitz(means, covariance, short_sales=True), today, risk_free)
    except InputError as error:
        notes.append(warning(error.problems[0]))
    volatilities = np.sqrt(np.diag(covariance))
    assets = {"mean": means, "mean_error": volatilities / math.sqrt(past.years), "volatility": volatilities}
    return Frontier(
        values.to_frame("value").assign(**assets),
        risk_free,
        today,
        _efficient(long_only, today, risk_free),
        with_shorts,
        t_critical(len(returns) - 1),
        past,
        (*past.notes, *notes, prices_only_note()),
    )


def _efficient(problem: Markowitz, today: EfficientPortfolio | None, risk_free: float) -> Efficient:
    tangency, least, means = problem.tangency(risk_free), problem.min_variance(), problem.means
    same_mean = None
    if today and today.mean <= least.mean + 1e-12:
        same_mean = least
    elif today and (problem.short_sales or today.mean <= means.max()):
        same_mean = problem.with_mean(today.mean)
    marked = [mix.mean for mix in (today, tangency, least) if mix]
    top = min(max(means.max(), *marked) + np.ptp(means) / 2, max(means.max(), least.mean) + 3 * np.ptp(means))
    return Efficient(problem.frontier(top), tangency, same_mean)


def _assets(past: Replay) -> tuple[pd.Series, pd.DataFrame, list[Note]]:
    """The value in each asset and its returns. Positions in the same asset count as one."""
    valuation, notes = past.inputs.holdings.valuation, []
    labels = valuation.portfolio.labels
    usable = past.is_priced & (past.values != 0) & ~is_constant(past.pnl)
    rows_by_asset: dict[object, list[int]] = {}
    for row in np.flatnonzero(usable):
        if price := valuation.instruments[row].quoted_price:
            quotes = price.powers + valuation.fx[row].powers
            rows_by_asset.setdefault(tuple(sorted(quotes)), []).append(int(row))
    groups = list(rows_by_asset.values())
    if len(groups) < 2:
        raise InputError(
            "A frontier needs at least two shares, funds or currencies whose prices move. "
            "The portfolio has {count}.",
            count=len(groups),
        )
    if not usable.all():
        notes.append(
            warning(
                "The frontier mixes the shares, funds and currencies that are held and whose prices move, "
                "and today's portfolio is that part alone. Left out: {labels}.",
                labels=[labels[row] for row in np.flatnonzero(~usable)],
            )
        )
    if shared := [labels[rows[0]] for rows in groups if len(rows) > 1]:
        notes.append(note("Positions in the same asset were added up, under: {labels}.", labels=shared))
    most = min(MAX_ASSETS, len(past.pnl) // CHANGES_PER_ASSET)
    if most < 2:
        raise InputError(
            "{count} changes are too few for a frontier. Use a longer window.", count=len(past.pnl)
        )
    if len(groups) > most:
        notes.append(
            warning(
                "The frontier uses the {most} largest of {count} assets, and today's portfolio is that part "
                "alone. With more, it would mostly fit noise.",
                most=most,
                count=len(groups),
            )
        )
        groups = sorted(groups, key=lambda rows: -abs(past.values[rows].sum()))[:most]
    firsts = [rows[0] for rows in groups]
    names = [labels[row] for row in firsts]
    return (
        pd.Series([past.values[rows].sum() for rows in groups], index=names),
        pd.DataFrame(past.pnl[:, firsts] / past.values[firsts], columns=names),
        notes,
    )
