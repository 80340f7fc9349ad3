"""One page for typed figures: the visitor's own exercise, or a worked example."""

import streamlit as st

from pages.common import state
from pages.common.inputs import callback, choose
from pages.parts.learn import examples
from pages.parts.learn.editor import CALCULATOR
from pages.parts.learn.examples import CHOSEN, OWN
from pages.parts.learn.links import followed_link, write_link
from pages.parts.learn.own import show_own
from riskcore.learn.examples import EXAMPLES
from riskcore.text import _

NUMBERS = {"own": OWN} | {str(number): number for number in EXAMPLES}


def render() -> None:
    """The Calculator page."""
    st.title(_("Calculator and worked examples"))
    _follow_link()
    titles = {OWN: _("Your own figures")} | {
        number: f"{number}. {one.title}" for number, one in EXAMPLES.items()
    }
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        number = choose(_("Exercise"), titles, CHOSEN)
    right.button(
        _("Worked examples") if number == OWN else _("Next example"),
        icon=":material/arrow_forward:",
        disabled=number + 1 not in EXAMPLES,
        on_click=callback(lambda: state.keep(CHOSEN, number + 1)),
    )
    if number == OWN:
        show_own()
    else:
        examples.show_example(number)
    write_link("example", _link())


def _link() -> dict[str, str]:
    number = state.kept(CHOSEN, OWN)
    return ({"example": "own"} if number == OWN else examples.link(number)) | CALCULATOR.link("exercise")


def _follow_link() -> None:
    asked = followed_link("example", _link())
    if "example" not in asked and "exercise" not in asked:
        return
    if (number := NUMBERS.get(asked.get("example", "own"))) is None:
        st.warning(_("The link names an example that does not exist. Choose one below."))
        return
    state.keep(CHOSEN, number)
    if number != OWN:
        examples.follow(number, asked)
    if "exercise" in asked:
        CALCULATOR.follow(asked["exercise"])
