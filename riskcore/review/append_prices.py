"""Adding the day's prices to a workspace, and what that would do to the data."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskcore.arrays import Floats
from riskcore.market.closes import is_rescaled
from riskcore.market.data import MarketData
from riskcore.readers import AmbiguityError, Reading, Upload, read_upload
from riskcore.readers.series.merge import SAME_WITHIN
from riskcore.review.workspace import Correction, Workspace
from riskcore.text import Note, note, plural, warning

Read = Callable[[Upload], Iterable[Reading]]
MAX_CORRECTIONS = 100


@dataclass(frozen=True, eq=False)
class Addition:
    """What new price files would do to a workspace's data, for the user to see before accepting them.

    The `workspace` with the new files. `revisions` has the columns date, series, old and new.

    `lagging` are the series that were up to date and would have no value on the new last date.
    """

    workspace: Workspace
    market: MarketData
    new_dates: pd.DatetimeIndex
    new_series: tuple[str, ...]
    lagging: tuple[str, ...]
    filled: int
    revisions: pd.DataFrame

    @property
    def changes_nothing(self) -> bool:
        """Whether the files only repeat what is already in the data."""
        return not (len(self.new_dates) or self.new_series or self.filled or len(self.revisions))

    @property
    def notes(self) -> Iterator[Note]:
        """The revised values, new series, lagging series and filled blanks, in words."""
        if count := len(self.revisions):
            first = self.revisions.iloc[0]
            yield warning(
                plural(
                    "The new prices change {count} past value: {name} on {date}, from {old} to {new}.",
                    "The new prices change {count} past values, such as {name} on {date}, from {old} to {new}.",
                    count,
                    name=first["series"],
                    date=first["date"],
                    old=first["old"],
                    new=first["new"],
                )
            )
        if self.new_series:
            yield warning("These series are new, and continue none of yours: {names}.", names=self.new_series)
        if self.lagging:
            yield warning(
                "These series have no value on {date}: {names}.",
                date=self.market.frame.index[-1],
                names=self.lagging,
            )
        if self.filled:
            yield note("Blanks on past dates that the new prices fill: {count}.", count=self.filled)


def add_prices(workspace: Workspace, uploads: Iterable[Upload], read: Read = read_upload) -> Addition:
    """Append price files to a workspace, and compare its data before and after.

    Where the files overlap the new one wins. The valuation date is released, to follow the data.
    """
    new = tuple(_read_like(upload, workspace, read) for upload in uploads)
    settings = workspace.settings.change(as_of=None)
    joined = replace(workspace, uploads=(*workspace.uploads, *new), settings=settings, sample=None)
    before, after = workspace.market(read), joined.market(read)
    # A fresh download of the whole history makes the last one needless, and they would pile up daily.
    fresh = [reading.market.frame for upload in new for reading in read(upload)]
    needed = tuple(upload for upload in workspace.uploads if not _is_covered(read(upload), fresh))
    if len(needed) < len(workspace.uploads):
        lean = replace(joined, uploads=(*needed, *new))
        if _same(market := lean.market(read), after):
            kept = set(_corrections(market))
            lost = (one for one in _corrections(after) if one not in kept)
            corrections = tuple(dict.fromkeys([*lean.corrections, *lost]))[-MAX_CORRECTIONS:]
            joined, after = replace(lean, corrections=corrections), market
    known = before.frame
    old, now = _to_compare(before, after)
    rows, columns = np.nonzero(~np.isnan(old) & ~np.isclose(old, now, SAME_WITHIN, 0))
    if len(rows):
        names = (reading.name for upload in new for reading in read(upload))
        joined = replace(joined, accepted=tuple(dict.fromkeys([*joined.accepted, *names])))
    revisions = {"date": known.index[rows], "series": known.columns[columns]}
    current, last = known.iloc[-1].dropna().index, after.frame.iloc[-1].dropna().index
    return Addition(
        joined,
        after,
        pd.DatetimeIndex(after.frame.index.difference(known.index)),
        tuple(after.frame.columns.difference(known.columns)),
        tuple(current.difference(last)),
        int((np.isnan(old) & ~np.isnan(now)).sum()),
        pd.DataFrame(revisions | {"old": old[rows, columns], "new": now[rows, columns]}).iloc[::-1],
    )


def _to_compare(before: MarketData, after: MarketData) -> tuple[Floats, Floats]:
    """The known values, before and after. A dividend rescales a whole adjusted series and revises no close."""
    known = before.frame
    old, now = known.to_numpy(copy=True), after.frame.reindex_like(known).to_numpy(copy=True)
    closes = before.closing_prices.to_numpy(), after.closing_prices.reindex_like(known).to_numpy()
    for column in range(0 if after.closes is None else old.shape[1]):
        if is_rescaled(old[:, column], now[:, column]):
            old[:, column], now[:, column] = (one[:, column] for one in closes)
    return old, now


def downgrade_accepted_warnings(notes: Iterable[Note], workspace: Workspace) -> Iterator[Note]:
    """The notes, with the warnings of price revisions that the user accepted made plain notes.

    A revision stays on record, but casts no doubt on every later review.
    """
    for entry in notes:
        is_accepted = _is_revision(entry) and entry.values["other"] in workspace.accepted
        yield replace(entry, is_warning=False) if is_accepted else entry


def correction_notes(workspace: Workspace, market: MarketData) -> Iterator[Note]:
    """A note for each price correction whose earlier file the workspace no longer keeps."""
    for one in workspace.corrections:
        if one.series in market.names:
            yield note(
                plural(
                    "{name} on {date} was corrected from {old} to {new}.",
                    "{count} past values of {name} were corrected, the first on {date}, from {old} to {new}.",
                    one.count,
                    name=one.series,
                    date=one.day,
                    old=one.old,
                    new=one.new,
                )
            )


def _is_revision(entry: Note) -> bool:
    return {"name", "date", "old", "new", "count", "other"} <= entry.values.keys()


def _corrections(market: MarketData) -> Iterator[Correction]:
    for facts in (entry.values for entry in market.notes if _is_revision(entry)):
        old, new = float(facts["old"]), float(facts["new"])
        yield Correction(facts["name"], facts["date"].date(), old, new, facts["count"])


def _read_like(upload: Upload, workspace: Workspace, read: Read) -> Upload:
    """The upload, with an ambiguity such as 05/01 settled as it was in the workspace's earlier files."""
    try:
        read(upload)
    except AmbiguityError as doubt:
        earlier = [reading for one in workspace.uploads for reading in read(one)]
        answers = {getattr(reading.understood, doubt.option) for reading in earlier} & doubt.choices.keys()
        if len(answers) != 1 or getattr(upload.options, doubt.option) is not None:
            raise
        return _read_like(Upload.of(upload, **{doubt.option: answers.pop()}), workspace, read)
    return upload


def _is_covered(readings: Iterable[Reading], fresh: list[pd.DataFrame]) -> bool:
    return all(
        any(old.columns.isin(new.columns).all() and old.index.isin(new.index).all() for new in fresh)
        for old in (reading.market.frame for reading in readings)
    )


def _same(first: MarketData, second: MarketData) -> bool:
    def meanings(market: MarketData) -> list[object]:
        return [(info.kind, info.in_percent) for info in map(market.describe, market.names)]

    same_values = first.frame.equals(second.frame) and first.closing_prices.equals(second.closing_prices)
    return same_values and meanings(first) == meanings(second)
