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
        quantlib_date(position.issue_date) if position.issue_date else today - 800,
        maturity,
        ql.Period(12 // position.frequency, ql.Months),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        ql.Date.isEndOfMonth(maturity),
    )
    counts = {"30-360": ql.Thirty360(ql.Thirty360.USA), "tes": ql.Actual365Fixed(ql.Actual365Fixed.NoLeap)}
    count = counts.get(position.convention, ql.ActualActual(ql.ActualActual.ISMA))
    return ql.FixedRateBond(0, position.face, schedule, [position.coupon], count, ql.Unadjusted), count


def quantlib_zero_curve(as_of, days, rates):
    """Continuous rates, linear between these whole days and flat before the first."""
    dates = [quantlib_date(as_of) + round(day) for day in (0, *days)]
    return ql.ZeroCurve(dates, [rates[0], *rates], ql.Actual365Fixed())


def quantlib_index(fixings, calendar=None):
    """An overnight index with these fixings, and the handle of its curve. The last fixing's date becomes today."""
    ql.Settings.instance().evaluationDate = quantlib_date(fixings.index[-1])
    handle = ql.RelinkableYieldTermStructureHandle()
    index = ql.OvernightIndex(
        "ON", 0, ql.MXNCurrency(), calendar or ql.NullCalendar(), ql.Actual360(), handle
    )
    index.clearFixings()
    index.addFixings([quantlib_date(day) for day in fixings.index[:-1]], fixings.tolist()[:-1])
    return index, handle


def quantlib_periods(position):
    start, end = quantlib_date(position.issue_date), quantlib_date(position.maturity)
    if position.convention == "ibr" and end <= start + ql.Period("18M"):
        return ql.Schedule([start, end])
    period = ql.Period({"bonde": "28D", "tiie-f": "28D", "ibr": "3M"}.get(position.convention, "1Y"))
    at_month_ends = period.units() != ql.Days and ql.Date.isEndOfMonth(end)
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, at_month_ends
    return ql.Schedule(start, end, period, *rules)


def quantlib_swap(position, index, handle, telescopic=False):
    """With `telescopic`, QuantLib skips the daily compounding of future periods, which is its fastest way."""
    terms = position.face, quantlib_periods(position), position.coupon, ql.Actual360(), index
    swap = ql.OvernightIndexedSwap(
        ql.Swap.Receiver, *terms, 0.0, 0, ql.Unadjusted, ql.NullCalendar(), telescopic
    )
    swap.setPricingEngine(ql.DiscountingSwapEngine(handle))
    return swap


def quantlib_floater(position, index):
    """Its coupons and its redemption."""
    coupons = ql.OvernightLeg([position.face], quantlib_periods(position), index, spreads=[position.margin])
    return [*coupons, ql.SimpleCashFlow(position.face, quantlib_date(position.maturity))]


def quantlib_swap_curve(convention, tenors, rates):
    """Bootstrapped from the par rates of swaps that start today, with continuous zero rates linear between them."""
    index = ql.OvernightIndex("Quoted", 0, ql.MXNCurrency(), ql.NullCalendar(), ql.Actual360())
    helpers = []
    for tenor, rate in zip(tenors, rates, strict=True):
        frequency = {"tiie-f": ql.EveryFourthWeek, "ibr": ql.Quarterly}.get(convention, ql.Annual)
        if convention == "ibr" and tenor <= ql.Period("18M"):
            frequency = ql.Once
        helpers.append(
            ql.OISRateHelper(
                0, tenor, float(rate), index, telescopicValueDates=True, paymentFrequency=frequency
            )
        )
    return ql.PiecewiseLinearZero(ql.Settings.instance().evaluationDate, helpers, ql.Actual365Fixed())
