"""The terms of the field."""

import streamlit as st

from pages.common import navigation, shell
from pages.common.figures import download_table
from pages.common.inputs import in_rows, kept_input
from pages.common.text import escape, say
from riskcore.learn.glossary import Term, find_terms
from riskcore.learn.lessons import LESSONS
from riskcore.present.common.table import Table
from riskcore.text import _


def render() -> None:
    """The Glossary page: the terms that match a search."""
    st.title(_("Glossary"))
    words = kept_input(
        st.text_input, _("Find a term"), "glossary-search", "", icon=":material/search:", max_chars=100
    )
    terms = find_terms(words)
    if not terms:
        st.info(say("No term mentions “{words}”. Try fewer words.", words=words))
        return
    for column, term in in_rows(terms, 2, gap="large"):
        with column.container(gap=None):
            entry(term)
    table = Table.of(
        (_("Term"), [str(term.name) for term in terms]), (_("Meaning"), [str(term.meaning) for term in terms])
    )
    download_table(table, "glossary", _("Download the glossary"))


def entry(term: Term) -> None:
    """One term, with its meaning, its synonyms and its lesson."""
    # Much of the literature is in English, so a translated term keeps its original beside it.
    original = "" if str(term.name) == term.name.template else f" · *{escape(term.name.template)}*"
    st.markdown(f"**{escape(term.name)}**{original}  \n{escape(term.meaning)}")
    if term.synonyms:
        st.caption(say("Also: {synonyms}.", synonyms=term.synonyms))
    if term.lesson:
        st.page_link(
            navigation.page("lessons"),
            label=say("Lesson: {title}", title=LESSONS[term.lesson].title),
            icon=":material/school:",
            query_params={"lesson": term.lesson},
        )


shell.page(render, uses_settings=False)
