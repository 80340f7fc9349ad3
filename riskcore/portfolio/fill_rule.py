"""What a portfolio tells the filling of short histories: how much each series matters, and the user's proxies."""

from collections.abc import Mapping

import numpy as np

from riskcore.errors import InputError
from riskcore.instruments.quote import find_series
from riskcore.market.data import unknown_series
from riskcore.market.filling import FillRule
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.valuation import Valuation
from riskcore.settings import Settings


def fill_rule(valuation: Valuation, settings: Settings) -> FillRule | None:
    """The rule for a portfolio's factors; None where the settings keep only the shared dates."""
    if settings.short_history == "cut":
        return None
    portfolio, names, proxies = valuation.portfolio, valuation.context.names, {}
    for number, (row, instrument) in enumerate(
        zip(portfolio.positions, valuation.instruments, strict=True), 1
    ):
        if row.proxy and instrument.factors:
            if (proxy := find_series(row.proxy, names)) is None:
                raise InputError(row.locate(unknown_series(row.proxy, names).problems[0], number))
            proxies[instrument.factors[0].name] = proxy

    def exposures(levels: Mapping[str, float]) -> dict[str, float]:
        own = valuation.factors.names
        with np.errstate(all="ignore"):
            holdings = Holdings.at(valuation, np.array([levels[name] for name in own]))
            return dict(zip(own, holdings.exposures.tolist(), strict=True))

    return FillRule(
        valuation.factors.column, exposures, {name: one for name, one in proxies.items() if name != one}
    )
