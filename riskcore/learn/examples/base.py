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
    """A number that the reader may change in an example: its published `value`, and its bounds."""

    label: Message
    value: float
    lowest: float = 0
    highest: float = 1e12
    whole: bool = False

    def check(self, value: float) -> None:
        """Raise InputError for a value out of bounds, or with decimals where it must be whole."""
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
    """A figure that the library computes, `value`, beside the one that the source publishes.

    `right` is the figure for the published inputs, as text so that it keeps its decimals.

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
        """The number of decimals to which it is shown and compared."""
        return decimals_of(self.right)

    @property
    def published(self) -> str | None:
        """The figure as the source prints it, right or wrong, if it prints one."""
        return (self.printed or self.right) if self.is_published else None

    @property
    def agrees(self) -> bool:
        """Whether the computed value matches the right figure, within its rounding or tolerance."""
        allowed = max(self.tolerance, 0.5001 * 10.0**-self.decimals)
        return math.isclose(self.value, float(self.right), rel_tol=0, abs_tol=allowed)


def decimals_of(text: str) -> int:
    """The number of digits after the point in a printed number."""
    return len(text.partition(".")[2])


@dataclass(frozen=True, eq=False)
class Solution:
    """A solved example. The first figure is the answer; the rest is what there is to show or derive."""

    figures: Sequence[Figure]
    results: Sequence[RiskResult] = ()
    chart: LessonOutcome | None = None
    mapping: CashFlowMapping | None = None
    backtest: Backtest | None = None


@dataclass(frozen=True)
class ExampleInputs:
    """What an example is solved for: its fields' numbers by name, and its exercises."""

    numbers: Mapping[str, float]
    exercises: Sequence[Exercise]

    def __getitem__(self, name: str) -> float:
        return self.numbers[name]

    @property
    def exercise(self) -> Exercise:
        """The first exercise, which for most examples is the only one."""
        return self.exercises[0]


@dataclass(frozen=True)
class Example:
    """A worked example from a published text, which can be solved again for other inputs.

    `explanation` holds for any inputs; `question`, `conclusion` and `slip` only for the published ones.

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
        """The published inputs."""
        return ExampleInputs({name: one.value for name, one in self.fields.items()}, self.exercises)

    def is_as_published(self, inputs: ExampleInputs) -> bool:
        """Whether these are the published inputs. Other random draws still answer the published question."""

        def problem(exercise: Exercise) -> Exercise:
            settings = exercise.settings.change(seed=0, scenarios=None, sampling=TEXTBOOK_SETTINGS.sampling)
            return replace(exercise, settings=settings)

        return inputs.numbers == self.inputs.numbers and all(
            problem(typed) == problem(own)
            for typed, own in zip(inputs.exercises, self.exercises, strict=True)
        )

    def solve(self, inputs: ExampleInputs | None = None) -> Solution:
        """The solution for `inputs`, or for the published ones. Raises InputError for a number out of bounds."""
        inputs = inputs or self.inputs
        for name, one in self.fields.items():
            one.check(inputs[name])
        return self.compute(inputs)


def standalone_figures(
    result: RiskResult, published: Mapping[str, str], by: str = "position"
) -> list[Figure]:
    """The stand-alone VaR of each published position or factor that is still held."""
    own = result.diversification(by=by).standalone
    return [
        Figure(message("Stand-alone VaR of {name}", name=name), own[name], right)
        for name, right in published.items()
        if name in own
    ]


def cholesky_figures(result: RiskResult, *rows: Sequence[str], tolerance: float = 0.0) -> list[Figure]:
    """The entries of the Cholesky factor, beside the published `rows` of its lower triangle."""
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
