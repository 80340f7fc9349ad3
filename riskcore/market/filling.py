"""Series of unequal length: which dates of a late or an ended series are filled in, so that the rest keep theirs."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskcore.arrays import Booleans, Floats, Integers
from riskcore.market.data import RETURN_KINDS, MarketData, SeriesKind
from riskcore.market.factors import Factors, Rule
from riskcore.market.frequency import Frequency
from riskcore.market.proxies import ProxyFit, fill_changes
from riskcore.text import Message, Note, message, note, warning

# No date is used on which series with more than this share of the risk would have to be invented.
MAX_INVENTED = 0.6
# A series has ended once it is this many days, plus two of its own periods, behind the rest. Until then it is late.
ENDED_AFTER_DAYS = 7
# Fewer dates than this are not worth inventing.
MIN_GAINED = 10
RECENT_CHANGES = 250
# Where more of the risk than this rests on filled-in data, the note is a warning.
NOTABLE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class FillRule:
    """Which series may be filled, and the user's `proxies` for some. `exposures` weighs them at given levels.

    Without `exposures`, a series that has ended only keeps its last value, which is what a realised P&L needs.
    """

    names: Collection[str]
    exposures: Callable[[Mapping[str, float]], Mapping[str, float]] | None = None
    proxies: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Filling:
    """The factors' `levels` (T, F) on their calendar, NaN before each starts and after it ends, and their filling.

    `weights` is each factor's share of the stand-alone risks. `named` has the changes of the user's proxies.
    """

    dates: pd.DatetimeIndex
    levels: Floats
    factors: Factors
    weights: Floats
    named: Mapping[str, tuple[str, Floats]]
    is_flat: bool = False

    @cached_property
    def missing(self) -> Booleans:
        """Which changes are filled in: (T − 1, F)."""
        absent = np.isnan(self.levels)
        return absent[1:] | absent[:-1]

    @cached_property
    def _is_absolute(self) -> Booleans:
        return np.array([rule is Rule.ABSOLUTE for rule in self.factors.rules])

    @cached_property
    def _changes(self) -> Floats:
        """Log or absolute. A bad level is refused where it is used, and counts here as no change."""
        with np.errstate(all="ignore"):
            changes = np.diff(np.where(self._is_absolute, self.levels, np.log(self.levels)), axis=0)
        return np.where(self.missing, np.nan, np.nan_to_num(changes, posinf=0.0, neginf=0.0))

    def filled(self, known: int | None = None) -> tuple[Floats, tuple[ProxyFit, ...]]:
        """The levels without gaps, and the fits, which use only the first `known` changes.

        A series that has ended is scaled to finish at its last real value.
        """
        changes, fits = np.nan_to_num(self._changes), tuple[ProxyFit, ...]()
        if not self.is_flat:
            count = len(changes) if known is None else known
            changes, fits = fill_changes(self._changes, self.dates[1:], self.factors, self.named, count)
        levels = self.levels.copy()
        for column in np.flatnonzero(self.missing.any(axis=0)):
            own, path = levels[:, column], np.append(0, changes[:, column].cumsum())
            first, last = np.flatnonzero(~np.isnan(own))[[0, -1]]
            anchors = np.clip(np.arange(len(own)), first, last)
            moves = path - path[anchors] - (path[-1] - path[last])
            own[:] = own[anchors] + moves if self._is_absolute[column] else own[anchors] * np.exp(moves)
        return levels, fits

    @cached_property
    def final(self) -> tuple[Floats, tuple[ProxyFit, ...]]:
        """`filled`, from all the dates."""
        return self.filled()

    def share(self, missing: Booleans) -> float:
        """The share of the risk that rests on filled-in data, where these of a stretch's changes are."""
        return float(missing.mean(axis=0) @ self.weights)

    def weighed(self, exposures: Floats) -> "Filling":
        """The same filling, with the weights of other exposures to its factors."""
        amounts = dict(zip(self.factors.names, exposures.tolist(), strict=True))
        return replace(self, weights=_weights(self.factors, self.levels, amounts))

    def continued(self, name: str) -> pd.Series:
        """A series' levels where they are filled in, joined to its first and last real ones; NaN between those."""
        column = self.factors.column[name]
        own, path = self.levels[:, column], self.final[0][:, column]
        first, last = np.flatnonzero(~np.isnan(own))[[0, -1]]
        path = path + own[last] - path[last] if self._is_absolute[column] else path * own[last] / path[last]
        rows = np.arange(len(own))
        return pd.Series(np.where((rows <= first) | (rows >= last), path, np.nan), self.dates)

    def notes(self, missing: Booleans) -> Iterator[Note]:
        """What was filled in within a stretch of the dates, how, and how much rests on it."""
        fits = {fit.series: fit for fit in self.final[1]}
        late, ended = [], []
        for column in sorted(np.flatnonzero(missing.any(axis=0)), key=lambda column: -self.weights[column]):
            first, last = self.dates[np.flatnonzero(~np.isnan(self.levels[:, column]))[[0, -1]]]
            facts = {
                "name": self.factors.names[column],
                "proxy": describe_fit(fits[self.factors.names[column]]),
            }
            if last < self.dates[-1]:
                ended.append(message("{name} since {date}, by {proxy}", **facts, date=last))
            if missing[0, column] and first > self.dates[0] and first > self.dates[-len(missing) - 1]:
                late.append(message("{name} before {date}, by {proxy}", **facts, date=first))
        if ended:
            yield warning(
                "Some series have ended. Each keeps its last price, and a proxy gives its changes: {series}. "
                "If it was sold or delisted, remove the position; if not, load its later prices.",
                series=ended,
            )
        if late:
            yield note(
                "Some series start late, and their earlier changes were filled in: {series}.", series=late
            )
        yield share_note(self.share(missing))


class FillPlan(NamedTuple):
    """The `rows` to use and their `filling`; without one, they are those that all the series share.

    `refused_share` is the weight of the series that start too late for any earlier date to be filled in, or 0.
    """

    rows: Integers
    filling: Filling | None = None
    notes: tuple[Note, ...] = ()
    refused_share: float = 0.0


def share_note(share: float) -> Note:
    """How much of a result's risk rests on filled-in data: a warning, if that is notable."""
    rests = message("{share:percent} of the risk rests on filled-in data.", share=share)
    return warning(rests) if share > NOTABLE_SHARE else note(rests)


def describe_fit(fit: ProxyFit) -> Message:
    """A proxy and its fit, in a few words."""
    facts = {"beta": fit.beta, "fit": fit.r_squared, "count": fit.count}
    if fit.proxy:
        return message("{proxy} (β {beta:.2f}, R² {fit:.2f}, {count} changes)", proxy=fit.proxy, **facts)
    if fit.others:
        return message("the mean of the others (β {beta:.2f}, R² {fit:.2f}, {count} changes)", **facts)
    return message("its own volatility alone ({count} changes)", count=fit.count)


def plan_filling(
    market: MarketData,
    factors: Factors,
    dates: pd.DatetimeIndex,
    values: Floats,
    rule: FillRule,
    wanted: int | None,
) -> FillPlan:
    """What to fill in among `values` (T, F), in the factors' units. `wanted` is how many changes are needed."""
    present = ~np.isnan(values)
    shared = np.flatnonzero(present.all(axis=1))
    is_long = wanted is not None and len(shared) > wanted
    if (
        not present.any(axis=0).all()
        or (is_long and shared[-1] == len(dates) - 1)
        or len(shared) == len(dates)
    ):
        return FillPlan(shared)
    first, last = present.argmax(axis=0), len(dates) - 1 - present[::-1].argmax(axis=0)
    may_fill = np.array([name in rule.names for name in factors.names])
    periods = (dates[last] - dates[first]).days.to_numpy() / np.maximum(present.sum(axis=0) - 1, 1)
    ended = may_fill & ((dates[last.max()] - dates[last]).days.to_numpy() > ENDED_AFTER_DAYS + 2 * periods)
    proxies = {
        name: _levels_of(market, proxy, dates)
        for name, proxy in rule.proxies.items()
        if name in factors.column
    }
    # A series reaches as far back as the user's own proxy for it.
    reach = np.array(
        [
            min(own, int(np.isnan(proxies[name]).argmin())) if name in proxies else own
            for name, own in zip(factors.names, first, strict=True)
        ]
    )
    if not ended.any() and (is_long or rule.exposures is None or first.max() - reach.min() < MIN_GAINED):
        return FillPlan(shared)
    notes, start, refused = tuple[Note, ...](), first.max(), 0.0
    weights: Floats = np.zeros(len(factors))
    if rule.exposures:
        latest = dict(zip(factors.names, values[last, np.arange(len(factors))].tolist(), strict=True))
        weights = _weights(factors, values, rule.exposures(latest))
        guessed = ended & [name not in proxies for name in factors.names]
        if weights[guessed].sum() > MAX_INVENTED:
            notes = (_too_much(factors, guessed, weights),)
            ended, guessed = ended & ~guessed, np.zeros_like(guessed)
        starts = (
            row
            for row in np.unique(reach)
            if may_fill[reach > row].all() and weights[guessed | (reach > row)].sum() <= MAX_INVENTED
        )
        start = next(starts, start)
        if start > reach.min() + MIN_GAINED and may_fill[reach >= start].all():
            refused = float(weights[guessed | (reach >= start)].sum())
    rows = np.arange(len(dates))[:, None]
    alive = (rows >= first) & ((rows <= last) | ~ended)
    is_traded = (present & alive).any(axis=1)
    for levels in proxies.values():
        is_traded |= ~alive.any(axis=1) & ~np.isnan(levels)
    kept = np.flatnonzero((present | ~alive).all(axis=1) & is_traded & (rows[:, 0] >= start))
    gaps = np.flatnonzero(~present[kept].all(axis=0))
    frequency = Frequency.of(dates[kept])
    # A monthly series cannot be filled in by the day.
    fits_calendar = all(
        present[kept, own].any() and Frequency.of(dates[present[:, own]]) is frequency for own in gaps
    )
    if not len(gaps) or not fits_calendar or (not ended.any() and len(kept) - len(shared) < MIN_GAINED):
        return FillPlan(shared, None, notes, refused if fits_calendar else 0.0)
    named = {
        name: (rule.proxies[name], np.diff(pd.Series(levels).ffill().to_numpy()[kept]))
        for name, levels in proxies.items()
    }
    filling = Filling(dates[kept], values[kept], factors, weights, named, rule.exposures is None)
    return FillPlan(kept, filling, notes, refused)


def _levels_of(market: MarketData, name: str, dates: pd.DatetimeIndex) -> Floats:
    """A proxy's levels, in a form whose differences are its changes."""
    info, values = market.describe(name), market.frame[name].reindex(dates)
    if info.kind in RETURN_KINDS or info.kind is SeriesKind.RATE:
        values = values / (100 if info.in_percent else 1)
        values = values.where(values > -1).transform(np.log1p) if info.kind is SeriesKind.RETURN else values
        return (values if info.kind is SeriesKind.RATE else values.cumsum()).to_numpy()
    return np.log(values.where(values > 0).to_numpy())


def _weights(factors: Factors, values: Floats, amounts: Mapping[str, float]) -> Floats:
    """Each factor's share of the sum of |exposure| × volatility. One with few changes takes the others' median."""
    volatilities = np.full(len(factors), np.nan)
    with np.errstate(all="ignore"):
        for column, (own, rule) in enumerate(zip(values.T, factors.rules, strict=True)):
            if len(own := own[~np.isnan(own)][-RECENT_CHANGES:]) > 5:
                volatilities[column] = np.diff(own if rule is Rule.ABSOLUTE else np.log(own)).std()
    known = np.isfinite(volatilities)
    volatilities[~known] = np.median(volatilities[known]) if known.any() else 1.0
    risks = np.nan_to_num(np.abs([amounts.get(name, 0.0) for name in factors.names]) * volatilities)
    return risks / risks.sum() if risks.sum() > 0 else np.full(len(factors), 1 / len(factors))


def _too_much(factors: Factors, lacking: Booleans, weights: Floats) -> Note:
    columns = sorted(np.flatnonzero(lacking), key=lambda column: -weights[column])
    return warning(
        "The missing dates of {names} were not filled in, since those series hold {share:.0%} of the risk and too "
        "much would be invented. Load more of their history, or name a proxy for them.",
        names=[factors.names[column] for column in columns],
        share=float(weights[lacking].sum()),
    )
