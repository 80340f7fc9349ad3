"""The ways to put positions into groups: by book, by any tag, by currency and by type."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, Position
from riskcore.instruments.quote import Quote
from riskcore.market.currencies import currency_code, currency_pairs, main_unit, pair_of
from riskcore.market.data import MarketData
from riskcore.market.guessing.words import unaccented
from riskcore.portfolio.portfolio import Portfolio
from riskcore.text import Message, message

UNGROUPED = ""
# Written just so, these never mean a tag. A tag with such a heading goes by "tag:factor".
RESERVED = ("position", "book", "factor")
TAG_PREFIX = "tag:"
_LABELS = {
    "position": message("Position"),
    "factor": message("Risk factor"),
    **{name: COLUMNS[name].label for name in ("book", "currency", "type")},
}


@dataclass(frozen=True)
class Grouping:
    """One way to group a portfolio. `paths` has each position's group: empty for none, and longer for a nested book.

    `key` is "book", "currency", "type" or a tag's heading.
    """

    key: str
    paths: tuple[tuple[str, ...], ...]

    def partition(self, depth: int | None = None) -> dict[str, list[int]]:
        """The rows by group. Each is in exactly one: its own, cut to `depth` levels, or UNGROUPED."""
        members: dict[str, list[int]] = {}
        levels = max(depth, 0) if depth is not None and self.key == "book" else None
        for row, path in enumerate(self.paths):
            members.setdefault("/".join(path[:levels]), []).append(row)
        return members

    @cached_property
    def groups(self) -> dict[str, tuple[int, ...]]:
        """Every group at every level, in order, with all the rows inside it."""
        members: dict[tuple[str, ...], list[int]] = {}
        for row, path in enumerate(self.paths):
            for depth in range(1, len(path) + 1):
                members.setdefault(path[:depth], []).append(row)
        return {"/".join(path): tuple(members[path]) for path in sorted(members)}

    def rows_of(self, group: str) -> tuple[int, ...]:
        """The rows inside a group, if any. Only a book's name has to be in the same case."""
        if self.key == "book":
            return self.groups.get(group, ())
        return next((rows for name, rows in self.groups.items() if _folded(name) == _folded(group)), ())


def groupings(portfolio: Portfolio, market: MarketData) -> dict[str, Grouping]:
    """Every grouping by its key: book, the tags, and currency and type unless a tag has that heading."""
    rows = portfolio.positions
    books = tuple(tuple(filter(None, map(str.strip, (row.book or "").split("/")))) for row in rows)
    tags = list(_by_tags(rows))
    taken = {_heading(one.key) for one in tags}
    found = [Grouping("book", books), *tags]
    if "currency" not in taken:
        found.append(_flat("currency", _currencies(portfolio, market)))
    if "type" not in taken:
        found.append(_flat("type", [row.type for row in rows]))
    return {one.key: one for one in found}


def worth_offering(portfolio: Portfolio, market: MarketData) -> dict[str, Grouping]:
    """The groupings for a page to offer: those the user gave, and currency and type where there are several."""
    return {
        key: one
        for key, one in groupings(portfolio, market).items()
        if (len(set(one.paths)) > 1 if key in ("currency", "type") else one.groups)
    }


def find_key(by: str, keys: Sequence[str]) -> str | None:
    """The one of `keys` that `by` means, whatever its case and accents. A tag comes before anything else."""
    if by in keys:
        return by
    if by in RESERVED:
        return None
    alike = [key for key in keys if _heading(key) == _heading(by)]
    tags = [key for key in alike if key not in _LABELS]
    return next(iter(tags if tags or by.startswith(TAG_PREFIX) else alike), None)


def find_split(
    by: str, portfolio: Portfolio, market: MarketData, others: Sequence[str] = ("position",)
) -> tuple[str, Grouping | None]:
    """The key that `by` means, with its grouping unless it is one of the `others`. Raises InputError if none."""
    if by in others and by in RESERVED and by != "book":
        return by, None
    found = groupings(portfolio, market)
    if (key := find_key(str(by), [*others, *found])) is None:
        # Written out, since a message cuts a list short.
        choices = ", ".join(dict.fromkeys(["position", "book", *others, *found]))
        raise InputError("Risk is split by one of {choices}, not by “{by}”.", choices=choices, by=by)
    return key, found.get(key)


def rows_in(found: dict[str, Grouping], by: str, group: str) -> tuple[int, ...]:
    """The rows in one group of one of the groupings `found`; none if either is unknown."""
    key = find_key(by, list(found))
    return () if key is None else found[key].rows_of(group)


def identity(key: str, group: str) -> tuple[str, str]:
    """What stays the same of a group however its tag is spelled."""
    return (key, group) if key == "book" else (TAG_PREFIX + _heading(key), _folded(group))


def split_label(key: str) -> Message | str:
    """What a split is called. A tag keeps its heading."""
    return _LABELS.get(key) or key.removeprefix(TAG_PREFIX)


def group_label(key: str, group: str) -> Message | str:
    """What a group is called, which for the positions that are in none says so."""
    if key == "type" and group in INSTRUMENTS:
        return INSTRUMENTS[group].label
    if group != UNGROUPED:
        return group
    if key == "currency":
        return message("base currency")
    return message("(no book)") if key == "book" else message("(no {heading})", heading=split_label(key))


def _folded(text: str) -> str:
    return " ".join(text.split()).casefold()


@lru_cache(1024)
def _heading(key: str) -> str:
    return unaccented(_folded(key.removeprefix(TAG_PREFIX)))


def _flat(key: str, values: Sequence[str]) -> Grouping:
    """Values that differ only in case or spacing are one group, under the first spelling."""
    spellings: dict[str, str] = {}
    names = (spellings.setdefault(_folded(value), value.strip()) for value in values)
    return Grouping(key, tuple((name,) if name else () for name in names))


def _by_tags(rows: Sequence[Position]) -> Iterator[Grouping]:
    columns: dict[str, tuple[str, list[str]]] = {}
    for number, row in enumerate(rows):
        for heading, value in row.tags.items():
            if (name := _heading(heading)) not in columns:
                needs_prefix = heading in _LABELS or heading.startswith(TAG_PREFIX)
                columns[name] = TAG_PREFIX * needs_prefix + heading, [UNGROUPED] * len(rows)
            values = columns[name][1]
            values[number] = values[number] or str(value or "")
    return (_flat(key, values) for key, values in columns.values())


def _currencies(portfolio: Portfolio, market: MarketData) -> list[str]:
    """The currency that each is priced in; for a position in an exchange rate itself, the one that it buys."""
    pairs, base = currency_pairs(market), currency_code(portfolio.currency) or portfolio.currency

    @cache
    def converted_by(fx: str) -> str:
        try:
            pair = pair_of(pairs, Quote.parse(fx, market.names).powers)
        except InputError:
            return fx
        return pair[0] if pair else fx

    def of(row: Position) -> str:
        if row.series in pairs:
            bought, paid = pairs[str(row.series)]
            return paid if bought == base else bought
        if code := currency_code(row.currency):
            return main_unit(code)[0]
        fx = row.fx or (row.series if row.type == "cash" else None)
        return converted_by(fx) if fx else base

    return list(map(of, portfolio.positions))
