"""Scenarios taken from history: a range of dates, named crises, the worst periods, the worst moves."""

from dataclasses import dataclass, replace
from datetime import date
from numbers import Integral

import numpy as np
import pandas as pd

from riskcore.analytics.stress.outcome import StressOutcome
from riskcore.analytics.stress.scenario import Scenario
from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.market.data import dates_of
from riskcore.market.frequency import Frequency
from riskcore.market.history import History
from riskcore.risk.prepare import value_on_history
from riskcore.risk.result import RiskResult
from riskcore.text import Message, message, note, warning

# A date this near to the one asked for is the same but for a weekend or a holiday.
MAX_HOLIDAY_DAYS = 5


@dataclass(frozen=True)
class Crisis:
    """A named market crisis, from the last close before it to the close at or near its worst."""

    label: Message
    start: date
    end: date


@dataclass(frozen=True)
class SkippedCrisis:
    """The `key` of one of CRISES that cannot be replayed, and the `reason`, as a clause."""

    key: str
    reason: Message


CRISES = {
    "black-monday": Crisis(message("Black Monday, 1987"), date(1987, 10, 13), date(1987, 10, 19)),
    "tequila": Crisis(message("Mexican peso crisis, 1994–95"), date(1994, 12, 19), date(1995, 3, 9)),
    "asia": Crisis(message("Asian crisis, 1997"), date(1997, 10, 21), date(1997, 10, 27)),
    "russia": Crisis(message("Russian default, 1998"), date(1998, 8, 14), date(1998, 9, 10)),
    "september-11": Crisis(message("September 11, 2001"), date(2001, 9, 10), date(2001, 9, 21)),
    "lehman": Crisis(message("Lehman's failure, 2008"), date(2008, 9, 12), date(2008, 10, 27)),
    "euro-debt": Crisis(message("Euro debt crisis, 2011"), date(2011, 7, 22), date(2011, 10, 3)),
    "taper": Crisis(message("Taper tantrum, 2013"), date(2013, 5, 21), date(2013, 6, 24)),
    "swiss-franc": Crisis(message("Swiss franc unpegged, 2015"), date(2015, 1, 14), date(2015, 1, 23)),
    "yuan": Crisis(message("Yuan devaluation, 2015"), date(2015, 8, 10), date(2015, 8, 25)),
    "brexit": Crisis(message("Brexit vote, 2016"), date(2016, 6, 23), date(2016, 6, 27)),
    "us-election": Crisis(message("US election, 2016"), date(2016, 11, 8), date(2016, 11, 11)),
    "covid": Crisis(message("COVID-19 crash, 2020"), date(2020, 2, 19), date(2020, 3, 23)),
    "rate-rises": Crisis(message("Rate rises, 2022"), date(2022, 1, 3), date(2022, 10, 12)),
    "us-banks": Crisis(message("US bank failures, 2023"), date(2023, 3, 8), date(2023, 3, 17)),
    "mexico-election": Crisis(message("Mexican election, 2024"), date(2024, 5, 31), date(2024, 6, 12)),
    "yen-carry": Crisis(message("Yen carry trade unwinds, 2024"), date(2024, 7, 10), date(2024, 8, 5)),
    "tariffs": Crisis(message("US tariffs, 2025"), date(2025, 4, 2), date(2025, 4, 8)),
}


def whole_history(result: RiskResult) -> History:
    """The factors' history up to the valuation date; if older data is unusable, the window, with a warning."""
    inputs = result.inputs
    if inputs.given:
        raise InputError("Replaying history needs past prices and not only volatilities.")
    market = inputs.holdings.valuation.context.market
    try:
        return value_on_history(market, result.portfolio, result.settings)[1]
    except InputError as error:
        shortened = warning(
            "Only the history since {first} is replayed. {reason}",
            first=inputs.window.dates[0],
            reason=error.problems[0],
        )
        return replace(inputs.window, notes=(*inputs.window.notes, shortened))


def replay(result: RiskResult, history: History, scenario: Scenario) -> StressOutcome:
    """Today's portfolio under the factors' changes from the scenario's start to its end."""
    start, end = scenario.start, scenario.end
    assert start and end
    first, last = _row(history, start), _row(history, end)
    if first < 0 or (end - history.dates[-1].date()).days > MAX_HOLIDAY_DAYS:
        raise InputError(
            "The history runs from {first} to {last}, so it does not cover {start} to {end}. "
            "Choose other dates, or load more history.",
            first=history.dates[0],
            last=history.dates[-1],
            start=start,
            end=end,
        )
    if first == last:
        raise InputError(
            "The data has no change between {start} and {end}. Widen the range.", start=start, end=end
        )
    name = message("{name}", name=scenario.name)
    outcome = _between(result, history, first, last, scenario.name, "own", name)
    if (outcome.start, outcome.end) == (start, end):
        return replace(outcome, scenario=scenario)
    moved = note(
        "The replay runs from {start} to {end}, the last dates with data up to those asked for.",
        start=outcome.start,
        end=outcome.end,
    )
    is_far = _days_stale(history, start, end) > MAX_HOLIDAY_DAYS
    return replace(outcome, scenario=scenario, notes=(replace(moved, is_warning=is_far),))


def covered_crises(history: History) -> list[str]:
    """The keys of the crises that the history covers.

    It needs data near both ends, so that monthly data never passes a month off as a three-day crash.
    """
    return [
        key
        for key, crisis in CRISES.items()
        if 0 <= _row(history, crisis.start) < _row(history, crisis.end)
        and history.dates[-1].date() >= crisis.end
        and _days_stale(history, crisis.start, crisis.end)
        <= min(MAX_HOLIDAY_DAYS + (days := (crisis.end - crisis.start).days) / 10, days / 2)
    ]


def skipped_crises(result: RiskResult, history: History) -> tuple[SkippedCrisis, ...]:
    """The crises that the history does not cover, each with why."""
    market, covered = result.inputs.holdings.valuation.context.market, covered_crises(history)
    known = market.until(result.settings.as_of) if result.settings.as_of else market
    names, dates = pd.Index(history.factors.names), dates_of(known.frame)
    present = known.frame[names].notna().to_numpy()
    firsts, lasts = dates[present.argmax(axis=0)], dates[-1 - present[::-1].argmax(axis=0)]
    first, last = history.dates[0], history.dates[-1]
    late = {"names": list(names[firsts >= firsts[firsts <= first].max()]), "first": first}

    def why(crisis: Crisis) -> Message:
        start, end = pd.Timestamp(crisis.start), pd.Timestamp(crisis.end)
        if end > lasts.max():
            return message("the history ends on {last}", last=last)
        if end > last:
            return message(
                "there are no values of {names} after {last}",
                names=list(names[lasts == lasts.min()]),
                last=last,
            )
        if start < firsts.min():
            return message("the data starts on {first}", first=firsts.min())
        if start < first and history.is_filling_refused:
            return message(
                "there are no values of {names} before {first}, and too much would be invented", **late
            )
        if start < first:
            if start >= firsts.max():
                return message("the history starts on {first}", first=first)
            return message("there are no values of {names} before {first}", **late)
        if history.frequency is not Frequency.DAILY:
            return message("the data is {frequency}", frequency=history.frequency.label)
        return message("the series share no date near its start or its end")

    return tuple(SkippedCrisis(key, why(crisis)) for key, crisis in CRISES.items() if key not in covered)


def replay_crisis(result: RiskResult, history: History, key: str) -> StressOutcome:
    """Today's portfolio under the changes of one of CRISES."""
    crisis = CRISES[key]
    outcome = replay(result, history, Scenario(key, start=crisis.start, end=crisis.end))
    return replace(outcome, kind="crisis", name=crisis.label, notes=())


def worst_periods(result: RiskResult, history: History, periods: int, count: int = 10) -> list[StressOutcome]:
    """The stretches of `periods` that would cost today's portfolio most, worst first; none overlaps another."""
    pnl = result.inputs.holdings.pnl(changes_over(history, periods))
    free, outcomes = np.ones(len(pnl), dtype=bool), list[StressOutcome]()
    for row in np.argsort(pnl, kind="stable"):
        if len(outcomes) == count:
            break
        if free[row]:
            free[max(row - periods + 1, 0) : row + periods] = False
            span, rank = history.frequency.span(periods), len(outcomes) + 1
            name = (
                message("Worst {span} in the history", span=span)
                if rank == 1
                else message("Worst {span}, number {rank}", span=span, rank=rank)
            )
            key = f"worst-{periods}" + (f"-{rank}" if rank > 1 else "")
            outcomes.append(_between(result, history, row, row + periods, key, "worst", name))
    return outcomes


def worst_moves(result: RiskResult, history: History, periods: int) -> StressOutcome:
    """Each factor at its largest rise or fall over `periods`, whichever alone loses more, all at once."""
    holdings, changes = result.inputs.holdings, changes_over(history, periods)
    count = changes.shape[1]
    extremes = np.array([np.zeros(count), changes.min(axis=0), changes.max(axis=0)])
    one_day = replace(holdings, levels=holdings.levels[None], quantities=holdings.quantities[None])
    alone = np.vstack([np.zeros(count), one_day.lone_pnl(extremes[None, 1:])[0]])
    worst, columns = alone.argmin(axis=0), np.arange(count)
    levels, share = history.factors.shock(holdings.levels, extremes[worst, columns]), 0.0
    if history.filling and history.filled is not None:
        starts = np.where(worst == 1, changes.argmin(axis=0), changes.argmax(axis=0))
        share = history.filling.share(
            history.filled[starts + np.arange(periods)[:, None], columns] & (worst > 0)
        )
    name = message("Every factor's worst {span} at once", span=history.frequency.span(periods))
    return replace(
        StressOutcome.at(result, levels, f"adverse-{periods}", "adverse", name), filled_share=share
    )


def changes_over(history: History, periods: int) -> Floats:
    """The factors' overlapping changes over `periods`, which must fit in the history."""
    if not (isinstance(periods, Integral) and 1 <= periods < len(history.dates)):
        raise InputError(
            "A period must be a whole number from 1 to {most}, the length of the history, not {periods}.",
            most=len(history.dates) - 1,
            periods=periods,
        )
    return history.changes_over(periods)


def _row(history: History, day: date) -> int:
    """The last row up to `day`, or −1."""
    return int(history.dates.searchsorted(pd.Timestamp(day), side="right")) - 1


def _days_stale(history: History, *days: date) -> int:
    """By how many days, at most, the last date with data falls short of one of `days`."""
    return max((day - history.dates[_row(history, day)].date()).days for day in days)


def _between(
    result: RiskResult, history: History, first: int, last: int, key: str, kind: str, name: Message
) -> StressOutcome:
    changes = history.factors.changes(history.adjusted_levels[first], history.adjusted_levels[last])
    start, end = history.dates[first].date(), history.dates[last].date()
    levels = history.factors.shock(result.inputs.holdings.levels, changes)
    outcome = StressOutcome.at(result, levels, key, kind, name)
    scenario, share = Scenario(key, start=start, end=end), history.rows(first, last + 1).filled_share
    return replace(outcome, start=start, end=end, scenario=scenario, filled_share=share)
