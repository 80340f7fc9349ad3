"""The history of a portfolio's risk factors beside series that it does not hold, such as an index."""

from collections.abc import Sequence

from riskcore.engine.inputs import ForecastInputs
from riskcore.market.data import MarketData, SeriesKind
from riskcore.market.factors import Factors, Role, Rule
from riskcore.market.history import History, align
from riskcore.portfolio.fill_rule import fill_rule


def joint_history(inputs: ForecastInputs, market: MarketData, added: Sequence[str], count: int) -> History:
    """The last `count` changes of the factors and then of the `added` series, on the dates that all share."""
    own, as_of = inputs.factors, inputs.window.dates[-1].date()
    are_rates = [market.describe(name).kind is SeriesKind.RATE for name in added]
    factors = Factors(
        (*own.names, *added),
        (*own.roles, *(Role.RATE if is_rate else Role.PRICE for is_rate in are_rates)),
        (*own.rules, *(Rule.ABSOLUTE if is_rate else Rule.LOG for is_rate in are_rates)),
    )
    carry_forward = inputs.settings.carry_forward
    fill = fill_rule(inputs.holdings.valuation, inputs.settings)
    return align(market, factors, as_of=as_of, carry_forward=carry_forward, last_changes=count, fill=fill)
