"""The lines of a portfolio that cannot be priced, and those that were matched, by symbol."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import Position
from riskcore.market.currencies import currency_code
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, LineChoice
from riskcore.portfolio.resolution import Resolution, UnpricedLine
from riskcore.present.common.sentences import amount
from riskcore.present.common.table import Table
from riskcore.review.maturities import has_matured
from riskcore.text import Message, _, message, plural


@dataclass(frozen=True)
class HeldSymbol:
    """The rows that share one saved choice, such as a share's lots and the options on it.

    `series` prices them, if any does. `worth` is the size that they state, in the base currency, or NaN.
    """

    choice: LineChoice
    rows: tuple[Position, ...]
    unpriced: tuple[UnpricedLine, ...] = ()
    series: str | None = None
    worth: float = math.nan

    @property
    def symbol(self) -> str:
        """What the choice is saved under."""
        return self.choice.symbol

    @property
    def title(self) -> str:
        """The symbol, with the name that the file gives it."""
        name = self.rows[0].name if self.rows else None
        return f"{self.symbol} · {name}" if name and name != self.symbol else self.symbol

    @property
    def reasons(self) -> list[str]:
        """Why its rows cannot be priced, each reason once."""
        return list(dict.fromkeys(map(self._reason, self.unpriced)))

    def _reason(self, line: UnpricedLine) -> str:
        if not line.lacks_series or self.proxy:
            return str(line.reason)
        # Its own reason lists series, and here those are offered beside it.
        if self.takes_curve:
            return _("It needs the curve or the yield that prices it.")
        return _("No series is surely this one.") if line.suggestions else _("No series is loaded for it.")

    @property
    def takes_curve(self) -> bool:
        """Whether it is priced from a curve or a yield, as a bill or a bond is."""
        return any(row.type in INSTRUMENTS and INSTRUMENTS[row.type].takes_curve for row in self.rows)

    @property
    def suggestions(self) -> list[str]:
        """The series that it may mean, the likeliest first."""
        return list(dict.fromkeys(name for line in self.unpriced for name in line.suggestions))

    @property
    def proxy(self) -> str | None:
        """The series that stands in for it, by the user's choice or the file's."""
        return self.choice.proxy or next((row.proxy for row in self.rows if row.proxy), None)

    @property
    def needs_series(self) -> bool:
        """Whether its series is in question, and not only its terms or its currency."""
        is_unknown = any(line.lacks_series for line in self.unpriced)
        return is_unknown or bool(self.choice.series or self.proxy) or self.series not in (None, self.symbol)

    @property
    def takes_proxy(self) -> bool:
        """Whether any of its rows is a holding whose value another series could move."""
        kinds = (INSTRUMENTS[row.type] for row in self.rows if row.type in INSTRUMENTS)
        return any(not (kind.is_unfunded or kind.has_optionality) for kind in kinds)

    @property
    def treatment(self) -> Message:
        """How it is priced, in a few words."""
        if not self.rows:
            return message("Saved, and not held today")
        if self.unpriced:
            return message("Left out") if self.series is None else message("Left out in part")
        if self.proxy and self.series == self.proxy:
            return message("Proxy")
        if self.choice.series:
            return message("Your match")
        return message("Sure match") if self.needs_series else message("Its own series")


def open_lines(resolution: Resolution) -> list[UnpricedLine]:
    """The rows that stand in the way of the figures. One that has matured does not: it is set aside."""
    return [line for line in _unpriced(resolution) if not resolution.is_left_out(line)] or (
        lines if len(lines := _unpriced(resolution)) == len(resolution.rows) else []
    )


def _unpriced(resolution: Resolution) -> list[UnpricedLine]:
    return [line for line in resolution.unpriced if not has_matured(line.row, resolution.day)]


def missing_currency(line: UnpricedLine) -> str | None:
    """The currency whose exchange rate is what a row lacks, if that is the reason."""
    facts = line.reason.values
    return str(facts["own"]) if {"own", "base"} <= facts.keys() else None


def by_symbol(resolution: Resolution, lines: Iterable[UnpricedLine]) -> list[HeldSymbol]:
    """Rows that cannot be priced, by symbol: the largest first, and last those that state no value."""
    grouped = defaultdict(list)
    for line in lines:
        grouped[resolution.rows[line.number - 1].symbol].append(line)
    found = [
        HeldSymbol(
            _choice(resolution, symbol),
            rows := tuple(resolution.rows[line.number - 1] for line in own),
            tuple(own),
            worth=_worth(resolution, rows),
        )
        for symbol, own in grouped.items()
    ]
    return sorted(found, key=lambda one: math.inf if math.isnan(one.worth) else -one.worth)


def settled_symbols(resolution: Resolution) -> list[HeldSymbol]:
    """The symbols that were matched or left out, or that have a saved choice. Those left out come first."""
    unpriced = {line.number: line for line in _unpriced(resolution)}
    waiting = {resolution.rows[line.number - 1].symbol for line in open_lines(resolution)}
    numbers: dict[str, list[int]] = defaultdict(list)
    for number, row in enumerate(resolution.rows, start=1):
        numbers[row.symbol].append(number)
    found, saved = [], resolution.portfolio.choice_by_symbol
    for symbol in (one for one in {**numbers, **saved} if one not in waiting):
        own = numbers.get(symbol, [])
        priced = (resolution.outcomes[number - 1] for number in own if number not in unpriced)
        held = HeldSymbol(
            _choice(resolution, symbol),
            tuple(resolution.rows[number - 1] for number in own),
            tuple(unpriced[number] for number in own if number in unpriced),
            next((row.series for row in priced if isinstance(row, Position) and row.series), None),
        )
        if symbol in saved or held.unpriced or held.series not in (None, symbol):
            found.append(held)
    return sorted(found, key=lambda one: (not one.unpriced, not one.rows, one.symbol not in saved))


def _choice(resolution: Resolution, symbol: str) -> LineChoice:
    return resolution.portfolio.choice_by_symbol.get(symbol, LineChoice(symbol))


def _worth(resolution: Resolution, rows: Sequence[Position]) -> float:
    sizes = []
    for row in rows:
        worth, code = row.stated_worth
        if worth is None and row.weight is not None:
            worth, code = row.weight * (resolution.portfolio.total or DEFAULT_TOTAL), None
        if worth is not None and (rate := resolution.converter.level(currency_code(code), resolution.day)):
            sizes.append(abs(worth) * rate)
    return sum(sizes) if sizes else math.nan


def unpriced_sentence(count: int, of: int) -> Message:
    """How many of a portfolio's lines stand in the way."""
    if count == of:
        return message(
            "**No line can be priced** with the series that are loaded, so there are no figures yet."
        )
    return plural(
        "**{count} of the {total} lines cannot be priced**, so there are no figures yet.",
        "**{count} of the {total} lines cannot be priced**, and the figures wait for them.",
        count,
        total=of,
    )


def size_in_words(held: HeldSymbol, currency: str) -> str:
    """What a symbol's rows say that they are worth, and how many they are if several."""
    worth = _("no stated value") if math.isnan(held.worth) else amount(held.worth, currency, beside=1000)
    return _("{worth}, in {count} lines", worth=worth, count=len(held.rows)) if len(held.rows) > 1 else worth


def unpriced_table(symbols: Sequence[HeldSymbol]) -> Table:
    """Every symbol that cannot be priced, with its stated value, its reason and the series that it may mean."""
    return Table.of(
        (_("Position"), [one.title for one in symbols]),
        (_("Stated value"), [one.worth for one in symbols], "money"),
        (_("Reason"), [" ".join(one.reasons) for one in symbols]),
        (_("It may be"), [", ".join(one.suggestions) for one in symbols]),
    )


def matches_table(symbols: Sequence[HeldSymbol]) -> Table:
    """Each settled symbol, how it is priced and by which series, and any currency that it was given."""
    currencies = [one.choice.currency for one in symbols]
    return Table.of(
        (_("In the file"), [one.title for one in symbols]),
        (_("Treatment"), [str(one.treatment) for one in symbols]),
        (
            _("Series"),
            [one.series or (None if one.rows else one.choice.series or one.proxy) for one in symbols],
        ),
        *([(_("Currency that you set"), currencies)] if any(currencies) else []),
    )
