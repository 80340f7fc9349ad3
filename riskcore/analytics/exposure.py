"""What is held and what it is sensitive to: by position, risk factor, currency and book."""

from collections import defaultdict

import numpy as np
import pandas as pd

from riskcore.analytics.rates.factor_tenors import spread_factors
from riskcore.analytics.rates.legs import held_legs, present_values
from riskcore.arrays import Floats, sum_by
from riskcore.market.factors import Role
from riskcore.methods import METHODS
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.sanity_checks import level_of
from riskcore.risk.result import RiskResult

BASE_CURRENCY = ""
MAX_BOOKS_WITH_VAR = 40


def unit_moves(holdings: Holdings) -> Floats:
    """Each factor's conventional small move, as a change.

    That is 1% of a price or an exchange rate, one basis point of a rate, or one point of a volatility. Times
    an exposure, it is the first-order P&L of that move.
    """
    factors, levels = holdings.valuation.factors, holdings.levels
    sizes = {Role.RATE: 1e-4, Role.VOLATILITY: 1e-2}
    moves = np.array(
        [sizes.get(role, level / 100) for role, level in zip(factors.roles, levels, strict=True)]
    )
    return moves / factors.level_per_change(levels)


def currency_exposures(holdings: Holdings) -> list[tuple[int, str, float]]:
    """Each position's exposure to each currency.

    (position, exchange rate, amount): the position gains 1% of the amount if that currency rises 1%.

    A contract on a currency counts its delta there. A position with no foreign currency is under BASE_CURRENCY.
    """
    valuation, values = holdings.valuation, holdings.values
    rows, columns, amounts = holdings.sensitivities
    exposures = []
    for row, (instrument, fx) in enumerate(zip(valuation.instruments, valuation.fx, strict=True)):
        own = [(row, str(fx), float(values[row]))] if fx.powers else []
        is_currency = (underlying := instrument.underlying) and underlying.role is Role.EXCHANGE_RATE
        if is_currency and instrument.quoted_price:
            own.append((row, str(instrument.quoted_price), float(values[row])))
        elif underlying and is_currency:
            name, power = underlying.price.powers[0]
            column = valuation.factors.column[name]
            whole = amounts[(rows == row) & (columns == column)].sum() * 100 * unit_moves(holdings)[column]
            through_fx = dict(fx.powers).get(name, 0) * values[row]
            own.append((row, str(underlying.price), float(power * (whole - through_fx))))
        exposures += own or [(row, BASE_CURRENCY, float(values[row]))]
    return exposures


def by_position(holdings: Holdings) -> pd.DataFrame:
    """Quantity, exchange rate, value, and the P&L of `unit_moves` in all prices, currencies, rates and volatilities.

    `spread` is that of a basis point of its credit spread, whether that is a series or a number.
    """
    valuation, count = holdings.valuation, len(holdings.quantities)
    rows, columns, amounts = holdings.sensitivities
    is_spread = np.isin(valuation.factors.names, list(spread_factors(valuation)))
    pnl = amounts * (unit_moves(holdings) * ~is_spread)[columns]
    roles = np.array(valuation.factors.roles, dtype=object)[columns]
    by_role = {role.value: sum_by(pnl * (roles == role), rows, count) for role in Role}
    # By currency rather than by series, which may be quoted either way round or cancel in a cross rate.
    by_role[Role.EXCHANGE_RATE.value] = np.zeros(count)
    for row, currency, amount in currency_exposures(holdings):
        by_role[Role.EXCHANGE_RATE.value][row] += amount / 100 * (currency != BASE_CURRENCY)
    by_role["spread"] = np.zeros(count)
    legs = [leg for leg in held_legs(holdings) if leg.flows.spread is not None]
    for leg, paid in zip(legs, present_values(legs, holdings), strict=True):
        by_role["spread"][leg.row] += paid.by_spread * leg.units * 1e-4
    held = {
        "quantity": holdings.quantities,
        "fx_level": [
            level_of(fx, valuation.factors, holdings.levels) if fx.powers else np.nan for fx in valuation.fx
        ],
        "value": holdings.values,
    }
    return pd.DataFrame(held | by_role, index=valuation.portfolio.labels)


def by_currency(holdings: Holdings) -> pd.DataFrame:
    """The long, short and net exposure to each currency, largest first."""
    amounts = defaultdict(list)
    for _row, currency, amount in currency_exposures(holdings):
        amounts[currency].append(amount)
    table = _long_and_short({currency: np.array(own) for currency, own in amounts.items()})
    return table.sort_values("net", key=abs, ascending=False)


def by_book(result: RiskResult, method: str) -> pd.DataFrame:
    """Long, short and net value of each book at every level, and its own VaR if it is among the largest."""
    inputs, books = result.inputs, result.portfolio.books
    table = _long_and_short({book: inputs.holdings.values[list(rows)] for book, rows in books.items()})
    largest = (table["long"] - table["short"]).nlargest(MAX_BOOKS_WITH_VAR).index
    own = {book: METHODS[method].forecast(inputs.only(books[book])).var for book in largest}
    return table.assign(var=pd.Series(own, dtype=float))


def _long_and_short(amounts: dict[str, Floats]) -> pd.DataFrame:
    rows = [(own[own > 0].sum(), own[own < 0].sum(), own.sum()) for own in amounts.values()]
    return pd.DataFrame(rows, index=list(amounts), columns=["long", "short", "net"], dtype=float)
