"""The morning's mail: a review in plain text, or why there is none."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

from riskcore.present.common.sentences import amount, plain
from riskcore.present.review import sentences
from riskcore.present.review.fund import fund_sentences
from riskcore.review.attention import CONCERNS
from riskcore.review.daily import Figures
from riskcore.review.limits import MEASURES, STATUS_LABELS, LimitUse, worst_first
from riskcore.review.mail.letter import Letter
from riskcore.review.runs import Run
from riskcore.text import Message, _, formats, message


def review_letter(
    review: Figures, stored: Run, concerns: Sequence[str], problems: Sequence[Message], pdf: bytes | None
) -> Letter:
    """A stored review's summary, limits and warnings. `concerns` are keys of CONCERNS, the most urgent first.

    `problems` are what else went wrong with the run, such as a report that could not be written.
    """
    attention = [*(CONCERNS[key] for key in concerns), *(one for one in problems if one not in review.notes)]
    if concerns:
        verdict = CONCERNS[concerns[0]]
    elif problems:
        verdict = message("The run had a problem")
    else:
        verdict = message("The daily review is ready")
    details = (
        sentences.exact_sentence(review),
        sentences.latest_pnl_sentence(review),
        sentences.statement_sentence(review),
        sentences.basis_sentence(review),
        message("Stored under “{name}” as revision {revision}.", name=stored.name, revision=stored.revision),
    )
    lines = _paragraphs(
        _listed(_("Needs attention:"), attention),
        list(map(plain, sentences.summary(review))),
        list(map(plain, fund_sentences(review))),
        _listed(_("Limits:"), (_limit_line(use, review) for use in worst_first(review.limits))),
        _listed(_("Warnings:"), review.warnings),
        [plain(one) for one in details if one],
    )
    stem = re.sub(r"[^\w-]+", "_", stored.name).strip("_")[:40] or "review"
    pdfs = {f"{stem}-{review.as_of.isoformat()}.pdf": pdf} if pdf else {}
    return Letter(_subject(verdict, stored.name, review.as_of), lines, pdfs)


def failure_letter(name: str, problems: Iterable[Message], today: date) -> Letter:
    """That the run of a portfolio failed today, and why."""
    lines = _paragraphs(
        [
            _(
                "The daily review of “{name}” failed. Its limits may be breached without anyone knowing.",
                name=name,
            )
        ],
        _listed(_("The reason:"), problems),
    )
    return Letter(_subject(message("The daily review failed"), name, today), lines)


def _subject(verdict: Message, name: str, day: date) -> str:
    # The verdict comes first, so that no name can pass for one or push it out of sight.
    return _("{verdict}: {name}, {date}", verdict=verdict, name=name, date=day)


def _limit_line(use: LimitUse, review: Figures) -> Message:
    """A limit in a line of its own, since a mail's columns do not stay aligned."""
    limit = use.limit
    return message(
        "{scope}, {measure}: {used} of {allowed} ({share}). {status}.",
        scope=limit.scope,
        measure=f"{MEASURES[limit.measure]} {formats.level(limit.confidence)}, {review.frequency.span(limit.horizon)}",
        used=formats.MISSING if use.used is None else amount(use.used, "", use.allowed),
        allowed=amount(use.allowed, review.currency, use.used or 0),
        share=sentences.limit_share(use.share),
        status=STATUS_LABELS[use.status],
    )


def _listed(heading: str, items: Iterable[Message]) -> list[str]:
    lines = [f"- {plain(item)}" for item in items]
    return [heading, *lines] if lines else []


def _paragraphs(*paragraphs: Sequence[str]) -> tuple[str, ...]:
    return tuple(line for lines in paragraphs if lines for line in ("", *lines))[1:]
