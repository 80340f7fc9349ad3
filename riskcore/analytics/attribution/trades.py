"""The risk before and after a trade."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskcore.analytics.attribution.euler import ROUNDING
from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError, nearest_names
from riskcore.instruments.position import SIZES, Position
from riskcore.market.data import SeriesKind
from riskcore.market.filling import share_note
from riskcore.portfolio.valuation import MAX_AMOUNT
from riskcore.risk.prepare import prepare
from riskcore.risk.result import RiskResult, assess
from riskcore.text import Note, message, note, warning


@dataclass(frozen=True)
class ProposedTrade:
    """A purchase of `amount` of the position called `name`, or with `is_new` of a series; negative sells.

    The amount is a value in the base currency, or with `in_units` a quantity. `fx` converts a new series.
    `terms` has the other columns of a new position, such as its type, maturity and book.
    """

    name: str
    amount: float
    in_units: bool = False
    is_new: bool = False
    fx: str | None = None
    terms: Position | None = None

    @property
    def new_position(self) -> Position:
        """The row that a trade in something new adds."""
        row = self.terms or Position(self.name, fx=self.fx)
        return replace(row, quantity=self.amount) if self.in_units else replace(row, value=self.amount)


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The risk `before` and `after` a trade, on the same dates, so that they differ by the trade alone."""

    before: RiskResult
    after: RiskResult
    notes: tuple[Note, ...]


def what_if(result: RiskResult, trade: ProposedTrade) -> WhatIf:
    """A trade's effect by every method of `result`. It is paid for in base currency, which carries no risk."""
    if not abs(trade.amount) <= MAX_AMOUNT:
        raise InputError(
            "Its amount must be a number of at most 1e18, not {amount}.", amount=str(trade.amount)
        )
    methods = [figures.method for figures in result.results]
    traded = _with_new(result, trade) if trade.is_new else _with_more(result, trade)
    after = assess(traded, methods, skip_failures=True)
    notes = [entry for entry in after.notes if str(entry) not in set(map(str, result.notes))]
    has_same_dates = traded.window.dates.equals(result.inputs.window.dates)
    if has_same_dates and not (trade.is_new and result.filled_share):
        return WhatIf(result, after, tuple(notes))
    before = assess(traded.only(range(len(result.portfolio.positions))), methods, skip_failures=True)
    if has_same_dates:
        refitted = note(
            "With {name} among the possible proxies, short series are filled in anew. Both figures use that "
            "filling, so the one before the trade may differ from the VaR shown elsewhere.",
            name=trade.name,
        )
        return WhatIf(before, after, (refitted, *notes))
    other_dates = warning(
        "{name} lacks some of the portfolio's dates. Both figures use the dates they share, so the one "
        "before the trade may differ from the VaR shown elsewhere.",
        name=trade.name,
    )
    return WhatIf(before, after, (other_dates, *notes))


def _with_more(result: RiskResult, trade: ProposedTrade) -> ForecastInputs:
    holdings, labels = result.inputs.holdings, result.portfolio.labels
    if trade.name not in labels:
        raise InputError(
            "There is no position named “{name}”. Nearest names: {nearest}.",
            name=trade.name,
            nearest=nearest_names(trade.name, labels),
        )
    row = labels.index(trade.name)
    price = 1.0 if trade.in_units else holdings.valuation.prices(holdings.levels)[row]
    if abs(price) <= ROUNDING:
        raise InputError(
            "{name} is worth nearly nothing a unit, so give the trade in units.", name=trade.name
        )
    quantities = np.array(holdings.quantities)
    quantities[row] += trade.amount / price
    holdings, window = replace(holdings, quantities=quantities), result.inputs.window
    if window.filling and window.filled is not None:
        window = replace(window, filling=window.filling.weighed(holdings.exposures))
        window = window.with_notes((*window.notes, share_note(window.filled_share)))
    return replace(result.inputs, holdings=holdings, window=window)


def _with_new(result: RiskResult, trade: ProposedTrade) -> ForecastInputs:
    market = result.inputs.holdings.valuation.context.market
    if result.inputs.given:
        raise InputError("A trade in a new series needs past prices and not only volatilities.")
    if trade.terms is None and market.describe(trade.name).kind is SeriesKind.RATE:
        raise InputError(
            "{name} is an interest rate, which cannot be bought. Trade a bill or a bond that is priced from it.",
            name=trade.name,
        )
    positions = (*result.portfolio.positions, replace(trade.new_position, place=message("The trade")))
    # A trade that cannot be priced is refused. Left out, it would seem to add no risk.
    choices = tuple(replace(one, leave_out=False) for one in result.portfolio.choices)
    traded = replace(result.portfolio, positions=positions, leave_out_unpriced=False, choices=choices)
    return prepare(market, traded, result.settings)


def resized(row: Position, held: float, wanted: float) -> Position:
    """A row that comes to `held` units, changed to come to `wanted`. One given by value or weight stays so."""
    sizes = (*SIZES, "stated_value")
    if not held:
        return replace(row, quantity=wanted, value=None, amount=None, weight=None, stated_value=None)
    given = {name: size for name in sizes if (size := getattr(row, name)) is not None}
    scaled: dict[str, Any] = {name: float(f"{size / held * wanted:.14g}") for name, size in given.items()}
    return replace(row, **scaled)
