"""A published example: its inputs, and the figures that the library gets from them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from riskcore.analytics.rates import CashFlowMapping
from riskcore.backtest.result import Backtest
from riskcore.errors import InputError
from riskcore.learn.exercise import TEXTBOOK_SETTINGS, Exercise
from riskcore.learn.lessons.base import LessonOutcome
from riskcore.risk.result import RiskResult
from riskcore.text import Message, message


@dataclass(frozen=True)
class Field:
    label: Message
    value: float
    lowest: float = 0
    highest: float = 1e12
    whole: bool = False

    def check(self, value: float) -> None:
        facts = {"setting": self.label, "value": value}
        if not self.lowest <= value <= self.highest:
            raise InputError(
                "{setting} must be from {lowest} to {highest}, not {value}.",
                **facts,
                lowest=self.lowest,
                highest=self.highest,
            )
        if self.whole and not float(value).is_integer():
            raise InputError("{setting} must be a whole number, not {value}.", **facts)


@dataclass(frozen=True)
class Figure:
    """`right` is the figure for the published inputs, as text so that it keeps its decimals.

    The source prints that same figure, or else `printed`, or none if it is not `is_published`.
    `tolerance` is for a simulation or rounded inputs; without it, `value` must round to `right`.
    """

    label: Message
    value: float
    right: str
    printed: str | None = None
    tolerance: float = 0.0
    is_published: bool = True

    @property
    def decimals(self) -> int:
        return decimals_of(self.right)

    @property
    def published(self) -> str | None:
        return (self.printed or self.right) if self.is_published else None

    @property
    def agrees(self) -> bool:
        allowed = max(self.tolerance, 0.5001 * 10.0**-self.decimals)
        return math.isclose(self.value, float(self.right), rel_tol=0, abs_tol=allowed)


def decimals_of(text: str) -> int:
    return len(text.partition(".")[2])


@dataclass(frozen=True, eq=False)
class Solution:
    """The first figure is the answer. The rest is what there is to show or derive."""

    figures: Sequence[Figure]
    results: Sequence[RiskResult] = ()
    chart: LessonOutcome | None = None
    mapping: CashFlowMapping | None = None
    backtest: Backtest | None = None


@dataclass(frozen=True)
class ExampleInputs:
    numbers: Mapping[str, float]
    exercises: Sequence[Exercise]

    def __getitem__(self, name: str) -> float:
        return self.numbers[name]

    @property
    def exercise(self) -> Exercise:
        return self.exercises[0]


@dataclass(frozen=True)
class Example:
    """`explanation` holds for any inputs; `question`, `conclusion` and `slip` only for the published ones.

    `slip` explains where the source's figures differ from the right ones. Several `exercises` need `variants`.
    """

    title: Message
    question: Message
    explanation: Message
    compute: Callable[[ExampleInputs], Solution]
    fields: Mapping[str, Field] = field(default_factory=dict)
    exercises: tuple[Exercise, ...] = ()
    variants: tuple[Message, ...] = ()
    conclusion: Message | None = None
    slip: Message | None = None

    @property
    def inputs(self) -> ExampleInputs:
        return ExampleInputs({name: one.value for name, one in self.fields.items()}, self.exercises)

    def is_as_published(self, inputs: ExampleInputs) -> bool:
        """Other random draws still answer the published question."""

        def problem(exercise: Exercise) -> Exercise:
            return replace(
                exercise,
                settings=exercise.settings.change(
                    seed=0, scenarios=None, sampling=TEXTBOOK_SETTINGS.sampling
                ),
            )

        return inputs.numbers == self.inputs.numbers and all(
            problem(typed) == problem(own)
            for typed, own in zip(inputs.exercises, self.exercises, strict=True)
        )

    def solve(self, inputs: ExampleInputs | None = None) -> Solution:
        inputs = inputs or self.inputs
        for name, one in self.fields.items():
            one.check(inputs[name])
        return self.compute(inputs)


def standalone_figures(
    result: RiskResult, published: Mapping[str, str], by: str = "position"
) -> list[Figure]:
    """For the published names that are still held."""
    own = result.diversification(by=by).standalone
    return [
        Figure(message("Stand-alone VaR of {name}", name=name), own[name], right)
        for name, right in published.items()
        if name in own
    ]


def cholesky_figures(result: RiskResult, *rows: Sequence[str], tolerance: float = 0.0) -> list[Figure]:
    lower = result.cholesky.to_numpy()
    return [
        Figure(
            message("Cholesky: row {row}, column {column}", row=row + 1, column=column + 1),
            lower[row, column],
            right,
            tolerance=tolerance,
        )
        for row, line in enumerate(rows[: len(lower)])
        for column, right in enumerate(line[: lower.shape[1]])
    ]


VAR = message("VaR")
VALUE = message("Value of the portfolio")
CONFIDENCE = Field(message("Confidence (%)"), 95, 50, 99.99)
