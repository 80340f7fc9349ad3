"""Yield curves: which series are their nodes, and what kind of yield those hold."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from riskcore.curves.compounding import COMPOUNDINGS
from riskcore.curves.tenor_names import MAX_TENOR_DAYS, Tenor, read_overnight, read_tenor, tenor_days
from riskcore.errors import InputError, nearest_names
from riskcore.market.data import MarketData, SeriesKind
from riskcore.text import Message, message

CURVE_KINDS = {"zero": message("zero-coupon yields"), "par": message("par yields")}
ANY_CURVE = ("curve", "curva")

_TREASURY = re.compile(r"^\d[\d.]* (mo|month|yr)\b|^dgs\d|riflgfc|constant maturity", re.IGNORECASE)
_DISCOUNT = re.compile(r"^[dw]?tb\d|discount basis|bank discount", re.IGNORECASE)
_ZERO = re.compile(r"zero|spot|cero", re.IGNORECASE)
_INDEXES = {
    name: re.compile(rf"(?<![^\W_])({words})(?![^\W\d_])", re.IGNORECASE)
    for name, words in {
        "tiie-f": r"f?tiief?|\d+x1",
        "ibr": "ibr",
        "sofr": "sofr",
        "estr": "€str|estr|ester",
    }.items()
}


def index_named(text: str) -> str | None:
    """The overnight index that a name mentions, as the key of its swaps' compounding."""
    return next((name for name, words in _INDEXES.items() if words.search(text)), None)


@dataclass(frozen=True)
class Node:
    """One point of a yield curve: a series of yields and its tenor.

    Parameters
    ----------
    series : str
        The name of the series in the market data.
    days : float
        The tenor, in calendar days.

    Examples
    --------
    >>> riskcore.Node("CETES 91", 91)
    Node(series='CETES 91', days=91)
    """

    series: str
    days: float


@dataclass(frozen=True)
class Curve:
    """A yield curve: the series that are its nodes, and how their yields are quoted.

    Yields are interpolated linearly between nodes, and are flat beyond the ends. Pass a curve in
    `Portfolio(curves=...)`, and give its name as the `series` of a bill, a bond, a floater or a swap.

    Parameters
    ----------
    name : str
        What positions call it.
    nodes : tuple of Node
        In any order; they are kept shortest first.
    kind : {"zero", "par"}
        Zero-coupon yields, or par yields from which zero rates are bootstrapped.
    compounding : str
        How the yields are quoted. For zero yields only: "simple-360", "discount-360", "continuous-365" or
        "continuous-360". For par bonds too: "annual", "semiannual" or "bono-m". For par swaps too: "tiie-f",
        "ibr", "sofr" or "estr".
    guessed : bool, default False
        Whether the quoting was only guessed from the names, so that a bill's own convention prevails.

    Raises
    ------
    InputError
        For a repeated series or tenor, an impossible tenor, or an unknown kind or compounding.

    Examples
    --------
    >>> nodes = (riskcore.Node("CETES 91", 91), riskcore.Node("CETES 28", 28))
    >>> riskcore.Curve("CETES", nodes).series
    ('CETES 28', 'CETES 91')
    """

    name: str
    nodes: tuple[Node, ...]
    kind: str = "zero"
    compounding: str = "simple-360"
    guessed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(
                message("Curve {name}: {problem}", name=self.name, problem=one) for one in problems
            )
        nodes = (Node(node.series, float(node.days)) for node in self.nodes)
        object.__setattr__(self, "nodes", tuple(sorted(nodes, key=lambda node: node.days)))

    def _problems(self) -> Iterator[Message]:
        if not self.name.strip() or not self.nodes:
            yield message("Give it a name and at least one node.")
        if self.kind not in CURVE_KINDS or self.compounding not in COMPOUNDINGS:
            yield message(
                "Its kind must be one of {kinds}, and its compounding one of {compoundings}.",
                kinds=list(CURVE_KINDS),
                compoundings=list(COMPOUNDINGS),
            )
        elif self.kind == "par" and COMPOUNDINGS[self.compounding].formula != "periodic":
            yield message(
                "Par yields need a coupon period. Choose annual, semiannual or 182-day compounding."
            )
        for node in self.nodes:
            if not (isinstance(node.days, int | float) and 0 < node.days <= MAX_TENOR_DAYS):
                yield message(
                    "Give {series} a tenor in days, above 0 and up to 100 years.", series=node.series
                )
        count = len(self.nodes)
        if len({node.days for node in self.nodes}) < count or len(set(self.series)) < count:
            yield message("Two nodes have the same series or the same tenor. Remove one.")

    @property
    def series(self) -> tuple[str, ...]:
        """The names of the nodes' series, shortest tenor first."""
        return tuple(node.series for node in self.nodes)


def find_curves(market: MarketData, edited: Sequence[Curve] = ()) -> tuple[Curve, ...]:
    """The edited curves, then one for each family of series whose names differ by a tenor alone.

    An edited curve replaces the one found under its name.
    """
    families: dict[tuple[str, str], dict[str, Tenor]] = defaultdict(dict)
    for name, tenor in _tenors(market):
        family = families[tenor.stem.casefold(), "" if tenor.stem else market.describe(name).source]
        # An overnight rate gives way to a node of one day.
        if read_overnight(name) != tenor or 1 not in tenor_days(list(family.values())):
            family[name] = tenor
    found: dict[str, Curve] = {}
    for family in families.values():
        days = tenor_days(list(family.values()), months=not market.legacy)
        if len(set(days)) < max(len(days), 2):
            continue
        first = next(iter(family))
        name = family[first].stem or PurePath(market.describe(first).source).stem or ANY_CURVE[0]
        while name.casefold() in found:
            name += "+"
        found[name.casefold()] = _guess(name, family, days, market)
    for curve in edited:
        found.pop(curve.name.casefold(), None)
    return (*edited, *found.values())


def _tenors(market: MarketData) -> Iterator[tuple[str, Tenor]]:
    """Where no series is marked as a rate, any that is small enough may be one. Overnight rates come last."""
    rates = [name for name in market.names if market.describe(name).kind is SeriesKind.RATE]
    overnight = []
    for name in rates or market.names:
        info = market.describe(name)
        own, described = read_tenor(name), read_tenor(info.description)
        # A vendor's code, such as SF43936, ends in a number that is no tenor.
        is_code = own is None or (own.unit is None and described is not None and described.unit is not None)
        tenor = described if is_code else own
        day = None if tenor or market.legacy or not (rates or index_named(name)) else read_overnight(name)
        if not (tenor or day):
            continue
        if rates or (info.kind is SeriesKind.PRICE and market.frame[name].abs().max() < 60):
            if tenor:
                yield name, tenor
            elif day:
                overnight.append((name, day))
    yield from overnight


def _guess(name: str, family: dict[str, Tenor], days: list[float], market: MarketData) -> Curve:
    curve = Curve(name, tuple(map(Node, family, days)), guessed=True)
    first = next(iter(family))
    if not market.legacy and any(map(_DISCOUNT.search, (first, market.describe(first).description))):
        return replace(curve, compounding="discount-360", guessed=False)
    named_in_days = days == [tenor.number for tenor in family.values()]
    if named_in_days:
        return curve
    if _ZERO.search(f"{name} {market.describe(first).description}"):
        return replace(curve, compounding="annual")
    if not market.legacy and (index := index_named(f"{name} {' '.join(family)}")):
        return replace(curve, kind="par", compounding=index)
    is_treasury = any(_TREASURY.search(text) for text in (first, market.describe(first).description))
    compounding = "bono-m" if "bono" in name.casefold() else "semiannual"
    return replace(curve, kind="par", compounding=compounding, guessed=not is_treasury)


def choose_curve(text: str, curves: Sequence[Curve], market: MarketData) -> Curve:
    """The curve that `text` names: by its name, its file, a word of its name, or `curve` if there is only one."""
    wanted = text.strip().casefold()

    def is_its_file(curve: Curve) -> bool:
        files = {PurePath(market.describe(name).source.casefold()) for name in curve.series}
        return any(wanted in (file.name, file.stem) for file in files)

    def is_in_its_name(curve: Curve) -> bool:
        starts_all = all(name.casefold().startswith(wanted) for name in curve.series)
        return starts_all or bool(
            re.search(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])", curve.name.casefold())
        )

    for matches in (
        lambda curve: curve.name.casefold() == wanted,
        is_its_file,
        lambda curve: wanted in ANY_CURVE,
        is_in_its_name,
    ):
        chosen = [curve for curve in curves if matches(curve)]
        if len(chosen) == 1:
            return chosen[0]
        if chosen:
            raise InputError(
                "“{name}” could be any of the curves {curves}. Name one of them.",
                name=text,
                curves=[curve.name for curve in chosen],
            )
    raise InputError(
        "There is no yield series or curve named “{name}”. Curves found: {curves}. Nearest series: {nearest}.",
        name=text,
        curves=[curve.name for curve in curves] or message("none"),
        nearest=nearest_names(text, market.names),
    )
