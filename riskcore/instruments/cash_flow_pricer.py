"""The present value of legs of known payments, for whole arrays of scenarios."""

from collections.abc import Sequence

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.discounting import Discounter
from riskcore.instruments.base import Pricer

MAX_DENSE_CELLS = 200_000


class CashFlowPricer(Pricer):
    """Discounted cash flows, priceₚ = Σₖ paymentₚₖ·Dₖ, as one matrix of instruments × distinct dates."""

    def __init__(self, instruments: Sequence[Sequence[CashFlows]], names: Sequence[str]) -> None:
        legs = [leg for own in instruments for leg in own]
        days, columns = np.unique(np.concatenate([leg.discount_days for leg in legs]), return_inverse=True)
        rows = np.repeat(
            np.arange(len(instruments)), [sum(len(leg.days) for leg in own) for own in instruments]
        )
        amounts = np.concatenate([leg.sign * leg.amounts for leg in legs])
        shape = len(instruments), len(days)
        self._discounter = Discounter(legs[0].yields, days, names)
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


def _times(values: Floats, matrix: Floats) -> Floats:
    """values @ matrix, for a sparse matrix too."""
    return (values.reshape(-1, values.shape[-1]) @ matrix).reshape(*values.shape[:-1], -1)
