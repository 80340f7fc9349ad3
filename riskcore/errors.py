"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

from riskcore.text import Message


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
        Every problem found. Each is translated when it is shown.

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
        self.problems = (problem,) if isinstance(problem, Message) else tuple(problem)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def nearest_names(name: str, known: Iterable[str]) -> list[str]:
    """The names that a mistyped one most likely meant; failing that, all of them."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    folded = name.casefold()
    close = get_close_matches(folded, by_folded, n=3, cutoff=0.5)
    close += [candidate for candidate in by_folded if folded in candidate and candidate not in close]
    return [by_folded[candidate] for candidate in close[:3] or by_folded]
