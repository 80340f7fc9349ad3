"""The repricing gap: what is lent and what is owed, by when its interest rate is set again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.analytics.rates.legs import held_legs
from riskcore.errors import InputError
from riskcore.portfolio.holdings import Holdings
from riskcore.text import message

YEAR = 360
BAND_ENDS = (7, 30, 90, 180, 270, YEAR, math.inf)


@dataclass(frozen=True)
class Band:
    """A time band: what reprices after the band before it and within `days`, infinite for an open last band."""

    days: float
    assets: float
    liabilities: float


@dataclass(frozen=True, eq=False)
class Gap:
    """A repricing gap report: `bands` has a row a band, and `total` the same for all. A ratio to zero is NaN.

    after, days: its limits. gap: assets − liabilities. ratio: assets ÷ liabilities. margin: gap × `move`,
    the change in a full year's interest margin once it has repriced. first_year: the part of that which falls
    in the next 360 days, if it reprices in the middle of the band.
    """

    bands: pd.DataFrame
    total: pd.Series
    move: float


def bands_of(holdings: Holdings, ends: Sequence[float] = BAND_ENDS) -> tuple[Band, ...]:
    """The held legs by band: each reprices its face value at its next reset, or else on its last day.

    What is owed is a liability.
    """
    legs = held_legs(holdings)
    faces = np.array([leg.units * leg.flows.face for leg in legs])
    places = np.searchsorted(ends, [leg.flows.days_to_reset for leg in legs])
    sides = (np.bincount(places, np.maximum(side, 0), len(ends)).tolist() for side in (faces, -faces))
    return tuple(map(Band, ends, *sides))


def repricing_gap(bands: Sequence[Band], capital: float | None = None, move: float = 0.01) -> Gap:
    """Each band's gap, assets − liabilities, and the change in the interest margin if rates rise by `move`."""
    _check(bands, capital)
    frame = pd.DataFrame(sorted(bands, key=lambda band: band.days), dtype=float)
    frame["after"] = frame["days"].shift(fill_value=0.0)
    frame["gap"] = frame["assets"] - frame["liabilities"]
    frame["margin"] = frame["gap"] * move
    middles = (frame["after"] + frame["days"]) / 2
    frame["first_year"] = frame["margin"] * (1 - middles / YEAR).clip(lower=0) + 0.0

    def with_ratios(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(
            cumulative=rows["gap"].cumsum(),
            ratio=rows["assets"] / rows["liabilities"].replace(0, np.nan),
            to_assets=rows["gap"] / rows["assets"].replace(0, np.nan),
            to_capital=rows["gap"] / (capital or np.nan),
        )

    total = frame.drop(columns=["after", "days"]).sum().to_frame().T
    return Gap(with_ratios(frame), with_ratios(total).iloc[0], move)


def _check(bands: Sequence[Band], capital: float | None) -> None:
    problems = [
        message(
            "Band {number}: its days must be above zero, and its assets and liabilities zero or more.",
            number=number,
        )
        for number, band in enumerate(bands, start=1)
        if not (band.days > 0 and 0 <= band.assets <= 1e18 and 0 <= band.liabilities <= 1e18)
    ]
    if not bands or len({band.days for band in bands}) < len(bands):
        problems.append(
            message("Give at least one band, each with its own last day. Only one may leave it blank.")
        )
    if capital is not None and not 0 <= capital <= 1e18:
        problems.append(message("The capital cannot be negative."))
    if problems:
        raise InputError(problems)
