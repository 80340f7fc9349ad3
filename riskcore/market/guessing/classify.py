"""The kind and unit of each series, as guessed or declared, with the notes that state them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.market.guessing.evidence import Evidence, evidence_in
from riskcore.market.guessing.kinds import KindGuess, guess_kinds, scatter_about_one
from riskcore.market.guessing.units import UnitGuess, guess_units
from riskcore.market.series import RETURN_KINDS, Clues, SeriesInfo, SeriesKind
from riskcore.text import Message, Note, message, note, warning

_CONTENTS = {
    SeriesKind.RATE: message("interest rates"),
    SeriesKind.RETURN: message("simple returns"),
    SeriesKind.LOG_RETURN: message("log returns"),
}
# Named, so that `guess_again` can take them back. `_notes` fills in their values.
_READ_AS = message(
    "{file}: read as {content} {unit}: {names}. If that is wrong, set --kind or --rate-unit.",
    file="",
    content="",
    unit="",
    names="",
)
_MAYBE_INTEREST = message(
    "{file}: read as exchange rates: {names}. If they are interest rates, set --kind rate.", file="", names=""
)
_MAYBE_GROSS = message(
    "{file}: read as prices, though they scatter about 1 as gross returns do: {names}. "
    "If they are returns, set --kind return.",
    file="",
    names="",
)
_MAYBE_RETURNS = message(
    "{file}: read as prices, though they are small and stand beside returns: {names}. If that is wrong, set --kind.",
    file="",
    names="",
)
_MIXED_UNITS = message(
    "{file}: the returns differ greatly in size, so each column's unit was decided on its own. "
    "Check them. A % in a heading marks that column as percent.",
    file="",
)
_HOW_TO_DECLARE = message(
    "In Python, declare kinds and units with MarketData.from_frame(frame, kinds, rate_unit)."
)
_GUESSES = {
    text.template
    for text in (_READ_AS, _MAYBE_INTEREST, _MAYBE_GROSS, _MAYBE_RETURNS, _MIXED_UNITS, _HOW_TO_DECLARE)
}


def describe_table(
    frame: pd.DataFrame, clues: list[Clues], dated: bool
) -> tuple[pd.DataFrame, dict[str, SeriesInfo], list[Note]]:
    """A table with gross returns and basis points converted, each series' kind and unit, and the notes."""
    table, evidence = evidence_in(frame, clues, dated)
    series = {item.name: item for item in evidence if len(item.observed)}
    gross = net_returns(list(series.values()))
    info, notes = classify(series, guess_kinds(list(series.values())), gross)
    info = {
        one.name: info.get(one.name) or SeriesInfo(one.kind or SeriesKind.PRICE, one.in_percent)
        for one in clues
    }
    return pd.DataFrame(table.T, frame.index, frame.columns, copy=False), info, notes


def guess_again(
    frame: pd.DataFrame, info: Mapping[str, SeriesInfo], notes: tuple[Note, ...], dated: bool
) -> tuple[Mapping[str, SeriesInfo], tuple[Note, ...]]:
    """`info` and `notes` as the values in `frame` alone would have made them."""
    tables: dict[str, dict[str, Clues]] = defaultdict(dict)
    for name in frame.columns[frame.notna().any()]:
        if name in info and (clues := info[name].clues):
            tables[clues.table][name] = clues
    again: dict[str, SeriesInfo] = {}
    stated = []
    for own in tables.values():
        evidence = evidence_in(frame[list(own)], list(own.values()), dated)[1]
        found, said = _describe(dict(zip(own, evidence, strict=True)), guess_kinds(evidence))
        again |= {
            name: replace(info[name], kind=one.kind, in_percent=one.in_percent) for name, one in found.items()
        }
        stated += said
    kept = (one for one in notes if one.template not in _GUESSES or again.keys().isdisjoint(one.series))
    return {**info, **again}, (*kept, *stated)


def net_returns(series: list[Evidence]) -> list[Evidence]:
    """Take 1 from gross returns, in place, and tell which they are."""
    gross = [
        item
        for item in series
        # A pegged coin also scatters about 1, but narrowly.
        if item.kind in (None, SeriesKind.RETURN) and scatter_about_one(item) > (0.0 if item.kind else 0.003)
    ]
    for item in gross:
        item.values[:] = (item.values - 1).round(15)
    return gross


def classify(
    series: dict[str, Evidence], guesses: list[KindGuess], gross: list[Evidence]
) -> tuple[dict[str, SeriesInfo], list[Note]]:
    """Each series' kind and unit, and the notes that state them. Basis points become percent, in place.

    `gross` are the series that `net_returns` converted.
    """
    series, points, netted = dict(series), [], []
    for (name, item), (kind, _sure) in zip(series.items(), guesses, strict=True):
        # Converted values settle the kind and the unit for any later guess.
        if item in gross:
            series[name] = replace(item, kind=kind, in_percent=False)
            netted.append(name)
        elif kind in _CONTENTS and item.marked_basis_points:
            item.values[:] = item.values / 100
            series[name] = replace(item, kind=kind, in_percent=True)
            points.append(name)
    info, notes = _describe(series, guesses)
    if points:
        text = note(
            "{file}: basis points were turned into percent: {names}.", file=_file(series), names=points
        )
        notes.append(text.about(*points))
    if netted:
        text = warning(
            "{file}: read as gross returns (1.02 is a gain of 2%), so 1 was taken from each value: {names}. "
            "If they are prices, set --kind price.",
            file=_file(series),
            names=netted,
        )
        notes.append(text.about(*netted))
    return info, notes


def _file(series: dict[str, Evidence]) -> str:
    return next((item.table for item in series.values()), "") or "DataFrame"


def _describe(
    series: dict[str, Evidence], guesses: list[KindGuess]
) -> tuple[dict[str, SeriesInfo], list[Note]]:
    units = guess_units(list(series.values()), [guess.kind for guess in guesses])
    info = {
        name: SeriesInfo(guess.kind, unit.in_percent, item.table, clues=item.clues)
        for (name, item), guess, unit in zip(series.items(), guesses, units, strict=True)
    }
    notes = _notes(series, guesses, units)
    if about := [name for entry in notes for name in entry.series if not series[name].table]:
        notes.append(note(_HOW_TO_DECLARE).about(*dict.fromkeys(about)))
    return info, notes


def _notes(series: dict[str, Evidence], guesses: list[KindGuess], units: list[UnitGuess]) -> list[Note]:
    stated, doubted, returns = defaultdict(list), defaultdict(list), defaultdict(list)
    beside_returns = any(guess.kind in RETURN_KINDS for guess in guesses)
    for (name, item), (kind, sure), unit in zip(series.items(), guesses, units, strict=True):
        if not item.table and item.kind and item.in_percent is not None:
            continue
        if kind in _CONTENTS:
            stated[kind, unit.in_percent, sure and unit.sure].append(name)
        elif kind == SeriesKind.EXCHANGE_RATE and not sure:
            doubted[_MAYBE_INTEREST].append(name)
        elif kind == SeriesKind.PRICE and item.kind is None:
            if scatter_about_one(item):
                doubted[_MAYBE_GROSS].append(name)
            elif beside_returns and item.observed.max() < 5:
                doubted[_MAYBE_RETURNS].append(name)
        is_open = item.in_percent is None and not item.marked_percent
        if kind in RETURN_KINDS and is_open and np.nanmin(item.values) < 0:
            returns[unit.in_percent].append(name)

    def filled(text: Message, **values: object) -> Message:
        return replace(text, values={"file": _file(series), **values})

    notes = [warning(filled(doubt, names=names)).about(*names) for doubt, names in doubted.items()]
    for (kind, in_percent, sure), names in stated.items():
        in_words = message("in percent (5 is 5%)") if in_percent else message("as fractions (0.05 is 5%)")
        text = filled(_READ_AS, content=_CONTENTS[kind], unit=in_words, names=names)
        notes.append((note(text) if sure else warning(text)).about(*names))
    if len(returns) > 1:
        notes.append(warning(filled(_MIXED_UNITS)).about(*returns[True], *returns[False]))
    return notes
