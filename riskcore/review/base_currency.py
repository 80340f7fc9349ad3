"""The same workspace in another base currency."""

from dataclasses import replace

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import Position
from riskcore.instruments.quote import Quote, find_series
from riskcore.market.currencies import currency_code, pair_of
from riskcore.market.data import MarketData
from riskcore.portfolio.conversion import Converter
from riskcore.portfolio.portfolio import DEFAULT_TOTAL, Portfolio
from riskcore.portfolio.resolution import last_date
from riskcore.review.limits import Limit
from riskcore.review.workspace import Workspace
from riskcore.text import note


def in_currency(workspace: Workspace, market: MarketData, label: str) -> Workspace:
    """The workspace with the base currency `label`. Raises InputError if no loaded rate leads to it.

    Positions that were in the old base currency now say so. Values, the total and the limits are converted at
    the latest rate. Where the old or the new is no currency's code, only the label changes.
    """
    portfolio = workspace.portfolio
    old, new = (
        currency_code(workspace.currency or (portfolio.currency if portfolio else "")),
        currency_code(label),
    )
    if portfolio is None or not old or not new or old == new:
        return replace(workspace, currency=label)
    converter, day = Converter(market, new), last_date(market, workspace.settings.as_of)
    onward = converter.rate(old)
    level = onward.level_on(market, day)

    def stamped(row: Position) -> Position:
        if row.value is not None:
            row = replace(row, value=row.value * level)
        if row.stated_value is not None and not row.value_currency and not row.currency:
            row = replace(row, value_currency=old)
        is_cash = row.type in INSTRUMENTS and "series" not in INSTRUMENTS[row.type].columns
        if is_cash and row.series and not row.fx and find_series(row.series, market.names):
            row = replace(row, series=None, fx=row.series, name=row.label)
        if not row.fx:
            return (
                row
                if row.currency
                else replace(row, currency=old, name=row.name or (row.label if is_cash else None))
            )
        given = Quote.parse(row.fx, market.names)
        if (pair := pair_of(converter.pairs, given.powers)) and pair[1] == old:
            return replace(
                row, currency=row.currency or pair[0], fx=None, name=row.label if is_cash else row.name
            )
        return replace(
            row, fx=str(Quote(given.powers + onward.powers)), name=row.label if is_cash else row.name
        )

    def converted(limit: Limit) -> Limit:
        if reference := limit.reference:
            return replace(limit, reference=replace(reference, portfolio=restamped(reference.portfolio)))
        return limit if limit.is_share else replace(limit, amount=limit.amount * level)

    def restamped(held: Portfolio) -> Portfolio:
        snapshots = tuple(
            replace(one, positions=tuple(map(stamped, one.positions))) for one in held.snapshots
        )
        return replace(held, positions=tuple(map(stamped, held.positions)), snapshots=snapshots)

    said = note(
        "The base currency was changed from {old} to {new}. Values, the total and the limits were converted at {rate}.",
        old=old,
        new=new,
        rate=level,
    )
    by_weight = any(row.weight is not None for row in portfolio.positions)
    notes = (*(entry for entry in portfolio.notes if entry.template != said.template), said)
    return replace(
        workspace,
        currency=label,
        portfolio=replace(restamped(portfolio), notes=notes),
        total=(workspace.total or DEFAULT_TOTAL) * level if by_weight or workspace.total else None,
        limits=tuple(map(converted, workspace.limits)),
    )
