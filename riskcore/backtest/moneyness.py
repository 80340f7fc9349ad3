"""Options on past dates with the moneyness that they have today, so that a backtest tests the book that is held.

An option struck at K·Sₜ/S on a spot of Sₜ is Sₜ/S options struck at K on today's spot S. So each underlying stays
at today's level, and whatever depends on it is held in that proportion. Under absolute changes the strike keeps
its distance instead, and no quantity changes.
"""

from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats
from riskcore.market.factors import Rule
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.revaluation import LevelProducts
from riskcore.portfolio.valuation import Valuation


def underlyings_of_options(valuation: Valuation) -> list[int]:
    """The columns of the factors that an option's moneyness depends on."""
    quotes = {one.underlying.price for one in valuation.instruments if one.has_optionality and one.underlying}
    return sorted({valuation.factors.column[name] for quote in quotes for name, _power in quote.powers})


def at_todays_moneyness(valuation: Valuation, levels: Floats, today: Floats) -> Holdings:
    """The holdings on the dates of `levels` (D, F). A forward on an option's underlying moves its strike too."""
    factors, columns = valuation.factors, underlyings_of_options(valuation)
    anchored, ratios = levels.copy(), np.ones(levels.shape)
    anchored[:, columns] = today[columns]
    relative = [column for column in columns if factors.rules[column] is Rule.LOG]
    ratios[:, relative] = levels[:, relative] / today[relative]
    powers = []
    for position, one, fx in zip(
        valuation.portfolio.positions, valuation.instruments, valuation.fx, strict=True
    ):
        # A value is the same at any level, and an amount at any price.
        price = one.underlying.price.powers if one.underlying and position.quantity is not None else ()
        powers.append(price + (fx.powers if position.value is position.weight is None else ()))
    holdings = Holdings.at(valuation, anchored)
    return replace(holdings, quantities=holdings.quantities * LevelProducts(powers, factors).of(ratios))
