"""One download into a workspace. Whatever arrives is kept, whatever fails is explained, and nothing is lost."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from riskcore.curves.curve import find_curves
from riskcore.instruments import INSTRUMENTS
from riskcore.market.currencies import main_unit
from riskcore.market.data import MarketData
from riskcore.portfolio.resolution import Resolution, resolution_of
from riskcore.readers import Upload, read_upload
from riskcore.review.append_prices import Read
from riskcore.review.downloads import needs
from riskcore.review.downloads.continuation import continued, is_same_series
from riskcore.review.downloads.needs import Need
from riskcore.review.workspace import Workspace
from riskcore.sources import SOURCES
from riskcore.sources.client import SourceClient
from riskcore.sources.download_file import is_download, read_download, write_download
from riskcore.sources.failures import Failure, SourceError
from riskcore.sources.quotes import Quotes
from riskcore.text import Message, Note, message, note, plural

# Early enough for the crisis of 2008, with a window of changes before it.
DEFAULT_START = date(2007, 1, 1)
# An update asks again for these days, which show whether the past was adjusted.
OVERLAP = timedelta(days=14)
FILE_NAME = "downloads.csv"

# Told the series about to be requested, how many were requested before it, and how many are known to be needed.
Report = Callable[[str, int, int], object]


@dataclass(frozen=True, eq=False)
class Download:
    """The `workspace` after a download, the series that are `new` or `updated`, and the `problems` of the rest."""

    workspace: Workspace
    new: tuple[Quotes, ...]
    updated: tuple[Quotes, ...]
    problems: tuple[Message, ...]
    notes: tuple[Note, ...]

    @property
    def arrived(self) -> tuple[Quotes, ...]:
        """Every series that is new or has changed."""
        return (*self.new, *self.updated)

    @property
    def summary(self) -> Message:
        """What arrived, in one sentence."""
        if not self.arrived:
            return (
                message("Nothing was downloaded.")
                if self.problems
                else message("There is nothing new to download.")
            )
        return plural(
            "{count} series was downloaded, up to {last}.",
            "{count} series were downloaded, up to {last}.",
            len(self.arrived),
            last=max(one.last for one in self.arrived),
        )


class Downloader:
    """Fills a workspace step by step. `result` holds what has arrived so far, also after an interruption.

    Series that were downloaded before are continued in their own file, so daily updates do not pile up.
    """

    def __init__(
        self,
        workspace: Workspace,
        client: SourceClient,
        *,
        start: date = DEFAULT_START,
        read: Read = read_upload,
        report: Report = lambda name, done, total: None,
    ) -> None:
        self._workspace, self._client, self._start, self._read, self._report = (
            workspace,
            client,
            start,
            read,
            report,
        )
        self._has_token = client.has_token("banxico")
        # The series of each download, by its place among the uploads.
        self._files = {
            place: {one.name: one for one in read_download(upload.name, upload.content)}
            for place, upload in enumerate(workspace.uploads)
            if is_download(upload.content)
        }
        self._unwritten: set[int] = set()
        self._new: dict[str, Quotes] = {}
        self._updated: dict[str, Quotes] = {}
        self._tried: set[Need] = set()
        self._fresh: set[str] = set()
        self._failed: set[str] = set()
        self._failures: dict[tuple[str, Failure], list[str]] = defaultdict(list)
        self._problems: list[Message] = []
        self._notes: list[Note] = []
        self._done = 0

    def get_symbols(self, symbols: Iterable[str]) -> None:
        """Download typed symbols. One that was downloaded before gets its new days."""
        self._get([need for text in symbols for need in needs.needs_of_symbol(text, self._has_token)])

    def get_for_positions(self) -> None:
        """Download what the positions lack: prices and curves, and then the exchange rates that those call for."""
        if self._workspace.portfolio is None:
            return
        self._get(needs.needs_of_lines(self._resolution(), self._has_token))
        self._match_curves()
        # A rate that fails opens another route, so this goes on until there is none left to try.
        while self._get(needs.needs_of_currencies(self._resolution(), self._has_token, self._failed)):
            pass

    def get_new_days(self) -> None:
        """Continue every downloaded series, and those of the user's own files that the positions use."""
        known = self._known()
        due = [one for one in known.values() if one.name not in self._fresh]
        for count, old in enumerate(due):
            self._announce(old.name, len(due) - count)
            self._continue(old)
        if len(self._files) >= len(self._current().uploads):
            return
        market = self._market()
        used = needs.series_in_use(self._resolution()) if self._workspace.portfolio else market.names
        # A renamed series is the user's own choice of name, and no symbol.
        renamed = {remedy.text for remedy in self._workspace.remedies}
        own = [name for name in used if name not in known and name not in renamed and market.dated]
        for count, name in enumerate(own):
            self._announce(name, len(own) - count)
            self._continue_own(name, market.frame[name].dropna())

    def result(self) -> Download:
        """The workspace with all that has arrived, and what to tell the user."""
        failures = (
            failure.explained(SOURCES[key].label, list(dict.fromkeys(labels)), SOURCES[key].token_variable)
            for (key, failure), labels in self._failures.items()
        )
        notes = [
            *self._notes,
            *(entry for one in (self._new | self._updated).values() for entry in one.notes),
        ]
        return Download(
            self._current(),
            tuple(self._new.values()),
            tuple(self._updated.values()),
            (*failures, *self._problems),
            tuple({str(entry): entry for entry in notes}.values()),
        )

    def _get(self, wanted: Iterable[Need]) -> bool:
        """Meet the needs that were not tried before, and tell whether there were any."""
        due = [need for need in dict.fromkeys(wanted) if need not in self._tried]
        self._tried.update(due)
        if sourceless := [need.label for need in due if not need.choices]:
            self._problems.append(
                message(
                    "No source is known for {names}. Give each its Yahoo symbol, such as SAN.MC, or upload its prices.",
                    names=sourceless,
                )
            )
        due = [need for need in due if need.choices]
        for count, need in enumerate(due):
            self._announce(need.label, len(due) - count)
            if not self._meet(need):
                self._failed.add(need.label)
        return bool(due)

    def _announce(self, label: str, left: int) -> None:
        self._report(label, self._done, self._done + left)
        self._done += 1

    def _meet(self, need: Need) -> bool:
        for old in self._known().values():
            if (
                (old.source, old.symbol) in need.choices
                and need.name in (None, old.name)
                and _fits(old, need)
            ):
                if old.name not in self._fresh:
                    self._continue(old)
                return True
        failures, other = [], None
        for key, symbol in need.choices:
            try:
                found = self._client.fetch(key, symbol, self._start)
            except SourceError as error:
                failures.append((key, error.failure, symbol))
                continue
            if _fits(found, need):
                self._add(_as_needed(found, need))
                return True
            other = found
        if other:
            self._problems.append(
                message(
                    "{name} is held in {own}, but the source has {symbol} in {other}, so it was not used. Give its "
                    "symbol on the right market.",
                    name=need.label,
                    own=need.currency,
                    symbol=other.symbol,
                    other=other.currency,
                )
            )
            return False
        key, failure, symbol = min(failures, key=lambda one: one[1].concerns_one_symbol)
        is_respelled = key == "yahoo" and not need.label.upper().endswith(symbol)
        self._failures[key, failure].append(f"{need.label} ({symbol})" if is_respelled else need.label)
        return False

    def _add(self, series: Quotes) -> None:
        old = self._known().get(series.name)
        if old and (old.source, old.symbol) != (series.source, series.symbol):
            self._problems.append(
                message(
                    "{name} is already loaded from {source}, so it was not replaced.",
                    name=series.name,
                    source=SOURCES[old.source].label,
                )
            )
        else:
            self._new[series.name] = series
            self._store(series, max(self._files, default=len(self._workspace.uploads)))

    def _store(self, series: Quotes, place: int) -> None:
        self._files.setdefault(place, {})[series.name] = series
        self._unwritten.add(place)
        self._fresh.add(series.name)

    def _continue(self, old: Quotes) -> None:
        self._fresh.add(old.name)
        # A start other than the usual one is a wish for more history.
        is_longer = self._start != DEFAULT_START and self._start < old.first
        try:
            new = self._client.fetch(old.source, old.symbol, self._start if is_longer else old.last - OVERLAP)
        except SourceError as error:
            self._failures[old.source, error.failure].append(old.name)
            return
        if (joined := continued(old, new)) is None:
            self._refuse_to_continue(old.name, new)
        elif joined is not old:
            self._updated[old.name] = joined
            self._store(
                joined, next(place for place, file in self._files.items() if file.get(old.name) is old)
            )

    def _continue_own(self, name: str, own: pd.Series) -> None:
        wanted = needs.needs_of_symbol(name, self._has_token)
        if own.empty or len(wanted) != 1 or not wanted[0].choices:
            self._problems.append(message("No source is known for {name}. Upload its new prices.", name=name))
            return
        (key, symbol), last = wanted[0].choices[0], own.index[-1].date()
        try:
            new = self._client.fetch(key, symbol, last - OVERLAP)
        except SourceError as error:
            self._failures[key, error.failure].append(name)
            return
        if not is_same_series(own, new):
            self._refuse_to_continue(name, new)
        elif new.last > last:
            self._updated[name] = replace(new, name=name)
            # It must come after the file that it continues, whose currency and kind then stay.
            end = len(self._workspace.uploads)
            self._store(
                self._updated[name], max(self._files) if max(self._files, default=-1) >= end - 1 else end
            )

    def _refuse_to_continue(self, name: str, new: Quotes) -> None:
        self._problems.append(
            message(
                "What {source} has for {symbol} does not match the last values of {name}, so it was not added. "
                "Upload its new prices.",
                source=SOURCES[new.source].label,
                symbol=new.symbol,
                name=name,
            )
        )

    def _match_curves(self) -> None:
        """A statement names a bond and no curve, so the choice is saved as the line's match."""
        resolution = self._resolution()
        portfolio, loaded = (
            self._workspace.portfolio,
            {curve.name for curve in find_curves(resolution.market)},
        )
        matches = []
        for row in (line.row for line in resolution.unpriced if line.lacks_series):
            kind, curve = INSTRUMENTS[row.type], needs.curve_for(row)
            if portfolio and kind.takes_curve and curve and curve in loaded:
                currency = {} if row.currency else {"currency": needs.CURVES[curve][0]}
                portfolio = portfolio.with_choice(row.symbol, series=curve, **currency)
                matches.append(f"{row.symbol}={curve}")
        if matches:
            self._workspace = replace(self._workspace, portfolio=portfolio)
            self._notes.append(
                note(
                    "These lines go with a curve: {matches}. On the command line, give each with --match.",
                    matches=matches,
                )
            )

    def _known(self) -> dict[str, Quotes]:
        """Each downloaded series; of several copies, the one that ends latest."""
        every = (one for file in self._files.values() for one in file.values())
        known: dict[str, Quotes] = {}
        for one in every:
            if one.name not in known or one.last >= known[one.name].last:
                known[one.name] = one
        return known

    def _current(self) -> Workspace:
        uploads = list(self._workspace.uploads)
        for place in sorted(self._unwritten):
            content = write_download(self._files[place].values())
            if place < len(uploads):
                uploads[place] = replace(uploads[place], content=content)
            else:
                uploads.append(Upload(FILE_NAME, content))
        if self._unwritten:
            # The valuation date is released, to follow the data.
            settings = self._workspace.settings.change(as_of=None)
            self._workspace = replace(self._workspace, uploads=tuple(uploads), settings=settings)
            self._unwritten.clear()
        return self._workspace

    def _market(self) -> MarketData:
        if (workspace := self._current()).uploads:
            return workspace.market(self._read)
        today = pd.DatetimeIndex([self._client.transport.now().date()])
        return MarketData(pd.DataFrame(index=today, dtype=float))

    def _resolution(self) -> Resolution:
        market = self._market()

        return resolution_of(self._workspace.held(market), market)


def _fits(series: Quotes, need: Need) -> bool:
    """A share in another currency is another listing, or another company."""
    if not (need.currency and series.currency):
        return True
    return main_unit(need.currency)[0] == main_unit(series.currency)[0]


def _as_needed(series: Quotes, need: Need) -> Quotes:
    description = " ".join(filter(None, (series.description, need.isin)))
    return replace(series, name=need.name or series.name, description=description)


def check_sources(client: SourceClient) -> dict[str, Quotes | Message]:
    """By source, the last days of a series that it always has, or why they did not come."""
    start, found = client.transport.now().date() - OVERLAP, dict[str, Quotes | Message]()
    for key, source in SOURCES.items():
        try:
            found[key] = client.fetch(key, source.example, start)
        except SourceError as error:
            found[key] = error.failure.explained(source.label, [source.example], source.token_variable)
    return found
