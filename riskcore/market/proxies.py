"""A series' missing changes, made from a proxy's so that it keeps its own volatility and its link to the rest.

    rₜ = β·pₜ + s·εₜ

β and s are fitted on the dates that the series has, and a noisy β is drawn towards 1. εₜ is a Student's t draw
that is fixed for each series and date, so that the same past is filled in the same way tomorrow.
The method is our own.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.market.factors import Factors, Role

MAX_FITTED = 500
# With fewer changes than this, a series is taken to be like the others of its kind.
MIN_FITTED = 10
# How far from 1 a price's or a rate's β on the mean of the others usually is.
BETA_SPREAD = 0.25
# One series replaces that mean where it explains at least this share of the variance, and this much more.
MIN_R2, MIN_GAIN = 0.5, 0.2
DEGREES, MAX_DRAW, DRAWS = 5, 6, 65_537


@dataclass(frozen=True)
class ProxyFit:
    """How a `series` is filled: from the series `proxy`, or with None from the mean of `others` like it.

    With no others either, only its own volatility is used. `count` changes were fitted.
    """

    series: str
    proxy: str | None
    others: int
    beta: float
    r_squared: float
    count: int


def fill_changes(
    changes: Floats,
    dates: pd.DatetimeIndex,
    factors: Factors,
    named: Mapping[str, tuple[str, Floats]],
    known: int,
) -> tuple[Floats, tuple[ProxyFit, ...]]:
    """The `changes` (T, F) with each NaN filled, from fits to the first `known` rows alone.

    `named` gives some series the user's proxy: its name and its changes. The longest series is filled first, and may
    then stand in for a shorter one, so that two which start together still move together.
    """
    missing, filled, fits = np.isnan(changes), changes.copy(), []
    roles, days = np.array(factors.roles, dtype=object), dates.to_numpy("datetime64[D]").astype(np.int64)
    waiting = np.array(missing.any(axis=0))
    means = {role: _mean_of_real(changes[:, roles == role]) for role in set(roles[waiting])}
    for column in sorted(np.flatnonzero(waiting), key=lambda column: missing[:known, column].sum()):
        name, own, role = factors.names[column], changes[:, column], factors.roles[column]
        rows = np.flatnonzero(~missing[:known, column])[-MAX_FITTED:]
        peers = np.flatnonzero((roles == role) & (np.arange(len(factors)) != column))
        totals, counts = means[role]
        mean = (totals - np.nan_to_num(own)) / np.maximum(counts - ~missing[:, column], 1)
        chosen: str | None = None
        # Exchange rates are quoted either way up, so their mean says nothing.
        proxy: Floats = mean if role is not Role.EXCHANGE_RATE else 0 * mean
        if name in named:
            chosen, proxy = named[name][0], np.where(np.isnan(named[name][1]), proxy, named[name][1])
        elif (best := _best_single(own[rows], filled[rows][:, ~waiting], proxy[rows])) is not None:
            best = int(np.flatnonzero(~waiting)[best])
            chosen, proxy = factors.names[best], filled[:, best]
        beta, deviation, r_squared = _regress(
            own[rows], proxy[rows], is_like_one=chosen is None or len(rows) < MIN_FITTED
        )
        if len(rows) < MIN_FITTED:
            deviation = max(
                deviation,
                _typical_residual(changes[:known, peers][-MAX_FITTED:], proxy[:known][-MAX_FITTED:]),
            )
        draws = _draws()[(days + zlib.crc32(name.encode())) % DRAWS]
        filled[:, column] = np.where(missing[:, column], beta * proxy + deviation * draws, own)
        waiting[column] = False
        fits.append(ProxyFit(name, chosen, len(peers) * bool(proxy.any()), beta, r_squared, len(rows)))
    return filled, tuple(fits)


def _mean_of_real(changes: Floats) -> tuple[Floats, Floats]:
    return np.nansum(changes, axis=1), (~np.isnan(changes)).sum(axis=1)


def _r_squared(own: Floats, others: Floats) -> Floats:
    scale = np.square(others).sum(axis=0) * (own @ own)
    return np.square(own @ others) / np.where(scale > 0, scale, np.inf)


def _best_single(own: Floats, others: Floats, mean: Floats) -> int | None:
    """The column of the series that is clearly a better proxy than the mean, if any is."""
    if len(own) < MIN_FITTED or not others.shape[1]:
        return None
    fits, of_mean = _r_squared(own, others), float(_r_squared(own, mean[:, None])[0])
    # The best of many fits well by chance, the more so on few dates.
    by_chance = (6 + 2 * np.log(len(fits))) / len(own)
    needed = max(MIN_R2, of_mean + MIN_GAIN, by_chance) if mean.any() else by_chance
    return int(fits.argmax()) if fits.max() > needed else None


def _regress(own: Floats, proxy: Floats, *, is_like_one: bool) -> tuple[float, float, float]:
    """β, the residuals' standard deviation and R², through the origin."""
    if not (squares := float(proxy @ proxy)):
        return (
            float(is_like_one and len(own) < MIN_FITTED),
            float(np.sqrt(np.square(own).sum() / max(len(own), 1))),
            0.0,
        )
    beta = float(own @ proxy) / squares
    variance = float(np.square(own - beta * proxy).sum()) / max(len(own) - 1, 1)
    if is_like_one:
        error = variance / squares if len(own) >= MIN_FITTED else np.inf
        beta = 1 + (beta - 1) * BETA_SPREAD**2 / (BETA_SPREAD**2 + error)
    return beta, variance**0.5, float(_r_squared(own, proxy[:, None])[0])


def _typical_residual(peers: Floats, proxy: Floats) -> float:
    """How far the others of a kind stray from the proxy; at least as far as it moves itself."""
    strays = [
        np.sqrt(np.square(real).mean())
        for own in (peers - proxy[:, None]).T
        if len(real := own[~np.isnan(own)])
    ]
    return max(
        float(np.median(strays)) if strays else 0.0,
        float(np.sqrt(np.square(proxy).mean())) if len(proxy) else 0.0,
    )


@cache
def _draws() -> Floats:
    draws = np.clip(np.random.default_rng(0).standard_t(DEGREES, DRAWS), -MAX_DRAW, MAX_DRAW)
    return draws / draws.std()
