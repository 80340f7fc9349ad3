"""Where a method and its settings depart from Basel's rules for internal models.

Only the history, the horizon, time decay and the normal factor are checked, so finding no departure is not compliance.

References
----------
Basel Committee on Banking Supervision (1996), Amendment to the Capital Accord to Incorporate Market Risks, B.4.
Basel Committee on Banking Supervision (2019), Minimum Capital Requirements for Market Risk, MAR33.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from statistics import NormalDist

import numpy as np

from riskcore.backtest.traffic_light import BASEL_DAYS
from riskcore.estimators.covariance import Weighting, ewma_weights
from riskcore.market.frequency import Frequency
from riskcore.settings import Settings
from riskcore.text import Message, message

MIN_MEAN_LAG = BASEL_DAYS // 2
# 2.33 is the normal quantile at 99%, rounded.
FACTOR_ROUNDING = 0.01


class HistoryUse(Enum):
    """How a method uses its window of past changes."""

    REPLAYED = auto()
    AGE_WEIGHTED = auto()
    RESAMPLED = auto()
    FILTERED = auto()
    COVARIANCE = auto()


HISTORY_USES = {
    **dict.fromkeys(("historical", "extreme-value"), HistoryUse.REPLAYED),
    "age-weighted": HistoryUse.AGE_WEIGHTED,
    "bootstrap": HistoryUse.RESAMPLED,
    **dict.fromkeys(("recommended", "filtered-ewma", "filtered-garch"), HistoryUse.FILTERED),
    **dict.fromkeys(
        ("delta-normal", "delta-gamma", "student-t", "cornish-fisher", "monte-carlo", "monte-carlo-t"),
        HistoryUse.COVARIANCE,
    ),
}


@dataclass(frozen=True)
class Departure:
    """One way in which a figure is not the rule's: a `label` for a table, and a `text` with the remedy."""

    label: Message
    text: Message


def var_departures(
    method: str, settings: Settings, window: int | None, frequency: Frequency
) -> tuple[Departure, ...]:
    """The departures of a VaR from the 1996 rule: an instant shock, on a year of effective history.

    `window` is the number of changes used, or None for a VaR made elsewhere. The rule allows scaling by √time.
    """
    if window is None or method not in HISTORY_USES or frequency is not Frequency.DAILY:
        return (_unchecked(frequency),)
    found = [*_short_window(window)] or [*_short_memory(HISTORY_USES[method], settings, window)]
    exact, factor = NormalDist().inv_cdf(settings.confidence), settings.normal_factor
    if method in ("delta-normal", "delta-gamma") and factor and abs(factor - exact) > FACTOR_ROUNDING:
        text = message(
            "The normal factor is {factor}, and the rule's confidence needs {exact:.2f}. Leave it blank.",
            factor=factor,
            exact=exact,
        )
        found.append(Departure(message("Another confidence"), text))
    if settings.time_decay:
        text = message("Time decay is on, and the rule's shock is instantaneous. Switch it off.")
        found.append(Departure(message("Time decay"), text))
    return tuple(found)


def es_departures(
    method: str, settings: Settings, window: int | None, frequency: Frequency
) -> tuple[Departure, ...]:
    """The departures of a 10-day ES from FRTB: changes over the whole 10 days, from a year of history."""
    if window is None or method not in HISTORY_USES or frequency is not Frequency.DAILY:
        return (_unchecked(frequency),)
    use, found = HISTORY_USES[method], [*_short_window(window)]
    if use not in (HistoryUse.REPLAYED, HistoryUse.AGE_WEIGHTED) or settings.horizon_rule == "square-root":
        text = message(
            "The ES is built up from one-day changes, and the rule allows no scaling from a shorter horizon. "
            "Use the historical method with overlapping changes."
        )
        found.append(Departure(message("Scaled from one day"), text))
    if use is HistoryUse.AGE_WEIGHTED:
        text = message("Recent days weigh more, and the rule's ES rests on a whole year of stress.")
        found.append(Departure(message("Weighted history"), text))
    return tuple(found)


def _unchecked(frequency: Frequency) -> Departure:
    if frequency is Frequency.DAILY:
        text = message(
            "The history behind this VaR is not known here, and the rule asks for a year of effective history."
        )
        return Departure(message("Not checked"), text)
    text = message(
        "The data is {frequency}, so a horizon of 10 is {span} and not the rule's 10 days. Load daily prices.",
        frequency=frequency.label,
        span=frequency.span(10),
    )
    return Departure(message("Another horizon"), text)


def _short_window(window: int) -> Iterator[Departure]:
    if window < BASEL_DAYS:
        text = message(
            "The window has {count} daily changes, and the rule asks for a year of history: at least {needed}.",
            count=window,
            needed=BASEL_DAYS,
        )
        yield Departure(message("Short history"), text)


def _short_memory(use: HistoryUse, settings: Settings, window: int) -> Iterator[Departure]:
    if use is HistoryUse.FILTERED:
        text = message(
            "Past changes are rescaled to today's volatility, which rests mostly on recent weeks, and the rule "
            "asks for a year of effective history. Use the historical method."
        )
        yield Departure(message("Filtered history"), text)
        return
    if use is HistoryUse.AGE_WEIGHTED:
        weights = ewma_weights(window, settings.age_decay)
    elif use is HistoryUse.COVARIANCE:
        weights = Weighting.of(window, settings.covariance, settings.decay).weights
    else:
        return
    if (lag := float(np.average(np.arange(window, 0, -1), weights=weights))) < MIN_MEAN_LAG:
        text = message(
            "Recent days weigh more, so the mean lag is {lag} days. The rule asks for a year of effective "
            "history, a mean lag of at least {needed}. Use equal weights or the historical method.",
            lag=min(round(lag), MIN_MEAN_LAG - 1),
            needed=MIN_MEAN_LAG,
        )
        yield Departure(message("Weighted history"), text)
