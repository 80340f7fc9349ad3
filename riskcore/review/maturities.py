"""Rows that have matured or expired. They are set aside for the day, and stay in the user's positions."""

from dataclasses import replace
from datetime import date

from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.portfolio.portfolio import Portfolio
from riskcore.portfolio.resolution import last_date, resolve
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings, read_date
from riskcore.text import Message, message, plural, warning


def is_dated(row: Position) -> bool:
    """Whether a row is of a type that matures. Any other ignores its `maturity` and `days`."""
    return row.type in INSTRUMENTS and "maturity" in INSTRUMENTS[row.type].columns


def has_matured(row: Position, day: date, elapsed: int = 0) -> bool:
    """Whether a row is due on or before `day`. One given by `days` was entered `elapsed` days earlier."""
    if not is_dated(row):
        return False
    if maturity := read_date(row.maturity):
        return maturity <= day
    # A negative number of days is as likely a slip, and is refused when the row is priced.
    return row.days is not None and 0 <= row.days <= elapsed


def with_days_fixed(portfolio: Portfolio, day: date) -> Portfolio:
    """The portfolio with the times to maturity that it had on `day`, whichever date it is valued on."""

    def fixed(row: Position) -> Position:
        maturity = read_date(row.maturity) if is_dated(row) else None
        return replace(row, maturity=None, days=(maturity - day).days) if maturity else row

    return replace(portfolio, positions=tuple(map(fixed, portfolio.positions)))


def outstanding(market: MarketData, portfolio: Portfolio, settings: Settings) -> Portfolio:
    """The portfolio resolved, without the rows that have matured by its valuation date. A warning names them.

    Raises InputError if no row is left.
    """
    held = _not_matured(market, portfolio.on(last_date(market, settings.as_of)), settings)
    return resolve(held, market.as_read_on(settings.as_of), settings.as_of)


def _not_matured(market: MarketData, portfolio: Portfolio, settings: Settings) -> Portfolio:
    dates = (market if settings.as_of is None else market.until(settings.as_of)).frame.index
    if dates.empty or not market.dated:
        return portfolio
    due = _matured(portfolio, dates[-1].date())
    # Late prices put the valuation date back, to when a row may still have been alive.
    while due:
        rest = _without(portfolio, due)
        still_due = _matured(portfolio, prepare(market, rest, settings).window.dates[-1].date())
        if due <= still_due:
            return rest
        due &= still_due
    return portfolio


def _matured(portfolio: Portfolio, day: date) -> set[int]:
    return {number for number, row in enumerate(portfolio.positions) if has_matured(row, day)}


def _without(portfolio: Portfolio, due: set[int]) -> Portfolio:
    kept, names = [], list[Message | str]()
    for number, (row, label) in enumerate(zip(portfolio.positions, portfolio.labels, strict=True)):
        if number not in due:
            # Results and messages go on calling a row what the user's own list does.
            place = row.place or message("Position {number}", number=number + 1)
            kept.append(replace(row, name=row.name if label == row.label else label, place=place))
        elif maturity := read_date(row.maturity):
            names.append(message("{name} ({date})", name=label, date=maturity))
        else:
            names.append(label)
    if not kept:
        raise InputError(
            "Every position has matured or expired: {names}. Give the positions that you hold now, "
            "or choose an earlier valuation date.",
            names=names,
        )
    set_aside = plural(
        "{names} has matured or expired, and is left out of the figures. "
        "Replace it with what it paid or delivered, or correct its date.",
        "{count} positions have matured or expired, and are left out of the figures: {names}. "
        "Replace them with what they paid or delivered, or correct their dates.",
        len(due),
        names=names,
    )
    return replace(portfolio, positions=tuple(kept), notes=(warning(set_aside), *portfolio.notes))
