"""What a table says about one series: its words, its marks and how its numbers move."""

import re
from collections import defaultdict
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from riskcore.market.guessing.words import OVERNIGHT, is_tenor, split_term, unaccented
from riskcore.market.series import Clues

_PERCENT = re.compile(r"%|percent|porcent|prozent|por ciento")
# The coupon in “Bono 7.5% 2031” is part of a name, and no unit.
_FIGURE_IN_PERCENT = re.compile(r"\d ?(%|percent|por ciento)")
# BP is also an oil company.
_BASIS_POINTS = re.compile(
    r"[(\[](in |en )?(bps?|pbs?|BPS|p\.b\.)[)\]]"
    r"|(?i:basis points|puntos bas(e|icos)|(yield|rate|tasa|spread|diferencial|cds|oas|\d[my]).*[ _](bp|pb)s?\b)"
)
# FRED's, the Fed's, Yahoo's, Stooq's and Banxico's codes for yields, all of which are published in percent.
_CODES_IN_PERCENT = re.compile(
    r"(dgs|gs|dtb|tb|dfii|wgs|dswp)\d+(mo|ms|wk|yr)?|dff|effr|fedfunds|sofr\w*|dprime|t\d+y(\d+[my]|ie)"
    r"|rif[ls]\w+.*|mortgage\d+us|baml\w+(?<!triv)|irltlt01\w+|sf439(36|39|42|45)"
    r"|\^(tnx|irx|fvx|tyx)|(usgg|gdbr|gukg|gjgb)\d+\w* index|\d+(\.\d)? (mo|yr|month)|sveny\d+"
    r"|\d+[my]?\w\wy\.b"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence(Clues):
    """The clues to one series' kind and unit: its labels and its numbers.

    `values` has NaN for gaps. `days` counts the day of each, and is None in a table without dates.
    """

    values: np.ndarray
    days: np.ndarray | None

    @property
    def clues(self) -> Clues:
        """The labels and declarations without the numbers."""
        return Clues(**{one.name: getattr(self, one.name) for one in fields(Clues)})

    @cached_property
    def words(self) -> str:
        """The name, field and description as plain lower-case words, to search for clues."""
        text = unaccented(f"{self.name} {self.field} {self.description}").lower()
        return " ".join(re.findall(r"[a-z0-9]+", text))

    @cached_property
    def marked_percent(self) -> bool:
        """Whether the cells or the headings say that the values are in percent."""
        text = _FIGURE_IN_PERCENT.sub("", f"{self.name}|{self.field}|{self.unit}".lower())
        return self.percent_sign or bool(_PERCENT.search(text))

    @cached_property
    def marked_basis_points(self) -> bool:
        """Whether the headings say that the values are in basis points."""
        text = unaccented(f"{self.name} {self.field} {self.description} ({self.unit})")
        return not self.percent_sign and bool(_BASIS_POINTS.search(text))

    @property
    def names_a_bond(self) -> bool:
        """Whether the name has a coupon and then a maturity."""
        return bool(re.search(r"\d ?%.*\d\d", self.name))

    @property
    def is_yield_code(self) -> bool:
        """Whether the name is a vendor's code for a yield, such as DGS10 or ^TNX."""
        return bool(_CODES_IN_PERCENT.fullmatch(self.name.lower()))

    @property
    def observed(self) -> np.ndarray:
        """The values without the gaps."""
        gaps = np.isnan(self.values)
        return self.values[~gaps] if gaps.any() else self.values

    @property
    def daily_moves(self) -> np.ndarray:
        """The size of each change, scaled to one day. Rows without dates may be as much as a month apart."""
        gaps = 30 if self.days is None else np.diff(self.days[~np.isnan(self.values)])
        return np.abs(np.diff(self.observed)) / np.sqrt(gaps)


def evidence_in(frame: pd.DataFrame, clues: list[Clues], dated: bool) -> tuple[np.ndarray, list[Evidence]]:
    """A copy of a table's values, one row a series, and each column's evidence, whose values are a view of it."""
    table = np.array(frame.to_numpy(dtype=float).T, order="C")
    days = frame.index.to_numpy("datetime64[D]").view(np.int64) if dated else None
    return table, [
        Evidence(**vars(one), values=row, days=days) for one, row in zip(clues, table, strict=True)
    ]


def curve_nodes(series: list[Evidence]) -> set[Evidence]:
    """The series headed by their terms. Bare numbers are days on a curve, but tickers in Tokyo."""
    tenors = [item for item in series if is_tenor(item.name)]
    numbered = [item for item in series if re.fullmatch(r"[1-9]\d{0,4}|\d\d?\.\d\d?", item.name)]
    days = [float(item.name) for item in numbered]
    terms = tenors + (numbered if days == sorted(days) and min(days, default=0) < 400 else [])
    overnight = [item for item in series if OVERNIGHT.fullmatch(item.name) and item.observed.max() < 25]
    return {*terms, *overnight} if len(terms) > 1 else set()


def term_families(series: list[Evidence]) -> list[list[Evidence]]:
    """The groups whose names differ by a term alone, and that reach further than a strip of futures does."""
    families: dict[str, dict[Evidence, int]] = defaultdict(dict)
    for item in series:
        if (term := split_term(item.name)) and term[0]:
            families[term[0]][item] = term[1]
    return [
        list(family)
        for family in families.values()
        if len(family) > 1 and max(family.values()) >= (2 if len(family) > 2 else 5)
    ]


def are_returns_of(returns: list[Evidence], levels: list[Evidence]) -> np.ndarray:
    """Whether each of `returns` (a row) is the change of each of `levels` (a column), on its date or the next."""
    changes, prices = (np.array([item.values for item in side]) for side in (returns, levels))
    if prices.shape[1] < 4:
        return np.zeros((len(returns), len(levels)), dtype=bool)
    with np.errstate(all="ignore"):
        own = _standardised(prices[:, 1:] / prices[:, :-1] - 1).T
        likeness = [np.abs(_standardised(part) @ own) for part in (changes[:, 1:], changes[:, :-1])]
    return np.maximum(*likeness) > 0.98


def move_together(first: list[Evidence], second: list[Evidence]) -> np.ndarray:
    """Whether each of `first` (a row) rises and falls with each of `second` (a column), at a like level."""
    values = [np.array([item.values for item in side]) for side in (first, second)]
    one, other = (_standardised(np.diff(side)) for side in values)
    sizes = [np.nanmedian(np.abs(side), axis=1) for side in values]
    return (one @ other.T > 0.8) & (np.abs(np.log(sizes[0][:, None] / sizes[1])) < np.log(2))


def _standardised(rows: np.ndarray) -> np.ndarray:
    rows = np.where(np.isfinite(rows), rows, 0.0)
    return np.nan_to_num(rows / np.linalg.norm(rows, axis=1, keepdims=True))
