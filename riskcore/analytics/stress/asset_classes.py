"""Which factors a shock to a class moves, and by how much of the shock."""

import numpy as np

from riskcore.analytics.rates.factor_tenors import factor_tenors, spread_factors
from riskcore.errors import InputError
from riskcore.market.factors import Role
from riskcore.portfolio.revaluation import Powers
from riskcore.portfolio.valuation import Valuation

# A change of slope moves rates up to the first tenor by −½ of it, and those from the second by +½.
SHORT_YEARS, LONG_YEARS = 0.25, 10.0

ROLES = {
    "prices": Role.PRICE,
    "currencies": Role.EXCHANGE_RATE,
    "rates": Role.RATE,
    "slope": Role.RATE,
    "spreads": Role.RATE,
    "volatilities": Role.VOLATILITY,
}


def class_loadings(valuation: Valuation, name: str) -> dict[int, float]:
    """How much of a shock to the class `name` each factor takes, by factor column.

    For currencies the loading is an exponent of 1 + shock, and otherwise a multiple.
    """
    if name == "currencies":
        return _currency_exponents(valuation)
    factors = valuation.factors
    if name == "slope":
        return {
            factors.column[rate]: float(np.interp(years, (SHORT_YEARS, LONG_YEARS), (-0.5, 0.5)))
            for rate, years in factor_tenors(valuation).items()
        }
    spreads = spread_factors(valuation)
    return {
        column: 1.0
        for column, role in enumerate(factors.roles)
        if role is ROLES[name] and (factors.names[column] in spreads) == (name == "spreads")
    }


def fixed_volatilities(valuation: Valuation) -> dict[int, float]:
    """The volatilities of the options that give theirs as a number, by row: no factor, yet in the class."""
    fixed = enumerate(one.fixed_volatility for one in valuation.instruments)
    return {row: volatility for row, volatility in fixed if volatility is not None}


def with_volatilities(valuation: Valuation, volatilities: dict[int, float]) -> Valuation:
    """The same valuation with other fixed volatilities for the options in these rows."""
    instruments = tuple(
        one.with_volatility(volatilities[row]) if row in volatilities else one
        for row, one in enumerate(valuation.instruments)
    )
    return valuation.with_instruments(instruments)


def has_fixed_spreads(valuation: Valuation) -> bool:
    """Whether any position's credit spread is a number: no factor, yet in the class."""
    return any(one.fixed_spread is not None for one in valuation.instruments)


def with_spreads_moved(valuation: Valuation, move: float) -> Valuation:
    """The same valuation with `move` added to each credit spread that is a number."""
    instruments = tuple(
        one if one.fixed_spread is None else one.with_spread(one.fixed_spread + move)
        for one in valuation.instruments
    )
    return valuation.with_instruments(instruments)


def _currency_exponents(valuation: Valuation) -> dict[int, float]:
    """The smallest moves that raise every foreign currency's price in the base currency alike.

    A position's quote gives that price, as NAME, 1/NAME or A/B, so each distinct quote is one equation.
    """
    factors = valuation.factors
    quotes: set[Powers] = set()
    for instrument, fx in zip(valuation.instruments, valuation.fx, strict=True):
        own = instrument.underlying.price.powers if instrument.underlying else ()
        own = tuple(term for term in own if factors.roles[factors.column[term[0]]] is Role.EXCHANGE_RATE)
        quotes |= {fx.powers, own + fx.powers}
    names = [
        name for name, role in zip(factors.names, factors.roles, strict=True) if role is Role.EXCHANGE_RATE
    ]
    equations = np.zeros((len(quotes), len(names)))
    for row, quote in enumerate(sorted(quotes)):
        for name, power in quote:
            equations[row, names.index(name)] += power
    equations = equations[equations.any(axis=1)]
    exponents = np.linalg.lstsq(equations, np.ones(len(equations)), rcond=None)[0].round(14)
    if (unmet := np.abs(equations @ exponents - 1) > 1e-9).any():
        raise InputError(
            "The foreign currencies cannot all move one way, since the positions quote {names} in ways that "
            "conflict. Check their fx column, or shock each series by name.",
            names=[names[column] for column in np.flatnonzero(equations[unmet].any(axis=0))],
        )
    return {factors.column[name]: float(one) for name, one in zip(names, exponents, strict=True)}
