"""The backtest of a method that draws its scenarios at random."""

import math
from collections.abc import Callable
from dataclasses import replace

from riskcore.engine.rolling import Forecasts, RollingInputs
from riskcore.errors import InputError
from riskcore.settings import DEFAULT_BACKTEST_SCENARIOS
from riskcore.text import note

MAX_DRAWN = 500_000_000


def with_fewer_scenarios(roll: Callable[[RollingInputs], Forecasts], rolling: RollingInputs) -> Forecasts:
    """Unless the user chose a number, each day draws fewer scenarios than a single figure does."""
    if (asked := rolling.settings.scenarios) and asked * len(rolling) > MAX_DRAWN:
        raise InputError(
            "{scenarios} scenarios for each of {count} forecasts would take too long. Use at most {most}, "
            "or test fewer forecasts.",
            scenarios=asked,
            count=len(rolling),
            most=MAX_DRAWN // len(rolling),
        )
    if asked:
        return roll(rolling)
    count = max(DEFAULT_BACKTEST_SCENARIOS, math.ceil(round(20 / (1 - rolling.settings.confidence), 6)))
    forecasts = roll(replace(rolling, settings=rolling.settings.change(scenarios=count)))
    fewer = note(
        "Each day of the backtest draws {count} scenarios. Set the number of scenarios to change that.",
        count=count,
    )
    return replace(forecasts, notes=(fewer, *forecasts.notes))
