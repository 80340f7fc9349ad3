"""A list of positions."""

import hashlib
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from riskcore.curves.curve import Curve
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData, SeriesKind
from riskcore.text import Note, note

DEFAULT_TOTAL = 1_000_000.0
MAX_POSITIONS = 25_000


@dataclass(frozen=True)
class LineChoice:
    """What the user chose for the lines of one `symbol`, which outlasts the day's file.

    `series` is its match and `proxy` a stand-in. With `leave_out`, a line that cannot be priced is done without.
    """

    symbol: str
    series: str | None = None
    proxy: str | None = None
    currency: str | None = None
    leave_out: bool = False


@dataclass(frozen=True)
class Snapshot:
    """The positions that a file gives for an earlier day."""

    day: date
    positions: tuple[Position, ...]


@dataclass(frozen=True)
class Portfolio:
    """The positions whose risk is measured.

    Parameters
    ----------
    positions : sequence of Position
        From 1 to 25,000.
    total : float, optional
        The amount, in the base currency, that weights are shares of. Without it, 1,000,000.
    currency : str, optional
        The base currency's code. Positions with another `currency` are converted into it.
    curves : sequence of Curve, optional
        Yield curves that positions may name. Others are assembled from the names of the series.
    notes : tuple of Note, optional
        What was assumed in reading the positions.
    leave_out_unpriced : bool, default False
        Do without the lines that cannot be priced, with a warning that says how much of the book is covered.
    choices : tuple of LineChoice, optional
        Saved matches, proxies and currencies, by symbol.
    snapshots : tuple of Snapshot, optional
        A file's positions on earlier dates, oldest first, for a valuation on one of those.
    left_out : tuple of Position
        In a result's portfolio, the lines that were left out.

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
    leave_out_unpriced: bool = field(default=False, kw_only=True)
    choices: tuple[LineChoice, ...] = field(default=(), kw_only=True)
    snapshots: tuple[Snapshot, ...] = field(default=(), kw_only=True)
    left_out: tuple[Position, ...] = field(default=(), kw_only=True)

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

    def on(self, day: date) -> "Portfolio":
        """The portfolio of a day: of a file's dated snapshots, the latest by then, or else the first."""
        if not self.snapshots:
            return self
        if day >= max((row.stated_on for row in self.positions if row.stated_on), default=day):
            return replace(self, snapshots=())
        chosen = ([one for one in self.snapshots if one.day <= day] or self.snapshots[:1])[-1]
        used = note("Of the file's dated snapshots, that of {date} is used.", date=chosen.day)
        return replace(self, positions=chosen.positions, snapshots=(), notes=(*self.notes, used))

    def with_choice(self, symbol: str, **changes: str | bool | None) -> "Portfolio":
        """The portfolio with some fields of one symbol's LineChoice replaced."""
        chosen = replace(self.choice_by_symbol.get(symbol, LineChoice(symbol)), **changes)  # type: ignore[arg-type]
        choices = (self.choice_by_symbol | {symbol: chosen}).values()
        return replace(self, choices=tuple(one for one in choices if one != LineChoice(one.symbol)))

    @cached_property
    def choice_by_symbol(self) -> dict[str, LineChoice]:
        """The `choices`, by symbol."""
        return {choice.symbol: choice for choice in self.choices}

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
