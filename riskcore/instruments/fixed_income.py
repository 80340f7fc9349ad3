"""What bills and bonds share: known payments, discounted with one yield or a curve."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import Compounding
from riskcore.curves.discounting import Discounter, Yields
from riskcore.errors import InputError
from riskcore.instruments.base import PricedInstrument, Pricer
from riskcore.instruments.term_parser import Terms
from riskcore.market.factors import Factor
from riskcore.text import Note, note

DEFAULT_FACE = 100.0
MAX_DENSE_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class FixedIncome(PricedInstrument):
    """Pays `amounts` in so many calendar `days`. Its price is the dirty one, accrued interest included.

    Its own yield has `compounding`, and counts the time to each payment as `yield_days`.
    """

    yields: Yields
    face: float
    days: Floats
    amounts: Floats
    compounding: Compounding
    yield_days: Floats
    accrued: float = 0.0
    assumed: tuple[Note, ...] = ()

    @property
    def discount_days(self) -> Floats:
        return self.yield_days if self.yields.curve is None else self.days

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        return self.yields.factors(self.discount_days)

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.assumed

    @property
    def group(self) -> Hashable:
        return self.yields

    @classmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> Pricer:
        return CashFlowPricer(instruments, names)

    def present_values(self, rate: float | Floats) -> Floats:
        """Of each payment at its own yield, or at an array of them: (..., payments)."""
        return self.amounts * self.compounding.discount(np.asarray(rate)[..., None], self.yield_days)

    def yield_from_price(self, dirty: float) -> float:
        """Newton's method on the log of the price, which is convex in the continuous yield: it cannot miss."""
        if not 0 < dirty < np.inf:
            raise InputError("A price must be above zero to have a yield, not {price}.", price=dirty)
        days = self.yield_days
        if not days[-1]:
            return float("nan")
        daily = 0.0
        for _step in range(100):
            values = self.amounts * np.exp(-daily * days)
            step = np.log(values.sum() / dirty) * values.sum() / (values @ days)
            daily += step
            if abs(step) < 1e-15:
                break
        return float(self.compounding.rate(np.exp(-daily * days[-1]), days[-1]))


def read_face(terms: Terms, default: float = DEFAULT_FACE) -> float:
    if terms.position.face is not None:
        return terms.positive("face")
    if terms.position.quantity is not None:
        terms.notes.append(
            note(
                "Where a position of type {type} gives no face value, it is {face} a unit.",
                type=terms.position.type,
                face=default,
            )
        )
    return default


class CashFlowPricer(Pricer):
    """One matrix of payments, instruments × distinct dates, against one set of discount factors."""

    def __init__(self, instruments: Sequence[FixedIncome], names: Sequence[str]) -> None:
        days, columns = np.unique(
            np.concatenate([one.discount_days for one in instruments]), return_inverse=True
        )
        rows = np.repeat(np.arange(len(instruments)), [len(one.amounts) for one in instruments])
        amounts, shape = np.concatenate([one.amounts for one in instruments]), (len(instruments), len(days))
        self._discounter = Discounter(instruments[0].yields, days, names)
        if shape[0] * shape[1] <= MAX_DENSE_CELLS:
            self._payments = np.zeros(shape)
            np.add.at(self._payments, (rows, columns), amounts)
        else:
            from scipy.sparse import csr_array

            self._payments = csr_array((amounts, (rows, columns)), shape=shape)

    @property
    def cells(self) -> int:
        return self._discounter.cells

    def prices(self, levels: Floats) -> Floats:
        return _times(self._discounter.discounts(levels), self._payments.T)

    def gradients(self, levels: Floats) -> Floats:
        return _times(self._discounter.gradients(levels), self._payments.T).swapaxes(-1, -2)

    def total(self, levels: Floats, quantities: Floats) -> Floats:
        return self._discounter.present_value(levels, _times(quantities, self._payments))


def _times(values: Floats, matrix: Any) -> Floats:
    """values @ matrix, for a sparse matrix too."""
    return (values.reshape(-1, values.shape[-1]) @ matrix).reshape(*values.shape[:-1], -1)
