"""The library's results for the visitor's workspace, each computed once."""

import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from pages.common import state
from pages.common.cache import shared
from riskcore.backtest.result import Backtest
from riskcore.backtest.run import assess_rolling, prepare_rolling
from riskcore.engine.inputs import ForecastInputs, Progress
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.market.history import History
from riskcore.methods import DEFAULT_METHODS, find_methods
from riskcore.portfolio.coverage import BookCoverage
from riskcore.portfolio.portfolio import Portfolio
from riskcore.portfolio.resolution import Resolution, resolution_of
from riskcore.present.positions.lines import open_lines
from riskcore.readers import Reading, Upload, read_upload
from riskcore.review import maturities
from riskcore.review.workspace import Workspace
from riskcore.risk.prepare import prepare, value_on_history
from riskcore.risk.result import RiskResult, assess
from riskcore.settings import Settings
from riskcore.text import _, plural

Value = TypeVar("Value")

# Work that ends sooner than this shows no bar, which would only flicker.
SECONDS_BEFORE_BAR = 0.4


def readings(upload: Upload) -> tuple[Reading, ...]:
    """The tables read from an uploaded file: one, or several from a ZIP."""
    return shared.get(("readings", upload.digest), lambda: read_upload(upload))


def market(workspace: Workspace | None = None) -> MarketData:
    """The market data: a workspace's price files, merged and with the remedies applied."""
    chosen = workspace or state.workspace()
    return shared.get(("market", _data_key(chosen)), lambda: chosen.market(readings))


def portfolio() -> Portfolio:
    """The portfolio held: the visitor's positions, or equal weights where there are none."""
    return shared.get(("portfolio", inputs_key()), lambda: state.workspace().held(market()))


def outstanding() -> Portfolio:
    """The portfolio that figures are of: without the rows that have matured, which a warning names."""
    if refusal := unpriced_refusal():
        raise refusal
    return _cached_for_any_slider(
        "outstanding", lambda: maturities.outstanding(market(), portfolio(), state.settings())
    )


def resolution() -> Resolution:
    """How each row meets the loaded series on the valuation date: its match, its exchange rate, or what it lacks."""
    as_of = state.settings().as_of
    return shared.get(
        ("resolution", inputs_key(), as_of),
        lambda: resolution_of(portfolio(), market().as_read_on(as_of), as_of),
    )


def unpriced_refusal() -> InputError | None:
    """Why there are no figures, in the dashboard's words, while a line lacks its series or its exchange rate."""
    found = resolution()
    if all(isinstance(one, Position) for one in found.outcomes) or not (waiting := open_lines(found)):
        return None
    advice = plural(
        "{count} line cannot be priced. Match it, give it a proxy or leave it out on the Data page, under Positions.",
        "{count} lines cannot be priced. Match them, give them a proxy or leave them out on the Data page, under "
        "Positions.",
        len(waiting),
    )
    return InputError([advice, *(line.problem for line in waiting)])


def currency() -> str:
    """The base currency: the one chosen, or else the one that the positions imply. It may be blank."""
    try:
        return resolution().converter.base or portfolio().currency
    except InputError:
        return state.workspace().currency


def coverage() -> BookCoverage:
    """The share of the book that the figures cover. Raises InputError if there are no figures."""
    if not outstanding().left_out:
        return BookCoverage()
    return cached("coverage", lambda: BookCoverage.of(inputs().holdings))


def _data_key(workspace: Workspace) -> Hashable:
    return tuple(upload.digest for upload in workspace.uploads), workspace.remedies


def inputs_key() -> Hashable:
    """What tells one set of prices and positions from another."""
    workspace = state.workspace()
    positions = workspace.portfolio and workspace.portfolio.digest
    return _data_key(workspace), positions, workspace.total, workspace.currency


def cached(name: str, compute: Callable[[], Value], *arguments: Hashable) -> Value:
    """The result of `compute()`, computed once for this data, portfolio, settings and `arguments`.

    Whatever else it depends on must be in `arguments`. It is never changed, and must hold no translated
    words or formatted numbers, even among a message's values: see `cached_with_text`.
    """
    return shared.get((name, inputs_key(), state.settings(), arguments), compute)


def cached_with_text(name: str, compute: Callable[[], Value], *arguments: Hashable) -> Value:
    """Like `cached`, for a result that holds translated words or formatted numbers."""
    return cached(name, compute, state.locale(), bool(state.workspace().sample), *arguments)


def cached_at_any_confidence(name: str, compute: Callable[[], Value], *arguments: Hashable) -> Value:
    """Like `cached`, for a result that does not depend on the confidence."""
    return shared.get((name, inputs_key(), state.settings().change(confidence=0.5), arguments), compute)


def _cached_for_any_slider(name: str, compute: Callable[[], Value]) -> Value:
    return shared.get(
        (name, inputs_key(), state.settings().change(confidence=0.5, horizon=1, decay=0.5)), compute
    )


def cached_for_data(name: str, compute: Callable[[], Value], *arguments: Hashable) -> Value:
    """Like `cached`, for a result that depends on neither positions nor settings."""
    return shared.get((name, _data_key(state.workspace()), arguments), compute)


def inputs() -> ForecastInputs:
    """What every VaR method starts from: the valued positions and the window of factor changes."""
    return cached("inputs", lambda: prepare(market(), outstanding(), state.settings()))


def frequency() -> Frequency:
    """What one period is."""
    return _cached_for_any_slider("frequency", lambda: inputs().window.frequency)


def whole_history() -> History:
    """The history of the portfolio's factors on every date up to the valuation date, filled in as the settings say."""
    return cached("history", lambda: value_on_history(market(), outstanding(), state.settings())[1])


def risk(methods: Iterable[str] = DEFAULT_METHODS) -> RiskResult:
    """VaR and ES by each method. One that cannot run is left out, with a warning among the notes."""
    chosen = tuple(methods)
    with progress_bar(_("Computing the VaR…")) as progress:
        return cached("risk", lambda: assess(inputs(), chosen, skip_failures=True, progress=progress), chosen)


def bearing_on(methods: Iterable[str], settings: Settings) -> Settings:
    """The settings as a cache key. One that moves none of the methods is no reason to run them again."""
    found = find_methods(methods)
    idle = [
        name for name in ("decay", "covariance") if not any(one.is_moved_by(name, settings) for one in found)
    ]
    return settings.change(**{name: getattr(Settings, name) for name in idle})


def backtest(
    methods: Iterable[str] = DEFAULT_METHODS, last: int | None = None, **changes: object
) -> Backtest:
    """The backtest of each method over the `last` forecasts or all of them, with any settings changed."""
    chosen, settings = tuple(methods), state.settings().change(**changes)

    def compute() -> Backtest:
        rolling = prepare_rolling(market(), outstanding(), settings, last)
        return assess_rolling(rolling, chosen, skip_failures=True, progress=progress)

    with progress_bar(_("Running the backtest…")) as progress:
        found = shared.get(("backtest", inputs_key(), bearing_on(chosen, settings), chosen, last), compute)
    return replace(found, settings=settings)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A progress bar that shows only for slow work.

    Use it outside `cached`, so that its slot is there on every run and nothing below it moves.
    """
    slot, due = st.empty(), time.monotonic() + SECONDS_BEFORE_BAR

    def report(done: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            slot.progress(min(done, 1.0), text=label)
            due = time.monotonic() + SECONDS_BEFORE_BAR / 2

    yield report
    slot.empty()
