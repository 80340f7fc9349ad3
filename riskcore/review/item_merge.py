"""Three-way merges inside one part of a workspace, which both sides have changed.

Each takes the base, mine and theirs. It gives the merged part, and whether something of theirs gave way to mine.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import fields, replace
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.portfolio.portfolio import MAX_POSITIONS, Portfolio
from riskcore.readers import Upload, read_upload

Item = TypeVar("Item")
Rows = tuple[Position, ...]
_LABEL = attrgetter("label")


def _grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> dict[Hashable, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def _changes(
    base: Iterable[Item], side: Iterable[Item], key: Callable[[Item], Hashable]
) -> dict[Hashable, list[Item]]:
    """By key, a side's items where they are not the base's. What it removed has none."""
    old, new = _grouped(base, key), _grouped(side, key)
    return {name: new.get(name, []) for name in new | old if new.get(name) != old.get(name)}


def _by_key(
    base: Sequence[Item], mine: Sequence[Item], theirs: Sequence[Item], key: Callable[[Item], Hashable]
) -> tuple[tuple[Item, ...], bool]:
    """Items that share a key cannot be told apart, so they count as one. Theirs keep their order."""
    my_changes, their_changes = _changes(base, mine, key), _changes(base, theirs, key)
    is_contested = any(their_changes.get(name, new) != new for name, new in my_changes.items())
    waiting, merged = {name: iter(new) for name, new in my_changes.items()}, []
    for item in theirs:
        if (kept := next(waiting[key(item)], None) if key(item) in waiting else item) is not None:
            merged.append(kept)
    return (*merged, *(item for rest in waiting.values() for item in rest)), is_contested


def _whole(base: Item, mine: Item, theirs: Item) -> tuple[Item, bool]:
    return (theirs, False) if mine == base else (mine, theirs not in (base, mine))


def _positions(base: Rows, mine: Rows, theirs: Rows) -> tuple[Rows, bool]:
    known = set(map(_LABEL, base))
    my_changes, their_changes = (_changes(base, one, _LABEL) for one in (mine, theirs))
    each_has_own = True
    for side, other in ((my_changes, their_changes), (their_changes, my_changes)):
        own = {label for label, rows in side.items() if other.get(label) != rows}
        each_has_own &= bool(own)
        # A row that went while another came may have been renamed, and would then be held twice.
        if own - known and any(not rows and label in other for label, rows in side.items()):
            return mine, True
    rows, is_contested = _by_key(base, mine, theirs, _LABEL)
    if not 0 < len(rows) <= MAX_POSITIONS:
        return mine, True
    # Two trades of one amount take the same from the cash, which then has paid for only one.
    shared = (row for label, rows in my_changes.items() if label in their_changes for row in rows)
    return rows, is_contested or (each_has_own and any(row.type == "cash" for row in shared))


def _portfolio(
    base: Portfolio | None, mine: Portfolio | None, theirs: Portfolio | None
) -> tuple[Portfolio | None, bool]:
    if base is None or mine is None or theirs is None:
        return mine, True
    sides = base, mine, theirs
    # A dated file's rows hold only together with its earlier days.
    is_dated = any(one.snapshots for one in sides)
    if is_dated and _whole(*((one.positions, one.snapshots) for one in sides))[1]:
        return mine, True
    ways: dict[str, Callable[..., tuple[Any, bool]]] = {
        "positions": _whole if is_dated else _positions,
        "curves": partial(_by_key, key=attrgetter("name")),
        "choices": partial(_by_key, key=attrgetter("symbol")),
        "notes": partial(_by_key, key=attrgetter("template")),
    }
    found = {
        one.name: ways.get(one.name, _whole)(*(getattr(side, one.name) for side in sides))
        for one in fields(Portfolio)
    }
    merged = replace(theirs, **{name: value for name, (value, _is_contested) in found.items()})
    return merged, any(is_contested for name, (_value, is_contested) in found.items() if name != "notes")


def _uploads(
    base: tuple[Upload, ...], mine: tuple[Upload, ...], theirs: tuple[Upload, ...]
) -> tuple[tuple[Upload, ...], bool]:
    """Files that one side only added join the other's if they bring other series, so that no price is overruled."""
    for adding, other in ((mine, theirs), (theirs, mine)):
        if adding[: len(base)] != base:
            continue
        added = tuple(one for one in adding[len(base) :] if one not in other)
        try:
            markets = [
                [reading.market for upload in files for reading in read_upload(upload)]
                for files in (added, [one for one in other if one not in adding])
            ]
        except InputError:
            break
        new, others = ({name for market in side for name in market.names} for side in markets)
        if new.isdisjoint(others) and all(market.dated for side in markets for market in side):
            return (*other, *added), False
    return mine, True


BY_ITEM: dict[str, Callable[..., tuple[Any, bool]]] = {
    "portfolio": _portfolio,
    "limits": partial(_by_key, key=attrgetter("subject")),
    "stress_scenarios": partial(_by_key, key=attrgetter("name")),
    "uploads": _uploads,
}
