"""A released route, which opens Attribution at its Positions tab."""

from pages.common import navigation, shell, state
from pages.parts.attribution import page


def render() -> None:
    """The Attribution page, at the positions until another tab is chosen."""
    if navigation.has_just_arrived("positions"):
        state.keep(page.SECTION, page.POSITIONS_TAB)
    page.render()


shell.page(render)
