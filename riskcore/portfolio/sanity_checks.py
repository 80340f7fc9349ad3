"""Terms that can be priced, but are more likely a slip than meant."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from riskcore.arrays import Floats
from riskcore.curves.cash_flows import CashFlows
from riskcore.instruments.quote import Quote
from riskcore.instruments.term_parser import is_hundredth_of
from riskcore.market.factors import Factors, Role
from riskcore.portfolio.market_checks import mismatched_markets
from riskcore.portfolio.valuation import Valuation
from riskcore.text import Note, message, warning

MAX_STRIKE_RATIO = 4
# A coupon above this, and over twice the bond's yield, was more likely meant in percent: 0.625 for 0.625%.
HIGH_COUPON = 0.12
# A seasoned swap's rate may be this far from today's, or within this multiple of it.
FAR_FROM_CURVE, MAX_RATE_RATIO = 0.06, 3
# The usual range of the other annual rates that a position may state.
USUAL_RATES = {
    "rate": (-0.05, 0.24),
    "foreign_rate": (-0.05, 0.24),
    "volatility": (0.005, 3.0),
    "margin": (-0.015, 0.06),
}
_RATES = {"coupon", *USUAL_RATES}


def level_of(quote: Quote, factors: Factors, levels: Floats) -> float:
    """The value of a quote at one day's levels of the factors."""
    return math.prod(float(levels[factors.column[name]]) ** power for name, power in quote.powers)


def implausible_terms(valuation: Valuation, levels: Floats) -> Iterator[Note]:
    """Warn of an exchange rate used both ways up, a strike far from the price, mixed markets and absurd rates."""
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
        if "strike" in one.columns
        and (own := one.underlying)
        and own.strike
        and not 1 / MAX_STRIKE_RATIO < level_of(own.price, factors, levels) / own.strike < MAX_STRIKE_RATIO
    ]
    if far:
        yield warning(
            "The strike of {positions} is very far from the price. "
            "It must be in the same currency and unit as its series.",
            positions=far,
        )
    yield from mismatched_markets(valuation)
    yield from _implausible_rates(valuation, levels)
    rates = zip(factors.names, factors.roles, levels, strict=True)
    if high := [name for name, role, level in rates if role is Role.RATE and level > 1]:
        yield warning("Interest rates of over 100% a year: {names}. Check their unit.", names=high)


def _implausible_rates(valuation: Valuation, levels: Floats) -> Iterator[Note]:
    portfolio, column = valuation.portfolio, valuation.factors.column
    doubted: dict[str, dict[str, float]] = defaultdict(dict)
    off_curve: dict[str, tuple[float, float]] = {}
    for label, position, instrument in zip(
        portfolio.labels, portfolio.positions, valuation.instruments, strict=True
    ):
        for term in _RATES.intersection(instrument.columns):
            if not isinstance(value := getattr(position, term), int | float):
                continue
            if term == "coupon":
                yields = (
                    [levels[column[one.name]] for one in instrument.factors] if value > HIGH_COUPON else []
                )
                # Swaps have been struck at negative rates.
                lowest = -0.015 if instrument.is_unfunded else 0.0
                highest = max(HIGH_COUPON, *(min(2 * one, one + 0.2) for one in yields), 0.0)
            else:
                lowest, highest = USUAL_RATES[term]
            if not lowest <= value <= highest:
                doubted[term][label] = value
            elif term == "coupon" and term not in instrument.marks and instrument.cash_flows:
                level = _yield_at_maturity(instrument.cash_flows[0], column, levels)
                if is_hundredth_of(value, level) or (instrument.is_unfunded and _is_far(value, level)):
                    off_curve[label] = value, level
    for term, values in sorted(doubted.items()):
        yield warning(
            "The “{column}” of {positions} is read as {values} a year, which is hard to believe. "
            "Write it with a percent sign, as in 0.625%.",
            column=term,
            positions=list(values),
            values=[message("{value:level}", value=value) for value in values.values()],
        )
    if off_curve:
        yield warning(
            "The “coupon” of {positions} is read as {values} a year, far from the market's {levels}. Check its "
            "unit, and its curve.",
            positions=list(off_curve),
            values=[message("{value:level}", value=value) for value, _level in off_curve.values()],
            levels=[message("{value:percent}", value=level) for _value, level in off_curve.values()],
        )


def _yield_at_maturity(leg: CashFlows, column: Mapping[str, int], levels: Floats) -> float:
    """The longest quoted rate that a leg depends on."""
    return float(levels[column[leg.rate_factors[-1].name]]) if leg.rate_factors else math.nan


def _is_far(rate: float, level: float) -> bool:
    return abs(rate - level) > FAR_FROM_CURVE and max(rate, level) > MAX_RATE_RATIO * min(rate, level)
