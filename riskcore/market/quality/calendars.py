"""Doubtful dates: weekends, late or uneven series, and series dated a day apart."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.market.frequency import Frequency
from riskcore.market.quality.finding import QualityFinding
from riskcore.market.remedies import PERIODS, Remedy
from riskcore.text import warning

LATEST_CHANGES = 750
MAX_PAIRWISE = 200


def check_weekends(name: str, dates: pd.DatetimeIndex, values: Floats) -> Iterator[QualityFinding]:
    """Find weekend rows that only repeat the last trading day.

    Only Sundays count, since a rate dated the day after it traded is new on Saturday.
    """
    sundays = np.flatnonzero(dates.day_of_week[1:] == 6) + 1
    repeats = values[1:] == values[:-1]
    if len(sundays) >= 3 and repeats[sundays - 1].mean() > 0.9 and repeats.mean() < 0.9:
        text = warning(
            "{name} has weekend rows that repeat the last trading day. They count as days without change, "
            "which understates the risk.",
            name=name,
        )
        yield QualityFinding("weekends", text.about(name), (Remedy("drop-weekends", name),))


def check_spacing(name: str, dates: pd.DatetimeIndex) -> Iterator[QualityFinding]:
    """Find a stretch of six or more gaps between dates that are much wider than the series' usual one."""
    gaps = np.diff(dates.to_numpy("datetime64[D]")).astype(int)
    if len(gaps) < 12:
        return
    wide = gaps > max(3 * np.quantile(gaps, 0.25), 6)
    if (runs := np.flatnonzero(np.convolve(wide, np.ones(6), "valid") == 6)).size:
        text = warning(
            "{name} is observed less often from {first} to {last} than elsewhere, so its changes do not all "
            "span the same time.",
            name=name,
            first=dates[runs[0]],
            last=dates[runs[-1] + 6],
        )
        coarse = Frequency.of(dates[runs[0] : runs[0] + 7])
        yield QualityFinding("frequency", text.about(name), _resampling(coarse))


def check_last_date(
    name: str, last: pd.Timestamp, frequency: Frequency, latest: pd.Timestamp
) -> Iterator[QualityFinding]:
    """Find a series that ends well before the `latest` date in the data."""
    if (latest - last).days > max(4, 1.5 * 365 / frequency.periods_per_year):
        text = warning(
            "{name} ends on {last}, and other series go on to {latest}. A portfolio that uses it is valued "
            "as of the earlier date, unless its later changes are filled in from a proxy.",
            name=name,
            last=last,
            latest=latest,
        )
        yield QualityFinding("last-date", text.about(name), (Remedy("remove", name),))


def check_frequencies(frequencies: Mapping[str, Frequency]) -> Iterator[QualityFinding]:
    """Find series observed at different frequencies, such as monthly beside daily."""
    if len(found := set(frequencies.values())) > 1:
        finest, *_between, coarsest = sorted(found, key=list(Frequency).index)
        sparse = [name for name, frequency in frequencies.items() if frequency is coarsest]
        text = warning(
            "The series differ in frequency: {coarsest} for {sparse}, and {finest} for others. Together they "
            "share few dates.",
            coarsest=coarsest.label,
            sparse=sparse,
            finest=finest.label,
        )
        yield QualityFinding("frequency", text.about(*sparse), _resampling(coarsest))


def _resampling(frequency: Frequency) -> tuple[Remedy, ...]:
    return (Remedy("resample", text=frequency.value),) if frequency in PERIODS else ()


def check_lags(names: Sequence[str], changes: Floats) -> Iterator[QualityFinding]:
    """Find series dated a day late: more correlated with another's previous change than with its same-day one.

    The correlation is estimated from signs, so that one wild day cannot make it: ρ = sin(π·q ÷ 2), where q
    is the mean of sign(xₜ)·sign(yₜ) over the days when both moved. For normal changes, that is Pearson's ρ.

    `changes` may have gaps. Among many series, each is compared with the one nearest to their average.

    References
    ----------
    Kruskal (1958), Ordinal Measures of Association, Journal of the American Statistical Association 53(284).
    """
    changes = changes[-LATEST_CHANGES:]
    if len(names) < 2 or len(changes) < 60:
        return
    signs = np.subtract(changes > 0, changes < 0, dtype=np.float32)
    leaders = np.arange(len(names))
    if len(names) > MAX_PAIRWISE:
        leaders = leaders[[(signs.sum(axis=1) @ signs).argmax()]]

    moved = np.abs(signs)

    def correlation(later: slice, earlier: slice) -> tuple[Floats, Floats]:
        counts = np.maximum(moved[later].T @ moved[earlier][:, leaders], 1)
        agreement = signs[later].T @ signs[earlier][:, leaders] / counts
        return np.sin(np.pi / 2 * agreement), np.abs(agreement) * np.sqrt(counts)

    same = correlation(slice(None), slice(None))[0]
    lagged, score = correlation(slice(1, None), slice(-1))
    gains = np.where((score > 4.5) & (np.abs(lagged) > 0.25), np.abs(lagged) - np.abs(same), 0)
    for follower in np.flatnonzero(gains.max(axis=1) > 0.1).tolist():
        name, leader = names[follower], gains[follower].argmax()
        text = warning(
            "{name} seems dated a day late: its correlation with {other} is about {same:.2f} as dated, and "
            "{lagged:.2f} moved back a day. As dated, the link between them is understated.",
            name=name,
            other=names[leaders[leader]],
            same=same[follower, leader],
            lagged=lagged[follower, leader],
        )
        yield QualityFinding("lag", text.about(name), (Remedy("shift", name, amount=-1),))
