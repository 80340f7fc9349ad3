"""Which positions depend on which factors, and so which factors can be bumped in one revaluation."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from riskcore.arrays import Booleans, Integers


@dataclass(frozen=True, eq=False)
class Dependence:
    """Position `rows[e]` depends on factor `columns[e]`, each pair once.

    That factor is bumped in round `rounds[e]`, and no position depends on two factors of one round.
    """

    rows: Integers
    columns: Integers
    rounds: Integers

    @classmethod
    def of(cls, rows: Integers, columns: Integers) -> Self:
        """From pairs that may repeat, by greedy colouring."""
        count = int(rows.max(initial=0)) + 1
        columns, rows = np.divmod(np.unique(columns * count + rows), count)
        rounds, taken = np.zeros(len(rows), dtype=int), list[Booleans]()
        shared = np.unique(columns[np.bincount(rows)[rows] > 1])
        for own in map(slice, columns.searchsorted(shared), columns.searchsorted(shared, "right")):
            free = next((turn for turn, busy in enumerate(taken) if not busy[rows[own]].any()), len(taken))
            if free == len(taken):
                taken.append(np.zeros(count, dtype=bool))
            taken[free][rows[own]], rounds[own] = True, free
        return cls(rows, columns, rounds)
