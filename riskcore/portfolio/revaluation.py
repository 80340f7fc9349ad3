"""Groups of positions that are revalued together, in the base currency.

Shapes: F factors, P positions in the block, S scenarios, and any leading axes for the days of a backtest.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from riskcore.arrays import Floats, Integers, as_slice, batches, sum_by
from riskcore.instruments.base import Instrument, Pricer
from riskcore.instruments.quote import Quote
from riskcore.market.currencies import Powers
from riskcore.market.factors import Factors, Rule
from riskcore.portfolio.dependence import Dependence


class LevelProducts:
    """Products of levels raised to 1 or −1, such as price × exchange rate."""

    def __init__(self, products: Sequence[Powers], factors: Factors) -> None:
        self.count = len(products)
        terms = [
            (row, factors.column[name], power, place)
            for row, product in enumerate(products)
            for place, (name, power) in enumerate(product)
        ]
        self.rows, self.columns, self.powers, places = np.array(terms, dtype=int).reshape(-1, 4).T
        # A product has at most one term in each pass, so that a pass is one vector operation.
        self._passes = [
            (as_slice(self.rows[chosen]), as_slice(self.columns[chosen]), power)
            for place in np.unique(places)
            for power in (1, -1)
            if (chosen := (places == place) & (self.powers == power)).any()
        ]
        self._is_plain = np.array_equal(self.rows, np.arange(self.count)) and bool((self.powers == 1).all())

    def of(self, levels: Floats) -> Floats:
        """The value of each product: (..., F) → (..., products)."""
        return self._combine(levels, np.multiply, np.divide, 1.0)

    def of_logarithms(self, logarithms: Floats) -> Floats:
        """The log of each product from the logs of the levels, or its log change from theirs."""
        return self._combine(logarithms, np.add, np.subtract, 0.0)

    def _combine(self, values: Floats, join: np.ufunc, undo: np.ufunc, neutral: float) -> Floats:
        if self._is_plain and self._passes:
            return values[..., self._passes[0][1]]
        result = np.full((*values.shape[:-1], self.count), neutral, dtype=values.dtype)
        for rows, columns, power in self._passes:
            result[..., rows] = (join if power == 1 else undo)(result[..., rows], values[..., columns])
        return result


class Block(ABC):
    """Positions that are revalued together in one array operation.

    `rows` are their places in the portfolio. Their sensitivities are sparse: entry e belongs to position
    `entry_rows[e]` of the block and to factor `entry_columns[e]`.
    """

    rows: Integers
    entry_rows: Integers
    entry_columns: Integers
    factors: Factors
    cells: int

    @abstractmethod
    def prices(self, levels: Floats) -> Floats:
        """The price of one unit of each position, in the base currency: (..., F) → (..., P)."""

    @abstractmethod
    def sensitivities(self, levels: Floats, quantities: Floats) -> Floats:
        """The first-order sensitivities ∂value/∂change: (..., entries)."""

    def exposures(self, levels: Floats, quantities: Floats) -> tuple[Integers, Floats]:
        """On many days, columns that may repeat and their sensitivities, not necessarily by position."""
        return self.entry_columns, self.sensitivities(levels, quantities)

    def position_pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        """For changes (..., S, F), the P&L of each position, (..., S, P)."""
        today = levels[..., None, :]
        price_changes = self.prices(self.factors.shock(today, changes)) - self.prices(today)
        return price_changes * quantities[..., None, :]

    def pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        """For changes (..., S, F), the P&L of the whole block, (..., S)."""
        return self.position_pnl(levels, quantities, changes).sum(axis=-1)

    @cached_property
    def dependence(self) -> Dependence:
        """Which factors each position's P&L depends on."""
        return Dependence.of(self.entry_rows, self.entry_columns)


class ProductBlock(Block):
    """Assets and cash: each price is a product of levels."""

    def __init__(self, rows: Sequence[int], products: Sequence[Powers], factors: Factors) -> None:
        self.rows, self.factors, self.cells = np.array(rows), factors, len(rows)
        self._products = LevelProducts(products, factors)
        self.entry_rows, self.entry_columns = self._products.rows, self._products.columns

    def prices(self, levels: Floats) -> Floats:
        return self._products.of(levels)

    def sensitivities(self, levels: Floats, quantities: Floats) -> Floats:
        values = (self.prices(levels) * quantities)[..., as_slice(self.entry_rows)] * self._products.powers
        per_change = self.factors.level_per_change(levels)
        if per_change is levels:
            return values
        columns = self.entry_columns
        return values * per_change[..., columns] / levels[..., columns]


class ProportionalBlock(ProductBlock):
    """Products under log changes, where P&L = value × growth and the growth is the same on any day.

    That makes a whole backtest one matrix product, and positions in the same product count once.
    """

    def __init__(self, rows: Sequence[int], products: Sequence[Powers], factors: Factors) -> None:
        super().__init__(rows, products, factors)
        distinct = sorted(
            set(products), key=lambda product: [factors.column[name] for name, _power in product]
        )
        number = {product: place for place, product in enumerate(distinct)}
        self._distinct = LevelProducts(distinct, factors)
        self._number_of_row = np.array([number[product] for product in products])
        self.cells = len(distinct)

    def growth(self, changes: Floats) -> Floats:
        """The return of each distinct product, (..., S, M)."""
        return np.expm1(self._distinct.of_logarithms(changes))

    def invested(self, values: Floats) -> Floats:
        """From the positions' values (..., P), the value held in each distinct product, (..., M)."""
        return sum_by(values, self._number_of_row, self._distinct.count)

    def position_pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        growth = self.growth(changes)[..., as_slice(self._number_of_row)]
        return growth * (self.prices(levels) * quantities)[..., None, :]

    def pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        invested = self.invested(self.prices(levels) * quantities).astype(changes.dtype, copy=False)
        return (self.growth(changes) @ invested[..., None])[..., 0]


class MarginedBlock(Block):
    """Futures. They are worth nothing, and only their P&L is converted, at the scenario's exchange rate."""

    def __init__(
        self, rows: Sequence[int], products: Sequence[Powers], fx: Sequence[Powers], factors: Factors
    ) -> None:
        self._underlyings, self._fx = ProductBlock(rows, products, factors), LevelProducts(fx, factors)
        self.rows, self.factors, self.cells = np.array(rows), factors, len(rows)
        self.entry_rows, self.entry_columns = self._underlyings.entry_rows, self._underlyings.entry_columns

    def prices(self, levels: Floats) -> Floats:
        return np.zeros((*levels.shape[:-1], len(self.rows)))

    def sensitivities(self, levels: Floats, quantities: Floats) -> Floats:
        return self._underlyings.sensitivities(levels, quantities * self._fx.of(levels))

    def position_pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        today = levels[..., None, :]
        return self.gains(today, self.factors.shock(today, changes)) * quantities[..., None, :]

    @cached_property
    def dependence(self) -> Dependence:
        return Dependence.of(
            np.append(self.entry_rows, self._fx.rows), np.append(self.entry_columns, self._fx.columns)
        )

    def gains(self, levels: Floats, later: Floats) -> Floats:
        """What one unit of each gains, in the base currency, when the levels become `later`."""
        return (self._underlyings.prices(later) - self._underlyings.prices(levels)) * self._fx.of(later)


def is_proportional(product: Powers, factors: Factors) -> bool:
    """Whether all the factors of a product move by log changes, so that its return ignores their levels."""
    return all(factors.rules[factors.column[name]] is Rule.LOG for name, _power in product)


class PricedBlock(Block):
    """Instruments that share a pricer and an exchange rate."""

    _last_valued: tuple[bytes, Floats] | None = None

    def __init__(
        self, rows: Sequence[int], instruments: Sequence[Instrument], fx: Quote, factors: Factors
    ) -> None:
        self.rows, self.instruments, self.fx, self.factors = np.array(rows), instruments, fx, factors
        own = sorted({factors.column[factor.name] for one in instruments for factor in one.factors})
        self.columns = np.array(own + [factors.column[name] for name, _power in fx.powers], dtype=int)
        self._used = factors.subset(self.columns)
        self._own = len(own)
        self._fx_powers = np.array([power for _name, power in fx.powers], dtype=float)
        self._pricer = type(instruments[0]).pricer(instruments, self._used.names[: self._own])
        self.cells = self._pricer.cells
        places = np.arange(len(own)) if self._pricer.columns is None else self._pricer.columns
        parts = (self.columns[places], self.columns[len(own) :])
        self._entries = np.hstack([np.broadcast_to(part, (len(rows), part.shape[-1])) for part in parts])
        self.entry_rows = np.repeat(np.arange(len(rows)), self._entries.shape[1])
        self.entry_columns = self._entries.ravel()

    def prices(self, levels: Floats) -> Floats:
        used = levels[..., self.columns]
        return self._pricer.prices(used[..., : self._own]) * self._fx(used)[..., None]

    def sensitivities(self, levels: Floats, quantities: Floats) -> Floats:
        if levels.ndim == 2 and len(parts := batches(len(levels), self.cells + len(self.entry_rows))) > 1:
            return np.concatenate([self.sensitivities(levels[days], quantities[days]) for days in parts])
        used = levels[..., self.columns]
        own, fx = used[..., : self._own], used[..., None, self._own :]
        gradients = self._pricer.gradients(own)
        if len(self._fx_powers):
            to_fx = self._pricer.prices(own)[..., None] * self._fx_powers / fx
            gradients = np.concatenate([gradients, to_fx], axis=-1)
        per_change = self.factors.level_per_change(levels)[..., self._entries]
        held = quantities * self._fx(used)[..., None]
        return (gradients * per_change * held[..., None]).reshape(*levels.shape[:-1], -1)

    def exposures(self, levels: Floats, quantities: Floats) -> tuple[Integers, Floats]:
        parts = []
        for days in batches(len(levels), self.cells):
            used, held = levels[days, self.columns], quantities[days]
            own, fx = used[:, : self._own], used[:, self._own :]
            if (gradients := self._pricer.total_gradients(own, held)) is None:
                return super().exposures(levels, quantities)
            if len(self._fx_powers):
                gradients = np.hstack(
                    [gradients, self._pricer.total(own[:, None], held) * self._fx_powers / fx]
                )
            parts.append(gradients * self._used.level_per_change(used) * self._fx(used)[:, None])
        return self.columns, np.concatenate(parts)

    def pnl(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        return self._total(self._pricer, self._shocked(levels, changes), quantities) - self._value_today(
            levels, quantities
        )

    def pnl_floor(self, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        """A cheap lower bound on `pnl`, from the changes (..., S, C) of its own `columns`."""
        return self._floor(self._pricer, levels, quantities, changes)

    def _floor(self, pricer: Pricer, levels: Floats, quantities: Floats, changes: Floats) -> Floats:
        today = levels[..., self.columns]
        shocked = self._used.shock(today[..., None, :], changes)
        total = pricer.total_floor(today[..., : self._own], shocked[..., : self._own], quantities)
        fx = self._fx(shocked)
        return np.where(fx > 0, total * fx, -np.inf) - self._value_today(levels, quantities)

    def _shocked(self, levels: Floats, changes: Floats) -> Floats:
        return self._used.shock(
            levels[..., None, self.columns], changes[..., self.columns].astype(float, copy=False)
        )

    def _value_today(self, levels: Floats, quantities: Floats) -> Floats:
        """The last one day's is kept, since each batch of its scenarios asks for it."""
        used = levels[..., None, self.columns]
        if levels.ndim > 1:
            return self._total(self._pricer, used, quantities)
        key, last = used.tobytes() + quantities.tobytes(), self._last_valued
        if last is None or last[0] != key:
            self._last_valued = last = key, self._total(self._pricer, used, quantities)
        return last[1]

    def _total(self, pricer: Pricer, used: Floats, quantities: Floats) -> Floats:
        return pricer.total(used[..., : self._own], quantities) * self._fx(used)

    def _fx(self, used: Floats) -> Floats:
        return np.prod(used[..., self._own :] ** self._fx_powers, axis=-1)
