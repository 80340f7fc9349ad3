"""Bring data, positions and settings together, for one day or for the whole history."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import TypeAlias

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.instruments.base import Context
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.market.factors import Rule
from riskcore.market.frequency import Frequency
from riskcore.market.given import GivenMarket
from riskcore.market.history import History, align
from riskcore.market.quality import quality_notes
from riskcore.market.recent import Recent
from riskcore.portfolio.coverage import BookCoverage
from riskcore.portfolio.fill_rule import fill_rule
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import Portfolio, equal_weights
from riskcore.portfolio.reconciliation import reconcile
from riskcore.portfolio.resolution import resolve
from riskcore.portfolio.sanity_checks import implausible_terms
from riskcore.portfolio.valuation import Valuation
from riskcore.settings import DEFAULT_WINDOW, Settings
from riskcore.text import Note, note

MarketLike: TypeAlias = MarketData | pd.DataFrame | pd.Series
PortfolioLike = Portfolio | Mapping[str, float] | Iterable[Position] | None

# A larger market's histories would take too much memory to keep.
MAX_CELLS_KEPT = 1_000_000


def as_market(market: MarketLike) -> MarketData:
    """Market data from itself, or from a table, whose kinds and units are guessed as a file's are."""
    if isinstance(market, MarketData):
        return market
    if not isinstance(market, pd.DataFrame | pd.Series):
        raise InputError("Pass the prices as a DataFrame, or read a file with riskcore.read_market.")
    return MarketData.from_frame(market)


def as_portfolio(positions: PortfolioLike, market: MarketData) -> Portfolio:
    """A mapping gives quantities by series."""
    if positions is None:
        return equal_weights(market)
    if isinstance(positions, Portfolio):
        return positions
    if isinstance(positions, Mapping | pd.Series):
        return Portfolio.from_quantities({str(name): amount for name, amount in positions.items()})
    rows = tuple(positions)
    if not all(isinstance(row, Position) for row in rows):
        raise InputError(
            "Pass the positions as a Portfolio, a list of Position, or quantities by series name."
        )
    return Portfolio(rows)


def value_on_history(
    market: MarketData,
    portfolio: Portfolio,
    settings: Settings,
    last_changes: int | None = None,
    *,
    every_close: bool = True,
) -> tuple[Valuation, History]:
    """The portfolio as of its last common date, and its factors' history, whose notes include the portfolio's."""
    market = market.as_read_on(settings.as_of)
    portfolio = resolve(portfolio, market, settings.as_of)
    as_of = _likely_date(market, portfolio, settings)
    # Terms are read against the valuation date, which depends on the series that those terms call for.
    for _attempt in range(3):
        valuation = Valuation.build(portfolio, Context(market, as_of), settings)
        history, findings = _checked_history(valuation, settings, last_changes, every_close)
        if history.dates[-1].date() == as_of:
            break
        as_of = history.dates[-1].date()
    doubts = (*_doubted_terms(valuation, history.levels[-1]), *findings)
    return valuation, history.with_notes(
        (*_statement_notes(valuation, history), *valuation.notes, *history.notes, *doubts)
    )


def _doubted_terms(valuation: Valuation, levels: Floats) -> tuple[Note, ...]:
    """A review asks for them again with each length of history."""
    key = levels.tobytes(), valuation.factors, valuation.portfolio, valuation.instruments
    kept = valuation.context.market.recent.get("doubts", Recent)
    return kept.get(key, lambda: tuple(implausible_terms(valuation, levels)))


def _checked_history(
    valuation: Valuation, settings: Settings, last_changes: int | None, every_close: bool
) -> tuple[History, tuple[Note, ...]]:
    """The factors' history and what is doubtful in it. No slider changes either, so the latest few are kept."""
    market, fill = valuation.context.market, fill_rule(valuation, settings)

    def compute() -> tuple[History, tuple[Note, ...]]:
        history = align(
            market,
            valuation.factors,
            as_of=settings.as_of,
            carry_forward=settings.carry_forward,
            last_changes=last_changes,
            every_close=every_close,
            fill=fill,
        )
        return history, quality_notes(market, history)

    if market.frame.size > MAX_CELLS_KEPT:
        return compute()
    # A caller may have written into the tables since.
    tables = market.frame, *([] if market.closes is None else [market.closes])
    key = (
        [table.to_numpy(float).view(np.int64).sum(axis=0).tobytes() for table in tables],
        (settings.as_of, settings.carry_forward, settings.short_history, last_changes, every_close),
        (valuation.factors, valuation.portfolio, valuation.instruments),
    )
    return market.recent.get("histories", Recent).get(key, compute)


def _statement_notes(valuation: Valuation, history: History) -> tuple[Note, ...]:
    """How much of the book is covered, and whether it agrees with what its file states."""
    portfolio = valuation.portfolio
    if not portfolio.left_out and all(
        row.price is row.stated_value is row.stated_on is None for row in portfolio.positions
    ):
        return ()
    holdings = Holdings.at(valuation, history.levels[-1])
    return (*BookCoverage.of(holdings).notes(), *reconcile(holdings).notes())


def _likely_date(market: MarketData, portfolio: Portfolio, settings: Settings) -> date:
    """The last date of the series that the positions name outright."""
    frame = (market if settings.as_of is None else market.until(settings.as_of)).frame
    wanted = {name for one in portfolio.positions for name in (one.series, one.fx)}
    named = np.array([name in wanted for name in market.names])
    values = frame.to_numpy()
    for row in range(len(frame) - 1, -1, -1):
        if not np.isnan(values[row, named]).any():
            return frame.index[row].date()
    # They share no date, and `align` will say so. The earliest date keeps a maturity from being blamed first.
    return market.frame.index[0].date()


def prepare(market: MarketLike | GivenMarket, positions: PortfolioLike, settings: Settings) -> ForecastInputs:
    """Everything that a method needs for one day. Its window carries the notes made on the way."""
    if isinstance(market, GivenMarket):
        return _from_given(market, positions, settings)
    market = as_market(market).as_read_on(settings.as_of)
    wanted = settings.window or DEFAULT_WINDOW
    valuation, window = value_on_history(
        market, as_portfolio(positions, market), settings, wanted, every_close=False
    )
    if (count := len(window.dates) - 1) < wanted:
        short = note(
            "The window is {wanted} changes, but there are only {count}; all are used.",
            wanted=wanted,
            count=count,
        )
        window = window.with_notes((*window.notes, short))
    return ForecastInputs(Holdings.at(valuation, window.levels[-1]), window, settings)


def _from_given(given: GivenMarket, positions: PortfolioLike, settings: Settings) -> ForecastInputs:
    market = given.as_market()
    valuation = Valuation.build(
        resolve(as_portfolio(positions, market), market), Context(market, given.as_of), settings
    )
    factors = valuation.factors
    for name, rule in zip(factors.names, factors.rules, strict=True):
        if rule is Rule.LOG and given.levels[name] <= 0:
            raise InputError(
                "The level of {name} must be above zero for its changes to be relative.", name=name
            )
    columns = market.frame.columns.get_indexer(pd.Index(factors.names))
    levels = market.frame.to_numpy()[:, columns]
    dates = pd.DatetimeIndex(market.frame.index)
    window = History(dates, levels, factors, Frequency.DAILY, (*valuation.notes, *given.notes))
    means = np.array([given.means.get(name, 0.0) for name in factors.names])
    covariance = given.covariance[np.ix_(columns, columns)]
    return ForecastInputs(Holdings.at(valuation, levels[0]), window, settings, (covariance, means))
