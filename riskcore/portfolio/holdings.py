"""A portfolio on one day, or on many: the one revaluation that VaR, backtests and stress share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np

from riskcore.arrays import Floats, Integers, as_slice, batches, sum_by
from riskcore.portfolio.ageing import AgedBlock
from riskcore.portfolio.revaluation import Block, MarginedBlock
from riskcore.portfolio.valuation import Valuation

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Of longs plus shorts, what must have been paid for if the value is to be the base of a percentage.
MIN_FUNDED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Holdings:
    """A sized portfolio: the factors' `levels` (..., F) and the `quantities` held (..., P).

    A backtest has a leading axis of days.
    """

    valuation: Valuation
    levels: Floats
    quantities: Floats

    @classmethod
    def at(cls, valuation: Valuation, levels: Floats) -> "Holdings":
        """The holdings at these levels, with values and weights turned into quantities."""
        return cls(valuation, levels, valuation.quantities(levels))

    def __getitem__(self, days: int | slice) -> "Holdings":
        some = replace(self, levels=self.levels[days], quantities=self.quantities[days])
        if isinstance(days, int):
            # One day is asked for in a loop over all of them, and all days' exposures cost little more than one's.
            vars(some)["exposures"] = self.exposures[days]
        return some

    def only(self, rows: Sequence[int]) -> "Holdings":
        """The same with every other position closed: one book, say."""
        held = np.zeros(self.quantities.shape[-1])
        held[list(rows)] = 1
        return replace(self, quantities=self.quantities * held)

    @cached_property
    def values(self) -> Floats:
        """Each position's value in the base currency, (..., P)."""
        return self.valuation.prices(self.levels) * self.quantities

    @cached_property
    def is_unfunded(self) -> bool:
        """Whether, on one day, it holds next to nothing but swaps, forwards and futures.

        Its value is then their gain so far, and says nothing of its size.
        """
        unfunded, sizes = (
            np.array([one.is_unfunded for one in self.valuation.instruments]),
            np.abs(self.values),
        )
        return bool(
            self.quantities[unfunded].any() and sizes[~unfunded].sum() <= MIN_FUNDED_SHARE * sizes.sum()
        )

    @property
    def unit_values(self) -> Floats:
        """The base currency that one of each position gains when its instrument's price rises by 1, (..., P)."""
        rates, scales = self.valuation.exchange_rates(self.levels), self.valuation.scales
        return rates if scales is None else rates * scales

    @cached_property
    def sensitivities(self) -> tuple[Integers, Integers, Floats]:
        """The first-order sensitivities ∂value/∂change, sparse: positions (E), factors (E) and amounts (..., E)."""
        blocks = self.valuation.blocks
        amounts = [block.sensitivities(self.levels, self.held_in(block)) for block in blocks]
        return (
            np.concatenate([block.rows[block.entry_rows] for block in blocks]),
            np.concatenate([block.entry_columns for block in blocks]),
            amounts[0] if len(blocks) == 1 else np.concatenate(amounts, axis=-1),
        )

    @cached_property
    def exposures(self) -> Floats:
        """The portfolio's sensitivity to each factor's change, the x of √(xᵀΣx): (..., F)."""
        count = len(self.valuation.factors)
        if self.levels.ndim == 1:
            _rows, columns, amounts = self.sensitivities
            return sum_by(amounts, columns, count)
        blocks = (block.exposures(self.levels, self.held_in(block)) for block in self.valuation.blocks)
        return reduce(np.add, (sum_by(amounts, columns, count) for columns, amounts in blocks))

    def position_exposures(self) -> Floats:
        """On one day, each position's sensitivity to each factor's change: (P, F)."""
        rows, columns, amounts = self.sensitivities
        matrix = np.zeros((len(self.quantities), len(self.valuation.factors)))
        np.add.at(matrix, (rows, columns), amounts)
        return matrix

    def sparse_exposures(self) -> "csr_array":
        """`position_exposures` as a sparse matrix, which does not grow with positions × factors."""
        from scipy.sparse import csr_array

        rows, columns, amounts = self.sensitivities
        return csr_array(
            (amounts, (rows, columns)), shape=(len(self.quantities), len(self.valuation.factors))
        )

    def linear_pnl(self, change: Floats) -> Floats:
        """On one day, each position's sensitivities × one change of the factors: (F) → (P)."""
        rows, columns, amounts = self.sensitivities
        return sum_by(amounts * change[columns], rows, len(self.quantities))

    def pnl(self, changes: Floats, blocks: Sequence[Block] | None = None) -> Floats:
        """P&L by full revaluation: changes (..., S, F) → (..., S)."""
        pnl = np.zeros(changes.shape[:-1])
        for block in self.valuation.blocks if blocks is None else blocks:
            levels, held, count = self.levels, self.held_in(block), changes.shape[-2]
            # Whole days where they fit, since each batch values its days' holdings again.
            for days in batches(len(levels), block.cells * count) if levels.ndim > 1 else [slice(None)]:
                for part in batches(count, block.cells):
                    pnl[days][..., part] += block.pnl(levels[days], held[days], changes[days][..., part, :])
        return pnl

    def position_pnl(self, changes: Floats, blocks: Sequence[Block] | None = None) -> Floats:
        """On one day, each position's P&L by full revaluation: changes (S, F) → (S, P)."""
        pnl = np.empty((len(changes), len(self.quantities)))
        for block in self.valuation.blocks if blocks is None else blocks:
            for part in batches(len(changes), block.cells + len(block.rows)):
                pnl[part, block.rows] = block.position_pnl(self.levels, self.held_in(block), changes[part])
        return pnl

    def lone_pnl(self, changes: Floats) -> Floats:
        """The P&L if each factor alone made its change: (D, S, F) → (D, S, F)."""
        pnl, moving = np.zeros(changes.shape), np.asarray(changes.any(axis=(0, 1)))

        def only(columns: Integers) -> Floats:
            some = np.zeros(changes.shape)
            some[..., columns] = changes[..., columns]
            return some

        for block in self.valuation.blocks:
            own, alone = block.dependence, []
            for turn in np.unique(own.rounds[moving[own.columns]]):
                chosen = (own.rounds == turn) & moving[own.columns]
                columns, places = np.unique(own.columns[chosen], return_inverse=True)
                if len(columns) == 1:
                    alone.append(columns)
                    continue
                by_position = block.position_pnl(self.levels, self.held_in(block), only(columns))
                pnl[..., columns] += sum_by(by_position[..., own.rows[chosen]], places, len(columns))
            for part in batches(len(alone), changes.size):
                totals = self.pnl(np.hstack([only(column) for column in alone[part]]), [block])
                pnl[..., np.concatenate(alone[part])] += np.dstack(np.hsplit(totals, len(alone[part])))
        return pnl

    def realised_pnl(
        self, changes_over: Callable[[int], Floats], periods: int, blocks: Sequence[Block]
    ) -> Floats:
        """`pnl` along the market's real path, whose changes over its first so many periods are `changes_over`.

        A contract that is settled on the way takes the market of that date.
        """
        pnl = np.zeros((*self.levels.shape[:-1], 1))
        for block in blocks:
            life = block.life if isinstance(block, AgedBlock) else 1.0
            changes = changes_over(max(round(periods * life), 1))
            pnl += self.pnl(changes if life == 1 else changes / life**0.5, [block])
        return pnl

    def gains_to(self, later: "Holdings") -> Floats:
        """On one day, each position's P&L if its levels and terms became those of `later`, (P)."""
        gains = later.values - self.values
        for block in self.valuation.blocks:
            if isinstance(block, MarginedBlock):
                gains[block.rows] = block.gains(self.levels, later.levels) * self.held_in(block)
        return gains

    def decay(self, days: float) -> Floats:
        """What each position gains (..., P) if so many calendar days pass and no price or rate moves."""
        gains, still = (
            np.zeros(self.quantities.shape),
            np.zeros((*self.levels.shape[:-1], 1, self.levels.shape[-1])),
        )
        for block in self.valuation.blocks_after(days):
            if isinstance(block, AgedBlock):
                gains[..., block.rows] = block.position_pnl(self.levels, self.held_in(block), still)[
                    ..., 0, :
                ]
        return gains

    def held_in(self, block: Block) -> Floats:
        """The units of its instrument that each of one block's positions holds."""
        rows, scales = as_slice(block.rows), self.valuation.scales
        return self.quantities[..., rows] if scales is None else self.quantities[..., rows] * scales[rows]
