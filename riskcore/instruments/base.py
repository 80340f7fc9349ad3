"""What every instrument answers for itself. It knows nothing about VaR, or about how much is held."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.curve import Curve, choose_curve, find_curves
from riskcore.instruments.position import Position
from riskcore.instruments.quote import Quote, Underlying
from riskcore.market.data import MarketData
from riskcore.market.factors import Factor, Factors
from riskcore.market.history import align
from riskcore.text import Message, Note, message


@dataclass(frozen=True, eq=False)
class Context:
    """The market data, valuation date and curves that a position's terms are read against."""

    market: MarketData
    as_of: date
    edited_curves: tuple[Curve, ...] = ()
    _named: dict[str, Curve] = field(default_factory=dict, init=False, repr=False)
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
        return {str(name): last for name, last in self.market.frame.ffill().iloc[-1].dropna().items()}

    @cached_property
    def names(self) -> dict[str, None]:
        """The names of the series, in order and quick to search."""
        return dict.fromkeys(self.market.names)


class Pricer(ABC):
    """A pricing formula for P instruments at once. `levels` is (..., G), over the G names that it was made for."""

    @abstractmethod
    def prices(self, levels: Floats) -> Floats:
        """The price of one unit of each, (..., P)."""

    @abstractmethod
    def gradients(self, levels: Floats) -> Floats:
        """The prices' sensitivities, ∂price/∂level: (..., P, G)."""

    @property
    @abstractmethod
    def cells(self) -> int:
        """About how many numbers pricing one scenario holds in memory, to size batches by."""

    def total(self, levels: Floats, quantities: Floats) -> Floats:
        """The value of `quantities` (..., P) at each of `levels` (..., S, G), as (..., S)."""
        return (self.prices(levels) @ quantities[..., None])[..., 0]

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
    # Its `series` may name a curve.
    takes_curve: ClassVar[bool] = False
    # It is worth about nothing when agreed, so it is sized by quantity and has no return.
    is_unfunded: ClassVar[bool] = False
    # Its gains are paid daily, so it is worth nothing and its P&L is the change in its underlying. It has no pricer.
    is_margined: ClassVar[bool] = False
    # Its pricer gives Greeks, and time decay pays for its curvature.
    has_optionality: ClassVar[bool] = False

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

    def curvature(self, is_short: bool) -> Message:
        """Why its P&L is not a straight line in the changes."""
        return message(
            "Large relative changes compound: a price can fall only to zero, but rise without limit."
        )
