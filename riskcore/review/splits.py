"""Splits and dividends since a stored run: how later data rescales its prices, and so its quantities.

Both rescale a share's whole past. Only a split changes the number of shares and the strikes on them.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.engine.inputs import ForecastInputs
from riskcore.instruments.position import Position
from riskcore.market.data import RETURN_KINDS, MarketData
from riskcore.market.factors import Factors, Role
from riskcore.market.filling import FillRule
from riskcore.market.history import History, align
from riskcore.market.quality.values import SPLIT_RATIOS
from riskcore.portfolio.portfolio import Portfolio
from riskcore.portfolio.valuation import Valuation
from riskcore.text import Message, Note, message, note, warning

# Enough earlier dates to tell the data's frequency by, and a correction from an adjustment.
_CONTEXT = 30
# Prices and strikes are rounded again after a split. A smaller difference than the second is arithmetic.
_ROUNDING, _EXACT = 2e-3, 1e-11
# Dividends paid since the run may add this much to a split's rescaling.
MAX_DIVIDEND = 0.05
# A smaller rescaling is a split only if the quantity changed with it; under the second, never.
MIN_SPLIT, MIN_STOCK_DIVIDEND = 1.2, 1.015
# The share's own move, as a log change, on the day of a split that the data was not adjusted for.
MAX_OWN_MOVE = 0.1
_SIMPLE_RATIOS = [new / old for new in range(1, 11) for old in range(1, 6) if new / old >= MIN_SPLIT]


@dataclass(frozen=True, eq=False)
class PriceRescaling:
    """A later `history` of a run's factors, with its `levels` (T, F) in the units that the run was stored in.

    `scales` has stored price ÷ today's version of it, for each series where they differ, and `splits` the
    part of that which is new shares per old share. The `unadjusted` splits show as a jump in the data.
    """

    history: History
    levels: Floats
    scales: Mapping[str, float]
    splits: Mapping[str, float]
    unadjusted: frozenset[str]

    def last_levels(self, window: History) -> Floats:
        """An earlier window's last levels per share of today, and not lowered by the dividends paid since."""
        levels, row = window.levels[-1].copy(), self.history.dates.get_indexer(window.dates[-1:])[0]
        for name in self.scales.keys() & window.factors.column.keys() if row >= 0 else ():
            stored = self.levels[row, self.history.factors.column[name]]
            levels[window.factors.column[name]] = stored / self.splits.get(name, 1.0)
        return levels


def find_rescaling(
    then: ForecastInputs,
    market: MarketData,
    until: date,
    *,
    factors: Factors | None = None,
    now: Valuation | None = None,
) -> PriceRescaling:
    """Compare a run's prices with `market`'s up to `until`: those of `factors`, or else all that it still has.

    `now` is the portfolio held at `until`. Its quantities confirm the splits that prices alone leave in doubt.
    Filled-in levels are never compared, and a series that has ended stays at its last price.
    """
    old, start = then.window, then.window.dates[-1]
    prices = {
        name
        for name, role in zip(old.factors.names, old.factors.roles, strict=True)
        if role in (Role.PRICE, Role.EXCHANGE_RATE)
    }.intersection(market.names)
    prices = {name for name in prices if market.describe(name).kind not in RETURN_KINDS}
    if factors is None:
        factors = old.factors.subset(np.flatnonzero([name in prices for name in old.factors.names]))
    new = align(
        market,
        factors,
        as_of=until,
        carry_forward=then.settings.carry_forward,
        last_changes=int((market.frame.index > start).sum()) + _CONTEXT,
        fill=None if then.settings.short_history == "cut" else FillRule(factors.column),
    )
    names = [name for name in factors.names if name in prices]
    shared, levels = old.dates.intersection(new.dates), new.adjusted_levels.copy()
    if shared.empty or not names:
        return PriceRescaling(new, levels, {}, {}, frozenset())
    own, stored = [factors.column[name] for name in names], [old.factors.column[name] for name in names]
    before = old.real_levels[old.dates.get_indexer(shared)][:, stored]
    usual = _usual_ratios(before, levels[new.dates.get_indexer(shared)][:, own])
    levels[:, own] *= usual
    resized = _resized(then.holdings.valuation, now) if now else {}
    scales, splits, unadjusted = {}, {}, set()
    for name, column, scale in zip(names, own, usual.tolist(), strict=True):
        sizes = resized.get(name, [])
        ratio = _split_ratio(scale, sizes) if factors.roles[column] is Role.PRICE else 1.0
        if ratio == 1 and (jump := _unadjusted_split(new.dates, levels[:, column], start, sizes)):
            row, ratio = jump
            levels[row:, column] *= ratio
            scale *= ratio
            unadjusted.add(name)
        if scale != 1:
            scales[name] = scale
        if ratio != 1:
            splits[name] = ratio
    return PriceRescaling(new, levels, scales, splits, frozenset(unadjusted))


@np.errstate(divide="ignore", invalid="ignore")
def _usual_ratios(old: Floats, new: Floats) -> Floats:
    """By column, the factor between two versions of the same prices. `old` is NaN where it was filled in.

    An adjustment rescales every date, and a correction only a few: hence the median. One that stops short of
    the last date is of an earlier event, which the run's quantities already allowed for.
    """
    ratios = old / new
    usual = np.median(ratios, axis=0)
    for column in np.flatnonzero(np.isnan(old).any(axis=0)):
        real = ratios[~np.isnan(old[:, column]), column]
        usual[column], ratios[-1, column] = (np.median(real), real[-1]) if len(real) else (1.0, 1.0)
    reaches_last = np.abs(np.log(ratios[-1] / usual)) < np.abs(np.log(ratios[-1]))
    return np.where(reaches_last & (np.abs(usual - 1) > _EXACT), usual, 1.0)


def _resized(then: Valuation, now: Valuation) -> dict[str, list[tuple[float, float]]]:
    """By share, the quantity held then and now in each type of position where it changed."""
    held: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, valuation in enumerate((then, now)):
        for row, instrument in zip(valuation.portfolio.positions, valuation.instruments, strict=True):
            if (on := instrument.underlying) and on.role is Role.PRICE and on.price.numerator:
                held[on.price.numerator, row.type][side] += abs(row.quantity or 0.0)
    resized = defaultdict(list)
    for (name, _type), (before, after) in held.items():
        if before and after and before != after:
            resized[name].append((before, after))
    return resized


def _is_rounded(quantity: float, exact: float) -> bool:
    """Whether `quantity` is `exact` but for a fraction of a share, which a split pays in cash."""
    return math.isclose(quantity, exact, rel_tol=1e-6) or quantity in (math.trunc(exact), round(exact))


def _split_ratio(scale: float, sizes: list[tuple[float, float]]) -> float:
    """The new shares per old share in a rescaling of past prices; 1 if it is no split."""
    size = max(scale, 1 / scale)
    if size >= MIN_SPLIT * (1 - _ROUNDING):
        exact = min([*_SIMPLE_RATIOS, round(size)], key=lambda ratio: abs(ratio - size))
        if math.isclose(exact, size, rel_tol=_ROUNDING):
            return exact if scale > 1 else 1 / exact
    if size >= MIN_STOCK_DIVIDEND:
        for before, after in sizes:
            if math.isclose(after / before, scale, rel_tol=_ROUNDING / 10):
                return after / before
            if _is_rounded(after, before * scale):
                return scale
    usual = [*SPLIT_RATIOS.tolist(), *(1 / SPLIT_RATIOS).tolist()]
    return next((ratio for ratio in usual if 1 <= scale / ratio <= 1 + MAX_DIVIDEND), 1.0)


def _unadjusted_split(
    dates: pd.DatetimeIndex, prices: Floats, start: pd.Timestamp, sizes: list[tuple[float, float]]
) -> tuple[int, float] | None:
    """The row and ratio of a jump in price after `start` that a change in the quantity held undoes."""
    if not sizes or prices.min() <= 0:
        return None
    moves = np.diff(np.log(prices), prepend=np.nan)
    for ratio in (*SPLIT_RATIOS.tolist(), *(1 / SPLIT_RATIOS).tolist()):
        if any(_is_rounded(after, before * ratio) for before, after in sizes):
            rows = np.flatnonzero((dates > start) & (np.abs(moves + math.log(ratio)) < MAX_OWN_MOVE))
            if len(rows):
                return int(rows[0]), ratio
    return None


def _row_ratios(valuation: Valuation, ratios: Mapping[str, float]) -> Iterator[float]:
    for instrument in valuation.instruments:
        powers = instrument.underlying.price.powers if instrument.underlying else ()
        yield math.prod(ratios.get(name, 1.0) ** power for name, power in powers)


def _restated(row: Position, ratio: float) -> Position:
    if ratio == 1:
        return row
    return replace(
        row,
        quantity=row.quantity and row.quantity * ratio,
        strike=row.strike and row.strike / ratio,
        price=row.price and row.price / ratio,
    )


def restated(valuation: Valuation, ratios: Mapping[str, float]) -> Portfolio:
    """The same holdings in prices that were divided by `ratios`: quantities × ratio, strikes and prices ÷ ratio."""
    rows = map(_restated, valuation.portfolio.positions, _row_ratios(valuation, ratios))
    return replace(valuation.portfolio, positions=tuple(rows))


def carry_over(then: Valuation, now: Valuation, rescaling: PriceRescaling) -> tuple[Portfolio, list[Note]]:
    """The earlier positions after the splits, rounded as today's are, and what to say about them.

    A row that stands today as it did before its split is left so, with a warning: nobody traded it.
    """
    todays = defaultdict(list)
    for row, instrument in zip(now.portfolio.positions, now.instruments, strict=True):
        if instrument.underlying:
            todays[row.type, instrument.underlying.price, row.right].append(row)
    rows, notes = [], list(_rescaling_notes(rescaling))
    ratios = _row_ratios(then, rescaling.splits)
    for row, instrument, ratio in zip(then.portfolio.positions, then.instruments, ratios, strict=True):
        carried = _restated(row, ratio)
        if instrument.underlying and carried != row:
            alike = todays[row.type, instrument.underlying.price, row.right]
            if rounded := _as_rounded_today(carried, alike):
                carried = rounded
            elif doubt := _left_unchanged(row, alike, ratio):
                carried = row
                notes.append(doubt)
        rows.append(carried)
    return replace(then.portfolio, positions=tuple(rows)), notes


def _as_rounded_today(row: Position, alike: list[Position]) -> Position | None:
    """A restated row with the strike and quantity of today's, if one differs from it only by rounding."""
    if row.strike:
        alike = [one for one in alike if math.isclose(one.strike or 0, row.strike, rel_tol=_ROUNDING)]
    for one in alike:
        if one.quantity and row.quantity and _is_rounded(one.quantity, row.quantity):
            return replace(row, strike=one.strike, quantity=one.quantity)
    return replace(row, strike=alike[0].strike) if row.strike and alike else None


def _left_unchanged(row: Position, alike: list[Position], ratio: float) -> Note | None:
    if row.strike and any(one.strike == row.strike for one in alike):
        return warning(
            "{name} still has its strike of {strike:number} from before a split of {split}. Unless it is a new "
            "contract, change the strike to {due:number} and multiply the quantity by {ratio:number}.",
            name=row.label,
            strike=row.strike,
            split=_written(ratio),
            due=row.strike / ratio,
            ratio=ratio,
        )
    if row.quantity and not row.strike and any(one.quantity == row.quantity for one in alike):
        return warning(
            "{name} still has its quantity of {quantity:number} from before a split of {split}, so the holding "
            "counts at {share:level} of its value. Unless you traded, change the quantity to {due:number}.",
            name=row.label,
            quantity=row.quantity,
            split=_written(ratio),
            share=round(1 / ratio, 3),
            due=row.quantity * ratio,
        )
    return None


def _written(ratio: float) -> Message:
    """A split's terms in whole shares: 3 for 2."""
    terms = Fraction(max(ratio, 1 / ratio)).limit_denominator(100)
    new, old = (terms if ratio > 1 else 1 / terms).as_integer_ratio()
    return message("{new} for {old}", new=new, old=old)


def _rescaling_notes(rescaling: PriceRescaling) -> Iterator[Note]:
    for name, scale in rescaling.scales.items():
        if name in rescaling.unadjusted:
            yield warning(
                "The price and the quantity of {name} show a split of {split}, which counts as no trade and no "
                "P&L. Its earlier prices are not adjusted, which distorts the VaR: adjust them on the Data page, "
                "or load an adjusted history.",
                name=name,
                split=_written(rescaling.splits[name]),
            )
        elif name in rescaling.splits:
            yield note(
                "The past prices of {name} were adjusted for a split of {split}, which is no trade.",
                name=name,
                split=_written(rescaling.splits[name]),
            )
        elif not 1 - _ROUNDING <= scale <= 1 + MAX_DIVIDEND:
            yield warning(
                "The past prices of {name} are now {share:percent} of those stored, which is no usual split "
                "or dividend. Check the series, and the quantity held.",
                name=name,
                share=1 / scale,
            )
