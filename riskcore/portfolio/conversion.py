"""Each position's way into the base currency: the exchange rate that is found for it, or the check of its own."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.instruments.quote import Quote, find_series
from riskcore.market.currencies import (
    HUNDREDTHS,
    INDEXED_UNITS,
    Pair,
    currency_code,
    currency_pairs,
    find_rate,
    main_unit,
    pair_of,
)
from riskcore.market.data import MarketData
from riskcore.market.symbols import currency_of_venue
from riskcore.text import Note, message, note, warning


@dataclass(frozen=True, eq=False)
class Converter:
    """The exchange rates of a market into the currency `base`, which is None where its code is not known."""

    market: MarketData
    base: str | None

    @cached_property
    def pairs(self) -> dict[str, Pair]:
        """Each exchange rate's pair. Those that end latest come first, and of those the longest."""
        pairs, frame = currency_pairs(self.market), self.market.frame
        alive = [name for name in pairs if frame[name].notna().any()]
        ranked = sorted(
            alive, key=lambda name: (frame[name].last_valid_index(), frame[name].count()), reverse=True
        )
        return {name: pairs[name] for name in ranked}

    @cached_property
    def _rates(self) -> dict[str, Quote]:
        return {}

    def rate(self, code: str) -> Quote:
        """Base currency per main unit of a currency. Raises an InputError that names the missing rate."""
        own = main_unit(code)[0]
        if own not in self._rates:
            if (powers := find_rate(self.pairs, own, self.base or own)) is None:
                raise InputError(
                    "There is no exchange rate from {own} to {base}. Load {own}{base} or {base}{own}, or rates that "
                    "cross to it. If it is loaded under another name, rename it so or name it in “fx”.",
                    own=own,
                    base=self.base,
                )
            self._rates[own] = Quote(powers)
        return self._rates[own]

    def level(self, code: str | None, day: date) -> float | None:
        """What one unit of a currency was worth on a day, in the base currency; None if no rate tells."""
        try:
            return 1.0 if code is None else self.rate(code).level_on(self.market, day) * main_unit(code)[1]
        except InputError:
            return None

    def converted(self, row: Position) -> Position:
        """The row with the `fx` that its currency calls for. Raises InputError for a missing or a wrong one."""
        if row.currency is None:
            return row
        if (code := currency_code(row.currency)) is None:
            raise InputError(
                "“{text}” is not a currency. Write its code, such as USD or MXN.", text=row.currency
            )
        own, given = main_unit(code)[0], Quote.parse(row.fx, self.market.names)
        pair = pair_of(self.pairs, given.powers)
        if row.fx and pair is None:
            return row
        if pair is None or (pair[0] == own and pair[1] != (self.base or pair[1])):
            # A rate into an earlier base currency is carried on to this one.
            onward = self.rate(pair[1]).powers if pair and own != self.base else self.rate(own).powers
            found = str(Quote((given.powers if own != self.base else ()) + onward)) or None
            return row if found == row.fx else replace(row, fx=found, name=row.label)
        if pair[0] != own:
            raise InputError(
                "Its “fx” is {given}, the price of one {unit} in {price}, but it is in {own}. Write {right}, or leave "
                "“fx” blank for the rate to be found.",
                given=str(given),
                unit=pair[0],
                price=pair[1],
                own=own,
                right=str(given.inverse) if pair[1] == own else f"{own}{self.base or pair[1]}",
            )
        return row


def base_of(rows: Sequence[Position], label: str, count: int) -> tuple[str | None, list[Note]]:
    """The base currency's code: the one given, or else that of most rows which no `fx` converts.

    `count` includes the rows that have no currency.
    """
    if (code := currency_code(label)) and code not in HUNDREDTHS:
        return code, []
    codes = [(main_unit(own)[0], row.fx) for row in rows if (own := currency_code(row.currency))]
    bare = Counter(own for own, fx in codes if not fx)
    if not bare:
        return None, []
    base = bare.most_common(1)[0][0]
    if base in INDEXED_UNITS and bare[base] < count:
        # Beside anything else, a unit of account such as the UDI stands for its country's currency.
        base = INDEXED_UNITS[base]
    if label:
        return base, [
            warning(
                "“{text}” is not a currency's code, so the base currency is {base}.", text=label, base=base
            )
        ]
    chosen = note("No base currency was given, so it is {base}, that of most positions.", base=base)
    return base, [chosen] * (len(bare) > 1)


def with_series_currency(row: Position, converter: Converter) -> Position:
    """The row in the currency of its series, where that is known: declared, or the second of a pair."""
    market = converter.market
    name = row.series and find_series(row.series, market.names)
    known = market.describe(name).currency if name and not row.fx else ""
    if name and row.currency and name in converter.pairs and not row.fx:
        known = converter.pairs[name][1]
    if not known or known == (stated := currency_code(row.currency)):
        return row
    if stated is None:
        return replace(row, currency=known)
    if main_unit(stated)[0] == main_unit(known)[0]:
        ratio = main_unit(stated)[1] / main_unit(known)[1]
        scaled = {
            name: value * ratio for name in ("amount", "price", "strike") if (value := getattr(row, name))
        }
        return replace(row, currency=known, **scaled)
    if row.amount is not None:
        raise InputError(
            "Its amount is in {own}, and its series in {other}. Give a quantity or a value.",
            own=stated,
            other=known,
        )
    # A price in another currency cannot be compared with the series, but the value still can.
    worth, code = row.stated_worth
    return replace(
        row,
        currency=known,
        price=None,
        stated_value=None if row.quantity is None else worth,
        value_currency=code,
    )


def suggested_currencies(rows: Sequence[Position], base: str | None) -> dict[str, str]:
    """By series, the currency that its ticker suggests, if rows that are added up as they are seem to mix several.

    A ticker with no suffix is taken as a US one only beside others that have one.
    """
    bare = {row.series for row in rows if row.series and not row.currency and not row.fx}
    suffixed = {name: code for name in bare if (code := currency_of_venue(name))}
    if not suffixed:
        return {}
    plain = {name: "USD" for name in bare - suffixed.keys() if re.fullmatch(r"[A-Z]{1,5}([.-][A-Z])?", name)}
    found = suffixed | plain
    codes = {*found.values(), *filter(None, [base])}
    return dict(sorted(found.items())) if len(codes) > 1 or codes.intersection(HUNDREDTHS) else {}


def currency_notes(rows: Sequence[Position], converter: Converter) -> Iterator[Note]:
    """The rates that convert each currency, and the doubts about rows that do not say theirs."""
    base, names = converter.base, converter.market.names
    used = {(code, row.fx) for row in rows if row.fx and (code := currency_code(row.currency))}
    if used:
        rates = [
            message("{currency} at {rate}", currency=main_unit(code)[0], rate=fx) for code, fx in sorted(used)
        ]
        yield note("Converted into the base currency: {rates}.", rates=list(dict.fromkeys(rates)))
    for fx in sorted({row.fx for row in rows if row.fx and not row.currency}) if base else ():
        try:
            given = Quote.parse(fx, names)
        except InputError:
            continue
        if (pair := pair_of(converter.pairs, given.powers)) and pair[1] != base:
            yield warning(
                "The rate {given} converts {unit} into {price}, but the base currency is {base}. Write {right}, or "
                "give those positions their currency.",
                given=fx,
                unit=pair[0],
                price=pair[1],
                base=base,
                right=str(given.inverse) if pair[0] == base else f"{pair[0]}{base}",
            )
    if suggested := suggested_currencies(rows, base):
        shown = [f"{name} ({code})" for name, code in suggested.items() if currency_of_venue(name)]
        yield warning(
            "Are these prices in different currencies? Their suffixes suggest so: {series}. They were added up as "
            "they are. Give each position its currency, and load the exchange rates.",
            series=shown,
        )
    in_whole_units = (row for row in rows if row.price is None and row.stated_value is None and row.currency)
    if doubted := [
        row.label
        for row in in_whole_units
        if HUNDREDTHS.get(currency_of_venue(row.series or "") or "") == row.currency
    ]:
        yield warning(
            "Is the series of {positions} in hundredths, such as pence? On its market most are. If so, its "
            "currency is GBp, ZAc or ILA.",
            positions=doubted,
        )
