"""Whether yields and returns are in percent or are fractions."""

import re
from typing import NamedTuple

import numpy as np

from riskcore.market.guessing.evidence import Evidence, curve_nodes
from riskcore.market.series import RETURN_KINDS, SeriesKind

# As a fraction this is 30 basis points on a usual day, which yields do not move; in percent, few move less.
_MAX_DAILY_MOVE = 0.003
_MAX_MEAN_RETURN = 0.15
# In percent. Only beside a rate below this can another be near zero.
_LOW_RATE = 5
_SPREAD = re.compile(r"\b(spreads?|sobretasas?|oas)\b")
# As a fraction this is 600 basis points, which few spreads reach; in percent, a floater's is often just above it.
_WIDE_SPREAD = 0.06


class UnitGuess(NamedTuple):
    """Whether a series seems to be in percent; None for a price. One that is not `sure` gets a warning."""

    in_percent: bool | None
    sure: bool = True


@np.errstate(all="ignore")
def guess_units(series: list[Evidence], kinds: list[SeriesKind]) -> list[UnitGuess]:
    """The unit of each series: as declared or marked, or else judged from the size and decimals of its values."""
    unmarked = {item: kind for item, kind in zip(series, kinds, strict=True) if not _is_marked(item, kind)}
    rates = [item for item, kind in unmarked.items() if kind == SeriesKind.RATE]
    # The short end of a curve can stay under 1% for years, so the whole curve decides.
    curve = curve_nodes(rates)
    units = dict.fromkeys(curve, rate_unit(list(curve))) if curve else {}
    for item in rates:
        if item not in curve:
            published = item.is_yield_code and _is_coarse(item.observed, 3)
            units[item] = UnitGuess(True) if published else rate_unit([item])
    # A short rate of 0.05% looks like a fraction until it is seen beside a long one of 1.5%.
    if any(unit == UnitGuess(True) and np.median(item.observed) < _LOW_RATE for item, unit in units.items()):
        units |= {item: UnitGuess(True, False) for item, unit in units.items() if not unit.in_percent}
    beside_percent = UnitGuess(True) in units.values() or any(item.marked_percent for item in series)
    for item in rates:
        if (
            units[item] != UnitGuess(True)
            and _SPREAD.search(item.words)
            and np.median(item.observed) > _WIDE_SPREAD
        ):
            units[item] = UnitGuess(True, beside_percent)
    units |= _return_units({item: kind for item, kind in unmarked.items() if kind in RETURN_KINDS})
    for item, (in_percent, sure) in units.items():
        # Returns declared in a DataFrame are fractions by default, and only clear evidence overrules that.
        is_clear = sure and len(item.observed) > 20
        if item.kind in RETURN_KINDS and not item.table and in_percent and not is_clear:
            units[item] = UnitGuess(False, False)
    units |= {item: UnitGuess(item.in_percent) for item in series if item.in_percent is not None}
    return [units.get(item, UnitGuess(None if item in unmarked else True)) for item in series]


def _is_marked(item: Evidence, kind: SeriesKind) -> bool:
    return item.marked_percent or (kind in (SeriesKind.RATE, *RETURN_KINDS) and item.marked_basis_points)


def _return_units(returns: dict[Evidence, SeriesKind]) -> dict[Evidence, UnitGuess]:
    """A column goes by its own size, and follows the others only where that leaves doubt."""
    sizes = {item: float(np.abs(item.observed).mean()) for item in returns}
    swinging = [item for item in returns if (item.observed < 0).mean() > 0.1] or list(returns)
    typical = float(np.median([sizes[item] for item in swinging])) if swinging else 0.0
    units = {}
    for item in swinging:
        size = sizes[item]
        # Two decimals suit returns in percent; as fractions they would be whole percents.
        rounded = _is_coarse(item.observed, 2) and len(item.observed) > 20
        if returns[item] == SeriesKind.RETURN and item.observed.min() < -1:
            units[item] = UnitGuess(True)
            continue
        if size < 0.4 and (rounded or (size > 0.03 and typical / 8 < size < typical * 8)):
            size = max(size, typical) if rounded else typical
        in_percent = size > _MAX_MEAN_RETURN
        units[item] = UnitGuess(in_percent, not 0.05 < size < 0.4 and (in_percent or not rounded))
    found = {unit.in_percent for unit in units.values()}
    if len(found) > 1:
        units = {item: UnitGuess(unit.in_percent, False) for item, unit in units.items()}
    # A riskless return is small in either unit, so its size says little.
    for item in returns.keys() - units.keys():
        units[item] = UnitGuess(found == {True} or sizes[item] > (0.002 if True in found else 0.05), False)
    return units


@np.errstate(all="ignore")
def rate_unit(series: list[Evidence]) -> UnitGuess:
    """The unit that some yields share, from their size, their decimals and how far they move."""
    values = np.concatenate([item.observed for item in series])
    sizes = np.abs(values)
    if (sizes > 1).mean() > 0.05:
        return UnitGuess(True)
    # As a fraction, a yield needs four decimals to show a basis point.
    varied = len(np.unique(values)) > 3
    if _is_coarse(values, 2) and varied:
        return UnitGuess(True, bool(sizes.max() > 1))
    if np.median(sizes) > 0.3 or values.min() < -0.02 or (sizes.max() > 1 and _is_coarse(values, 4)):
        return UnitGuess(True, False)
    moves = np.concatenate([item.daily_moves for item in series])
    move = np.median(moves) if len(moves) >= 10 else 0.0
    # Nobody quotes a daily yield in steps of ten basis points; a policy rate takes such steps, but seldom.
    daily = all(item.days is not None and np.median(np.diff(item.days)) < 4 for item in series if move)
    if move > _MAX_DAILY_MOVE or (move > 0 and daily and varied and _is_coarse(values, 3)):
        return UnitGuess(True, False)
    calm = move < _MAX_DAILY_MOVE / 2
    return UnitGuess(False, bool(calm and np.median(sizes) < 0.15 and not _is_coarse(values, 3)))


def _is_coarse(values: np.ndarray, decimals: int) -> bool:
    return np.allclose(values, values.round(decimals), rtol=0, atol=1e-12)
