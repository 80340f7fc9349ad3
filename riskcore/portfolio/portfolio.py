"""A list of positions."""

import hashlib
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from riskcore.curves.curve import Curve
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData, SeriesKind
from riskcore.text import Note, note

DEFAULT_TOTAL = 1_000_000.0
MAX_POSITIONS = 20_000


@dataclass(frozen=True)
class Portfolio:
    """The positions whose risk is measured.

    Parameters
    ----------
    positions : sequence of Position
        From 1 to 20,000.
    total : float, optional
        The amount, in the base currency, that weights are shares of. Without it, 1,000,000.
    currency : str, optional
        The name of the base currency. It labels amounts and converts nothing.
    curves : sequence of Curve, optional
        Yield curves that positions may name. Others are assembled from the names of the series.
    notes : tuple of Note, optional
        What was assumed in reading the positions.

    Examples
    --------
    >>> portfolio = riskcore.Portfolio.from_weights({"ALFA-A": 0.6, "CEMEX-B": 0.4}, total=50_000)
    >>> portfolio.labels
    ('ALFA-A', 'CEMEX-B')
    >>> round(riskcore.value_at_risk(prices, portfolio, "delta-normal").value)
    50000
    """

    positions: tuple[Position, ...]
    total: float | None = field(default=None, kw_only=True)
    currency: str = field(default="", kw_only=True)
    curves: tuple[Curve, ...] = field(default=(), kw_only=True)
    notes: tuple[Note, ...] = field(default=(), kw_only=True, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "positions", tuple(self.positions))
        object.__setattr__(self, "curves", tuple(self.curves))
        if not self.positions:
            raise InputError("The portfolio has no positions. Add at least one.")
        if len(self.positions) > MAX_POSITIONS:
            raise InputError(
                "The portfolio has {count} positions, and the limit is {limit}. Add up rows of the same holding.",
                count=len(self.positions),
                limit=MAX_POSITIONS,
            )
        if self.total is not None and not (math.isfinite(self.total) and 0 < self.total <= 1e18):
            raise InputError(
                "The total value must be above 0 and at most 1e18, not {total}.", total=self.total
            )

    @classmethod
    def from_quantities(cls, quantities: Mapping[str, float]) -> "Portfolio":
        """A portfolio of assets from `quantities`: the units held by series name, negative if short."""
        return cls(tuple(Position(name, quantity) for name, quantity in quantities.items()))

    @classmethod
    def from_values(cls, values: Mapping[str, float]) -> "Portfolio":
        """A portfolio of assets from `values`: the amounts held in the base currency, by series name."""
        return cls(tuple(Position(name, value=value) for name, value in values.items()))

    @classmethod
    def from_weights(cls, weights: Mapping[str, float], total: float | None = None) -> "Portfolio":
        """A portfolio of assets from `weights`: fractions of `total` (by default 1,000,000), by series name."""
        return cls(tuple(Position(name, weight=weight) for name, weight in weights.items()), total=total)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """One distinct label a position: a repeated one is numbered."""
        seen: Counter[str] = Counter()
        taken = {position.label for position in self.positions}
        labels = []
        for position in self.positions:
            label = position.label
            seen[label] += 1
            if seen[label] > 1:
                while f"{label} ({seen[label]})" in taken:
                    seen[label] += 1
                label = f"{label} ({seen[label]})"
            labels.append(label)
        return tuple(labels)

    @cached_property
    def books(self) -> dict[str, tuple[int, ...]]:
        """Each book, at every level of nesting, with the numbers of the positions in it."""
        members: dict[str, list[int]] = {}
        for number, position in enumerate(self.positions):
            parts = [part.strip() for part in (position.book or "").split("/") if part.strip()]
            for depth in range(1, len(parts) + 1):
                members.setdefault("/".join(parts[:depth]), []).append(number)
        return {book: tuple(members[book]) for book in sorted(members, key=lambda name: name.split("/"))}

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the whole content, to key caches on."""
        return hashlib.sha256(repr(self).encode()).hexdigest()


def equal_weights(market: MarketData, total: float | None = None, currency: str = "") -> Portfolio:
    """The portfolio assumed when none is given. A yield is not something one can hold, so it is left out."""
    not_holdable = (SeriesKind.RATE, SeriesKind.OTHER)
    left_out = [name for name in market.names if market.describe(name).kind in not_holdable]
    held = [name for name in market.names if market.describe(name).kind not in not_holdable]
    if not held:
        raise InputError(
            "The data holds interest rates and no prices: {names}. Give positions in bills or bonds "
            "priced from them, or declare the series as prices.",
            names=left_out,
        )
    total = DEFAULT_TOTAL if total is None else total
    notes = [
        note(
            "No positions were given, so {total:money} is split equally among {count} series.",
            total=total,
            count=len(held),
        )
    ]
    if left_out:
        notes.append(note("Left out because they are not prices: {names}.", names=left_out))
    positions = tuple(Position(name, weight=1 / len(held)) for name in held)
    return Portfolio(positions, total=total, currency=currency, notes=tuple(notes))
