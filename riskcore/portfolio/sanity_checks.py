"""Terms that can be priced, but are more likely a slip than meant."""

import math
from collections.abc import Iterator

from riskcore.arrays import Floats
from riskcore.instruments.quote import Quote
from riskcore.market.factors import Factors, Role
from riskcore.portfolio.valuation import Valuation
from riskcore.text import Note, warning

MAX_STRIKE_RATIO = 4


def level_of(quote: Quote, factors: Factors, levels: Floats) -> float:
    """The value of a quote at one day's levels of the factors."""
    return math.prod(float(levels[factors.column[name]]) ** power for name, power in quote.powers)


def implausible_terms(valuation: Valuation, levels: Floats) -> Iterator[Note]:
    """Warn of an exchange rate used both ways up, a strike far from the price, and rates over 100%."""
    factors, quotes = valuation.factors, set(valuation.fx)
    for quote in sorted(quotes, key=str):
        inverse = Quote(quote.denominator, quote.numerator)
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
    rates = zip(factors.names, factors.roles, levels, strict=True)
    if high := [name for name, role, level in rates if role is Role.RATE and level > 1]:
        yield warning("Interest rates of over 100% a year: {names}. Check their unit.", names=high)
