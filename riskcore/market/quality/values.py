"""Doubtful values within one series. Each check takes its dates and values, without gaps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskcore.arrays import Booleans, Floats
from riskcore.market.data import SeriesKind
from riskcore.market.quality.finding import QualityFinding
from riskcore.market.remedies import Remedy
from riskcore.text import warning

MIN_JUMP = 0.10
LARGE_JUMP = 0.40
# Just under a split of 3 for 2.
MIN_LASTING_JUMP = 0.37
# A true crash comes among other large moves; a bad value stands this many times above its neighbours.
MIN_OUTLIER_RATIO = 4
NEIGHBOURS = 10
SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 1000])
MIN_STALE_PRICE, MIN_STALE_RATE = 5, 20
MAX_JUMPS = 10


def screen_log_changes(changes: Floats) -> Booleans:
    """A quick screen of log changes (T, F): False for the columns in which `check_prices` could find nothing."""
    by_series = changes.T
    columns, rows = np.divmod(np.flatnonzero((by_series > MIN_JUMP) | (by_series < -MIN_JUMP)), len(changes))
    moves, following = changes[rows, columns], changes[np.minimum(rows + 1, len(changes) - 1), columns]
    doubtful = (by_series == 0).sum(axis=1, dtype=np.uint32) >= 3
    doubtful[columns[(np.abs(moves) > MIN_LASTING_JUMP) | _reverts(moves, following)]] = True
    return doubtful


def _reverts(change: Floats, following: Floats) -> Booleans:
    return np.abs(change + following) < np.abs(change) / 4


def check_prices(
    name: str, dates: pd.DatetimeIndex, values: Floats, may_split: bool
) -> Iterator[QualityFinding]:
    """Find non-positive prices, stale runs, spikes that revert, unadjusted splits and large jumps."""
    if (bad := values <= 0).any():
        text = warning("{name} is zero or negative on {dates}.", name=name, dates=list(dates[bad]))
        yield QualityFinding("nonpositive", text.about(name), (Remedy("drop-nonpositive", name),))
        dates, values = dates[~bad], values[~bad]
    changes = np.diff(np.log(values))
    yield from _stale(name, dates, changes, MIN_STALE_PRICE)
    for place, reverts in _jumps(changes, MIN_JUMP):
        day, move = dates[place + 1], float(np.expm1(changes[place]))
        facts = {"name": name, "date": day, "move": move}
        drop = Remedy("drop-value", name, day.date().isoformat())
        if reverts:
            text = warning(
                "{name} moves {move:+.1%} on {date} and comes straight back: a wrong value?", **facts
            )
            yield QualityFinding("spike", text.about(name), (drop,))
        elif may_split and (ratio := _split_ratio(changes[place])):
            text = warning(
                "{name} moves {move:+.1%} on {date} and stays there, like a split of {new} for {old} that "
                "was not adjusted for.",
                **facts,
                new=max(ratio, 1),
                old=max(1 / ratio, 1),
            )
            yield QualityFinding("split", text.about(name), (Remedy("split", name, drop.date, ratio),))
        elif abs(changes[place]) > LARGE_JUMP:
            text = warning(
                "{name} moves {move:+.1%} on {date}, far more than around it. Check that value.", **facts
            )
            yield QualityFinding("jump", text.about(name), (drop,) if place == len(changes) - 1 else ())


def check_values(name: str, dates: pd.DatetimeIndex, values: Floats, kind: str) -> Iterator[QualityFinding]:
    """Run the checks for rates or for prices. `kind` is a SeriesKind or a Role, which spell them alike."""
    if kind == SeriesKind.RATE:
        return check_rates(name, dates, values)
    return check_prices(name, dates, values, may_split=kind != SeriesKind.EXCHANGE_RATE)


def check_rates(name: str, dates: pd.DatetimeIndex, values: Floats) -> Iterator[QualityFinding]:
    """Find stale runs, and spikes that revert, in an interest rate."""
    changes = np.diff(values)
    yield from _stale(name, dates, changes, MIN_STALE_RATE)
    if not changes.any():
        return
    for place, reverts in _jumps(changes, 15 * float(np.abs(changes[changes != 0]).mean())):
        if reverts:
            day = dates[place + 1]
            text = warning(
                "{name} jumps on {date} and comes straight back: a wrong value?", name=name, date=day
            )
            drop = Remedy("drop-value", name, day.date().isoformat())
            yield QualityFinding("spike", text.about(name), (drop,))


def _stale(name: str, dates: pd.DatetimeIndex, changes: Floats, shortest: int) -> Iterator[QualityFinding]:
    moves = np.concatenate([[-1], np.flatnonzero(changes), [len(changes)]])
    longest = int(np.diff(moves).argmax())
    first, last = moves[longest] + 1, moves[longest + 1]
    if last - first >= shortest:
        text = warning(
            "{name} does not move for {count} dates, from {first} to {last}. If it was not being quoted, "
            "its risk is understated.",
            name=name,
            count=int(last - first + 1),
            first=dates[first],
            last=dates[last],
        )
        remedies = (Remedy("drop-repeats", name),) if len(moves) > 2 else ()
        yield QualityFinding("stale", text.about(name), remedies)


def _jumps(changes: Floats, smallest: float) -> Iterator[tuple[int, bool]]:
    """The places of the largest changes that stand out, and whether the next change undoes each."""
    sizes = np.abs(changes)
    large = np.flatnonzero(sizes > smallest)
    undone = -1
    for place in np.sort(large[np.argsort(-sizes[large])[: 2 * MAX_JUMPS]]).tolist():
        reverts = place + 1 < len(changes) and bool(_reverts(changes[place], changes[place + 1]))
        around = np.concatenate(
            [sizes[max(place - NEIGHBOURS, 0) : place], sizes[place + 1 + reverts :][:NEIGHBOURS]]
        )
        # A high quantile rather than the largest, so that two bad values near each other do not hide.
        usual = np.sort(around)[int(0.75 * len(around))] * 1.75 if len(around) else 0.0
        if place != undone and sizes[place] > MIN_OUTLIER_RATIO * usual:
            undone = place + 1 if reverts else -1
            yield place, bool(reverts)


def _split_ratio(change: float) -> float | None:
    """New shares per old one, if the change is within a day's move of a usual split."""
    distances = np.abs(np.log(SPLIT_RATIOS) - abs(change))
    ratio = float(SPLIT_RATIOS[distances.argmin()])
    if distances.min() > (0.025 if ratio < 2 else 0.08):
        return None
    return ratio if change < 0 else 1 / ratio
