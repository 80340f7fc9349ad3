"""Files that state what their series are: our own downloads, and the data services' answers in JSON."""

import json
import re
from collections import defaultdict
from dataclasses import replace

import pandas as pd

from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.guessing.classify import describe_table
from riskcore.market.series import Clues, SeriesKind
from riskcore.readers.common import size_limits
from riskcore.readers.common.options import ReadOptions, Upload
from riskcore.readers.series.names import name_from_file
from riskcore.readers.series.read_result import Reading
from riskcore.sources import SOURCES
from riskcore.sources.base import MALFORMED
from riskcore.sources.download_file import ADJUSTED, CLOSE, is_download, read_download
from riskcore.sources.quotes import Quotes
from riskcore.text import Note, note, warning

LINES_SHOWN, LETTERS_SHOWN = 20, 300
# JSON takes many times its size in memory, and a century of one series takes less than this.
MAX_JSON_BYTES = 20_000_000


def read_service_file(upload: Upload) -> Reading | None:
    """The reading of a download or of a service's answer; None for any other file.

    Of the reading options, `kind`, `rate_unit` and a `value_column` of Close apply.
    """
    found = read_download(upload.name, upload.content) if is_download(upload.content) else _answer(upload)
    if not found:
        return None
    options, series = upload.options, [one for one in found if len(one.values)]
    size_limits.check_series(upload.name, len(series), max(len(one.values) for one in series))
    closes = {one.name: one.closes for one in series if one.closes is not None}
    values = {one.name: one.values for one in series}
    if (options.value_column or "").casefold() == CLOSE.casefold():
        values, closes = values | closes, {}
    clues = [_clues(one, upload) for one in series]
    frame, info, guessed = describe_table(pd.concat(values, axis=1, sort=True), clues, True)
    info = {
        one.name: replace(info[one.name], currency=one.currency, description=one.description)
        for one in series
    }
    market = MarketData(frame, info, (*_notes(upload.name, found), *guessed))
    lines = upload.content[:100_000].decode(errors="replace").splitlines()[:LINES_SHOWN]
    return Reading(
        upload.name,
        market.with_closes(pd.concat(closes, axis=1, sort=True)) if closes else market,
        ReadOptions(value_column=ADJUSTED if closes else CLOSE),
        value_columns=(ADJUSTED, CLOSE),
        first_lines=tuple(line[:LETTERS_SHOWN] for line in lines),
    )


def _answer(upload: Upload) -> list[Quotes]:
    if len(upload.content) > MAX_JSON_BYTES or not re.match(rb"(\xef\xbb\xbf)?\s*[\[{]", upload.content):
        return []
    try:
        answer = json.loads(upload.content)
    except MALFORMED:
        return []
    for source in SOURCES.values():
        try:
            found = source.read_json(answer, name_from_file(upload.name.removesuffix(".json")))
            if not found:
                continue
            if any(len(one.values) for one in found):
                return list({one.name: one for one in found}.values())
        except MALFORMED:
            pass
        raise InputError(
            "{file} is an answer from {source} with no prices in it. Check the symbol, and download it again.",
            file=upload.name,
            source=source.label,
        )
    return []


def _clues(series: Quotes, upload: Upload) -> Clues:
    options = upload.options
    in_percent = True if series.kind is SeriesKind.RATE else None
    return Clues(
        series.name,
        description=series.description,
        table=upload.name,
        kind=SeriesKind(options.kind) if options.kind else series.kind,
        in_percent=options.rate_unit == "percent" if options.rate_unit else in_percent,
    )


def _notes(file: str, found: list[Quotes]) -> list[Note]:
    series = [one for one in found if len(one.values)]
    notes = [entry.about(one.name) for one in series for entry in one.notes]
    groups = defaultdict(list)
    for one in series:
        groups[one.source, one.fetched and one.fetched.date()].append(one)
    for (key, _day), group in groups.items():
        names, source = [one.name for one in group], SOURCES[key].label
        text = note("{file} is an answer from {source}: {names}.", file=file, source=source, names=names)
        if last := max((one.fetched for one in group if one.fetched), default=None):
            text = note(
                "Downloaded from {source} on {date} at {time} UTC: {names}.",
                source=source,
                date=last.date(),
                time=f"{last:%H:%M}",
                names=names,
            )
        notes.append(text.about(*names))
    if empty := [one.name for one in found if one.values.empty]:
        notes.append(warning("{file} has no values of {names}.", file=file, names=empty))
    return notes
