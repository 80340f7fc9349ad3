"""Our prices and values beside those that the positions file states, and the likely cause of each gap."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

import numpy as np

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.instruments.base import Instrument
from riskcore.instruments.position import Position
from riskcore.instruments.quote import Quote
from riskcore.market.currencies import currency_code
from riskcore.portfolio.conversion import Converter
from riskcore.portfolio.holdings import Holdings
from riskcore.settings import read_date
from riskcore.text import Note, message, note, warning

# A gap is material above this share of its line, if it is also above a share of the whole book.
LINE_GAP, SMALLEST_SHARE = 0.05, 0.001
TOTAL_GAP = 0.02
# A ratio this near a suspect one is put down to it. Prices of other dates blur it.
NEAR, SAME_PRICE = 0.1, 0.002
SPLITS = (1.5, 2, 3, 4, 5, 8, 10, 15, 20, 25, 50)
STALE_DAYS = 7

CAUSES = {
    "hundredths": message(
        "The prices seem to be in hundredths, such as pence. Set the currency to GBp, ZAc or ILA."
    ),
    "whole units": message(
        "The prices seem to be in whole units, and not in hundredths. Check the currency."
    ),
    "multiplier": message(
        "The price agrees but the value does not. Check the multiplier, or the face value."
    ),
    "price unit": message(
        "The stated price seems to be in another unit. That of debt is for 100 of face value, as in 99.75, and "
        "any other is for one unit."
    ),
    "size": message(
        "The gap is about a power of ten. Check the quantity, the multiplier and the face value."
    ),
    "currency": message(
        "The gap is about an exchange rate. Check the currency of the position and of its series."
    ),
    "split": message(
        "The gap looks like a split. Check that the quantity and the prices are both from after it."
    ),
    "date": message("The stated price is that of another date. Check that the positions are up to date."),
    "unknown": message(
        "Check that the series is this very security, and that the statement is of the same date."
    ),
}


@dataclass(frozen=True)
class ReconciledLine:
    """One position. Prices are in its own currency and values in the base currency; NaN where there is none.

    Ours are those of the statement's date, if it has one. `cause` is a key of CAUSES, for a material gap.
    One whose price `is_fitted`, through a spread or a volatility, agrees in price by construction.
    """

    row: int
    label: str
    stated_price: float
    price: float
    stated_value: float
    value: float
    cause: str | None = None
    is_fitted: bool = False

    @property
    def ratio(self) -> float:
        """Ours over the statement's: of the values where both are known, and otherwise of the prices."""
        pairs = ((self.value, self.stated_value), (self.price, self.stated_price))
        return next(
            (ours / stated for ours, stated in pairs if stated and math.isfinite(ours / stated)), math.nan
        )


@dataclass(frozen=True)
class Reconciliation:
    """The lines that state a price or a value. `stated_on` is the statement's date, and `as_of` the valuation's."""

    lines: tuple[ReconciledLine, ...]
    stated_on: date | None
    as_of: date

    @property
    def totals(self) -> tuple[float, float]:
        """The stated value and ours, over the lines that have both."""
        both = [
            (line.stated_value, line.value)
            for line in self.lines
            if math.isfinite(line.stated_value + line.value)
        ]
        return sum(stated for stated, _ours in both), sum(ours for _stated, ours in both)

    @property
    def gap(self) -> float:
        """Ours less the stated total, as a share of the stated longs plus shorts."""
        gross = sum(
            abs(line.stated_value) for line in self.lines if math.isfinite(line.stated_value + line.value)
        )
        return (self.totals[1] - self.totals[0]) / gross if gross else 0.0

    @property
    def agrees(self) -> bool:
        """Whether no line, and not the total, has a material gap."""
        return abs(self.gap) <= TOTAL_GAP and not any(line.cause for line in self.lines)

    @property
    def caveat(self) -> Note | None:
        """Which lines' prices are no check, if any."""
        if not (fitted := [line.label for line in self.lines if line.is_fitted]):
            return None
        return note(
            "The stated prices of {names} set their spread or volatility, so they agree by construction and check "
            "neither the terms nor the curve.",
            names=fitted,
        )

    def notes(self) -> Iterator[Note]:
        """One warning a cause, or a note that all agree."""
        by_cause = defaultdict(list)
        for line in self.lines:
            if line.cause:
                by_cause[line.cause].append(
                    message("{name} (× {ratio:,.2f})", name=line.label, ratio=line.ratio)
                )
        for cause, lines in by_cause.items():
            yield warning(
                "Our value differs from the statement's for {lines}. {cause}",
                lines=lines,
                cause=CAUSES[cause],
            )
        facts = {"stated": self.totals[0], "ours": self.totals[1]}
        if self.agrees and any(self.totals):
            yield note("Our value, {ours:money}, agrees with the statement's, {stated:money}.", **facts)
        elif not by_cause and not self.agrees:
            yield warning(
                "Our value is {ours:money}, and the statement's {stated:money}. {cause}",
                **facts,
                cause=CAUSES["unknown"],
            )
        yield from filter(None, [self.caveat])
        if self.stated_on and abs((self.as_of - self.stated_on).days) > STALE_DAYS:
            yield warning(
                "The positions are those of {stated_on}, and are valued on {as_of}. Check that both are up to date.",
                stated_on=self.stated_on,
                as_of=self.as_of,
            )


def reconcile(holdings: Holdings) -> Reconciliation:
    """Compare one day's holdings with what their rows state."""
    valuation = holdings.valuation
    portfolio, context = valuation.portfolio, valuation.context
    converter = Converter(context.market, currency_code(portfolio.currency))

    @cache
    def on(day: date) -> tuple[Floats, Floats]:
        """Each position's price of one unit in the base currency, and the base currency in one of its own."""
        try:
            then = (
                holdings
                if day >= context.as_of
                else replace(holdings, levels=context.levels_on(valuation.factors, day))
            )
        except InputError:
            then = holdings
        return valuation.prices(then.levels), then.unit_values

    lines, dates = [], set()
    for number, (row, instrument) in enumerate(zip(portfolio.positions, valuation.instruments, strict=True)):
        dates.add(stated_on := read_date(row.stated_on))
        if row.price is None and row.stated_value is None:
            continue
        day = min(stated_on or context.as_of, context.as_of)
        in_base, unit_value = (float(one[number]) for one in on(day))
        price = in_base / unit_value
        if instrument.is_margined and instrument.underlying:
            price = instrument.underlying.price.level_on(context.market, day)
        elif instrument.has_optionality and row.volatility is None and row.price and day < context.as_of:
            # Its volatility was implied from that very price, when it had longer to run.
            price, in_base = row.price, row.price * unit_value
        value = in_base * float(holdings.quantities[number])
        price = _as_quoted(price, row, instrument)
        stated = (
            math.nan
            if instrument.is_unfunded
            else _stated_value(row, value, price, unit_value, converter, day)
        )
        lines.append(
            ReconciledLine(
                number,
                portfolio.labels[number],
                math.nan if row.price is None else row.price,
                price,
                stated,
                value,
                is_fitted=instrument.implies_terms(row)
                and math.isclose(price, row.price or 0, rel_tol=SAME_PRICE),
            )
        )
    gross = float(np.nansum([max(abs(line.stated_value), abs(line.value)) for line in lines]))
    lines = [
        replace(line, cause=_cause(line, holdings, converter)) if _is_material(line, gross) else line
        for line in lines
    ]
    return Reconciliation(tuple(lines), max(filter(None, dates), default=None), context.as_of)


def _as_quoted(price: float, row: Position, instrument: Instrument) -> float:
    """A bill or a bond is quoted clean, for 100 of face value or for one unit, whichever is nearer the statement."""
    if len(instrument.cash_flows) != 1:
        return price
    leg = instrument.cash_flows[0]
    quotes = ((price - leg.accrued) * 100 / leg.face, price - leg.accrued)
    return min(quotes, key=lambda quote: abs(quote - (row.price or quotes[0])))


def _stated_value(
    row: Position, value: float, price: float, unit_value: float, converter: Converter, day: date
) -> float:
    """In the base currency. One that does not say its currency is in the base or in the row's, whichever fits."""
    if row.stated_value is None:
        return value * row.price / price if row.price is not None and price else math.nan
    if row.value_currency:
        return row.stated_value * (converter.level(currency_code(row.value_currency), day) or math.nan)
    own = row.stated_value * unit_value / (row.multiplier or 1)
    return (
        own
        if row.currency and abs(own - value) <= LINE_GAP * abs(value) < abs(row.stated_value - value)
        else row.stated_value
    )


def _is_material(line: ReconciledLine, gross: float) -> bool:
    is_small = abs(line.value - line.stated_value) <= SMALLEST_SHARE * gross
    return abs(line.ratio - 1) > LINE_GAP and not is_small


def _cause(line: ReconciledLine, holdings: Holdings, converter: Converter) -> str:
    valuation, ratio = holdings.valuation, line.ratio
    instrument, day = valuation.instruments[line.row], valuation.context.as_of

    def is_near(*suspects: float, within: float = NEAR) -> bool:
        return ratio > 0 and any(
            abs(abs(math.log(ratio)) - abs(math.log(one))) < within for one in suspects if one > 0
        )

    price_agrees = abs(line.price - line.stated_price) <= LINE_GAP * abs(line.stated_price)
    rates = [Quote(((name, 1),)).level_on(converter.market, day) for name in converter.pairs]
    rates += [converter.level(code, day) or 0.0 for pair in converter.pairs.values() for code in pair]
    if instrument.quoted_price and not price_agrees and is_near(100, within=2 * NEAR):
        return "hundredths" if ratio > 1 else "whole units"
    has_price = math.isfinite(line.stated_price)
    is_power_of_ten = not instrument.quoted_price and is_near(10, 100, 1_000)
    # The price of debt is a share of its face value, which no exchange rate changes.
    if is_power_of_ten and has_price and not price_agrees and instrument.cash_flows:
        return "price unit"
    if price_agrees and is_near(10, 100, 1_000, within=SAME_PRICE * 10):
        return "multiplier"
    if (
        (quote := instrument.quoted_price)
        and len(quote.powers) == 1
        and not price_agrees
        and not is_near(*SPLITS, within=0.01)
    ):
        past = converter.market.until(day).closing_prices[quote.powers[0][0]]
        if ((past / line.stated_price - 1).abs() < SAME_PRICE / 20).any():
            return "date"
    if instrument.quoted_price and is_near(*SPLITS, within=0.01):
        return "split"
    if is_near(*(rate for rate in rates if abs(rate - 1) > LINE_GAP), within=NEAR / 4):
        return "currency"
    if price_agrees:
        return "multiplier"
    if is_power_of_ten:
        return "price unit" if has_price else "size"
    return "split" if instrument.quoted_price and is_near(*SPLITS[1:], within=NEAR / 2) else "unknown"
