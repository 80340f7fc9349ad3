"""Today's positions replayed over the dates that they share with an index or other factors."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.joint_history import joint_history
from riskcore.arrays import Booleans, Floats, sum_by
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.market.data import MarketData, SeriesKind, unknown_series
from riskcore.market.factors import Role
from riskcore.market.filling import NOTABLE_SHARE
from riskcore.market.frequency import Frequency
from riskcore.market.history import History
from riskcore.portfolio.holdings import Holdings
from riskcore.risk.result import MIN_NET_SHARE
from riskcore.settings import DEFAULT_WINDOW
from riskcore.text import Note, message, note, warning

_INDEX_NAME = re.compile(
    r"^\^|[ií]nd(ex|ice)|(?<![a-z])(ipc|mxx|colcap|ibex|ibov|bovespa|ipsa|merval|s&p|sp ?500|spx|spy|gspc"
    r"|dow|dax|ftse|stoxx|nikkei|msci|naftrac|market|mercado|benchmark)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Replay:
    """The P&L that today's positions would have had in each past period, beside some factors' moves.

    `pnl` (T, P) is each of today's positions under each past change, and `moves` (T, K) the factors' own.

    A move is a simple return, or for a factor that `is_rate` the change in the rate, as a fraction.
    `is_priced` (P) marks the positions whose whole return is the change in a quoted price.
    """

    inputs: ForecastInputs
    dates: pd.DatetimeIndex
    frequency: Frequency
    pnl: Floats
    names: tuple[str, ...]
    moves: Floats
    is_rate: Booleans
    is_priced: Booleans
    notes: tuple[Note, ...]
    filled_share: float = 0.0

    @property
    def values(self) -> Floats:
        """Today's value of each position, in the base currency."""
        return self.inputs.holdings.values

    @property
    def uses_gross_value(self) -> bool:
        """Whether the net value is too small or negative to measure returns against."""
        return bool(self.values.sum() <= MIN_NET_SHARE * np.abs(self.values).sum())

    @property
    def base(self) -> float:
        """What the portfolio's returns are shares of: its value, or else its longs plus shorts."""
        return float(np.abs(self.values).sum() if self.uses_gross_value else self.values.sum())

    @property
    def years(self) -> float:
        """The length of the sample in years."""
        return len(self.pnl) / self.frequency.periods_per_year


def index_choices(market: MarketData) -> list[str]:
    """The series that can be held, and so can be an index or a benchmark."""
    unheld = (SeriesKind.RATE, SeriesKind.OTHER)
    return [name for name in market.names if market.describe(name).kind not in unheld]


def factor_choices(market: MarketData) -> list[str]:
    """The series that can be regressors: all but those that are neither a price nor a rate."""
    return [name for name in market.names if market.describe(name).kind is not SeriesKind.OTHER]


def is_named_as_index(name: str) -> bool:
    """Whether the name looks like a market index's, as IPC or ^GSPC do."""
    return bool(_INDEX_NAME.search(name))


def likely_index(market: MarketData, inputs: ForecastInputs) -> str:
    """The default index: a series named like one, else one that is not held, else the first.

    Series that have most of the window's dates come before all others.
    """
    choices = index_choices(market)
    if not choices:
        raise InputError("The data holds no prices, so there is no index to compare with. Load one.")
    covered = market.frame.reindex(inputs.window.dates).notna().mean() > 0.5
    return min(
        choices,
        key=lambda name: (not covered[name], not is_named_as_index(name), name in inputs.factors.column),
    )


def likely_factors(market: MarketData, inputs: ForecastInputs, index: str) -> list[str]:
    """The default regressors: the index, and the portfolio's first exchange rate and interest rate."""
    factors = inputs.factors
    firsts = [
        factors.names[factors.roles.index(role)]
        for role in (Role.EXCHANGE_RATE, Role.RATE)
        if role in factors.roles
    ]
    chosen = list(dict.fromkeys([index, *firsts]))
    others = [name for name in index_choices(market) if name != index]
    return chosen if len(chosen) > 1 else [index, *others[:1]]


def check_index(market: MarketData, name: str) -> None:
    """Raise InputError unless the series exists and is a price."""
    if name not in market.names:
        raise unknown_series(name, market.names)
    if name not in index_choices(market):
        raise InputError(
            "{name} is not a price, so it cannot be the index. Choose another series.", name=name
        )


def check_risk_free(rate: float) -> None:
    """Raise InputError for a risk-free rate that is not a plausible fraction a year."""
    if not -0.1 <= rate <= 1:
        raise InputError(
            "The risk-free rate is a fraction a year, from −0.1 to 1: write 7% as 0.07, not {rate}.",
            rate=rate,
        )


def replay(inputs: ForecastInputs, market: MarketData | None = None, names: Sequence[str] = ()) -> Replay:
    """Replay today's positions over the window, on the dates that the series `names` of `market` also have."""
    history = inputs.window if market is None else _history_with(inputs, market, names)
    columns = [history.factors.column[name] for name in names]
    levels = history.levels[:, columns]
    is_rate = np.array([history.factors.roles[column] is Role.RATE for column in columns], dtype=bool)
    if (negative := np.flatnonzero(~is_rate & (levels <= 0).any(axis=0))).size:
        raise InputError(
            "{name} is zero or negative on some dates, so it has no returns. Choose another series.",
            name=names[negative[0]],
        )
    valuation = inputs.holdings.valuation
    is_priced = [
        bool(instrument.quoted_price and instrument.quoted_price.powers + fx.powers)
        for instrument, fx in zip(valuation.instruments, valuation.fx, strict=True)
    ]
    return Replay(
        inputs,
        history.dates,
        history.frequency,
        _pnl_after_decay(inputs.holdings, history.changes[:, : len(inputs.factors)]),
        tuple(names),
        np.diff(levels, axis=0) / np.where(is_rate, 1.0, levels[:-1]),
        is_rate,
        np.array(is_priced),
        (*history.notes, *_filling_caveats(history, names)),
        history.filled_share,
    )


def _filling_caveats(history: History, regressors: Sequence[str]) -> Iterator[Note]:
    if history.filled is None:
        return
    names = [history.factors.names[column] for column in np.flatnonzero(history.filled.any(axis=0))]
    text = message(
        "The returns of {names} are partly filled in, so their betas, alphas and mean returns partly repeat a "
        "proxy's, and are less certain than they look.",
        names=names,
    )
    is_grave = history.filled_share > NOTABLE_SHARE or not set(names).isdisjoint(regressors)
    yield warning(text) if is_grave else note(text)


def _pnl_after_decay(holdings: Holdings, changes: Floats) -> Floats:
    """Instant shocks give an option the gain from its curvature without the time decay that pays for it.

    That would pass for alpha, so an option's mean P&L is set to that of its sensitivities.
    """
    pnl, valuation = holdings.position_pnl(changes), holdings.valuation
    if (options := has_optionality(holdings)).any():
        factors, levels = valuation.factors, holdings.levels
        moves = (factors.shock(levels, changes) - levels).mean(axis=0) / factors.level_per_change(levels)
        rows, columns, amounts = holdings.sensitivities
        linear = sum_by(amounts * moves[columns], rows, len(options))
        pnl += np.where(options, linear - pnl.mean(axis=0), 0.0)
    return pnl


def has_optionality(holdings: Holdings) -> Booleans:
    """Which positions are options."""
    return np.array([instrument.has_optionality for instrument in holdings.valuation.instruments])


def _history_with(inputs: ForecastInputs, market: MarketData, names: Sequence[str]) -> History:
    own, window, settings = inputs.factors, inputs.window, inputs.settings
    added = [name for name in dict.fromkeys(names) if name not in own.column]
    if not added:
        return window
    for name in set(added) - set(factor_choices(market)):
        raise unknown_series(name, factor_choices(market))
    joint = joint_history(inputs, market, added, settings.window or DEFAULT_WINDOW)
    notes = [*inputs.holdings.valuation.notes, *joint.notes]
    if not joint.dates.equals(window.dates):
        make = note if joint.frequency is window.frequency else warning
        shared = note(
            "The portfolio is compared with {names} on the dates that they share: {span}, from {first} to "
            "{last}. These are not the dates behind its VaR.",
            names=added,
            span=joint.frequency.span(len(joint.dates) - 1),
            first=joint.dates[0],
            last=joint.dates[-1],
        )
        notes.insert(0, make(shared))
    return joint.with_notes(tuple(notes))
