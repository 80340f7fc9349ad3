"""What floaters and swaps share: their periods, and what the overnight rate has earned in the running one."""

from types import MappingProxyType

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import COMPOUNDINGS, OVERNIGHT, TIIE_DAYS
from riskcore.curves.curve import index_named
from riskcore.curves.discounting import Discounter, Yields
from riskcore.errors import InputError
from riskcore.instruments.quote import find_series
from riskcore.instruments.schedule import calendar_dates, dates_every
from riskcore.instruments.term_parser import Terms, is_hundredth_of
from riskcore.market.data import SeriesKind
from riskcore.text import note, warning

YEAR = 360
SWAP_CONVENTIONS = MappingProxyType(
    {
        "tiie-f": "tiie, tiief, ftiie, f tiie, tiie de fondeo, tiie fondeo, funding tiie",
        "ibr": "",
        "sofr": "",
        "estr": "str, ester",
    }
)
_PAYMENTS_A_YEAR = {"ibr": 4, "sofr": 1, "estr": 1}
# A longer gap between two fixings is no weekend or holiday.
LONGEST_CLOSURE = 5
# A longer rate says little of the overnight one.
LONGEST_STAND_IN = 92
# A running period's rate this far from every overnight rate in it is more likely a slip.
FAR_FROM_INDEX = 0.025


def named_index(terms: Terms) -> str | None:
    """The overnight index that a row without a convention names, or that its curve is quoted on."""
    position = terms.position
    if found := index_named(position.name or "") or index_named(position.series or ""):
        return found
    try:
        compounding = terms.context.curve_named(position.series or "").compounding
    except InputError:
        return None
    return compounding if compounding in SWAP_CONVENTIONS else None


def read_periods(terms: Terms, convention: str) -> Floats:
    """The start of the running or first period, and then each payment, in days from the valuation date."""
    days, frequency = terms.days(), terms.position.frequency
    start = terms.start(days)
    if convention not in _PAYMENTS_A_YEAR and frequency in (None, 13):
        dates = dates_every(TIIE_DAYS, days)
    elif frequency is None and days - (start or 0) <= COMPOUNDINGS[convention].single_payment_days:
        if start is None:
            terms.notes.append(
                note(
                    "An IBR contract with up to 18 months left and no issue_date is taken as new, with one "
                    "payment. For an older one, give its issue_date."
                )
            )
        return np.array([start or 0.0, days])
    else:
        per_year = _PAYMENTS_A_YEAR[convention] if frequency is None else terms.frequency()
        dates = calendar_dates(terms.context.as_of, days, per_year)
    if start is not None:
        return np.append(max(start, dates[0]), dates[1:][dates[1:] > start])
    if dates[0] < 0:
        terms.notes.append(
            note(
                "Where a floater or a swap gives no issue_date, its periods run back from maturity, and the "
                "running one is whole."
            )
        )
    return dates


def is_far_from_index(
    rate: float, terms: Terms, yields: Yields, start: float, tolerance: float = FAR_FROM_INDEX
) -> bool:
    """Whether a rate is unlike those that the curve's shortest node has had since a period's `start`."""
    dates, rates = terms.context.rates(yields.nodes[0].series)
    since = rates[max(int(np.searchsorted(dates, start, "right")) - 1, 0) :]
    lowest, highest = float(since.min()), float(since.max())
    return not lowest - tolerance <= rate <= highest + tolerance or is_hundredth_of(rate, lowest)


def _check_fixing(rate: float, terms: Terms, yields: Yields, start: float) -> None:
    node, context = yields.nodes[0], terms.context
    # A long rate may honestly be some points from the overnight one.
    tolerance = FAR_FROM_INDEX * (1 if 0 < node.days <= LONGEST_STAND_IN else 2)
    if is_far_from_index(rate, terms, yields, start, tolerance):
        terms.notes.append(
            warning(
                "The “fixing” of {name} is read as {rate:level} a year, far from the {level:percent} of {series}. "
                "Check its unit, or leave it blank.",
                name=terms.position.label,
                rate=rate,
                level=context.rate_on(node.series, context.as_of),
                series=node.series,
            )
        )


def accrued_growth(terms: Terms, yields: Yields, start: float, *, every_day: bool = False) -> float:
    """What 1 has grown to at the overnight rate, since a period's `start`.

    A fixing earns simple interest until the next, as over a weekend, unless it compounds `every_day`.
    """
    fixing = terms.position.fixing
    if isinstance(fixing, str):
        fixing = terms.rate_series(fixing)
        if start < 0:
            _check_fixing(terms.context.rate_on(fixing, terms.context.as_of), terms, yields, start)
    elif fixing is not None:
        rate = terms.fraction("fixing", -0.05, 0.99)
        if start < 0:
            _check_fixing(rate, terms, yields, start)
        return 1 + rate * max(-start, 0) / YEAR
    if start >= 0:
        return 1.0
    name, node = fixing or _own_overnight(terms, yields), yields.nodes[0]
    dates, rates = terms.context.rates(name or node.series)
    edges = np.concatenate([[start], dates[(dates > start) & (dates < 0)], [0]])
    rates, lengths = rates[np.maximum(np.searchsorted(dates, edges[:-1], "right") - 1, 0)], np.diff(edges)
    is_overnight = bool(name) or node.days == 1 or yields.compounding is OVERNIGHT
    if not is_overnight:
        one_day = Discounter(yields, np.ones(1), [node.series]).discounts(rates[:, None])[:, 0]
        rates = (1 / one_day - 1) * YEAR
    if not fixing:
        facts = {"name": name or node.series}
        terms.notes.append(
            warning(
                "Running floating coupons have accrued at {name}, which is far from an overnight rate. Name the "
                "overnight rate's series in “fixing”.",
                **facts,
            )
            if not is_overnight and node.days > LONGEST_STAND_IN
            else note("Where “fixing” is blank, a running floating coupon has accrued at {name}.", **facts)
        )
    if dates[0] > start + LONGEST_CLOSURE:
        terms.notes.append(
            warning(
                "A running floating coupon began before the data of {name}, whose first rate stands in for the "
                "earlier days. Load more of it, or give the rate so far in “fixing”.",
                name=name or node.series,
            )
        )
    is_simple = (lengths <= LONGEST_CLOSURE) & (is_overnight and not every_day)
    return float(np.where(is_simple, 1 + rates * lengths / YEAR, (1 + rates / YEAR) ** lengths).prod())


def _own_overnight(terms: Terms, yields: Yields) -> str | None:
    """The rate that is named just as the curve is, as SOFR beside SOFR 1Y and SOFR 2Y."""
    context = terms.context
    name = yields.curve and find_series(yields.curve, context.names)
    is_rate = name and name in context.last_values and context.market.describe(name).kind is SeriesKind.RATE
    return name if is_rate else None
