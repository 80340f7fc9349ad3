"""Terms that can be priced, but are more likely a slip than meant."""

import math
from collections import defaultdict
from collections.abc import Iterator

from riskcore.arrays import Floats
from riskcore.instruments.quote import Quote
from riskcore.market.factors import Factors, Role
from riskcore.portfolio.valuation import Valuation
from riskcore.text import Note, message, warning

MAX_STRIKE_RATIO = 4
# A coupon above this, and over twice the bond's yield, was more likely meant in percent: 0.625 for 0.625%.
HIGH_COUPON = 0.12
# The usual range of the other annual rates that a position may state.
USUAL_RATES = {"rate": (-0.05, 0.24), "foreign_rate": (-0.05, 0.24), "volatility": (0.005, 3.0)}


def level_of(quote: Quote, factors: Factors, levels: Floats) -> float:
    """The value of a quote at one day's levels of the factors."""
    return math.prod(float(levels[factors.column[name]]) ** power for name, power in quote.powers)


def implausible_terms(valuation: Valuation, levels: Floats) -> Iterator[Note]:
    """Warn of an exchange rate used both ways up, a strike far from the price, and absurd rates."""
    factors, quotes = valuation.factors, set(valuation.fx)
    for quote in sorted(quotes, key=str):
        inverse = quote.inverse
        if inverse in quotes and str(quote) < str(inverse):
            yield warning(
                "Some positions are converted at {one} and others at {other}, its inverse. Only one of them "
                "can be base currency per foreign unit.",
                one=str(quote),
                other=str(inverse),
            )
    far = [
        label
        for label, one in zip(valuation.portfolio.labels, valuation.instruments, strict=True)
        if (own := one.underlying)
        and own.strike
        and not 1 / MAX_STRIKE_RATIO < level_of(own.price, factors, levels) / own.strike < MAX_STRIKE_RATIO
    ]
    if far:
        yield warning(
            "The strike of {positions} is very far from the price. "
            "It must be in the same currency and unit as its series.",
            positions=far,
        )
    yield from _implausible_rates(valuation, levels)
    rates = zip(factors.names, factors.roles, levels, strict=True)
    if high := [name for name, role, level in rates if role is Role.RATE and level > 1]:
        yield warning("Interest rates of over 100% a year: {names}. Check their unit.", names=high)


def _implausible_rates(valuation: Valuation, levels: Floats) -> Iterator[Note]:
    portfolio, column = valuation.portfolio, valuation.factors.column
    doubted: dict[str, dict[str, float]] = defaultdict(dict)
    for label, position, instrument in zip(
        portfolio.labels, portfolio.positions, valuation.instruments, strict=True
    ):
        for term in {"coupon", *USUAL_RATES}.intersection(instrument.columns):
            if not isinstance(value := getattr(position, term), int | float):
                continue
            if term == "coupon":
                yields = (
                    [levels[column[one.name]] for one in instrument.factors] if value > HIGH_COUPON else []
                )
                lowest, highest = 0.0, max(HIGH_COUPON, *(min(2 * one, one + 0.2) for one in yields), 0.0)
            else:
                lowest, highest = USUAL_RATES[term]
            if not lowest <= value <= highest:
                doubted[term][label] = value
    for term, values in sorted(doubted.items()):
        yield warning(
            "The “{column}” of {positions} is read as {values} a year, which is hard to believe. "
            "Write it with a percent sign, as in 0.625%, or as a fraction, 0.00625.",
            column=term,
            positions=list(values),
            values=[message("{value:level}", value=value) for value in values.values()],
        )
