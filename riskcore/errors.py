"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

from riskcore.text import Message, message

MAX_OF_A_KIND = 3


class InputError(ValueError):
    """Input that cannot be used. Its text has one line a problem, each naming the place and the remedy.

    Parameters
    ----------
    problem : str, Message or iterable of Message
        An English template, or messages already made.
    **values
        The values of the template's fields.

    Attributes
    ----------
    problems : tuple of Message
        Every problem found, with many of one kind as one. Each is translated when it is shown.

    Examples
    --------
    >>> try:
    ...     riskcore.Settings(confidence=99)
    ... except riskcore.InputError as error:
    ...     print(error)
    Confidence is a fraction: pass 0.99, not 99.
    """

    def __init__(self, problem: str | Message | Iterable[Message], /, **values: object) -> None:
        if isinstance(problem, str):
            problem = Message(problem, values)
        self.problems = (problem,) if isinstance(problem, Message) else _by_kind(problem)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def _by_kind(problems: Iterable[Message]) -> tuple[Message, ...]:
    """The problems in order, but many of one kind as one message, with their count and the first few."""
    kinds: dict[tuple[str, ...], list[Message]] = {}
    keyed = [(_kind(problem), problem) for problem in problems]
    for kind, problem in keyed:
        kinds.setdefault(kind, []).append(problem)
    merged = []
    for kind, problem in keyed:
        if len(alike := kinds[kind]) <= MAX_OF_A_KIND:
            merged.append(problem)
        elif problem is alike[0]:
            others = [one.values.get("place", one) for one in alike[1 : MAX_OF_A_KIND + 1]]
            merged.append(
                message(
                    "{first} In all, {count} have this fault. The next are: {others}.",
                    first=problem,
                    count=len(alike),
                    others=others,
                )
            )
    return tuple(merged)


def _kind(problem: Message) -> tuple[str, ...]:
    inner = problem.values.get("problem")
    return (
        problem.template,
        *(_kind(inner) if isinstance(inner, Message) else ()),
        str(problem.values.get("column")),
    )


def nearest_names(name: str, known: Iterable[str]) -> list[str]:
    """The names that a mistyped one most likely meant; failing that, all of them."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    folded = name.casefold()
    close = get_close_matches(folded, by_folded, n=3, cutoff=0.5)
    close += [candidate for candidate in by_folded if folded in candidate and candidate not in close]
    return [by_folded[candidate] for candidate in close[:3] or by_folded]
