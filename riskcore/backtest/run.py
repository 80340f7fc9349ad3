"""Backtests of our own methods: roll each through the history, and record its exceptions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from riskcore.arrays import Integers, as_slice
from riskcore.backtest.moneyness import at_todays_moneyness, underlyings_of_options
from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.short_history import without_look_ahead
from riskcore.engine.inputs import Progress, no_progress
from riskcore.engine.measures import MIN_IN_TAIL, tail_size
from riskcore.engine.method import Method
from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.history import History
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import Portfolio
from riskcore.portfolio.valuation import Valuation
from riskcore.risk.prepare import MarketLike, PortfolioLike, as_market, as_portfolio, value_on_history
from riskcore.risk.run_methods import notes_by_method, run_methods
from riskcore.settings import DEFAULT_WINDOW, Settings
from riskcore.text import Note, note, warning

# A loss that equals the VaR but for rounding, relative to the gross value, is no exception.
ROUNDING = 1e-13
# How many of the latest forecasts the Backtest page and the reports test unless asked otherwise.
DEFAULT_LATEST = 1_000
# Factors or positions × forecasts. Past this, a backtest of Monte Carlo takes seconds.
MAX_SIMULATED = 50_000


def run_backtest(
    market: MarketLike,
    positions: PortfolioLike = None,
    methods: str | Iterable[str] | None = None,
    *,
    settings: Settings | None = None,
    last: int | None = None,
    progress: Progress = no_progress,
    **changes: object,
) -> Backtest:
    """Backtest VaR methods: forecast each date from the data before it, and compare with the P&L that followed.

    Horizons over one period are tested on periods that do not overlap.

    Parameters
    ----------
    market : DataFrame or MarketData
        Prices and rates, with dates as the index and one column a series.
    positions : Portfolio, iterable of Position, or mapping, optional
        As in `value_at_risk`.
    methods : str or iterable of str, optional
        Without it, the default methods; one of those that cannot run leaves a note.
    settings : Settings, optional
        Its `window` is the number of changes behind each forecast.
    last : int, optional
        Test only so many of the latest forecasts.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.
    **changes
        Any field of Settings, by name.

    Returns
    -------
    Backtest
        Each method's forecasts, exceptions and tests.

    Raises
    ------
    InputError
        If the history is shorter than the window plus the horizon, or a method asked for cannot run.

    Examples
    --------
    >>> backtest = riskcore.run_backtest(prices, {"ALFA-A": 1000}, "historical", confidence=0.95, window=50)
    >>> record = backtest["historical"]
    >>> record.exceptions, record.observations, record.zone
    (2, 50, 'green')
    """
    market = as_market(market)
    settings = (settings or Settings()).change(**changes)
    rolling = prepare_rolling(market, as_portfolio(positions, market), settings, last)
    return assess_rolling(rolling, methods, skip_failures=methods is None, progress=progress)


def is_slow_to_simulate(positions: int, factors: int, forecasts: int) -> bool:
    """Whether a backtest is so large that Monte Carlo should run only when asked for."""
    return max(positions, factors) * forecasts > MAX_SIMULATED


@dataclass(frozen=True, eq=False)
class BacktestPlan:
    """The dates and window of every forecast in a backtest, before the holdings are valued on them."""

    valuation: Valuation
    history: History
    origins: Integers
    window: int
    settings: Settings

    @cached_property
    def rolling(self) -> RollingInputs:
        """The forecasts' inputs."""
        valuation, history, notes = self.valuation, self.history, []
        levels, has_options = history.levels[as_slice(self.origins)], bool(underlyings_of_options(valuation))
        if has_options and self.settings.strikes == "moneyness":
            holdings = at_todays_moneyness(valuation, levels, history.levels[-1])
            notes.append(
                note(
                    "On each past date an option has today's moneyness and time to expiry: its strike moves with its "
                    "underlying, so that the backtest tests the book that is held."
                )
            )
        else:
            holdings = Holdings.at(valuation, levels)
            if has_options:
                notes.append(
                    note(
                        "Options keep today's strikes on past dates, when they may have been far in or out of the "
                        "money. To test the book that is held, keep their moneyness (--strikes moneyness)."
                    )
                )
        history = history.with_notes((*history.notes, *notes))
        return without_look_ahead(RollingInputs(history, holdings, self.origins, self.window, self.settings))


def prepare_rolling(
    market: MarketData, portfolio: Portfolio, settings: Settings, last: int | None = None
) -> RollingInputs:
    """The holdings and window of every forecast in a backtest. Its history carries the notes made on the way."""
    return plan_backtest(market, portfolio, settings, last).rolling


def plan_backtest(
    market: MarketData, portfolio: Portfolio, settings: Settings, last: int | None = None
) -> BacktestPlan:
    """The first half of `prepare_rolling`."""
    if last is not None and (last < 1 or last % 1):
        raise InputError("The number of latest forecasts to test must be 1 or more, not {last}.", last=last)
    window, horizon = settings.window or DEFAULT_WINDOW, settings.horizon
    # Longer periods are counted from the start of the history, so that `last` does not move them.
    needed = window + last if last and horizon == 1 else None
    valuation, history = value_on_history(market, portfolio, settings, needed)
    count, notes = len(history.dates) - 1, []
    if settings.window is None and count < window + horizon:
        window = count // 2
        notes.append(
            note(
                "There are only {count} changes, too few for a window of {default}. "
                "The backtest uses half of them, {window}, as its window.",
                count=count,
                default=DEFAULT_WINDOW,
                window=window,
            )
        )
    if window < 2 or count < window + horizon:
        raise InputError(
            "A backtest with a window of {window} and a horizon of {horizon} needs at least {needed} changes, "
            "and there are {count}. Shorten the window or the horizon, or load more history.",
            window=max(window, 2),
            horizon=horizon,
            needed=max(window, 2) + horizon,
            count=count,
        )
    origins = np.arange(window, count - horizon + 1, horizon)[-(last or count) :]
    if horizon > 1:
        notes.append(
            note("Periods of {span} are tested without overlap.", span=history.frequency.span(horizon))
        )
    return BacktestPlan(valuation, history.with_notes((*history.notes, *notes)), origins, window, settings)


def assess_rolling(
    rolling: RollingInputs,
    methods: str | Iterable[str] | None = None,
    *,
    skip_failures: bool = False,
    progress: Progress = no_progress,
) -> Backtest:
    """The backtest of some methods on prepared forecasts. With `skip_failures`, one that fails leaves a note."""
    history, settings = rolling.history, rolling.settings
    ends, pnl = rolling.origins + settings.horizon, rolling.realised_pnl()
    value, gross = rolling.net_and_gross_values()
    pnl[np.abs(pnl) <= ROUNDING * gross] = 0.0

    def roll(method: Method, report: Progress) -> tuple[Method, Forecasts]:
        with np.errstate(over="ignore", invalid="ignore"):
            forecasts = method.roll(replace(rolling, progress=report))
        if not np.isfinite([forecasts.var, forecasts.es]).all():
            raise InputError(
                "The scenarios are too extreme to be valued. Check the data, or shorten the horizon."
            )
        return method, forecasts

    def record(method: Method, forecasts: Forecasts) -> MethodBacktest:
        # Moving the VaR rather than the rule keeps the exceptions the same in an exported table.
        var = np.where(np.abs(pnl + forecasts.var) <= ROUNDING * gross, 0.0 - pnl, forecasts.var)
        columns = {"var": var, "es": np.maximum(forecasts.es, var), "pnl": pnl, "exception": -pnl > var}
        days = pd.DataFrame(columns | {"value": value}, index=history.dates[ends].rename("date"))
        return MethodBacktest(method.name, settings.confidence, days)

    outcomes, failures = run_methods(methods, roll, progress, skip_failures=skip_failures)
    notes = (
        *history.notes,
        *power_notes(len(rolling), settings.confidence),
        *failures,
        *notes_by_method((method, forecasts.notes) for method, forecasts in outcomes),
    )
    left_out = None
    if rolling.left_out is not None:
        left_out = (
            rolling.left_out.reindex(history.dates[rolling.origins]).set_axis(history.dates[ends]).dropna()
        )
    records = tuple(record(*outcome) for outcome in outcomes)
    return Backtest(
        records, settings, history.frequency, rolling.window, notes, rolling.filled_share, left_out
    )


def power_notes(observations: int, confidence: float) -> Iterator[Note]:
    """A warning, if so few exceptions are expected that the tests have hardly any power."""
    if (expected := tail_size(observations, confidence)) < MIN_IN_TAIL / 2:
        yield warning(
            "Forecasts tested: {count}. A right model would have only {expected:.1f} exceptions in so few, "
            "so the tests can hardly tell it from a wrong one. Use more history or a lower confidence.",
            count=observations,
            expected=expected,
        )
