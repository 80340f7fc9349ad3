"""Short lessons, each with one thing to move and one chart."""

import math
from contextlib import suppress

import streamlit as st

from pages.common import navigation, shell, state
from pages.common.figures import download_table, show_chart
from pages.common.inputs import choose_in_sequence, fold, in_rows, kept_input
from pages.common.text import escape, say, show_answer
from pages.parts.learn.links import followed_link, write_link
from riskcore.learn.lessons import LESSONS
from riskcore.present.learn import comparison_table, lesson_chart, lesson_table
from riskcore.text import _
from riskcore.text.messages import written

COMPARISON = "methods"


def render() -> None:
    """The Lessons page: one lesson at a time, and then a comparison of the methods."""
    st.title(_("Lessons"))
    titles = {key: lesson.title for key, lesson in LESSONS.items()} | {COMPARISON: _("The methods compared")}
    follow_link()
    key = choose_in_sequence(_("Lesson"), titles, "lesson", _("Next lesson"))
    if key == COMPARISON:
        comparison()
    else:
        lesson(key)
    write_link("lesson", link())


def link() -> dict[str, str]:
    """The query that reopens this lesson with its slider where it is."""
    key = state.kept("lesson", next(iter(LESSONS)))
    if key == COMPARISON:
        return {"lesson": key}
    return {"lesson": key, "value": format(state.kept(f"dial-{key}", LESSONS[key].dial.start), "g")}


def follow_link() -> None:
    """Open the lesson that the address names, with its slider's value."""
    asked = followed_link("lesson", link())
    if (key := asked.get("lesson")) is None:
        return
    if key not in (*LESSONS, COMPARISON):
        st.warning(_("The link names a lesson that does not exist. Choose one below."))
        return
    state.keep("lesson", key)
    with suppress(KeyError, ValueError):
        if math.isfinite(value := float(asked["value"])):
            state.keep(f"dial-{key}", LESSONS[key].dial.nearest(value))


def lesson(key: str) -> None:
    """One lesson: its slider, chart, main idea and exercise."""
    chosen, dial = LESSONS[key], LESSONS[key].dial
    st.markdown(say(chosen.setting))
    labels = {value: written(value, dial.specification) for value in dial.values}
    value = kept_input(
        st.select_slider,
        str(dial.label),
        f"dial-{key}",
        dial.start,
        options=dial.values,
        format_func=labels.__getitem__,
    )
    finding = chosen.run(value)
    show_answer(finding.sentence)
    show_chart(lesson_chart(finding), "lesson")
    st.info(say(chosen.idea), icon=":material/lightbulb:")
    st.markdown(say("**Try it.** {task}", task=chosen.task))
    fold(_("Show the answer"), f"solution-{key}", lambda: st.markdown(say(chosen.solution)))
    download_table(lesson_table(finding), key, _("Download the chart's numbers"))


def comparison() -> None:
    """The VaR methods side by side, a card for each."""
    show_answer(
        say(
            "Every method answers two questions: **which changes might happen**, and **what each would do "
            "to the portfolio**. They differ in what they assume, and a backtest tells which assumptions "
            "hold for your data."
        )
    )
    table = comparison_table()
    headings = table.frame.columns[1:]
    for column, (name, *texts) in in_rows(table.text_rows(), 2):
        lines = (f"- **{escape(one)}:** {escape(text)}" for one, text in zip(headings, texts, strict=True))
        with column.container(border=True, height="stretch"):
            st.markdown(f"##### {escape(name)}\n" + "\n".join(lines), anchors=False)
    download_table(table, "methods_compared", _("Download the comparison"))
    navigation.link("backtest", _("Backtest them on your portfolio"))


shell.page(render, uses_settings=False)
