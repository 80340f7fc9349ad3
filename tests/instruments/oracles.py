"""The same contracts in QuantLib, and a short way to value ours."""

from datetime import date

import QuantLib as ql

from riskcore.market.given import GivenMarket
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings

TODAY = date(2024, 6, 14)


def holdings_of(levels, *positions, as_of=TODAY, curves=(), **settings):
    market = GivenMarket.from_volatilities(levels, [0.01] * len(levels), as_of=as_of)
    return prepare(market, Portfolio(positions, curves=curves), Settings(**settings)).holdings


def quantlib_date(day):
    return ql.Date(day.day, day.month, day.year)


def quantlib_bond(position, as_of):
    """The bond and its day count."""
    today, maturity = quantlib_date(as_of), quantlib_date(position.maturity)
    ql.Settings.instance().evaluationDate = today
    schedule = ql.Schedule(
        today - 800,
        maturity,
        ql.Period(12 // position.frequency, ql.Months),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        ql.Date.isEndOfMonth(maturity),
    )
    is_30_360 = position.convention == "30-360"
    count = ql.Thirty360(ql.Thirty360.USA) if is_30_360 else ql.ActualActual(ql.ActualActual.ISMA)
    return ql.FixedRateBond(0, position.face, schedule, [position.coupon], count, ql.Unadjusted), count


def quantlib_zero_curve(as_of, days, rates):
    """Continuous rates, linear between these whole days and flat before the first."""
    dates = [quantlib_date(as_of) + round(day) for day in (0, *days)]
    return ql.ZeroCurve(dates, [rates[0], *rates], ql.Actual365Fixed())
