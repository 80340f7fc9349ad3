"""The backtest of a method that draws its scenarios at random."""

import math
from collections.abc import Callable
from dataclasses import replace

from riskcore.methods.rolling import Forecasts, Rolling
from riskcore.settings import DEFAULT_BACKTEST_SCENARIOS
from riskcore.text import note


def with_fewer_scenarios(roll: Callable[[Rolling], Forecasts], rolling: Rolling) -> Forecasts:
    """Unless the user chose a number, each day draws fewer scenarios than a single figure does."""
    if rolling.settings.scenarios:
        return roll(rolling)
    count = max(DEFAULT_BACKTEST_SCENARIOS, math.ceil(round(20 / (1 - rolling.settings.confidence), 6)))
    forecasts = roll(replace(rolling, settings=rolling.settings.change(scenarios=count)))
    fewer = note(
        "Each day of the backtest draws {count} scenarios. Set the number of scenarios to change that.",
        count=count,
    )
    return replace(forecasts, notes=(fewer, *forecasts.notes))
