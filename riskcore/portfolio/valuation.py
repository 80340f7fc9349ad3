"""From a portfolio's rows to instruments, risk factors and blocks that can be priced."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress
from numbers import Real
from operator import attrgetter

import numpy as np

from riskcore.arrays import Floats, as_slice
from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.base import Context, Instrument
from riskcore.instruments.position import COLUMNS, COMMON_COLUMNS, SIZES, Position
from riskcore.instruments.quote import Quote
from riskcore.market.currencies import Powers, currency_code, main_unit
from riskcore.market.data import MarketData, SeriesKind
from riskcore.market.factors import Factors, Role, Rule
from riskcore.market.history import History
from riskcore.portfolio.ageing import aged_blocks, calendar_days
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio
from riskcore.portfolio.revaluation import (
    Block,
    LevelProducts,
    MarginedBlock,
    PricedBlock,
    ProductBlock,
    ProportionalBlock,
    is_proportional,
)
from riskcore.settings import Settings
from riskcore.text import Message, Note, message, note, warning

MAX_AMOUNT = 1e18
MAX_QUANTITY = 1e22
_UNCONVERTED = Quote()
sizes_of = attrgetter(*SIZES)
_TERMS = [column for column in COLUMNS if column not in COMMON_COLUMNS]


@dataclass(frozen=True, eq=False)
class Valuation:
    """A portfolio ready to be priced at any levels. `instruments` and `fx` have one entry a position."""

    portfolio: Portfolio
    context: Context
    instruments: tuple[Instrument, ...]
    fx: tuple[Quote, ...]
    factors: Factors

    @classmethod
    def build(cls, portfolio: Portfolio, context: Context, settings: Settings) -> "Valuation":
        """Read every position's terms against the market. Raises one InputError that lists every bad row."""
        context = replace(context, edited_curves=portfolio.curves)
        key = (
            portfolio.positions,
            portfolio.curves,
            context.as_of,
            settings.rate_changes,
            settings.price_changes,
        )
        instruments, fx, factors, blocks = context.market.recent.get(
            key, lambda: (*_read(portfolio, context, settings), dict[float, tuple[Block, ...]]())
        )
        return cls(portfolio, context, instruments, fx, factors)._sharing(blocks)

    def resized(self, portfolio: Portfolio) -> "Valuation":
        """The same instruments for a portfolio that differs only in its rows' sizes and names."""
        return replace(self, portfolio=portfolio)._sharing(self._blocks_after)

    def with_instruments(self, instruments: tuple[Instrument, ...]) -> "Valuation":
        """The same with some priced instruments on other terms. The blocks that hold none of those are kept."""
        changed = [new is not old for new, old in zip(instruments, self.instruments, strict=True)]
        is_kept = [not any(changed[row] for row in block.rows.tolist()) for block in self.blocks]
        valuation = replace(self, instruments=instruments)
        rows = sorted(
            row
            for block, kept in zip(self.blocks, is_kept, strict=True)
            if not kept
            for row in block.rows.tolist()
        )
        return valuation._sharing({0: (*compress(self.blocks, is_kept), *valuation._grouped(rows))})

    def _sharing(self, blocks: dict[float, tuple[Block, ...]]) -> "Valuation":
        vars(self)["_blocks_after"] = blocks
        return self

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The positions, grouped so that each group is revalued in one array operation."""
        if 0 not in self._blocks_after:
            self._blocks_after[0] = self._grouped(range(len(self.instruments)))
        return self._blocks_after[0]

    def _grouped(self, numbers: Iterable[int]) -> tuple[Block, ...]:
        products: dict[type[ProductBlock], dict[int, Powers]] = defaultdict(dict)
        priced: dict[tuple[type, Hashable, Quote], dict[int, Instrument]] = defaultdict(dict)
        margined: dict[int, Powers] = {}
        for row in numbers:
            instrument, fx = self.instruments[row], self.fx[row]
            if instrument.is_margined and instrument.underlying:
                margined[row] = instrument.underlying.price.powers
            elif price := instrument.quoted_price:
                product = price.powers + fx.powers
                kind = ProportionalBlock if is_proportional(product, self.factors) else ProductBlock
                products[kind][row] = product
            else:
                priced[type(instrument), instrument.group, fx][row] = instrument
        converted = [self.fx[row].powers for row in margined]
        return (
            *(
                [MarginedBlock(list(margined), list(margined.values()), converted, self.factors)]
                if margined
                else []
            ),
            *(kind(list(rows), list(rows.values()), self.factors) for kind, rows in products.items()),
            *(
                PricedBlock(list(rows), list(rows.values()), key[2], self.factors)
                for key, rows in priced.items()
            ),
        )

    def blocks_after(self, days: float) -> tuple[Block, ...]:
        """The blocks whose P&L includes the passing of so many calendar days."""
        if not days:
            return self.blocks
        if days not in self._blocks_after:
            parts = (aged_blocks(one, days) if isinstance(one, PricedBlock) else [one] for one in self.blocks)
            self._blocks_after[days] = tuple(block for part in parts for block in part)
        return self._blocks_after[days]

    @cached_property
    def _blocks_after(self) -> dict[float, tuple[Block, ...]]:
        return {}

    def ageing_days(self, history: History, settings: Settings) -> float:
        """The calendar days that the instruments age by in a scenario: none without time decay, or anything to age."""
        if not settings.time_decay or not any(isinstance(block, PricedBlock) for block in self.blocks):
            return 0
        return calendar_days(history.dates, history.frequency, settings.horizon)

    @np.errstate(invalid="ignore")
    def prices(self, levels: Floats) -> Floats:
        """One unit of each position in the base currency: (..., F) → (..., P)."""
        if len(self.blocks) == 1:
            prices = self.blocks[0].prices(levels)
        else:
            prices = np.empty((*levels.shape[:-1], len(self.instruments)))
            for block in self.blocks:
                prices[..., as_slice(block.rows)] = block.prices(levels)
        return prices if self.scales is None else prices * self.scales

    @cached_property
    def scales(self) -> Floats | None:
        """Each position's multiplier, times 0.01 if it is priced in hundredths. None where all are 1."""
        scales = np.array([(row.multiplier or 1) * _unit_of(row) for row in self.portfolio.positions])
        return scales if (scales != 1).any() else None

    def exchange_rates(self, levels: Floats) -> Floats:
        """Base currency per main unit of each position's own, (..., P)."""
        return LevelProducts([fx.powers for fx in self.fx], self.factors).of(levels)

    def quantities(self, levels: Floats) -> Floats:
        """The units held at these prices. A position given by value or weight keeps its value on every day."""
        positions, prices = self.portfolio.positions, self.prices(levels)
        total = self.portfolio.total or DEFAULT_TOTAL
        self._check_priced(prices)
        by_value = np.array([position.quantity is None for position in positions])
        amounts = np.array(
            [(one.quantity or one.value or 0.0) + (one.weight or 0.0) * total for one in positions]
        )
        if any(own := [(one.amount or 0.0) * _unit_of(one) for one in positions]):
            amounts = amounts + np.array(own) * self.exchange_rates(levels)
        if not by_value.any():
            return np.broadcast_to(amounts, prices.shape)
        divisors = prices if by_value.all() else np.where(by_value, prices, 1.0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            quantities = amounts / divisors
        if not max(quantities.max(), -quantities.min()) < MAX_QUANTITY:
            row = int(np.argwhere(~(np.abs(quantities) < MAX_QUANTITY))[0][-1])
            problem = message("Its price is nearly zero, so a value does not fix its size. Give a quantity.")
            raise InputError(positions[row].locate(problem, row + 1))
        return quantities

    def _check_priced(self, prices: Floats) -> None:
        """Some yields have no price: a discount rate over too many years, or par yields that rise too steeply."""
        for block in self.blocks:
            if isinstance(block, PricedBlock):
                first = self.instruments[block.rows[0]]
                lowest = 0 if first.cash_flows and not first.is_unfunded else -np.inf
                priced = (prices[..., block.rows] > lowest).reshape(-1, len(block.rows)).all(axis=0)
                for row in block.rows[~priced].tolist():
                    reason = message("Its yields give no price. Check their unit, and how they are quoted.")
                    raise InputError(self.portfolio.positions[row].locate(reason, row + 1))

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed or ignored in reading the positions."""
        assumed = dict.fromkeys(entry for instrument in self.instruments for entry in instrument.notes)
        return (*self.portfolio.notes, *_weight_notes(self.portfolio), *self._unused_terms(), *assumed)

    def _unused_terms(self) -> Iterator[Note]:
        ignored = defaultdict(list)
        for position, instrument in zip(self.portfolio.positions, self.instruments, strict=True):
            unused, values_in = _unused_by(instrument.columns)
            if (values := values_in(position)).count(None) < len(values):
                for column in compress(unused, (value is not None for value in values)):
                    ignored[column].append(position.label)
        for column, labels in ignored.items():
            yield warning(
                "The column “{column}” is not used by the type of {labels}, and was ignored. Check the type.",
                column=column,
                labels=labels,
            )


@cache
def _unused_by(columns: tuple[str, ...]) -> tuple[list[str], Callable[[Position], tuple[object, ...]]]:
    """The terms that a type with these columns does not read, and what gets them from a row in one call."""
    unused = [column for column in _TERMS if column not in columns]
    return unused, attrgetter(*unused)


def _read(
    portfolio: Portfolio, context: Context, settings: Settings
) -> tuple[tuple[Instrument, ...], tuple[Quote, ...], Factors]:
    instruments, quotes = [], []
    problems: list[Message] = []
    for number, position in enumerate(portfolio.positions, start=1):
        try:
            instrument, quote = read_row(position, context)
            instruments.append(instrument)
            quotes.append(quote)
        except InputError as error:
            problems += [position.locate(problem, number) for problem in error.problems]
    if problems:
        raise InputError(problems)
    return tuple(instruments), tuple(quotes), _factors(instruments, quotes, context.market, settings)


def read_row(position: Position, context: Context) -> tuple[Instrument, Quote]:
    """A row's instrument and exchange rate. Raises InputError for a row that cannot be priced."""
    _check_row(position)
    quote = _exchange_rate(position, context)
    return INSTRUMENTS[position.type].from_position(position, context), quote


def _exchange_rate(position: Position, context: Context) -> Quote:
    if not position.fx:
        return _UNCONVERTED
    if position.fx not in context.names and re.fullmatch(r"[\d.,]+", position.fx):
        raise InputError("Its “fx” must name a series, not a fixed rate. Load that exchange rate's history.")
    quote = Quote.parse(position.fx, context.names)
    for name, _power in quote.powers:
        if context.market.describe(name).kind is SeriesKind.RATE:
            raise InputError(
                "Its “fx” is {name}, which was read as an interest rate. Name an exchange rate, or declare it as one.",
                name=name,
            )
    return quote


def _unit_of(position: Position) -> float:
    return main_unit(currency_code(position.currency) or "")[1] if position.currency else 1.0


def _check_row(position: Position) -> None:
    if position.type not in INSTRUMENTS:
        raise InputError(
            "“{type}” is not a type of position. Use one of {types}.",
            type=position.type,
            types=", ".join(INSTRUMENTS),
        )
    amounts = [amount for amount in sizes_of(position) if amount is not None]
    if not amounts:
        raise InputError("Its amount is missing. Give it as a quantity, a value or a weight.")
    if isinstance(amounts[0], str) or not abs(amounts[0]) <= MAX_AMOUNT:
        raise InputError("Its amount must be a number of at most 1e18, not {amount}.", amount=str(amounts[0]))
    if position.multiplier is not None and not (
        isinstance(position.multiplier, Real) and 0 < position.multiplier <= MAX_AMOUNT
    ):
        raise InputError(
            "Its “{column}” must be a number above zero, not {value}.",
            column="multiplier",
            value=str(position.multiplier),
        )
    if position.quantity is None and INSTRUMENTS[position.type].is_unfunded:
        raise InputError(
            "Its value is near zero and does not fix its size. Give a quantity, negative if sold."
        )


def _factors(
    instruments: list[Instrument], quotes: list[Quote], market: MarketData, settings: Settings
) -> Factors:
    """The factors in the order of the data, so that no figure depends on the order of the positions."""
    roles: dict[str, set[Role]] = defaultdict(set)
    for own in (
        # Bonds on one curve share a few tuples of factors.
        *{id(own): own for own in [one.factors for one in instruments]}.values(),
        *(fx.factors(Role.EXCHANGE_RATE) for fx in quotes if fx.powers),
    ):
        for factor in own:
            roles[factor.name].add(factor.role)
    chosen = {}
    for name in filter(roles.__contains__, market.names):
        if len(roles[name]) > 1 and roles[name] != {Role.PRICE, Role.EXCHANGE_RATE}:
            raise InputError(
                "{name} is used both as a price and as a rate or a volatility. Check the positions that name it.",
                name=name,
            )
        chosen[name] = Role.EXCHANGE_RATE if Role.EXCHANGE_RATE in roles[name] else roles[name].pop()
    rule_of = cache(lambda role, kind: change_rule(role, kind, settings))
    rules = [rule_of(role, market.describe(name).kind) for name, role in chosen.items()]
    return Factors(tuple(chosen), tuple(chosen.values()), tuple(rules))


def change_rule(role: Role, kind: SeriesKind, settings: Settings) -> Rule:
    """How a factor's changes are measured, given its role, what its series holds and the settings."""
    if kind is SeriesKind.RETURN:
        return Rule.SIMPLE
    if kind is SeriesKind.LOG_RETURN or role is Role.VOLATILITY:
        return Rule.LOG
    return Rule(settings.rate_changes if role is Role.RATE else settings.price_changes)


def _weight_notes(portfolio: Portfolio) -> Iterator[Note]:
    weights = [position.weight for position in portfolio.positions if position.weight is not None]
    if not weights:
        if portfolio.total is not None:
            yield note("The total value was not used: it applies only to positions given by weight.")
        return
    if portfolio.total is None:
        yield note(
            "No total value was given, so the weights are shares of {total:money}.", total=DEFAULT_TOTAL
        )
    if math.isclose(sum(weights), 100, abs_tol=0.5):
        yield warning(
            "The weights add up to {total:percent}, not 100%, and were used as given. Write 40% or 0.4, not 40.",
            total=sum(weights),
        )
    elif not math.isclose(sum(weights), 1, abs_tol=1e-3):
        yield warning(
            "The weights add up to {total:percent}, not 100%, and were used as given.", total=sum(weights)
        )
