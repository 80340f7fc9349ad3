"""A lesson: one thing to move, and what it shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from riskcore.arrays import Floats, Integers
from riskcore.text import Message


@dataclass(frozen=True)
class Dial:
    """A lesson's slider: the `values` it offers, and where it starts. `specification` formats them."""

    label: Message
    values: tuple[float, ...]
    start: float
    specification: str = ""

    def nearest(self, value: float) -> float:
        """The offered value that is closest to `value`."""
        return min(self.values, key=lambda allowed: abs(allowed - value))


def steps(first: float, last: float, size: float) -> tuple[float, ...]:
    """Evenly spaced values from `first` to `last`, both included, without rounding noise."""
    return tuple(round(first + number * size, 6) for number in range(round((last - first) / size) + 1))


@dataclass(frozen=True, eq=False)
class ChartSeries:
    """One series of a lesson's chart.

    `shape` is line, dashes, bars or points. `tone` is a method's name, or main, other or loss.
    """

    name: Message
    values: Sequence[float] | Floats | pd.Series
    shape: str = "line"
    tone: str = "main"


@dataclass(frozen=True)
class LessonAxis:
    """An axis of a lesson's chart.

    `specification` is a format that both Python and the charts know. Fixed `limits` make a change visible.
    """

    title: Message
    specification: str = ",.0f"
    limits: tuple[float, float] | None = None
    logarithmic: bool = False


@dataclass(frozen=True, eq=False)
class LessonOutcome:
    """What a lesson shows for one value of its slider: a sentence and a chart.

    Every curve has a value, or NaN, at each of `points`. `mark` is a labelled place on the x axis.
    """

    sentence: Message
    x: LessonAxis
    y: LessonAxis
    points: Sequence[float | str | Message] | Floats | Integers
    curves: tuple[ChartSeries, ...]
    mark: tuple[float, Message] | None = None


@dataclass(frozen=True)
class Lesson:
    """An interactive lesson, which `run` works out for each value of its slider.

    `setting` describes the case, `idea` is what to remember, and `task` asks a question that `solution` answers.
    """

    title: Message
    setting: Message
    dial: Dial
    run: Callable[[float], LessonOutcome]
    idea: Message
    task: Message
    solution: Message
