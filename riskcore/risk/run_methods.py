"""Run several methods, for a VaR or a backtest."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from riskcore.engine.inputs import Progress
from riskcore.engine.method import Method
from riskcore.errors import InputError
from riskcore.methods import find_methods
from riskcore.text import Note, note, warning

Result = TypeVar("Result")


def run_methods(
    names: str | Iterable[str] | None,
    run: Callable[[Method, Progress], Result],
    progress: Progress,
    *,
    skip_failures: bool,
) -> tuple[list[Result], list[Note]]:
    """With `skip_failures`, a method that cannot run becomes a warning, unless none can."""
    methods = find_methods(names)
    outcomes, errors, notes = [], [], []
    for number, method in enumerate(methods):

        def report(done: float, number: int = number) -> None:
            progress((number + done) / len(methods))

        try:
            outcomes.append(run(method, report))
        except InputError as error:
            if not skip_failures:
                raise
            errors.append(error)
            notes.append(
                warning("{method} was left out. {reason}", method=method.label, reason=error.problems[0])
            )
        report(1.0)
    if not outcomes:
        raise errors[0]
    return outcomes, notes


def notes_by_method(made: Iterable[tuple[Method, Iterable[Note]]]) -> list[Note]:
    """Each note once, led by the methods that made it."""
    makers: dict[Note, list[object]] = {}
    for method, notes in made:
        for entry in notes:
            makers.setdefault(entry, []).append(method.label)
    return [
        replace(note("{methods}: {text}", methods=labels, text=entry), is_warning=entry.is_warning)
        for entry, labels in makers.items()
    ]
