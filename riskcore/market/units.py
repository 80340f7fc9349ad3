"""From the numbers in a file to factor levels: percent to fractions, and returns to an index."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.arrays import Booleans, Floats
from riskcore.errors import InputError
from riskcore.market.data import RETURN_KINDS, MarketData, SeriesInfo, SeriesKind
from riskcore.market.factors import Factors, Role
from riskcore.market.guessing.evidence import evidence_in
from riskcore.market.guessing.units import UnitGuess, rate_unit
from riskcore.market.series import Clues
from riskcore.text import Note, message, note, warning

# Beyond this, or its inverse, squares and products of levels overflow.
MAX_LEVEL = 1e40
# Above these, a typical level cannot be a fraction: rates of 60% a year, volatilities of 300%.
_MAX_FRACTION = {Role.RATE: 0.6, Role.VOLATILITY: 3.0}


def percent_columns(market: MarketData, factors: Factors) -> tuple[Booleans, list[Note]]:
    """Which factors are quoted in percent. Series from one file share their unit, since a short rate
    of 0.05% looks like a fraction until it is seen beside a long one of 1.5%."""
    in_percent = np.zeros(len(factors), dtype=bool)
    undecided: dict[tuple[str, Role], list[str]] = defaultdict(list)
    for column, (name, role) in enumerate(zip(factors.names, factors.roles, strict=True)):
        if role in _MAX_FRACTION:
            info = market.describe(name)
            in_percent[column] = bool(info.in_percent)
            if info.in_percent is None:
                undecided[info.source, role].append(name)
    notes = []
    for (source, role), names in undecided.items():
        like = SeriesInfo(SeriesKind.RATE, None, source)
        siblings = [name for name in market.names if replace(market.describe(name), description="") == like]
        percent, sure = _unit(market, sorted({*names, *siblings}) if role is Role.RATE else names, role)
        in_percent[[factors.column[name] for name in names]] = bool(percent)
        last = float(market.frame[names[0]].dropna().iloc[-1])
        notes.append(
            (note if sure else warning)(
                message(
                    "Going by the size of {names}, {quoted} is read as {meant:level} a year. "
                    "If that is wrong, set the unit on the Data page or with --rate-unit.",
                    names=names,
                    quoted=last,
                    meant=last / 100 if percent else last,
                )
            )
        )
    return in_percent, notes


def _unit(market: MarketData, names: list[str], role: Role) -> UnitGuess:
    frame = market.frame[names].dropna(axis=1, how="all")
    if role is Role.RATE and not market.legacy and not frame.empty:
        return rate_unit(evidence_in(frame, [Clues(name) for name in frame.columns], market.dated)[1])
    return UnitGuess(bool(frame.abs().quantile(0.9).max() > _MAX_FRACTION[role]))


def out_of_range(levels: Floats) -> Booleans:
    """Which levels are too large or too small to compute with."""
    return ~((np.abs(levels) >= 1 / MAX_LEVEL) & (np.abs(levels) <= MAX_LEVEL))


def cumulate_returns(
    market: MarketData, factors: Factors, dates: pd.DatetimeIndex, values: Floats, *, keep_ends: bool = False
) -> tuple[pd.DatetimeIndex, Floats, Booleans]:
    """Turn each series of returns into an index that is 100 on the date before its first return.

    Gives the dates (with one more in front), the levels, and which of them the file had. Among returns
    alone, a date with a blank is dropped whole, so that the others' returns are not merged into the next.
    With `keep_ends`, that does not go for the dates before a series starts or after it ends.
    """
    infos = [market.describe(name) for name in factors.names]
    step = pd.Timedelta(days=1) if len(dates) < 2 else pd.Series(dates).diff().median()
    dates = dates.insert(0, (dates[0] - step).normalize())
    levels = np.vstack([np.full(len(factors), np.nan), values])
    present = ~np.isnan(levels)
    if all(info.kind in RETURN_KINDS for info in infos):
        alive = np.logical_or.accumulate(present) & np.logical_or.accumulate(present[::-1])[::-1]
        levels[~(present | (~alive & keep_ends)).all(axis=1)] = np.nan
    for column, info in enumerate(infos):
        rows = np.flatnonzero(~np.isnan(levels[:, column]))
        if info.kind not in RETURN_KINDS or not len(rows):
            continue
        returns = levels[rows, column] / (100 if info.in_percent else 1)
        if info.kind is SeriesKind.RETURN and returns.min() <= -1:
            raise InputError(
                "{name} has a return of {value:percent} on {date}, a loss of everything or more. "
                "If the returns are in percent, say so on the Data page or with --rate-unit percent.",
                name=factors.names[column],
                value=returns.min(),
                date=dates[rows[returns.argmin()]],
            )
        with np.errstate(all="ignore"):
            growth = np.exp(returns) if info.kind is SeriesKind.LOG_RETURN else 1 + returns
            levels[rows, column] = 100 * np.cumprod(growth)
        if out_of_range(levels[rows, column]).any():
            raise InputError(
                "{name} was read as returns, but they compound to an impossible gain or loss. If they are in "
                "percent, or are not returns, say so on the Data page or with --rate-unit or --kind.",
                name=factors.names[column],
            )
        levels[rows[0] - 1, column], present[rows[0] - 1, column] = 100.0, True
    return dates, levels, present
