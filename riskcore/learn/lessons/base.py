"""A lesson: one thing to move, and what it shows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from riskcore.text import Message


@dataclass(frozen=True)
class Dial:
    """`specification` is a format as in a message."""

    label: Message
    values: tuple[float, ...]
    start: float
    specification: str = ""

    def nearest(self, value: float) -> float:
        return min(self.values, key=lambda allowed: abs(allowed - value))


def steps(first: float, last: float, size: float) -> tuple[float, ...]:
    return tuple(round(first + number * size, 6) for number in range(round((last - first) / size) + 1))


@dataclass(frozen=True, eq=False)
class ChartSeries:
    """`shape` is line, dashes, bars or points. `tone` is a method's name, or main, other or loss."""

    name: Message
    values: Any
    shape: str = "line"
    tone: str = "main"


@dataclass(frozen=True)
class LessonAxis:
    """`specification` is a format that both Python and the charts know. Fixed `limits` make a change visible."""

    title: Message
    specification: str = ",.0f"
    limits: tuple[float, float] | None = None
    logarithmic: bool = False


@dataclass(frozen=True, eq=False)
class LessonOutcome:
    """Every curve has a value, or NaN, at each of `points`. `mark` is a labelled place on the x axis."""

    sentence: Message
    x: LessonAxis
    y: LessonAxis
    points: Any
    curves: tuple[ChartSeries, ...]
    mark: tuple[float, Message] | None = None


@dataclass(frozen=True)
class Lesson:
    """`setting` describes the case, `idea` is what to remember, and `task` asks a question that `solution` answers."""

    title: Message
    setting: Message
    dial: Dial
    run: Callable[[float], LessonOutcome]
    idea: Message
    task: Message
    solution: Message
