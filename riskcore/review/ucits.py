"""The VaR limit of a UCITS fund: 20% of its net assets, or twice the VaR of a reference portfolio.

Both VaRs are at 99% over 20 days, by the review's method. Being inside the limit is not compliance.

References
----------
Committee of European Securities Regulators (2010), Guidelines on Risk Measurement and the Calculation of Global
    Exposure and Counterparty Risk for UCITS, CESR/10-788.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from riskcore.backtest.basel_rules import HISTORY_USES, HistoryUse, var_departures
from riskcore.engine.confidence_intervals import independent_count
from riskcore.engine.inputs import ForecastInputs
from riskcore.engine.measures import MIN_IN_TAIL
from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import ReadingChoices, Upload, understand_positions
from riskcore.review.maturities import outstanding
from riskcore.risk.prepare import prepare, value_on_history
from riskcore.risk.result import RiskResult, assess
from riskcore.settings import DEFAULT_WINDOW, Settings
from riskcore.text import Note, note, warning

NAME = "ucits"
CONFIDENCE = 0.99
HOLDING_DAYS = 20
YEAR = 250
MAX_SHARE = 0.2
MAX_MULTIPLE = 2.0
MAX_OVERSHOOTINGS = 4
# Longs plus shorts may exceed the net value by this share, as rounded weights and a small overdraft make them.
LEVERAGE_TOLERANCE = 0.01


@dataclass(frozen=True)
class Reference:
    """A reference portfolio, and the `name` of its file. Only its proportions count."""

    name: str
    portfolio: Portfolio

    @classmethod
    def read(cls, upload: Upload) -> "Reference":
        """From a positions file. Raises InputError if it cannot be read."""
        return cls(PurePath(upload.name).name, understand_positions(upload, ReadingChoices()).portfolio)

    def held(self, market: MarketData, fund: Portfolio, settings: Settings) -> Portfolio:
        """Its outstanding rows, with the fund's base currency, curves and matches. None is ever left out."""
        choices = tuple(replace(one, leave_out=False) for one in fund.choices)
        own = replace(self.portfolio, currency=fund.currency, curves=fund.curves, choices=choices)
        return outstanding(market, own, settings)

    def prepared(self, market: MarketData, fund: Portfolio, settings: Settings) -> ForecastInputs:
        """What a method needs for its VaR. Raises InputError if it cannot be priced, or scaled to a fund."""
        try:
            inputs = prepare(market, self.held(market, fund, settings), settings)
        except InputError as error:
            raise InputError(
                "The reference portfolio {name} cannot be priced. {reason} Load its prices, or correct its file.",
                name=self.name,
                reason=error.problems[0],
            ) from None
        if inputs.holdings.values.sum() <= 0:
            raise InputError(
                "The reference portfolio {name} has no positive net value, so it cannot be scaled to the fund. "
                "Add its cash.",
                name=self.name,
            )
        return inputs


@dataclass(frozen=True)
class Basis:
    """What a check of the rule rests on. A VaR that `is_scaled` is the one-day VaR × √20."""

    net_assets: float
    is_scaled: bool = False
    notes: tuple[Note, ...] = field(default=(), compare=False)


def rule_settings(settings: Settings, method: str, window: int) -> Settings:
    """A review's settings on the rule's terms, for a `window` of so many changes.

    Overlapping 20-day changes show the 1% tail only in some twenty years of history. With less, a method that
    replays them takes the equivalent that the rule allows: the square root of time.
    """
    worth = independent_count(window - HOLDING_DAYS + 1, HOLDING_DAYS)
    is_thin = _replays(method) and worth * (1 - CONFIDENCE) < MIN_IN_TAIL
    return settings.change(
        confidence=CONFIDENCE,
        horizon=HOLDING_DAYS,
        normal_factor=None,
        window=settings.window and max(settings.window, YEAR),
        horizon_rule="square-root" if is_thin else settings.horizon_rule,
    )


def _replays(method: str) -> bool:
    return HISTORY_USES.get(method) in (HistoryUse.REPLAYED, HistoryUse.AGE_WEIGHTED)


def measure(
    result: RiskResult, reference: Reference | None, net_assets: float
) -> tuple[float, float | None, Basis]:
    """What the limit is a multiple of, the fund's VaR by the result's first method, and what they rest on.

    The first is the net assets, or the VaR of as much held in the `reference`. Where the rule cannot be checked
    they are NaN and None, and the basis says why.
    """
    try:
        return _measured(result, reference, net_assets)
    except InputError as error:
        why = warning("The UCITS limit was not checked. {reason}", reason=error.problems[0])
        return math.nan, None, Basis(net_assets, notes=(why,))


def _measured(
    result: RiskResult, reference: Reference | None, net_assets: float
) -> tuple[float, float, Basis]:
    _require_daily(result.inputs)
    if net_assets > 0 and result.inputs.holdings.is_unfunded:
        raise InputError(
            "It rests on the fund's net assets, and the positions are little but swaps, forwards and futures. Add "
            "the fund's cash."
        )
    if net_assets <= 0:
        raise InputError(
            "It rests on the fund's net assets, and the positions add up to {value:money}. Add the fund's cash.",
            value=net_assets,
        )
    method, inputs = result.results[0].method, with_window_of(result.inputs, YEAR)
    market, count = inputs.holdings.valuation.context.market, len(inputs.changes)
    settings = rule_settings(inputs.settings, method, count)
    fund = assess(replace(inputs, settings=settings), method, check_time_decay=False)
    is_scaled = _replays(method) and settings.horizon_rule == "square-root"
    basis = Basis(net_assets, is_scaled, tuple(_history_notes(fund)))
    if reference is None:
        return net_assets, fund.var, basis
    prepared = reference.prepared(market, result.portfolio, settings.change(as_of=result.as_of))
    _require_daily(prepared)
    other = assess(prepared, method, check_time_decay=False)
    notes = (*basis.notes, *_reference_notes(other, result))
    return max(other.var, 0.0) * net_assets / other.value, fund.var, replace(basis, notes=notes)


def _require_daily(inputs: ForecastInputs) -> None:
    if (frequency := inputs.window.frequency) is not Frequency.DAILY:
        raise InputError(
            "The rule needs daily prices, and these are {frequency}. Load daily ones.",
            frequency=frequency.label,
        )


def with_window_of(inputs: ForecastInputs, least: int) -> ForecastInputs:
    """The inputs with a window of so many changes at least, so that a shorter one cannot hide a breach."""
    if (inputs.settings.window or DEFAULT_WINDOW) >= least:
        return inputs
    valuation = inputs.holdings.valuation
    market, portfolio = valuation.context.market, valuation.portfolio
    return inputs.with_window(
        value_on_history(market, portfolio, inputs.settings, least, every_close=False)[1]
    )


def _history_notes(fund: RiskResult) -> Iterator[Note]:
    count, method = len(fund.inputs.changes), fund.results[0].method
    if count < YEAR:
        yield warning(
            "The UCITS VaR rests on only {count} daily changes, and the rule asks for a year: at least {needed}. "
            "Load more history.",
            count=count,
            needed=YEAR,
        )
    elif var_departures(method, fund.settings.change(time_decay=False), count, Frequency.DAILY):
        yield note(
            "The UCITS rule asks for a year of effective history, and the review's method gives recent days more "
            "weight. The historical method weighs all days alike."
        )


def _reference_notes(reference: RiskResult, fund: RiskResult) -> Iterator[Note]:
    known = set(map(str, fund.notes))
    for entry in reference.inputs.window.notes:
        if str(entry) not in known:
            yield replace(note("Reference portfolio: {text}", text=entry), is_warning=entry.is_warning)
    if reference.as_of != fund.as_of:
        yield warning(
            "The reference portfolio's prices end on {date}, before the fund's. Load its latest prices.",
            date=reference.as_of,
        )
    if (count := len(reference.inputs.changes)) < min(YEAR, len(fund.inputs.changes)):
        yield warning(
            "The reference portfolio's VaR rests on only {count} daily changes. Load more of its history.",
            count=count,
        )
    kinds = {INSTRUMENTS[row.type] for row in reference.portfolio.positions}
    has_derivatives = any(kind.is_unfunded or kind.has_optionality for kind in kinds)
    if has_derivatives or reference.gross_value > (1 + LEVERAGE_TOLERANCE) * reference.value:
        yield warning(
            "The reference portfolio has derivatives or short positions, which may raise the limit. The rule asks "
            "for one without leverage, with exceptions for long/short and currency-hedged funds."
        )
