"""The present value of legs of known payments, for whole arrays of scenarios."""

from collections.abc import Sequence

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.discounting import Discounter
from riskcore.curves.spreads import SpreadDiscounter, with_spread
from riskcore.instruments.base import Pricer

MAX_DENSE_CELLS = 200_000


class CashFlowPricer(Pricer):
    """Discounted cash flows, priceₚ = Σₖ paymentₚₖ·Dₖ, as one matrix of instruments × distinct dates.

    The legs are all of one `group`. Under a spread, each distinct pair of a date and a spread is a column.
    """

    def __init__(self, instruments: Sequence[Sequence[CashFlows]], names: Sequence[str]) -> None:
        legs = [leg for own in instruments for leg in own]
        self._discounter, columns = _discounter(legs, names)
        counts = [sum(len(leg.payments.days) for leg in own) for own in instruments]
        rows = np.repeat(np.arange(len(instruments)), counts)
        amounts = np.concatenate([leg.sign * _amounts(leg) for leg in legs])
        shape = len(instruments), int(columns.max()) + 1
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

    def total_gradients(self, levels: Floats, quantities: Floats) -> Floats:
        return self._discounter.value_gradients(levels, _times(quantities, self._payments))

    def total_floor(self, today: Floats, levels: Floats, quantities: Floats) -> Floats:
        if self._discounter.has_floor:
            return self._discounter.value_floor(today, levels, _times(quantities, self._payments))
        return super().total_floor(today, levels, quantities)


def _discounter(
    legs: Sequence[CashFlows], names: Sequence[str]
) -> tuple[Discounter | SpreadDiscounter, Integers]:
    """The discounter of the legs' distinct payments, and which of those each payment is."""
    first, days = legs[0], np.concatenate([leg.payments.days for leg in legs])
    if first.spread_scales_amounts:
        days, columns = np.unique(days, return_inverse=True)
        return Discounter(first.yields, days, names), columns
    spread_days = np.concatenate([leg.payments.spread_days for leg in legs])
    numbers = [0.0 if isinstance(leg.spread, str) else leg.spread for leg in legs]
    spreads = np.repeat(np.array(numbers), [len(leg.payments.days) for leg in legs])
    (days, spread_days, spreads), columns = np.unique(
        [days, spread_days, spreads], axis=1, return_inverse=True
    )
    spread = first.spread if isinstance(first.spread, str) else spreads
    return SpreadDiscounter(
        first.yields, days, names, spread, spread_days, first.compounding
    ), columns.ravel()


def _amounts(leg: CashFlows) -> Floats:
    _days, amounts, spread_days = leg.payments
    if isinstance(leg.spread, float) and leg.spread and leg.spread_scales_amounts:
        return with_spread(amounts, leg.spread, spread_days, leg.compounding)
    return amounts


def _times(values: Floats, matrix: Floats) -> Floats:
    """values @ matrix, for a sparse matrix too."""
    return (values.reshape(-1, values.shape[-1]) @ matrix).reshape(*values.shape[:-1], -1)
