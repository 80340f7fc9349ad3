"""The kind and unit of each series, as guessed or as the options say, with the notes that state them."""

from collections import defaultdict

import numpy as np

from riskcore.market.data import RETURN_KINDS, SeriesKind
from riskcore.readers.common.options import ReadOptions
from riskcore.readers.series.evidence import Evidence
from riskcore.readers.series.kinds import KindGuess, scatter_about_one
from riskcore.readers.series.units import UnitGuess, guess_units
from riskcore.text import Message, Note, message, note, warning

_CONTENTS = {
    SeriesKind.RATE: message("interest rates"),
    SeriesKind.RETURN: message("simple returns"),
    SeriesKind.LOG_RETURN: message("log returns"),
}


def net_returns(series: list[Evidence], options: ReadOptions) -> list[int]:
    """Take 1 from gross returns, in place, and tell which series they are."""
    if options.kind not in (None, SeriesKind.RETURN):
        return []
    # A pegged coin also scatters about 1, but narrowly.
    least = 0.0 if options.kind else 0.003
    gross = [number for number, item in enumerate(series) if scatter_about_one(item) > least]
    for number in gross:
        series[number].values[:] = (series[number].values - 1).round(15)
    return gross


def resolve_units(
    file: str, series: dict[str, Evidence], guesses: list[KindGuess], gross: list[str], options: ReadOptions
) -> tuple[list[UnitGuess], list[Note]]:
    """Each series' unit, and the notes that state its kind and unit. Basis points become percent, in place."""
    kinds = [guess.kind for guess in guesses]
    units = guess_units(list(series.values()), kinds)
    if options.rate_unit is not None:
        units = [UnitGuess(options.rate_unit == "percent")] * len(series)
    points, guessed = [], defaultdict(list)
    for number, (name, item) in enumerate(series.items()):
        if name in gross:
            units[number] = UnitGuess(False)
        elif kinds[number] in _CONTENTS and item.marked_basis_points:
            item.values[:] = item.values / 100
            units[number] = UnitGuess(True)
            points.append(name)
        elif kinds[number] in RETURN_KINDS and not item.marked_percent and np.nanmin(item.values) < 0:
            guessed[units[number].in_percent].append(name)
    notes = _kind_notes(file, series, guesses, units, options)
    if points:
        text = note("{file}: basis points were turned into percent: {names}.", file=file, names=points)
        notes.append(text.about(*points))
    if gross:
        text = warning(
            "{file}: read as gross returns (1.02 is a gain of 2%), so 1 was taken from each value: {names}. "
            "If they are prices, set --kind price.",
            file=file,
            names=gross,
        )
        notes.append(text.about(*gross))
    if len(guessed) > 1:
        text = warning(
            "{file}: the returns differ greatly in size, so each column's unit was decided on its own. "
            "Check them. A % in a heading marks that column as percent.",
            file=file,
        )
        notes.append(text.about(*guessed[True], *guessed[False]))
    return units, notes


def _kind_notes(
    file: str,
    series: dict[str, Evidence],
    guesses: list[KindGuess],
    units: list[UnitGuess],
    options: ReadOptions,
) -> list[Note]:
    stated, doubted = defaultdict(list), defaultdict(list)
    beside_returns = any(guess.kind in RETURN_KINDS for guess in guesses)
    for (name, item), (kind, sure), unit in zip(series.items(), guesses, units, strict=True):
        if kind in _CONTENTS:
            stated[kind, unit.in_percent, sure and unit.sure].append(name)
        elif kind == SeriesKind.EXCHANGE_RATE and not sure:
            doubted[_maybe_interest].append(name)
        elif kind == SeriesKind.PRICE and options.kind is None:
            if scatter_about_one(item):
                doubted[_maybe_gross].append(name)
            elif beside_returns and item.observed.max() < 5:
                doubted[_maybe_returns].append(name)
    notes = [warning(doubt(file, names)).about(*names) for doubt, names in doubted.items()]
    for (kind, in_percent, sure), names in stated.items():
        text = message(
            "{file}: read as {content} {unit}: {names}. If that is wrong, set --kind or --rate-unit.",
            file=file,
            content=_CONTENTS[kind],
            unit=message("in percent (5 is 5%)") if in_percent else message("as fractions (0.05 is 5%)"),
            names=names,
        )
        notes.append((note(text) if sure else warning(text)).about(*names))
    return notes


def _maybe_interest(file: str, names: list[str]) -> Message:
    return message(
        "{file}: read as exchange rates: {names}. If they are interest rates, set --kind rate.",
        file=file,
        names=names,
    )


def _maybe_gross(file: str, names: list[str]) -> Message:
    return message(
        "{file}: read as prices, though they scatter about 1 as gross returns do: {names}. "
        "If they are returns, set --kind return.",
        file=file,
        names=names,
    )


def _maybe_returns(file: str, names: list[str]) -> Message:
    return message(
        "{file}: read as prices, though they are small and stand beside returns: {names}. "
        "If that is wrong, set --kind.",
        file=file,
        names=names,
    )
