"""A released route, which opens the Calculator at a worked example."""

from pages.common import navigation, shell, state
from pages.parts.learn import calculator
from pages.parts.learn.examples import CHOSEN


def render() -> None:
    """The Calculator page, at the first example unless another is open or linked."""
    if navigation.has_just_arrived("worked_examples"):
        state.keep(CHOSEN, state.kept(CHOSEN) or 1)
    calculator.render()


shell.page(render, uses_settings=False)
