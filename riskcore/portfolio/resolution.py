"""From positions as a statement gives them to positions that name their series and their exchange rate.

Resolving a portfolio that is already resolved changes nothing.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import pandas as pd

from riskcore.curves.curve import index_named
from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.base import Context
from riskcore.instruments.position import PROXIED_COLUMNS, SIZES, GivenLine, Position
from riskcore.instruments.quote import Quote
from riskcore.market.currencies import currency_code
from riskcore.market.data import MarketData, SeriesKind
from riskcore.market.symbols import SeriesFinder
from riskcore.portfolio.conversion import Converter, base_of, currency_notes, with_series_currency
from riskcore.portfolio.portfolio import LineChoice, Portfolio
from riskcore.portfolio.valuation import read_row, sizes_of
from riskcore.text import Message, Note, message, note, warning


@dataclass(frozen=True)
class UnpricedLine:
    """A row that cannot be priced, with its `number` from 1, the `reason`, and the series that it may mean."""

    row: Position
    number: int
    reason: Message
    lacks_series: bool = False
    suggestions: tuple[str, ...] = ()

    @property
    def problem(self) -> Message:
        """The reason, with the row's place."""
        return self.row.locate(self.reason, self.number)


@dataclass(frozen=True, eq=False)
class Resolution:
    """How each row of a portfolio meets a market on one day. `outcomes` has a resolved row or an UnpricedLine."""

    portfolio: Portfolio
    market: MarketData
    day: date

    @property
    def rows(self) -> tuple[Position, ...]:
        """The rows as they were given."""
        return self.portfolio.positions

    @cached_property
    def outcomes(self) -> tuple[Position | UnpricedLine, ...]:
        """For each of the `rows`, the row resolved, or why it cannot be."""
        outcomes: list[Position | UnpricedLine] = []
        has_currencies = any(info.currency for info in self.market.info.values())
        for number, row in enumerate(self._matched, start=1):
            try:
                if isinstance(row, Position) and (row.currency or has_currencies):
                    row = self.converter.converted(with_series_currency(row, self.converter))
            except InputError as error:
                row = UnpricedLine(self.rows[number - 1], number, error.problems[0])
            outcomes.append(row)
        return tuple(outcomes)

    @cached_property
    def unpriced(self) -> tuple[UnpricedLine, ...]:
        """Every row that cannot be priced, for its terms too, whether or not it is to be left out."""
        lines = []
        for number, outcome in enumerate(self.outcomes, start=1):
            try:
                if isinstance(outcome, Position):
                    read_row(outcome, self._context)
                else:
                    lines.append(outcome)
            except InputError as error:
                lines.append(UnpricedLine(self.rows[number - 1], number, error.problems[0]))
        return tuple(lines)

    def is_left_out(self, line: UnpricedLine) -> bool:
        """Whether the user has agreed to do without a row that cannot be priced."""
        return self.portfolio.leave_out_unpriced or self._choice(line.row).leave_out

    @cached_property
    def converter(self) -> Converter:
        """The exchange rates into the base currency."""
        return Converter(self.market, self._base[0])

    def resolved(self) -> Portfolio:
        """The portfolio ready to be valued. Raises one InputError for all the rows that stand in the way."""
        portfolio, outcomes = self.portfolio, self.outcomes
        may_leave_out = portfolio.leave_out_unpriced or any(choice.leave_out for choice in portfolio.choices)
        # Terms are otherwise checked when the rows are valued, which saves reading them twice.
        lines = (
            self.unpriced if may_leave_out or any(isinstance(one, UnpricedLine) for one in outcomes) else ()
        )
        if blocking := [line for line in lines if not self.is_left_out(line)] or (
            list(lines) if len(lines) == len(outcomes) else []
        ):
            advice = message(
                "A line that cannot be priced can be matched to a series (--match), given a proxy (--proxy) or left "
                "out (--leave-out-unpriced), also on the Data page."
            )
            raise InputError(
                [
                    *(line.problem for line in blocking),
                    *[advice] * any(line.lacks_series for line in blocking),
                ]
            )
        gone = {line.number for line in lines}
        rows = tuple(
            one if isinstance(one, Position) else one.row
            for number, one in enumerate(outcomes, 1)
            if number not in gone
        )
        notes = (*portfolio.notes, *self._base[1], *self._notes(), *currency_notes(rows, self.converter))
        return replace(
            portfolio,
            positions=rows,
            currency=portfolio.currency
            if self._base[0] in (None, currency_code(portfolio.currency))
            else str(self._base[0]),
            left_out=(*portfolio.left_out, *(_sized(line.row) for line in lines)),
            notes=tuple(dict.fromkeys(notes)),
        )

    @cached_property
    def _context(self) -> Context:
        return Context(self.market, self.day, self.portfolio.curves)

    @cached_property
    def _finder(self) -> SeriesFinder:
        return SeriesFinder(self.market)

    @cached_property
    def _base(self) -> tuple[str | None, list[Note]]:
        rows = [row for row in self._matched if isinstance(row, Position)]
        declared = [
            row if row.currency else replace(row, currency=own)
            for row in rows
            if (own := row.currency or self._declared(row))
        ]
        return base_of(declared, self.portfolio.currency, len(rows))

    def _declared(self, row: Position) -> str:
        return self.market.describe(row.series).currency if row.series else ""

    def _choice(self, row: Position) -> LineChoice:
        return (
            self.portfolio.choice_by_symbol.get(row.symbol, _NO_CHOICE)
            if self.portfolio.choices
            else _NO_CHOICE
        )

    @cached_property
    def _matched(self) -> tuple[Position | UnpricedLine, ...]:
        return tuple(self._match(_sized(row), number) for number, row in enumerate(self.rows, start=1))

    def _match(self, row: Position, number: int) -> Position | UnpricedLine:
        kind, choice = INSTRUMENTS.get(row.type), self._choice(row)
        if choice.currency:
            row = replace(row, currency=choice.currency)
        if kind is None:
            return row
        row = kind.completed(row, self.day)
        if "series" not in kind.columns:
            return self._cash(row)
        row = replace(row, proxy=choice.proxy) if choice.proxy else row
        if choice.series and (
            self._is_known(choice.series, kind.takes_curve)
            or not self._is_known(row.series, kind.takes_curve)
        ):
            return replace(
                row, series=choice.series, name=row.label, given=row.given or GivenLine(row.symbol)
            )
        if self._is_known(row.series, kind.takes_curve) or not (row.series or row.isin or row.name):
            return row
        code = currency_code(row.currency)
        found = (
            self._only_curve(row)
            if kind.takes_curve
            else self._finder.sure(row.series, row.isin, row.name, code)
        )
        if found:
            return replace(row, series=found, name=row.label, given=row.given or GivenLine(row.symbol))
        if row.proxy:
            return self._by_proxy(row, number, row.proxy)
        if kind.takes_curve:
            rates = (name for name in self.market.names if self.market.describe(name).kind is SeriesKind.RATE)
            suggestions = [*(curve.name for curve in self._context.curves), *rates]
        else:
            suggestions = self._finder.suggestions(
                row.series,
                row.isin,
                row.name,
                None if kind.is_unfunded or kind.has_optionality else row.price,
            )
        return UnpricedLine(row, number, self._why_unknown(row, suggestions), True, tuple(suggestions))

    def _why_unknown(self, row: Position, suggestions: list[str]) -> Message:
        if (row.series and not suggestions) or row.isin is row.price is row.stated_value is None:
            try:
                read_row(row, self._context)
            except InputError as error:
                return error.problems[0]
        if suggestions:
            return message(
                "No series is surely “{name}”. Is it one of {nearest}?",
                name=row.symbol,
                nearest=suggestions[:3],
            )
        return message("No series is loaded for it.")

    def _cash(self, row: Position) -> Position:
        """Cash is its amount in units. Its series is its exchange rate, its currency, or only a name."""
        if row.amount is not None:
            row = replace(row, quantity=row.amount, amount=None)
        if not row.series or row.fx:
            return row
        if self._is_known(row.series, False):
            return replace(row, series=None, fx=row.series, name=row.label) if row.currency else row
        code = row.currency or currency_code(row.series)
        return replace(row, series=None, currency=code, name=row.label) if code else row

    def _is_known(self, text: str | None, may_be_curve: bool) -> bool:
        if not text or text in self.market.names or Quote.find(text, self.market.names):
            return bool(text)
        try:
            return may_be_curve and bool(self._context.curve_named(text))
        except InputError:
            return False

    def _only_curve(self, row: Position) -> str | None:
        """A statement names a bond and no curve. One curve can serve only the bonds of one currency."""
        curves, is_stated = self._context.curves, row.price is not None or row.stated_value is not None
        return curves[0].name if is_stated and len(curves) == len(self._bond_currencies) == 1 else None

    @cached_property
    def _bond_currencies(self) -> set[str | None]:
        kinds = [name for name, kind in INSTRUMENTS.items() if kind.takes_curve]
        return {row.currency for row in self.rows if row.type in kinds}

    def _by_proxy(self, row: Position, number: int, proxy: str) -> Position | UnpricedLine:
        """The line's stated worth, held in another series."""
        kind = INSTRUMENTS[row.type]
        if kind.is_unfunded or kind.has_optionality:
            reason = message(
                "A proxy cannot stand for a derivative's underlying. Match it to a series, or leave it out."
            )
            return UnpricedLine(row, number, reason, True)
        held = Position(
            proxy,
            name=row.label,
            book=row.book,
            fx=row.fx,
            currency=row.currency,
            tags=row.tags,
            given=GivenLine(row.symbol, True, **{name: getattr(row, name) for name in PROXIED_COLUMNS}),
            place=row.place,
        )
        if row.quantity is None:
            return replace(held, amount=row.amount, value=row.value, weight=row.weight)
        worth, code = row.stated_worth
        if worth is not None and code is not None and code == row.currency:
            return replace(held, amount=worth)
        rate = Converter(self.market, currency_code(self.portfolio.currency)).level(
            currency_code(code), self.day
        )
        if worth is None or rate is None:
            return UnpricedLine(
                row, number, message("A proxy needs its value. Give its price or its value."), True
            )
        return replace(held, value=worth * rate)

    def _notes(self) -> Iterator[Note]:
        matched, proxied = dict[str, None](), dict[str, None]()
        for row, outcome in zip(self.rows, self._matched, strict=True):
            if isinstance(outcome, Position) and outcome.series and outcome.series != row.series:
                is_proxy = outcome.proxy is None and outcome.series == (self._choice(row).proxy or row.proxy)
                (proxied if is_proxy else matched)[f"{row.symbol} → {outcome.series}"] = None
        yield from self._curve_doubts()
        if matched:
            yield note("Matched to their series: {matches}.", matches=list(matched))
        if proxied:
            yield warning(
                "These have no prices, and their stated value moves as a proxy does: {matches}. Their own risk is "
                "left out.",
                matches=list(proxied),
            )

    def _curve_doubts(self) -> Iterator[Note]:
        """Of the rows that were given the only curve, those that had named another index."""
        doubted: dict[tuple[str, str], list[str]] = defaultdict(list)
        for row, outcome in zip(self.rows, self._matched, strict=True):
            if (
                isinstance(outcome, Position)
                and outcome.series != row.series
                and INSTRUMENTS[outcome.type].takes_curve
                and not self._choice(row).series
                and (index := index_named(row.symbol))
            ):
                curve = self._context.curves[0]
                if index not in (curve.compounding, index_named(curve.name)):
                    doubted[row.symbol, curve.name].append(row.label)
        for (symbol, name), labels in doubted.items():
            yield warning(
                "No curve is named {named}, so the only one, {curve}, is used for {positions}. Load its own curve "
                "or, if this is it, write {curve} in “series”.",
                named=symbol,
                curve=name,
                positions=labels,
            )


_NO_CHOICE = LineChoice("")


def _sized(row: Position) -> Position:
    """The row with the one size that rules. A value beside a quantity becomes a check."""
    if sizes_of(row).count(None) < len(SIZES) - 1:
        given = [size for size in SIZES if getattr(row, size) is not None]
        if given[0] == "quantity" and row.stated_value is None and given[1] != "weight":
            row = replace(
                row,
                stated_value=getattr(row, given[1]),
                value_currency=row.currency if given[1] == "amount" else None,
            )
        row = replace(
            row,
            weight=None,
            amount=row.amount if given[0] == "amount" else None,
            value=row.value if given[0] == "value" else None,
        )
    return replace(row, value=row.amount, amount=None) if row.amount is not None and not row.currency else row


def resolve(portfolio: Portfolio, market: MarketData, as_of: date | None = None) -> Portfolio:
    """The portfolio with its symbols matched, its exchange rates found, and what may be left out set aside."""
    return resolution_of(portfolio, market, as_of).resolved()


def resolution_of(portfolio: Portfolio, market: MarketData, as_of: date | None = None) -> Resolution:
    """The portfolio against a market, on its last date up to `as_of`."""
    day = last_date(market, as_of)
    return Resolution(portfolio.on(day), market, day)


def last_date(market: MarketData, as_of: date | None) -> date:
    """The market's last date up to `as_of`; its first if it has none by then, which valuing it will refuse."""
    dates = market.frame.index
    return dates[
        -1 if as_of is None else max(int(dates.searchsorted(pd.Timestamp(as_of), "right")) - 1, 0)
    ].date()
