"""What every instrument answers for itself. It knows nothing about VaR, or about how much is held."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from riskcore.arrays import Floats, Integers, batches
from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.curve import Curve, choose_curve, find_curves
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.instruments.quote import Quote, Underlying
from riskcore.market.data import MarketData, dates_of
from riskcore.market.factors import Factor, Factors, Role, Rule
from riskcore.market.history import align
from riskcore.market.units import percent_columns
from riskcore.text import Message, Note, message

Value = TypeVar("Value")

BUY_AND_SELL = (message("Buy"), message("Sell"))


def as_choice(value: object) -> str:
    """A cell as the key of a choice: “ACT/ACT” is act-act."""
    return str(value).strip().casefold().replace("/", "-").replace(" ", "-")


@dataclass(frozen=True, eq=False)
class Context:
    """The market data, valuation date and curves that a position's terms are read against."""

    market: MarketData
    as_of: date
    edited_curves: tuple[Curve, ...] = ()
    _named: dict[str, Curve] = field(default_factory=dict, init=False, repr=False)
    _cache: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)
    _levels: dict[tuple[Factors, date], Floats] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """The edited curves, then those assembled from the names of the series."""
        return find_curves(self.market, self.edited_curves)

    def curve_named(self, text: str) -> Curve:
        """The curve that a position names; cached, since thousands may ask for the same one."""
        if text not in self._named:
            self._named[text] = choose_curve(text, self.curves, self.market)
        return self._named[text]

    def cached(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """What `compute` gives, worked out once for all the positions that ask under one key."""
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    def on(self, day: date) -> "Context":
        """The same with another valuation date."""
        return self.cached(("on", day), lambda: replace(self, as_of=day))

    def rates(self, name: str) -> tuple[Floats, Floats]:
        """A rate's history up to the valuation date: its dates as days from that one, and its values as fractions."""

        def read() -> tuple[Floats, Floats]:
            known = self.market.until(self.as_of)
            if (values := known.frame[[name]].dropna()).empty:
                raise InputError("{name} has no data up to the valuation date.", name=name)
            in_percent = percent_columns(known, Factors((name,), (Role.RATE,), (Rule.ABSOLUTE,)))[0][0]
            days = dates_of(values).to_numpy().astype("datetime64[D]") - np.datetime64(self.as_of)
            return days.astype(float), values.to_numpy()[:, 0] / (100 if in_percent else 1)

        return self.cached(("rates", name), read)

    def rate_on(self, name: str, day: date) -> float:
        """A rate's last value up to a day, as a fraction."""
        context = self.on(day) if day > self.as_of else self
        days, values = context.rates(name)
        if not (known := int(np.searchsorted(days, (day - context.as_of).days, "right"))):
            raise InputError("{name} has no data up to the valuation date.", name=name)
        return float(values[known - 1])

    def levels_on(self, factors: Factors, day: date) -> Floats:
        """The factors' levels on the last date up to `day` that they share. One that has ended keeps its last."""
        if (factors, day) not in self._levels:
            later = self.market.frame.loc[str(min(day, self.as_of)) :, list(factors.names)]
            ended, levels = later.isna().all().to_numpy(), np.empty(len(factors))
            for columns in (np.flatnonzero(~ended), *np.flatnonzero(ended)[:, None]):
                if len(columns):
                    part = factors.subset(columns)
                    levels[columns] = align(self.market, part, as_of=day, last_changes=1).levels[-1]
            self._levels[factors, day] = levels
        return self._levels[factors, day]

    @cached_property
    def last_values(self) -> dict[str, float]:
        """The last value of each series that has any, as its file gave it."""
        return {str(name): last for name, last in self.market.last_values.dropna().items()}

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series, in order and quick to search."""
        return self.market.names


class Pricer(ABC):
    """A pricing formula for P instruments at once. `levels` is (..., G), over the G names that it was made for."""

    # Where each instrument depends on only K of the levels, their places (P, K).
    columns: Integers | None = None

    @abstractmethod
    def prices(self, levels: Floats) -> Floats:
        """The price of one unit of each, (..., P)."""

    @abstractmethod
    def gradients(self, levels: Floats) -> Floats:
        """The prices' sensitivities, ∂price/∂level: (..., P, G), or (..., P, K) to its `columns`."""

    @property
    @abstractmethod
    def cells(self) -> int:
        """About how many numbers pricing one scenario holds in memory, to size batches by."""

    def total(self, levels: Floats, quantities: Floats) -> Floats:
        """The value of `quantities` (..., P) at each of `levels` (..., S, G), as (..., S)."""
        return (self.prices(levels) @ quantities[..., None])[..., 0]

    def total_gradients(self, levels: Floats, quantities: Floats) -> Floats | None:
        """∂total/∂level on D days, (D, G), where that is quicker than adding up `gradients`."""
        return None

    def total_floor(self, today: Floats, levels: Floats, quantities: Floats) -> Floats:
        """A cheap lower bound on `total`, tight near the levels of `today` (D, G). `total` itself will do.

        It only tells a backtest which scenarios cannot be among the worst. No figure comes from it.
        """
        parts = batches(levels.shape[1], self.cells * len(levels))
        return np.hstack([self.total(levels[:, part], quantities) for part in parts])

    def greeks(self, levels: Floats) -> dict[str, Floats]:
        """Delta, gamma, vega, theta, rho and foreign_rho, each (P), if the instruments have optionality."""
        raise NotImplementedError


class Instrument(ABC):
    """One unit of a holding, in its own currency, on one valuation date.

    What an analysis needs to know is abstract, so that a new type cannot be left out of one by silence.
    """

    label: ClassVar[Message]
    # What the column `type` may call it besides its key, in lower case and without accents.
    synonyms: ClassVar[str] = ""
    # The columns of the positions file that it reads, besides those that every position has.
    columns: ClassVar[tuple[str, ...]]
    # What the column `convention` may hold, the default first, each with its synonyms.
    conventions: ClassVar[Mapping[str, str]] = {}
    # What a trade of a positive quantity is called, and of a negative one.
    sides: ClassVar[tuple[Message, Message]] = BUY_AND_SELL
    # Its `series` may name a curve.
    takes_curve: ClassVar[bool] = False
    # It is worth about nothing when agreed, so it is sized by quantity and has no return.
    is_unfunded: ClassVar[bool] = False
    # Its size is spoken of as a notional: the quantity times the face value of its legs.
    has_notional: ClassVar[bool] = False
    # Its gains are paid daily, so it is worth nothing and its P&L is the change in its underlying. It has no pricer.
    is_margined: ClassVar[bool] = False
    # Its pricer gives Greeks, and time decay pays for its curvature.
    has_optionality: ClassVar[bool] = False
    # Columns that are contract terms in other types, but that may change in this one without a trade.
    marks: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def implies_terms(cls, position: Position) -> bool:
        """Whether a row leaves a term, such as a volatility or a spread, to be found from its stated price."""
        return cls.has_optionality and position.price is not None and position.volatility is None

    @classmethod
    def convention_named(cls, position: Position) -> str | None:
        """The convention that a row itself gives, as against one that is assumed for it."""
        return None if position.convention is None else as_choice(position.convention)

    @classmethod
    def completed(cls, position: Position, day: date) -> Position:
        """The row with what its terms imply for its other columns, when it is first valued on `day`."""
        if position.stated_on is None and cls.implies_terms(position):
            # A price implies a term only beside the market of its own date.
            return replace(position, stated_on=day)
        return position

    @classmethod
    @abstractmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        """Read and check the terms. Raises InputError for impossible ones; the caller adds the row."""

    @property
    @abstractmethod
    def factors(self) -> tuple[Factor, ...]:
        """The series that its price depends on, leaving out the position's `fx`."""

    @property
    @abstractmethod
    def underlying(self) -> Underlying | None:
        """The price or exchange rate that it follows; None where it depends on interest rates alone."""

    @property
    @abstractmethod
    def cash_flows(self) -> tuple[CashFlows, ...]:
        """The legs of known payments whose present values add up to its price; empty where none do.

        Duration, the repricing gap and cash-flow mapping work on these.
        """

    @property
    @abstractmethod
    def rate_tenors(self) -> tuple[tuple[str, float], ...]:
        """Each of its interest-rate factors, with the days over which it discounts at that rate."""

    @abstractmethod
    def after(self, days: float) -> Self:
        """The instrument so many calendar days later. Its price then includes whatever it paid meanwhile."""

    @property
    def days_to_settlement(self) -> float:
        """The calendar days until it is settled at its underlying's price, after which that price is irrelevant."""
        return math.inf

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed in reading its terms."""
        return ()

    @property
    def quoted_price(self) -> Quote | None:
        """The quote that is its price, for a holding that needs no formula. Any other has a `pricer`."""
        return None

    @property
    def group(self) -> Hashable:
        """What instruments of one type must have in common to share a pricer."""
        return self.factors

    @classmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> Pricer:
        """A pricer for one `group`. `names` are the factors, in the order of the levels' last axis."""
        raise NotImplementedError

    @property
    def fixed_volatility(self) -> float | None:
        """Its implied volatility, where that is a number and so no factor. A stress test still shocks it."""
        return None

    def with_volatility(self, volatility: float) -> Self:
        """The same at another `fixed_volatility`."""
        raise NotImplementedError

    @property
    def fixed_spread(self) -> float | None:
        """Its credit spread, where that is a number and so no factor. A stress test still shocks it."""
        return None

    def with_spread(self, spread: float) -> Self:
        """The same at another `fixed_spread`."""
        raise NotImplementedError

    def curvature(self, is_short: bool) -> Message:
        """Why its P&L is not a straight line in the changes."""
        return message(
            "Large relative changes compound: a price can fall only to zero, but rise without limit."
        )
