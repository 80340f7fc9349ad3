"""The worst scenarios of each day of a backtest, kept so that another confidence needs no revaluation."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.measures import rank_weights, tail_size
from riskcore.engine.rolling import RollingInputs
from riskcore.settings import Settings
from riskcore.text import Note

# The share of the scenarios that is kept, at once if that revalues at most so many numbers, or else when next needed.
KEPT_SHARE, CHEAP_CELLS = 0.2, 4_000_000
# A larger history takes too long to tell from another.
MAX_CELLS = 5_000_000


@dataclass(frozen=True, eq=False)
class WorstOutcomes:
    """Of each day's `count` scenarios, the lowest `pnl` in order (D, K).

    A method that continues the tail has the `stretched` losses of the worst one, (D, M).
    """

    count: int
    pnl: Floats
    stretched: Floats | None = None
    notes: tuple[Note, ...] = ()

    @classmethod
    def joined(cls, parts: Sequence["WorstOutcomes"]) -> Self:
        """Those of consecutive days. Of each kind of note, the latest is kept."""
        stretched = [part.stretched for part in parts if part.stretched is not None]
        notes = {entry.template: entry for part in parts for entry in part.notes}
        pnl = np.vstack([part.pnl for part in parts])
        return cls(parts[0].count, pnl, np.vstack(stretched) if stretched else None, tuple(notes.values()))


def depth_of(count: int, settings: Settings) -> int:
    """How many of the worst of `count` scenarios the VaR and the ES read."""
    return len(rank_weights(count, settings)[0])


def kept_outcomes(
    rolling: RollingInputs, name: str, unread: Sequence[str], compute: Callable[[int], WorstOutcomes]
) -> WorstOutcomes:
    """`compute(depth)`, unless the method `name` lately did so on inputs that differ only in `unread` settings."""
    valuation, count = rolling.holdings.valuation, rolling.window
    needed = depth_of(count, rolling.settings)
    if rolling.history.changes.size > MAX_CELLS:
        return compute(needed)
    key = (
        name,
        _digest(rolling),
        rolling.settings.change(**{setting: getattr(Settings, setting) for setting in unread}),
        # Beyond the worst scenario, how far it is stretched depends on the confidence.
        min(tail_size(count, rolling.settings.confidence), 1),
        (count, rolling.ageing_days, valuation.factors, valuation.portfolio.positions, valuation.instruments),
    )
    kept = valuation.context.market.recent.get(key, list[WorstOutcomes])
    if not (enough := [one for one in kept if one.pnl.shape[1] >= needed]):
        deep = max(needed, int(KEPT_SHARE * count) + 2) if count > 2 else needed
        is_cheap = deep * len(rolling) * sum(block.cells for block in valuation.blocks) <= CHEAP_CELLS
        kept[:] = enough = [
            compute(deep if is_cheap else max(needed, min(2 * needed, deep)) if kept else needed)
        ]
    return enough[0]


def _digest(rolling: RollingInputs) -> bytes:
    changes = rolling.history.cached("digest", lambda: _digest_of(rolling.history.changes))
    return changes + _digest_of(rolling.origins, rolling.holdings.levels, rolling.holdings.quantities)


def _digest_of(*tables: np.ndarray) -> bytes:
    content = hashlib.sha256()
    for table in tables:
        content.update(repr((table.shape, table.strides)).encode())
        content.update(table.ravel("K").data)
    return content.digest()
