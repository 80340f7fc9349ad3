"""The same figures as the screen, as a file to send."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.common import results, shell, sidebar, state
from pages.common.cache import shared
from pages.common.inputs import choose_many, choose_methods, fold
from pages.common.text import escape, say, show_answer, show_notes
from pages.parts.review.current import current_past, current_review, current_standing, past_run
from riskcore.engine.inputs import Progress, no_progress
from riskcore.methods import DEFAULT_METHODS
from riskcore.present.review.sentences import basis_sentence, summary
from riskcore.reports import ALWAYS, FORMATS, SECTIONS, Report, build_report, sections_for
from riskcore.review.daily import Review
from riskcore.text import _, message, speaking, warning
from riskcore.text.language import on_pages

OFFERS = {
    "pdf": (
        "PDF",
        "picture_as_pdf",
        message("For a risk committee. The review is on the first page, and the detail follows."),
    ),
    "xlsx": (
        "Excel",
        "table_view",
        message("Every table in full, and the three classic methods as live formulas over your prices."),
    ),
    "html": ("HTML", "language", message("One file for any browser or phone. It works offline.")),
}


def render() -> None:
    """The Reports page: the daily review as a PDF, Excel or HTML file, with a preview."""
    st.title(_("Reports"))
    review, workspace, locale = marked(current_review()), state.workspace(), state.locale()
    show_answer(say("The review of **{date}** and its detail, as a file to send.", date=review.as_of))
    st.markdown(" ".join(map(say, summary(review))))
    if past_run(current_past()):
        source = _("The report is of the run stored that day, whatever the settings on the left.")
    else:
        source = _("The report follows the settings and language on the left.")
        sidebar.say_what_moves([review.method])
    st.caption(escape(f"{basis_sentence(review)} {source}"))
    show_notes(review.warnings)
    standing, offers = current_standing(review), st.container()
    sections, methods = choices(review)

    # A download runs outside the page, where neither the state nor the language can be read.
    @contextmanager
    def as_on_the_page() -> Iterator[None]:
        with speaking(locale), on_pages(is_sample=bool(workspace.sample)):
            yield

    def report(progress: Progress = no_progress) -> Report:
        build = partial(
            build_report,
            review,
            workspace,
            methods=methods,
            sections=sections,
            standing=standing,
            progress=progress,
        )
        with as_on_the_page():
            return shared.get(("report", review, locale, sections, methods, standing), build)

    def content(kind: str) -> bytes:
        with as_on_the_page():
            return report().render(kind)

    for column, (kind, (name, icon, purpose)) in zip(
        offers.columns(3, border=True), OFFERS.items(), strict=True
    ):
        column.download_button(
            _("Download {format}", format=name),
            partial(content, kind),
            f"{file_stem(review)}.{kind}",
            FORMATS[kind],
            key=f"report-{kind}",
            on_click="ignore",
            type="primary" if kind == "pdf" else "secondary",
            icon=f":material/{icon}:",
            width="stretch",
        )
        column.markdown(say(purpose))

    def preview() -> None:
        with results.progress_bar(_("Preparing the report…")) as progress:
            page = report(progress).render("html")
        # In a frame, the links between sections would load the dashboard inside itself.
        st.iframe(page.decode().replace("<nav>", '<nav style="display:none">', 1), height=900)

    fold(_("Preview"), "report-preview", preview, ":material/visibility:")


def marked(review: Review) -> Review:
    """The review, with a warning at its head if it is of a draft, since the file will travel without the page."""
    draft = state.draft()
    if not (draft.stamp and draft.changes) or past_run(current_past()):
        return review
    doubt = warning("This is a draft: it has changes that are not official.")
    return shared.get(("draft-review", review), lambda: replace(review, notes=(doubt, *review.notes)))


def choices(review: Review) -> tuple[tuple[str, ...], tuple[str, ...] | None]:
    """The sections and methods that the visitor picked; None for the default methods."""
    optional = {key: SECTIONS[key][0] for key in sections_for(review.result) if key not in ALWAYS}
    with st.expander(_("Choose what it includes"), icon=":material/tune:"):
        hint = _("The review and the data notes are always included.")
        sections = choose_many(_("Sections"), optional, "report-sections", list(optional), help=hint)
        methods = tuple(choose_methods("report-methods", DEFAULT_METHODS))
    return tuple(sections), None if methods == DEFAULT_METHODS else methods


def file_stem(review: Review) -> str:
    """The report's file name, without its extension."""
    title = f"{_('Market risk report')} {review.name} {review.as_of.isoformat()}"
    return re.sub(r"[^\w-]+", "_", title).lower()


shell.page(render)
